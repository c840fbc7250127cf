"""--shots auto, and the chances that an estimate gives."""

import pytest
from scipy.stats import binom

import qaop_qasm
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.planning.shots import LADDER, cheapest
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
    assert bought.robust
    assert bought.cost.dollars <= 6
    assert bought.allocation.main > bought.allocation.other
    assert demonstrated(garnet, bought.allocation, 60, errors=2) >= binom.ppf(1e-4, 60, 0.9)
    halved = ShotAllocation(*(shots / 2 for shots in bought.allocation[:2]))
    assert modelled.pessimistic.chances(halved).settled < 0.9


def test_the_stated_chance_is_how_often_it_happens(garnet):
    chance = garnet.modelled().expected().chances(ShotAllocation(45, 45)).demonstrated
    assert 0.3 < chance < 0.8
    least, most = binom.interval(0.9999, 100, chance)
    assert least <= demonstrated(garnet, 45, 100) <= most


def test_auto_keeps_to_a_services_least_shots():
    bought = cheapest(Rehearsal(example("iris"), "braket:fake_forte").modelled())
    assert bought.allocation.other == 100 > LADDER[0]
    assert bought.cost.dollars <= 250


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


def test_a_round_of_feedback_buys_what_was_estimated_whatever_beta_is_measured(desk, folder):
    asked = {"standardize": True, "iterations": 3, "feedback": True, "shots": "auto", "seed": 1}
    estimate = qaop_qasm.estimate("example:iris", desk, **asked)
    run = qaop_qasm.run("example:iris", desk, folder, confirm=True, wait=True, **asked)
    billed = [row.billed.dollars for row in run.status().asked]
    assert billed == pytest.approx([row.cost.dollars for row in estimate.targets])


def test_dear_fixed_shots_are_shown_the_auto_price_and_what_a_cap_buys(braket, folder):
    done = succeeded("estimate", *IRIS, "--target", braket.target)
    assert "--shots auto would settle the finding" in done.stdout
    assert "the chance of demonstrated is over 99%" in done.stdout
    words = ("run", *IRIS, "--target", braket.target, "--max-cost", 10, "--yes", "-o", folder)
    shots = refused(*words).split("The cap buys --shots ")[1].split(",")[0]
    assert braket.jobs == []
    assert 7 < json_of(*words, "--shots", shots, "--wait")["targets"][0]["billed"]["dollars"] <= 10


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("-k", 1), "no finding to settle"),
        (("--counts-only",), "--counts-only"),
        (("--module", "qft"), "only the whole iteration"),
    ],
)
def test_auto_needs_a_finding(words, cause):
    assert cause in refused("estimate", *IRIS, *words, "--target", "aer", "--shots", "auto")
