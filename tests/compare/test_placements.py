"""The headline of several placements: which are kept, and on which shots it rests."""

from dataclasses import replace

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._compare.build import compare_loaded
from qaop_qasm._run.data.placements import SplitShots
from qaop_qasm._targets.registry import open_target
from tests.support.devices import answer, covers, device_holding
from tests.support.faults import Faults
from tests.support.placements import headline_of, side_by_side, stored_run, worsened
from tests.support.rehearsals import example
from tests.support.runs import read_run, succeeded

KINGSTON = "ibm:fake_kingston"
IRIS = {"standardize": True, "seed": 1}


def noisy(white_noise):
    return device_holding(example("iris"), answer(example("iris")), white_noise=white_noise)


def placed(devices, shots, seed):
    """They share their drawn bases, of which Iris has none."""
    results = [each.result(shots, 100 * seed + i) for i, each in enumerate(devices)]
    return side_by_side(results, seed)


def compared(placements, seed=0):
    run = stored_run(example("iris"), placements, seed)
    return compare_loaded({run.folder: [run]}).results[0]


def test_the_best_are_kept_and_every_placement_is_reported():
    made = Faults(example("iris"))
    devices = [made.none(assignment_errors=(e, e)) for e in (0.06, 0.01, 0.08, 0.05, 0.005, 0.04)]
    result = compared(placed(devices, 3000, 0))
    truths = [each.fidelity(as_read=True) for each in devices]
    assert [each.kept for each in result.placements] == [False, True, False, False, True, False]
    own = [each.state_fidelity.value for each in result.placements]
    assert own == pytest.approx(truths, abs=0.025)
    assert result.state_fidelity.value == pytest.approx((own[1] + own[4]) / 2, abs=0.001)
    assert covers(result.across_placements.state_fidelity, np.mean(truths))
    assert result.across_placements.consistent is False
    assert (result.shots, result.shots_per_circuit) == (14 * 3000, 3000)
    assert not [note for note in result.notes if "ordered" in note or "Only" in note]


def test_selecting_among_equals_does_not_flatter_the_headline():
    """Measured on the shots that selected it, the best of three would be 0.85 σ too high."""
    device = noisy(0.4)
    runs = (headline_of(device.problem, placed([device] * 3, 90, s), s) for s in range(60))
    errors = [run.state.fidelity.estimate.value - device.fidelity() for run in runs]
    assert abs(np.mean(errors)) < 0.4 * np.std(errors)


def test_a_placement_that_makes_no_step_is_not_kept_for_its_fidelity():
    made = Faults(example("iris"))
    result = compared(
        placed([made.no_rotation(), made.none(assignment_errors=(0.03, 0.03))], 6000, 0)
    )
    idle, working = result.placements
    assert idle.state_fidelity.low > working.state_fidelity.high
    assert (idle.kept, working.kept, result.finding.outcome) == (False, True, "demonstrated")


def test_a_shot_is_held_out_for_all_placements_or_for_none():
    """So placements that always read alike have the same selection counts."""
    (alone,) = side_by_side([noisy(0.3).result(900, 0)], 0)
    shots = SplitShots([alone.circuits] * 2, 1 / 3, seed=4)
    assert shots.selection(0) == shots.selection(1)
    for whole, *shares in zip(alone.circuits, shots.selection(0), shots.held_out(0), strict=True):
        assert {k: sum(s.counts.get(k, 0) for s in shares) for k in whole.counts} == whole.counts
        assert 240 < sum(shares[0].counts.values()) < 360
    assert SplitShots([alone.circuits], 1 / 3, seed=5).selection(0) != shots.selection(0)


def test_placements_that_always_read_alike_count_as_one():
    independent = placed([noisy(0.3)] * 6, 1000, 0)
    first = independent[0]
    alike = [replace(each, circuits=first.circuits) for each in independent]
    apart, together = compared(independent), compared(alike)

    def margin(estimate):
        return estimate.high - estimate.low

    assert not [note for note in apart.notes if "correlated" in note]
    assert [note for note in together.notes if "divided by 2.0" in note]
    assert margin(together.state_fidelity) == pytest.approx(
        2**0.5 * margin(apart.state_fidelity), rel=0.05
    )


def test_bad_qubits_that_the_calibration_likes_are_passed_over(tmp_path, monkeypatch):
    reported = open_target(KINGSTON)
    (liked,) = (
        qaop_qasm.estimate("example:iris", target=KINGSTON, placements=2, **IRIS)
        .targets[0]
        .placements[:1]
    )
    stale = worsened(reported, set(liked), by=20)._simulator
    monkeypatch.setattr(type(reported), "sample", lambda _, *arguments: stale.sample(*arguments))
    run = qaop_qasm.run(
        "example:iris", target=KINGSTON, placements=3, folder=tmp_path / "run", **IRIS
    )
    result = run.compare()[KINGSTON]
    first, *others = result.placements
    assert first.qubits == liked
    assert first.predicted_fidelity > max(each.predicted_fidelity for each in others)
    assert (first.kept, first.state_fidelity.high < 0.8) == (False, True)
    assert result.state_fidelity.low > 0.9

    shown = succeeded("compare", run.folder, "--details", "--html", tmp_path / "page.html").stdout
    assert "best of 3 placements" in shown
    page = (tmp_path / "page.html").read_text()
    assert "no crosstalk" in page
    for number, each in enumerate(result.placements, 1):
        assert f">{number}: {each.state_fidelity.value:.2f}<" in page


def test_placements_with_different_checks_are_added_on_common_bits(tmp_path):
    options = {"placements": 7, "checked_readout": True, "shots": 2000, **IRIS}
    run = qaop_qasm.run("example:iris", target=KINGSTON, folder=tmp_path / "run", **options)
    result, stored = run.compare()[KINGSTON], read_run(run.folder).results
    kept = [(own, each) for own, each in zip(result.placements, stored, strict=False) if own.kept]
    assert len({str((each.bits, each.checked)) for _, each in kept}) > 1
    fidelities = [own.state_fidelity.value for own, _ in kept]
    assert result.state_fidelity.value == pytest.approx(np.mean(fidelities), abs=0.002)
    rejected = [1 - each.counts.passing_shots / each.counts.shots for _, each in kept]
    assert result.rejected_by_checks.value == pytest.approx(np.mean(rejected), abs=0.003)
    predicted = np.mean([own.predicted_fidelity for own, _ in kept])
    assert 1 - result.error_budget.noise_model.value == pytest.approx(predicted, abs=0.002)
    assert result.mitigated.state_fidelity.value > result.state_fidelity.value


def test_each_of_several_modules_has_its_own_placements(tmp_path):
    options = {"module": ["qft", "controlled_ry"], "small": True, "placements": 2, "shots": 600}
    target = "braket:fake_garnet"
    run = qaop_qasm.run("example:iris", target=target, folder=tmp_path / "run", **options, **IRIS)
    results = [each for each in run.compare().results if not each.twin_of]
    assert [len(each.placements) for each in results] == [2, 2]
    for result in results:
        (kept,) = (each for each in result.placements if each.kept)
        assert result.state_fidelity == kept.state_fidelity
        assert kept.state_fidelity.value == pytest.approx(kept.predicted_fidelity, abs=0.06)
