"""Where each target's infidelity comes from."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from qaop_qasm._compare.comparison import Budget, ComparisonRecord, Result
from qaop_qasm._report import chart
from qaop_qasm._report.tracks import TRACK_HALF, TRACK_INCHES, draw_line, lay_tracks

_PARTS = {
    "program without noise": chart.ORANGE,
    "dropped gates": chart.PURPLE,
    "earlier rounds": chart.GREEN,
    "noise model": chart.SKY,
    "unexplained": chart.FAINT,
}


def budget_charts(comparison: ComparisonRecord) -> Iterator[chart.Chart]:
    budgets = [(each, each.error_budget) for each in comparison.results if each.error_budget]
    if budgets:
        yield chart.Chart(
            name="error-budget",
            title="Error budget",
            caption=(
                "The parts add up to the measured infidelity. The unexplained part includes shot "
                "noise, and lies left of 0 where the target did better than predicted."
            ),
            kinds=[result.kind for result, _ in budgets],
            height=1.1 + TRACK_INCHES * len(budgets),
            draw=partial(_draw, budgets),
        )


def _amounts(budget: Budget) -> list[float]:
    model = budget.noise_model.value if budget.noise_model else 0.0
    return [budget.algorithm, budget.approximation, budget.earlier_rounds, model, budget.rest.value]


def _draw(budgets: Sequence[tuple[Result, Budget]], figure: Figure) -> None:
    axes = figure.subplots()
    totals = [f"{sum(_amounts(budget)):z.4f}" for _, budget in budgets]
    lay_tracks(axes, [result for result, _ in budgets], totals)
    key: dict[str, Artist] = {}
    for place, (result, budget) in enumerate(budgets):
        ends = {True: 0.0, False: 0.0}
        for (name, colour), amount in zip(_PARTS.items(), _amounts(budget), strict=True):
            if amount or name == "program without noise":
                bars = axes.barh(place, amount, 1.5 * TRACK_HALF, ends[amount > 0], color=colour)
                key[name] = bars[0]
                bars[0].sticky_edges.x.clear()
                ends[amount > 0] += amount
        draw_line(axes, place, 0, color=chart.MUTED, linewidth=0.6)
        if result.state_fidelity:
            lost = result.state_fidelity.mapped(lambda fidelity: 1 - fidelity)
            key["total"] = chart.intervals(axes, [place], [lost], chart.INK, across=True, ms=4)
    axes.set_xlabel("1 − state fidelity (raw)")
    axes.locator_params("x", nbins=6)
    entries = [(key[name], name) for name in _PARTS if name in key]
    chart.legend(figure, [*entries, (key["total"], "total, 95% interval")], 2)
