"""Prices, devices and folders that are not as they were, or not as they seem."""

import shutil

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.execution.follow import cancel_run, fetch_run
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.options import RunOptions, SpendOptions
from qaop_qasm._run.planning.programs import OwnProgram
from qaop_qasm._run.planning.request import make_request
from qaop_qasm.protocol import NotSubmittedError
from tests.support.runs import (
    IRIS,
    OUTCOME,
    InMemoryRemote,
    counts_of,
    json_of,
    raising,
    read_run,
    refused,
    send_a_duplicate,
    succeeded,
)


@pytest.fixture
def wide(tmp_path):
    path = tmp_path / "wide.qasm"
    path.write_text('OPENQASM 3.0; include "stdgates.inc"; qubit[27] q; x q;')
    return path


@pytest.mark.parametrize("model", ["ibm:fake_kingston", "braket:fake_forte"])
def test_a_model_refuses_a_wide_program_before_anything_is_compiled(wide, monkeypatch, model):
    monkeypatch.setattr(
        "qaop_qasm._run.planning.programs.compile_circuit", raising(AssertionError())
    )
    asked = (wide, "--target", "sparse", "--target", model)
    for command in (("estimate", *asked), ("run", *asked, "-o", wide.parent / "run")):
        assert "simulates at most 26. Use --target sparse" in refused(*command)


def test_no_calibration_is_bought_where_the_service_chooses_the_qubits(braket, program, folder):
    succeeded("run", program, "--target", braket.target, "--no-verbatim", "--yes", "-o", folder)
    assert [len(job.programs) for job in braket.jobs] == [1]


def test_a_cap_holds_against_the_longest_that_a_simulator_can_run(braket, start):
    with pytest.raises(QaopError, match=r"braket:sv1 bills by .* could cost \$27\.00"):
        start("braket:sv1", max_cost=26.99)
    assert braket.jobs == []
    braket.faults.add("job_fails")
    asked = []
    start("braket:sv1", max_cost=53, wait=True, confirm=lambda e: asked.append(e) or True)
    assert asked[0].total.dollars < 0.01
    assert "as much as $27.00" in asked[0].warnings[0]
    with pytest.raises(QaopError, match=r"could cost \$54\.00"):
        start("braket:sv1", resubmit=True)


def test_a_cap_that_ibm_could_not_hold_is_refused_before_any_target_is_sent(ibm, start, remote):
    with pytest.raises(QaopError, match=r"needs 3\.0 QPU s"):
        start(remote, ibm.target, max_cost=1, max_qpu_seconds=2.9)
    assert remote.jobs == ibm.jobs == []
    asked = []
    start(remote, ibm.target, max_cost=1, max_qpu_seconds=3, confirm=lambda e: not asked.append(e))
    assert [job.request["cost"] for job in ibm.jobs] == [3]
    assert "little room" in asked[0].warnings[0]


def test_a_device_that_is_down_is_priced_with_a_warning_but_holds_up_the_run(
    cloud, program, start, remote
):
    cloud.faults.add("offline")
    estimate = json_of("estimate", program, "--target", cloud.target, "--counts-only")
    assert estimate["total"]["dollars"] or estimate["total"]["qpu_seconds"]
    assert "is offline" in estimate["warnings"][0]
    with pytest.raises(QaopError, match="is offline"):
        start(remote, cloud.target)
    assert remote.jobs == cloud.jobs == []


def test_a_large_bill_comes_with_the_ways_to_lower_it(braket, program):
    asked = ("estimate", program, "--target", "braket:forte")
    assert "--shots lowers it, and so does --counts-only" in json_of(*asked)["warnings"][0]
    assert json_of(*asked, "--counts-only")["warnings"][0].endswith("--shots lowers it.")
    assert json_of(*asked, "--shots", 100)["warnings"] == []


def test_two_names_for_one_device_do_not_buy_it_twice(program):
    names = ("--target", "braket:garnet", "--target", "braket:Garnet")
    assert "given twice" in refused("estimate", program, *names)


