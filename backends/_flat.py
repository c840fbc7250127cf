"""Flat OpenQASM 3 in Qiskit's dialect, on ``$n`` or on one register."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlFlowOp
from qiskit.utils import apply_prefix

from qaop_qasm._base.errors import QaopError
from qaop_qasm._qasm.circuits import to_circuit
from qaop_qasm._qasm.conditions import from_qiskit, spelled
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.reader import UnreadableError, parse
from qaop_qasm._qasm.render import spell
from qaop_qasm._qasm.version_3 import load_version_3

# stdgates.inc lacks these native gates, so a file must define them for other tools.
_DEFINITIONS = {
    "ecr": "gate ecr a, b { s a; sx b; cx a, b; x a; }",
    "rzz": "gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }",
}
_COMMENT = re.compile(r"//[^\r\n]*")
_BEYOND_QUICK_READER = re.compile(r"\b(?:(?:if|while)\s*\(|delay\s*\[)")

DELAY_IN_SECONDS, DELAY_IN_DT = "delay", "delay_dt"
"""The names of a wait among the operations that are lowered. Its length stands as an angle."""

UNTOUCHING = ("barrier", "delay")
"""The instructions that do not put a qubit in use."""

Lowering = Callable[[Sequence[Operation]], Sequence[Operation]]


def write_flat(circuit: QuantumCircuit, lower: Lowering, *, physical: bool) -> str:
    """The text of a circuit, with the gates between control flow passed through ``lower``."""
    width, bit_count = circuit.num_qubits, circuit.num_clbits
    names = [f"${q}" if physical else f"q[{q}]" for q in range(width)]
    body = "\n".join(_lines(circuit, range(width), range(bit_count), lower, names))
    head = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    head += [text for name, text in _DEFINITIONS.items() if re.search(rf"\b{name}\b", body)]
    head += [] if physical else [f"qubit[{width}] q;"]
    head += [f"bit[{bit_count}] c;"] if bit_count else []
    return "\n".join([*head, body, ""])


def read_flat(text: str) -> QuantumCircuit:
    """A circuit of standard gates in which a qubit's index is its label."""
    for definition in _DEFINITIONS.values():
        text = text.replace(definition, "")
    if not _BEYOND_QUICK_READER.search(code := _COMMENT.sub("", text)):
        return to_circuit(parse(text))
    try:
        return load_version_3(code)
    except UnreadableError as error:
        raise UnreadableError(f"The program cannot be read: {error}.") from error


def all_steps(
    circuit: QuantumCircuit, labels: Sequence[int] | None = None
) -> Iterator[tuple[CircuitInstruction, tuple[int, ...]]]:
    """Every instruction with the labels of its qubits, those inside control flow included."""
    label_of = dict(zip(circuit.qubits, labels or range(circuit.num_qubits), strict=True))
    for step in circuit.data:
        qubits = tuple(label_of[qubit] for qubit in step.qubits)
        yield step, qubits
        if step.is_control_flow():
            for block in step.operation.blocks:
                yield from all_steps(block, qubits)


def labels_of(circuit: QuantumCircuit) -> set[int]:
    """The qubits in use."""
    return {q for step, qubits in all_steps(circuit) if step.name not in UNTOUCHING for q in qubits}


def _lines(
    circuit: QuantumCircuit,
    qubits: Sequence[int],
    bits: Sequence[int],
    lower: Lowering,
    names: Sequence[str],
) -> Iterator[str]:
    index = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
    for is_control_flow, steps in groupby(circuit.data, CircuitInstruction.is_control_flow):
        if not is_control_flow:
            operations = [_operation(step, index) for step in steps]
            yield from (_statement(step, names) for step in lower(operations))
            continue
        for step in steps:
            inner = [index[q] for q in step.qubits], [index[b] for b in step.clbits]
            blocks = [list(_lines(block, *inner, lower, names)) for block in step.operation.blocks]
            yield from _control_flow(step.operation, blocks, index)


def _operation(step: CircuitInstruction, index: dict[object, int]) -> Operation:
    qubits, angles = tuple(index[qubit] for qubit in step.qubits), tuple(map(float, step.params))
    if step.name != "delay":
        return Operation(
            step.name, qubits, angles, bit=index[step.clbits[0]] if step.clbits else None
        )
    if step.operation.unit == "dt":
        return Operation(DELAY_IN_DT, qubits, angles)
    return Operation(DELAY_IN_SECONDS, qubits, (apply_prefix(angles[0], step.operation.unit),))


def _statement(step: Operation, names: Sequence[str]) -> str:
    if step.name == DELAY_IN_DT:
        return f"delay[{step.angles[0]:.0f}dt] {names[step.qubits[0]]};"
    if step.name == DELAY_IN_SECONDS:
        return f"delay[{step.angles[0] * 1e9:.12g}ns] {names[step.qubits[0]]};"
    if step.name == "measure":
        return f"c[{step.bit}] = measure {names[step.qubits[0]]};"
    return spell([step._replace(name="U") if step.name == "u" else step], names)


def _control_flow(
    flow: ControlFlowOp, blocks: Sequence[list[str]], index: dict[object, int]
) -> list[str]:
    if flow.name not in ("if_else", "while_loop"):
        raise QaopError(f"{flow.name} cannot be run. Use if or while.")
    condition, otherwise = from_qiskit(flow.condition), blocks[1] if len(blocks) > 1 else []
    if condition is False:
        return otherwise
    keyword = "if" if flow.name == "if_else" else "while"
    rest = ["} else {", *_indented(otherwise)] if otherwise else []
    return [f"{keyword} ({spelled(condition, index)}) {{", *_indented(blocks[0]), *rest, "}"]


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]
