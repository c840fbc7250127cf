"""Each target's fidelity with its interval, between the lines that give it a meaning."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qaop_qasm._compare.comparison import ComparisonRecord, Result
from qaop_qasm._compare.tables import unentangled_fidelity
from qaop_qasm._report import tracks
from qaop_qasm._report.chart import FAINT, INK, KIND_COLOURS, MUTED, PURPLE, Chart, legend
from qaop_qasm._run.analysis.interval import Interval

_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "do_nothing": ("do-nothing", {"color": INK, "linewidth": 1.8}),
    "unentangled": ("no entanglement", {"color": PURPLE, "linewidth": 1.8}),
    "shot_limit": (
        "best that these shots can show",
        {"color": MUTED, "linewidth": 1.1, "linestyle": (0, (3, 1))},
    ),
    "uniform_noise": (
        "uniform noise",
        {"color": MUTED, "linewidth": 1.6, "linestyle": (0, (1, 1))},
    ),
}
_FIGURES = {
    "state": (
        "State fidelity",
        "The overlap of the accepted state with the classical answer. It is sensitive to signs "
        "and coherence. The conclusions use its raw value, before readout mitigation.",
    ),
    "hellinger": (
        "Hellinger fidelity",
        "The agreement of the counts in one basis. It cannot see signs or lost coherence, so it "
        "can make a noisy result look better than it is.",
    ),
}


class _Row(NamedTuple):
    result: Result
    raw: Interval | None
    mitigated: Interval | None
    lines: dict[str, float]


def fidelity_charts(comparison: ComparisonRecord) -> Iterator[Chart]:
    for name, (title, caption) in _FIGURES.items():
        rows = [_row(result, name) for result in comparison.results]
        if any(row.raw for row in rows):
            yield Chart(
                name=f"{name}-fidelity",
                title=title,
                caption=caption,
                kinds=[result.kind for result in comparison.results],
                height=1.65 + tracks.TRACK_INCHES * len(rows),
                draw=partial(_draw, rows),
            )


def _row(result: Result, name: str) -> _Row:
    references = getattr(result, f"{name}_references")
    lines = references.model_dump(exclude_none=True) if references else {}
    # The finding takes entanglement as evidence only together with a step.
    if lines and name == "state" and result.step and (bound := unentangled_fidelity(result)):
        lines["unentangled"] = bound
    raw, mitigated = (getattr(of, f"{name}_fidelity", None) for of in (result, result.mitigated))
    return _Row(result, raw, mitigated, lines)


def _draw(rows: Sequence[_Row], figure: Figure) -> None:
    close, whole = figure.subplots(2, height_ratios=[tracks.TRACK_INCHES * len(rows), 0.16])
    values = [f"{row.raw.value:z.4f}" if row.raw else "not measured" for row in rows]
    tracks.lay_tracks(close, [row.result for row in rows], values)
    for place, row in enumerate(rows):
        for name, value in row.lines.items():
            tracks.draw_line(close, place, value, **_LINES[name][1])
        tracks.draw_estimates(close, place, row.result, row.raw, row.mitigated)
    low, high = _span(rows)
    close.set_xlim(low, high)
    close.locator_params("x", nbins=6)
    _draw_whole_scale(whole, rows, low, high)
    legend(figure, _key(rows), 2)


def _span(rows: Sequence[_Row]) -> tuple[float, float]:
    """From under every interval and the lines that it is judged by, to just over 1."""
    lows = [estimate.low for row in rows for estimate in (row.raw, row.mitigated) if estimate]
    for lines in (row.lines for row in rows if row.lines):
        lows += [lines.get("do_nothing", lines["uniform_noise"]), lines["shot_limit"]]
        lows.append(lines.get("unentangled", 1))
    reach = max(1 - min(lows), 0.01)
    return 1 - 1.12 * reach, 1 + 0.03 * reach


def _draw_whole_scale(axes: Axes, rows: Sequence[_Row], low: float, high: float) -> None:
    """A strip from 0 to 1, so that the enlargement above it cannot mislead."""
    axes.axvspan(low, high, color=FAINT, alpha=0.6, linewidth=0)
    for name, value in sorted({line for row in rows for line in row.lines.items()}):
        axes.axvline(value, **_LINES[name][1])
    for row in rows:
        if row.raw:
            colour = KIND_COLOURS[row.result.kind]
            axes.plot(row.raw.value, 0, "o", color=colour, markersize=3.5, clip_on=False)
    axes.set(xlim=(min(low, 0), max(high, 1)), ylim=(-1, 1), yticks=[])
    axes.set_xlabel("The whole scale; its shaded part is enlarged above", color=MUTED, size=8)
    axes.spines["left"].set_visible(False)


def _key(rows: Sequence[_Row]) -> Iterator[tuple[Artist, str]]:
    yield from tracks.estimates_key(any(row.mitigated for row in rows))
    for name, (label, style) in _LINES.items():
        if any(name in row.lines for row in rows):
            yield Line2D([], [], **style), label
