"""A circuit's final measurements, set apart from its body, with the copies of checked readout.

The transpiler drops phases just before a measurement. They must survive, because the same body
is later measured in other bases.
"""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple, Self

from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Bit

from qaop_qasm._targets.compilation.native import merge_single_qubit_gates, to_native
from qaop_qasm.protocol import Device


def split_measurements(circuit: QuantumCircuit) -> tuple[QuantumCircuit, dict[int, int]]:
    """The circuit without its final measurements, and the qubit that each of their bits reads."""
    busy: set[Bit] = set()
    kept, readout = [], {}
    for step in reversed(circuit.data):
        if step.name == "measure" and busy.isdisjoint((*step.qubits, *step.clbits)):
            readout[circuit.find_bit(step.clbits[0]).index] = circuit.find_bit(step.qubits[0]).index
            busy.update(step.clbits)
        elif step.name != "barrier":
            busy.update((*step.qubits, *step.clbits))
            kept.append(step)
        elif not busy.isdisjoint(step.qubits):
            kept.append(step)
    body = circuit.copy_empty_like()
    for step in reversed(kept):
        body._append(step)
    return body, readout


def with_measurements(body: QuantumCircuit, readout: Mapping[int, int]) -> QuantumCircuit:
    """The body, then its measurements in ascending order of bit."""
    circuit = body.copy()
    for bit, qubit in sorted(readout.items()):
        circuit.measure(qubit, bit)
    return circuit


def is_dynamic(body: QuantumCircuit) -> bool:
    """Whether a body, its final measurements gone, still measures, resets or branches."""
    return bool({"measure", "reset"} & set(body.count_ops()) or body.has_control_flow_op())


class FinalMeasurements(NamedTuple):
    """The qubit that each final bit reads, and the bit that each check's bit copies."""

    readout: Mapping[int, int]
    checked: Mapping[int, int]

    @classmethod
    def of(cls, readout: Mapping[int, int], copies: Mapping[int, int], bit_count: int) -> Self:
        """A spare that is read already keeps its bit. Any other gets one after the program's own.

        Args:
            copies: For each checked qubit, the spare qubit to copy it to.
        """
        bit_of = {qubit: bit for bit, qubit in sorted(readout.items(), reverse=True)}
        new_bits, whole, checked = count(bit_count), dict(readout), {}
        for original in sorted(copies, key=bit_of.__getitem__):
            spare = copies[original]
            bit = bit_of[spare] if spare in bit_of else next(new_bits)
            whole[bit], checked[bit] = spare, bit_of[original]
        return cls(whole, dict(sorted(checked.items())))

    def after(self, body: QuantumCircuit, device: Device) -> QuantumCircuit:
        """A body in the device's own two-qubit gates, then any copies, then the measurements."""
        if self.checked:
            bits = ClassicalRegister(max(body.num_clbits, max(self.checked) + 1), "c")
            copying = QuantumCircuit(*body.qregs, bits)
            for check, bit in self.checked.items():
                original, spare = self.readout[bit], self.readout[check]
                copying.h(spare)
                copying.cz(original, spare)
                copying.h(spare)
            body = merge_single_qubit_gates(to_native(copying, device).compose(body, front=True))
        return with_measurements(body, self.readout)
