"""Runs of several days as one estimate and one finding."""

import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._compare.build import compare_loaded
from qaop_qasm._compare.comparison import Finding
from qaop_qasm._compare.pooling import Replicate, pool_runs
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.folder.records import Command
from qaop_qasm.protocol import TargetOptions
from tests.support.devices import covers
from tests.support.faults import Faults
from tests.support.placements import stored_run
from tests.support.rehearsals import example
from tests.support.runs import IRIS, json_of, succeeded


@cache
def device(assignment_error=0.0, *, rotates=True):
    made = Faults(example("iris"))
    return (made.none if rotates else made.no_rotation)(assignment_errors=(assignment_error,) * 2)


def day(number, on=None, shots=3000, **changes):
    result = (on or device()).result(shots, number, expected=True, **changes)
    return replace(stored_run(example("iris"), [result], number), created=f"day {number}")


def pooled(*runs):
    comparison = compare_loaded({run.folder: [run] for run in runs}, pool=True)
    (only,) = comparison.pooled
    return only, comparison.results


def test_days_that_differ_widen_the_interval_and_are_not_consistent():
    devices = [device(error) for error in (0.0, 0.01, 0.03)]
    differing, _ = pooled(*(day(number, on) for number, on in enumerate(devices)))
    truths = [each.fidelity(as_read=True) for each in devices]
    assert (differing.runs, differing.consistent) == (3, False)
    assert differing.state_fidelity.value == pytest.approx(np.mean(truths), abs=0.003)
    assert differing.state_fidelity_spread == pytest.approx(np.std(truths, ddof=1), rel=0.05)
    assert all(covers(differing.state_fidelity, truth) for truth in truths)
    assert differing.finding.outcome == "demonstrated"

    alike, (one, *_) = pooled(*(day(number, devices[1]) for number in range(4)))
    assert alike.consistent
    assert alike.step.high - alike.step.low == pytest.approx((one.step.high - one.step.low) / 2)


def test_undecided_runs_can_be_demonstrated_together_and_idle_ones_cannot():
    together, results = pooled(*(day(number, device(0.06), shots=40) for number in range(6)))
    assert {each.finding.outcome for each in results} == {"undecided"}
    assert together.finding.outcome == "demonstrated"
    idle, results = pooled(
        *(day(number, device(0.1, rotates=False), shots=24) for number in range(4))
    )
    assert {each.finding.outcome for each in results} == {"undecided"}
    assert idle.finding.outcome == "not demonstrated"


@pytest.mark.parametrize(
    ("failing", "outcome"), [(1, "demonstrated"), (2, "undecided"), (3, "not demonstrated")]
)
def test_good_means_do_not_outvote_runs_that_fail_another_check(failing, outcome):
    runs = [day(number) for number in range(4)]
    results = list(pooled(*runs)[1])
    failed = {"finding": Finding(outcome="not demonstrated", text="")}
    results[:failing] = (each.model_copy(update=failed) for each in results[:failing])
    (together,) = pool_runs(
        [Replicate(each, run, *run.results) for each, run in zip(results, runs, strict=True)]
    )
    assert (together.step.low > 0.5, together.finding.outcome) == (True, outcome)


@pytest.mark.parametrize(("first", "outcome"), [(0.9, "demonstrated"), (0.55, "undecided")])
def test_every_round_of_feedback_must_make_its_step(first, outcome):
    runs, replicates = [day(number) for number in range(3)], []
    for result, run in zip(pooled(*runs)[1], runs, strict=True):
        (last,) = result.steps
        earlier = last.model_copy(update={"iteration": 0, "step": Interval.around(first, 0.2)})
        result = result.model_copy(update={"steps": (earlier, last)})
        replicates.append(Replicate(result, run, *run.results))
    assert pool_runs(replicates)[0].finding.outcome == outcome


@pytest.mark.parametrize(
    ("shared", "changes"),
    [("a job", {"jobs": ("one",)}), ("an imported file", {"imported": {"5e": "counts.json"}})],
)
def test_of_runs_that_are_not_independent_the_earliest_counts(shared, changes):
    together, _ = pooled(day(2, **changes), day(1, device(0.03), **changes), day(3))
    assert together.folders == ("run-1", "run-3")
    assert f"run-2 is left out: it shares {shared} with run-1" in together.notes[0]


def test_runs_of_different_forms_are_refused():
    with pytest.raises(qaop_qasm.QaopError, match="differ in their --form"):
        pooled(day(1), replace(day(2), options=CircuitOptions(form="table")))


def commanded(run, **changes):
    plain = {"program": "iteration", "problem": "", "circuit_options": run.options, "text": None}
    plain |= {"targets": ("known",), "target_options": TargetOptions(), "shots": 3000}
    return replace(
        run, command=Command(**plain | {"counts_only": False, "feedback": False} | changes)
    )


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"checked_readout": True}, "--checked-readout"),
        ({"placements": 3}, "--placements"),
        ({"qubits": (1, 2, 3, 4, 5)}, "--qubits"),
        ({"counts_only": True}, "--counts-only"),
        ({"target_options": TargetOptions(twirling=True)}, "device options"),
    ],
)
def test_runs_that_expect_other_figures_are_refused(changes, name):
    first, second = (day(number, kind="hardware") for number in (1, 2))
    with pytest.raises(qaop_qasm.QaopError, match=f"differ in their {name}"):
        pooled(commanded(first), commanded(second, **changes))


def test_other_shots_are_pooled_and_other_circuit_options_are_not():
    first, second = (day(number, kind="hardware") for number in (1, 2))
    assert pooled(commanded(first), commanded(second, shots="auto"))[0].runs == 2
    with pytest.raises(qaop_qasm.QaopError, match="differ in their --approximate"):
        pooled(first, replace(second, options=CircuitOptions(approximate=True)))


def test_the_command_counts_a_copied_folder_once(tmp_path):
    folders = [tmp_path / name for name in ("monday", "tuesday", "tuesday-copy")]
    for seed, folder in enumerate(folders[:2]):
        succeeded("run", *IRIS, "--target", "aer", "--shots", 300, "--seed", seed, "-o", folder)
    shutil.copytree(*folders[1:])
    assert json_of("compare", *folders)["pooled"] is None
    (printed,) = json_of("compare", *folders, "--pool")["pooled"]
    assert (printed["target"], printed["runs"], printed["consistent"]) == ("aer", 2, True)
    (own,) = qaop_qasm.compare(*folders, pool=True).pooled
    assert own.model_dump(mode="json") == printed

    page = tmp_path / "page.html"
    shown = succeeded("compare", *folders, "--pool", "--html", page).stdout
    for text in (shown, page.read_text()):
        assert f"{own.step:.2f}" in text
        assert "it shares a seed with" in text
