"""Braket's flat OpenQASM, written and read."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from qaop_qasm._base.errors import QaopError
from qaop_qasm._qasm.circuits import BRAKET_ALIASES
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.reader import parse

from .pulses import lowered

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_QISKIT_NAMES = {**BRAKET_ALIASES, "gpi": "r", "gpi2": "r"}
_FIXED_ANGLES = {"gpi": (math.pi,), "gpi2": (math.pi / 2,)}


@dataclass(frozen=True)
class FlatProgram:
    """Gates under Braket's names, then measurements.

    Attributes:
        measured: The qubit that each assigned bit reads, in ascending order of bit.
        bits: How many bits are declared.
        physical: Whether qubits are written ``$n``, in a verbatim box, and not as a register.
    """

    gates: tuple[Operation, ...]
    measured: Mapping[int, int] = field(default_factory=dict)
    bits: int = 0
    physical: bool = False

    @cached_property
    def qubits(self) -> list[int]:
        return sorted(set(self.measured.values()).union(*(step.qubits for step in self.gates)))

    def key(self, values: Mapping[int, int]) -> str:
        """The outcome, with bit 0 rightmost, in which each measured qubit has the given value."""
        return "".join(
            str(values[self.measured[bit]]) if bit in self.measured else "0"
            for bit in reversed(range(self.bits))
        )

    def measuring_all(self) -> FlatProgram:
        """The same, with a gate and a measurement on each qubit from 0 to the highest in use."""
        qubits = range(max(self.qubits, default=-1) + 1)
        idle = set(qubits).difference(*(step.qubits for step in self.gates))
        names = {step.name for step in self.gates}
        padding = lowered((), names if self.physical else {"rz"}, idle)
        return FlatProgram(
            (*self.gates, *padding), {qubit: qubit for qubit in qubits}, len(qubits), self.physical
        )

    def circuit(self) -> QuantumCircuit:
        from qaop_qasm._qasm.circuits import circuit_of

        gates = map(in_qiskit_terms, self.gates)
        readings = [Operation("measure", (qubit,), bit=bit) for bit, qubit in self.measured.items()]
        return circuit_of([*gates, *readings], max(self.qubits, default=-1) + 1, self.bits)

    def text(self) -> str:
        from qaop_qasm._qasm.render import render

        return render("braket", program=self)


def native_text(circuit: QuantumCircuit, gates: Collection[str], *, verbatim: bool) -> str:
    from qaop_qasm._qasm.circuits import operations_of

    if circuit.has_control_flow_op():
        raise _not_static("branches on a measurement")
    routed = _flat(operations_of(circuit), circuit.num_clbits)
    # Every measured qubit gets a gate, so that no box is empty and no column can go missing.
    # A register gets no gaps, which the managed simulators refuse.
    used = set(routed.measured.values()).union(
        *(step.qubits for step in routed.gates if step.name != "barrier")
    )
    native = lowered(routed.gates, gates, used if verbatim else range(max(used, default=0) + 1))
    return replace(routed, gates=tuple(native), physical=verbatim).text()


def read(text: str) -> QuantumCircuit:
    return flat_program(text).circuit()


def in_qiskit_terms(step: Operation) -> Operation:
    """The same gate, up to a global phase, under Qiskit's name."""
    angles = _FIXED_ANGLES.get(step.name, ()) + step.angles
    return Operation(_QISKIT_NAMES.get(step.name, step.name), step.qubits, angles)


@lru_cache(maxsize=128)
def flat_program(text: str) -> FlatProgram:
    """Parse text once for all that validate, price, run and decode it."""
    source = parse(text)
    if (
        source.definitions
        or max(len(source.registers), len(source.bit_registers)) > 1
        or any(step.inverse for step in source.body)
    ):
        raise QaopError(
            "Braket gets only flat programs: no gate definitions or modifiers, and one register "
            "of each kind. Emit the program again with --target."
        )
    return replace(_flat(source.body, source.bit_count), physical=not source.registers)


def _flat(operations: Iterable[Operation], bits: int) -> FlatProgram:
    gates: list[Operation] = []
    measured: dict[int, int] = {}
    finished: set[int] = set()
    for step in operations:
        if step.name == "reset":
            raise _not_static("resets a qubit")
        if step.name != "barrier" and not finished.isdisjoint(step.qubits):
            raise _not_static("uses a qubit after measuring it")
        if step.bit is None:
            gates.append(step)
        else:
            measured[step.bit] = step.qubits[0]
            finished.add(step.qubits[0])
    return FlatProgram(tuple(gates), dict(sorted(measured.items())), bits)


def _not_static(fault: str) -> QaopError:
    return QaopError(
        f"The program {fault}, and Braket targets measure only at the end. "
        "Use --chain static, or an IBM target."
    )