def test_text_emitted_before_an_edge_died_is_not_paid_for(braket, tmp_path, folder):
    emitted, target = tmp_path / "emitted", ("--target", braket.target)
    succeeded("emit", *IRIS, "--module", "qft", *target, "-o", emitted)
    device = braket.devices["garnet"]
    device.dead_edges = device.edges
    assert "failed its calibration" in refused("run", emitted, *target, "--yes", "-o", folder)
    assert braket.jobs == []
    elsewhere = succeeded("estimate", emitted, "--target", "braket:fake_ibex")
    assert "The text emitted for braket:garnet is not used" in elsewhere.stderr


@pytest.mark.parametrize("ending", ["FAILED", "CANCELLED"])
def test_a_set_that_stopped_part_way_keeps_the_circuits_that_were_billed(
    braket, program, folder, ending
):
    braket.failing_programs, braket.set_ending = {2}, ending
    request = make_request(OwnProgram(program), [braket.target], RunOptions(shots=100))
    start_run(request, folder, confirm=True)
    assert fetch_run(folder).targets[0].state == "failed"
    counts = [circuit.counts for circuit in read_run(folder).results[0].circuits]
    assert counts == [{OUTCOME: 100}, {"000": 100}, None]


def test_a_lower_cap_binds_later_commands_though_its_own_sent_nothing(start, remote):
    remote.hold = True
    start(remote, max_cost=10)
    start(remote, max_cost=1.5)
    remote.jobs[0].state = "failed"
    with pytest.raises(QaopError, match=r"--max-cost is 1\.5"):
        start(remote, resubmit=True)


def test_jobs_sent_before_a_refusal_are_still_waited_for(start, folder):
    remote = InMemoryRemote(most_shots=60)
    remote.after_create = lambda: setattr(
        remote, "before_create", raising(NotSubmittedError("Full."))
    )
    assert start(remote, wait=True).targets[0].error == "Full."
    assert counts_of(folder) == {OUTCOME: 60}


def test_a_copy_of_the_folder_takes_up_the_other_ones_resubmission(
    start, remote, program, folder, tmp_path
):
    start(remote)
    remote.jobs[0].state, copy = "failed", shutil.copytree(folder, tmp_path / "copy")
    start(remote, resubmit=True)
    request = make_request(OwnProgram(program), [remote], RunOptions(shots=100, counts_only=True))
    start_run(request, copy, confirm=True, spending=SpendOptions(resubmit=True))
    assert fetch_run(copy, targets=[remote]).finished
    assert (len(remote.jobs), counts_of(copy)) == (2, {OUTCOME: 100})


def test_cancel_reaches_a_job_that_another_copy_sent(start, remote, folder, tmp_path):
    remote.hold, remote.before_create = True, raising(NotSubmittedError("Busy."))
    start(remote)
    remote.before_create, copy = lambda: None, shutil.copytree(folder, tmp_path / "copy")
    start(remote)
    cancel_run(copy, [remote])
    assert [job.state for job in remote.jobs] == ["cancelled"]


def test_a_moved_folder_with_other_line_ends_is_fetched(start, remote, folder, tmp_path):
    start(remote)
    moved = folder.rename(tmp_path / "moved")
    for path in moved.rglob("*.qasm"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert fetch_run(moved, targets=[remote]).finished


def test_a_saved_result_is_decoded_after_the_service_has_lost_it(
    start, remote, folder, monkeypatch
):
    start(remote)
    with monkeypatch.context() as patch:
        patch.setattr(remote, "decode", lambda *_: [])
        assert "0 results for 1 circuits" in fetch_run(folder, targets=[remote]).targets[0].error
    monkeypatch.setattr(remote, "download", None)
    assert fetch_run(folder, targets=[remote]).finished
    assert counts_of(folder) == {OUTCOME: 100}


def test_a_cancelled_duplicate_is_not_bought_again(start, remote, folder, monkeypatch):
    send_a_duplicate(start, remote, monkeypatch)
    remote.jobs[1].state = "cancelled"
    assert start(remote, resubmit=True).finished
    assert (len(remote.jobs), counts_of(folder)) == (2, {OUTCOME: 100})
