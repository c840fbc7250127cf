"""Devices and managed simulators on Amazon Braket."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256
from qaop_qasm.protocol import (
    Batch,
    Cost,
    Counts,
    JobMissingError,
    JobState,
    JobStatus,
    LocalTarget,
    NotSubmittedError,
    OutOfReachError,
    RemoteTarget,
    TargetOptions,
    TemporaryError,
)

from .._freshness import Freshness
from . import billing, catalog, results, tasks, windows
from .capabilities import PROGRAM_SET, Json, prices_of, profile_of
from .local import LocalSimulator
from .model import DeviceModel
from .profile import Profile
from .profiled import ProfiledTarget
from .storage import StoredResult

if TYPE_CHECKING:
    from .cloud import Cloud

_TAG = "qaop-token"
_READ_FROM_THE_DEVICE = ("_description", "profile", "errors", "gates", "labels", "device", "_edges")
_IF_THE_SET_IS_AT_FAULT = (
    "If the program set is the cause, add --single-tasks to send each circuit alone, at one task "
    "fee each."
)
_ENDED: dict[str, JobState] = {"COMPLETED": "done", "FAILED": "failed", "CANCELLED": "cancelled"}


class LiveDevice(ProfiledTarget, RemoteTarget):
    """A job is a quantum task, and its id is the task's ARN."""

    libraries = ("boto3", "botocore")
    # AWS does not say for how long it remembers a client token, and a resumed run can be days old.
    deduplicates = False
    remembers_tokens = True

    def __init__(
        self, name: str, arn: str, options: TargetOptions, cloud: Cloud | None = None
    ) -> None:
        self.name, self.arn, self.options = name, arn, options
        self.kind = catalog.kind_of(arn)
        self._given_cloud = cloud
        self._freshness = Freshness()
        self._destination: str | None = None

    @cached_property
    def profile(self) -> Profile:  # type: ignore[override]
        found = self._description
        if found["deviceStatus"] == "RETIRED":
            raise QaopError(f"{self.name} is retired. `qaop targets --live` lists what is not.")
        title = f"{found['providerName']} {found['deviceName']}"
        return profile_of(self._capabilities, title)

    def validate(self, programs: Sequence[str], shots: int) -> None:
        super().validate(programs, shots)
        if self._get_device()["deviceStatus"] == "OFFLINE":
            raise TemporaryError(f"{self.name} is offline. Try later, or choose another target.")

    def twin(self) -> LocalTarget:
        if self.profile.simulator:
            return LocalSimulator()
        return DeviceModel.of(self.profile, self.options)

    def batches(self, programs: Sequence[str], shots: int) -> list[Batch]:
        return self._tasks(programs, shots)

    def submit(
        self, programs: Sequence[str], shots: int, token: str, ceiling: Cost | None = None
    ) -> str:
        """Braket cannot stop a task at a price, so the ceiling has no effect."""
        request = self._request(programs, shots, token)
        remedy = _IF_THE_SET_IS_AT_FAULT if len(programs) > 1 else ""
        return self._cloud.create_task(f"submit to {self.name}", self._region, request, remedy)

    def job_destination(self) -> str:
        """The account and the region, as ``123456789012/eu-north-1``."""
        return f"{self._cloud.account(self._region)}/{self._region}"

    @contextmanager
    def at(self, destination: str | None) -> Iterator[None]:
        outer, self._destination = self._destination, destination
        try:
            yield
        finally:
            self._destination = outer

    def cautions(self, cost: Cost, shared: Cost) -> list[str]:
        if "associations" in _context(self.arn):  # A reservation has its own hours and price.
            return []
        found = []
        if opening := self._next_opening():
            hours = (opening - datetime.now(UTC)) / timedelta(hours=1)
            words = windows.opening_words(opening)
            found.append(f"{self.name} runs no task for {hours:.1f} hours: its {words}.")
        left = billing.spending_left(self._cloud, self._region, self.arn)
        if left < round(needed := cost.dollars or 0, 6):
            found.append(
                f"The spending limit on {self.name} has ${left:,.2f} left, and these jobs need "
                f"${needed:,.2f}. Braket refuses a task that would pass it, so raise it."
            )
        return found

    def find(self, token: str, since: str) -> str | None:
        """Tasks cannot be searched by tag, so this reads through the device's recent ones."""
        self._check_destination()
        regions = [self._region]
        if self._destination is None and not catalog.region_of(self.arn):
            # A simulator's task is in the region that was the default when it was sent.
            regions += [region for region in catalog.SIMULATOR_REGIONS if region != self._region]
        failures = []
        for region in regions:
            try:
                if found := self._find_in(region, _client_token(token), since):
                    return found
            except QaopError as error:
                failures.append(error)
        if failures:
            raise failures[0]
        return None

    def status(self, job: str) -> JobStatus:
        self._freshness.expire(self, *_READ_FROM_THE_DEVICE)
        task = self._task(job)
        status = task["status"]
        if status in _ENDED:
            state = (
                "done" if StoredResult(self._cloud, task).has_partial_results() else _ENDED[status]
            )
            return JobStatus(state=state, detail=self._outcome_detail(task))
        if status in ("CREATED", "QUEUED"):
            return JobStatus(state="queued", detail=self._queue_detail(task))
        # A task that is being cancelled can still complete, and be billed.
        return JobStatus(state="running", detail="" if status == "RUNNING" else status.lower())

    def download(self, job: str) -> str:
        task = self._task(job)
        if task["status"] not in _ENDED:
            raise QaopError(f"The task {job} is {task['status'].lower()}, so it has no result.")
        return StoredResult(self._cloud, task).whole()

    def decode(self, result: str, programs: Sequence[str]) -> list[Counts]:
        return results.decode(result, programs)

    def failure_reasons(self, result: str, programs: Sequence[str]) -> list[str]:
        return [*map(self._cloud.scrubbed, results.failure_reasons(result, programs))]

    def usage(self, job: str) -> Cost | None:
        task = self._task(job)
        if task["status"] not in _ENDED:
            return None
        return billing.bill(self._cloud, task, lambda: prices_of(self._capabilities))

    def cancel(self, job: str) -> None:
        if self._task(job)["status"] in (*_ENDED, "CANCELLING"):
            return
        region = catalog.region_of(job)
        try:
            self._cloud.ask(f"cancel {job}", region, "cancel_quantum_task", quantumTaskArn=job)
        except QaopError:
            if self._task(job)["status"] not in _ENDED:  # It may have ended in the meantime.
                raise

    @cached_property
    def _cloud(self) -> Cloud:
        from .cloud import Cloud

        return self._given_cloud or Cloud()

    @property
    def _region(self) -> str:
        recorded = (self._destination or "").partition("/")[2]
        return catalog.region_of(self.arn) or recorded or self._cloud.simulator_region

    @cached_property
    def _description(self) -> Any:
        return self._get_device()

    @property
    def _capabilities(self) -> Any:
        return json.loads(self._description["deviceCapabilities"])

    def _get_device(self) -> Any:
        from .failures import NotFoundError

        purpose = f"look up {self.name}"
        try:
            return self._cloud.ask(purpose, self._region, "get_device", deviceArn=self.arn)
        except NotFoundError:
            raise QaopError(
                f"Braket has no device {self.arn}.{catalog.similar(self.arn)} "
                "`qaop targets --live` lists them."
            ) from None

    def _request(self, programs: Sequence[str], shots: int, token: str) -> dict[str, object]:
        try:
            super().validate(programs, shots)
            if len(self.batches(programs, shots)) != 1:
                raise QaopError(f"These programs and shots do not make one task on {self.name}.")
            self._check_destination()
            bucket, prefix = self._cloud.result_folder(self._region)
        except QaopError as error:
            raise NotSubmittedError(str(error)) from None
        return {
            "clientToken": _client_token(token),
            "deviceArn": self.arn,
            "action": tasks.action(programs, self.profile.limits),
            "shots": shots * len(programs),
            "outputS3Bucket": bucket,
            "outputS3KeyPrefix": f"{prefix}/qaop-{_client_token(token)}",
            "tags": {_TAG: _client_token(token)},
            **_context(self.arn),
        }

    def _check_destination(self) -> None:
        if self._destination is not None:
            self._check_account(self._destination.partition("/")[0], self._region)

    def _check_account(self, wanted: str, region: str) -> None:
        if (account := self._cloud.account(region)) != wanted:
            raise OutOfReachError(
                f"The task was sent from the AWS account {wanted}, and these credentials are for "
                f"{account}. Sign in to that account, or choose it with AWS_PROFILE."
            ) from None

    def _next_opening(self) -> datetime | None:
        timetable = self._capabilities["service"].get("executionWindows", ())
        return windows.next_opening(timetable, datetime.now(UTC))

    def _queue_detail(self, task: Json) -> str:
        place = task.get("queueInfo", {}).get("position", "None")
        parts = [] if place == "None" else [f"position {place}"]
        with suppress(QaopError, LookupError, ValueError):  # The status matters more.
            if not task.get("associations") and (opening := self._next_opening()):
                parts.append(f"the device's {windows.opening_words(opening)}")
        return "; ".join(parts)

    def _outcome_detail(self, task: Json) -> str:
        parts = []
        if task["status"] == "FAILED":
            parts.append(self._cloud.scrubbed(task.get("failureReason") or "Braket gave no reason"))
        if 0 < (done := task.get("numSuccessfulShots", 0)) < task["shots"]:
            parts.append(f"{done:,} of {task['shots']:,} shots ran")
            if task["status"] != "COMPLETED":
                parts.append(f"see s3://{task['outputS3Bucket']}/{task['outputS3Directory']}")
        detail = "; ".join(parts)
        is_a_set = task.get("actionMetadata", {}).get("actionType") == PROGRAM_SET
        if task["status"] == "FAILED" and is_a_set and not done:
            return f"{detail}. {_IF_THE_SET_IS_AT_FAULT}"
        return detail

    def _find_in(self, region: str, client_token: str, since: str) -> str | None:
        start = datetime.fromisoformat(since).astimezone(UTC)
        filters = [
            {"name": "deviceArn", "operator": "EQUAL", "values": [self.arn]},
            {"name": "createdAt", "operator": "GT", "values": [f"{start:%Y-%m-%dT%H:%M:%S}.000Z"]},
        ]
        found = []
        for page in self._cloud.search("quantum_tasks", region, filters):
            for task in page["quantumTasks"]:
                # A listing may leave tags out, but never the folder.
                folders = task["outputS3Directory"].split("/")
                if (
                    task.get("tags", {}).get(_TAG) == client_token
                    or f"qaop-{client_token}" in folders
                ):
                    found.append((task["createdAt"], str(task["quantumTaskArn"])))
        return min(found)[1] if found else None

    def _task(self, job: str) -> Any:
        from .failures import NotFoundError, SignInError

        region = catalog.region_of(job) or self._region
        try:
            return self._cloud.ask(
                f"look up the task {job}",
                region,
                "get_quantum_task",
                quantumTaskArn=job,
                additionalAttributeNames=["QueueInfo"],
            )
        except (SignInError, TemporaryError):
            raise
        except QaopError as error:
            self._check_account(catalog.account_of(job), region)
            if isinstance(error, NotFoundError):
                raise JobMissingError(
                    f"Braket no longer has the task {job}. Its result may still be in S3."
                ) from None
            raise


def _context(device: str) -> dict[str, object]:
    """The reservation and the hybrid job that the Braket SDK would attach a task to."""
    context: dict[str, object] = {}
    window = os.environ.get("AMZN_BRAKET_RESERVATION_TIME_WINDOW_ARN")
    if window and os.environ.get("AMZN_BRAKET_RESERVATION_DEVICE_ARN") == device:
        context["associations"] = [{"arn": window, "type": "RESERVATION_TIME_WINDOW_ARN"}]
    if job := os.environ.get("AMZN_BRAKET_JOB_TOKEN"):
        context["jobToken"] = job
    return context


def _client_token(token: str) -> str:
    """The token in a form that is legal as a client token, a tag and a folder."""
    return token if re.fullmatch(r"[A-Za-z0-9_-]{1,64}", token) else sha256(token)
