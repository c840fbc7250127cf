"""Interruptions at every step, and other processes, through the library."""

import shutil
from itertools import count
from pathlib import Path

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.execution.follow import cancel_run, fetch_run, run_status
from qaop_qasm._run.folder.reading import read_runs
from qaop_qasm._run.options import WaitOptions
from qaop_qasm.protocol import NotSubmittedError, TemporaryError
from tests.support.runs import OUTCOME, Desk, counts_of, fail_writes, raising


@pytest.mark.usefixtures("no_forecast", "compiled_once")
@pytest.mark.parametrize("rounds", [None, 2])
def test_a_stop_at_any_write_costs_no_second_job_and_no_result(start, folder, monkeypatch, rounds):
    for last in count():
        desk, writes = Desk(most_shots=100 if rounds else 50), count()

        def stop(path, content):
            # The files that come before a run's head all fare alike, so one stands for them.
            is_alike = path.endswith((".qasm", ".npz", "problem.json", "target.json"))
            if not is_alike and next(writes) == last:  # noqa: B023
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            fail_writes(patch, stop)
            try:
                start(desk, rounds=rounds, wait=True)
                break
            except KeyboardInterrupt:
                pass
        assert start(desk, rounds=rounds, wait=True).finished
        fetched = [run.results[0].circuits[0].counts for run in read_runs(folder)]
        assert sum(sum(counts.values()) for counts in fetched) == 100 * (rounds or 1)
        assert len(desk.jobs) == 2
        shutil.rmtree(folder)
    assert last > 15


@pytest.mark.parametrize("name", ["counts.qasm", "run.json", "jobs.json", "1.json"])
def test_resuming_clears_the_draft_that_a_kill_left(start, desk, folder, monkeypatch, name):
    def kill(path, content):
        if path.endswith(name):
            patch.setattr(Path, "unlink", lambda *_, **__: None)  # A killed process tidies nothing.
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_writes(patch, kill)
        start(desk, wait=True)
    assert len(list(folder.rglob("*.tmp"))) == 1
    (own := folder / ".notes.0123abcd.tmp").write_text("The user's own.")
    assert start(desk, wait=True).finished
    assert list(folder.rglob("*.tmp")) == [own]


def test_a_run_made_while_the_user_was_thinking_is_not_made_again(start, desk):
    def think(_):
        return start(desk) is not None

    assert start(desk, confirm=think, wait=True).finished
    assert len(desk.jobs) == 1


def test_a_job_resubmitted_while_the_user_was_thinking_is_not_sent_again(start, desk):
    start(desk)
    desk.jobs[0].state = "failed"
    start(desk, resubmit=True, confirm=lambda _: start(desk, resubmit=True) is not None)
    assert len(desk.jobs) == 2


def test_jobs_cancelled_while_the_user_was_thinking_stay_unsent(start, desk, folder):
    desk.before_create = raising(NotSubmittedError("Busy."))
    assert start(desk).targets[0].detail == "Busy."
    desk.before_create = lambda: None
    status = start(desk, confirm=lambda _: cancel_run(folder, [desk]) is not None)
    assert (status.targets[0].state, desk.jobs) == ("cancelled", [])


def test_a_folder_restored_from_before_the_request_finds_its_job(start, desk, folder, tmp_path):
    desk.before_create = raising(NotSubmittedError("Busy."))
    start(desk)
    shutil.copytree(folder, tmp_path / "backup")
    desk.before_create = lambda: None
    start(desk)
    shutil.rmtree(folder)
    (tmp_path / "backup").rename(folder)
    assert start(desk, wait=True).finished
    assert len(desk.jobs) == 1


def test_after_one_doubtful_request_the_others_are_held_back(start):
    desk, requests = Desk(most_shots=25), []
    desk.before_create = lambda: requests.append(1) or 1 / 0
    assert start(desk, wait=True).targets[0].state == "unknown"
    assert len(requests) == 1


def test_a_service_that_deduplicates_is_sent_the_same_token(start, desk, folder, monkeypatch):
    desk.deduplicates, desk.after_create = True, raising(KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        start(desk, max_cost=1)
    desk.after_create, find, misses = lambda: None, desk.find, [None, None]
    monkeypatch.setattr(desk, "find", lambda *asked: misses.pop() if misses else find(*asked))
    assert start(desk, wait=True).finished
    assert (len(desk.jobs), counts_of(folder)) == (1, {OUTCOME: 100})


def test_a_job_that_turns_up_after_resubmission_is_kept(start, desk, folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(desk, "find", lambda *_: None)
        patch.setattr(desk, "after_create", raising(QaopError("No reply.")))
        start(desk)
        patch.setattr(desk, "after_create", lambda: None)
        assert start(desk, resubmit=True, wait=True).finished
    fetch_run(folder, targets=[desk])
    assert counts_of(folder) == {OUTCOME: 200}


def test_a_refused_resubmission_is_not_left_for_a_later_command_to_send(start, desk):
    start(desk)
    desk.jobs[0].state, desk.before_create = "failed", raising(NotSubmittedError("Busy."))
    assert start(desk, resubmit=True).targets[0].error == "Busy."
    desk.before_create = lambda: None
    assert start(desk).targets[0].state == "failed"
    assert len(desk.jobs) == 1


def test_waiting_outlasts_a_passing_fault_but_not_a_lasting_one(start, desk, folder):
    start(desk)
    desk.before_status = raising(TemporaryError("Throttled."))
    assert fetch_run(folder, WaitOptions(wait=True), [desk]).targets[0].error == "Throttled."
    tries = count()
    desk.before_status = lambda: next(tries) < 3 and raising(TemporaryError("Throttled."))()
    status = fetch_run(folder, WaitOptions(wait=True), [desk])
    assert status.finished
    assert status.targets[0].error is None


def test_a_backends_own_exception_is_never_quoted(start, desk, folder):
    start(desk)
    desk.before_status = raising(RuntimeError("Bearer hunter2"))
    error = run_status(folder, [desk]).targets[0].error
    assert error == "desk:one raised an unexpected RuntimeError."


def test_a_program_edited_in_the_folder_is_not_sent(start, desk, folder):
    desk.before_create = raising(NotSubmittedError("Busy."))
    start(desk)
    desk.before_create = lambda: None
    (folder / "targets/desk-one/circuits/counts.qasm").write_text("OPENQASM 3.0;")
    assert "was changed" in start(desk).targets[0].error
    assert desk.jobs == []


def test_cancel_keeps_what_has_finished(start, folder):
    desk = Desk(most_shots=60)
    start(desk)
    desk.jobs[1].state = "running"
    assert cancel_run(folder, [desk]).targets[0].state == "cancelled"
    fetch_run(folder, targets=[desk])
    assert counts_of(folder) == {OUTCOME: 60}
