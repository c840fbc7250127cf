"""A campaign's figures as rows of text, in the same words wherever they are shown."""

from collections import Counter
from collections.abc import Iterator, Sequence

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._compare import replicate_tables
from qaop_qasm._compare.tables import TextTable, figure_or_dash
from qaop_qasm._data.table import counted
from qaop_qasm._report.latex import CaptionedTable
from qaop_qasm._report.referee import INTERVALS, captioned_calibrations, origin_of
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.folder.ledger import total_cost
from qaop_qasm._run.planning.amounts import cost_words
from qaop_qasm._sweep.campaign.reading import Campaign, ComparedPoint
from qaop_qasm._sweep.grid import SYMBOLS, varying
from qaop_qasm._sweep.records import Row
from qaop_qasm._sweep.table import (
    beside,
    data_names,
    each_note_once,
    figure_name,
    place_columns,
    reasons,
    with_rounds,
    yes_or_no,
)

_FINDINGS = ("demonstrated", "undecided", "not demonstrated")
_BETAS_SHOWN = 4


def title(campaign: Campaign) -> str:
    sweep = campaign.sweep
    return (
        f"{_common_settings(campaign)}: {counted(len(sweep.rows), 'point')} "
        f"on {counted(len({row.target for row in sweep.rows}), 'target')}"
    )


def targets(campaign: Campaign) -> TextTable:
    """Each target's findings, days and bill."""
    lines = []
    for target, points in campaign.by_target.items():
        total = sum(row.target == target for row in campaign.sweep.rows)
        findings = Counter[str](point.row.finding for point in points)
        days = sorted(
            {row.date for point in points for row in with_rounds([point.row]) if row.date}
        )
        billed = total_cost(point.result.provenance.billed_cost for point in points)
        has_jobs = any(point.result.provenance.jobs for point in points)
        lines.append(
            (
                *(target, points[0].row.kind, total),
                *(findings[finding] for finding in _FINDINGS),
                total - sum(findings[finding] for finding in _FINDINGS),
                " to ".join(dict.fromkeys([days[0], days[-1]])),
                cost_words(billed) or ("not reported" if has_jobs else "nothing"),
            )
        )
    header = (
        "Target",
        "Kind",
        "Points",
        *map(str.capitalize, _FINDINGS),
        "Unmeasured",
        "Dates",
        "Billed",
    )
    return TextTable(header, lines)


def figures(campaign: Campaign, points: Sequence[ComparedPoint]) -> TextTable:
    """One target's points and rounds, each beside its noise model if it is a device."""
    rows, fidelity = with_rounds([point.row for point in points]), campaign.sweep.figure
    columns: dict[str, list[str]] = {
        "Finding": [row.finding if row.state == "done" else row.state for row in rows],
        "Step": [figure_or_dash(row.step, "z.2f") for row in rows],
        "Model's step": [_value(row.model_step, "z.2f") for row in rows],
        figure_name(campaign.sweep): [
            figure_or_dash(getattr(row, fidelity), ".3f") for row in rows
        ],
        "Model's fidelity": [_value(row.model_state_fidelity, ".3f") for row in rows],
        "Do-nothing": [figure_or_dash(row.do_nothing_fidelity, ".3f") for row in rows],
        "Lowers objective": [yes_or_no(row.lowers_objective) for row in rows],
    }
    return _table(campaign, rows, columns)


def weights(campaign: Campaign, points: Sequence[ComparedPoint]) -> TextTable:
    """β and the objective, measured and classical."""
    rows = with_rounds([point.row for point in points])
    columns = {
        "β": [_listed([beta.value for beta in row.beta]) for row in rows],
        "Classical β": [_listed(row.classical_beta) for row in rows],
        "Objective": [figure_or_dash(row.objective, "#.4g") for row in rows],
        "Classical": [figure_or_dash(row.classical_objective, "#.4g") for row in rows],
        "At the start": [figure_or_dash(row.start_objective, "#.4g") for row in rows],
    }
    return _table(campaign, rows, columns)


