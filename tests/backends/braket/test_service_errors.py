"""Each failure gives one clear line, says truly whether a task may exist, and holds no key."""

import threading
import traceback

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target, providers
from qaop_qasm.backends._braket import cloud
from qaop_qasm.protocol import NotSubmittedError, TemporaryError
from tests.support.braket_programs import program_giving
from tests.support.braket_service import ACCOUNT, FAILURE_REASON, OTHER_ACCOUNT

LONG_AGO = "2020-01-01T00:00:00+00:00"


@pytest.fixture
def target(service):
    return open_target("braket:garnet")


@pytest.fixture
def programs(target):
    return [program_giving("10", target), program_giving("11", target)]


def failure(service, words, action, *arguments):
    with pytest.raises(QaopError, match=words) as caught:
        action(*arguments)
    assert "\n" not in str(caught.value)
    whole = "".join(traceback.format_exception(caught.value))
    assert not any(secret in whole for secret in service.secrets)
    return caught.value


@pytest.mark.parametrize("has_bucket", [False, True])
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("429", "throttling"),
        ("expired_token", "credentials have expired"),
        ("bad_credentials", "refused the credentials"),
        ("quota", "quota is used up"),
        ("offline", "device is offline"),
    ],
)
def test_a_refusal_certainly_made_no_task(service, target, programs, fault, words, has_bucket):
    if has_bucket:
        target.submit(programs, 1, "earlier")
    service.faults = {fault}
    error = failure(service, words, target.submit, programs, 5, "token")
    assert isinstance(error, NotSubmittedError)
    assert len(service.jobs) == has_bucket


@pytest.mark.parametrize(
    ("fault", "tasks"),
    [("500_after_create", 1), ("drop_after_create", 1), ("drop_before_create", 0)],
)
def test_an_unanswered_request_is_sent_once_and_left_open(service, target, programs, fault, tasks):
    service.faults, service.remembers_tokens = {fault}, False
    error = failure(service, "the task may exist", target.submit, programs, 5, "token")
    assert not isinstance(error, NotSubmittedError)
    assert service.requests.count(("POST", "/quantum-task")) == 1
    assert len(service.jobs) == tasks
    assert target.find("token", LONG_AGO) == (service.jobs[0].id if tasks else None)


def test_a_time_out_leaves_it_open(service, programs, monkeypatch):
    target, release = open_target("braket:garnet"), threading.Event()
    target.validate(programs, 5)
    monkeypatch.setenv("AMZN_BRAKET_TASK_RESULTS_S3_URI", "s3://amazon-braket-mine")
    service.buckets["amazon-braket-mine"] = {}
    monkeypatch.setitem(cloud._TIMEOUTS, "read_timeout", 0.2)
    service.after_create = release.wait
    try:
        error = failure(service, "did not answer in time", target.submit, programs, 5, "token")
    finally:
        release.set()
    assert not isinstance(error, NotSubmittedError)


def test_brief_throttling_is_waited_out(service, target, programs, monkeypatch):
    service.faults = {"429"}
    monkeypatch.setattr(cloud.time, "sleep", lambda _: service.faults.clear())
    assert [target.submit(programs, 5, "token")] == [task.id for task in service.jobs]
    assert service.requests.count(("POST", "/quantum-task")) == 2


def test_what_the_service_rejects_is_quoted(service, target, programs):
    service.devices["garnet"].shots = (1, 3)
    error = failure(service, r"rejected \(Shots must be in", target.submit, programs, 5, "token")
    assert isinstance(error, NotSubmittedError)


def test_too_much_for_one_task_is_never_sent(service, target, programs):
    error = failure(service, "do not make one task", target.submit, programs, 20_001, "token")
    assert isinstance(error, NotSubmittedError)
    assert ("POST", "/quantum-task") not in service.requests


def test_missing_credentials_name_the_remedy(service, programs, monkeypatch):
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"):
        monkeypatch.delenv(name)
    submit = open_target("braket:garnet").submit
    error = failure(service, "no AWS credentials.*aws configure", submit, programs, 5, "token")
    assert isinstance(error, NotSubmittedError)
    failure(service, "no AWS credentials", providers()["braket"].listings, True)


def test_an_unknown_profile_is_named(service, programs, monkeypatch):
    monkeypatch.setenv("AWS_PROFILE", "absent")
    submit = open_target("braket:garnet").submit
    assert isinstance(failure(service, "absent", submit, programs, 5, "t"), NotSubmittedError)


def test_an_offline_device_fails_validation(service, target, programs):
    service.faults = {"offline"}
    failure(service, "braket:garnet is offline", target.validate, programs, 5)


def test_the_service_knows_best_what_is_retired_or_absent(service):
    service.devices["ibex"].status = "RETIRED"
    failure(service, "braket:ibex is retired", program_giving, "1", open_target("braket:ibex"))
    misspelt = open_target("braket:" + service.devices["garnet"].arn.replace("Garnet", "Garnat"))
    failure(service, "Did you mean braket:garnet", program_giving, "1", misspelt)


def test_a_failed_task_gives_its_reason_without_keys(service, target, programs, monkeypatch):
    reason = f"{FAILURE_REASON}\nfor {' '.join(service.secrets[:3])}"
    monkeypatch.setattr("tests.support.braket_service.FAILURE_REASON", reason)
    service.faults = {"job_fails"}
    job = target.submit(programs[:1], 5, "token")
    assert target.status(job).state == "failed"
    assert target.status(job).detail == f"{FAILURE_REASON} for [hidden] [hidden] [hidden]"
    assert target.usage(job).dollars == 0


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(("fault", "words"), [("truncated_result", "truncated"), ("429", "thrott")])
def test_a_spoilt_download_can_be_repeated(service, target, programs, fault, words, count):
    job = target.submit(programs[:count], 5, "token")
    service.faults = {fault}
    assert isinstance(failure(service, words, target.download, job), TemporaryError)
    service.faults = set()
    assert target.decode(target.download(job), programs[:count]) == [{"10": 5}, {"11": 5}][:count]


def test_a_deleted_result_and_another_accounts_task_are_explained(service, target, programs):
    job = target.submit(programs, 5, "token")
    target.status(job)
    service.buckets.clear()
    failure(service, "not in S3", target.download, job)
    failure(service, "no longer has the task", target.status, job + "0")
    others = job.replace(ACCOUNT, OTHER_ACCOUNT)
    failure(service, f"sent from the AWS account {OTHER_ACCOUNT}", target.status, others)
