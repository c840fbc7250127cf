"""A stand-in for Amazon Braket, with the parts of S3 and STS that it needs."""

import json
import re
import threading
import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from urllib.parse import unquote, urlsplit

import numpy as np
from botocore.loaders import create_loader

from tests.support.braket_devices import (
    PROGRAM,
    PROGRAM_SET,
    Rejected,
    StandInDevice,
    stand_in_devices,
)
from tests.support.braket_results import outcome_of, program_set_files, single_result
from tests.support.service import Drop, Reply, Service

ACCOUNT, OTHER_ACCOUNT = "123456789012", "210987654321"
FAILURE_REASON = "The cryostat warmed up"
_KEY, _SECRET, _TOKEN = "ASIASTANDINKEY000001", "stand-in-secret-key", "stand-in-session-token"
_OTHER_KEY = "ASIASTANDINKEY000002"
_ACCOUNTS = {_KEY: ACCOUNT, _OTHER_KEY: OTHER_ACCOUNT}
_PAGE = 3
_loader = cache(create_loader)


def hasten(monkeypatch):
    """Let the AWS clients retry without pauses, and read their service models only once."""
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
    monkeypatch.setattr("qaop_qasm.backends._braket.cloud._THROTTLE_PAUSES", (0, 0))
    monkeypatch.setattr("botocore.session.create_loader", _loader)


@dataclass
class Task:
    """An entry of ``jobs``. ``shots`` is for each of the ``programs``, which are as received."""

    id: str
    device: StandInDevice
    request: dict
    programs: list
    shots: int
    region: str
    faults: set
    created: datetime = field(default_factory=lambda: datetime.now(UTC))
    status: str = "QUEUED"
    successful_shots: int = 0
    failing: set = field(default_factory=set)
    deleted: bool = False

    def is_in(self, region, account):
        return f":{region}:{account}:" in self.id and not self.deleted

    @property
    def folder(self):
        return f"{self.request['outputS3KeyPrefix']}/{self.id.rpartition('/')[2]}"


