"""--shots auto, --precision and --shots budget, and the chances that an estimate gives."""

import json

import pytest
from scipy.stats import binom

import qaop_qasm
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.folder.ledger import Caps
from qaop_qasm._run.planning.shots import (
    GAIN_PER_DOUBLING,
    LADDER,
    cheapest,
    for_precision,
    within_budget,
)
from tests.support.rehearsals import Rehearsal, example
from tests.support.runs import json_of, refused, succeeded

IRIS = ("example:iris", "--standardize")


@pytest.fixture(scope="module")
def garnet():
    return Rehearsal(example("iris"), "braket:fake_garnet")


def demonstrated(rehearsal, shots, repeats, errors=1):
    runs = (rehearsal.evidence(shots, seed, errors=errors) for seed in range(repeats))
    return sum(run.finding.outcome == "demonstrated" for run in runs)


def test_auto_settles_the_finding_at_twice_the_errors_and_half_of_it_would_not(garnet):
    modelled = garnet.modelled()
    bought = cheapest(modelled)
    assert not bought.stopped
    assert bought.cost.dollars <= 2.5
    assert demonstrated(garnet, bought.allocation, 30, errors=2) >= binom.ppf(1e-4, 30, 0.9)
    halved = ShotAllocation(*(shots and shots / 2 for shots in bought.allocation[:3]))
    assert modelled.pessimistic.chances(halved).settled < 0.9


def test_the_stated_chance_is_how_often_it_happens(garnet):
    chance = garnet.modelled().expected().chances(ShotAllocation(45, 45)).demonstrated
    assert 0.3 < chance < 0.8
    least, most = binom.interval(0.9999, 60, chance)
    assert least <= demonstrated(garnet, 45, 60) <= most


def test_auto_keeps_to_a_services_least_shots():
    bought = cheapest(Rehearsal(example("iris"), "braket:fake_forte").modelled())
    assert bought.allocation.other == 100 > LADDER[0]
    assert bought.cost.dollars <= 130


def test_auto_stops_where_more_shots_would_hardly_raise_the_chance(monkeypatch):
    modelled = Rehearsal(example("wine"), "braket:fake_garnet").modelled(1)
    bought = cheapest(modelled)
    assert bought.stopped
    assert modelled.expected().chances(bought.allocation).demonstrated > 0.9
    monkeypatch.setattr("qaop_qasm._run.planning.shots.GAIN_PER_DOUBLING", GAIN_PER_DOUBLING / 1e4)
    assert cheapest(modelled).price > 5 * bought.price


def test_precision_buys_that_interval_and_fewer_shots_would_not(garnet):
    modelled = garnet.modelled()
    bought, expected = for_precision(modelled, 0.05), modelled.expected()
    run = garnet.evidence(bought.allocation, 0, expected=True)
    assert run.step.net.high - run.step.net.value == pytest.approx(0.05, rel=0.03)
    assert run.state.fidelity.margin == pytest.approx(
        expected.fidelity_margin(bought.allocation), rel=0.1
    )
    assert run.finding.outcome == "demonstrated"
    other = bought.allocation.other
    left = 0.92 * bought.shots - 13 * other
    splits = (
        ShotAllocation(left * share / 10, other, left * (1 - share / 10)) for share in range(1, 10)
    )
    assert min(map(expected.step_margin, splits)) > 0.05


def test_a_budget_is_spent_and_beats_equal_shots_at_its_price(garnet):
    modelled = garnet.modelled()
    bought, expected = within_budget(modelled, Caps(dollars=20)), modelled.expected()
    assert 19.5 < bought.cost.dollars <= 20
    equal = ShotAllocation(*[bought.shots / 15] * 2)
    assert expected.step_margin(bought.allocation) < 0.65 * expected.step_margin(equal)
    with pytest.raises(qaop_qasm.QaopError, match="does not buy even the fewest"):
        within_budget(modelled, Caps(dollars=0.5))


