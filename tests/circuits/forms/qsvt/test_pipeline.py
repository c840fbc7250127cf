"""The qsvt form through every later stage: targets, estimates, runs, comparisons and sweeps."""

import re
from dataclasses import replace

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._circuits.forms.qsvt.answer import SymmetricAnswer
from qaop_qasm._circuits.forms.qsvt.form import QsvtForm
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._run.design.paulis import distribution
from qaop_qasm._run.design.weights import weight_scores, weights_basis
from tests.support.problems import problem_with
from tests.support.rehearsals import Rehearsal, example
from tests.support.states import classical_answer

PROBLEM = problem_with([1, 0.4, 0.02], seed=3)
OPTIONS = {"form": "qsvt", "lambda1": 0, "lambda2": 1}
ENCODING = re.compile(r"^gate block_encoding .*?^}", re.MULTILINE | re.DOTALL)


def test_the_counts_give_the_finding_the_subspace_beta_and_the_projected_data(tmp_path):
    run = qaop_qasm.run(PROBLEM.samples, "aer", tmp_path / "run", epsilon=1e-5, seed=1, **OPTIONS)
    comparison, answer = run.compare(), classical_answer(PROBLEM)
    [result], beta = comparison.results, np.linalg.norm(answer, axis=0)
    assert result.finding.outcome == "demonstrated"
    assert (result.step.value, result.control_step.value) == pytest.approx((1, 0), abs=0.15)
    assert result.do_nothing_fidelity == pytest.approx(beta.sum() ** 2 / 3)
    assert result.recovery.principal_angles[0].value < 3
    assert [each.value for each in result.steps[0].beta] == pytest.approx(beta, abs=0.03)
    _, projected = comparison.save_projections(tmp_path)
    points = np.loadtxt(projected, delimiter=",", skiprows=1)[:, :2]
    assert np.linalg.norm(points - PROBLEM.samples @ answer) < 0.05 * np.linalg.norm(points)
    comparison.save_html(tmp_path / "page.html")
    assert "Demonstrated in simulation" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_run_on_another_matrix_fails_and_recovers_that_matrixs_answer(tmp_path):
    guest = problem_with([1, 0.6, 0.01], seed=5)
    options = OPTIONS | {"gap": (0.05, 0.3)}
    qaop_qasm.emit(PROBLEM.samples, **options).save(tmp_path / "emitted")
    [encoding] = ENCODING.findall(qaop_qasm.emit(guest.samples, **options)["iteration"].text)
    [path] = (tmp_path / "emitted").glob("*.qasm")
    path.write_text(ENCODING.sub(encoding, path.read_text()))
    run = qaop_qasm.run(tmp_path / "emitted", "aer", tmp_path / "run", seed=1)
    [result] = run.compare().results
    assert result.finding.outcome == "not demonstrated"
    found, wanted = np.array(result.recovery.matrix), classical_answer(guest)
    assert np.abs(found @ found.T - wanted @ wanted.T).max() < 0.06


def test_columns_are_labelled_by_direction_so_that_exchanged_weights_show():
    exchanged = PROBLEM.basis * PROBLEM.beta[::-1]
    measured = np.array([exchanged @ PROBLEM.basis.T] * 2) * [[[1]], [[-1]]]
    assert np.allclose(SymmetricAnswer(PROBLEM).projections(measured), exchanged)


@pytest.mark.parametrize("sign", [1, -1])
def test_many_small_leaks_do_not_turn_the_matrix_over(sign):
    problem = problem_with([1, 0.5], n=32)
    answer, rest = SymmetricAnswer(problem), np.eye(32) - problem.basis @ problem.basis.T
    [found] = answer.projections(sign * (answer.matrix - 0.06 * rest)[None])
    assert np.allclose(found, problem.projection)


def test_the_steps_scores_give_the_weights_of_any_state_in_the_span():
    answer = SymmetricAnswer(PROBLEM)
    basis = weights_basis(answer)
    scores, (first, second) = weight_scores(answer, basis), PROBLEM.basis.T
    for a, b in [(0.6, 0.8), (0.6, -0.8), (1, 0)]:
        state = encoded_state(a * np.outer(first, first) + b * np.outer(second, second))
        assert scores @ distribution(state, basis) == pytest.approx([a**2, b**2], abs=1e-9)
    assert scores.mean(axis=1) == pytest.approx(1 / 16)