class BraketService(Service):
    """Its devices are noiseless. Credential faults hit every request, and "429" every task route.

    Attributes:
        devices: By short name; a test may alter them or add more.
        failing_programs: Positions that fail alone in a program set.
        program_set_fault: "refused" or "failed", for what befalls every program set.
        set_ending: The status in which a program set with such a failure ends.
        remembers_tokens: Set it to False to act as if the deduplication window had passed.
        counts_failed_shots: Whether a task that did not complete has ``numSuccessfulShots``.
        windows: Every device's execution windows, as (day, start, end).
        spending_limits: As the service lists them; None if the account may not read them.
        barred_regions: Those in which every request to Braket is denied.
        bucket_refusal: The status and code with which S3 refuses to make a bucket.
    """

    target = "braket:garnet"
    secrets = (_KEY, _SECRET, _TOKEN, "stand-in-signature", _OTHER_KEY)

    def __init__(self):
        super().__init__()
        self.env = {
            "AWS_ENDPOINT_URL": self.url,
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": _KEY,
            "AWS_SECRET_ACCESS_KEY": _SECRET,
            "AWS_SESSION_TOKEN": _TOKEN,
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        self.other_account = {"AWS_ACCESS_KEY_ID": _OTHER_KEY}
        self.other_place = {"AWS_DEFAULT_REGION": "eu-west-2"}
        self.devices = stand_in_devices()
        self.failing_programs = set()
        self.program_set_fault = None
        self.set_ending = "COMPLETED"
        self.remembers_tokens = True
        self.counts_failed_shots = True
        self.windows = []
        self.spending_limits = None
        self.barred_regions = set()
        self.bucket_refusal = None
        self.buckets = {}
        self._lock = threading.Lock()

    def route(self, method, path, headers, body):
        scope = re.search(r"Credential=([^/]+)/\d+/([^/]+)/(\w+)/", headers["Authorization"] or "")
        key, region, service = scope.groups() if scope else (None, None, "braket")
        refuse = {"braket": _error, "s3": _xml_error, "sts": _sts_error}[service]
        # AWS quotes the signed request in some refusals, which a client must not pass on.
        quoted = f"key {key}, token {headers['X-Amz-Security-Token']}"
        if "expired_token" in self.faults:
            code = "ExpiredTokenException" if service == "braket" else "ExpiredToken"
            return refuse(403, code, f"The security token has expired: {quoted}")
        if "bad_credentials" in self.faults or key not in _ACCOUNTS:
            code = {"braket": "UnrecognizedClientException", "s3": "InvalidAccessKeyId"}
            return refuse(403, code.get(service, "InvalidClientTokenId"), f"Invalid: {quoted}")
        parts = [unquote(part) for part in urlsplit(path).path.strip("/").split("/")]
        if service == "sts":
            account = f"<Account>{_ACCOUNTS[key]}</Account>"
            result = f"<GetCallerIdentityResult>{account}</GetCallerIdentityResult>"
            return Reply(
                f"<GetCallerIdentityResponse>{result}</GetCallerIdentityResponse>".encode()
            )
        if service == "s3":
            return self._storage(method, parts[0], "/".join(parts[1:]))
        if region in self.barred_regions:
            return _error(403, "AccessDeniedException", "A policy bars this region")
        try:
            return self._braket(method, parts, region, _ACCOUNTS[key], json.loads(body or "{}"))
        except Rejected as error:
            return _error(400, "ValidationException", str(error))

    def lose_result(self, task, name=""):
        """Delete the task's files whose names start so."""
        self._settled(task)
        files = self.buckets[task.request["outputS3Bucket"]]
        for key in [key for key in files if key.startswith(f"{task.folder}/{name}")]:
            del files[key]

    def alter_result(self, task, name, **changes):
        self._settled(task)
        files, key = self.buckets[task.request["outputS3Bucket"]], f"{task.folder}/{name}"
        files[key] = json.dumps(json.loads(files[key]) | changes).encode()

    def circuits_run(self, task):
        ran = [text for i, text in enumerate(task.programs) if i not in task.failing]
        return ran if task.successful_shots else []

    def most_owed(self, task):
        """The bill in dollars, or while the task waits, what it can come to."""
        shots = task.request["shots"] if task.status == "QUEUED" else task.successful_shots
        return 0.30 + shots * task.device.price if shots else 0

    def forget(self, task):
        task.deleted = True

    def _braket(self, method, parts, region, account, request):
        if "429" in self.faults and parts[0].startswith("quantum-task"):
            return _error(429, "ThrottlingException", "Rate exceeded")
        devices = self._devices_in(region)
        tasks = {task.id: task for task in self.jobs if task.is_in(region, account)}
        match method, *parts:
            case "GET", "device", arn if arn in devices:
                return Reply(self._described(devices[arn]))
            case "POST", "devices":
                return _page("devices", [self._summary(d) for d in devices.values()], request)
            case "POST", "quantum-task":
                return self._create(request, region, account)
            case "POST", "spending-limits":
                if self.spending_limits is None:
                    return _error(403, "AccessDeniedException", "Not allowed")
                wanted = [r for r in self.spending_limits if _passes(r, request["filters"][0])]
                return _page("spendingLimits", wanted, request)
            case "POST", "quantum-tasks" if self.strikes("search_denied"):
                return _error(403, "AccessDeniedException", "Not allowed to search")
            case "POST", "quantum-tasks" if "slow_listing" in self.faults:
                return _page("quantumTasks", [], request)
            case "POST", "quantum-tasks":
                rows = [self._settled(task) for task in tasks.values()]
                found = [row for row in rows if all(_passes(row, f) for f in request["filters"])]
                return _page("quantumTasks", found, request)
            case "GET", "quantum-task", arn if arn in tasks and not self.strikes("job_unseen"):
                return Reply(self._settled(tasks[arn]))
            case "PUT", "quantum-task", arn, "cancel" if arn in tasks:
                if self._settled(tasks[arn])["status"] != "QUEUED":
                    return _error(409, "ConflictException", "The task has ended")
                tasks[arn].status = "CANCELLED"
                return Reply({"quantumTaskArn": arn, "cancellationStatus": "CANCELLING"})
        return _error(404, "ResourceNotFoundException", f"Not found in {region}")

    def _devices_in(self, region):
        return {
            device.arn: device
            for device in self.devices.values()
            if device.region == region or (device.simulator and region != "eu-north-1")
        }

    def _summary(self, device):
        offline = "offline" in self.faults and device.status == "ONLINE"
        return {
            "deviceArn": device.arn,
            "deviceName": device.name,
            "providerName": device.vendor,
            "deviceType": "SIMULATOR" if device.simulator else "QPU",
            "deviceStatus": "OFFLINE" if offline else device.status,
        }

    def _described(self, device):
        waiting = sum(task.device is device and task.status == "QUEUED" for task in self.jobs)
        queues = [
            ("QUANTUM_TASKS_QUEUE", "Normal", waiting),
            ("QUANTUM_TASKS_QUEUE", "Priority", 0),
        ]
        capabilities = device.capabilities(self.url)
        capabilities["service"]["executionWindows"] = [
            {"executionDay": day, "windowStartHour": start, "windowEndHour": end}
            for day, start, end in self.windows
        ]
        return self._summary(device) | {
            "deviceCapabilities": json.dumps(capabilities),
            "deviceQueueInfo": [
                *({"queue": q, "queuePriority": p, "queueSize": str(n)} for q, p, n in queues),
                {"queue": "JOBS_QUEUE", "queueSize": "7"},
            ],
        }

    def _create(self, request, region, account):
        self.before_create()
        if "drop_before_create" in self.faults:
            raise Drop
        if (device := self._devices_in(region).get(request["deviceArn"])) is None:
            raise Rejected(f"No such device in {region}")
        if "quota" in self.faults:
            return _error(402, "ServiceQuotaExceededException", "Too many concurrent tasks")
        if "over_limit" in self.faults:
            raise Rejected("The task would exceed the spending limit")
        if (status := self._summary(device)["deviceStatus"]) != "ONLINE":
            code = 410 if status == "RETIRED" else 424
            return _error(code, f"Device{status.title()}Exception", f"Device is {status}")
        programs = self._accepted(request, device)
        set_fault = self.program_set_fault if programs[1:] else None
        if set_fault == "refused":
            raise Rejected("Validation timed out")
        with self._lock:
            here = (task for task in self.jobs if task.is_in(region, account))
            earlier = (t for t in here if t.request["clientToken"] == request["clientToken"])
            task = next(earlier, None) if self.remembers_tokens else None
            if task is None:
                arn = f"arn:aws:braket:{region}:{account}:quantum-task/{uuid.uuid4()}"
                shots = request["shots"] // len(programs)
                faults = self.faults | ({"job_fails"} if set_fault == "failed" else set())
                task = Task(arn, device, request, programs, shots, region, faults)
                self.jobs.append(task)
        self.after_create()
        if "drop_after_create" in self.faults:
            raise Drop
        if "500_after_create" in self.faults:
            return _error(500, "InternalServiceException", "Internal error")
        return Reply({"quantumTaskArn": task.id}, 201)

    def _accepted(self, request, device):
        action, bucket = json.loads(request["action"]), request["outputS3Bucket"]
        if len(request["action"]) > 5_000_000 or not 1 <= len(request["clientToken"]) <= 64:
            raise Rejected("The action or the client token is too long")
        if bucket not in self.buckets or not bucket.startswith("amazon-braket-"):
            raise Rejected(f"Braket cannot write to the bucket {bucket}")
        programs = [action]
        if action["braketSchemaHeader"]["name"] == PROGRAM_SET:
            programs = action["programs"]
            if len(programs) > 100 or request["shots"] > (device.total_shots or 0):
                raise Rejected("The program set is too large, or the device takes none")
        shots, remainder = divmod(request["shots"], len(programs))
        if remainder or not max(device.shots[0], 1) <= shots <= device.shots[1]:
            raise Rejected(f"Shots must be in {device.shots}, and equal for all programs")
        for program in programs:
            if program["braketSchemaHeader"]["name"] != PROGRAM:
                raise Rejected("Unsupported action")
            device.accept(program["source"])
        return [program["source"] for program in programs]

    def _settled(self, task):
        """The task's description. It runs when it is first looked at while nothing holds it."""
        with self._lock:
            if task.status == "QUEUED" and not self.hold:
                faults = task.faults | self.faults
                if "job_fails" in faults or "job_cancelled" in faults:
                    task.status = "FAILED" if "job_fails" in faults else "CANCELLED"
                else:
                    self._complete(task)
        description = {
            "quantumTaskArn": task.id,
            "status": task.status,
            "deviceArn": task.device.arn,
            "deviceParameters": "{}",
            "shots": task.request["shots"],
            "numSuccessfulShots": task.successful_shots,
            "outputS3Bucket": task.request["outputS3Bucket"],
            "outputS3Directory": task.folder,
            "createdAt": task.created.isoformat(),
            "tags": task.request.get("tags", {}),
            "associations": task.request.get("associations", []),
            "actionMetadata": {"actionType": PROGRAM_SET if task.programs[1:] else PROGRAM},
            "queueInfo": {
                "queue": "QUANTUM_TASKS_QUEUE",
                "queuePriority": "Normal",
                "position": str(self.jobs.index(task) + 1) if task.status == "QUEUED" else "None",
            },
        }
        if task.status != "COMPLETED" and not self.counts_failed_shots:
            del description["numSuccessfulShots"]
        return description | ({"failureReason": FAILURE_REASON} if task.status == "FAILED" else {})

    def _complete(self, task):
        generator = np.random.default_rng(self.jobs.index(task))
        outcomes = [outcome_of(task, source, generator) for source in task.programs]
        if task.programs[1:]:
            failing = self.failing_programs & set(range(len(outcomes)))
            files = program_set_files(task, outcomes, failing, FAILURE_REASON)
        else:
            failing, files = (), {"results.json": single_result(task, outcomes[0])}
        for name, content in files.items():
            bucket = self.buckets[task.request["outputS3Bucket"]]
            bucket[f"{task.folder}/{name}"] = json.dumps(content).encode()
        task.failing = set(failing)
        task.status, task.successful_shots = (
            self.set_ending if failing else "COMPLETED",
            task.shots * (len(outcomes) - len(failing)),
        )

    def _storage(self, method, bucket, key):
        if method == "PUT" and not key:
            if self.bucket_refusal:
                return _xml_error(*self.bucket_refusal, "No bucket for you")
            if bucket in self.buckets:
                return _xml_error(409, "BucketAlreadyOwnedByYou", "You own this bucket")
            self.buckets[bucket] = {}
            return Reply()
        if self.strikes("result_denied"):
            return _xml_error(403, "AccessDenied", "Access Denied")
        if bucket not in self.buckets:
            return _xml_error(404, "NoSuchBucket", "The specified bucket does not exist")
        if (content := self.buckets[bucket].get(key)) is None:
            return _xml_error(404, "NoSuchKey", "The specified key does not exist")
        # The length header agrees with the cut, so only the content shows it.
        return Reply(content[: len(content) // 2] if "truncated_result" in self.faults else content)


def _passes(row, condition):
    match condition:
        case {"name": "createdAt", "operator": "GT", "values": [time]}:
            return datetime.fromisoformat(row["createdAt"]) > datetime.fromisoformat(time)
        case {"name": "deviceArn" | "status" as name, "operator": "EQUAL", "values": values}:
            return row[name] in values
    raise Rejected(f"Unsupported filter {condition}")


def _page(name, rows, request):
    start = int(request.get("nextToken", 0))
    more = {"nextToken": str(start + _PAGE)} if start + _PAGE < len(rows) else {}
    return Reply({name: rows[start : start + _PAGE]} | more)


def _error(status, code, message):
    return Reply({"message": message}, status, {"x-amzn-ErrorType": code})


def _xml_error(status, code, message, around="{}"):
    error = f"<Error><Code>{code}</Code><Message>{message}</Message></Error>"
    return Reply(around.format(error).encode(), status, {"Content-Type": "text/xml"})


def _sts_error(status, code, message):
    return _xml_error(status, code, message, "<ErrorResponse>{}</ErrorResponse>")
