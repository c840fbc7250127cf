"""A compiled circuit gate by gate, on the target's own qubits, folded to the width of a page."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice, starmap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from qaop_qasm._base.errors import QaopError
from qaop_qasm._compare.comparison import Result
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.reader import parse
from qaop_qasm._report.calibration import roles_by_qubit
from qaop_qasm._report.chart import BLUE, INK, MUTED, TRACK, VERMILLION, Chart, shortened

Layers = Sequence[Sequence[Operation]]

_MOST_DRAWINGS = 6
_MOST_CHARACTERS = 2_000_000
_MOST_GATES = 500
_MOST_WIRES = 32
_MOST_FOLDS = 8
_LAYERS_A_FOLD = 20
_CONTROLS = {"cx": 1, "cnot": 1, "ccx": 2, "cz": 2}
# In inches.
_LAYER, _WIRE, _LABELS, _LEAST_WIDTH = 0.37, 0.38, 1.1, 6.0
# As shares of a layer's width and of the gap between wires.
_BOX_WIDTH, _BOX_HEIGHT = 0.88, 0.86


def gate_charts(named: Iterable[tuple[Result, str]]) -> list[Chart]:
    """From each result and the stem of its file. Devices and their models come first."""
    distinct: dict[str, tuple[Result, str]] = {}
    for result, stem in sorted(named, key=lambda pair: pair[0].calibration is None):
        distinct.setdefault(result.circuit.text, (result, stem))
    return list(islice(filter(None, starmap(_chart, distinct.values())), _MOST_DRAWINGS))


def _chart(result: Result, stem: str) -> Chart | None:
    """None for a text that is too large or too wide, or that only its own SDK can read."""
    if len(result.circuit.text) > _MOST_CHARACTERS:
        return None
    try:
        source = parse(result.circuit.text)
        gates = (step for step in source.flattened() if step.name != "barrier" and step.qubits)
        first = list(islice(gates, _MOST_GATES + 1))
    except QaopError:
        return None
    wires = _in_line(first[:_MOST_GATES])
    if not 0 < len(wires) <= _MOST_WIRES:
        return None
    layers = _layers(first[:_MOST_GATES], wires)[: _MOST_FOLDS * _LAYERS_A_FOLD]
    shown = sum(map(len, layers))
    part = f", first {shown:,} gates" if shown < len(first) else ""
    roles, sign = roles_by_qubit(result.circuit.layout), "q" if source.registers else "$"
    names = [shortened(f"{roles.get(qubit, '')} {sign}{qubit}".strip(), 20) for qubit in wires]
    folds = math.ceil(len(layers) / _LAYERS_A_FOLD)
    return Chart(
        name=f"gates-{stem}",
        title=f"The circuit compiled for {shortened(result.name, 110)}{part}",
        caption=(
            "Before any change of measurement basis. Angles are in radians, two joined dots are a "
            "CZ, and M is a measurement. A wire is named for the role that it has at the end."
        ),
        kinds=(),
        width=max(_LEAST_WIDTH, _LABELS + _LAYER * math.ceil(len(layers) / folds)),
        height=0.15 + _WIRE * (folds * (len(wires) + 0.5)),
        draw=partial(_draw, layers, wires, names, folds),
    )


def _in_line(gates: Sequence[Operation]) -> list[int]:
    """The qubits, ordered by Cuthill and McKee's method so that coupled ones lie side by side."""
    qubits = sorted({qubit for gate in gates for qubit in gate.qubits})
    if not 0 < len(qubits) <= _MOST_WIRES:
        return qubits
    coupled = np.zeros((len(qubits), len(qubits)))
    for gate in gates:
        places = [qubits.index(qubit) for qubit in gate.qubits]
        coupled[np.ix_(places, places)] = 1
    return [qubits[place] for place in reverse_cuthill_mckee(csr_array(coupled), True)]


