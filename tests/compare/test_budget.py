import pytest

from qaop_qasm._compare import summary
from qaop_qasm._qasm.program import Prediction
from tests.support.devices import answer, compare_results, covers, device_holding
from tests.support.problems import problem_with

PROBLEM = problem_with([1, 0.3], n=4)
PREDICTION = Prediction(fidelity=0.97, acceptance=0.6, approximation_error=0.02)


def result_with(fidelity, seed, **fields):
    device = device_holding(PROBLEM, answer(PROBLEM), white_noise=(1 - fidelity) * 8 / 7)
    return device.result(20_000, seed, prediction=PREDICTION, **fields)


@pytest.mark.parametrize("exact", [True, False])
def test_the_parts_are_told_apart_and_add_up(exact):
    device = result_with(0.8, 0, target="device", kind="hardware")
    twin = result_with(0.9, 1, exact=exact, target="model", twin_of="device")
    result, model = compare_results(PROBLEM, device, twin).results
    budget = result.error_budget
    assert (budget.algorithm, budget.approximation) == pytest.approx((0.01, 0.02))
    assert covers(budget.noise_model, 0.07)
    assert (budget.noise_model.high - budget.noise_model.low < 1e-6) == exact
    assert covers(budget.rest, 0.1)
    parts = 0.03 + budget.noise_model.value + budget.rest.value
    assert parts == pytest.approx(1 - result.state_fidelity.value)
    assert (result.simulated, model.simulated) == (False, True)


def test_without_a_model_all_noise_is_unexplained():
    (result,) = compare_results(PROBLEM, result_with(0.8, 0, kind="hardware")).results
    assert result.error_budget.noise_model is None
    assert covers(result.error_budget.rest, 0.17)
    assert any("No noise model" in note for note in result.notes)


def test_the_ideal_simulators_column_is_exact_though_its_twin_is_sampled():
    twin = result_with(0.9, 1, kind="ideal simulator", target="aer", twin_of="known")
    comparison = compare_results(PROBLEM, result_with(0.8, 0, kind="imported"), twin)
    header, (row,) = summary.table(comparison)
    assert (header[-1], row[-1]) == ("Ideal simulator", "0.970")
