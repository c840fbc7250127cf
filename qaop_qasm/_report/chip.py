"""The chip, with each placement on it in the colour of its fidelity."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from qaop_qasm._base.arrays import Floats
from qaop_qasm._compare.comparison import PlacementResult, Result
from qaop_qasm._report.chart import FAINT, INK, VERMILLION, WIDTH, Chart, legend
from qaop_qasm.protocol import Device

Pair = tuple[int, int]

_MAJORISATIONS = 150
_LARGE_CHIP = 60
_LEAST_RANGE = 0.05
_LABEL_OFFSETS = np.array(
    [(x, y) for x in (-1.2, -0.5, 0, 0.5, 1.2) for y in (-0.7, -0.5, 0, 0.5, 0.7)]
)


def chip_chart(result: Result, stem: str) -> Chart | None:
    """None unless the result has several placements, some of them measured."""
    device, placements = result.device, result.placements
    if device is None or len(placements) <= 1 or not any(each.fidelity for each in placements):
        return None
    used = {qubit for each in placements for qubit in each.qubits}
    points = positions(device, used)
    extent = np.ptp(list(points.values()), axis=0) + 2
    width = WIDTH * (1.5 if len(points) > _LARGE_CHIP else 1)
    name = "state" if any(each.state_fidelity for each in placements) else "Hellinger"
    return Chart(
        name=f"chip-{stem}",
        title=f"Placements on {result.name}",
        caption=(
            f"Each placement has its number and its {name} fidelity in the shots that were not "
            "used to select the best placements, so a placement that was not kept can score "
            "higher than one that was."
        ),
        kinds=[result.kind],
        width=width,
        height=0.4 + 0.75 * width * float(np.clip(extent[1] / extent[0], 0.4, 1)),
        draw=partial(_draw, result, points, f"{name[0].upper()}{name[1:]} fidelity"),
    )


def positions(device: Device, used: set[int]) -> dict[int, Floats]:
    """A point for each qubit, with coupled ones about 1 apart. No device gives coordinates."""
    pairs = [coupler.qubits for coupler in device.couplers or ()]
    on_grid = _grid_positions(pairs, min(used))
    if on_grid and used <= on_grid.keys():
        return on_grid
    return _scaled_positions(pairs, sorted(used.union(*pairs)))


def _grid_positions(pairs: Sequence[Pair], start: int) -> dict[int, Floats] | None:
    """Most chips are numbered row by row. None if the couplers contradict that."""
    steps = defaultdict(list)
    for low, high in map(sorted, pairs):
        step = 1 if high == low + 1 else -1j
        steps[low].append((high, step))
        steps[high].append((low, -step))
    points, reached = {start: 0j}, [start]
    for qubit in reached:
        for neighbour, step in steps[qubit]:
            if neighbour not in points:
                reached.append(neighbour)
            if points.setdefault(neighbour, points[qubit] + step) != points[qubit] + step:
                return None
    if len(set(points.values())) < len(points):
        return None
    return {qubit: np.array([point.real, point.imag]) for qubit, point in points.items()}


def _scaled_positions(pairs: Sequence[Pair], labels: Sequence[int]) -> dict[int, Floats]:
    """Distances follow the number of couplers between two qubits.

    Classical scaling makes a start, and stress majorisation (Gansner, Koren and North) evens it.
    """
    index, coupled = {label: i for i, label in enumerate(labels)}, np.zeros((len(labels),) * 2)
    for first, second in pairs:
        coupled[index[first], index[second]] = 1
    hops = shortest_path(coupled, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 2
    centring = np.eye(len(labels)) - 1 / len(labels)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    points = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]]))
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_MAJORISATIONS):
        pulls = weights * hops / np.maximum(cdist(points, points), 1e-9)
        points = inverse @ (np.diag(pulls.sum(axis=1)) - pulls) @ points
    return dict(zip(labels, points, strict=True))


def _draw(result: Result, points: Mapping[int, Floats], quantity: str, figure: Figure) -> None:
    axes = figure.subplots()
    axes.set_axis_off()
    couplers = result.device.couplers if result.device else None
    pairs = [coupler.qubits for coupler in couplers or () if coupler.qubits[0] in points]
    axes.add_collection(
        LineCollection([[points[q] for q in pair] for pair in pairs], color=FAINT, lw=0.8, zorder=1)
    )
    every = np.array(list(points.values()))
    axes.scatter(every[:, 0], every[:, 1], s=8, color=FAINT, zorder=1)
    values = [each.fidelity.value for each in result.placements if each.fidelity]
    scale = ScalarMappable(
        Normalize(min(*values, max(values) - _LEAST_RANGE), max(values)), colormaps["viridis"]
    )
    for number, placement in enumerate(result.placements, 1):
        own = [pair for pair in pairs if set(pair) <= set(placement.qubits)]
        _draw_placement(axes, number, placement, points, own, scale)
    axes.autoscale_view()
    figure.colorbar(scale, ax=axes, label=quantity, shrink=0.6, aspect=25, pad=0.02)
    kept = Line2D([], [], ls="none", marker="o", mfc="none", mec=VERMILLION, mew=1.5, ms=7)
    idle = Line2D([], [], ls="none", marker="o", color=FAINT, ms=3)
    legend(figure, [(kept, "kept for the main result"), (idle, "idle qubit")], 2)


def _draw_placement(
    axes: Axes,
    number: int,
    placement: PlacementResult,
    points: Mapping[int, Floats],
    pairs: Sequence[Pair],
    scale: ScalarMappable,
) -> None:
    fidelity = placement.fidelity
    colour = scale.to_rgba(np.array([fidelity.value]))[0] if fidelity else FAINT
    own = np.array([points[qubit] for qubit in placement.qubits])
    lines = [[points[qubit] for qubit in pair] for pair in pairs]
    if placement.kept:
        axes.add_collection(LineCollection(lines, color=VERMILLION, lw=6, zorder=2))
        axes.scatter(own[:, 0], own[:, 1], s=85, color=VERMILLION, linewidths=0, zorder=2)
    axes.add_collection(LineCollection(lines, color=colour, lw=3, zorder=3))
    axes.scatter(own[:, 0], own[:, 1], s=40, color=colour, linewidths=0, zorder=3)
    spot = _beside(own, np.array(list(points.values())))
    axes.update_datalim([spot])
    axes.text(
        *spot,
        f"{number}: {fidelity.value:z.2f}" if fidelity else str(number),
        ha="center",
        va="center",
        size=7,
        color=INK,
        weight="bold" if placement.kept else "normal",
        bbox={"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85},
        zorder=4,
    )


def _beside(own: Floats, every: Floats) -> tuple[float, float]:
    """A spot next to these qubits, near their middle, that is clear of all the others."""
    spots = (own[:, None] + _LABEL_OFFSETS).reshape(-1, 2)
    # A label is about twice as wide as it is high.
    clearance = np.minimum(cdist(spots * [0.6, 1], every * [0.6, 1]).min(axis=1), 0.7)
    x, y = spots[np.argmax(clearance - 0.1 * np.linalg.norm(spots - own.mean(axis=0), axis=1))]
    return float(x), float(y)
