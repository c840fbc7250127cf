"""Whatever goes wrong: at most one job, an honest word on whether it exists, and no credential."""

import logging
import socket
import threading
import traceback

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm.protocol import JobStatus, NotSubmittedError, TemporaryError
from tests.support.ibm_service import FAILURE_REASON, error
from tests.support.service import Reply


@pytest.fixture
def refusal(service, caplog, recwarn):
    """Calls something that must fail, and checks all that the user could then see."""
    caplog.set_level(logging.DEBUG)

    def failing(action, *arguments):
        with pytest.raises(QaopError) as caught:
            action(*arguments)
        shown = [*traceback.format_exception(caught.value), caplog.text, *map(str, recwarn)]
        assert not [secret for secret in service.secrets if secret in "".join(shown)]
        assert "\n" not in str(caught.value)
        return caught.value

    return failing


def creations(service):
    return [path for method, path in service.requests if method == "POST" and "/jobs" in path]


@pytest.mark.parametrize(
    ("fault", "created"),
    [("500_after_create", 1), ("drop_after_create", 1), ("drop_before_create", 0)],
)
def test_an_unanswered_request_is_sent_once_and_left_open(
    service, device, program, refusal, fault, created
):
    service.faults.add(fault)
    failure = refusal(device.submit, [program], 10, "tag")
    assert not isinstance(failure, NotSubmittedError | TemporaryError)
    assert "again" not in str(failure)
    assert (len(creations(service)), len(service.jobs)) == (1, created)
    assert device.find("tag", "") == (service.jobs[0].id if created else None)


@pytest.mark.parametrize(
    "reply",
    [
        *(error(code, 9999, "Trouble") for code in (408, 409, 502, 503, 504, 524)),
        Reply(b'{"id": "d2'),
        Reply({"id": None}),
        Reply(b"", 307, {"Location": "/experimental/jobs"}),
    ],
    ids=lambda reply: reply.status,
)
def test_an_unclear_reply_proves_nothing(service, device, program, refusal, reply):
    service.overrides["POST", "jobs"] = reply
    assert not isinstance(refusal(device.submit, [program], 10, "tag"), NotSubmittedError)
    assert len(creations(service)) == 1


def test_an_id_is_all_that_a_reply_needs(service, device, program):
    service.overrides["POST", "jobs"] = Reply({"id": "d2job"})
    assert device.submit([program], 10, "tag") == "d2job"


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("429", "limiting the rate"),
        ("expired_token", "refused the credentials"),
        ("bad_credentials", "refused the credentials"),
        ("quota", "instance lab (open plan) has used up its quota"),
        ("offline", "ibm:ibm_manila is offline"),
    ],
)
def test_a_refusal_says_why_and_that_no_job_exists(
    service, device, program, refusal, fault, message
):
    service.faults.add(fault)
    failure = refusal(device.submit, [program], 10, "tag")
    assert isinstance(failure, NotSubmittedError) and message in str(failure)
    assert service.jobs == []
    service.faults.clear()
    assert device.submit([program], 10, "tag") == service.jobs[0].id


@pytest.mark.parametrize("fault", ["quota", "offline"])
def test_validation_finds_what_would_leave_a_job_waiting(service, device, program, refusal, fault):
    service.faults.add(fault)
    failure = refusal(device.validate, [program], 10)
    assert isinstance(failure, TemporaryError) and fault in str(failure)


def test_the_services_reason_is_passed_on_without_credentials(service, device, program, refusal):
    token = f"eyJhbGciOiJSUzI1NiJ9.e30.{service.secrets[1]}"
    reason = f"Plan forbids this\nfor {service.secrets[0]} holding {token}"
    service.overrides["POST", "jobs"] = error(403, 1352, reason)
    failure = refusal(device.submit, [program], 10, "tag")
    assert isinstance(failure, NotSubmittedError) and "Plan forbids this" in str(failure)