def _layers(gates: Sequence[Operation], wires: Sequence[int]) -> list[list[Operation]]:
    """Each gate as far left as it fits without crossing another, and last the measurements."""
    body = list(gates)
    final: list[Operation] = []
    while body and body[-1].name == "measure" and body[-1].qubits not in (m.qubits for m in final):
        final.append(body.pop())
    layers: list[list[Operation]] = []
    free = [0] * len(wires)
    for gate in body:
        places = [wires.index(qubit) for qubit in gate.qubits]
        span = slice(min(places), max(places) + 1)
        if (layer := max(free[span])) == len(layers):
            layers.append([])
        layers[layer].append(gate)
        free[span] = [layer + 1] * len(free[span])
    return [*layers, final] if final else layers


def _draw(
    layers: Layers, wires: Sequence[int], names: Sequence[str], folds: int, figure: Figure
) -> None:
    axes, length = figure.subplots(), math.ceil(len(layers) / folds)
    heights = np.arange(folds)[:, None] * (len(wires) + 0.5) + np.arange(len(wires))
    axes.hlines(heights.ravel(), -0.6, length - 0.4, MUTED, linewidth=0.6, zorder=1)
    boxes: list[Rectangle] = []
    for number, layer in enumerate(layers):
        fold, x = divmod(number, length)
        for gate in layer:
            boxes += _draw_gate(axes, gate, x, [heights[fold, wires.index(q)] for q in gate.qubits])
    axes.add_collection(PatchCollection(boxes, match_original=True, zorder=3))
    axes.set(xlim=(-0.6, length - 0.4), ylim=(heights.max() + 0.5, -0.5), xticks=[], frame_on=False)
    axes.set_yticks(heights.ravel(), [*names] * folds, size=7.5)
    axes.tick_params(length=0)


def _draw_gate(axes: Axes, gate: Operation, x: float, ys: Sequence[float]) -> Iterator[Rectangle]:
    """Draws all but the gate's boxes, which are quicker to draw together."""
    controls = _CONTROLS.get(gate.name, 0)
    if len(ys) > 1:
        dots = list(range(min(controls, len(ys))))
        axes.plot([x] * len(ys), ys, "o-", markevery=dots, color=VERMILLION, ms=4.5, lw=1.2)
    fill, edge = ("#fbe5d5", VERMILLION) if len(ys) > 1 else ("#dcedf8", BLUE)
    if gate.name in ("measure", "reset", "rz"):
        fill, edge = TRACK, MUTED
    centred: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False, "zorder": 4}
    for place, y in enumerate(ys[controls:]):
        corner = x - _BOX_WIDTH / 2, y - _BOX_HEIGHT / 2
        yield Rectangle(corner, _BOX_WIDTH, _BOX_HEIGHT, fc=fill, ec=edge, lw=0.6)
        lines = ["x"] if controls else _label(gate, place)
        size = 6.5 if len(lines) < 4 and max(map(len, lines)) < 7 else 5
        axes.text(x, y, "\n".join(lines), centred, color=INK, size=size, linespacing=1)


def _label(gate: Operation, operand: int) -> list[str]:
    """The operands are numbered, since a gate such as ecr is not symmetric."""
    name = "M" if gate.name == "measure" else shortened(gate.name, 8)
    lines = [f"{name}†" if gate.inverse else name, *map(_angle_text, gate.angles)]
    return [f"{lines[0]}:{operand}", *lines[1:]] if len(gate.qubits) > 1 else lines


def _angle_text(angle: float) -> str:
    """As a multiple of π/4 where it is one."""
    quarters = round(4 * angle / math.pi)
    if not math.isclose(angle, quarters * math.pi / 4, abs_tol=1e-9):
        return f"{angle:.2f}"
    turns = Fraction(quarters, 4)
    factor = {0: "0", 1: "π", -1: "-π"}.get(turns.numerator, f"{turns.numerator}π")
    return factor if turns.denominator == 1 else f"{factor}/{turns.denominator}"
