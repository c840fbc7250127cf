"""Redraw the circuits in docs/modules.md from the text that each module emits.

A drawing is the first text block under the heading that bears the module's name.
"""

import re
from itertools import groupby
from pathlib import Path

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.registry import MODULES, module_named
from qaop_qasm._data.load import load_dataset
from qaop_qasm._problem.build import build_problem
from qaop_qasm._qasm.operation import Operation, relabelled
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.render import angle

PAGE = Path(__file__).parent.parent / "docs" / "modules.md"
PROBLEM = ProblemOptions(standardize=True, lambda2=1)
OPTIONS = CircuitOptions(form="paper", width=3, copies=2, epsilon=0.02)
# Drawn gate by gate. The others are too wide, and get one wire for each register.
BY_QUBIT = {"qram", "controlled_phase", "qft", "adder", "controlled_ry"}
BY_QUBIT |= {"block_encoding", "projector_phase"}
COLUMNS = 135


def calls_to_draw(name: str, source: Source) -> list[Operation]:
    """The inside of the module's own gate or, if it has none, the whole program."""
    for step in source.body:
        if step.name in source.definitions and re.fullmatch(rf"{name}(_\d+)?", step.name):
            return relabelled(source.definitions[step.name].body, step.qubits)
    return [step for step in source.body if step.bit is None]


def by_qubit(source: Source, calls: list[Operation], *, angles: bool) -> str:
    """A controlled gate stands on its target."""
    wires = {
        qubit: f"{name}_{place}" if len(qubits) > 1 else name
        for name, qubits in source.registers.items()
        for place, qubit in enumerate(qubits)
    }
    boxes = []
    for step in calls:
        *controls, target = step.qubits
        name = step.name if step.name == "swap" else label(step)[len(controls) :]
        if step.angles and angles:
            name += f"({angle(step.angles[0]).replace('pi', 'π')})"
        boxes.append((name, [target, *controls]))
    return drawn(wires, boxes)


def by_register(source: Source, calls: list[Operation]) -> str:
    """A box for each named gate, and one for each run of standard gates."""
    boxes = []
    for named, run in groupby(calls, lambda step: step.name in source.definitions):
        for box in [[step] for step in run] if named else [list(run)]:
            name = label(box[0]) if named else ",".join(sorted({step.name for step in box}))
            boxes.append((name, sorted({qubit for step in box for qubit in step.qubits})))
    return drawn({q: name for name, qubits in source.registers.items() for q in qubits}, boxes)


def drawn(wire_of: dict[int, str], boxes: list[tuple[str, list[int]]]) -> str:
    """One line for each wire, which Qiskit's drawer triples. A box is named on its first qubit."""
    used = {wire_of[qubit] for _, qubits in boxes for qubit in qubits}
    wires = [wire for wire in dict.fromkeys(wire_of.values()) if wire in used]
    margin = [f"{wire}: ─".rjust(max(map(len, wires)) + 3) for wire in wires]
    folds = [margin]
    for name, qubits in boxes:
        touched = [wires.index(wire_of[qubit]) for qubit in qubits]
        marks = dict.fromkeys(range(min(touched), max(touched)), "┼") | dict.fromkeys(touched, "●")
        marks[touched[0]] = f"[{name}]"
        column = [marks.get(i, "").center(len(name) + 2, "─") + "─" for i in range(len(wires))]
        if len(folds[-1][0] + column[0]) > COLUMNS:
            folds[-1:] = [[f"{line}»" for line in folds[-1]], margin]
        folds[-1] = [line + cell for line, cell in zip(folds[-1], column, strict=True)]
    return "\n".join("".join(f"{line}\n" for line in fold) for fold in folds)


def label(step: Operation) -> str:
    return step.name + ("†" if step.inverse else "")


def redrawn(page: str) -> str:
    problem = build_problem(load_dataset("example:iris"), PROBLEM)
    for name in MODULES:
        source = module_named(name).program(problem, OPTIONS).source
        calls = calls_to_draw(name, source)
        if name in BY_QUBIT:
            # A fit's angles may differ from one processor to the next.
            drawing = by_qubit(source, calls, angles=name != "block_encoding")
        else:
            drawing = by_register(source, calls)
        block = re.search(rf"^### `{name}`\n.*?^```text\n(.*?)^```", page, re.M | re.S)
        if block is None:
            raise SystemExit(f"{PAGE} has no drawing of {name}.")
        page = page[: block.start(1)] + drawing + page[block.end(1) :]
    return page


if __name__ == "__main__":
    PAGE.write_text(redrawn(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
