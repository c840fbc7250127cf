"""How many times its calibrated errors a device behaved like."""

import pytest

from qaop_qasm._compare.error_multiple import error_multiple
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.planning.prediction import iteration_prediction
from tests.support.rehearsals import Rehearsal, example


@pytest.fixture(scope="module")
def garnet():
    return Rehearsal(example("iris"), "braket:fake_garnet")


@pytest.mark.parametrize("errors", [0.5, 1, 3.5])
def test_a_device_with_scaled_errors_is_found_to_have_them(garnet, errors):
    modelled = garnet.modelled()
    curve = {0: 1.0} | {factor: modelled.expected(factor).fidelity for factor in (1, 2, 8)}
    fidelity = garnet.evidence(4000, 0, errors=errors, expected=True).state.fidelity.estimate
    found = error_multiple(fidelity, curve, 1 / 8)
    assert found.low < errors < found.high
    assert found.value == pytest.approx(errors, rel=0.03)


def test_a_model_is_not_set_against_itself(garnet):
    modelled = garnet.modelled()
    assert not iteration_prediction(modelled, (), None, is_auto=False).fidelity_by_errors
    assert error_multiple(Interval(0.9, 0.8, 1.0), {}, 1 / 8) is None


def test_pure_noise_gets_a_finite_multiple():
    found = error_multiple(Interval(0.12, 0.1, 0.14), {0: 1, 1: 0.9, 2: 0.8}, 1 / 8)
    assert 10 < found.low <= found.value <= found.high == 100
