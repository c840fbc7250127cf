"""A sweep's rows as tidy CSV, and as short tables for the terminal and the page."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Protocol

from qaop_qasm._base.files import write_atomically
from qaop_qasm._base.text import csv_text
from qaop_qasm._compare.tables import TextTable
from qaop_qasm._report.table import cells_of, check_replaceable
from qaop_qasm._sweep.grid import SYMBOLS, Coordinates, naming_axes, varying
from qaop_qasm._sweep.records import Row, Sweep

_NESTED = ("beta", "classical_beta", "earlier_rounds")
_MOST_NAMED = 3


class Located(Protocol):
    @property
    def coordinates(self) -> Coordinates: ...


class Assessed(Located, Protocol):
    """A point's row or its estimate."""

    @property
    def lowers_objective(self) -> bool | None: ...


def with_rounds(rows: Sequence[Row]) -> list[Row]:
    """Each point's row, after those of its earlier rounds of feedback."""
    return [each for row in rows for each in (*row.earlier_rounds, row)]


def tidy_records(rows: Sequence[Row]) -> list[dict[str, object]]:
    """One flat record for each point or round, in which an estimate takes three columns."""
    flat = [name for name in Row.model_fields if name not in _NESTED]
    components = max(len(row.classical_beta) for row in rows)
    return [dict([*cells_of(row, *flat), *_betas(row, components)]) for row in with_rounds(rows)]


def sweep_csv(rows: Sequence[Row]) -> str:
    records = tidy_records(rows)
    return csv_text(list(records[0]), (record.values() for record in records))


def write_csv(rows: Sequence[Row], path: Path) -> None:
    """Under a name of the user's choosing, where it replaces only an earlier such table."""
    check_replaceable(path, header=",".join(list(Row.model_fields)[:8]).encode())
    write_atomically(path, sweep_csv(rows))


def place_columns(points: Sequence[Located], axes: Sequence[str] = ()) -> TextTable:
    """The columns that say which point each line is: on the given axes, or all that name it."""
    axes = axes or naming_axes(point.coordinates for point in points)
    cells = ([getattr(point.coordinates, axis) for axis in axes] for point in points)
    return TextTable(
        [SYMBOLS.get(axis, axis.capitalize()) for axis in axes],
        [[f"{cell:g}" if isinstance(cell, float) else cell for cell in line] for line in cells],
    )


def beside(left: TextTable, right: TextTable) -> TextTable:
    lines = zip(left.rows, right.rows, strict=True)
    return TextTable([*left.header, *right.header], [[*one, *other] for one, other in lines])


def overview(sweep: Sweep) -> TextTable:
    rows, lines = with_rounds(sweep.rows), []
    for row in rows:
        finding = row.finding if row.state == "done" else row.state
        fidelities = (getattr(row, sweep.figure), row.do_nothing_fidelity)
        lines.append(
            {
                "Round": f"{row.round} of {row.rounds}" if row.round else "-",
                "Target": row.target,
                "Kind": row.kind,
                "Finding": finding,
                "Step": f"{row.step:z.2f}" if row.step else "-",
                figure_name(sweep): "-" if fidelities[0] is None else f"{fidelities[0]:.4f}",
                "Do-nothing": "-" if fidelities[1] is None else f"{fidelities[1]:.4f}",
                "Verdict": row.verdict if row.state == "done" and row.round == row.rounds else "-",
                "Lowers objective": yes_or_no(row.lowers_objective),
            }
        )
    header = [name for name in lines[0] if name != "Round" or sweep.common.feedback]
    figures = TextTable(header, [[line[name] for name in header] for line in lines])
    return beside(place_columns(rows), figures)


def data_names(rows: Sequence[Row]) -> str:
    return ", ".join(dict.fromkeys(row.data for row in rows))


def yes_or_no(answer: bool | None) -> str:
    return {True: "yes", False: "no", None: "-"}[answer]


def tally_of(sweep: Sweep) -> Iterator[str]:
    """How many points demonstrate the iteration. Hardware is never counted with simulations."""
    for simulated, noun in ((False, "hardware"), (True, "simulated")):
        if rows := [row for row in sweep.rows if row.simulated == simulated]:
            shown = sum(row.finding == "demonstrated" for row in rows)
            moving = sum(row.has_step for row in rows)
            lead = f"The iteration is demonstrated at {shown:,} of"
            if moving == len(rows):
                yield f"{lead} {moving:,} {noun} points."
            elif moving:
                yield (
                    f"{lead} the {moving:,} {noun} points that have a step to test. At the other "
                    f"{len(rows) - moving:,} it leaves the weights as they are."
                )
            else:
                yield f"No {noun} point has a step to test: the weights stay as they are."


def objective_warning(points: Sequence[Assessed]) -> str:
    """A step can be well made and still lead uphill. Empty if it does so at no point."""
    failing = [point.coordinates for point in points if point.lowers_objective is False]
    if not failing:
        return ""
    grid = [point.coordinates for point in points]
    axes = [axis for axis in varying(grid) if axis == "data" or axis in SYMBOLS] or list(SYMBOLS)
    places = list(dict.fromkeys(at.words(axes) for at in failing))
    more = f"; and {len(places) - _MOST_NAMED:,} more" if len(places) > _MOST_NAMED else ""
    return (
        f"Classically, iterating does not lower the objective at {len(failing):,} of "
        f"{len(grid):,} points ({'; '.join(places[:_MOST_NAMED])}{more}). Whatever the finding, "
        "the answer there is no better than PCA by that measure."
    )


def reasons(sweep: Sweep) -> Iterator[str]:
    """Why points have no figure, or will not finish."""

    def is_well(row: Row) -> bool:
        return row.in_flight or bool(row.state == "done" and getattr(row, sweep.figure))

    noted = [(row, row.target, "" if is_well(row) else row.note) for row in sweep.rows]
    return each_note_once(noted)


def each_note_once(noted: Sequence[tuple[Located, str, str]]) -> Iterator[str]:
    """From each point's target and note, a line for each note that names where it applies."""
    axes = naming_axes(point.coordinates for point, _, _ in noted)
    alike: dict[str, list[str]] = {}
    for point, target, note in noted:
        if note:
            alike.setdefault(note, []).append(f"{target} at {point.coordinates.words(axes)}")
    for note, (first, *others) in alike.items():
        yield f"{first} and {len(others):,} more: {note}" if others else f"{first}: {note}"


def figure_name(sweep: Sweep) -> str:
    return sweep.figure.replace("_", " ").capitalize()


def _betas(row: Row, components: int) -> Iterator[tuple[str, object]]:
    for j, beta, classical in zip_longest(range(1, components + 1), row.beta, row.classical_beta):
        for suffix, part in (("", "value"), ("_low", "low"), ("_high", "high")):
            yield f"beta_{j}{suffix}", getattr(beta, part, None)
        yield f"classical_beta_{j}", classical
