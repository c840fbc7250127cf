"""Choosing a table's features, and reading their values."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from qaop_qasm._base import limits
from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.arrays import TARGET, entry_columns
from qaop_qasm._data.column_types import MIXED, TRUE_OR_FALSE, reason_to_leave_out, truth_values
from qaop_qasm._data.examples import PREFIX
from qaop_qasm._data.feature_warnings import warn_of_suspect_features
from qaop_qasm._data.names import find_columns, ranges
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.parsed_columns import Mark, ParsedColumn, parse_column, resolved_values
from qaop_qasm._data.table import Column, Table, check_size, counted, listed, quoted

_HEADER_ROWS = 10


@dataclass(frozen=True, eq=False)
class Features:
    """The chosen columns and their values, with NaN for a missing one."""

    columns: list[Column]
    values: Floats
    left_out: tuple[tuple[str, str], ...]


def choose_features(table: Table, options: DataOptions, label: Column | None) -> Features:
    """The columns that ``--columns`` names, or else all that hold measurements."""
    if options.columns is None:
        check_size(table.name, len(table.rows), len(table.columns), oriented=True)
    parsed_columns = {column: parse_column(column, options.decimal) for column in table.columns}
    reasons = {
        column: reason_to_leave_out(table, parsed) for column, parsed in parsed_columns.items()
    }
    shown = {
        mark for column, why in reasons.items() if not why for mark in parsed_columns[column].marks
    }
    candidates = list(table.columns)
    if options.columns is not None:
        candidates = find_columns(table, "--columns", options.columns)
        reasons = dict.fromkeys(table.columns, "not in --columns") | dict.fromkeys(candidates)
    reasons |= dict.fromkeys(find_columns(table, "--drop", options.drop or []), "in --drop")
    chosen = [column for column in candidates if not reasons[column] and column is not label]
    chosen = [entry for column in chosen for entry in entry_columns(table, column)]
    parsed_columns |= {c: parse_column(c, options.decimal) for c in chosen if c not in reasons}
    left_out = {column: why for column, why in reasons.items() if why and column is not label}
    _note_left_out(table, left_out, parsed_columns, labelled=label is not None)
    if len(chosen) < 2:
        truths = [column for column, why in left_out.items() if why == TRUE_OR_FALSE]
        raise _too_few(table, chosen, truths, options)
    _refuse_row_of_names(table, [parsed_columns[column] for column in chosen])
    check_size(table.name, len(table.rows), len(chosen), oriented=True, allowance=1)
    values = np.empty((len(table.rows), len(chosen)))
    for index, column in enumerate(chosen):
        values[:, index] = _values(table, parsed_columns[column], options.decimal, shown)
    _note_units([parsed_columns[column] for column in chosen])
    warn_of_suspect_features(
        chosen, values, chosen=options.columns is not None, labelled=label is not None
    )
    return Features(chosen, values, tuple((column.title, why) for column, why in left_out.items()))


def _too_few(
    table: Table, chosen: list[Column], truths: list[Column], options: DataOptions
) -> QaopError:
    count, remedy = len(chosen), "Name them with --columns"
    if truths:
        positions = sorted(column.position for column in chosen + truths)
        remedy = f"True and false count as 1 and 0 when named: give --columns {ranges(positions)}"
    elif vectors := [c for c in table.columns if c.vectors is not None and not options.columns]:
        remedy = f"To use each entry of its vectors, give --columns {quoted(vectors[0].title)}"
    elif options.columns or options.drop:
        remedy = "Keep more with --columns or --drop"
    elif len(table.columns) == 1 and not table.header_can_be_given:
        remedy = "Give a table with one feature a column"
    elif len(table.columns) == 1:
        remedy = "If its fields were not split, give --delimiter"
    elif not count and table.header_can_be_given:
        remedy = "Check the file, or try --header, --delimiter or --transpose"
    form = f" ({table.form})" if table.form else ""
    return QaopError(
        f"{table.name}{form} gives {counted(count, 'column')} of numbers, and a projection needs "
        f"at least 2. {remedy}."
    )


def _refuse_row_of_names(table: Table, parsed_columns: list[ParsedColumn]) -> None:
    """Header rows that hold numbers pass for samples, and hide the row of names below them."""
    if not table.header_can_be_given:
        return
    typed = [(r, r.text[:_HEADER_ROWS].copy()) for r in parsed_columns if truth_values(r) is None]
    for row in reversed(range(min(_HEADER_ROWS, len(table.rows) - 1))):
        named = [parsed for parsed, text in typed if text[row]]
        if len(named) > max(1, len(parsed_columns) / 2):
            raise QaopError(
                f"{table.place(row, named[0].column)}: {named[0].cell(row)} is not a number, nor "
                f"are most beside it. If they name the features, give --header {table.rows[row]}."
            )


def _values(table: Table, parsed: ParsedColumn, decimal: str, shown: set[Mark]) -> Floats:
    column = parsed.column
    handle = quoted(column.name) if 0 < len(column.name) <= 40 else column.position
    drop = f"leave the column out with --drop {handle}"
    if parsed.missing.all():
        raise QaopError(f"{table.place(0, column)}: the whole column is empty. Fill it, or {drop}.")
    if (truths := truth_values(parsed)) is not None:
        return truths
    if parsed.text.any():
        row = int(parsed.text.argmax())
        unit = f" in {parsed.unit}" if parsed.unit else ""
        header = (
            f", give --header {table.rows[0]} if it is a name"
            if row == 0 and not column.name and table.header_can_be_given
            else ""
        )
        raise QaopError(
            f"{table.place(row, column)}: {parsed.cell(row)} is not a number{unit}. "
            f"Correct it{header}, or {drop}."
        )
    values = resolved_values(table, parsed, decimal, shown)
    if (huge := np.abs(values) > limits.MAX_MAGNITUDE).any():
        row = int(huge.argmax())
        fault = "infinite" if np.isinf(values[row]) else f"past {limits.MAX_MAGNITUDE:g}"
        raise QaopError(
            f"{table.place(row, column)}: {parsed.cell(row)} is {fault}. Correct it, empty it "
            f"and use --missing, or {drop}."
        )
    return values


def _note_left_out(
    table: Table,
    left_out: dict[Column, str],
    parsed_columns: dict[Column, ParsedColumn],
    *,
    labelled: bool,
) -> None:
    groups = defaultdict(list)
    for column, reason in left_out.items():
        groups[reason].append(column)
    for reason, columns in groups.items():
        titles = listed([quoted(column.title) for column in columns])
        note = f"Left out {titles}: {reason}."
        guessed = "--" not in reason and not columns[0].exclusion and reason != "an index"
        if reason == TARGET:
            # The examples' own column of classes is none of the user's doing.
            if not table.name.startswith(PREFIX):
                notes.info(f"Left out {titles}: the class or value to predict is not a feature.")
        elif reason.startswith(MIXED):
            notes.warning(f"{note} Correct those cells to use it.")
        elif columns[0].vectors is not None and "--" not in reason:
            notes.warning(f"{note} Name it in --columns to use each value as a feature.")
        elif guessed and not (parsed_columns[columns[0]].text.any() or reason == "empty"):
            notes.warning(f"{note} Name it in --columns to use it as a feature.")
        elif reason == "text" and not labelled:
            which = "it" if len(columns) == 1 else "one"
            notes.info(f"{note} If {which} holds classes, name it with --label.")
        else:
            notes.info(note)


def _note_units(parsed_columns: list[ParsedColumn]) -> None:
    if units := [f"{r.unit} in {quoted(r.column.title)}" for r in parsed_columns if r.unit]:
        notes.info(f"Took the numbers as written, without their units: {listed(units)}.")
