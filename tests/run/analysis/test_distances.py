import numpy as np
import pytest
from qiskit.quantum_info import hellinger_fidelity
from scipy.stats import binomtest

from qaop_qasm._run.analysis.distances import against_uniform, estimate_distances
from qaop_qasm._run.analysis.interval import Interval, bounded, proportion
from tests.support.devices import covers


def test_the_values_are_the_usual_ones():
    ideal, counts = np.array([0.5, 0.3, 0.2, 0]), np.array([400.0, 350, 200, 50])
    distances = estimate_distances(ideal, counts)
    expected = hellinger_fidelity(dict(enumerate(ideal)), dict(enumerate(counts)))
    assert distances.hellinger.value == pytest.approx(expected)
    assert distances.total_variation.value == pytest.approx(0.1)


@pytest.mark.parametrize(("size", "shots", "noise"), [(8, 1000, 0), (8, 1000, 0.2), (64, 200, 0.1)])
def test_the_values_never_flatter_and_the_intervals_cover(size, shots, noise):
    rng = np.random.default_rng(size)
    ideal = rng.dirichlet(np.full(size, 0.5))
    truth = (1 - noise) * ideal + noise / size
    hellinger, variation = np.sqrt(ideal * truth).sum() ** 2, np.abs(ideal - truth).sum() / 2
    runs = [estimate_distances(ideal, rng.multinomial(shots, truth) * 1.0) for _ in range(100)]
    assert np.mean([run.hellinger.value for run in runs]) < hellinger + 1e-3
    assert np.mean([run.total_variation.value for run in runs]) > variation - 2e-3
    assert np.mean([covers(run.hellinger, hellinger) for run in runs]) >= 0.92
    assert np.mean([covers(run.total_variation, variation) for run in runs]) >= 0.92


def test_the_intervals_cover_the_sampling_of_the_ideal_too():
    rng, ideal, truth = (
        np.random.default_rng(0),
        np.array([0.5, 0.3, 0.2]),
        np.array([0.3, 0.3, 0.4]),
    )
    runs = [
        estimate_distances(
            rng.multinomial(500, ideal) / 500, rng.multinomial(10**5, truth) * 1.0, 500
        )
        for _ in range(100)
    ]
    assert np.mean([covers(run.hellinger, np.sqrt(ideal * truth).sum() ** 2) for run in runs]) > 0.9
    assert np.mean([covers(run.total_variation, 0.2) for run in runs]) > 0.9


def test_normalising_keeps_a_negative_value_and_refuses_a_uniform_ideal():
    normalised = against_uniform(Interval(0.7, 0.6, 0.9), 0.8)
    assert (normalised.value, normalised.low, normalised.high) == pytest.approx((-0.5, -1, 0.5))
    assert against_uniform(Interval(1, 0.99, 1), 1.0) is None


@pytest.mark.parametrize("successes", [0, 1, 17, 40])
def test_a_proportion_has_wilsons_interval(successes):
    estimate = proportion(successes, 40)
    expected = binomtest(successes, 40).proportion_ci(method="wilson")
    assert (estimate.low, estimate.high) == pytest.approx(tuple(expected), abs=1e-12)


def test_overshooting_does_not_raise_the_low_end():
    assert bounded(1.02, 0.01, 0.01) == Interval(1, 0.99, 1)
