"""Routed circuits lowered to a device's gates, with as few pulses as each rotation allows.

A z rotation costs no pulse: it is carried as a *frame* that turns the axis of later pulses.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Literal

from qaop_qasm._base.errors import QaopError
from qaop_qasm._qasm.operation import Operation

Entangler = Literal["cz", "rzz", "rxx"]
ENTANGLERS: dict[str, Entangler] = {"cz": "cz", "zz": "rzz", "xx": "rxx"}
"""Braket's two-qubit gates with their Qiskit names, in order of preference."""

_BRAKET_NAMES: dict[str, str] = {theirs: ours for ours, theirs in ENTANGLERS.items()}
_QUARTER = math.pi / 2
_AXES = {"rx": 0.0, "ry": _QUARTER}
_NEGLIGIBLE = 1e-11
_COMPARED_DIGITS = 10


def usable_gates(offered: Collection[str], preferred: Collection[str] = ()) -> tuple[str, ...]:
    """The one-qubit gates to write, then the entangler; empty if no known way uses these gates."""
    singles = [name for name in ("prx", "gpi", "gpi2", "rx", "ry", "rz") if name in offered]
    for entangler in sorted(ENTANGLERS, key=lambda name: name not in preferred):
        if entangler in offered and _pulse_gate([*singles, entangler]):
            return (*singles, entangler)
    return ()


def _pulse_gate(gates: Collection[str]) -> str | None:
    """The gate from which rotations are built, or None if these gates offer no known way."""
    if "rz" not in gates and not {"cz", "zz"} & set(gates):
        return None
    needs = {"ry": {"rz"}, "prx": set(), "gpi2": {"gpi"}, "rx": {"rz"}}
    return next((name for name, others in needs.items() if {name, *others} <= set(gates)), None)


def lowered(
    operations: Iterable[Operation], gates: Collection[str], busy: Collection[int]
) -> list[Operation]:
    """Native gates that make the same state from |0…0⟩, and touch every qubit in ``busy``.

    Pulses are never merged across a barrier. It is written only if ``gates`` has ``barrier``, and
    then on those of its qubits that are in ``busy``.
    """
    lowering = _Lowering(gates)
    for step in operations:
        if step.name == "u":
            lowering.rotate(step.qubits[0], *step.angles)
        elif step.name == "barrier":
            for qubit in step.qubits:
                lowering.play(qubit)
            if "barrier" in gates and (qubits := tuple(q for q in step.qubits if q in busy)):
                lowering.native.append(Operation("barrier", qubits))
        elif _BRAKET_NAMES.get(step.name) in gates:
            lowering.entangle(step._replace(name=_BRAKET_NAMES[step.name]))
        else:
            raise QaopError(f"This Braket target cannot run {step.name}. Choose another target.")
    native = lowering.finish()
    idle = set(busy).difference(*(step.qubits for step in native if step.name != "barrier"))
    return native + [step for qubit in sorted(idle) for step in _identity(qubit, gates)]


def aligned(gates: Sequence[Operation]) -> Sequence[Operation]:
    """The gates with each qubit's first pulse turned to phase 0, where that alters no reading.

    Without ``rz``, a change of measurement basis turns all of a qubit's pulses. Aligned, the
    circuits of a run have one body again, which a simulation computes once.
    """
    if not all(step.name in ("prx", "gpi", "gpi2", "cz", "zz", "barrier") for step in gates):
        return gates
    first: dict[int, float] = {}
    result = list(gates)
    for position, step in enumerate(gates):
        if _is_pulse(step):
            *others, phase = step.angles
            phase = _phase(phase - first.setdefault(step.qubits[0], phase))
            result[position] = step._replace(angles=(*others, round(phase, _COMPARED_DIGITS)))
    return result


