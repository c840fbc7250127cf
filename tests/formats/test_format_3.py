"""What format 3 stored must open, whole, in every later release. Never regenerate the samples.

All were made from ``data.csv``, which is synthetic. Every count in them is simulated, the imported
ones by Aer with bit 0 on the left, and the queued job was sent to the stand-in for Braket.
"""

import pytest

import qaop_qasm
from qaop_qasm._targets.registry import open_target
from tests.support.braket_service import BraketService
from tests.support.runs import json_of
from tests.support.samples import Samples

SAMPLES = Samples(3)
PROBLEM = ("data.csv", "--label", "y", "--lambda2", 0.3)
GARNET = "braket:fake_garnet"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    SAMPLES.enter_copy(tmp_path, monkeypatch)


def test_small_instances_in_flat_text_verify():
    assert SAMPLES.stored("emit-small/manifest.json")["format"] == 3
    assert {file["status"] for file in json_of("verify", "emit-small")["files"]} == {"passed"}
    assert SAMPLES.unchanged("emit-small")


def test_several_modules_keep_their_figures_and_are_found_finished():
    names = ["qram", "uncompute", "projector_phase"]
    words = (*PROBLEM, "--small", "--target", GARNET, "--shots", 200, "-o", "run-modules")
    assert json_of("run", *words, *(f"--module={name}" for name in names))["finished"]
    comparison = qaop_qasm.compare("run-modules")
    results = [comparison[f"{name} on {GARNET}"] for name in names]
    fidelities = [result.state_fidelity.value for result in results]
    assert fidelities == pytest.approx([0.8362, 0.7133, 0.9230], abs=1e-4)
    assert results[0].success.value == 0.885
    assert SAMPLES.unchanged("run-modules")


def test_placements_keep_their_selection_and_their_figures():
    result = qaop_qasm.compare("run-placements")[GARNET]
    assert [(each.qubits, each.kept) for each in result.placements] == [
        ((1, 2, 3, 4, 8), False),
        ((6, 7, 10, 11, 15), True),
    ]
    figures = result.step.value, result.state_fidelity.value
    assert figures == pytest.approx((1.0275, 0.9093), abs=1e-4)
    assert result.finding.outcome == "demonstrated"
    assert SAMPLES.unchanged("run-placements")


def test_imported_counts_keep_their_bit_order_and_are_not_counted_again():
    (original,) = (SAMPLES.folder / "run-imported").glob("targets/*/raw/*/*counts.json")
    run = qaop_qasm.Run("run-imported")
    run.import_counts(original)
    result = run.compare()["imported:lab"]
    assert (result.kind, result.finding.outcome) == ("imported", "demonstrated")
    assert (result.shots_per_circuit, result.step.value) == (300, pytest.approx(0.9569, abs=1e-4))
    assert SAMPLES.unchanged("run-imported")


def test_a_queued_job_of_several_modules_is_fetched_and_not_sent_again(monkeypatch):
    folder = "run-queued/targets/braket-garnet"
    (job,) = SAMPLES.stored(f"{folder}/jobs.json")["jobs"]
    circuits = SAMPLES.stored(f"{folder}/target.json")["circuits"]
    texts = [(SAMPLES.folder / folder / f"circuits/{c['id']}.qasm").read_text() for c in circuits]
    with BraketService() as service:
        for name, value in service.env.items():
            monkeypatch.setenv(name, value)
        open_target("braket:garnet").submit(texts, job["shots"], job["token"])
        service.jobs[0].id = job["id"]  # The stand-in needs a task of that id.
        words = (*PROBLEM, "--small", "--module", "projector_phase", "--module", "iteration")
        words += ("--target", "braket:garnet", "--shots", 200, "--yes", "--wait")
        device = json_of("run", *words, "-o", "run-queued")["targets"][0]
        assert len(service.jobs) == 1
    assert (device["state"], device["shots_fetched"]) == ("done", 5000)
    assert qaop_qasm.compare("run-queued")["iteration on braket:garnet"].state_fidelity.low > 0.9


def test_a_sweep_keeps_its_repeats_when_it_gains_one():
    words = (*PROBLEM, "--target", "aer", "--shots", 200, "--workers", 1, "-o", "sweep")
    rows = json_of("sweep", *words, "--repeats", 3)["rows"]
    assert [row["state"] for row in rows] == ["done"] * 3
    for row, before in zip(rows, SAMPLES.stored("sweep/sweep.json")["rows"], strict=False):
        assert row["step"] == pytest.approx(before["step"])
        assert SAMPLES.unchanged(f"sweep/{row['folder']}")
