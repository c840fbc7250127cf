from functools import reduce
from itertools import product

import numpy as np
import pytest

from qaop_qasm._run.design.bases import (
    DRAWS,
    calibration_settings,
    fixed_bases,
    state_settings,
    weight_left,
)
from qaop_qasm._run.design.setting import COUNTS
from tests.support.devices import PAULIS, answer, device_holding
from tests.support.problems import problem_with


def settings_for(n, k=2, seed=0):
    problem = problem_with([1, 0.3, 0.2, 0.1][: min(n, 4)], n=n, k=k)
    return state_settings(device_holding(problem, answer(problem)).reference, seed)


@pytest.mark.parametrize(("n", "k", "count"), [(2, 1, 2), (2, 2, 5), (4, 2, 14), (3, 2, 14)])
def test_few_qubits_get_every_real_basis_and_no_draw(n, k, count):
    settings = settings_for(n, k)
    assert len({setting.name for setting in settings}) == len(settings) == count
    assert settings[0] == COUNTS
    assert not any(setting.draws for setting in settings)


@pytest.mark.parametrize(("n", "width"), [(5, 4), (16, 5), (256, 9)])
def test_circuits_grow_only_with_the_number_of_qubits(n, width):
    settings = settings_for(n)
    assert sum(not setting.draws for setting in settings) == width + 2
    assert sum(setting.draws for setting in settings) == DRAWS
    assert len({setting.name for setting in settings}) == len(settings)


def test_the_seed_alone_decides_the_draws():
    assert settings_for(16, seed=1) == settings_for(16, seed=1) != settings_for(16, seed=2)


def test_calibration_prepares_every_bit_as_0_and_as_1():
    settings = calibration_settings({"feature": (0, 1), "flags": (3, 2)})
    assert [setting.ones for setting in settings] == [(), (0, 1, 2, 3)]


def test_weight_left_is_that_of_the_operators_that_no_fixed_basis_measures():
    state, fixed = answer(problem_with([1, 0.3], n=8)), fixed_bases(4)
    left = 0
    for letters in product("IXYZ", repeat=4):
        if not any(all(p in ("I", b.letter(q)) for q, p in enumerate(letters)) for b in fixed):
            operator = reduce(np.kron, [PAULIS[letter] for letter in reversed(letters)])
            left += abs(state @ operator @ state) ** 2 / 16
    assert weight_left(state, fixed).sum() == pytest.approx(left)
    assert left > 0.2


def test_settings_are_drawn_as_often_as_their_chance_says():
    seen, chances, runs = {}, {}, 150
    for seed in range(runs):
        for setting in filter(lambda setting: setting.draws, settings_for(8, seed=seed)):
            seen[setting.name] = seen.get(setting.name, 0) + setting.draws
            chances[setting.name] = setting.chance
    assert sum(chances.values()) == pytest.approx(1, abs=0.01)
    for name, chance in chances.items():
        expected = chance * runs * DRAWS
        assert abs(seen[name] - expected) < 4 * expected**0.5 + 2
