"""The fidelity of a module's state, against a density matrix that Aer made."""

import numpy as np
import pytest

from qaop_qasm._run.analysis.fidelity import estimate_fidelity, fidelity_scores
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.bases import state_settings
from qaop_qasm._run.design.reference import AcceptanceRule, ReferenceState, StateTerms
from tests.support.module_states import NoisyModule


@pytest.mark.parametrize("name", ["controlled_ry", "projector_phase"])
def test_a_state_that_needs_few_bases_gets_its_exact_fidelity(name):
    module = NoisyModule(name, 0.02)
    assert 0.4 < module.fidelity < 0.97
    assert module.estimate(10**12, 0).value == pytest.approx(module.fidelity, abs=1e-5)


@pytest.mark.parametrize("name", ["qft", "density_exponentiation", "newton_seed"])
def test_drawn_bases_are_unbiased(name):
    module = NoisyModule(name, 0.02)
    values = [module.estimate(10**12, seed).value for seed in range(20)]
    assert 0.3 < module.fidelity < 0.95
    assert abs(np.mean(values) - module.fidelity) < 4 * np.std(values) / 20**0.5 + 1e-5 < 0.04


@pytest.mark.parametrize("name", ["multiplier", "density_exponentiation"])
def test_no_draw_overstates_a_gate_that_did_nothing(name):
    module = NoisyModule(name, 0.001)
    start = module.reference.start.vector
    module.density = np.outer(start, start.conj())
    for seed in range(3):
        found = module.estimate(10**12, seed)
        assert found.value == pytest.approx(module.reference.do_nothing_fidelity, abs=1e-4)


@pytest.mark.parametrize(("phase", "expected"), [(1j, 1), (-1j, 0), (1, 0.5)])
def test_a_state_of_100_qubits_needs_no_dense_vector(phase, expected):
    """Two terms that differ on two qubits, of which the device gets the relative phase or not."""
    table = np.tile(np.arange(100) % 3 == 0, (2, 1)).astype(np.int64)
    table[1, [1, 98]] = 1
    terms = StateTerms(table, np.array([1, 1j]) / np.sqrt(2))
    reference = ReferenceState(terms, AcceptanceRule(tuple(range(100)), {}))
    settings, tallies = state_settings(reference, 0), []
    rows = np.tile(table[0], (4, 1))
    rows[:, [98, 1]] = [[0, 0], [0, 1], [1, 0], [1, 1]]
    in_x = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
    into_z = {None: np.eye(2), "X": in_x, "Y": in_x @ np.diag([1, -1j])}
    for setting in settings:
        rotation = np.kron(into_z[setting.bases.get(98)], into_z[setting.bases.get(1)])
        weights = 10**12 * np.abs(rotation @ [1, 0, 0, phase]) ** 2
        tallies.append(Tally(rows, weights, *reference.rule))
    found = estimate_fidelity(fidelity_scores(reference, settings), tallies)
    assert found.estimate.value == pytest.approx(expected, abs=1e-6)