def test_rounds_and_targets_share_a_budget_and_a_higher_cap_buys_no_more(remote, folder):
    targets = [remote, type(remote)("fake:two", rate=0.02)]
    asked = {"standardize": True, "iterations": 2, "feedback": True, "shots": "budget", "seed": 1}
    estimate = qaop_qasm.estimate("example:iris", targets, max_cost=200, **asked)
    assert [row.cost.dollars for row in estimate.targets] == pytest.approx(
        [200 / 4.4] * 4, rel=0.05
    )
    remote.hold = True
    qaop_qasm.run("example:iris", targets, folder, confirm=True, max_cost=200, **asked)
    remote.hold = False
    run = qaop_qasm.run(
        "example:iris", targets, folder, confirm=True, wait=True, max_cost=900, **asked
    )
    billed = sum(row.billed.dollars for row in run.status().asked)
    assert billed == pytest.approx(estimate.total.dollars)
    assert json.loads((folder / "feedback.json").read_text())["format"] == 3


def test_a_precision_is_part_of_the_run(folder):
    words = ("run", *IRIS, "--target", "aer", "--seed", 1, "-o", folder)
    succeeded(*words, "--precision", 0.1)
    step = json_of("compare", folder)["results"][0]["step"]
    assert step["high"] - step["value"] == pytest.approx(0.1, rel=0.2)
    assert "differs in its --precision" in refused(*words, "--precision", 0.2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--precision", 0.1, "--shots", 10), "either --precision or --shots"),
        (("--precision", 0), "must be above 0"),
        (("--precision", 1e-6), "would take over 10,000,000 shots"),
        (("--precision", 0.1, "--lambda2", 0), "no step to measure"),
        (("--shots", "budget"), "Add --max-cost"),
    ],
)
def test_shots_that_cannot_be_planned_are_refused(words, cause):
    assert cause in refused("estimate", *IRIS, *words, "--target", "aer")


def test_a_run_sends_and_pays_what_auto_estimated(braket, folder):
    asked = (*IRIS, "--target", braket.target, "--shots", "auto", "--seed", 1)
    estimate = json_of("estimate", *asked)
    billed = json_of("run", *asked, "--yes", "--wait", "-o", folder)["targets"][0]["billed"]
    (row,) = estimate["targets"]
    assert row["shots"] == sum(job.shots * len(job.programs) for job in braket.jobs)
    assert billed["dollars"] == pytest.approx(estimate["total"]["dollars"])
    assert (row["circuits"], row["auto"]) == (15, None)
    result = json_of("compare", folder)["results"][0]
    assert result["step"]
    assert result["error_multiple"]
    assert result["mitigated"] is None


def test_a_round_of_feedback_buys_what_was_estimated_whatever_beta_is_measured(remote, folder):
    asked = {"standardize": True, "iterations": 3, "feedback": True, "shots": "auto", "seed": 1}
    estimate = qaop_qasm.estimate("example:iris", remote, **asked)
    run = qaop_qasm.run("example:iris", remote, folder, confirm=True, wait=True, **asked)
    billed = [row.billed.dollars for row in run.status().asked]
    assert billed == pytest.approx([row.cost.dollars for row in estimate.targets])


def test_dear_fixed_shots_are_shown_the_auto_price_and_what_a_cap_buys(braket, folder):
    done = succeeded("estimate", *IRIS, "--target", braket.target)
    assert "--shots auto would settle the finding" in done.stdout
    assert "the chance of demonstrating the iteration is over 99%" in done.stdout
    words = ("run", *IRIS, "--target", braket.target, "--max-cost", 10, "--yes", "-o", folder)
    shots = refused(*words).split("The cap buys --shots ")[1].split(",")[0]
    assert braket.jobs == []
    assert 7 < json_of(*words, "--shots", shots, "--wait")["targets"][0]["billed"]["dollars"] <= 10


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("-k", 1), "no finding to settle"),
        (("--counts-only",), "--counts-only"),
        (("--module", "qft"), "works only for the whole iteration"),
    ],
)
def test_auto_needs_a_finding(words, cause):
    assert cause in refused("estimate", *IRIS, *words, "--target", "aer", "--shots", "auto")