def test_a_device_that_plays_the_same_phases_twice_makes_no_step():
    rehearsal = Rehearsal(example("iris"), "aer", form="qsvt")
    assert rehearsal.evidence(10**6, 0, expected=True).step.net.value == pytest.approx(1, abs=0.1)
    deaf = Rehearsal(example("iris"), "aer", form="qsvt")
    deaf.compiled = replace(deaf.compiled, control=deaf.compiled.text)
    step, *_ = deaf.evidence(4000, 0, expected=True).finding.checks
    assert step.outcome == "failed"
    deaf.compiled = replace(deaf.compiled, control=None)
    assert deaf.evidence(4000, 0, expected=True).finding.outcome == "unmeasured"


def test_with_no_step_to_make_there_is_no_finding(tmp_path):
    data, options = PROBLEM.samples, OPTIONS | {"lambda2": 0}
    [result] = qaop_qasm.run(data, "aer", tmp_path, **options).compare().results
    assert result.finding.outcome == "unmeasured"
    with pytest.raises(qaop_qasm.QaopError, match="no finding to settle"):
        qaop_qasm.estimate(data, "aer", shots="auto", **options)


def test_the_forecast_and_auto_shots_agree_with_the_run(tmp_path):
    options = OPTIONS | {"lambda2": 0.2, "epsilon": 0.05, "shots": "auto", "seed": 1}
    [row] = qaop_qasm.estimate(PROBLEM.samples, "braket:fake_forte", **options).targets
    run = qaop_qasm.run(PROBLEM.samples, "braket:fake_forte", tmp_path, **options)
    result = run.compare()["braket:fake_forte"]
    assert row.chance > 0.9
    assert result.step.value == pytest.approx(
        row.predicted_step, abs=2 * (result.step.high - result.step.value)
    )
    assert result.shots + result.control_shots == row.shots
    assert abs(result.state_fidelity.value - row.predicted_fidelity) < 2 * (
        result.state_fidelity.high - result.state_fidelity.low
    )


def test_the_forecast_promises_nothing_where_errors_supply_most_accepted_shots(
    monkeypatch, tmp_path
):
    program = QsvtForm.program

    def understated(*arguments):
        built = program(*arguments)
        prediction = built.prediction.model_copy(update={"acceptance": 0.01})
        return replace(built, prediction=prediction)

    monkeypatch.setattr(QsvtForm, "program", understated)
    [row] = qaop_qasm.estimate(PROBLEM.samples, "aer", **OPTIONS).targets
    [result] = qaop_qasm.run(PROBLEM.samples, "aer", tmp_path, **OPTIONS).compare().results
    assert (row.chance, result.finding.outcome) == (0, "not demonstrated")


def test_a_sweep_goes_on_past_a_gap_that_is_too_narrow(tmp_path):
    data = problem_with([1, 0.3, 0.2999]).samples
    rows = qaop_qasm.sweep(data, "aer", tmp_path, over={"k": [1, 2]}, workers=1, **OPTIONS)
    assert (rows[0]["finding"], rows[1]["state"]) == ("unmeasured", "refused")
    assert "too narrow" in rows[1]["note"]


@pytest.mark.parametrize(
    ("target", "options"),
    [
        ("ibm:fake_kingston", {"fractional_gates": True}),
        ("ibm:fake_nairobi", {}),
        ("braket:fake_garnet", {}),
        ("braket:fake_cepheus", {}),
        ("braket:fake_ibex", {}),
    ],
)
def test_it_keeps_its_meaning_in_each_kind_of_native_gates(target, options):
    emission = qaop_qasm.emit(PROBLEM.samples, target=target, epsilon=0.05, **OPTIONS, **options)
    files = qaop_qasm.verify(emission).to_dict()["files"]
    assert [file["status"] for file in files] == ["passed", "passed"]
