"""Profiles made from Braket's ``deviceCapabilities`` documents. No link in one is followed.

A fidelity or a time of exactly 0 stands for one that was not measured.
"""

from collections.abc import Iterable, Mapping
from statistics import median
from typing import Any

from qaop_qasm._base.errors import QaopError

from .profile import DEAD, Durations, Errors, Limits, Prices, Profile, QubitErrors, edge_name
from .pulses import ENTANGLERS

Json = Mapping[str, Any]

PROGRAM = "braket.ir.openqasm.program"
PROGRAM_SET = "braket.ir.openqasm.program_set"

# Braket documents these, and leaves them out of a device's properties.
_TASK_FEE = 0.30
_GATE_LIMITS = {"ionq": 2_000}

# For a device that reports no rate of some kind: worse than is typical, so as not to flatter.
_ASSUMED_GATE, _ASSUMED_EDGE, _ASSUMED_READOUT = 0.005, 0.02, 0.05

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
# These vendors' documents give no durations. IQM's are those of IQMFakeGarnet in qiskit-on-iqm, and
# are assumed for its other devices. Rigetti's are assumed, from second-hand reports.
_VENDORS_DURATIONS = {
    "iqm": Durations(pulse=20e-9, entangler=40e-9),
    "rigetti": Durations(pulse=60e-9, entangler=60e-9),
}
_ION_TRAPS = ("ionq", "aqt")
# These hold errors, though their field is called fidelity.
_ASSIGNMENT_ERRORS = ("READOUT_ERROR_0_TO_1", "READOUT_ERROR_1_TO_0")
# The service makes a cz from two of either.
_EXCHANGE_GATES = ("iswap", "xy")


def is_capabilities(content: Json) -> bool:
    header = content.get("braketSchemaHeader")
    return isinstance(header, Mapping) and str(header.get("name")).endswith("device_capabilities")


def profile_of(capabilities: Json, device: str | None = None) -> Profile:
    """The profile of a gate-based device. The document itself does not name the device."""
    try:
        if PROGRAM in capabilities["action"]:
            return _profile(capabilities, device)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else "a value is unusable"
        raise QaopError(
            f"Cannot read the Braket properties of {device or 'this device'}: {fault}. "
            "Save them again, or upgrade qaop-qasm."
        ) from error
    raise QaopError(
        f"{device or 'This Braket device'} does not run OpenQASM circuits. "
        "`qaop targets` lists those that do."
    )


def prices_of(capabilities: Json) -> Prices | None:
    match capabilities["service"].get("deviceCost"):
        case {"unit": "shot", "price": price}:
            return Prices(task=_TASK_FEE, shot=price)
        case {"unit": "minute", "price": price}:
            return Prices(minute=price)
    return None


def _profile(capabilities: Json, device: str | None) -> Profile:
    vendor = capabilities["braketSchemaHeader"]["name"].split(".")[2]
    paradigm, service = capabilities["paradigm"], capabilities["service"]
    action = capabilities["action"][PROGRAM]
    sets = capabilities["action"].get(PROGRAM_SET) or {}
    pragmas = action.get("supportedPragmas") or ()
    qubits, edges = _topology(paradigm)
    least, most = service["shotsRange"]
    noisy = any("noise" in pragma for pragma in pragmas)
    simulator = "density matrix" if noisy else "state vector"
    return Profile.model_validate(
        {
            "device": device or f"{vendor} {len(qubits)}q",
            "date": (service.get("updatedAt") or "")[:10] or None,
            "simulator": simulator if vendor == "simulators" else None,
            "native_gates": _names(paradigm["nativeGateSet"] if "verbatim" in pragmas else ()),
            "service_gates": _names(action["supportedOperations"]),
            "qubits": qubits,
            "edges": edges,
            "errors": _errors(capabilities, qubits, edges),
            "durations": _durations(capabilities, vendor),
            "limits": Limits(
                least_shots=max(least, 1),
                most_shots=most,
                programs=sets.get("maximumExecutables", 1),
                total_shots=sets.get("maximumTotalShots", most),
                gates=_GATE_LIMITS.get(vendor),
                # IonQ needs this though its document says otherwise.
                must_measure_all=vendor == "ionq"
                or bool(action.get("requiresAllQubitsMeasurement")),
            ),
            "prices": prices_of(capabilities),
        }
    )


def _names(gates: Iterable[str]) -> list[str]:
    return sorted(gate.lower() for gate in gates)


def _topology(paradigm: Json) -> tuple[list[int], list[tuple[int, int]] | None]:
    connectivity = paradigm.get("connectivity") or {"fullyConnected": True}
    graph = connectivity.get("connectivityGraph") or {}
    pairs = [(int(a), int(b)) for a, neighbours in graph.items() for b in neighbours]
    if paradigm["qubitCount"] > 1_000:
        raise ValueError("too many qubits")
    labels = {*map(int, graph), *(b for _, b in pairs)} or range(paradigm["qubitCount"])
    edges = sorted({(min(pair), max(pair)) for pair in pairs})
    return sorted(labels), None if connectivity["fullyConnected"] else edges


