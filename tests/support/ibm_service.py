"""A stand-in for IBM Quantum, with the parts of IBM Cloud's sign-in that the client needs."""

import base64
import json
import threading
import time
import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime
from urllib.parse import parse_qs, urlsplit

from tests.support.ibm_devices import StandInDevice, decoded_program, executions, result_of
from tests.support.service import Drop, Reply, Service

FAILURE_REASON = "The cryostat warmed up"
_KEY, _SIGNATURE = "stand-in-api-key-0123456789", "c3RhbmQtaW4tc2lnbmF0dXJl"
_OTHER_KEY, _OTHER_SIGNATURE = "stand-in-api-key-of-another", "YW5vdGhlci1zaWduYXR1cmU0"
_SIGNATURES = {_KEY: _SIGNATURE, _OTHER_KEY: _OTHER_SIGNATURE}
_PRICING = {"open": "free", "premium": "subscription"}
_SECONDS_IN_A_RESOURCE_UNIT = 60


def crn_of(instance):
    return f"crn:v1:bluemix:public:quantum-computing:us-east:a/account:{instance}::"


@dataclass
class Job:
    """An entry of ``jobs``. ``programs`` are the circuits as received."""

    id: str
    device: StandInDevice
    request: dict
    program: object
    crn: str
    faults: set
    created: datetime = field(default_factory=lambda: datetime.now(UTC))
    state: dict = field(default_factory=lambda: {"status": "Queued"})
    result: bytes = b""
    seconds: int = 0
    deleted: bool = False

    @property
    def programs(self):
        return [item.circuit for item in self.program.items]

    @property
    def shots(self):
        return executions(self.program) // len(self.programs)

    @property
    def seconds_needed(self):
        return round(2 + self.device.shot_seconds * executions(self.program))

    @property
    def status(self):
        return self.state["status"]


