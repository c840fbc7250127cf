"""The portable program as a diagram, with one box for each gate that it calls by name."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from qaop_qasm._base.errors import QaopError
from qaop_qasm._compare.comparison import ComparisonRecord
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.reader import Source, parse
from qaop_qasm._report.chart import BLUE, INK, MUTED, TRACK, WIDTH, Chart, shortened

_MOST_CHARACTERS = 2_000_000
_MOST_QUBITS = 12
_MOST_WIRES = 32
_MOST_COLUMNS = 24
_CONTROLS = {"ccx": 2} | dict.fromkeys(("cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz"), 1)
# In inches.
_WIRE_GAP, _COLUMN_GAP, _CHARACTER = 0.3, 0.12, 0.066


class _Box(NamedTuple):
    label: str
    wires: Sequence[int]
    controls: Sequence[int]
    is_module: bool

    @property
    def width(self) -> float:
        return 0.14 + _CHARACTER * max(map(len, self.label.split("\n")))

    @property
    def span(self) -> range:
        touched = [*self.wires, *self.controls]
        return range(min(touched), max(touched) + 1)


def circuit_charts(comparison: ComparisonRecord) -> Iterator[Chart]:
    """Nothing for a program that is too large to draw, or that only Qiskit's loader can read."""
    if len(comparison.portable_text) > _MOST_CHARACTERS:
        return
    try:
        source = parse(comparison.portable_text)
    except QaopError:
        return
    names, wire_of = _wires(source)
    if not 0 < len(names) <= _MOST_WIRES:
        return
    columns = _columns(source, wire_of, len(names))
    shown = columns[:_MOST_COLUMNS]
    part = f", first {len(shown)} of {len(columns):,} layers" if len(shown) < len(columns) else ""
    length = sum(max(box.width for box in column) + _COLUMN_GAP for column in shown) + _COLUMN_GAP
    yield Chart(
        name="circuit",
        title=f"The program{part}",
        caption=(
            f"As written for {comparison.results[0].name}, before compilation and any change of "
            "measurement basis. † marks an inverse, and M a measurement."
        ),
        kinds=(),
        width=max(WIDTH, length + _CHARACTER * max(map(len, names)) + 0.3),
        height=0.25 + _WIRE_GAP * len(names),
        draw=partial(_draw, names, shown, length),
    )


def _wires(source: Source) -> tuple[list[str], dict[int, int]]:
    """A wire for each qubit or, if they are many, for each register; and each qubit's wire."""
    groups: Mapping[str, Sequence[int]]
    if not source.registers:
        groups = {f"${qubit}": [qubit] for qubit in source.qubits}
    elif len(source.qubits) > _MOST_QUBITS:
        groups = {f"{name} ({len(each)})": each for name, each in source.registers.items()}
    else:
        groups = {
            f"{name}[{place}]": [qubit]
            for name, register in source.registers.items()
            for place, qubit in enumerate(register)
        }
    wire_of = {qubit: wire for wire, group in enumerate(groups.values()) for qubit in group}
    return [shortened(name, 24) for name in groups], wire_of


def _columns(source: Source, wire_of: Mapping[int, int], wires: int) -> list[list[_Box]]:
    """Modules in their order, plain gates as far left as they fit, and last the measurements."""
    boxes: list[_Box] = []
    is_bundled = len(wire_of) > wires
    for step in source.body:
        if step.name != "barrier":
            box = _box(step, source, wire_of)
            # A register's wire shows the measurement of all its qubits once.
            if not (is_bundled and step.name in ("measure", "reset") and boxes[-1:] == [box]):
                boxes.append(box)
    final: dict[int, _Box] = {}
    while boxes and boxes[-1].label == "M":
        final[boxes[-1].wires[0]] = boxes[-1]
        boxes.pop()
    columns: list[list[_Box]] = []
    free = [0] * wires
    for box in boxes:
        place = len(columns) if box.is_module else max(free[wire] for wire in box.span)
        if place == len(columns):
            columns.append([])
        columns[place].append(box)
        free[box.span.start : box.span.stop] = [place + 1] * len(box.span)
    return [*columns, list(final.values())] if final else columns


def _box(step: Operation, source: Source, wire_of: Mapping[int, int]) -> _Box:
    wires = list(dict.fromkeys(wire_of[qubit] for qubit in step.qubits))
    is_module = step.name in source.definitions
    controls = 0 if is_module or len(wires) < len(step.qubits) else _CONTROLS.get(step.name, 0)
    label = "M" if step.name == "measure" else shortened(step.name[controls:], 28)
    if len(wires) - controls > 1:
        label = textwrap.fill(label.replace("_", " "), 11, max_lines=3, break_long_words=False)
    if step.angles:
        label += f"({', '.join(f'{angle:.2f}' for angle in step.angles)})"
    return _Box(
        f"{label}†" if step.inverse else label, wires[controls:], wires[:controls], is_module
    )


def _draw(
    names: Sequence[str], columns: Sequence[Sequence[_Box]], length: float, figure: Figure
) -> None:
    axes = figure.subplots()
    axes.hlines(range(len(names)), 0, length, MUTED, linewidth=0.8, zorder=1)
    left = _COLUMN_GAP
    for column in columns:
        width = max(box.width for box in column)
        for box in column:
            _draw_box(axes, box, left + width / 2)
        left += width + _COLUMN_GAP
    axes.set(xlim=(0, length), ylim=(len(names) - 0.5, -0.5), xticks=[], frame_on=False)
    axes.set_yticks(range(len(names)), names)
    axes.tick_params(length=0)


def _draw_box(axes: Axes, box: _Box, middle: float) -> None:
    top, bottom, left = min(box.wires), max(box.wires), middle - box.width / 2
    fill, edge = (TRACK, MUTED) if box.label == "M" else ("#dcedf8", BLUE)
    size = box.width, bottom - top + 0.76
    axes.add_patch(Rectangle((left, top - 0.38), *size, fc=fill, ec=edge, lw=0.8, zorder=3))
    if box.controls:
        axes.vlines(middle, box.span[0], box.span[-1], BLUE, zorder=2)
        axes.plot([middle] * len(box.controls), box.controls, "o", color=BLUE, ms=4)
    height = (top + bottom) / 2
    if passing := [wire for wire in range(top, bottom) if wire not in box.wires]:
        axes.hlines(passing, left, left + box.width, MUTED, ":", linewidth=0.6, zorder=4)
    backing = {"facecolor": fill, "linewidth": 0, "pad": 0.5} if passing else None
    centred = {"ha": "center", "va": "center", "in_layout": False, "zorder": 5}
    axes.text(middle, height, box.label, centred, color=INK, size=8, bbox=backing)
