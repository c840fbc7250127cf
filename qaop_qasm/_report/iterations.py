"""β and the objective at each iteration: the classical course, and the measured points on it."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from qaop_qasm._compare.comparison import Instance, Result
from qaop_qasm._report import chart
from qaop_qasm._report.tracks import label_of

_TARGETS_A_CHART = len(chart.MARKERS)
_COMPONENTS_SHOWN = len(chart.PALETTE)
_TOP = 1.05
_LABEL_HEIGHT = 0.08


def iteration_charts(instance: Instance, results: Sequence[Result]) -> Iterator[chart.Chart]:
    measured = [result for result in results if result.steps]
    best = int(np.argmin(instance.objective))
    shift = "Measured points are set a little apart sideways, with their 95% intervals."
    is_cut = instance.options.k > _COMPONENTS_SHOWN
    shown = f" Only the first {_COMPONENTS_SHOWN} are shown." if is_cut else ""
    beta = f"The weight of each component.{shown} {shift}"
    objective = (
        f"Lower is better, and classically it is lowest at iteration {best}. A measured point "
        "is the objective of the classical eigenvectors under the measured β; one under the line "
        "is an error that happens to help."
    )
    for start in range(0, max(len(measured), 1), _TARGETS_A_CHART):
        group = measured[start : start + _TARGETS_A_CHART]
        suffix = f"-{start // _TARGETS_A_CHART + 1}" if start else ""
        for name, title, caption, draw in (
            ("beta", "β by iteration", beta, _draw_beta),
            ("objective", "Objective by iteration", objective, _draw_objective),
        ):
            yield chart.Chart(
                name=name + suffix,
                title=title,
                caption=caption if group else "Only the classical values are shown.",
                kinds=[result.kind for result in group],
                height=2.6 + 0.17 * len(group),
                draw=partial(draw, instance, group),
            )


def _draw_beta(instance: Instance, results: Sequence[Result], figure: Figure) -> None:
    axes = _axes(figure, instance, results, "β")
    courses = zip(*instance.betas, strict=True)
    heights = _spread(instance.betas[-1][:_COMPONENTS_SHOWN])
    for j, (colour, course) in enumerate(zip(chart.PALETTE, courses, strict=False)):
        axes.plot(course, color=colour, linewidth=1.2)
        axes.hlines(course[-1], len(course) - 1, axes.get_xlim()[1], colour, ":", linewidth=0.8)
        place = {"transform": axes.get_yaxis_transform(), "va": "center", "color": colour}
        axes.text(1.01, heights[j], f"β{j + 1}", place, weight="bold")
        for result, places, marker in _series(instance, results):
            betas = [step.beta[j] for step in result.steps]
            chart.intervals(axes, places, betas, colour, marker=marker, ms=4)
    axes.set_ylim(0, _TOP)


def _spread(values: Sequence[float]) -> list[float]:
    """The values, raised where their labels would overlap, and then lowered to fit the axes."""
    heights, floor = list(values), 0.0
    for j in np.argsort(values):
        heights[j] = max(values[j], floor)
        floor = heights[j] + _LABEL_HEIGHT
    excess = max(0.0, max(heights) - _TOP)
    return [height - excess for height in heights]


def _draw_objective(instance: Instance, results: Sequence[Result], figure: Figure) -> None:
    axes = _axes(figure, instance, results, "Objective")
    course = instance.objective
    axes.plot(course, color=chart.INK, linewidth=1.2)
    axes.hlines(course[-1], len(course) - 1, axes.get_xlim()[1], chart.INK, ":", linewidth=0.8)
    for result, places, marker in _series(instance, results):
        values = [step.objective for step in result.steps]
        chart.intervals(axes, places, values, chart.INK, marker=marker, ms=4)


def _series(
    instance: Instance, results: Sequence[Result]
) -> Iterator[tuple[Result, list[float], str]]:
    gap = min(0.035 * instance.options.iterations, 0.1)
    for number, (result, marker) in enumerate(zip(results, chart.MARKERS, strict=False)):
        yield result, [step.iteration + gap * number for step in result.steps], marker


def _axes(figure: Figure, instance: Instance, results: Sequence[Result], label: str) -> Axes:
    axes, last = figure.subplots(), instance.options.iterations
    right = max([last, *(max(places) for _, places, _ in _series(instance, results))])
    axes.set(xlabel="Iteration", ylabel=label, xlim=(-0.03 * last, right + 0.05 * last))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.grid(axis="y")
    key: list[tuple[Artist, str]] = [(Line2D([], [], color=chart.INK, lw=1.2), "classical")]
    for result, _, marker in _series(instance, results):
        point = Line2D([], [], color=chart.INK, marker=marker, ms=4, linestyle="none")
        key.append((point, label_of(result, 58)))
    chart.legend(figure, key, 1)
    return axes