def test_a_connection_that_was_never_made_created_no_job(
    service, device, program, refusal, monkeypatch
):
    device.validate([program], 10)
    session = device._backend._api_client._session
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        post = session.post

        def post_to_a_closed_port(*arguments, **options):
            session.base_url = f"http://127.0.0.1:{closed.getsockname()[1]}"
            return post(*arguments, **options)

        monkeypatch.setattr(session, "post", post_to_a_closed_port)
        failure = refusal(device.submit, [program], 10, "tag")
    assert isinstance(failure, NotSubmittedError) and "connection" in str(failure)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"QISKIT_IBM_TOKEN": ""}, "No IBM Quantum credentials were found"),
        ({"QISKIT_IBM_TOKEN": "mistyped"}, "refused the credentials"),
        ({"QISKIT_IBM_CHANNEL": "ibm_quantum"}, "settings are not usable"),
        ({"QISKIT_IBM_INSTANCE": "stand-in-api-key-0123456789"}, "no instance that fits"),
    ],
)
def test_a_wrong_account_is_explained(device, refusal, monkeypatch, changes, message):
    for name, value in changes.items():
        monkeypatch.setenv(name, value)
    assert message in str(refusal(device.snapshot))


def test_a_sign_in_that_fails_at_ibm_is_not_blamed_on_the_key(service, device, refusal):
    service.overrides["POST", "token"] = error(503, 0, "Down")
    assert isinstance(refusal(device.snapshot), TemporaryError)


def test_a_passing_fault_is_not_taken_for_a_missing_device(service, device, refusal):
    service.overrides["GET", "backends"] = error(500, 9999, "Trouble")
    assert isinstance(refusal(device.snapshot), TemporaryError)


@pytest.mark.parametrize(("fault", "kind"), [("429", TemporaryError), ("expired_token", QaopError)])
def test_a_failed_search_never_means_no_job(service, device, program, refusal, fault, kind):
    job = device.submit([program], 10, "tag")
    service.faults.add(fault)
    assert type(refusal(device.find, "tag", "")) is kind
    for action in (device.status, device.download, device.usage, device.cancel):
        assert type(refusal(action, job)) is kind


def test_a_job_that_ends_badly_has_its_reason(service, device, program):
    for fault in ("job_fails", "job_cancelled"):
        service.faults = {fault}
        device.submit([program], 10, fault)
    service.faults.clear()
    failed, cancelled = (device.status(job.id) for job in service.jobs)
    assert (failed.state, cancelled.state) == ("failed", "cancelled")
    assert FAILURE_REASON in failed.detail


@pytest.mark.parametrize(
    ("report", "detail"),
    [
        ("Error preprocessing job", "Error preprocessing job"),
        ('{"errors": [{"code": 1, "message": "Too deep"}]}', "Too deep"),
        (
            "Log\nTraceback:\n" + "  File 'a.py'\n" * 99 + "ValueError: Bad box\n",
            "ValueError: Bad box",
        ),
        ("Refused stand-in-api-key-0123456789", "Refused [hidden]"),
        ("", "IBM gave no reason."),
    ],
    ids=["text", "json", "traceback", "credential", "empty"],
)
def test_a_failure_without_a_reason_is_explained_from_its_result(
    service, device, program, report, detail
):
    service.faults, service.failure_report = {"job_fails"}, report
    job = device.submit([program], 10, "tag")
    assert device.status(job) == JobStatus(state="failed", detail=detail)
    service.overrides["GET", "results"] = error(500, 9999, "Trouble")
    assert device.status(job).state == "failed"


def test_a_truncated_result_can_be_fetched_again(service, device, program, refusal):
    job = device.submit([program], 10, "tag")
    service.faults.add("truncated_result")
    assert isinstance(refusal(device.download, job), TemporaryError)
    service.faults.clear()
    assert sum(device.decode(device.download(job), [program])[0].values()) == 10


def test_an_unknown_job_is_explained(device, refusal):
    assert "no job d2absent" in str(refusal(device.status, "d2absent"))


def test_silence_ends_in_a_time_out(service, device, program, refusal, monkeypatch):
    job, released = device.submit([program], 10, "tag"), threading.Event()
    service.overrides["GET", job] = lambda: released.wait() and Reply()
    monkeypatch.setattr("qaop_qasm.backends._ibm.transport._READ_SECONDS", 0.05)
    failure = refusal(device.status, job)
    released.set()
    assert isinstance(failure, TemporaryError) and "did not answer in time" in str(failure)
