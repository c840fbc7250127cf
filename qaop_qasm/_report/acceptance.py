"""The share of each target's shots that was accepted, and the share that checks rejected."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qaop_qasm._compare.comparison import ComparisonRecord, Result
from qaop_qasm._report import tracks
from qaop_qasm._report.chart import INK, Chart, legend


def acceptance_charts(comparison: ComparisonRecord) -> Iterator[Chart]:
    if results := [result for result in comparison.results if result.acceptance]:
        checked = ""
        if any(result.rejected_by_checks for result in results):
            checked = " The shares are of the shots that passed the readout checks."
        yield Chart(
            name="acceptance",
            title="Acceptance",
            caption=(
                "A shot is accepted when every flag reads 1 and every eigenvalue register reads 0. "
                f"Only accepted shots enter the fidelities.{checked}"
            ),
            kinds=[result.kind for result in results],
            height=0.95 + tracks.TRACK_INCHES * len(results),
            draw=partial(_draw, results),
        )
    if results := [result for result in comparison.results if result.rejected_by_checks]:
        yield Chart(
            name="readout-checks",
            title="Rejected by readout checks",
            caption=(
                "A checked qubit is copied onto a neighbour, and the shot is rejected if the two "
                "read differently. Without errors, none would be."
            ),
            kinds=[result.kind for result in results],
            height=0.95 + tracks.TRACK_INCHES * len(results),
            draw=partial(_draw_rejected, results),
        )


def _draw_rejected(results: Sequence[Result], figure: Figure) -> None:
    axes = figure.subplots()
    shares = [result.rejected_by_checks for result in results]
    tracks.lay_tracks(axes, results, [f"{share.value:.4f}" for share in shares if share])
    for place, (result, share) in enumerate(zip(results, shares, strict=True)):
        tracks.draw_line(axes, place, 0, color=INK, lw=1)
        tracks.draw_estimates(axes, place, result, share, None)
    axes.set_xlabel("Share of all shots")
    axes.locator_params("x", nbins=5)
    legend(figure, [*tracks.estimates_key(False), (Line2D([], [], color=INK, lw=1), "ideal")], 2)


def _draw(results: Sequence[Result], figure: Figure) -> None:
    axes = figure.subplots()
    tracks.lay_tracks(
        axes, results, [f"{r.acceptance.value:#.4g}" for r in results if r.acceptance]
    )
    mitigated = [result.mitigated.acceptance if result.mitigated else None for result in results]
    for place, result in enumerate(results):
        if result.ideal_acceptance is not None:
            tracks.draw_line(axes, place, result.ideal_acceptance, color=INK, lw=1)
        tracks.draw_estimates(axes, place, result, result.acceptance, mitigated[place])
    axes.set_xlabel("Share of shots accepted")
    axes.locator_params("x", nbins=5)
    legend(
        figure,
        [*tracks.estimates_key(any(mitigated)), (Line2D([], [], color=INK, lw=1), "ideal")],
        2,
    )
