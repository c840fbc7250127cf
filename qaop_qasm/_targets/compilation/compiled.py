"""A program in a target's dialect, and the variants of it that a run measures."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from qiskit import QuantumCircuit

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._qasm.program import Prediction, Roles
from qaop_qasm._qasm.reader import parse
from qaop_qasm._qasm.resources import Resources, count_resources
from qaop_qasm._targets.compilation.measurements import FinalMeasurements, split_measurements
from qaop_qasm._targets.compilation.native import merge_single_qubit_gates
from qaop_qasm.protocol import Target

Bases = Mapping[int, Literal["X", "Y"]]

_INTO_Z_BASIS = {"X": ("h",), "Y": ("sdg", "h")}
_BARRIER = re.compile(r"^\s*barrier\b", re.MULTILINE)
_HEADER = re.compile(r"(?:[ \t]*(?://.*)?\n)*")
_FINAL_MEASUREMENTS = re.compile(r"(?:^[^\n/]*=\s*measure\b.*\n?)+\s*\Z", re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class CompiledProgram:
    """Target text, with each role's qubits (as the target labels them) and classical bits.

    Attributes:
        layout, input_layout: Where each role's qubits are at the end, and at the start.
        circuit: What the text was written from; None where the target takes portable text.
        control: The text of its control circuit, if it has one.
        control_move: d′, the control's ideal move of the weights; None if it is level.
        checked: For checked readout, each check's classical bit and the bit that it copies.
        before_checks, control_before_checks: If there are checks, the gates before their copies.
    """

    name: str
    target: Target
    text: str = field(repr=False)
    layout: Roles
    input_layout: Roles = field(default_factory=dict)
    bits: Roles
    prediction: Prediction | None
    circuit: QuantumCircuit | None = field(repr=False)
    control: str | None = field(default=None, repr=False)
    control_move: tuple[float, ...] | None = None
    checked: Mapping[int, int] = field(default_factory=dict)
    before_checks: QuantumCircuit | None = field(default=None, repr=False)
    control_before_checks: QuantumCircuit | None = field(default=None, repr=False)

    @cached_property
    def resources(self) -> Resources:
        """Counted in the target's own gates."""
        if self.circuit is None:
            return count_resources(parse(self.text))
        native = self.target.read(self.text)
        steps = [step for step in native.data if step.name != "barrier"]
        return Resources(
            qubits=len({qubit for step in steps for qubit in step.qubits}),
            toffolis=0,
            two_qubit_gates=sum(len(step.qubits) == 2 for step in steps),
            depth=native.depth(),
        )

    def warn_of_dropped_barriers(self) -> None:
        """For a program that a user wrote or edited, whose barriers may be meant to align qubits.

        Those of qaop's own modules only keep gates from cancelling, which compilation has honoured.
        """
        has_barrier = self.circuit is not None and "barrier" in self.circuit.count_ops()
        if has_barrier and self.target.device.physical and not _BARRIER.search(self.text):
            notes.warning(
                "%s does not support barriers. The gates on both sides of one are run, but no "
                "qubit waits at it for another.",
                self.target.name,
            )

    def measured_in(self, bases: Bases) -> str:
        """The program with the given classical bits read in X or Y."""
        if not bases:
            return self.text
        if self.circuit is None:
            return _portable_measured_in(self.text, bases)
        body, readout = self._parts
        turned = body.copy()
        for bit, basis in bases.items():
            for gate in _INTO_Z_BASIS[basis]:
                getattr(turned, gate)(_final_qubit(readout, bit))
        listed = ", ".join(f"bit {bit} in {basis}" for bit, basis in sorted(bases.items()))
        return f"{header_of(self.text)}// Measured with {listed}.\n{self._text_of(turned, readout)}"

    def control_measured_in(self, bases: Bases) -> str:
        assert self.control, "only a program that has a control is given its setting"
        if not bases:
            return self.control
        circuit = None if self.circuit is None else self.target.read(self.control)
        control = replace(
            self, text=self.control, circuit=circuit, before_checks=self.control_before_checks
        )
        return control.measured_in(bases)

    def calibration(self, ones: Collection[int]) -> str:
        """A circuit that only sets the given bits' qubits to 1, makes any copies, and reads all."""
        if self.circuit is None:
            raise QaopError(f"{self.target.name} has no readout error to calibrate.")
        body, final = self._parts
        readout = {
            body.find_bit(step.clbits[0]).index: body.find_bit(step.qubits[0]).index
            for step in body.get_instructions("measure")
        } | final
        prepared = body.copy_empty_like()
        for qubit in sorted({readout[bit] for bit in ones if bit not in self.checked}):
            prepared.x(qubit)
        return f"// Readout calibration for {self.name!r}.\n{self._text_of(prepared, readout)}"

    @cached_property
    def _parts(self) -> tuple[QuantumCircuit, dict[int, int]]:
        body, readout = split_measurements(self.circuit)
        return body if self.before_checks is None else self.before_checks, readout

    def _text_of(self, body: QuantumCircuit, readout: Mapping[int, int]) -> str:
        final = FinalMeasurements(readout, self.checked)
        return self.target.spell(final.after(merge_single_qubit_gates(body), self.target.device))


def header_of(text: str) -> str:
    """The comments that open a program."""
    found = _HEADER.match(text)
    return found[0] if found else ""


def _final_qubit(readout: Mapping[int, int], bit: int) -> int:
    if bit not in readout:
        raise QaopError(f"The program no longer ends by measuring bit {bit}. Emit it again.")
    return readout[bit]


def _portable_measured_in(text: str, bases: Bases) -> str:
    source = parse(text)
    names = [
        f"{name}[{i}]" for name, qubits in source.registers.items() for i in range(len(qubits))
    ]
    readout = {step.bit: step.qubits[0] for step in source.body if step.bit is not None}
    measurements = _FINAL_MEASUREMENTS.search(text)
    if measurements is None:
        raise QaopError("The program no longer ends with its measurements. Emit it again.")
    turns = "".join(
        f"{gate} {names[_final_qubit(readout, bit)]};\n"
        for bit, basis in sorted(bases.items())
        for gate in _INTO_Z_BASIS[basis]
    )
    return text[: measurements.start()] + turns + text[measurements.start() :]
