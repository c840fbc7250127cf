"""A column's cells as numbers, under the decimal mark that the data itself shows."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.number_formats import CURRENCIES, EITHER_WAY, MISSING, Number, read_number
from qaop_qasm._data.table import Column, Mask, Table, quoted

Mark = Literal["point", "comma"]

_NOT_A_NUMBER = Number(math.nan, math.nan)
_COMMON_MISSING = frozenset(["", "NA", "N/A", "?"])


@dataclass(frozen=True, eq=False)
class ParsedColumn:
    """A column read under each decimal mark, with NaN where that gives no number.

    Attributes:
        unit: The unit or currency written beside the numbers.
    """

    column: Column
    point: Floats
    comma: Floats
    missing: Mask
    unit: str = ""

    @cached_property
    def values(self) -> Floats:
        """A value wherever either mark gives one: enough to tell what kind of column this is."""
        if self.point is self.comma:
            return self.point
        return np.where(np.isnan(self.point), self.comma, self.point)

    @property
    def text(self) -> Mask:
        """The cells that are neither numbers nor missing."""
        return np.isnan(self.values) & ~self.missing

    def only(self, mark: Mark) -> Mask:
        """The cells that are numbers under this mark alone."""
        return np.isnan(self.comma if mark == "point" else self.point) & ~np.isnan(self.values)

    @cached_property
    def marks(self) -> set[Mark]:
        """The marks that some cell calls for."""
        both: tuple[Mark, Mark] = ("point", "comma")
        return {mark for mark in both if self.only(mark).any()}

    def cell(self, row: int) -> str:
        """A cell as a message shows it."""
        cells = self.column.cells
        return quoted(self.values[row] if cells is None else cells[row])


def parse_column(column: Column, decimal: str) -> ParsedColumn:
    """Read every cell; ``decimal`` is the option of that name."""
    stored = column.stored
    if column.cells is None and stored is not None:
        return ParsedColumn(column, stored, stored, np.isnan(stored))
    cells: list[str] = [] if column.cells is None else column.cells.tolist()
    if stored is None:
        return _read_plain(column, cells, decimal) or _read_formatted(column, cells, {})
    known = {row: value for row, value in enumerate(stored.tolist()) if not math.isnan(value)}
    return _read_formatted(column, cells, known)


def _read_plain(column: Column, cells: list[str], decimal: str) -> ParsedColumn | None:
    """The quick way, for bare numbers with one kind of mark that is clearly the decimal one."""
    joined = "".join(cells)
    symbol, mark = (",", "comma") if "," in joined else (".", "point")
    marked = symbol in joined
    if "_" in joined or (symbol == "," and "." in joined) or decimal not in ("auto", mark):
        return None
    if marked and all(symbol not in cell or EITHER_WAY.fullmatch(cell) for cell in cells):
        return None
    try:
        values = np.array(
            [math.nan if c in _COMMON_MISSING else float(c.replace(",", ".")) for c in cells]
        )
    except ValueError:
        return None
    other = np.broadcast_to(math.nan, values.shape) if marked else values
    point, comma = (values, other) if mark == "point" else (other, values)
    return ParsedColumn(column, point, comma, np.isnan(values))


def _read_formatted(column: Column, cells: list[str], known: dict[int, float]) -> ParsedColumn:
    read = {cell: read_number(cell) for cell in {c for i, c in enumerate(cells) if i not in known}}
    numbers = [
        Number(known[row], known[row]) if row in known else read[cell] or _NOT_A_NUMBER
        for row, cell in enumerate(cells)
    ]
    units = Counter(number.unit for number in numbers if number is not _NOT_A_NUMBER)
    unit = max(units, key=units.__getitem__, default="")
    # Among grams, "2 kg" is no number; but a currency sign is often on some cells only.
    if len(signs := CURRENCIES.intersection(units)) == 1 and set(units) <= {"", *signs}:
        (unit,) = signs
    else:
        numbers = [number if number.unit == unit else _NOT_A_NUMBER for number in numbers]
    return ParsedColumn(
        column,
        np.array([number.point for number in numbers]),
        np.array([number.comma for number in numbers]),
        np.array([cell.lower() in MISSING for cell in cells], dtype=bool),
        unit,
    )


def resolved_values(table: Table, parsed: ParsedColumn, decimal: str, shown: set[Mark]) -> Floats:
    """The column's numbers, given the ``--decimal`` option and the marks other columns show."""
    if decimal != "auto":
        mark: Mark = "point" if decimal == "point" else "comma"
        other: Mark = "comma" if decimal == "point" else "point"
        if other in parsed.marks:
            row = int(parsed.only(other).argmax())
            raise QaopError(
                f"{table.place(row, parsed.column)}: {parsed.cell(row)} is not a number with a "
                f"decimal {mark}. Correct it, or leave out --decimal."
            )
    elif len(parsed.marks) == 2:
        rare, usual = sorted(sorted(parsed.marks), key=lambda mark: int(parsed.only(mark).sum()))
        row, example = int(parsed.only(rare).argmax()), int(parsed.only(usual).argmax())
        raise QaopError(
            f"{table.place(row, parsed.column)}: {parsed.cell(row)} has a decimal {rare}, but "
            f"{parsed.cell(example)} in the same column has a {usual}. Correct it, or leave the "
            f"column out with --drop {parsed.column.position}."
        )
    elif parsed.marks:
        (mark,) = parsed.marks
    else:
        mark = _mark_of_other_columns(table, parsed, shown)
    return parsed.point if mark == "point" else parsed.comma


def _mark_of_other_columns(table: Table, parsed: ParsedColumn, shown: set[Mark]) -> Mark:
    differing = np.flatnonzero((parsed.point != parsed.comma) & ~np.isnan(parsed.point))
    if not len(differing):
        return "point"
    row = int(differing[0])
    point, comma = parsed.point[row], parsed.comma[row]
    has_point = abs(point) < abs(comma)
    if not shown and has_point and not table.point_may_group:
        return "point"
    cell = f"{table.place(row, parsed.column)}: {parsed.cell(row)}"
    if len(shown) != 1:
        raise QaopError(
            f"{cell} is {point:g} with --decimal point and {comma:g} with --decimal comma. "
            "Give one of them."
        )
    (mark,) = shown
    if (mark, has_point) != ("point", True):
        value = point if mark == "point" else comma
        notes.info(f"{cell} is read as {value:g}, as other columns have a decimal {mark}.")
    return mark
