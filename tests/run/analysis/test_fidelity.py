from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import random_density_matrix

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.state import IterationState
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._run.analysis import scores
from qaop_qasm._run.analysis.fidelity import estimate_fidelity
from tests.support.devices import answer, covers, device_holding
from tests.support.problems import problem_with

SMALL = problem_with([1, 0.3], n=4)
LARGE = problem_with([1, 0.3], n=13)


def measured(device, shots, seed):
    return IterationState(device.result(shots, seed), Answer(device.problem))


def predicted(device, seed):
    """The fidelity and the acceptance that unlimited shots of one seed's settings would give."""
    expected = device.expected(seed)
    return expected.fidelity, expected.acceptance


def test_the_example_in_the_estimators_description():
    problem = replace(problem_with([1, 0.3], n=2, k=1), eigenvectors=np.eye(2))
    device = device_holding(problem, np.diag([0.9, 0.1]), acceptance=1)
    state = IterationState(device.result(1000, 0, expected=True), Answer(problem))
    assert f"{state.fidelity.estimate:.3f}" == "0.900 [0.881, 0.919]"


@given(st.sampled_from([(2, 1), (2, 2), (3, 2), (4, 2), (7, 1)]), st.integers(0, 1000))
def test_every_basis_gives_the_exact_fidelity_of_any_mixed_state(shape, seed):
    problem = problem_with([1, 0.3], n=shape[0], k=shape[1], seed=seed)
    state = answer(problem)
    density = random_density_matrix(len(state), seed=seed).data
    fidelity, acceptance = predicted(device_holding(problem, density, acceptance=0.3), 0)
    assert fidelity == pytest.approx((state @ density @ state).real, abs=1e-10)
    assert acceptance == pytest.approx(0.3)


def test_drawn_settings_are_unbiased_on_a_complex_state_and_exact_on_the_answer():
    state = answer(LARGE)
    device = device_holding(LARGE, state * np.exp(1j * np.random.default_rng(0).normal(0, 0.6, 32)))
    values = [predicted(device, seed)[0] for seed in range(80)]
    assert abs(np.mean(values) - device.fidelity()) < 3 * np.std(values) / 80**0.5 < 0.02
    assert predicted(device_holding(LARGE, state), 0)[0] == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_no_draw_can_flatter_an_idle_circuit(seed):
    idle = device_holding(LARGE, encoded_state(LARGE.basis * LARGE.betas[0]))
    fidelity = measured(idle, 10**10, seed).fidelity
    assert fidelity.estimate.value == pytest.approx(LARGE.do_nothing_fidelity, abs=1e-4)
    assert fidelity.margin < 1e-4


@pytest.mark.parametrize(
    ("problem", "noise", "error"),
    [(SMALL, 0.03, 0.005), (SMALL, 0.1, 0.015), (SMALL, 0.3, 0.04), (LARGE, 0.1, 0.015)],
)
def test_intervals_cover_the_density_matrix_value(problem, noise, error):
    state = answer(problem)
    dephased = (1 - noise) * np.outer(state, state) + noise * np.diag(state**2)
    device = device_holding(problem, dephased, white_noise=noise, assignment_errors=(error, error))
    raw, mitigated = [], []
    for seed in range(200):
        run = measured(device, 2000, seed)
        raw.append(run.fidelity.estimate)
        corrected = estimate_fidelity(run.scores, run.complete, run.readout())
        mitigated.append(corrected.estimate)
    for estimates, truth in (raw, device.fidelity(as_read=True)), (mitigated, device.fidelity()):
        assert 0.9 <= np.mean([covers(estimate, truth) for estimate in estimates]) <= 0.99
        values = [estimate.value for estimate in estimates]
        assert abs(np.mean(values) - truth) < 3 * np.std(values) / 200**0.5


def test_more_shots_do_not_hide_the_sampling_of_settings():
    state = answer(LARGE)
    device = device_holding(LARGE, np.where(state == state.max(), -state, state))
    fidelities = [measured(device, 10**7, seed).fidelity for seed in range(40)]
    assert min(fidelity.draw_margin for fidelity in fidelities) > 0.01
    assert np.mean([covers(f.estimate, device.fidelity()) for f in fidelities]) >= 0.85


def test_moving_weight_between_bases_narrows_the_interval(monkeypatch):
    device = device_holding(SMALL, answer(SMALL), white_noise=0.05)
    tuned = measured(device, 4000, 0).fidelity.margin
    monkeypatch.setattr(scores, "_least_variance_shift", lambda *_: 0)
    assert tuned < 0.85 * measured(device, 4000, 0).fidelity.margin


def test_an_orthogonal_state_is_not_raised_to_zero():
    orthogonal = answer(replace(SMALL, eigenvectors=SMALL.eigenvectors[:, ::-1]))
    device = device_holding(SMALL, orthogonal)
    estimates = [measured(device, 200, seed).fidelity.estimate for seed in range(20)]
    assert min(estimate.value for estimate in estimates) < 0
    assert all(estimate.low < estimate.value <= estimate.high for estimate in estimates)


def test_the_shot_limit_is_where_a_perfect_device_lands():
    runs = [measured(device_holding(SMALL, answer(SMALL)), 1000, seed) for seed in range(10)]
    margin = np.mean([run.fidelity.margin for run in runs])
    assert 1 - runs[0].references().shot_limit == pytest.approx(margin, rel=0.05)


def test_few_shots_are_not_mistaken_for_a_limit_that_more_would_leave():
    problem = problem_with([1, 0.45], n=13, lambda2=0.1)
    device = device_holding(problem, answer(problem), white_noise=0.05)
    margins = [measured(device, 40, seed).fidelity.draw_margin for seed in range(12)]
    assert sum(margin > 0.01 for margin in margins) <= 1
