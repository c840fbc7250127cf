"""How far each of a device's error rates would lower the fidelity of a circuit's accepted state.

The sum of rate times sensitivity is the *loss*, which is close to minus the log of that fidelity.
It is the one cost by which placements, routings and variants of a program are chosen.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from qiskit import QuantumCircuit

from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.schedule import as_late_as_possible
from qaop_qasm._targets.compilation.error_sensitivity import (
    ErrorSensitivities,
    GateSensitivity,
    QubitSensitivity,
    error_sensitivities,
)
from qaop_qasm._targets.compilation.rates import MedianTimes

REJECTION_WEIGHT = 0.05
"""The share of the worst sensitivity that every error gets, since a rejected shot is paid for."""

# A gate of average infidelity r suffers a Pauli error with chance r·(d + 1)/d.
ONE_QUBIT_PAULI, TWO_QUBIT_PAULI = 3 / 2, 5 / 4


@dataclass
class WireSensitivity:
    """The loss on one wire for each unit of a rate.

    Attributes:
        decay, dephasing: Seconds of waiting, each weighted by the sensitivity at that time.
        assignment: To reading 1 for 0, and 0 for 1, at the end; None if the wire is not read then.
        early_readings: Measurements in mid-circuit.
        final: The sensitivities after the wire's last gate.
    """

    pulses: float = 0.0
    decay: float = 0.0
    dephasing: float = 0.0
    assignment: tuple[float, float] | None = None
    early_readings: int = 0
    final: QubitSensitivity = field(default_factory=QubitSensitivity)


@dataclass
class RateSensitivity:
    """The sensitivity of each wire, and of each pair that shares gates.

    Attributes:
        uncomputed: Wires that must read 0 and, without noise, always do.
    """

    wires: defaultdict[int, WireSensitivity] = field(
        default_factory=lambda: defaultdict(WireSensitivity)
    )
    pairs: defaultdict[tuple[int, int], float] = field(default_factory=lambda: defaultdict(float))
    uncomputed: frozenset[int] = frozenset()


def rate_sensitivity(
    circuit: QuantumCircuit,
    measured: Sequence[int],
    required: Mapping[int, int],
    durations: MedianTimes,
) -> RateSensitivity:
    """Of a circuit of one- and two-qubit gates, each of which runs as late as possible.

    Args:
        measured: The wires that are read at the end.
        required: What some of those must read for a shot to be accepted.
    """
    steps = list(_flattened(circuit, range(circuit.num_qubits)))
    known = None if circuit.has_control_flow_op() else error_sensitivities(steps, required)
    errors = known or ErrorSensitivities({}, {}, frozenset())
    sensitivity = RateSensitivity(uncomputed=errors.uncomputed)
    # Before its first two-qubit gate a wire is in a pure state, which one Pauli error leaves alone.
    latest: defaultdict[int, QubitSensitivity] = defaultdict(lambda: QubitSensitivity(z=0, decay=0))
    timed = [(step.qubits, _seconds(step, durations)) for step in steps]
    waits = as_late_as_possible(timed, needed_at_end=measured).waits
    for position, step in enumerate(steps):
        wires = [sensitivity.wires[wire] for wire in step.qubits]
        if step.name == "measure":
            wires[0].early_readings += 1
        elif step.name == "u":
            wires[0].pulses += _pulses(step) * ONE_QUBIT_PAULI * latest[step.qubits[0]].pauli
        elif len(wires) == 2 and step.name != "barrier":
            gate = errors.gates.get(position, GateSensitivity())
            pair = min(step.qubits), max(step.qubits)
            sensitivity.pairs[pair] += TWO_QUBIT_PAULI * _with_rejection(gate.pauli)
            latest.update(zip(step.qubits, map(_qubit_with_rejection, gate.qubits), strict=True))
        for label, wire, seconds in zip(step.qubits, wires, waits[position], strict=True):
            wire.decay += seconds * latest[label].decay
            wire.dephasing += seconds * latest[label].z / 2
    for label in measured:
        wire = sensitivity.wires[label]
        wire.final = _qubit_with_rejection(errors.final.get(label, QubitSensitivity()))
        wire.assignment = _assignment(errors.final.get(label), required.get(label))
    return sensitivity


def _assignment(final: QubitSensitivity | None, required: int | None) -> tuple[float, float]:
    if required is None:
        # Over all bases, an assignment error of chance e acts as X, Y and Z with chance e/2 each.
        each_way = _with_rejection((final or QubitSensitivity()).pauli) * 3 / 4
        return each_way, each_way
    false_acceptance = _with_rejection(final.x) if final else 0.5
    return (
        (false_acceptance, REJECTION_WEIGHT) if required else (REJECTION_WEIGHT, false_acceptance)
    )


def _with_rejection(sensitivity: float, worst: float = 1.0) -> float:
    return sensitivity + REJECTION_WEIGHT * max(worst - sensitivity, 0)


def _qubit_with_rejection(sensitivity: QubitSensitivity) -> QubitSensitivity:
    return QubitSensitivity(*map(_with_rejection, sensitivity, QubitSensitivity()))


def _flattened(circuit: QuantumCircuit, labels: Sequence[int]) -> Iterator[Operation]:
    """The steps, with the blocks of any control flow taken once each."""
    wire_of = dict(zip(circuit.qubits, labels, strict=True))
    for step in circuit.data:
        wires = tuple(wire_of[qubit] for qubit in step.qubits)
        if step.is_control_flow():
            yield Operation("barrier", wires)
            for block in step.operation.blocks:
                yield from _flattened(block, wires)
        elif wires:
            # A loop's variable stands for an angle of no special size.
            angles = tuple(a if isinstance(a, int | float) else 1.0 for a in step.params)
            yield Operation(step.name, wires, angles)


def _pulses(step: Operation) -> int:
    """A turn about Z is a change of frame, and a quarter or half turn away from it one pulse."""
    quarter_turns = abs(math.remainder(step.angles[0], math.tau)) / (math.pi / 2)
    return min(round(quarter_turns), 1) if abs(quarter_turns - round(quarter_turns)) < 1e-9 else 2


def _seconds(step: Operation, durations: MedianTimes) -> float:
    if step.name == "u":
        return _pulses(step) * durations.pulse
    others = {"measure": durations.readout, "reset": durations.reset, "barrier": 0.0}
    return others.get(step.name, durations.entangler)
