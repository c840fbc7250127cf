"""One horizontal track for each result, named above it so that the plot keeps its full width."""

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from qaop_qasm._compare.comparison import Result
from qaop_qasm._report.chart import INK, KIND_COLOURS, TRACK, intervals, shortened
from qaop_qasm._run.analysis.interval import Interval

TRACK_INCHES = 0.48
TRACK_HALF = 0.25

_LINE_CHARACTERS = 56
_MITIGATED: dict[str, Any] = {"marker": "D", "markerfacecolor": "white", "markersize": 4.5}


def label_of(result: Result, most: int) -> str:
    """The name and the kind of target. Only the name gives way to the length."""
    kind = f" ({result.kind}{', to compare' if result.twin_of else ''})"
    return shortened(result.name, most - len(kind)) + kind


def lay_tracks(axes: Axes, results: Sequence[Result], values: Sequence[str]) -> None:
    """Result i gets the track at height i, counted downwards, with its value at the right."""
    above = {"transform": axes.get_yaxis_transform(), "va": "baseline", "in_layout": False}
    for place, (result, value) in enumerate(zip(results, values, strict=True)):
        axes.axhspan(place - TRACK_HALF, place + TRACK_HALF, color=TRACK, linewidth=0, zorder=0)
        height = place - TRACK_HALF - 0.1
        axes.text(0, height, label_of(result, _LINE_CHARACTERS - len(value)), above)
        axes.text(1, height, value, above, ha="right")
    axes.set(ylim=(len(results) - 0.65, -0.65), yticks=[])
    axes.spines["left"].set_visible(False)


def draw_line(axes: Axes, place: int, value: float, **style: Any) -> None:
    """A reference value, across one track."""
    axes.vlines(value, place - TRACK_HALF, place + TRACK_HALF, **style)


def draw_estimates(
    axes: Axes, place: int, result: Result, raw: Interval | None, mitigated: Interval | None
) -> None:
    """The raw figure on its track, with the mitigated one under it."""
    colour, apart = KIND_COLOURS[result.kind], 0.4 * TRACK_HALF * bool(mitigated)
    if raw:
        intervals(axes, [place - apart], [raw], colour, across=True)
    if mitigated:
        intervals(axes, [place + apart], [mitigated], colour, across=True, **_MITIGATED)


def estimates_key(with_mitigated: bool) -> Iterator[tuple[Artist, str]]:
    yield Line2D([], [], color=INK, marker="o"), "raw, 95% interval"
    if with_mitigated:
        yield Line2D([], [], color=INK, **_MITIGATED), "readout mitigated"
