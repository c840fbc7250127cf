"""Counts in a CSV file: outcome and count, and perhaps the circuit's name."""

import csv
import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._exchange.reading.histogram import Histogram, histogram_of, is_outcome, quoted

# In order of preference: a comma is the likeliest to stand inside a field.
_DELIMITERS = ("\t", ";", "|", ",", ":", " ")
_HEADINGS = {
    "circuit": re.compile(r"(circuit|circuitname|name|file)s?"),
    "outcome": re.compile(
        r"(measurement|measured|basis)?(bit|bitstring|outcome|state|result|key)s?"
    ),
    "count": re.compile(r"(count|shot|frequency|occurrence|n)s?"),
    "probability": re.compile(r"prob|probability|probabilities|percent|percentage"),
}
_SAMPLE_LINES = 200


class _Row(NamedTuple):
    number: int
    cells: list[str]


def histograms_in_table(place: str, text: str) -> list[Histogram]:
    columns, rows = _columns_and_rows(place, _rows(place, text))
    entries: dict[str | None, list[tuple[str, str]]] = defaultdict(list)
    total = _total(rows[-1])
    for number, cells in rows if total is None else rows[:-1]:
        if len(cells) != len(columns):
            raise QaopError(
                f"{place}, row {number} has {len(cells)} fields, not {len(columns)}. "
                "Give an outcome and its count in each row."
            )
        row = dict(zip(columns, cells, strict=True))
        entries[row.get("circuit")].append((row["outcome"], row["count"]))
    histograms = [
        replace(
            histogram_of(place if name is None else f"{place}, {quoted(name)}", each), name=name
        )
        for name, each in entries.items()
    ]
    shots = sum(sum(histogram.counts.values()) for histogram in histograms)
    if not histograms or total not in (None, shots):
        raise QaopError(f"{place} ends with a total of {total}, and its counts sum to {shots}.")
    return histograms


def _rows(place: str, text: str) -> list[_Row]:
    """The rows that hold anything, without the columns that hold nothing."""
    lines = ["" if line.lstrip().startswith("#") else line.strip(" ") for line in text.splitlines()]
    try:
        delimiter = max(_DELIMITERS, key=lambda mark: _data_row_count(lines, mark))
        rows = [_Row(number, _cells(line, delimiter)) for number, line in enumerate(lines, 1)]
    except csv.Error as error:
        raise QaopError(f"{place} is neither JSON nor a table of counts ({error}).") from error
    filled = {column for row in rows for column, cell in enumerate(row.cells) if cell}
    trimmed = [
        _Row(number, [cell for column, cell in enumerate(cells) if column in filled])
        for number, cells in rows
    ]
    return [row for row in trimmed if any(row.cells)]


def _cells(line: str, delimiter: str) -> list[str]:
    fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [field.strip() for field in fields]


def _data_row_count(lines: list[str], delimiter: str) -> int:
    return sum(_is_data(_cells(line, delimiter)) for line in lines[:_SAMPLE_LINES])


def _is_data(cells: list[str]) -> bool:
    with_digits = [cell for cell in cells if re.search(r"\d", cell)]
    return len(with_digits) >= 2 and any(map(is_outcome, cells))


def _columns_and_rows(place: str, rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """What each column holds, and the rows after any titles and headings."""
    for position, row in enumerate(rows):
        columns = [_column_named(cell) for cell in row.cells]
        if "outcome" in columns and "probability" in columns and "count" not in columns:
            raise QaopError(f"{place} has probabilities without shots. Give a column of counts.")
        if columns.count("outcome") == columns.count("count") == 1 and rows[position + 1 :]:
            _check_only_titles(place, rows[:position])
            return columns, rows[position + 1 :]
        if _is_data(row.cells) and len(row.cells) in (2, 3):
            _check_only_titles(place, rows[:position])
            if position and _column_named(rows[position - 1].cells[0]) == "count":
                break  # The count comes first, so the usual order of columns would be wrong.
            return ["circuit", "outcome", "count"][-len(row.cells) :], rows[position:]
    raise QaopError(
        f"{place} is neither JSON nor a table of counts. Give two columns, headed bits and count."
    )


def _check_only_titles(place: str, rows: list[_Row]) -> None:
    """A damaged first row of counts must not pass for a title."""
    for number, cells in rows:
        if any(map(is_outcome, cells)):
            raise QaopError(f"{place}, row {number} is neither a heading nor an outcome's count.")


def _column_named(heading: str) -> str:
    word = re.sub(r"[^a-z]", "", heading.lower())
    return next((column for column, names in _HEADINGS.items() if names.fullmatch(word)), "other")


def _total(row: _Row) -> int | None:
    """The sum that a spreadsheet's last row states, if it is such a row."""
    cells = [cell.lower().rstrip(":") for cell in row.cells if cell]
    is_total = len(cells) == 2 and cells[0] in ("total", "sum") and cells[1].isdecimal()
    return int(cells[1][:20]) if is_total else None