class IbmService(Service):
    """Its devices are noiseless, and have the calibrations of the SDK's fakes.

    "bad_credentials" refuses the API key, "expired_token" every request to the quantum service,
    and "429" every job route.

    Attributes:
        devices: By name; a test may alter them or add more.
        instances: The plan of each instance, by its name.
        device_status: The word for a device that is up, such as "maintenance".
        limit: Each instance's seconds of QPU time.
        usage_units: Those in which an instance's usage is reported.
        failure_report: If set, a failed job gives no reason, and has this text as its result.
        overrides: A Reply, or a function that gives one or raises Drop, by (method, last part of
            the path).
    """

    secrets = (_KEY, _SIGNATURE, "stand-in-refresh-token", _OTHER_KEY, _OTHER_SIGNATURE)

    def __init__(self):
        super().__init__()
        self.env = {
            "QISKIT_IBM_TOKEN": _KEY,
            "QISKIT_IBM_INSTANCE": crn_of("lab"),
            # The client keeps a URL's host and port only if it holds this word.
            "QISKIT_IBM_URL": f"{self.url}/experimental",
            # Otherwise the client inspects the whole stack at each request, which is slow.
            "USAGE_DATA_OPT_OUT": "True",
            "IAM_URL": self.url,
            "GLOBAL_SEARCH_URL": self.url,
            "GLOBAL_CATALOG_URL": f"{self.url}/catalog",
        }
        self.other_account = {"QISKIT_IBM_TOKEN": _OTHER_KEY, "QISKIT_IBM_INSTANCE": crn_of("far")}
        self.other_place = {"QISKIT_IBM_INSTANCE": crn_of("paid")}
        self.serve("kingston", "berlin")
        self.instances = {"lab": "open", "paid": "premium"}
        self.device_status = "active"
        self.limit = 600
        self.usage_units = {"seconds": 1, "ru": _SECONDS_IN_A_RESOURCE_UNIT}
        self.failure_report = None
        self.overrides = {}
        self._lock = threading.Lock()

    def route(self, method, path, headers, body):
        address = urlsplit(path)
        parts = address.path.strip("/").split("/")
        if override := self.overrides.get((method, parts[-1])):
            return override() if callable(override) else override
        if parts == ["identity", "token"]:
            return self._sign_in(parse_qs(body.decode())["apikey"][0])
        presented = headers["Authorization"] or ""
        expired = "expired_token" in self.faults and parts[0] == "experimental"
        is_signed = presented.endswith(tuple(_SIGNATURES.values()))
        if expired or "bad_credentials" in self.faults or not is_signed:
            # Quoting the credential shows whether a client passes a refusal on unread.
            return error(401, 1219, f"Error authenticating user with {presented}")
        instances = self.instances if presented.endswith(_SIGNATURE) else {"far": "open"}
        match parts:
            case "v3", "resources", "search":
                return Reply({"items": [_resource(*entry) for entry in instances.items()]})
            case "catalog", plan:
                names, pricing = {"en": {"display_name": plan}}, {"type": _PRICING[plan]}
                return Reply({"overview_ui": names, "metadata": {"pricing": pricing}})
        crn = headers["Service-CRN"]
        if crn not in map(crn_of, instances):
            return error(403, 1200, "You are not authorized to use this instance")
        if parts[1] == "jobs":
            return self._job_route(method, parts[2:], parse_qs(address.query), body, crn)
        return self._device_route(parts[1:])

    def serve(self, *cities):
        """Offer the devices of these fakes, and make the first one the ``target``."""
        self.devices = {f"ibm_{city}": StandInDevice(city) for city in cities}
        self.target = f"ibm:ibm_{cities[0]}"

    def shrink(self):
        """Serve one device of five qubits, which is far quicker to load than a Heron."""
        self.serve("manila")

    def slow_down(self):
        """Serve a small, good device whose shots are so slow that a job's own 2 s hardly count."""
        self.serve("athens")
        self.devices["ibm_athens"].configuration["default_rep_delay"] = 20_000

    def lose_result(self, job):
        self._settled(job)
        job.result = b""

    def circuits_run(self, job):
        return [repr(circuit.data) for circuit in job.programs] if job.status == "Completed" else []

    def most_owed(self, job):
        """The bill in seconds, or while the job waits, what it can come to."""
        return job.request.get("cost", 10_800) if job.status == "Queued" else job.seconds

    def forget(self, job):
        job.deleted = True

    def _sign_in(self, key):
        if key not in _SIGNATURES or "bad_credentials" in self.faults:
            message = f"Provided API key {key} could not be found."
            return Reply({"errorCode": "BXNIM0415E", "errorMessage": message}, 400)
        now = int(time.time())
        parts = ({"alg": "RS256", "typ": "JWT"}, {"iat": now, "exp": now + 3600})
        encoded = [base64.urlsafe_b64encode(json.dumps(p).encode()).decode() for p in parts]
        token = ".".join([*(part.rstrip("=") for part in encoded), _SIGNATURES[key]])
        return Reply({"access_token": token, "refresh_token": self.secrets[2], "expires_in": 3600})

    def _device_route(self, parts):
        online = "offline" not in self.faults
        match parts:
            case ["backends"]:
                status = {"name": "online" if online else "offline"}
                rows = [
                    device.summary() | {"status": status, "queue_length": self._queue(device)}
                    for device in self.devices.values()
                ]
                return Reply({"devices": rows})
            case "backends", name, "configuration" | "properties" as kind if name in self.devices:
                return Reply(getattr(self.devices[name], kind))
            case "backends", name, "status" if name in self.devices:
                status = self.device_status if online else "offline"
                queue = self._queue(self.devices[name])
                return Reply({"state": online, "status": status, "length_queue": queue})
            case "instances", "usage":
                spent = "quota" in self.faults
                used = self.limit if spent else sum(job.seconds for job in self.jobs)
                usage = {
                    f"usage_{name}_{unit}": seconds / size
                    for name, seconds in (("limit", self.limit), ("consumed", used))
                    for unit, size in self.usage_units.items()
                }
                return Reply(usage | {"usage_limit_reached": spent})
        return error(404, 1216, "Not found")

    def _queue(self, device):
        return sum(job.device is device and job.status == "Queued" for job in self.jobs)

    def _job_route(self, method, parts, query, body, crn):
        if "429" in self.faults:
            return error(429, 1012, "Too many requests")
        jobs = {job.id: job for job in self.jobs if job.crn == crn and not job.deleted}
        match method, *parts:
            case ["POST"]:
                return self._create(json.loads(body), crn)
            case ["GET"] if self.strikes("search_denied"):
                return error(403, 1200, "You are not authorized to list jobs")
            case ["GET"] if "slow_listing" in self.faults:
                return Reply({"jobs": [], "count": 0})
            case ["GET"]:
                wanted = set(query.get("tags", ()))
                rows = [self._settled(job) for job in jobs.values()]
                found = [row for row in rows if wanted <= set(row["tags"])]
                ordered = found if query.get("sort") == ["ASC"] else found[::-1]
                return Reply({"jobs": ordered, "count": len(found)})
            case "GET", job if job in jobs and not self.strikes("job_unseen"):
                return Reply(self._settled(jobs[job]))
            case "GET", job, "results" if self.strikes("result_denied"):
                return error(403, 1200, "You are not authorized to read results")
            case "GET", job, "results" if job in jobs:
                self._settled(jobs[job])
                result = jobs[job].result
                # The length header agrees with the cut, so only the content shows it.
                cut = len(result) // 2 if "truncated_result" in self.faults else None
                return Reply(result[:cut], 200 if result else 204)
            case "GET", job, "metrics" if job in jobs:
                state = "pending" if self._settled(jobs[job])["status"] == "Queued" else "complete"
                seconds = jobs[job].seconds
                units = seconds / _SECONDS_IN_A_RESOURCE_UNIT
                usage = {"status": state, "qpu_charge_time_seconds": seconds, "value": units}
                return Reply({"usage": usage})
            case "POST", job, "cancel" if job in jobs:
                if self._settled(jobs[job])["status"] != "Queued":
                    return error(409, 1306, "The job is in a final state")
                jobs[job].state = {"status": "Cancelled"}
                return Reply(status=204)
        return error(404, 1291, "Job not found")

    def _create(self, request, crn):
        self.before_create()
        if "drop_before_create" in self.faults:
            raise Drop
        if (device := self.devices.get(request.get("backend"))) is None:
            return error(404, 1007, "Backend not found")
        if request["program_id"] != "executor" or not 0 <= request.get("cost", 0) <= 10_800:
            return error(400, 1215, "Invalid program or cost")
        if "over_limit" in self.faults:
            return error(409, 9999, "Usage exceeds instance limit")
        # Like the service, it takes jobs for a spent instance or a device that is down.
        program = decoded_program(request["params"])
        job = Job(uuid.uuid4().hex[:20], device, request, program, crn, set(self.faults))
        self.jobs.append(job)
        self.after_create()
        if "drop_after_create" in self.faults:
            raise Drop
        if "500_after_create" in self.faults:
            return error(500, 9999, "Internal error")
        return Reply({"id": job.id, "backend": request["backend"]})

    def _settled(self, job):
        """The job's description. It runs when it is first looked at while nothing holds it."""
        with self._lock:
            if job.status == "Queued" and not self.hold and not {"quota", "offline"} & self.faults:
                job.state = self._run(job)
        return {
            "id": job.id,
            "backend": job.request["backend"],
            "program": {"id": "executor"},
            "created": job.created.isoformat(),
            "tags": job.request.get("tags", []),
            "state": job.state,
            "status": job.status,
        }

    def _run(self, job):
        faults = job.faults | self.faults
        if "job_cancelled" in faults:
            return {"status": "Cancelled"}
        if "job_fails" in faults and self.failure_report is not None:
            job.result = self.failure_report.encode()
            return {"status": "Failed", "reason": ""}
        if "job_fails" in faults:
            return {"status": "Failed", "reason": FAILURE_REASON, "reason_code": 9701}
        if reason := job.device.objection(job.program):
            return {"status": "Failed", "reason": reason, "reason_code": 1517}
        needed = job.seconds_needed
        job.seconds = min(needed, job.request.get("cost", needed))
        if job.seconds < needed:
            return {"status": "Cancelled", "reason": "RAN TOO LONG", "reason_code": 1305}
        job.result = json.dumps(result_of(job.program, job.request, self.jobs.index(job))).encode()
        return {"status": "Completed"}


def error(status, code, message):
    return Reply({"errors": [{"code": code, "message": message}]}, status)


def _resource(name, plan):
    return {
        "crn": crn_of(name),
        "name": name,
        "tags": [],
        "service_plan_unique_id": plan,
        "doc": {"extensions": {"backends": ["ANY"]}},
    }
