"""A job is sent again only after a search that succeeded, in the place where it was sent."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import pytest

from qaop_qasm._targets.registry import open_target
from tests.support.braket_service import ACCOUNT
from tests.support.ibm_service import crn_of
from tests.support.runs import OUTCOME, counts_of, read_run, send_a_duplicate
from tests.support.user import SHOTS, AutoUser, User, as_format_1, switch

ALL_COUNTS = [{OUTCOME: SHOTS}, {"000": SHOTS}, {"111": SHOTS}]


@pytest.fixture
def roamer(cloud, program, folder):
    """A user whose target can be reached in several instances or regions."""
    target = "braket:sv1" if cloud.target.startswith("braket") else None
    return User(cloud, program, folder, target=target)


def all_counts(folder):
    return [circuit.counts for circuit in read_run(folder).results[0].circuits]


@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_job_is_found_from_another_instance_or_region(roamer, cloud, monkeypatch, is_recorded):
    roamer.loses_the_reply()
    if not is_recorded:
        as_format_1(roamer.folder)
    switch(monkeypatch, cloud.other_place)
    assert roamer.run("--resubmit", "--wait").returncode == 0
    assert roamer.has_the_result()


def test_another_account_cannot_resubmit_and_is_told_which_can(user, cloud, monkeypatch):
    user.loses_the_reply()
    switch(monkeypatch, cloud.other_account)
    done = user.run("--resubmit")
    assert (done.returncode, len(cloud.jobs)) == (2, 1)
    assert ACCOUNT in done.stderr or crn_of("lab") in done.stderr
    assert "start a new run" in done.stderr
    switch(monkeypatch, cloud.env)
    assert user.ask("fetch").returncode == 0
    assert user.has_the_result()


@pytest.mark.parametrize("is_recorded", [True, False])
def test_another_accounts_job_is_not_taken_for_lost(user, cloud, monkeypatch, is_recorded):
    user.run()
    if not is_recorded:
        as_format_1(user.folder)
    switch(monkeypatch, cloud.other_account)
    assert user.run("--resubmit", "--wait").returncode == 2
    assert len(cloud.jobs) == 1


def test_a_run_is_not_spread_over_two_accounts(cloud, folder, monkeypatch):
    user = AutoUser(cloud, folder)
    user.loses_the_reply()
    switch(monkeypatch, cloud.other_account)
    assert (user.run().returncode, len(cloud.jobs)) == (2, 1)
    switch(monkeypatch, cloud.env)
    assert user.run("--wait").returncode == 0
    assert user.has_the_result()


def test_a_failed_job_may_be_replaced_in_another_account(user, cloud, monkeypatch):
    cloud.faults.add("job_fails")
    user.run("--wait")
    cloud.faults.clear()
    switch(monkeypatch, cloud.other_account)
    assert user.run("--resubmit", "--wait").returncode == 0
    assert user.has_the_result(jobs=2)


def test_the_destination_is_on_disk_before_the_request_leaves(user, cloud):
    stored = []
    cloud.before_create = lambda: stored.extend(
        path.read_text() for path in user.folder.glob("targets/*/jobs.json")
    )
    user.run()
    assert crn_of("lab") in "".join(stored) or f"{ACCOUNT}/eu-north-1" in "".join(stored)


def test_a_denied_search_is_not_an_empty_one(user, cloud):
    user.loses_the_reply()
    cloud.faults.add("search_denied")
    assert user.run("--resubmit").returncode == 2
    assert len(cloud.jobs) == 1


@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_barred_region_is_not_an_empty_one(braket, program, folder, monkeypatch, is_recorded):
    user = User(braket, program, folder, target="braket:sv1")
    user.loses_the_reply()
    if not is_recorded:
        as_format_1(folder)
    braket.barred_regions = {"us-east-1"}
    switch(monkeypatch, braket.other_place)
    assert user.run("--resubmit").returncode == 2
    assert len(braket.jobs) == 1


def test_a_job_of_unrecorded_destination_is_resubmitted_with_a_warning(user, cloud):
    cloud.faults.add("drop_before_create")
    user.run()
    cloud.faults.clear()
    as_format_1(user.folder)
    assert "does not record which account" in user.run("--resubmit", "--wait").stderr
    assert user.has_the_result()


def test_braket_is_sent_the_first_token_in_the_first_region(braket, program, folder, monkeypatch):
    user = User(braket, program, folder, target="braket:sv1")
    user.loses_the_reply()
    braket.faults.add("slow_listing")
    switch(monkeypatch, braket.other_place)
    assert user.run("--resubmit", "--wait").returncode == 0
    braket.faults.clear()
    assert user.ask("fetch").returncode == 0
    assert user.has_the_result()


def test_a_first_task_that_braket_did_not_recognise_is_kept_too(braket, program, folder):
    user = User(braket, program, folder)
    user.loses_the_reply()
    braket.faults, braket.remembers_tokens = {"slow_listing"}, False
    user.run("--resubmit", "--wait")
    braket.faults.clear()
    user.ask("fetch")
    assert counts_of(folder) == {OUTCOME: 2 * SHOTS}


def test_a_job_that_turns_up_while_the_user_is_thinking_is_not_replaced(ibm, start):
    ibm.faults.update(("500_after_create", "slow_listing"))
    start(ibm.target)
    status = start(ibm.target, resubmit=True, wait=True, confirm=lambda _: not ibm.faults.clear())
    assert (status.finished, len(ibm.jobs)) == (True, 1)


def test_no_third_job_is_sent_while_the_first_is_under_way(start, remote, monkeypatch):
    send_a_duplicate(start, remote, monkeypatch)
    remote.jobs[0].state, remote.jobs[1].state = "running", "failed"
    start(remote, resubmit=True)
    assert len(remote.jobs) == 2


def test_a_copy_finds_the_job_that_was_sent_to_another_place(roamer, cloud, tmp_path, monkeypatch):
    cloud.faults.add("429")
    roamer.run()
    cloud.faults.clear()
    backup = shutil.copytree(roamer.folder, tmp_path / "backup")
    roamer.run()
    shutil.rmtree(roamer.folder)
    backup.rename(roamer.folder)
    switch(monkeypatch, cloud.other_place)
    assert roamer.run("--wait").returncode == 0
    assert roamer.has_the_result()


@pytest.mark.parametrize("ending", ["FAILED", "CANCELLED"])
@pytest.mark.parametrize(
    "trouble", ["a denied read", "no count of shots", "no file for the failed"]
)
def test_a_part_failed_set_keeps_its_good_circuits(braket, program, folder, ending, trouble):
    user = User(braket, program, folder, flags=())
    braket.failing_programs, braket.set_ending = {1}, ending
    braket.counts_failed_shots = trouble != "no count of shots"
    user.run()
    if trouble == "a denied read":
        braket.once.add("result_denied")
    if trouble == "no file for the failed":
        braket.lose_result(braket.jobs[0], "programs/1/")
    user.ask("fetch")
    assert user.run("--resubmit", "--wait").returncode == 0
    assert [len(job.programs) for job in braket.jobs] == [3, 1]
    assert all_counts(folder) == ALL_COUNTS
    assert read_run(folder).results[0].billed.dollars == pytest.approx(0.6 + 3 * SHOTS * 0.00145)


def test_a_set_that_was_stored_as_failed_is_read_before_it_is_replaced(braket, program, folder):
    user = User(braket, program, folder, flags=())
    braket.failing_programs, braket.set_ending = {1}, "FAILED"
    user.run()
    ledger = folder / "targets/braket-garnet/jobs.json"
    ledger.write_text(ledger.read_text().replace('"queued"', '"failed"'))
    as_format_1(folder)
    braket.faults.add("result_denied")
    assert (user.run("--resubmit").returncode, len(braket.jobs)) == (2, 1)
    braket.faults.clear()
    for _ in range(2):
        user.run("--resubmit", "--wait")
    assert [len(job.programs) for job in braket.jobs] == [3, 1]
    assert all_counts(folder) == ALL_COUNTS


@pytest.mark.parametrize("state", ["unsent", "unknown"])
def test_a_released_folder_takes_up_the_job_that_it_has_no_id_for(braket, tmp_path, state):
    samples = Path(__file__).parents[2] / "formats" / "1"
    old = shutil.copytree(samples / "run-queued", tmp_path / "old")
    ledger = old / "targets/braket-garnet/jobs.json"
    (job,) = json.loads(ledger.read_text())["jobs"]
    ledger.write_text(json.dumps({"format": 1, "jobs": [job | {"state": state, "id": None}]}))
    text = (old / "targets/braket-garnet/circuits/counts.qasm").read_text()
    task = open_target(braket.target).submit([text], 100, job["token"])
    braket.jobs[0].created = datetime.fromisoformat(job["requested"])
    braket.remembers_tokens = False
    flags = ("--label", "y", "--lambda2", 1, "--counts-only")
    user = User(braket, samples / "data.csv", old, flags=flags, shots=100)
    assert user.run("--resubmit", "--wait").returncode == 0
    assert (read_run(old).results[0].jobs, len(braket.jobs)) == ((task,), 1)
