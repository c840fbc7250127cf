"""Telling rows of data from the headers, titles, notes and totals around them."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.progress import notes
from qaop_qasm._data.number_formats import MISSING, is_unit, read_number
from qaop_qasm._data.raw_table import RawTable

_SAMPLE_ROWS = 60
_SAMPLE_COLUMNS = 200
# How far from either end of a file its data may begin.
_MARGIN_ROWS = 1000
TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale?|totaal|sum|summe|gesamt|合計|合计):?", re.I)
_STATISTIC = re.compile(r"(mean|average|avg|median|std|stdev|sd|min|max|count)\.?:?", re.I)
_NAME = re.compile(r"[\w.'-]+( [\w.'-]+)?")
_DASHES = re.compile(r"[-–—]+")
_UNIT = re.compile(rf"[\[(].*[\])]|\w{{1,4}}/\w{{1,4}}|units?:?|{_DASHES.pattern}", re.I)


class _CellCounts(NamedTuple):
    """What a row holds in the columns of numbers."""

    numbers: int
    texts: int
    marked_missing: int


class RowReader:
    """Judges rows by what they hold in the columns where most rows hold numbers."""

    def __init__(self, raw: RawTable) -> None:
        self._raw = raw
        size = len(raw.rows)
        picks = np.unique(np.linspace(size // 3, size - 1, _SAMPLE_ROWS).astype(int))
        sample = raw.cells[picks]
        # The usual unit of each column of numbers.
        self._units: dict[int, str] = {}
        for column in np.flatnonzero((sample != "").any(axis=0))[:_SAMPLE_COLUMNS].tolist():
            present = [cell for cell in sample[:, column].tolist() if cell.lower() not in MISSING]
            units = [number.unit for number in map(read_number, present) if number]
            if units and 2 * len(units) >= len(present):
                self._units[column] = Counter(units).most_common(1)[0][0]

    def header_and_start(self) -> tuple[int | None, int]:
        """The index of the row that names the columns, if one does, and of the first sample."""
        top = range(min(len(self._raw.rows), _MARGIN_ROWS))
        first = next((row for row in top if self._is_mostly_numbers(row)), None)
        if first is None:
            named = next((row for row in top if self._names_most(row)), 0)
            return named, named + 1
        start = first
        while start and self._is_sparse_sample(start - 1):
            start -= 1
        header = self._header_above(start)
        if (header is None or not self._names_each(header)) and self._is_numeric_header(first):
            header = first
        return header, start if header is None else self.start_after(header)

    def start_without_header(self, length: int) -> int:
        """The first row that has a sample's ``length`` and is not a row of names."""
        return self.start_after(int((self._raw.lengths == length).argmax()) - 1)

    def start_after(self, header: int) -> int:
        """The first row below a header that is not a further row of names or units."""
        below = range(header + 1, min(len(self._raw.rows), header + _MARGIN_ROWS))
        return next((row for row in below if not self._is_subheading(row)), header + 1)

    def end(self, start: int) -> int:
        """The index past the last sample."""
        end = size = len(self._raw.rows)
        while self._units and end > max(start + 1, size - _MARGIN_ROWS):
            if not self._is_footer(start, end - 1):
                break
            end -= 1
        return end

    def _counts(self, row: int) -> _CellCounts:
        numbers = texts = marked_missing = 0
        for column, unit in self._units.items():
            cell = self._raw.cells[row, column]
            number = read_number(cell)
            if cell.lower() in MISSING:
                marked_missing += bool(cell)
            elif number and (unit or not number.unit):
                numbers += 1
            else:
                texts += 1  # Above bare numbers, "400 nm" is a name.
        return _CellCounts(numbers, texts, marked_missing)

    def _is_subheading(self, row: int) -> bool:
        """Whether the row holds names or units. Dashes beside no sample's name say "no unit"."""
        found, cells = self._counts(row), self._raw.filled(row)
        if found.numbers or found.texts:
            return not found.numbers
        return any(map(_DASHES.fullmatch, cells)) and all(map(_UNIT.fullmatch, cells))

    def _is_mostly_numbers(self, row: int) -> bool:
        found = self._counts(row)
        present = found.numbers + found.marked_missing
        return found.numbers > found.texts and 2 * present > len(self._units)

    def _is_sparse_sample(self, row: int) -> bool:
        found, lengths = self._counts(row), self._raw.lengths
        some = found.numbers or found.marked_missing
        return bool(some and not found.texts and 2 * lengths[row] > lengths[row + 1])

    def _touches_previous(self, row: int) -> bool:
        return bool(row and self._raw.rows[row] == self._raw.rows[row - 1] + 1)

    def _names_most(self, row: int) -> bool:
        return 2 * self._counts(row).texts > len(self._units)

    def _names_each(self, row: int) -> bool:
        """Whether the columns of numbers have different names, but for one above an index."""
        names = {self._raw.cells[row, column] for column in self._units} - {""}
        return self._names_most(row) and len(names) >= len(self._units) - 1

    def _header_above(self, start: int) -> int | None:
        raw = self._raw
        nearest = next((row for row in reversed(range(start)) if self._names_most(row)), None)
        if nearest is None:
            # Too few names for the columns: better to refuse that later than to call it a title.
            touching = self._touches_previous(start)
            several = touching and raw.delimiter != " " and len(raw.filled(start - 1)) > 1
            return start - 1 if several else None
        apart = raw.rows[nearest + 1] > raw.rows[nearest] + 1
        if apart and raw.lengths[nearest] < len(raw.filled(start)):
            return None
        # Of group names, column names and units, only the column names all differ.
        block = [nearest]
        while (row := block[-1]) and len(block) < 4 and self._touches_previous(row):
            if not self._names_most(row - 1):
                break
            block.append(row - 1)
        return max(block, key=lambda row: self._name_score(row, start))

    def _name_score(self, row: int, start: int) -> tuple[bool, bool, int]:
        raw = self._raw
        names = [raw.cells[row, column] for column in self._units]
        units = sum(is_unit(name) or bool(_UNIT.fullmatch(name)) for name in names)
        fits = 0 <= raw.lengths[start] - raw.lengths[row] <= 1
        return bool(fits), 2 * units <= len(names), len(set(names[1:]) - {""})

    def _is_numeric_header(self, row: int) -> bool:
        """Whether the row is an axis, as years, wavelengths, doses or pandas' 0, 1, 2 are."""
        raw, axis = self._raw, self._values(row)
        following = range(row + 1, min(row + 21, len(raw.rows)))
        below = [self._values(other) for other in following]
        if len(axis) < 2 or len(set(axis)) < len(axis) or not below:
            return False
        ordered, bare = _is_monotonic(axis), self._has_only_integers(row)
        counts = ordered and bare and axis[0] in (0, 1) and axis[-1] - axis[0] == len(axis) - 1
        if self._heads_an_index(row, following) and (counts or 0 not in self._units):
            return True
        # Enough rows must lack the pattern that a sample is unlikely to have it by chance.
        years = _are_years(axis) and not any(map(_are_years, below))
        even = min(len(axis), len(below)) >= 5 and _is_even(axis) and not any(map(_is_even, below))
        only_ordered = len(axis) >= 8 and len(below) >= 3 and not any(map(_is_monotonic, below))
        if ordered and (years or even or only_ordered):
            return True
        stands_out = bare and not any(map(self._has_only_integers, following))
        named, many = not read_number(raw.cells[row, 0]), len(below) >= 10
        if stands_out and counts and axis[0] == 0:
            return True
        if stands_out and ordered and len(axis) > 2 and (named or many):
            return True
        lone_count = counts and not any(map(_is_even, below))
        serials = bare and (_may_be_serials(axis, below) or self._heads_codes(row, following))
        unlike = stands_out and (ordered or many or named)
        if len(axis) > 2 and (lone_count or serials or unlike):
            notes.warning(
                f"{raw.name}, {raw.axis} {raw.rows[row]} is read as a sample. If it names the "
                f"features, give --header {raw.rows[row]}."
            )
        return False

    def _heads_an_index(self, row: int, following: range) -> bool:
        """Whether the first column is full below the row, but starts empty or with a word."""
        corner = self._raw.cells[row, 0]
        word = 0 in self._units and not read_number(corner) and corner.lower() not in MISSING
        return (word or not corner) and all(self._raw.cells[other, 0] for other in following)

    def _heads_codes(self, row: int, following: range) -> bool:
        """Whether the first column has a plain word above names that all hold a digit."""
        corner, *names = (re.search(r"\d", self._raw.cells[i, 0]) for i in (row, *following))
        return len(names) >= 5 and not corner and all(names)

    def _has_only_integers(self, row: int) -> bool:
        """Whether the row's numbers are all written without a decimal mark."""
        cells = (self._raw.cells[row, column] for column in self._units)
        return all(cell.lstrip("-").isdigit() for cell in cells if read_number(cell))

    def _values(self, row: int) -> list[float]:
        numbers = (read_number(self._raw.cells[row, column]) for column in self._units)
        return [n.comma if np.isnan(n.point) else n.point for n in numbers if n]

    def _is_footer(self, start: int, row: int) -> bool:
        raw, found = self._raw, self._counts(row)
        column = int((raw.cells[row] != "").argmax())
        lead = raw.cells[row, column]
        number = read_number(lead)
        if lead.lower() in MISSING or (number and number.unit in ("", self._units.get(column))):
            return False
        if TOTAL.fullmatch(lead) or _STATISTIC.fullmatch(lead):
            # In a column of names, Max may be a person and Average a grade.
            once = (raw.cells[start:row, column] != lead).all()
            return bool(column in self._units or (once and lead.lower() not in ("max", "min")))
        if not found.numbers:
            # A bare name in line with the others is a sample whose values are all missing.
            in_line = self._touches_previous(row) and raw.lengths[row] == raw.lengths[start]
            name = in_line and raw.cells[start, column] and _NAME.fullmatch(lead)
            return bool(found.texts) or (len(raw.filled(row)) == 1 and not name)
        short = raw.lengths[row] != raw.lengths[start] or 2 * found.numbers < len(self._units)
        return bool(column in self._units and short)


def _may_be_serials(axis: list[float], below: list[list[float]]) -> bool:
    """Whether whole numbers, in any order, lie together as no row below does, or far from all."""
    others = [value for row in below for value in row]
    if len(below) < 3 or not others or min(axis) < 0:
        return False
    low, high = min(others), max(others)
    if min(axis) > high + (high - low) or max(axis) < low - (high - low):
        return True
    width = max(axis) - min(axis)
    return width < 4 * len(axis) and all(max(row) - min(row) > 3 * width for row in below if row)


def _is_monotonic(values: list[float]) -> bool:
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))


def _is_even(values: list[float]) -> bool:
    steps = [b - a for a, b in pairwise(values)]
    return all(abs(step - steps[0]) < 1e-6 * abs(steps[0]) for step in steps)


def _are_years(values: list[float]) -> bool:
    return all(value.is_integer() and 1800 <= value <= 2200 for value in values)
