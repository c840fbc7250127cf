"""The cells of a text file or a sheet, before the header and the samples are told apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Real

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.table import TEXT, Cells, Column, Mask, Table, check_size

_BLOCK_ROWS = 64


@dataclass(frozen=True, eq=False, kw_only=True)
class RawTable:
    """Trimmed cells, padded with empty ones to a rectangle.

    Attributes:
        form: What kind of source it is, such as "comma-separated".
        rows: Each row's place in the source, from 1.
        lengths: How many fields each row had before padding.
        stored: The values that the source holds as numbers, and NaN elsewhere.
        delimiter: What separates the fields of a text file.
        positions: Once transposed, the row of the source that each column was.
    """

    name: str
    form: str
    cells: Cells
    rows: Integers
    lengths: Integers
    stored: Floats | None = None
    delimiter: str | None = None
    transposed: bool = False
    positions: Integers | None = None

    @property
    def axis(self) -> str:
        """What a row is in the source."""
        return "column" if self.transposed else "row"

    def taking(self, kept: Mask | slice) -> "RawTable":
        """The table with only some of its rows."""
        return replace(
            self,
            cells=self.cells[kept],
            rows=self.rows[kept],
            lengths=self.lengths[kept],
            stored=None if self.stored is None else self.stored[kept],
        )

    def filled(self, index: int) -> list[str]:
        """The cells of a row that are not empty."""
        return [cell for cell in self.cells[index].tolist() if cell]


def raw_table(name: str, form: str, records: Iterable[tuple[int, Sequence[str]]]) -> RawTable:
    """The cells of numbered rows of fields."""
    blocks, rows, lengths, width = [], [], [], 1
    remaining = iter(records)
    # A block of rows takes a fraction of the memory once it is an array.
    while block := list(islice(remaining, _BLOCK_ROWS)):
        rows += [number for number, _ in block]
        lengths += [len(fields) for _, fields in block]
        width = max(width, *lengths[-len(block) :])
        check_size(name, len(rows), width)
        padded = [[*map(str.strip, fields), *[""] * (width - len(fields))] for _, fields in block]
        blocks.append(np.array(padded, dtype=TEXT))
    cells = np.empty((len(rows), width), dtype=TEXT)
    while blocks:
        last = blocks.pop()
        start = len(blocks) * _BLOCK_ROWS
        cells[start : start + len(last), : last.shape[1]] = last
    return RawTable(
        name=name,
        form=form,
        cells=cells,
        rows=np.array(rows, dtype=np.int64),
        lengths=np.array(lengths, dtype=np.int64),
    )


def declared_table(raw: RawTable, attributes: Sequence[tuple[str, str | None]]) -> Table:
    """The table of a format that gives each column's name, and any reason that it is no feature."""
    if not len(raw.rows):
        raise QaopError(f"{raw.name} has no rows after its header. Check the file.")
    columns = [
        Column(name=title, position=index + 1, cells=raw.cells[:, index], exclusion=exclusion)
        for index, (title, exclusion) in enumerate(attributes)
    ]
    return Table(name=raw.name, form=raw.form, columns=columns, rows=raw.rows)


def cell_text(value: object) -> str:
    """A Python value as the text of a cell."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else str(value).encode(errors="replace").decode().strip()


def stored_number(value: object) -> float:
    """The value if it is a number, and otherwise NaN."""
    if not isinstance(value, Real) or isinstance(value, bool):
        return np.nan
    try:
        return float(value)
    except OverflowError:
        return np.inf
