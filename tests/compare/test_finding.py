"""The finding, on devices whose faults are known. scripts/benchmarks/coverage.py repeats more."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.comparison import Finding
from qaop_qasm._compare.finding import of_all_rounds
from qaop_qasm._report.headline import caveat
from qaop_qasm._run.analysis.witness import schmidt_number
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.design.setting import CONTROL
from tests.support.devices import answer, compare_results, covers, device_holding
from tests.support.faults import Faults
from tests.support.problems import problem_with
from tests.support.rehearsals import Rehearsal, example, with_dead_coupler

IRIS = Faults(example("iris"))
THREE = Faults(problem_with([1, 0.8, 0.7], k=3))


def mean_run(device, shots=4000, **options):
    return device.evidence(shots, 0, expected=True, **options)


@pytest.mark.parametrize(("faults", "rank"), [(IRIS, 2), (THREE, 3)])
def test_a_faultless_device_makes_the_whole_step_and_its_control_none(faults, rank):
    run = mean_run(faults.none(), 10**7)
    assert run.step.net.value == pytest.approx(1, abs=0.02)
    assert run.step.control.value == pytest.approx(0, abs=1e-4)
    assert (run.finding.outcome, run.schmidt_number) == ("demonstrated", rank)
    assert run.finding.text.startswith("Demonstrated in simulation")


def test_a_device_can_be_demonstrated_and_still_lose_to_a_perfect_idle_one():
    result = IRIS.none(assignment_errors=(0.03, 0.03)).compare(expected=True)
    assert (result.finding.outcome, result.verdict.outcome) == ("demonstrated", "worse")


@pytest.mark.parametrize("fault", IRIS.named())
def test_a_faulty_device_is_not_demonstrated(fault):
    device = IRIS.named()[fault]()
    assert mean_run(device).finding.outcome == "not demonstrated"
    # Few shots give luck its best chance.
    found = [device.evidence(100, seed).finding.outcome for seed in range(5)]
    assert found.count("demonstrated") <= 1


def test_only_the_control_exposes_a_flag_that_mimics_the_step():
    device = IRIS.mimicking_flag()
    step = mean_run(device).step
    assert (step.own.value, step.control.value) == pytest.approx((1, 1), abs=0.01)
    fooled = replace(device, control=None).compare(expected=True)
    assert (fooled.finding.outcome, fooled.control_step) == ("demonstrated", None)
    assert "with no control circuit" in fooled.finding.text
    assert any("no control circuit" in note for note in fooled.notes)


def outcomes(finding):
    return {check.name: check.outcome for check in finding.checks}


def failed(finding):
    return [name for name, outcome in outcomes(finding).items() if outcome == "failed"]


def test_the_mirrored_control_nearly_halves_the_steps_interval():
    mirrored = IRIS.none()
    level = replace(mirrored, control=IRIS.no_rotation().density, control_setting=CONTROL)
    new, old = (mean_run(device).step for device in (mirrored, level))
    assert new.net.value == pytest.approx(old.net.value, abs=0.01)
    assert (old.net.high - old.net.low) / (new.net.high - new.net.low) > 1.8
    assert new.own.value - new.control.value == pytest.approx(new.net.value)


@pytest.mark.parametrize(
    ("degrees", "check", "outcome"),
    [
        (12, "passed", "demonstrated"),
        (15, "open", "demonstrated"),
        (18, "failed", "not demonstrated"),
    ],
)
def test_the_columns_may_be_turned_by_15_degrees(degrees, check, outcome):
    finding = mean_run(IRIS.turned_data(degrees)).finding
    others = dict.fromkeys(["step", "acceptance", "coherence"], "passed")
    assert (outcomes(finding), finding.outcome) == (others | {"directions": check}, outcome)
    assert ("directions check failed" in finding.text) == (check == "failed")
    predicted = IRIS.turned_data(degrees).expected().chances(ShotAllocation(4000, 4000))
    assert predicted.demonstrated == pytest.approx(float(check != "failed"), abs=0.05)


@pytest.mark.parametrize(
    ("share", "check"),
    [(0.47, "failed"), (0.5, "open"), (0.53, "passed"), (1.9, "passed"), (2.1, "failed")],
)
def test_the_acceptance_must_be_within_a_factor_of_two_of_its_ideal(share, check):
    device = replace(IRIS.none(), ideal_acceptance=IRIS.none().ideal_acceptance / share)
    finding = mean_run(device).finding
    assert outcomes(finding)["acceptance"] == check
    assert (finding.outcome == "demonstrated") == (check != "failed")


@pytest.mark.parametrize("shots", [300, 4000])
def test_a_dead_coupler_is_denied_and_is_sold_no_more_shots(shots):
    rehearsal = with_dead_coupler(Rehearsal(IRIS.problem, "braket:fake_garnet"))
    result = rehearsal.evidence(shots, 0, expected=True).state.result
    (result,) = compare_results(IRIS.problem, result).results
    assert result.finding.outcome == "not demonstrated"
    assert "acceptance" in failed(result.finding)
    assert "dead qubit or coupler" in result.finding.text
    assert not re.search("--shots|shots a circuit would", result.model_dump_json())


@pytest.mark.parametrize(("lambda2", "lowers"), [(0, False), (0.01, True), (1, False)])
def test_each_result_says_whether_the_objective_falls(lambda2, lowers):
    problem = example("iris", lambda2=lambda2)
    comparison = compare_results(problem, device_holding(problem, answer(problem)).result(100, 0))
    (result,) = comparison.results
    assert result.lowers_objective is result.steps[-1].lowers_objective is lowers
    assert bool(caveat(comparison)) is not lowers


def test_a_step_of_the_right_length_in_a_wrong_direction_fails():
    run = mean_run(replace(THREE.permuted_table([0, 2, 1]), control=None))
    assert run.step.net.low > 0.5
    assert run.finding.outcome == "not demonstrated"
    assert "missed the predicted weights" in run.finding.text


def test_a_dephased_state_fails_even_where_it_beats_doing_nothing():
    nearly_product = Faults(problem_with([1, 0.1], n=4))
    result = nearly_product.dephased_component().compare(expected=True)
    assert (result.verdict.outcome, result.finding.outcome) == ("better", "not demonstrated")
    assert "0.00 [" in result.finding.text.split("a state that kept ")[1]
    assert nearly_product.dephased_component().expected().chances(ShotAllocation(4000, 4000)) == (
        pytest.approx((0, 1), abs=0.02)
    )
    noisy = mean_run(nearly_product.none(assignment_errors=(0.02, 0.02)))
    assert (noisy.finding.outcome, noisy.schmidt_number) == ("demonstrated", 1)


def test_the_steps_interval_covers_95_percent():
    device, repeats = IRIS.none(assignment_errors=(0.02, 0.06)), 120
    truth = mean_run(device, 10**12).step.net.value
    hits = sum(covers(device.evidence(500, seed).step.net, truth) for seed in range(repeats))
    least, most = binom.interval(0.9999, repeats, 0.95)
    assert least <= hits <= most


def test_an_undecided_finding_names_shots_that_settle_it():
    device = IRIS.none(assignment_errors=(0.05, 0.05))
    first = mean_run(device, 30).finding
    assert first.outcome == "undecided"
    shots = int(first.text.split("About ")[1].split()[0].replace(",", ""))
    assert 30 < shots < 2000
    assert mean_run(device, shots).finding.outcome == "demonstrated"


def test_a_noisy_target_whose_estimate_overshoots_is_not_quoted_as_perfect():
    runs = (IRIS.none().evidence(200, seed) for seed in range(30))
    run = next(run for run in runs if run.state.fidelity.estimate.value == 1)
    assert f"fidelity, at least {run.state.fidelity.estimate.low:.3f}," in run.finding.text


def test_counts_alone_give_a_step_but_no_demonstration():
    run = mean_run(IRIS.none(), counts_only=True)
    assert run.step.net.value == pytest.approx(1, abs=0.02)
    assert (run.finding.outcome, run.schmidt_number) == ("unmeasured", None)
    assert mean_run(IRIS.no_rotation(), counts_only=True).finding.outcome == "not demonstrated"


def test_a_control_that_is_not_in_yet_withholds_the_step():
    whole = IRIS.none().result(1000, 0)
    circuits = [
        replace(c, counts=None) if c.setting.kind == "control" else c for c in whole.circuits
    ]
    partial = replace(whole, state="running", circuits=tuple(circuits))
    (result,) = compare_results(IRIS.problem, partial).results
    assert (result.finding.outcome, result.step) == ("unmeasured", None)


@pytest.mark.parametrize("options", [{"k": 1}, {"lambda2": 0}, {"spectrum": [1, 1]}])
def test_there_is_no_finding_where_there_is_no_step(options):
    problem = problem_with(**{"spectrum": [1, 0.3], "n": 4} | options)
    result = device_holding(problem, answer(problem)).compare()
    assert (result.finding.outcome, result.step) == ("unmeasured", None)
    assert "no change to measure" in result.finding.text


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_the_best_state_of_a_schmidt_rank_is_certified_no_higher(rank):
    left, weights, right = np.linalg.svd(THREE.problem.projection)
    best = left[:, :rank] * weights[:rank] @ right[:rank]
    fidelity = np.vdot(best / np.linalg.norm(best), THREE.problem.projection) ** 2
    assert schmidt_number(Answer(THREE.problem), fidelity) == rank
    assert schmidt_number(Answer(THREE.problem), fidelity + 1e-6) == min(rank + 1, 3)


@pytest.mark.parametrize(
    ("rounds", "overall", "place"),
    [
        (["demonstrated"] * 2, "demonstrated", "round 2; 2 of 2"),
        (["undecided", "demonstrated"], "undecided", "round 1; 1 of 2"),
        (["demonstrated", "not demonstrated", "undecided"], "not demonstrated", "round 2; 1 of 3"),
    ],
)
def test_feedback_is_as_good_as_its_weakest_round(rounds, overall, place):
    finding = of_all_rounds([Finding(outcome=each, text="") for each in rounds])
    assert finding.outcome == overall
    assert place in finding.text
    assert f"round {finding.round};" in place


@pytest.mark.parametrize(
    ("excess", "outcome", "rank"),
    [(0.005, "undecided", 1), (-0.005, "undecided", 1), (0.08, "demonstrated", 2)],
)
def test_only_the_low_end_of_the_fidelity_certifies_entanglement(excess, outcome, rank):
    coherent, dephased, bound = IRIS.none(), IRIS.dephased_component(), max(IRIS.problem.beta) ** 2
    # Dephasing leaves the whole step, so the fidelity alone decides.
    share = (bound + excess - dephased.fidelity()) / (coherent.fidelity() - dephased.fidelity())
    mixed = replace(coherent, density=share * coherent.density + (1 - share) * dephased.density)
    run = mean_run(mixed, 1000)
    assert run.state.fidelity.estimate.value == pytest.approx(bound + excess, abs=0.003)
    assert 0.008 < run.state.fidelity.margin < 0.07
    assert (run.finding.outcome, run.schmidt_number) == (outcome, rank)
    assert ("more shots may not help" in run.finding.text) == (excess < 0)
