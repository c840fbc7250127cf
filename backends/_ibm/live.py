"""A real IBM device. The SDK is imported, and the service asked, only when there is need."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm.protocol import (
    Batch,
    Cost,
    Counts,
    JobState,
    JobStatus,
    LocalTarget,
    NotSubmittedError,
    RemoteTarget,
    TargetOptions,
    TemporaryError,
)

from .._freshness import Freshness
from . import rules
from .billing import bill_of, time_left
from .calibration import Calibration, calibration_from
from .catalog import IN_SERVICE, advice
from .target import IbmTarget, ModelTarget, gates_chosen, model_name

if TYPE_CHECKING:
    from .account import Account
    from .sampler import JobRequest

_STATES: dict[str, JobState] = {
    "queued": "queued",
    "running": "running",
    "completed": "done",
    "failed": "failed",
    "cancelled": "cancelled",
}
_RAN_TOO_LONG = 1305


class LiveTarget(IbmTarget, RemoteTarget):
    """A device reached with the default account, or with that of a backend that the user holds."""

    kind = "hardware"

    def __init__(self, name: str, options: TargetOptions, user_backend: Any = None) -> None:
        super().__init__(name)
        self._device_name = name.removeprefix("ibm:")
        self._options = options
        self._user_backend = user_backend
        self._freshness = Freshness()
        self._instance: str | None = None

    @cached_property
    def calibration(self) -> Calibration:  # type: ignore[override]
        return gates_chosen(self.name, self._whole_calibration, self._options)

    def snapshot(self) -> dict[str, Any]:
        return self._whole_calibration.snapshot()

    def twin(self) -> LocalTarget:
        return self._twin

    def validate(self, programs: Sequence[str], shots: int) -> None:
        super().validate(programs, shots)
        self._request(programs, shots).check_options()
        self._check_ready()

    def price(self, programs: Sequence[str], shots: int) -> Cost:
        """IBM caps a job in whole seconds, so a cap that covers this price is one it can hold."""
        basis, payer = (
            super().price(programs, shots).basis,
            self._account.instance_of(self._backend),
        )
        return Cost(
            qpu_seconds=sum(map(math.ceil, self._job_seconds(programs, shots))),
            basis=f"{basis}, rounded up to whole seconds; billed to {payer}",
        )

    def batches(self, programs: Sequence[str], shots: int) -> list[Batch]:
        sizes = [self._size(text) for text in programs]
        return rules.split_into_jobs(sizes, shots, twirled=self._options.twirling)

    def job_destination(self) -> str:
        """The CRN of the instance that pays."""
        from .account import crn_of

        return crn_of(self._backend)

    @contextmanager
    def at(self, destination: str | None) -> Iterator[None]:
        outer, self._instance = self._instance, destination
        try:
            yield
        finally:
            self._instance = outer

    def cautions(self, cost: Cost, shared: Cost) -> list[str]:
        (status, usage), payer = self._status_and_usage(), self._account.instance_of(self._backend)
        found = []
        if self._user_backend is None and self._account.pays_unasked(self._backend):
            found.append(
                f"No instance is named, so {self.name} is billed to {payer}, which is not free. "
                "QISKIT_IBM_INSTANCE chooses another."
            )
        left, words = time_left(usage)
        if left < (needed := shared.qpu_seconds or 0):
            found.append(
                f"IBM's {payer} has {words} left, and these jobs need {needed:g} s. "
                "They may be refused, stopped or left waiting."
            )
        if status["operational"] and not _is_running_jobs(status):
            found.append(f"{self.name} is {self._state_words(status)}. Jobs wait until it is back.")
        return found

    def submit(
        self, programs: Sequence[str], shots: int, token: str, ceiling: Cost | None = None
    ) -> str:
        try:
            if self._instance not in (None, self.job_destination()):
                raise QaopError(
                    f"The job is meant for another instance, and {self.name} now bills "
                    f"{self._account.instance_of(self._backend)}. Choose it in QISKIT_IBM_INSTANCE."
                )
            super().validate(programs, shots)
            if len(self.batches(programs, shots)) > 1:
                raise QaopError(f"This is too much for one job on {self.name}. Use fewer shots.")
            most_seconds = self._whole_seconds(ceiling, programs, shots)
            self._check_ready()
            request = self._request(programs, shots)
        except QaopError as error:
            raise NotSubmittedError(str(error)) from None
        return request.send(token, most_seconds)

    def find(self, token: str, since: str) -> str | None:
        # The tag is unique, so a filter by time could only lose a job.
        jobs = self._account.tagged(token, self._instance)
        if jobs[1:]:
            notes.warning("Jobs %s repeat job %s. Cancel them.", ", ".join(jobs[1:]), jobs[0])
        return jobs[0] if jobs else None

    def status(self, job: str) -> JobStatus:
        if self._freshness.expire(self, "_whole_calibration", "calibration", "_twin", "device"):
            self._forget_programs()
        client, description = self._account.job(job, self._instance)
        state = description.get("state") or {}
        word = str(state.get("status") or description.get("status"))
        code = state.get("reason_code") or state.get("reasonCode")
        parts = [state.get("reason"), code and f"(IBM error {code})", state.get("reason_solution")]
        detail = self._account.quoted(" ".join(str(part) for part in parts if part))
        if code == _RAN_TOO_LONG or "ran too long" in word.lower():
            reason = f": {detail.rstrip('.')}" if detail else ""
            return JobStatus(
                state="failed",
                detail=f"IBM stopped the job{reason}. If it reached its cap on QPU time, allow "
                "more with --max-qpu-seconds, or start a run with fewer shots.",
            )
        if word.lower() not in _STATES:
            return JobStatus(state="queued", detail=self._account.quoted(f"IBM reports {word}."))
        if word.lower() == "queued":
            detail = detail or self._reason_for_waiting(client)
        if word.lower() == "failed" and not state.get("reason"):
            detail = f"{self._reported_failure(client, job)} {detail}".rstrip()
        return JobStatus(state=_STATES[word.lower()], detail=detail)

    def download(self, job: str) -> str:
        from .sampler import whole_result

        client, _ = self._account.job(job, self._instance)
        with self._account.asking(client):
            return whole_result(job, client.job_results(job))

    def decode(self, result: str, programs: Sequence[str]) -> list[Counts]:
        from .sampler import counts_in

        return counts_in(result, [self._circuit(text).num_clbits for text in programs])

    def usage(self, job: str) -> Cost | None:
        client, _ = self._account.job(job, self._instance)
        with self._account.asking(client):
            return bill_of(client.job_metadata(job).get("usage") or {})

    def cancel(self, job: str) -> None:
        self._account.cancel(job, self._instance)

    @cached_property
    def _account(self) -> Account:
        from .account import Account

        return Account(None if self._user_backend is None else self._user_backend.service)

    @cached_property
    def _backend(self) -> Any:
        from .account import check_is_processor

        backend = self._open_backend() if self._user_backend is None else self._user_backend
        check_is_processor(backend)
        return backend

    def _open_backend(self) -> Any:
        from .failures import NoCredentialsError

        name = self._device_name
        try:
            account = self._account
        except NoCredentialsError as error:
            known = [f"ibm_{city}" for city in IN_SERVICE]
            raise NoCredentialsError(f"{error}{advice(name, known)}") from None
        if (
            backend := account.backend(name, fractional=self._options.fractional_gates)
        ) is not None:
            return backend
        if name in (offered := account.devices()):
            raise TemporaryError(f"IBM Quantum did not describe {self.name}. Try again later.")
        raise QaopError(
            f"This IBM account has no device {name}.{advice(name, offered)} "
            "`qaop targets --live` lists its devices."
        )

    @cached_property
    def _whole_calibration(self) -> Calibration:
        name, backend = self._device_name, self._backend
        client, calibration_id = backend._api_client, backend.calibration_id
        with self._account.asking(client):
            configuration = client.backend_configuration(name, calibration_id=calibration_id)
            properties = client.backend_properties(name, calibration_id=calibration_id)
            if not properties:
                raise TemporaryError(f"{self.name} has no calibration now. Try again later.")
            return calibration_from(name, configuration, properties)

    @cached_property
    def _twin(self) -> LocalTarget:
        return ModelTarget(model_name(self.calibration), self.calibration)

    def _request(self, programs: Sequence[str], shots: int) -> JobRequest:
        from .sampler import JobRequest

        circuits = [self._circuit(text) for text in programs]
        return JobRequest(self._account, self._backend, circuits, shots, self._options)

    def _status_and_usage(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        """The device's status and the instance's usage, as they are now."""
        client = self._backend._api_client
        with self._account.asking(client):
            return client.backend_status(self._device_name), client.cloud_usage()

    def _reason_for_waiting(self, client: Any) -> str:
        """What, beside the queue, keeps a job waiting; empty if that cannot be learnt."""
        with suppress(QaopError), self._account.asking(client):
            if not _is_running_jobs(status := client.backend_status(self._device_name)):
                return f"the device is {self._state_words(status)}"
        return ""

    def _reported_failure(self, client: Any, job: str) -> str:
        """The cause that a failed job has in place of a result. It has failed all the same."""
        from .failures import cause_in

        with suppress(QaopError), self._account.asking(client):
            if cause := self._account.quoted(cause_in(client.job_results(job))):
                return cause
        return "IBM gave no reason."

    def _state_words(self, status: Mapping[str, Any]) -> str:
        word = self._account.quoted(status["status_msg"]).lower()
        if word == "maintenance":
            return "in maintenance" if status["operational"] else "offline for maintenance"
        return f"not running jobs (IBM reports {word})" if status["operational"] else "offline"

    def _check_ready(self) -> None:
        """IBM would take the job in both cases, and leave it waiting without saying why."""
        status, usage = self._status_and_usage()
        if not status["operational"]:
            raise TemporaryError(
                f"{self.name} is {self._state_words(status)}. Try later, or pick a device from "
                "`qaop targets --live`."
            )
        if usage.get("usage_limit_reached"):
            raise TemporaryError(
                f"IBM's {self._account.instance_of(self._backend)} has used up its quota of QPU "
                "time. Wait for it to renew, raise its limit, or change QISKIT_IBM_INSTANCE."
            )

    def _whole_seconds(
        self, ceiling: Cost | None, programs: Sequence[str], shots: int
    ) -> int | None:
        if ceiling is None or ceiling.qpu_seconds is None:
            return None
        allowed = math.floor(min(ceiling.qpu_seconds + 1e-9, rules.MAX_JOB_SECONDS))
        needed = self.price(programs, shots).qpu_seconds or 0.0
        if allowed < needed:
            raise QaopError(
                f"IBM caps a job in whole seconds, and would stop this one of {needed:g} s at "
                f"{allowed} s. Raise --max-qpu-seconds."
            )
        return allowed


def _is_running_jobs(status: Mapping[str, Any]) -> bool:
    return bool(status["operational"]) and status["status_msg"] in ("active", "")
