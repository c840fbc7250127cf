"""Which columns are measurements, and which are text, dates or identifiers."""

import re
from itertools import takewhile

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._data.parsed_columns import ParsedColumn
from qaop_qasm._data.table import Column, Table

_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
TRUE_OR_FALSE = "true or false"
MIXED = "numbers mixed with text"

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{4}-\d\d$|\d\d?:\d\d"
    rf"|\d\d?[- ]{_MONTH}|{_MONTH}\.?[- ]\d",
    re.IGNORECASE,
)
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|#|\d+")
_IDENTIFIER_WORDS = {"id", "uid", "uuid", "identifier", "zip", "zipcode", "postcode", "phone"}
_ENTITY_NAME = re.compile(
    r"(row|sample|subject|patient|participant|record|observation|serial|customer|user)"
    r"( ?(id|index|num|number|no|nr|code))*"
)
# These also name measurements, such as the gas NO, so the values must be distinct too.
_SERIAL_NAME = re.compile(r"index|idx|key|no|nr|num|number|#|case|obs|rownames?|.+ (no|nr|#)")
_DATE_WORDS = {"date", "datetime", "timestamp", "epoch", "datum", "fecha", "dob"}
# Fewer consecutive whole numbers than this may well be measurements.
COUNTER_ROWS = 8
_INDEX_LEVELS = 3


def reason_to_leave_out(table: Table, parsed: ParsedColumn) -> str | None:
    """Why a column is no feature unless the user asks for it; None if it is one."""
    if parsed.column.exclusion:
        return parsed.column.exclusion
    if parsed.missing.all():
        return "empty"
    values = parsed.values[~np.isnan(parsed.values)]
    texts = int(parsed.text.sum())
    if texts >= len(values):
        return _kind_of_text(parsed)
    if reason := _index_or_date(table, parsed, values):
        return reason
    # A stray word among numbers is a mistake to report; many words make a column of codes.
    if texts > max(2, len(values) // 9):
        return f"{MIXED}, such as {parsed.cell(int(parsed.text.argmax()))}"
    return None


def truth_values(parsed: ParsedColumn) -> Floats | None:
    """A column of true and false as ones and zeros; None for any other column."""
    cells = parsed.column.cells
    if cells is None or not parsed.text.any():
        return None
    values = np.array([_TRUTH.get(cell.lower(), np.nan) for cell in cells.tolist()])
    return values if (np.isnan(values) == parsed.missing).all() else None


def name_words(column: Column) -> list[str]:
    return [word.lower() for word in _WORDS.findall(column.name)]


def _kind_of_text(parsed: ParsedColumn) -> str:
    if truth_values(parsed) is not None:
        return TRUE_OR_FALSE
    cells = parsed.column.cells
    sample = [] if cells is None else cells[parsed.text][:20].tolist()
    return "dates" if all(map(_DATE.match, sample)) else "text"


def _index_or_date(table: Table, parsed: ParsedColumn, values: Floats) -> str | None:
    column, words = parsed.column, name_words(parsed.column)
    whole = are_whole(values)
    low, high = values.min(), values.max()
    levels = _unnamed_first_columns(table)
    if column in levels and (whole or (len(levels) == 1 and len(np.unique(values)) == len(values))):
        return "an index"
    if (
        (_DATE_WORDS.intersection(words) and low > 1e4)
        or ({"time", "created", "updated", "ts"}.intersection(words) and low > 5e8)
        or (whole and low >= 19000101 and high <= 21001231 and _are_calendar_days(values))
    ):
        return "dates"
    if not whole:
        return None
    if words[:1] == ["unnamed"] and column.position <= 2:
        return "an index"
    if _IDENTIFIER_WORDS.intersection(words[:1] + words[-1:]) or _has_leading_zeros(parsed):
        return "an identifier"
    name = " ".join(words)
    if _ENTITY_NAME.fullmatch(name) or (
        _SERIAL_NAME.fullmatch(name) and 10 * len(np.unique(values)) > 9 * len(values)
    ):
        return "an identifier"
    if len(values) >= COUNTER_ROWS and _counts_rows(values, column is table.columns[0]):
        return "a row counter"
    return None


def _unnamed_first_columns(table: Table) -> list[Column]:
    """The unnamed first columns, if two named ones follow: pandas and R write an index so."""
    levels = list(takewhile(lambda column: not column.name, table.columns[:_INDEX_LEVELS]))
    following = table.columns[len(levels) : len(levels) + 2]
    return levels if sum(bool(column.name) for column in following) == 2 else []


def are_whole(values: Floats) -> bool:
    return bool(np.isfinite(values).all() and (values == np.round(values)).all())


def _are_calendar_days(values: Floats) -> bool:
    months, days = values // 100 % 100, values % 100
    return bool(((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all())


def _has_leading_zeros(parsed: ParsedColumn) -> bool:
    """Whether the cells are codes padded to one length, as 00417 is."""
    cells = parsed.column.cells
    if cells is None:
        return False
    sample = cells[~parsed.missing][:1000].tolist()
    padded = all(cell.isdigit() and len(cell) == len(sample[0]) > 3 for cell in sample)
    return padded and any(cell.startswith("0") for cell in sample)


def _counts_rows(values: Floats, first: bool) -> bool:
    """Whether the values go up in ones; in the first column, also once the rows are shuffled."""
    return bool((np.diff(np.sort(values) if first else values) == 1).all())
