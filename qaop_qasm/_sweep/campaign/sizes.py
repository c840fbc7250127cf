"""One target's steps and fidelities against the size of the instance, beside its noise model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qaop_qasm._report import chart
from qaop_qasm._report.step import STEP_LINES
from qaop_qasm._sweep.grid import CIRCUIT_AXES, varying
from qaop_qasm._sweep.plot import CROSS, free_axes, join_means
from qaop_qasm._sweep.records import Row

_SERIES_A_CHART = len(chart.PALETTE)
_MOST_CHARTS = 4
_SIZES = {"features": "Features n", "two_qubit_gates": "Two-qubit gates"}
_MODEL: dict[str, Any] = {"color": "#8d96a5", "marker": "o", "mfc": "white", "ms": 3.5}
_DO_NOTHING: dict[str, Any] = {"color": chart.INK, "marker": "_", "ms": 8, "linestyle": "none"}
# As shares of the axis.
_GAP, _LEAST_TICK_GAP = 0.07, 0.07


def size_charts(rows: Sequence[Row], fidelity: str, stem: str) -> Iterator[chart.Chart]:
    """A series holds the points that differ only in size, and takes one colour."""
    measured = [row for row in rows if getattr(row, fidelity)]
    if not measured:
        return
    differing = varying(row.coordinates for row in measured)
    free = [*free_axes(measured), *CIRCUIT_AXES]
    axes = [axis for axis in free if axis in differing and axis != "features"]
    series: dict[str, list[Row]] = {}
    for row in measured:
        series.setdefault(row.coordinates.words(axes), []).append(row)
    names = list(series)
    figures = ["step", fidelity] if any(row.step for row in measured) else [fidelity]
    starts = range(0, len(names), _SERIES_A_CHART)
    for number, start in enumerate(starts[:_MOST_CHARTS], 1):
        own = {name: series[name] for name in names[start : start + _SERIES_A_CHART]}
        part = f", part {number} of {len(starts)}" if len(starts) > 1 else ""
        yield chart.Chart(
            name=f"size-{stem}-{number}" if number > 1 else f"size-{stem}",
            title=f"{chart.shortened(measured[0].target, 50)} against size{part}",
            caption=(
                "Raw figures with 95% intervals. Sizes are on logarithmic scales, the runs of "
                "one size stand side by side, and lines join their means. "
                f"{_data_by_size(measured) if 'data' not in axes else ''}"
            ).rstrip(),
            kinds=[measured[0].kind],
            width=2 * chart.WIDTH - 0.6,
            height=1.1 + 1.6 * len(figures) + 0.09 * len(own),
            draw=partial(_draw, own, figures),
        )


def _data_by_size(rows: Sequence[Row]) -> str:
    sizes = dict.fromkeys(f"{row.data} has n = {row.features}" for row in rows)
    return f"{'; '.join(sizes)}." if len({row.data for row in rows}) > 1 else ""


def _draw(series: Mapping[str, Sequence[Row]], figures: Sequence[str], figure: Figure) -> None:
    grid = figure.subplots(len(figures), len(_SIZES), sharex="col", sharey="row", squeeze=False)
    rows = [row for own in series.values() for row in own]
    looks = list(zip(series.items(), chart.PALETTE, chart.MARKERS, strict=False))
    key: dict[str, Artist] = {}
    for column, (size, label) in zip(grid.T, _SIZES.items(), strict=True):
        layout = _SizeAxis(rows, size)
        for axes, name in zip(column, figures, strict=True):
            for (title, own), colour, marker in looks:
                if measured := [row for row in own if getattr(row, name)]:
                    drawn = _draw_series(axes, measured, layout, name, colour, marker)
                    key[chart.shortened(title or own[0].kind, 48)] = drawn
            for value, style in STEP_LINES.values() if name == "step" else ():
                axes.axhline(value, **style | {"linewidth": 0.8})
            axes.grid(axis="y")
        layout.label(column[-1], label)
    for axes, name in zip(grid[:, 0], figures, strict=True):
        axes.set_ylabel(name.replace("_", " ").capitalize())
    low = min(grid[-1, 0].get_ylim()[0], 0.99)
    grid[-1, 0].set_ylim(low, 1 + 0.05 * (1 - low))
    chart.legend(figure, [*((handle, label) for label, handle in key.items()), *_marks(rows)], 2)


class _SizeAxis:
    """A logarithmic axis, on which the runs of one size stand side by side."""

    def __init__(self, rows: Sequence[Row], size: str) -> None:
        self._size = size
        self._by_value: dict[int, list[Row]] = {}
        for row in sorted(rows, key=lambda row: getattr(row, size)):
            self._by_value.setdefault(getattr(row, size), []).append(row)
        self._centres = np.log2(np.add(list(self._by_value), 1))
        self._span = max(float(np.ptp(self._centres)), 1)
        room = 0.6 * min(np.diff(self._centres), default=self._span)
        self.gap = min(_GAP * self._span, room / max(map(len, self._by_value.values())))

    def centre(self, row: Row) -> float:
        return math.log2(getattr(row, self._size) + 1)

    def place(self, row: Row) -> float:
        alike = self._by_value[getattr(row, self._size)]
        return self.centre(row) + self.gap * (alike.index(row) - (len(alike) - 1) / 2)

    def label(self, axes: Axes, text: str) -> None:
        ticks: dict[float, str] = {}
        for centre, value in zip(self._centres, self._by_value, strict=True):
            if centre - max(ticks, default=-math.inf) > _LEAST_TICK_GAP * self._span:
                ticks[centre] = f"{value:,}"
        axes.set_xticks(list(ticks), list(ticks.values()))
        margin = 0.08 * self._span + self.gap * max(map(len, self._by_value.values())) / 2
        middle = (self._centres[0] + self._centres[-1]) / 2
        half = self._span / 2 + margin
        axes.set(xlabel=text, xlim=(middle - half, middle + half))


def _draw_series(
    axes: Axes, rows: Sequence[Row], layout: _SizeAxis, name: str, colour: str, marker: str
) -> Artist:
    """Filled markers are hardware, and hollow ones simulated."""
    places, estimates = list(map(layout.place, rows)), [getattr(row, name) for row in rows]
    face = "white" if rows[0].simulated else colour
    drawn = chart.intervals(axes, places, estimates, colour, marker=marker, mfc=face, ms=4.5)
    values, sizes = [each.value for each in estimates], list(map(layout.centre, rows))
    middles = [fmean(p for p, o in zip(places, sizes, strict=True) if o == size) for size in sizes]
    join_means(axes, middles, values, color=colour, lw=0.8)
    for place, value, row in zip(places, values, rows, strict=True):
        if model := getattr(row, f"model_{name}", None):
            chart.intervals(axes, [place + 0.4 * layout.gap], [model], _MODEL["color"], **_MODEL)
        if name != "step" and row.do_nothing_fidelity is not None:
            axes.plot(place, row.do_nothing_fidelity, **_DO_NOTHING)
        if row.falls_short:
            axes.plot(place, value, "x", **CROSS)
    return drawn


def _marks(rows: Sequence[Row]) -> Iterator[tuple[Artist, str]]:
    if any(row.model_state_fidelity for row in rows):
        yield (
            Line2D([], [], linestyle="none", **_MODEL),
            "the noise model of the run to its left (simulated)",
        )
    yield Line2D([], [], **_DO_NOTHING), "do-nothing"
    if any(row.step for row in rows):
        yield (
            Line2D([], [], **STEP_LINES["half"][1]),
            "half the ideal step, which a run must exceed",
        )
    if any(row.falls_short for row in rows):
        yield Line2D([], [], marker="x", ls="none", **CROSS), "iteration not shown to have worked"
