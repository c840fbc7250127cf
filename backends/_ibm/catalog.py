"""The devices known offline, read from the SDK's files because importing it takes a second."""

import json
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qaop_qasm.protocol import Kind, Listing

from .calibration import FRACTIONAL_GATES, Calibration, calibration_from

# As of December 2026. Any other name is tried at the service.
_WITH_FAKE = ("aachen", "berlin", "boston", "fez", "kingston", "marrakesh", "miami", "pittsburgh")
# What a fake's configuration would say, for the devices that have no fake.
_WITHOUT_FAKE = {
    "chicago": {"n_qubits": 120, "processor_type": {"family": "Nighthawk"}},
    "phoenix": {"n_qubits": 120, "processor_type": {"family": "Nighthawk", "revision": 2}},
}
IN_SERVICE = tuple(sorted([*_WITH_FAKE, *_WITHOUT_FAKE]))
_INVENTED = ("fractional", "nighthawk")


@cache
def fake_folders() -> dict[str, Path]:
    """The folder of each fake, by the city that the device is named after."""
    package = find_spec("qiskit_ibm_runtime")
    assert package is not None and package.origin is not None
    root = Path(package.origin).parent / "fake_provider" / "backends"
    return {path.parent.name: path.parent for path in sorted(root.glob("*/conf_*.json"))}


def fake_document(city: str, kind: str) -> dict[str, Any]:
    """A fake's ``conf`` or ``props``, as the service would send it."""
    return dict(json.loads((fake_folders()[city] / f"{kind}_{city}.json").read_bytes()))


@cache
def fake_calibration(city: str) -> Calibration:
    documents = fake_document(city, "conf"), fake_document(city, "props")
    return calibration_of_fake(f"fake_{city}", *documents)


def calibration_of_fake(
    name: str, configuration: Mapping[str, Any], properties: Mapping[str, Any]
) -> Calibration:
    # The fakes' configurations omit the fractional gates even where they were calibrated.
    calibrated = {gate["gate"] for gate in properties["gates"]}
    basis = [*configuration["basis_gates"], *calibrated.intersection(FRACTIONAL_GATES)]
    # The SDK's local mode has one assignment error for 0 and 1, and a fake should match it.
    qubits = [
        [reading for reading in qubit if not reading["name"].startswith("prob_meas")]
        for qubit in properties["qubits"]
    ]
    return calibration_from(
        name, {**configuration, "basis_gates": basis}, {**properties, "qubits": qubits}
    )


def known_devices() -> list[Listing]:
    return [_listing(f"ibm:ibm_{city}", "hardware", city, "") for city in IN_SERVICE]


def fakes() -> list[Listing]:
    return [
        _listing(
            f"ibm:fake_{city}",
            "noisy simulator",
            city,
            "invented figures, " if city in _INVENTED else "local noise model, ",
        )
        for city in sorted(fake_folders(), key=lambda city: city not in IN_SERVICE)
    ]


def live_devices(summaries: Mapping[str, Mapping[str, Any]]) -> list[Listing]:
    return [
        Listing(
            name=f"ibm:{name}",
            kind="hardware",
            qubits=summary.get("qubits"),
            description=_processor(summary),
            status=(summary.get("status") or {}).get("name"),
            queue=summary.get("queue_length"),
        )
        for name, summary in sorted(summaries.items())
    ]


def closest(name: str) -> str:
    """A sentence, led by a space, with the target that a wrong name may have meant."""
    wanted = name.partition(":")[2].lower()
    city = wanted.removeprefix("fake").removeprefix("ibm").strip("_-")
    for close in get_close_matches(city, [*fake_folders(), *_WITHOUT_FAKE], n=1):
        if close not in fake_folders():
            return f" Did you mean ibm:ibm_{close}?"
        live = close in IN_SERVICE and not wanted.startswith("fake")
        return f" Did you mean {f'ibm:ibm_{close} or ' if live else ''}ibm:fake_{close}?"
    return ""


def advice(device: str, offered: Collection[str]) -> str:
    """Sentences, led by a space, about a device that could not be opened."""
    city = device.partition("_")[2]
    if city in IN_SERVICE:
        return f" ibm:fake_{city} models it without an account." if city in _WITH_FAKE else ""
    if city in fake_folders() and city not in _INVENTED:
        instead = f", or run on ibm:{min(offered)}" if offered else ""
        return f" {device} has been retired: simulate it with ibm:fake_{city}{instead}."
    cities = {name.partition("_")[2]: name for name in offered}
    close = get_close_matches(city, cities, n=1)
    return f" Did you mean ibm:{cities[close[0]]}?" if close else ""


def _listing(name: str, kind: Kind, city: str, lead: str) -> Listing:
    configuration: Mapping[str, Any] = _WITHOUT_FAKE.get(city) or fake_document(city, "conf")
    description = lead + _processor(configuration)
    return Listing(name=name, kind=kind, qubits=configuration["n_qubits"], description=description)


def _processor(description: Mapping[str, Any]) -> str:
    """The family and revision, such as ``Heron r2``."""
    kind = description.get("processor_type") or {}
    family, revision = kind.get("family", "IBM device"), kind.get("revision")
    return f"{family} r{revision}" if revision else str(family)
