"""Whatever goes wrong on either cloud, no job is made twice and no result is lost.

Each run here has two jobs, of unequal shots.
"""

import signal

import pytest

from qaop_qasm._run.planning.shots import cheapest
from tests.support.processes import Started
from tests.support.runs import fail_writes, read_run
from tests.support.service import Drop
from tests.support.user import AutoUser

_PURCHASES = {}


@pytest.fixture
def user(cloud, folder, monkeypatch, no_forecast, compiled_once):
    def cheapest_once(experiment):
        """Every test here asks for the same run, so one search for its shots serves them all."""
        if cloud.target not in _PURCHASES:
            _PURCHASES[cloud.target] = cheapest(experiment)
        return _PURCHASES[cloud.target]

    monkeypatch.setattr("qaop_qasm._run.planning.groups.cheapest", cheapest_once)
    return AutoUser(cloud, folder)


def assert_resubmits_only_when_asked(user):
    again = user.run()
    assert again.returncode == 1
    assert "not known whether the job was created" in again.stdout
    assert "--resubmit" in again.stdout
    assert len(user.cloud.jobs) == 1  # The second, which had been held back.
    assert user.run("--resubmit", "--wait").returncode == 0
    assert user.has_the_result()


@pytest.mark.parametrize("moment", ["before", "during", "after"])
def test_killed_around_the_request(user, cloud, moment):
    def kill():
        cloud.before_create = lambda: None
        process.kill()
        process.wait()
        if moment == "before":
            raise Drop

    if moment != "after":
        cloud.before_create = kill
    with Started(*user.command) as process:
        for line in process.stderr:
            if line.startswith("Submitted job"):
                kill()
    assert process.returncode == -signal.SIGKILL
    if moment == "before":
        assert_resubmits_only_when_asked(user)
    else:
        # A kill just after the first job may catch the second between its record and its request.
        flags = ["--resubmit"] if moment == "after" else []
        assert user.run("--wait", *flags).returncode == 0
        assert user.has_the_result()
        assert {result.state for result in read_run(user.folder).results} == {"done"}


@pytest.mark.parametrize("fault", ["500_after_create", "drop_after_create"])
def test_a_job_whose_reply_was_lost_is_found(user, cloud, fault):
    cloud.faults.add(fault)
    assert user.run().returncode == 0
    assert user.run("--resubmit").returncode == 0
    assert user.has_the_result()


def test_a_job_that_cannot_be_looked_for_is_not_sent_again_even_on_request(user, cloud):
    cloud.after_create = lambda: cloud.faults.update(("500_after_create", "429"))
    assert "not known whether" in user.run().stdout
    assert user.run("--resubmit").returncode == 2
    cloud.faults.clear()
    cloud.after_create = lambda: None
    assert user.run("--wait").returncode == 0
    assert user.has_the_result()


def test_a_connection_dropped_before_the_job_was_made(user, cloud):
    cloud.faults.add("drop_before_create")
    assert user.run().returncode == 2
    cloud.faults.clear()
    assert_resubmits_only_when_asked(user)


def test_a_throttled_request_is_sent_by_repeating_the_command(user, cloud):
    cloud.faults.add("429")
    first = user.run()
    assert (first.returncode, first.stderr.count("Error: ")) == (2, 1)
    assert user.state() == "unsent"
    cloud.faults.clear()
    assert user.ask("fetch").returncode == 1
    assert cloud.jobs == []
    assert user.run("--wait").returncode == 0
    assert user.has_the_result()
    assert len(list(user.folder.glob("targets/*/calibrations/1.json"))) == 1


def test_a_token_that_expires_before_the_run_and_again_before_the_fetch(user, cloud):
    cloud.faults.add("expired_token")
    first = user.run()
    assert (first.returncode, first.stdout, first.stderr.count("Error: ")) == (2, "", 1)
    assert not user.folder.exists()
    cloud.faults.clear()
    user.run()
    cloud.faults.add("expired_token")
    for done in (user.ask("fetch", "--wait"), user.run("--resubmit")):
        assert (done.returncode, done.stderr.count("Error: ")) == (2, 1)
    cloud.faults.clear()
    assert user.ask("fetch").returncode == 0
    assert user.has_the_result()


@pytest.mark.parametrize(
    ("fault", "words"), [("job_fails", "The cryostat warmed up"), ("job_cancelled", "cancelled")]
)
def test_a_job_that_ends_badly_is_paid_for_again_only_on_request(user, cloud, fault, words):
    cloud.faults.add(fault)
    first = user.run("--wait")
    assert first.returncode == 1
    assert words in first.stdout
    cloud.faults.clear()
    assert user.run().returncode == 1
    assert len(cloud.jobs) == 2
    assert user.run("--resubmit", "--wait").returncode == 0
    assert user.run("--resubmit").returncode == 0
    assert user.has_the_result(jobs=4)


def test_a_truncated_result_is_fetched_again(user, cloud):
    user.run()
    cloud.faults.add("truncated_result")
    cut = user.ask("fetch")
    assert (cut.returncode, cut.stderr.count("Error: ")) == (2, 1)
    assert read_run(user.folder).results[0].circuits[0].counts is None
    cloud.faults.clear()
    assert user.ask("fetch").returncode == 0
    assert user.has_the_result()


@pytest.mark.parametrize("write", ["intent", "id", "raw", "counts"])
def test_a_failed_disk_write(user, cloud, monkeypatch, write):
    fails = {
        "intent": lambda path, content: b'"unknown"' in content,
        "id": lambda path, content: b'"queued"' in content,
        "raw": lambda path, content: "/raw/" in path,
        "counts": lambda path, content: "/results/" in path and "model" not in path,
    }
    with monkeypatch.context() as patch:
        fail_writes(patch, fails[write])
        first = user.run("--wait")
    assert first.returncode == 2
    assert "No space left" in first.stderr
    assert len(cloud.jobs) == {"intent": 0, "id": 1}.get(write, 2)
    assert user.run("--wait").returncode == 0
    assert user.has_the_result()


@pytest.mark.parametrize(
    ("fault", "word"), [("bad_credentials", "refused"), ("quota", "quota"), ("offline", "offline")]
)
def test_a_service_that_will_not_take_the_job_says_why(user, cloud, fault, word):
    cloud.faults.add(fault)
    done = user.run()
    assert (done.returncode, done.stderr.count("Error: ")) == (2, 1)
    assert word in done.stderr.splitlines()[-1]
    assert cloud.jobs == []
