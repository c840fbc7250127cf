import numpy as np
import pytest

from qaop_qasm._run.analysis.readout import calibrated_readout
from tests.support.devices import answer, device_holding
from tests.support.problems import problem_with


def test_each_bit_gets_its_own_rates():
    readout = calibrated_readout({"00": 90, "01": 10}, {"11": 80, "01": 20}, [0, 1])
    assert readout.errors == pytest.approx(np.array([[0.1, 0], [0, 0.2]]))
    assert readout.applied(np.array([0.0, 0, 1, 0]), [0, 1]) == pytest.approx(
        [0.18, 0.02, 0.72, 0.08]
    )


@pytest.mark.parametrize("n", [3, 4])
def test_mitigation_undoes_assignment_errors_of_flags_and_qubits_but_not_gate_noise(n):
    problem = problem_with([1, 0.3], n=n)
    device = device_holding(
        problem, answer(problem), acceptance=0.3, white_noise=0.1, assignment_errors=(0.03, 0.09)
    )
    result, clean = device.compare(10**9), np.diag(device.accepted()).real
    hellinger = np.sqrt(answer(problem) ** 2 * clean / clean.sum()).sum() ** 2
    assert result.mitigated.state_fidelity.value == pytest.approx(0.9 + 0.1 / 8, abs=3e-4)
    assert result.mitigated.hellinger_fidelity.value == pytest.approx(hellinger, abs=3e-4)
    assert result.mitigated.acceptance.value == pytest.approx(0.3, abs=1e-4)
    assert result.state_fidelity.high < 0.8


def test_a_qubit_that_reads_at_random_is_not_corrected():
    problem = problem_with([1, 0.3], n=4)
    result = device_holding(problem, answer(problem), assignment_errors=(0.5, 0.5)).compare()
    assert result.mitigated is None
    assert any("does not tell 0 from 1" in note for note in result.notes)
    assert result.state_fidelity.value == pytest.approx(1 / 8, abs=0.03)
