"""A sweep's steps and fidelities along its longest axis, in panels for the other axes."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import chain, cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from qaop_qasm._report import chart
from qaop_qasm._report.step import STEP_LINES
from qaop_qasm._sweep.grid import CIRCUIT_AXES, SYMBOLS, varying
from qaop_qasm._sweep.records import Row, Sweep
from qaop_qasm._sweep.table import data_names

_MOST_PANELS = 24
_COLUMNS = 3
_MOST_TICKS = 8
_LOGARITHMIC_RATIO = 16
CROSS: dict[str, Any] = {"color": chart.INK, "markersize": 9, "markeredgewidth": 0.8, "zorder": 5}
_LABELS = {
    "features": "Features n",
    "k": "Components k",
    "iterations": "Iterations S",
    "lambda2": "λ2",
}


def sweep_chart(sweep: Sweep) -> chart.Chart | None:
    """None while no point has a fidelity."""
    measured = [row for row in sweep.rows if getattr(row, sweep.figure)]
    if not measured:
        return None
    free, along = free_axes(sweep.rows), longest_axis(sweep.rows)
    panels: dict[str, list[Row]] = {}
    for row in measured:
        others = row.coordinates.words(axis for axis in free if axis != along)
        panels.setdefault(others, []).append(row)
    shown = dict(list(panels.items())[:_MOST_PANELS])
    part = f", {len(shown)} of {len(panels)} panels" if len(shown) < len(panels) else ""
    columns = 2 if len(shown) == 4 else min(len(shown), _COLUMNS)
    series = series_names(sweep.rows)
    kinds = {series(row): row.kind for row in measured}
    figures = ["step", sweep.figure] if any(row.step for row in measured) else [sweep.figure]
    plotted = " and ".join(figures).replace("_", " ").replace("hellinger", "Hellinger")
    data = chart.shortened(data_names(sweep.rows), 40)
    panel_height = 0.7 + 1.4 * len(figures)
    return chart.Chart(
        name="sweep",
        title=f"{plotted[0].upper()}{plotted[1:]} for {data}{part}",
        kinds=list(kinds.values()),
        width=chart.WIDTH + 3.0 * (columns - 1),
        height=0.85 + panel_height * math.ceil(len(shown) / columns) + 0.17 * len(kinds),
        draw=partial(_draw, sweep, shown, along, columns, figures),
    )


def free_axes(rows: Sequence[Row]) -> list[str]:
    """The data set, where there are several, and the numbers, less those that follow from others.

    The iterations follow under ``--iterations best``, and the data set where each has one size
    that no other has.
    """
    instances = {tuple(getattr(row, axis) for axis in ("data", *SYMBOLS)) for row in rows}
    others = {(row.data, row.features, row.k, row.lambda2) for row in rows}
    bound = set()
    if len(others) == len(instances) and len(_values(rows, "iterations")) > 1:
        bound.add("iterations")
    sizes, data = {(row.data, row.features) for row in rows}, {row.data for row in rows}
    if len(data) == 1 or len(sizes) == len(data) == len(_values(rows, "features")):
        bound.add("data")
    return [axis for axis in ("data", *SYMBOLS) if axis not in bound]


def longest_axis(rows: Sequence[Row]) -> str | None:
    """The free number that takes the most values within one panel; None if none varies."""
    free = free_axes(rows)
    groups = _by_data(rows, free)
    lengths = {
        axis: max(len(_values(group, axis)) for group in groups)
        for axis in reversed(SYMBOLS)
        if axis in free
    }
    longest = max(lengths, key=lengths.__getitem__)
    return longest if lengths[longest] > 1 else None


def _by_data(rows: Sequence[Row], free: Sequence[str]) -> list[Sequence[Row]]:
    if "data" not in free:
        return [rows]
    return [[row for row in rows if row.data == data] for data in {row.data for row in rows}]


def series_names(rows: Sequence[Row]) -> Callable[[Row], str]:
    """A series is a target, with the form and the chain where those vary."""
    axes = [axis for axis in varying(row.coordinates for row in rows) if axis in CIRCUIT_AXES]
    return lambda row: ", ".join(filter(None, [row.target, row.coordinates.words(axes)]))


def _values(rows: Sequence[Row], axis: str) -> list[float]:
    return sorted({getattr(row, axis) for row in rows})


def _draw(
    sweep: Sweep,
    panels: Mapping[str, Sequence[Row]],
    along: str | None,
    columns: int,
    figures: Sequence[str],
    figure: Figure,
) -> None:
    """A panel is a stack with one plot for each of ``figures``."""
    series = series_names(sweep.rows)
    targets = list(dict.fromkeys(map(series, sweep.rows)))
    lines = math.ceil(len(panels) / columns)
    grid = figure.subplots(lines * len(figures), columns, squeeze=False)
    stacks = [stack for line in np.split(grid, lines) for stack in line.T]
    key: dict[str, Artist] = {}
    for stack, (title, rows) in zip(stacks, panels.items(), strict=False):
        stack[0].set_title(title, size=8.5, loc="left")
        for axes, first, name in zip(stack, stacks[0], figures, strict=True):
            if axes is not first:
                axes.sharey(first)
            key |= _draw_plot(axes, rows, name, along, targets, series)
            if along:
                scale(axes, _values(sweep.rows, along), _LABELS[along], along)
            else:
                axes.set(xticks=[], xlabel="Target", xlim=(-0.5, len(targets) - 0.5))
        for axes in stack[:-1]:
            axes.set_xlabel("")
    for axes in chain.from_iterable(stacks[len(panels) :]):
        axes.remove()
    for axes, name in zip(grid[:, 0], cycle(figures)):
        axes.set_ylabel("Step" if name == "step" else "Raw fidelity")
    fidelities = stacks[0][-1]
    low = min(fidelities.get_ylim()[0], 0.99)
    fidelities.set_ylim(low, 1 + 0.04 * (1 - low))
    chart.legend(figure, [(handle, label) for label, handle in key.items()], 1)


def _draw_plot(
    axes: Axes,
    rows: Sequence[Row],
    name: str,
    along: str | None,
    targets: Sequence[str],
    series: Callable[[Row], str],
) -> dict[str, Artist]:
    """One figure of each row, with its 95% interval. Returns the entries for the key."""
    key: dict[str, Artist] = {}
    if name == "step":
        drawn = [axes.axhline(value, **style) for value, style in STEP_LINES.values()]
        key["ideal step; no change is 0, and a run must exceed 0.5"] = drawn[-1]
    else:
        key["do-nothing"] = _draw_baseline(axes, rows, along)
    for number, target in enumerate(targets):
        own = [row for row in rows if series(row) == target and getattr(row, name)]
        if not own:
            continue
        places = [getattr(row, along) if along else number for row in own]
        label = f"{chart.shortened(target, 40)} ({own[0].kind}), 95% interval"
        key[label] = _draw_series(axes, places, own, name, number)
        for place, row in zip(places, own, strict=True):
            if row.falls_short:
                (cross,) = axes.plot(place, getattr(row, name).value, "x", **CROSS)
                key["iteration not shown to have worked"] = cross
    axes.grid(axis="y")
    return key


def _draw_baseline(axes: Axes, rows: Sequence[Row], along: str | None) -> Artist:
    if along is None:
        return axes.axhline(rows[0].do_nothing_fidelity or 0, color=chart.INK, linestyle="--", lw=1)
    baseline = {getattr(row, along): row.do_nothing_fidelity or 0 for row in rows}
    return axes.plot(list(baseline), list(baseline.values()), "_--", color=chart.INK, lw=1, ms=9)[0]


def _draw_series(
    axes: Axes, places: Sequence[float], rows: Sequence[Row], figure: str, number: int
) -> Artist:
    """Filled markers are hardware, and hollow ones simulated."""
    turn, index = divmod(number, len(chart.PALETTE))
    colour, marker = chart.PALETTE[index], chart.MARKERS[(index + turn) % len(chart.MARKERS)]
    face = "none" if rows[0].simulated else colour
    estimates = [getattr(row, figure) for row in rows]
    point = chart.intervals(axes, places, estimates, colour, marker=marker, mfc=face)
    join_means(axes, places, [each.value for each in estimates], color=colour, lw=0.8)
    return point


def join_means(axes: Axes, places: Sequence[float], values: Sequence[float], **style: Any) -> None:
    """A line to guide the eye, through the mean of the repeats at each place."""
    distinct = sorted(set(places))
    means = [np.mean(np.compress(np.equal(places, place), values)) for place in distinct]
    axes.plot(distinct, means, **style)


def scale(axes: Axes, values: Sequence[float], label: str, along: str) -> None:
    is_logarithmic = along != "iterations" and 0 < _LOGARITHMIC_RATIO * values[0] <= values[-1]
    axes.set_xlabel(f"{label}, on a logarithmic scale" if is_logarithmic else label)
    if is_logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    if is_logarithmic and len(values) <= _MOST_TICKS:
        axes.set_xticks(values)
    elif not is_logarithmic:
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, integer=along != "lambda2"))
    axes.xaxis.set_major_formatter("{x:g}")
    # Every panel spans the whole axis, whichever of its points are missing.
    axes.update_datalim([(values[0], 1), (values[-1], 1)])
    axes.autoscale_view()
