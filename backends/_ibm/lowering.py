"""Single-qubit gates as the fewest of a device's pulses. Rotations about z cost none."""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce

import numpy as np

from qaop_qasm._qasm.circuits import standard_gate
from qaop_qasm._qasm.operation import Operation

from .._flat import DELAY_IN_DT, DELAY_IN_SECONDS
from .calibration import Calibration

_NEGLIGIBLE_ANGLE = 1e-10
_QUARTER_TURN = math.pi / 2
_NOT_GATES = ("measure", "reset", "barrier", DELAY_IN_DT, DELAY_IN_SECONDS)

Rotation = tuple[str, tuple[float, ...]]


def lower(operations: Sequence[Operation], calibration: Calibration) -> list[Operation]:
    """The operations in the native basis, with each run of single-qubit gates merged first."""
    lowered: list[Operation] = []
    runs: dict[int, list[Rotation]] = {}

    def finish_run(qubit: int) -> None:
        if run := runs.pop(qubit, None):
            native = _native(tuple(run), calibration.basis)
            lowered.extend(Operation(name, (qubit,), angles) for name, angles in native)

    for step in _with_native_entanglers(operations, calibration):
        if len(step.qubits) == 1 and step.name not in _NOT_GATES:
            runs.setdefault(step.qubits[0], []).append((step.name, step.angles))
        else:
            # The final measurements stay together, after every gate.
            for qubit in sorted(runs) if step.name == "measure" else step.qubits:
                finish_run(qubit)
            lowered.append(_aligned(step, calibration))
    for qubit in sorted(runs):
        finish_run(qubit)
    return lowered


def _aligned(step: Operation, calibration: Calibration) -> Operation:
    """A delay rounded to the nearest time at which the device can start its next pulse."""
    if step.name not in (DELAY_IN_SECONDS, DELAY_IN_DT) or not calibration.dt:
        return step
    ticks = step.angles[0] / calibration.dt if step.name == DELAY_IN_SECONDS else step.angles[0]
    rounded = round(ticks / calibration.alignment) * calibration.alignment
    return Operation(DELAY_IN_DT, step.qubits, (rounded,))


def _with_native_entanglers(
    operations: Sequence[Operation], calibration: Calibration
) -> Iterator[Operation]:
    # Some Falcon devices have cx on some couplers and ecr on the others.
    for step in operations:
        if step.name == "cx" and ("ecr", step.qubits) in calibration.gate:
            control, target = step.qubits
            yield Operation("rz", (control,), (-_QUARTER_TURN,))
            yield Operation("ry", (control,), (math.pi,))
            yield Operation("rx", (target,), (_QUARTER_TURN,))
            yield Operation("ecr", step.qubits)
        else:
            yield step


@lru_cache(maxsize=2**15)
def _native(run: tuple[Rotation, ...], basis: frozenset[str]) -> tuple[Rotation, ...]:
    matrices = [standard_gate(name, 1, angles, False).to_matrix() for name, angles in run]
    unitary = reduce(lambda earlier, later: later @ earlier, matrices)
    (top, _), (bottom, _) = unitary / np.sqrt(np.linalg.det(unitary))
    # Up to a phase, the run is rz(lam), then ry(theta), then rz(phi).
    theta = 2 * math.atan2(abs(bottom), abs(top))
    phi, lam = cmath.phase(bottom) - cmath.phase(top), -cmath.phase(bottom) - cmath.phase(top)
    if "sx" not in basis:
        if _near(theta, 0):
            return _turn(phi + lam, "u1")
        return (
            (("u2", (phi, lam)),) if _near(theta, _QUARTER_TURN) else (("u3", (theta, phi, lam)),)
        )
    sx: Rotation = ("sx", ())
    if _near(theta, 0):
        return _turn(phi + lam)
    if _near(theta, math.pi) and "x" in basis:
        return (("x", ()), *_turn(phi - lam + math.pi))
    if _near(theta, _QUARTER_TURN) or "rx" in basis:
        pulse = sx if _near(theta, _QUARTER_TURN) else ("rx", (theta,))
        return (*_turn(lam - _QUARTER_TURN), pulse, *_turn(phi + _QUARTER_TURN))
    return (*_turn(lam), sx, *_turn(theta + math.pi), sx, *_turn(phi + math.pi))


def _turn(angle: float, name: str = "rz") -> tuple[Rotation, ...]:
    folded = math.remainder(angle, math.tau)
    return () if _near(folded, 0) else ((name, (folded,)),)


def _near(angle: float, special: float) -> bool:
    return abs(angle - special) < _NEGLIGIBLE_ANGLE