class _Lowering:
    def __init__(self, gates: Collection[str]) -> None:
        self.gate = _pulse_gate(gates)
        self.has_rz = "rz" in gates
        self.native: list[Operation] = []
        self.frames: defaultdict[int, float] = defaultdict(float)
        # The first column of each qubit's rotation that has not been played yet.
        self.waiting: dict[int, tuple[complex, complex]] = {}

    def rotate(self, qubit: int, theta: float, phi: float, lam: float) -> None:
        top = cmath.rect(math.cos(theta / 2), -(phi + lam) / 2)
        bottom = cmath.rect(math.sin(theta / 2), (phi - lam) / 2)
        a, b = self.waiting.get(qubit, (1, 0))
        self.waiting[qubit] = (top * a - bottom.conjugate() * b, bottom * a + top.conjugate() * b)

    def entangle(self, step: Operation) -> None:
        for qubit in step.qubits:
            self.play(qubit)
            if step.name == "xx":  # The one entangler that a frame cannot pass.
                self._turn_to(qubit, 0.0)
        self.native.append(step)

    def play(self, qubit: int) -> None:
        a, b = self.waiting.pop(qubit, (1, 0))
        theta = 2 * math.atan2(abs(b), abs(a))
        theta = next((t for t in (0.0, _QUARTER, math.pi) if abs(theta - t) < _NEGLIGIBLE), theta)
        before, after = -cmath.phase(a) - cmath.phase(b), cmath.phase(b) - cmath.phase(a)
        if theta == 0:
            self.frames[qubit] += before + after
        elif self.gate in ("ry", "prx") or theta in (_QUARTER, math.pi):
            self._pulse(qubit, theta, before - _QUARTER)
            self.frames[qubit] += after + _QUARTER
        else:
            self._pulse(qubit, _QUARTER, before)
            self._pulse(qubit, _QUARTER, theta - math.pi)
            self.frames[qubit] += after + math.pi

    def finish(self) -> list[Operation]:
        for qubit in sorted(self.waiting):
            self.play(qubit)
        if self.has_rz:
            for qubit in sorted(self.frames):
                self._turn_to(qubit, 0.0)
            return self.native
        # Turning all of a qubit's pulses moves its last z rotation to the start, where it meets
        # |0⟩ and is only a global phase. The state is exact, for no extra pulse.
        return [
            _turned(step, self.frames[step.qubits[0]]) if _is_pulse(step) else step
            for step in self.native
        ]

    def _pulse(self, qubit: int, theta: float, turn: float) -> None:
        """A z rotation by ``turn``, then an x rotation by ``theta``."""
        frame = self.frames[qubit] = math.remainder(self.frames[qubit] + turn, math.tau)
        if self.gate == "prx":
            self.native.append(Operation("prx", (qubit,), (theta, _phase(-frame))))
        elif self.gate in _AXES:
            axis = _AXES[self.gate]
            backwards = _phase(frame + axis + math.pi) == 0
            if not backwards:
                self._turn_to(qubit, -axis)
            self.native.append(Operation(self.gate, (qubit,), (-theta if backwards else theta,)))
        else:
            name = "gpi" if theta == math.pi else "gpi2"
            self.native.append(Operation(name, (qubit,), (_phase(-frame),)))

    def _turn_to(self, qubit: int, frame: float) -> None:
        if angle := _phase(self.frames[qubit] - frame):
            self.native.append(Operation("rz", (qubit,), (math.remainder(angle, math.tau),)))
        self.frames[qubit] = frame


def _is_pulse(step: Operation) -> bool:
    return len(step.qubits) == 1 and step.name != "barrier"


def _phase(angle: float) -> float:
    """The angle folded into [0, 2π)."""
    return 0.0 if abs(math.remainder(angle, math.tau)) < _NEGLIGIBLE else angle % math.tau


def _turned(pulse: Operation, angle: float) -> Operation:
    return pulse._replace(angles=(*pulse.angles[:-1], _phase(pulse.angles[-1] + angle)))


def _identity(qubit: int, gates: Collection[str]) -> list[Operation]:
    if "rz" in gates:
        return [Operation("rz", (qubit,), (0.0,))]
    if "prx" in gates:
        return [Operation("prx", (qubit,), (0.0, 0.0))]
    return [Operation("gpi", (qubit,), (0.0,))] * 2
