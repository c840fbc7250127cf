"""A circuit and a noise model for Aer, with a channel for every wait."""

from collections.abc import Sequence
from itertools import groupby

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Clbit
from qiskit.circuit.library import IGate
from qiskit_aer.noise import NoiseModel, ReadoutError

from qaop_qasm._qasm.circuits import standard_gate
from qaop_qasm._qasm.operation import Operation

from .noise import Noise
from .schedule import delay_seconds, scheduled


class NoisyCircuit:
    """Rebuilds a circuit on some of its qubits, with their waits, and gathers its noise for Aer.

    A branch or a loop holds up every qubit, so the gates between them are scheduled alone.
    """

    def __init__(self, empty: QuantumCircuit, labels: Sequence[int], noise: Noise) -> None:
        self.model = NoiseModel()
        self._empty, self._noise = empty, noise
        self._wire = {label: wire for wire, label in enumerate(labels)}
        self._modelled: set[tuple[str, tuple[int, ...]]] = set()

    def rebuilt(
        self,
        circuit: QuantumCircuit,
        labels: Sequence[int],
        bits: Sequence[Clbit],
        *,
        running: bool = True,
    ) -> QuantumCircuit:
        result = self._empty.copy_empty_like()
        label_of = dict(zip(circuit.qubits, labels, strict=True))
        bit_of = dict(zip(circuit.clbits, bits, strict=True))
        for is_flow, steps in groupby(circuit.data, CircuitInstruction.is_control_flow):
            placed = [
                (step, [label_of[q] for q in step.qubits], [bit_of[b] for b in step.clbits])
                for step in steps
            ]
            if is_flow:
                for step, qubits, written in placed:
                    blocks = [self.rebuilt(b, qubits, written) for b in step.operation.blocks]
                    widened = step.operation.replace_blocks(blocks)
                    result.append(widened, result.qubits, result.clbits)
            else:
                flat = [self._operation(*entry) for entry in placed]
                for timed in scheduled(flat, self._noise, running=self._wire if running else ()):
                    if timed.qubits[0] in self._wire:
                        self._append(timed, result)
            running = True
        return result

    def _operation(
        self, step: CircuitInstruction, qubits: Sequence[int], bits: Sequence[Clbit]
    ) -> Operation:
        if step.name == "delay":
            angles = [delay_seconds(step.operation, self._noise.dt)]
        else:
            angles = list(map(float, step.params))
        bit = self._empty.find_bit(bits[0]).index if bits else None
        return Operation(step.name, tuple(qubits), tuple(angles), bit=bit)

    def _append(self, step: Operation, circuit: QuantumCircuit) -> None:
        wires = [self._wire[label] for label in step.qubits]
        if step.name == "delay":
            # Aer attaches a channel to a label, so each length of wait gets its own.
            name = f"wait {step.angles[0]}"
            gate = IGate(label=name)
        else:
            name, gate = step.name, standard_gate(step.name, len(wires), step.angles, False)
        circuit.append(gate, wires, [] if step.bit is None else [step.bit])
        if (name, step.qubits) in self._modelled:
            return
        self._modelled.add((name, step.qubits))
        if step.name == "measure":
            self.model.add_readout_error(ReadoutError(self._noise.confusion(*step.qubits)), wires)
            return
        if step.name == "delay":
            error = self._noise.decay(*step.qubits).for_aer(*step.angles)
        else:
            error = self._noise.gate_error(name, step.qubits).for_aer()
        self.model.add_quantum_error(error, name, wires)
