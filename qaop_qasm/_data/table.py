"""Named columns of cells, before any is chosen as a feature."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base import limits
from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._base.errors import QaopError

Cells = np.ndarray[Any, Any]
Mask = NDArray[np.bool_]
TEXT = np.dtypes.StringDType()
# A file holds headers and labels besides its samples and features.
_ALLOWANCE = 1.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Column:
    """One column; at least one of ``cells`` and ``stored`` is given.

    Attributes:
        name: Empty when the source gives none.
        position: Its place in the source, from 1.
        cells: The text of each cell.
        stored: The values that the source holds as numbers, and NaN elsewhere.
        vectors: Each cell's own values, when the cells hold several.
        exclusion: Why it is no feature unless asked for, when the source itself says so.
    """

    name: str
    position: int
    cells: Cells | None = None
    stored: Floats | None = None
    vectors: Sequence[Any] | None = None
    exclusion: str | None = None

    @property
    def title(self) -> str:
        return self.name or f"column {self.position}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """One sample a row, with what is needed to point at a cell of the source.

    Attributes:
        form: How the source was understood, such as "comma-separated, header in row 1".
        rows: Each row's place in the source, from 1.
        point_may_group: Whether the source suggests a locale in which 1.234 is a whole number.
        header_can_be_given: Whether the source is text or a sheet, whose layout had to be judged.
    """

    name: str
    columns: Sequence[Column]
    rows: Integers
    form: str = ""
    transposed: bool = False
    point_may_group: bool = False
    header_can_be_given: bool = False

    def place(self, row: int, column: Column) -> str:
        """Where a cell is in the source, to open a message."""
        along, across = ("column", "row") if self.transposed else ("row", "column")
        named = f" ({quoted(column.name)})" if column.name else ""
        return f"{self.name}, {along} {self.rows[row]}, {across} {column.position}{named}"


def quoted(text: object, longest: int = 40) -> str:
    """A cell or a name as a message shows it."""
    words = " ".join(str(text).split())
    return f'"{words if len(words) <= longest else words[:longest] + "..."}"'


def listed(items: Sequence[object], most: int = 12) -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def check_size(
    name: str, rows: int, columns: int, *, oriented: bool = False, allowance: float = _ALLOWANCE
) -> None:
    """Refuse a size past the limits. Unless ``oriented``, rows and columns may yet be swapped."""
    if not oriented:
        rows, columns = max(rows, columns), min(rows, columns)
    for size, limit, noun in (
        (rows, limits.MAX_ROWS, "rows"),
        (columns, limits.MAX_FEATURES, "features"),
        (rows * columns, limits.MAX_CELLS, "values"),
    ):
        if size > limit * allowance:
            raise QaopError(
                f"{name} has more than the limit of {limit:,} {noun}. Use a part of it."
            )


def check_bytes(name: str, size: int) -> None:
    """Refuse a file, or what it unpacks to, past the limit."""
    if size > limits.MAX_DATA_BYTES:
        raise QaopError(
            f"{name} holds more than the limit of {limits.MAX_DATA_BYTES / 2**30:g} GiB. "
            "Use a part of it."
        )
