"""An IBM Quantum account: its devices and its jobs, over all of its instances."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from qiskit_ibm_runtime import QiskitRuntimeService
from qiskit_ibm_runtime.exceptions import IBMInputValueError
from qiskit_ibm_runtime.ibm_backend import IBMRetiredBackend

from qaop_qasm._base.errors import QaopError
from qaop_qasm.protocol import JobMissingError, OutOfReachError, TemporaryError

from .failures import explain, explain_sign_in, quoted, status_code
from .transport import Transport, quiet_sdk, without_resending

_T = TypeVar("_T")
_FREE = ("free", "trial")


class _Service(QiskitRuntimeService):  # type: ignore[misc]
    """``denied`` holds the instances that would not list their devices."""

    def __init__(self) -> None:
        self.denied: set[str] = set()
        try:
            # The SDK reads this variable only beside QISKIT_IBM_TOKEN, not with a saved account.
            super().__init__(instance=os.environ.get("QISKIT_IBM_INSTANCE") or None)
        except IBMInputValueError:
            if self._all_instances:
                raise
            raise QaopError(
                "This IBM account has no instance. Create one at https://quantum.cloud.ibm.com, "
                "where the Open plan is free."
            ) from None

    def _discover_backends_from_instance(self, instance: str) -> list[tuple[str, bool]]:
        # The SDK takes any failure here for an instance without devices. A passing fault of a
        # free instance would then send the job to a paid one.
        self._get_or_create_cloud_client(instance)
        with without_resending(self._active_api_client):
            devices = _unless(self._active_api_client.list_backends, 403, 404)
        if devices is None:
            self.denied.add(instance)
        return [(device["name"], device.get("class") == "mock") for device in devices or ()]


class Account:
    """Every failure comes out as a ``QaopError`` that holds no credential.

    Args:
        service: One that the user holds. By default the SDK looks in its usual places.
    """

    def __init__(self, service: Any = None) -> None:
        try:
            with quiet_sdk():
                self._service = _Service() if service is None else service
                self._instances = {entry["crn"]: entry for entry in self._service.instances()}
        except Exception as error:
            raise explain_sign_in(error) from None
        self._key = str(self._service.active_account()["token"])
        self._clients: dict[str, Any] = dict(self._service._get_api_clients())

    @contextmanager
    def asking(self, client: Any) -> Iterator[Transport]:
        """Make requests through one instance's client."""
        try:
            with quiet_sdk(), without_resending(client) as transport:
                yield transport
        except Exception as error:
            raise self.explain(error) from None

    def explain(self, error: Exception) -> QaopError:
        return explain(error, self._key)

    def quoted(self, text: object) -> str:
        return quoted(text, self._key)

    def devices(self) -> dict[str, dict[str, Any]]:
        """The service's summary of each real device, by name."""
        summaries: dict[str, dict[str, Any]] = {}
        for client in self._service._get_api_clients().values():
            with self.asking(client):
                for device in _unless(client.list_backends, 403, 404) or []:
                    if device.get("class") != "mock" and not device.get("is_simulator"):
                        summaries.setdefault(device["name"], device)
        return summaries

    def backend(self, name: str, *, fractional: bool) -> Any:
        """The SDK's object, on the instance that the account prefers; None if none has it."""
        try:
            with quiet_sdk():
                found = self._service.backends(name, use_fractional_gates=fractional)
        except Exception as error:
            raise self.explain(error) from None
        if not found:
            return None
        if self.pays_unasked(found[0]):
            self._check_no_free_instance_was_missed()
        return found[0]

    def pays_unasked(self, backend: Any) -> bool:
        """Whether the SDK chose the backend's instance, and chose one that is not free."""
        pricing = self._instances.get(crn_of(backend), {}).get("pricing_type")
        return not self._service._default_instance and pricing not in _FREE

    def instance_of(self, backend: Any) -> str:
        """The instance that a backend's jobs are billed to, with its plan."""
        if instance := self._instances.get(crn_of(backend)):
            return self.quoted(f"instance {instance['name']} ({instance['plan']} plan)")
        return "the account's instance"

    def tagged(self, tag: str, instance: str | None) -> list[str]:
        """The ids of the jobs with this tag, oldest first, in one instance or else in all.

        Finding none is an answer only if every search succeeded.
        """
        jobs, failures = [], []
        for crn in [instance] if instance else self._instances:
            try:
                with self.asking(client := self._client(crn)):
                    page = client.jobs_get(job_tags=[tag])
                    jobs += [job for job in page["jobs"] if tag in (job.get("tags") or ())]
            except QaopError as error:
                failures.append(error)
        if failures and not jobs:
            raise failures[0]
        return [job["id"] for job in sorted(jobs, key=lambda job: str(job.get("created")))]

    def job(self, job: str, instance: str | None) -> tuple[Any, dict[str, Any]]:
        """The client of the instance that has the job, and the job's description."""
        if instance:
            with self.asking(client := self._client(instance)):
                if description := _unless(client.job_get, 404, job_id=job):
                    return client, description
            raise JobMissingError(f"IBM no longer has job {job}, which may have been deleted.")
        for crn in dict.fromkeys([*self._clients, *self._instances]):
            with self.asking(client := self._client(crn)):
                if description := _unless(client.job_get, 403, 404, job_id=job):
                    return client, description
        raise OutOfReachError(
            f"This IBM account has no job {job}. Use the API key that sent it. If the job was "
            "deleted, start a new run in another folder."
        )

    def cancel(self, job: str, instance: str | None) -> None:
        client, _ = self.job(job, instance)
        with self.asking(client):
            _unless(client.job_cancel, 409, job_id=job)

    def _client(self, crn: str) -> Any:
        """For any instance of the API key, whichever one the account's settings name."""
        if crn not in self._clients:
            # A CRN picks the host that gets the key, so only one that IBM has listed is used.
            if crn not in self._instances:
                raise OutOfReachError(
                    f"The job was sent to the instance {self.quoted(crn)}, which this IBM API key "
                    "cannot reach. Use the key that sent it."
                )
            parameters = self._service._client_params
            self._clients[crn] = self._service._create_new_cloud_api_client(crn)
            self._service._client_params = parameters
        return self._clients[crn]

    def _check_no_free_instance_was_missed(self) -> None:
        """The SDK ranks last an instance whose plan it could not look up."""
        for crn, instance in self._instances.items():
            is_unknown = instance["pricing_type"] == "unknown" and len(self._instances) > 1
            if is_unknown or (instance["pricing_type"] in _FREE and crn in self._service.denied):
                raise TemporaryError(
                    f"IBM Quantum did not describe the instance {self.quoted(instance['name'])}, "
                    "so a paid one might be used where a free one would do. Try again later, or "
                    "name one in QISKIT_IBM_INSTANCE."
                )


def crn_of(backend: Any) -> str:
    """The instance that is billed for whatever the backend's client sends."""
    return str(backend._api_client._instance)


def check_is_processor(backend: Any) -> None:
    if isinstance(backend, IBMRetiredBackend):
        raise QaopError(
            f"{backend.name} has been retired. `qaop targets --live` lists the devices."
        )
    # A mock returns random data. The SDK forgets ``is_mock`` when it copies a backend.
    if backend.is_mock or backend.name.startswith("mock_") or backend.configuration().simulator:
        raise QaopError(
            f"{backend.name} is not a quantum processor. Use one, or a local ibm:fake_ model."
        )


def _unless(request: Callable[..., _T], *expected: int, **arguments: object) -> _T | None:
    """The reply, or None if it has one of the expected HTTP codes."""
    try:
        return request(**arguments)
    except Exception as error:
        if status_code(error) in expected:
            return None
        raise
