"""A program and its control as one circuit, so that both get the same two-qubit gates.

Compiled apart, their angles would let different gates cancel. So wherever the two differ the angle
is left open while the circuit is optimised and routed, and is filled in after.
"""

from dataclasses import dataclass, field

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter, ParameterVector
from qiskit.circuit.library import RZZGate

from qaop_qasm._qasm.circuits import to_circuit
from qaop_qasm._qasm.reader import Source

Angles = dict[Parameter, float]


@dataclass(frozen=True)
class Pair:
    """``circuit`` has open angles, which take one value in the program and one in its control."""

    circuit: QuantumCircuit
    program: Angles = field(default_factory=dict)
    control: Angles | None = None


def paired(program: Source, control: Source | None) -> Pair:
    """The control has the program's gates in order, and further rotations between them."""
    own = to_circuit(program)
    if control is None:
        return Pair(own)
    other = to_circuit(control)
    joint, symbols = other.copy_empty_like(), ParameterVector("angle")
    ours: Angles = {}
    theirs: Angles = {}
    steps, position = list(own.data), 0
    for step in other.data:
        twin = steps[position] if position < len(steps) else None
        angles = [0.0] * len(step.params)
        if twin is not None and (twin.name, twin.qubits) == (step.name, step.qubits):
            angles, position = twin.params, position + 1
        if angles != step.params:
            symbols.resize(len(symbols) + len(angles))
            opened = symbols[-len(angles) :]
            ours.update(zip(opened, angles, strict=True))
            theirs.update(zip(opened, step.params, strict=True))
            step = step.replace(operation=step.operation.base_class(*opened))
        joint._append(step)
    assert position == len(steps), "the control lacks a gate of the program"
    return Pair(_with_zz_rotations(joint), ours, theirs)


def _with_zz_rotations(circuit: QuantumCircuit) -> QuantumCircuit:
    """Each open rz between two equal cx as one rzz, which the transpiler finds only for numbers.

    A device that turns a pair by any angle then needs one gate for it, and not two.
    """
    steps: list[CircuitInstruction] = []
    for step in circuit.data:
        if step.name == "cx" and len(steps) > 1 and steps[-2] == step:
            turn = steps[-1]
            if turn.name == "rz" and turn.is_parameterized() and turn.qubits == step.qubits[1:]:
                steps[-2:] = [step.replace(operation=RZZGate(*turn.params))]
                continue
        steps.append(step)
    result = circuit.copy_empty_like()
    for step in steps:
        result._append(step)
    return result


def filled(circuit: QuantumCircuit, angles: Angles) -> QuantumCircuit:
    return circuit.assign_parameters(angles, strict=False) if angles else circuit


def same_entanglers(first: QuantumCircuit, second: QuantumCircuit, *, angles: bool = True) -> bool:
    """Whether each qubit meets the same two-qubit gates in order, perhaps but for their angles."""
    return _entanglers(first, angles) == _entanglers(second, angles)


def _entanglers(circuit: QuantumCircuit, angles: bool) -> dict[int, list[object]]:
    met: dict[int, list[object]] = {}
    for step in circuit.data:
        if len(step.qubits) == 2 and step.name != "barrier":
            pair = [circuit.find_bit(qubit).index for qubit in step.qubits]
            for qubit in pair:
                met.setdefault(qubit, []).append((step.name, pair, step.params if angles else ()))
    return met
