import json
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from qaop_qasm._compare.tables import details, overview
from qaop_qasm._compare.verdict import against_do_nothing
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._run.analysis.fidelity import Fidelity
from qaop_qasm._run.analysis.interval import Interval
from tests.support.devices import answer, compare_results, covers, device_holding
from tests.support.problems import problem_with

PROBLEM = problem_with([1, 0.3], n=4)
BASELINE = PROBLEM.do_nothing_fidelity


def with_fidelity(fidelity):
    return device_holding(PROBLEM, answer(PROBLEM), white_noise=(1 - fidelity) * 8 / 7)


def test_a_good_device_beats_do_nothing_and_has_its_reference_lines():
    result = with_fidelity(0.95).compare()
    assert result.verdict.outcome == "better"
    assert result.verdict.text.startswith("Beats doing nothing")
    lines = result.state_references
    assert lines.uniform_noise == 1 / 8 < lines.do_nothing == BASELINE < 0.9 < lines.shot_limit < 1


@pytest.mark.parametrize("n", [4, 13])
@pytest.mark.parametrize("fault", ["dephased", "flipped"])
def test_state_fidelity_exposes_what_counts_cannot_see(n, fault):
    problem = problem_with([1, 0.3], n=n)
    state = answer(problem)
    flipped = np.where(state == state.max(), -state, state)
    device = device_holding(problem, np.diag(state**2) if fault == "dephased" else flipped)
    result = device.compare()
    assert result.hellinger_fidelity.value > 0.99
    assert result.state_fidelity.high < 0.7
    assert covers(result.state_fidelity, device.fidelity())
    assert result.verdict.outcome == "worse"


def test_uniform_noise_lands_on_its_reference_lines():
    result = with_fidelity(1 / 8).compare()
    assert covers(result.hellinger_fidelity, result.hellinger_references.uniform_noise)
    assert covers(result.normalized_fidelity, 0)
    assert covers(result.state_fidelity, result.state_references.uniform_noise)


def test_an_idle_circuit_lands_on_the_do_nothing_lines():
    idle = device_holding(PROBLEM, encoded_state(PROBLEM.basis * PROBLEM.betas[0]))
    result = idle.compare()
    assert result.verdict.outcome == "undecided"
    assert result.verdict.text.startswith("Does not beat doing nothing")
    assert covers(result.hellinger_fidelity, result.hellinger_references.do_nothing)


def test_the_suggested_shots_decide_a_gap_of_the_measured_size_four_times_in_five():
    device = with_fidelity(BASELINE + 0.01)
    first = device.compare(1000, expected=True)
    needed = first.verdict.shots_to_decide
    assert f"{needed:,} shots" in first.verdict.text
    later = device.compare(needed, expected=True).state_fidelity
    margin, gap = later.value - later.low, first.state_fidelity.value - BASELINE
    assert 0.79 < NormalDist(gap, margin / 1.96).cdf(2 * gap - margin) < 0.86


def test_shots_are_not_suggested_where_they_cannot_help():
    single = problem_with([1, 0.3], n=4, k=1)
    verdict = device_holding(single, answer(single)).compare().verdict
    assert (verdict.outcome, verdict.shots_to_decide) == ("undecided", None)
    assert "nothing can beat it" in verdict.text

    large = problem_with([1, 0.3], n=13)
    state = answer(large)
    flipped = np.where(state == state.max(), -state, state)
    share = (1 - large.do_nothing_fidelity) / (1 - (state @ flipped) ** 2)
    on_the_line = (1 - share) * np.outer(state, state) + share * np.outer(flipped, flipped)
    verdict = device_holding(large, on_the_line).compare(10**6).verdict
    assert (verdict.outcome, verdict.shots_to_decide) == ("undecided", None)
    assert "choice of measurement bases" in verdict.text


def test_mitigation_never_decides_the_verdict():
    result = device_holding(PROBLEM, answer(PROBLEM), assignment_errors=(0.08, 0.08)).compare()
    assert result.mitigated.state_fidelity.low > BASELINE
    assert result.verdict.outcome == "worse"


def test_counts_alone_can_condemn_but_never_acquit():
    perfect = with_fidelity(1).compare(counts_only=True)
    assert perfect.hellinger_fidelity.low > BASELINE
    assert (perfect.verdict.outcome, perfect.state_fidelity) == ("unmeasured", None)
    assert "--counts-only" in perfect.verdict.text
    assert with_fidelity(1 / 8).compare(counts_only=True).verdict.outcome == "worse"


@pytest.mark.parametrize(
    ("acceptance", "shots", "message"),
    [
        (0, 1000, "None of the 14,000 shots was accepted"),
        (0.002, 1000, "Run again with --shots"),
        (0.6, 1, "each circuit needs 10"),
        (0.012, 1000, "each circuit needs 10"),
    ],
)
def test_few_accepted_shots_give_a_message(acceptance, shots, message):
    device = device_holding(PROBLEM, answer(PROBLEM), acceptance=acceptance)
    comparison = compare_results(PROBLEM, device.result(shots, 0))
    (result,) = comparison.results
    assert result.state_fidelity is result.recovery is None
    assert message in result.verdict.text
    assert covers(result.acceptance, acceptance)
    assert "nan" not in str([overview(comparison), details(result)]).lower()
    json.dumps(comparison.model_dump(), allow_nan=False)


@pytest.mark.parametrize("lambda2", [0, 1])
@pytest.mark.parametrize("index", [0, 3, 15])
def test_a_device_stuck_on_one_outcome_gives_finite_figures(index, lambda2):
    problem = problem_with([1, 0.5, 0.3], n=3, k=3, lambda2=lambda2)
    comparison = compare_results(problem, device_holding(problem, np.eye(16)[index]).result(40, 0))
    assert comparison.results[0].verdict.outcome == "worse"
    json.dumps(comparison.model_dump(), allow_nan=False)


def test_a_partly_finished_run_gives_what_it_can():
    whole = with_fidelity(0.95).result(1000, 0)

    def without(missing):
        circuits = [replace(c, counts=None) if missing(c.setting) else c for c in whole.circuits]
        partial = replace(whole, state="running", circuits=tuple(circuits))
        return compare_results(PROBLEM, partial).results[0]

    nothing = without(lambda setting: True)
    assert nothing.verdict.text == "No verdict. No shots are in (state: running)."
    assert nothing.acceptance is None

    most = without(lambda setting: setting.name == "basis-xxx")
    assert most.state_fidelity is None
    assert most.hellinger_fidelity.value > 0.95
    assert most.notes.count("Only 13,000 of 14,000 shots are in (state: running).") == 1

    uncalibrated = without(lambda setting: setting.kind == "calibration")
    assert (uncalibrated.verdict.outcome, uncalibrated.mitigated) == ("better", None)
    assert any("calibration counts are not in" in note for note in uncalibrated.notes)


@pytest.mark.parametrize(("value", "side"), [(0.89, ", and is below it"), (0.91, " by more than")])
def test_an_undecided_verdict_says_on_which_side_the_figure_lies(value, side):
    verdict = against_do_nothing(Fidelity(Interval.around(value, 0.05), 0.05, 0), 0.9, 100)
    assert verdict.outcome == "undecided"
    assert verdict.text.startswith(f"Does not beat doing nothing{side}")
