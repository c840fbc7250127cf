"""The devices that have short names, and Braket's rows of ``qaop targets``."""

from __future__ import annotations

import json
import re
from typing import TYPE_CHECKING, NamedTuple

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.progress import notes
from qaop_qasm.protocol import Kind, Listing

if TYPE_CHECKING:
    from .cloud import Cloud

REGIONS = ("us-east-1", "us-west-1", "us-west-2", "eu-west-2", "eu-north-1")
SIMULATOR_REGIONS = REGIONS[:-1]
FAKES = ("garnet", "emerald", "cepheus", "forte", "ibex")
LOCAL_QUBITS = 26

_ARN = re.compile(r"arn:aws:braket:[a-z0-9-]*::device/(qpu|quantum-simulator)/[\w-]+/[\w.-]+")


class CatalogEntry(NamedTuple):
    arn: str
    title: str
    qubits: int


def _qpu(region: str, path: str) -> str:
    return f"arn:aws:braket:{region}::device/qpu/{path}"


def _simulator(name: str) -> str:
    return f"arn:aws:braket:::device/quantum-simulator/amazon/{name}"


DEVICES = {
    "garnet": CatalogEntry(_qpu("eu-north-1", "iqm/Garnet"), "IQM Garnet", 20),
    "emerald": CatalogEntry(_qpu("eu-north-1", "iqm/Emerald"), "IQM Emerald", 54),
    "cepheus": CatalogEntry(
        _qpu("us-west-1", "rigetti/Cepheus-1-108Q"), "Rigetti Cepheus-1-108Q", 107
    ),
    "forte": CatalogEntry(
        _qpu("us-east-1", "ionq/Forte-Enterprise-1"), "IonQ Forte Enterprise 1", 36
    ),
    "forte-1": CatalogEntry(_qpu("us-east-1", "ionq/Forte-1"), "IonQ Forte 1", 36),
    "ibex": CatalogEntry(_qpu("eu-north-1", "aqt/Ibex-Q1"), "AQT IBEX Q1", 12),
    "sv1": CatalogEntry(_simulator("sv1"), "Amazon SV1", 34),
    "dm1": CatalogEntry(_simulator("dm1"), "Amazon DM1", 17),
}
_SUCCESSORS = {
    "aria": "forte",
    "harmony": "forte",
    "ankaa": "cepheus",
    "aspen": "cepheus",
    "lucy": "garnet",
    "tn1": "sv1",
}


def arn_of(name: str) -> str:
    """The ARN behind a target's name, or an error that suggests another name."""
    given = name.removeprefix("braket:")
    model = _model(given)
    for family, successor in _SUCCESSORS.items():
        if re.fullmatch(rf"(fake-)?{family}(-?m?-?\d+)?", model):
            prefix = "fake_" if model.startswith("fake") and successor in FAKES else ""
            raise QaopError(f"{name} is retired. Try braket:{prefix}{successor}.")
    if _ARN.fullmatch(given):
        return given
    for short, entry in DEVICES.items():
        if "/" not in given and model in (short, _model(entry.arn)):
            return entry.arn
    raise QaopError(
        f"There is no target {name}.{similar(given)} "
        "`qaop targets` lists them, and braket:ARN names any other device."
    )


def similar(name: str) -> str:
    """A sentence that suggests the known target closest to a name or an ARN."""
    known = ["local", *DEVICES, *(f"fake_{fake}" for fake in FAKES)]
    return suggestion(_model(name), known).replace("mean ", "mean braket:")


def name_of(arn: str) -> str:
    return "braket:" + next((short for short, e in DEVICES.items() if e.arn == arn), arn)


def kind_of(arn: str) -> Kind:
    return "hardware" if ":device/qpu/" in arn else "ideal simulator"


def region_of(arn: str) -> str:
    """The region in the ARN of a device or a task; empty for a simulator."""
    return [*arn.split(":"), "", "", ""][3]


def account_of(arn: str) -> str:
    """The AWS account in the ARN of a task."""
    return [*arn.split(":"), "", "", "", ""][4]


def _model(name: str) -> str:
    return name.rpartition("/")[2].lower().replace("_", "-")


def local_listings() -> list[Listing]:
    from .profile import built_in

    simulator = Listing(
        name="braket:local",
        kind="ideal simulator",
        qubits=LOCAL_QUBITS,
        description="Braket's local state-vector simulator",
    )
    profiles = {fake: built_in(fake) for fake in FAKES}
    return [simulator] + [
        Listing(
            name=f"braket:fake_{fake}",
            kind="noisy simulator",
            qubits=len(profile.qubits),
            description=f"Model of {profile.device}, typical errors of {profile.date}",
        )
        for fake, profile in profiles.items()
    ]


def cloud_listings() -> list[Listing]:
    return [
        Listing(
            name=f"braket:{short}",
            kind=kind_of(entry.arn),
            qubits=entry.qubits,
            description=f"{entry.title}; needs an AWS account, and is billed",
        )
        for short, entry in DEVICES.items()
    ]


def live_listings() -> list[Listing]:
    """A region that the account may not use is noted and passed over, unless all are."""
    from .cloud import Cloud

    cloud = Cloud()
    found: dict[str, Listing | None] = {}
    failures: list[QaopError] = []
    for region in sorted(REGIONS, key=lambda region: region != cloud.simulator_region):
        try:
            for page in cloud.search("devices", region, []):
                for device in page["devices"]:
                    if device["deviceStatus"] != "RETIRED" and device["deviceArn"] not in found:
                        found[device["deviceArn"]] = _listing(cloud, region, device["deviceArn"])
        except QaopError as error:
            failures.append(error)
    if len(failures) == len(REGIONS):
        raise failures[0]
    for failure in failures:
        notes.warning("%s", failure)
    return [listing for listing in found.values() if listing]


def _listing(cloud: Cloud, region: str, arn: str) -> Listing | None:
    from .capabilities import PROGRAM

    device = cloud.ask(f"look up {arn}", region_of(arn) or region, "get_device", deviceArn=arn)
    capabilities = json.loads(device["deviceCapabilities"])
    if PROGRAM not in capabilities["action"]:
        return None
    # A very long queue is given as, say, ">4000".
    queues = [
        int("0" + "".join(filter(str.isdigit, queue["queueSize"])))
        for queue in device.get("deviceQueueInfo", [])
        if queue["queue"] == "QUANTUM_TASKS_QUEUE"
    ]
    return Listing(
        name=name_of(arn),
        kind=kind_of(arn),
        qubits=capabilities["paradigm"]["qubitCount"],
        description=f"{device['providerName']} {device['deviceName']}; billed",
        status=device["deviceStatus"].lower(),
        queue=sum(queues) if queues else None,
    )
