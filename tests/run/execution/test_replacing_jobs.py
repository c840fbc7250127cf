"""Every state has a way out, and the message names it."""

import pytest

from tests.support.braket_service import FAILURE_REASON
from tests.support.runs import OUTCOME, counts_of, read_run
from tests.support.user import User


def assert_is_replaced_on_request(user, words):
    done = user.ask("fetch", "--wait")
    assert done.returncode == 1
    assert words in done.stdout and "--resubmit" in done.stdout
    assert user.run().returncode == 1
    assert len(user.cloud.jobs) == 1
    assert user.run("--resubmit", "--wait").returncode == 0
    assert user.has_the_result(jobs=2)


@pytest.mark.parametrize(("loss", "words"), [("lose_result", "result"), ("forget", "no longer")])
def test_a_lost_result_or_job_can_be_replaced(user, cloud, loss, words):
    user.run()
    getattr(cloud, loss)(cloud.jobs[0])
    assert_is_replaced_on_request(user, words)


def test_a_deleted_bucket_does_not_stop_the_replacement(braket, program, folder):
    user = User(braket, program, folder)
    user.run()
    user.ask("status")
    braket.buckets.clear()
    assert_is_replaced_on_request(user, "not in S3")


def test_a_result_with_keys_of_two_lengths_can_be_replaced(braket, program, folder):
    braket.devices["forte"].shots = (1, 5000)
    user = User(braket, program, folder, target="braket:forte")
    user.run()
    uneven = {"110": 0.5, "11": 0.5}
    braket.alter_result(braket.jobs[0], "results.json", measurementProbabilities=uneven)
    assert_is_replaced_on_request(user, "one bit for each measured qubit")
    assert '"11"' in (folder / "targets/braket-forte/raw/1.json").read_text()


def test_a_result_that_ibms_client_cannot_read_can_be_replaced(ibm, program, folder):
    user = User(ibm, program, folder)
    user.run()
    user.ask("status")
    ibm.jobs[0].result = b"{}"
    assert_is_replaced_on_request(user, "cannot be decoded")


def test_any_backends_result_that_is_twice_unreadable_can_be_replaced(start, remote, folder):
    download = remote.download
    remote.download = lambda job: "[]" if job == "0" else download(job)
    assert "fetch again" in start(remote, wait=True).targets[0].error
    assert start(remote, wait=True).targets[0].state == "failed"
    assert start(remote, wait=True, resubmit=True).finished
    assert counts_of(folder) == {OUTCOME: 100}


def test_only_the_job_that_was_lost_is_replaced(braket, program, folder):
    braket.devices["garnet"].total_shots = None
    user = User(braket, program, folder, flags=())
    user.run()
    braket.lose_result(braket.jobs[1])
    assert user.run("--resubmit", "--wait").returncode == 0
    assert [job.programs for job in braket.jobs[3:]] == [braket.jobs[1].programs]


def test_one_damaged_circuit_of_a_set_is_replaced_alone(braket, program, folder):
    user = User(braket, program, folder, flags=())
    user.run()
    braket.alter_result(braket.jobs[0], "programs/2/executables/0.json", measurements=[[1]])
    assert "one bit for each measured qubit" in user.ask("fetch").stdout
    assert user.run("--resubmit", "--wait").returncode == 0
    assert braket.jobs[1].programs == braket.jobs[0].programs[2:]


def test_a_result_that_comes_back_is_fetched_and_not_bought_again(ibm, program, folder):
    user = User(ibm, program, folder)
    user.run()
    user.ask("status")
    result, ibm.jobs[0].result = ibm.jobs[0].result, b""
    assert user.ask("fetch").returncode == 1
    ibm.jobs[0].result = result
    assert user.run("--resubmit").returncode == 0
    assert user.has_the_result()


def test_a_job_that_is_listed_is_not_lost_whatever_its_look_up_says(user, cloud):
    user.run()
    cloud.faults.add("job_unseen")
    assert user.run("--resubmit").returncode == 2
    assert len(cloud.jobs) == 1


@pytest.mark.parametrize("faults", [set(), {"slow_listing"}])
def test_one_404_does_not_end_a_wait(user, cloud, faults):
    cloud.faults, cloud.once = faults, {"job_unseen"}
    assert user.run("--wait").returncode == 0
    assert user.has_the_result()


def test_a_deleted_job_can_be_cancelled(user, cloud):
    user.run()
    cloud.forget(cloud.jobs[0])
    done = user.ask("cancel")
    assert (done.returncode, "--resubmit" in done.stdout) == (0, True)


def test_a_refusal_at_the_accounts_limit_uses_none_of_the_cap(user, cloud):
    caps = ("--max-cost", 0.38, "--max-qpu-seconds", 3)
    cloud.faults.add("over_limit")
    assert "limit" in user.run(*caps).stderr.splitlines()[-1]
    assert user.state() == "unsent"
    cloud.faults.clear()
    assert user.run("--wait").returncode == 0
    assert user.has_the_result()


def test_credentials_past_their_date_ask_for_a_new_sign_in(braket, program, folder, monkeypatch):
    user = User(braket, program, folder)
    user.run()
    monkeypatch.setenv("AWS_CREDENTIAL_EXPIRATION", "2020-01-01T00:00:00Z")
    for done in (user.ask("fetch"), User(braket, program, folder.with_name("other")).run()):
        assert (done.returncode, "Sign in again" in done.stderr) == (2, True)


def test_a_job_for_qubits_that_have_died_points_to_a_new_run(ibm, program, folder):
    user = User(ibm, program, folder)
    ibm.faults.add("429")
    user.run()
    ibm.faults.clear()
    for label in range(3):
        ibm.devices["ibm_manila"].break_qubit(label)
    assert "start a new run in another folder" in user.run().stderr


def test_a_failed_circuit_gives_its_own_reason(braket, program, folder):
    braket.failing_programs = {1}
    assert FAILURE_REASON in User(braket, program, folder, flags=()).run("--wait").stdout
    assert FAILURE_REASON in read_run(folder).results[0].detail


def test_a_job_that_ran_too_long_gives_ibms_reason(ibm, program, folder):
    user = User(ibm, program, folder)
    user.run()
    reason = "The instance's time ran out"
    ibm.jobs[0].state = {"status": "Cancelled", "reason": reason, "reason_code": 1305}
    assert f"{reason} (IBM error 1305)" in user.ask("fetch").stdout


@pytest.mark.parametrize(
    "instance", ["", "lab", "crn:v1:bluemix:public:quantum-computing:x:a/b:c::"]
)
def test_an_account_without_an_instance_is_told_to_create_one(
    ibm, program, folder, monkeypatch, instance
):
    ibm.instances = {}
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", instance)
    assert "Create one" in User(ibm, program, folder).run().stderr


@pytest.mark.parametrize("refusal", [(403, "AccessDenied"), (400, "TooManyBuckets")])
def test_a_bucket_that_cannot_be_made_names_the_way_round(braket, program, folder, refusal):
    user, braket.bucket_refusal = User(braket, program, folder), refusal
    assert "AMZN_BRAKET_TASK_RESULTS_S3_URI" in user.run().stderr
    assert user.state() == "unsent"