def _durations(capabilities: Json, vendor: str) -> Durations | None:
    standard = capabilities.get("standardized") or {}
    pulse = _seconds(standard.get("singleQubitGateDuration"))
    entangler = _seconds(standard.get("twoQubitGateDuration"))
    if pulse is None or entangler is None:
        return _VENDORS_DURATIONS.get(vendor)
    return Durations(
        pulse=pulse,
        entangler=entangler,
        readout=_seconds(standard.get("readoutDuration")),
        reset=_seconds(standard.get("activeResetDuration")),
        serial=vendor in _ION_TRAPS,
    )


def _errors(capabilities: Json, labels: list[int], edges: list[tuple[int, int]] | None) -> Errors:
    standard = capabilities.get("standardized") or {}
    entries = {int(q): entry for q, entry in (standard.get("oneQubitProperties") or {}).items()}
    reported = {q: _by_kind(entry["oneQubitFidelity"]) for q, entry in entries.items()}
    gates = {q: error for q, kinds in reported.items() if (error := _gate(kinds)) is not None}
    readouts = {q: pair for q, kinds in reported.items() if (pair := _readout(kinds))}
    couplers = _couplers(standard.get("twoQubitProperties") or {})
    t1s, t2s = (
        {q: time for q, entry in entries.items() if (time := _seconds(entry.get(name)))}
        for name in ("T1", "T2")
    )
    # IonQ gives its one-qubit fidelity only in its own section.
    ionq = ((capabilities.get("provider") or {}).get("fidelity") or {}).get("1Q")
    overall = standard.get("singleQubitFidelity") or (ionq and [{"fidelity": ionq["mean"]}])
    gate = _typical(gates.values(), overall)
    edge = _typical(couplers.values(), standard.get("twoQubitGateFidelity"))
    zero, one = (
        _typical((pair[value] for pair in readouts.values()), standard.get("readoutFidelity"))
        for value in (0, 1)
    )
    typical = QubitErrors(
        gate=_ASSUMED_GATE if gate is None else gate,
        readout=(_ASSUMED_READOUT,) * 2 if zero is None or one is None else (zero, one),
        t1=median(t1s.values()) if t1s else _seconds(standard.get("T1")),
        t2=median(t2s.values()) if t2s else _seconds(standard.get("T2")),
    )
    # Where its neighbours have a figure, a qubit or an edge without one failed its calibration.
    return Errors(
        typical_qubit=typical,
        typical_edge=_ASSUMED_EDGE if edge is None else edge,
        qubits={
            label: QubitErrors(
                gate=gates.get(label, DEAD if gates else typical.gate),
                readout=readouts.get(label, typical.readout),
                t1=t1s.get(label, typical.t1),
                t2=t2s.get(label, typical.t2),
            )
            for label in labels
            if reported
        },
        edges={edge_name(*pair): DEAD for pair in edges or () if couplers} | couplers,
        assumed=None in (gate, edge, zero),
    )


def _seconds(time: Json | None) -> float | None:
    if not time or not time.get("value") or time["value"] < 0:
        return None
    unit = _SECONDS.get(str(time.get("unit")).lower())
    return float(time["value"] * unit) if unit else None


def _by_kind(figures: Iterable[Json]) -> dict[str, float]:
    kinds = {(f.get("fidelityType") or {}).get("name", ""): f["fidelity"] for f in figures}
    return {
        k: value for k, value in kinds.items() if value or (value == 0 and k in _ASSIGNMENT_ERRORS)
    }


def _gate(kinds: Mapping[str, float]) -> float | None:
    """Qubits are driven together in a program, so the simultaneous benchmark is the fairer."""
    names = ("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", "RANDOMIZED_BENCHMARKING")
    return next((1 - kinds[name] for name in names if name in kinds), None)


def _readout(kinds: Mapping[str, float]) -> tuple[float, float] | None:
    false_one, false_zero = map(kinds.get, _ASSIGNMENT_ERRORS)
    if false_one is not None and false_zero is not None and false_one + false_zero > 0:
        return false_one, false_zero
    return (1 - kinds["READOUT"],) * 2 if "READOUT" in kinds else None


def _couplers(entries: Json) -> dict[str, float]:
    """The error of the entangler that is written, on each edge that has a figure."""
    for gates, uses in ((ENTANGLERS, 1), (_EXCHANGE_GATES, 2)):
        errors = {
            edge_name(*map(int, name.split("-"))): 1 - figure["fidelity"] ** uses
            for name, entry in entries.items()
            for figure in reversed(entry["twoQubitGateFidelity"])
            if figure["gateName"].lower() in gates and figure["fidelity"]
        }
        if errors:
            return errors
    return {}


def _typical(errors: Iterable[float], overall: list[Json] | None) -> float | None:
    """The median over the parts that work, or else the figure for the whole device."""
    if working := [error for error in errors if error < DEAD]:
        return median(working)
    return next((1 - figure["fidelity"] for figure in overall or () if figure["fidelity"]), None)
