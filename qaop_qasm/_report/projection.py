"""The data under a target's recovered A, against the same data under the classical A."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qaop_qasm._base.arrays import Floats
from qaop_qasm._compare.comparison import Result
from qaop_qasm._problem.problem import Problem
from qaop_qasm._report import chart

_MOST_SAMPLES = 400
_MOST_COMPONENTS = 4

_Group = tuple[str, str, list[int]]


def projection_chart(result: Result, problem: Problem | None, stem: str) -> chart.Chart | None:
    if problem is None or result.recovery is None:
        return None
    total = len(problem.samples)
    rows = np.sort(np.random.default_rng(0).choice(total, min(total, _MOST_SAMPLES), replace=False))
    classical = problem.basis * np.array(result.classical_beta)
    measured = np.array(result.recovery.matrix)
    # No measurement sees the sign of the whole matrix.
    measured *= np.copysign(1, (classical * measured).sum())
    points = [problem.samples[rows] @ each[:, :_MOST_COMPONENTS] for each in (classical, measured)]
    part = f", a random {len(rows)} of the {total:,} samples" if len(rows) < total else ""
    if problem.k > _MOST_COMPONENTS:
        part += f", {_MOST_COMPONENTS} of {problem.k} components"
    return chart.Chart(
        name=f"projection-{stem}",
        title=f"Data projected by {chart.shortened(result.name, 60)}{part}",
        kinds=[result.kind],
        height=3.0 if problem.k <= 2 else 5.4,
        draw=partial(_draw, points[0], points[1], _groups(problem, rows.tolist(), result)),
    )


def _groups(problem: Problem, rows: Sequence[int], result: Result) -> list[_Group]:
    """A name, a colour and the positions in ``rows``, for each class if there are few."""
    labels = [problem.labels[row] for row in rows] if problem.labels else []
    classes = list(dict.fromkeys(labels))
    if not 1 < len(classes) <= len(chart.PALETTE):
        return [("measured A", chart.KIND_COLOURS[result.kind], list(range(len(rows))))]
    return [
        (
            f"measured A: {chart.shortened(name if isinstance(name, str) else f'{name:g}', 14)}",
            colour,
            [i for i, label in enumerate(labels) if label == name],
        )
        for name, colour in zip(classes, chart.PALETTE, strict=False)
    ]


def _draw(classical: Floats, measured: Floats, groups: Sequence[_Group], figure: Figure) -> None:
    firsts = range(0, classical.shape[1], 2)
    key: dict[str, Artist] = {}
    for axes, j in zip(figure.subplots(len(firsts), squeeze=False)[:, 0], firsts, strict=True):
        points = measured[:, j : j + 2]
        if points.shape[1] == 2:
            key["classical A"] = _draw_pair(axes, classical[:, j : j + 2], points)
            axes.set(xlabel=f"Component {j + 1}", ylabel=f"Component {j + 2}")
        else:
            points = np.column_stack([classical[:, j], points])
            key["agreement"] = axes.axline((0, 0), slope=1, color=chart.MUTED, linewidth=0.8)
            axes.set(xlabel=f"Component {j + 1}, classical", ylabel=f"Component {j + 1}, measured")
        for (name, colour, chosen), marker in zip(groups, chart.MARKERS, strict=False):
            (key[name],) = axes.plot(*points[chosen].T, marker, color=colour, ms=2.8, mew=0)
        axes.set_aspect("equal", "datalim")
    chart.legend(figure, [(handle, name) for name, handle in key.items()], 2)


def _draw_pair(axes: Axes, classical: Floats, measured: Floats) -> Artist:
    """The classical points, each tied to its measured one."""
    ties = np.stack([classical, measured, np.full_like(classical, np.nan)], axis=1)
    axes.plot(*ties.reshape(-1, 2).T, color=chart.FAINT, linewidth=0.5)
    return axes.plot(*classical.T, "o", color=chart.MUTED, mfc="none", ms=4.2, mew=0.4)[0]
