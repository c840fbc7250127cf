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
from tests.support.runs import OUTCOME, InMemoryRemote, counts_of, fail_writes, raising


@pytest.mark.usefixtures("no_forecast", "compiled_once")
@pytest.mark.parametrize("rounds", [None, 2])
def test_a_stop_at_any_write_costs_no_second_job_and_no_result(start, folder, monkeypatch, rounds):
    for last in count():
        remote, writes = InMemoryRemote(most_shots=100 if rounds else 50), count()

        def stop(path, content):
            # The files that come before a run's head all fare alike, so one stands for them.
            is_alike = path.endswith((".qasm", ".npz", "problem.json", "target.json"))
            if not is_alike and next(writes) == last:  # noqa: B023
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            fail_writes(patch, stop)
            try:
                start(remote, rounds=rounds, wait=True)
                break
            except KeyboardInterrupt:
                pass
        assert start(remote, rounds=rounds, wait=True).finished
        fetched = [run.results[0].circuits[0].counts for run in read_runs(folder)]
        assert sum(sum(counts.values()) for counts in fetched) == 100 * (rounds or 1)
        assert len(remote.jobs) == 2
        shutil.rmtree(folder)
    assert last > 15


@pytest.mark.parametrize("name", ["counts.qasm", "run.json", "jobs.json", "1.json"])
def test_resuming_clears_the_draft_that_a_kill_left(start, remote, folder, monkeypatch, name):
    def kill(path, content):
        if path.endswith(name):
            patch.setattr(Path, "unlink", lambda *_, **__: None)  # A killed process tidies nothing.
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_writes(patch, kill)
        start(remote, wait=True)
    assert len(list(folder.rglob("*.tmp"))) == 1
    (own := folder / ".notes.0123abcd.tmp").write_text("The user's own.")
    assert start(remote, wait=True).finished
    assert list(folder.rglob("*.tmp")) == [own]


def test_a_run_made_while_the_user_was_thinking_is_not_made_again(start, remote):
    def think(_):
        return start(remote) is not None

    assert start(remote, confirm=think, wait=True).finished
    assert len(remote.jobs) == 1


def test_a_job_resubmitted_while_the_user_was_thinking_is_not_sent_again(start, remote):
    start(remote)
    remote.jobs[0].state = "failed"
    start(remote, resubmit=True, confirm=lambda _: start(remote, resubmit=True) is not None)
    assert len(remote.jobs) == 2


def test_jobs_cancelled_while_the_user_was_thinking_stay_unsent(start, remote, folder):
    remote.before_create = raising(NotSubmittedError("Busy."))
    assert start(remote).targets[0].detail == "Busy."
    remote.before_create = lambda: None
    status = start(remote, confirm=lambda _: cancel_run(folder, [remote]) is not None)
    assert (status.targets[0].state, remote.jobs) == ("cancelled", [])


def test_a_folder_restored_from_before_the_request_finds_its_job(start, remote, folder, tmp_path):
    remote.before_create = raising(NotSubmittedError("Busy."))
    start(remote)
    shutil.copytree(folder, tmp_path / "backup")
    remote.before_create = lambda: None
    start(remote)
    shutil.rmtree(folder)
    (tmp_path / "backup").rename(folder)
    assert start(remote, wait=True).finished
    assert len(remote.jobs) == 1


def test_after_one_unconfirmed_request_the_others_are_held_back(start):
    remote, requests = InMemoryRemote(most_shots=25), []
    remote.before_create = lambda: requests.append(1) or 1 / 0
    assert start(remote, wait=True).targets[0].state == "unknown"
    assert len(requests) == 1


def test_a_service_that_deduplicates_is_sent_the_same_token(start, remote, folder, monkeypatch):
    remote.deduplicates, remote.after_create = True, raising(KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        start(remote, max_cost=1)
    remote.after_create, find, misses = lambda: None, remote.find, [None, None]
    monkeypatch.setattr(remote, "find", lambda *asked: misses.pop() if misses else find(*asked))
    assert start(remote, wait=True).finished
    assert (len(remote.jobs), counts_of(folder)) == (1, {OUTCOME: 100})


def test_a_job_that_turns_up_after_resubmission_is_kept(start, remote, folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(remote, "find", lambda *_: None)
        patch.setattr(remote, "after_create", raising(QaopError("No reply.")))
        start(remote)
        patch.setattr(remote, "after_create", lambda: None)
        assert start(remote, resubmit=True, wait=True).finished
    fetch_run(folder, targets=[remote])
    assert counts_of(folder) == {OUTCOME: 200}


def test_a_refused_resubmission_is_not_left_for_a_later_command_to_send(start, remote):
    start(remote)
    remote.jobs[0].state, remote.before_create = "failed", raising(NotSubmittedError("Busy."))
    assert start(remote, resubmit=True).targets[0].error == "Busy."
    remote.before_create = lambda: None
    assert start(remote).targets[0].state == "failed"
    assert len(remote.jobs) == 1


def test_waiting_outlasts_a_passing_fault_but_not_a_lasting_one(start, remote, folder):
    start(remote)
    remote.before_status = raising(TemporaryError("Throttled."))
    assert fetch_run(folder, WaitOptions(wait=True), [remote]).targets[0].error == "Throttled."
    tries = count()
    remote.before_status = lambda: next(tries) < 3 and raising(TemporaryError("Throttled."))()
    status = fetch_run(folder, WaitOptions(wait=True), [remote])
    assert status.finished
    assert status.targets[0].error is None


def test_a_backends_own_exception_is_never_quoted(start, remote, folder):
    start(remote)
    remote.before_status = raising(RuntimeError("Bearer hunter2"))
    error = run_status(folder, [remote]).targets[0].error
    assert error == "fake:one raised an unexpected RuntimeError."


def test_a_program_edited_in_the_folder_is_not_sent(start, remote, folder):
    remote.before_create = raising(NotSubmittedError("Busy."))
    start(remote)
    remote.before_create = lambda: None
    (folder / "targets/fake-one/circuits/counts.qasm").write_text("OPENQASM 3.0;")
    assert "was changed" in start(remote).targets[0].error
    assert remote.jobs == []


def test_cancel_keeps_what_has_finished(start, folder):
    remote = InMemoryRemote(most_shots=60)
    start(remote)
    remote.jobs[1].state = "running"
    assert cancel_run(folder, [remote]).targets[0].state == "cancelled"
    fetch_run(folder, targets=[remote])
    assert counts_of(folder) == {OUTCOME: 60}
