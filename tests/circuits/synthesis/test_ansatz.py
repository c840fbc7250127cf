import numpy as np
import pytest

from qaop_qasm._circuits.synthesis.ansatz import Ansatz
from qaop_qasm._circuits.synthesis.pattern_table import PATTERNS
from qaop_qasm._circuits.synthesis.patterns import brick, mutated, searched_patterns, written
from qaop_qasm._circuits.synthesis.standard_gates import operations_of
from qaop_qasm._circuits.synthesis.weighted_isometry import WeightedIsometry
from tests.support.isometries import assert_equal_up_to_phase, random_isometry, simulated


def random_ansatz(isometry, seed, any_angle):
    random = np.random.default_rng(seed)
    pattern = brick(isometry, 3 * isometry.width)
    for _ in range(20):
        pattern = mutated(pattern, isometry.width, random)
    return Ansatz.blank(isometry.width, pattern, any_angle=any_angle).scrambled(random)


@pytest.mark.parametrize("any_angle", [False, True])
@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_any_angles_give_a_real_circuit_and_its_gates_agree(width, any_angle):
    isometry = WeightedIsometry(np.eye(2**width), np.ones(2**width))
    ansatz = random_ansatz(isometry, width, any_angle)
    images = simulated(operations_of(ansatz), width, range(width), 2**width)
    assert_equal_up_to_phase(images, isometry.pulled_back(ansatz).T)


@pytest.mark.parametrize("kept", [0, 4])
def test_tangents_match_finite_differences(kept):
    isometry = WeightedIsometry(random_isometry(16, 3), np.array([1.4, 1, 0.2]), kept)
    ansatz = random_ansatz(isometry, 0, any_angle=True)
    move = 1e-6 * np.random.default_rng(1).normal(size=ansatz.freedom)
    before, after = (
        isometry.residual(isometry.pulled_back(ansatz.moved(m))) for m in (-move, move)
    )
    tangents = isometry.tangents(ansatz, isometry.pulled_back(ansatz))
    np.testing.assert_allclose(move @ tangents, (before - after) / 2, atol=1e-13)


def test_every_pattern_in_the_table_is_real_and_has_enough_angles():
    for row in PATTERNS.splitlines():
        *key, word = row.split()
        width, count, input_place, any_angle = map(int, key)
        isometry = WeightedIsometry(
            np.eye(2**width, count), np.ones(count), input_place=input_place
        )
        pattern = {written(p): p for p in searched_patterns(isometry, any_angle=any_angle)}[word]
        assert (
            Ansatz.blank(width, pattern, any_angle=bool(any_angle)).freedom >= isometry.conditions
        )
