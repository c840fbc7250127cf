"""Each target's step, on the way from the start to the ideal weights, and its control's."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qaop_qasm._compare.comparison import ComparisonRecord, Result
from qaop_qasm._report import tracks
from qaop_qasm._report.chart import INK, KIND_COLOURS, MUTED, Chart, intervals, legend
from qaop_qasm._run.analysis.step import HALF

STEP_LINES: dict[str, tuple[float, dict[str, Any]]] = {
    "start": (0, {"color": MUTED, "linewidth": 1.2}),
    "half": (HALF, {"color": MUTED, "linewidth": 1.1, "linestyle": (0, (3, 1))}),
    "ideal": (1, {"color": INK, "linewidth": 1.8}),
}
_CONTROL: dict[str, Any] = {"marker": "s", "markerfacecolor": "white", "markersize": 4}


def step_charts(comparison: ComparisonRecord) -> Iterator[Chart]:
    results = comparison.results
    if any(result.step for result in results):
        yield Chart(
            name="step",
            title="The step",
            caption=(
                "The change of the weights β², as a share of the predicted change. The iteration "
                "is demonstrated only if the whole interval is above 0.5."
            ),
            kinds=[result.kind for result in results],
            height=1.65 + tracks.TRACK_INCHES * len(results),
            draw=partial(_draw, results),
        )


def _draw(results: Sequence[Result], figure: Figure) -> None:
    axes = figure.subplots()
    values = [f"{result.step.value:z.2f}" if result.step else "not measured" for result in results]
    tracks.lay_tracks(axes, results, values)
    for place, result in enumerate(results):
        for value, style in STEP_LINES.values():
            tracks.draw_line(axes, place, value, **style)
        colour = KIND_COLOURS[result.kind]
        apart = 0.4 * tracks.TRACK_HALF * bool(result.control_step)
        if result.step:
            intervals(axes, [place - apart], [result.step], colour, across=True)
        if result.control_step:
            intervals(axes, [place + apart], [result.control_step], colour, across=True, **_CONTROL)
    axes.set_xlabel("Share of the predicted change")
    axes.locator_params("x", nbins=7)
    legend(figure, _key(any(result.control_step for result in results)), 2)


def _key(with_control: bool) -> Iterator[tuple[Artist, str]]:
    for name, (_, style) in STEP_LINES.items():
        yield Line2D([], [], **style), name
    yield Line2D([], [], color=INK, marker="o"), "measured, 95% interval"
    if with_control:
        yield Line2D([], [], color=INK, **_CONTROL), "offset from errors, already subtracted"
