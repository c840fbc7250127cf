"""Qiskit circuits made from text."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping

from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.reader import Source, UnreadableError

# Other names of Qiskit's standard gates.
OPENQASM_ALIASES = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp"}
BRAKET_ALIASES = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "cv": "csx",
    "prx": "r",
    "phaseshift": "p",
    "cphaseshift": "cp",
    "cnot": "cx",
    "ccnot": "ccx",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
}

GateMaker = Callable[[str, int, tuple[float, ...], bool], Instruction]
"""Takes a call's name, number of qubits and angles, and whether it is inverted."""


def to_circuit(source: Source, make: GateMaker | None = None) -> QuantumCircuit:
    """The flat circuit of a parsed program, with one bit register called ``c``."""
    width = max(source.qubits, default=-1) + 1
    return circuit_of(source.flattened(), width, source.bit_count, make)


def circuit_of(
    operations: Iterable[Operation], qubits: int, bits: int = 0, make: GateMaker | None = None
) -> QuantumCircuit:
    """A circuit from operations with Qiskit's standard names, or those that ``make`` knows."""
    circuit = QuantumCircuit(QuantumRegister(qubits, "q"))
    if bits:
        circuit.add_register(ClassicalRegister(bits, "c"))
    make = make or standard_gate
    wires, records = list(circuit.qubits), list(circuit.clbits)
    for step in operations:
        if step.name == "barrier":
            circuit.barrier(*step.qubits)
            continue
        instruction = make(step.name, len(step.qubits), step.angles, step.inverse)
        written = () if step.bit is None else (records[step.bit],)
        circuit._append(CircuitInstruction(instruction, [wires[q] for q in step.qubits], written))
    return circuit


def operations_of(circuit: QuantumCircuit) -> list[Operation]:
    """The statements of a flat circuit that has no control flow."""
    qubit_index = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    return [
        Operation(
            step.name,
            tuple(qubit_index[qubit] for qubit in step.qubits),
            tuple(map(float, step.params)),
            bit=circuit.find_bit(step.clbits[0]).index if step.clbits else None,
        )
        for step in circuit.data
    ]


@lru_cache(maxsize=4096)
def standard_gate(name: str, width: int, angles: tuple[float, ...], inverse: bool) -> Instruction:
    """The standard gate of that name, checked against the call's shape."""
    model = standard_model(name)
    if model is None:
        raise UnreadableError(f"The gate {name} is not defined.")
    if (model.num_qubits, len(model.params)) != (width, len(angles)):
        raise UnreadableError(
            f"{name} takes {model.num_qubits} qubits and {len(model.params)} angles, "
            f"not {width} and {len(angles)}."
        )
    gate = model.base_class(*angles)
    return gate.inverse() if inverse else gate


@cache
def standard_model(name: str) -> Instruction | None:
    """The standard instruction of that name, with its angles unbound."""
    return get_standard_gate_name_mapping().get(OPENQASM_ALIASES.get(name, name))