def circuits(campaign: Campaign, points: Sequence[ComparedPoint]) -> TextTable:
    results = [point.result for point in points]
    columns = {
        "Date": [point.row.date or "-" for point in points],
        "2q gates": [f"{result.circuit.resources.two_qubit_gates:,}" for result in results],
        "Depth": [f"{result.circuit.resources.depth:,}" for result in results],
        "Shots": [f"{result.shots:,}" for result in results],
        "Control's shots": [figure_or_dash(result.control_shots, ",") for result in results],
        "Placements": [
            str(len(each.placements)) if each.placements[1:] else "-" for each in results
        ],
        "Qubits used": [_qubits(point) for point in points],
    }
    return _table(campaign, [point.row for point in points], columns)


def pooled(campaign: Campaign) -> TextTable:
    own = [e.pooled.model_copy(update={"name": e.pooled.target}) for e in campaign.repeats]
    axes = [axis for axis in _differing(campaign) if axis != "repeat"]
    return beside(place_columns(campaign.repeats, axes), replicate_tables.pooled(own))


def pooled_key(campaign: Campaign) -> Iterator[str]:
    yield replicate_tables.POOLED_KEY
    findings = (each.pooled.finding for each in campaign.repeats)
    if any(finding and finding.outcome == "undecided" for finding in findings):
        yield (
            "Few repeats say little about that spread, so a mean can be undecided although each "
            "of its runs is demonstrated."
        )


def remarks(campaign: Campaign) -> Iterator[str]:
    """Why points have no figure, and which runs were not pooled."""
    yield from reasons(campaign.sweep)
    several = [each for each in campaign.repeats if each.pooled.notes]
    yield from each_note_once([(e, e.pooled.target, " ".join(e.pooled.notes)) for e in several])


def captioned_tables(campaign: Campaign) -> Iterator[CaptionedTable]:
    origin = f"{_common_settings(campaign)}. {origin_of(campaign.results)}"
    yield CaptionedTable(f"The findings on each target: {origin}", targets(campaign))
    if campaign.repeats:
        yield CaptionedTable(f"Means over repeats: {origin} {INTERVALS}", pooled(campaign))
    for target, points in campaign.by_target.items():
        where = f"{target} ({points[0].row.kind}): {_common_settings(campaign)}"
        yield CaptionedTable(f"Every point on {where}. {INTERVALS}", figures(campaign, points))
        yield CaptionedTable(
            f"β and the objective on {where}. {INTERVALS}", weights(campaign, points)
        )
        yield CaptionedTable(f"The circuits on {where}.", circuits(campaign, points))
    yield from captioned_calibrations(campaign.results)


def _differing(campaign: Campaign) -> list[str]:
    """The other axes are named once, in the title and the captions."""
    return varying(row.coordinates for row in with_rounds(campaign.sweep.rows))


def _common_settings(campaign: Campaign) -> str:
    sweep, differing = campaign.sweep, _differing(campaign)
    scaling = "standardised" if sweep.common.problem_options.standardize else ""
    at = sweep.rows[0].coordinates
    named = [*SYMBOLS] if at.form == CircuitOptions.form else [*SYMBOLS, "form"]
    fixed = at.words(axis for axis in named if axis not in differing)
    return ", ".join(filter(None, [data_names(sweep.rows), scaling, fixed]))


def _table(campaign: Campaign, rows: Sequence[Row], columns: dict[str, list[str]]) -> TextTable:
    if campaign.sweep.common.feedback:
        columns = {"Round": [f"{row.round} of {row.rounds}" for row in rows], **columns}
    kept = {name: cells for name, cells in columns.items() if set(cells) != {"-"}}
    own = TextTable(list(kept), [[cells[i] for cells in kept.values()] for i in range(len(rows))])
    return beside(place_columns(rows, _differing(campaign)), own)


def _qubits(point: ComparedPoint) -> str:
    result = point.result
    if result.calibration is None:
        return "-"
    kept = [each.qubits for each in result.placements if each.kept]
    used = kept or [tuple(qubit.label for qubit in result.calibration.qubits)]
    return "; ".join(replicate_tables.qubit_list(each).replace(",", ", ") for each in used)


def _listed(betas: Sequence[float]) -> str:
    shown = " ".join(f"{beta:.3f}" for beta in betas[:_BETAS_SHOWN])
    return f"{shown} …" if len(betas) > _BETAS_SHOWN else shown or "-"


def _value(figure: Interval | None, spec: str) -> str:
    return figure_or_dash(figure.value if figure else None, spec)
