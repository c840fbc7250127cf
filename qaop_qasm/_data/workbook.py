"""Workbooks: xlsx through openpyxl, which streams it; xls, xlsb and ods through calamine.

A formula gives its saved value. Hidden rows and columns are read, but a hidden sheet is never
chosen unasked.
"""

import io
import subprocess
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from qaop_qasm._base import limits
from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.names import choose_part
from qaop_qasm._data.number_formats import read_number
from qaop_qasm._data.raw_table import RawTable, cell_text, raw_table, stored_number
from qaop_qasm._data.subprocesses import load_in_subprocess
from qaop_qasm._data.table import check_size, quoted

_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 200
# A sheet past the limit gives its size and no rows.
_LOAD = """
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

def load(file):
    book, sheets = CalamineWorkbook.from_filelike(file), []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (0, 0))
            rows = sheet.to_python(skip_empty_area=False) if height * width < 2 * %d else []
            is_visible = about.visible == SheetVisibleEnum.Visible
            sheets.append((about.name, is_visible, height, width, rows))
    return sheets
"""

Rows = Iterable[Sequence[object]]


class _Worksheet(NamedTuple):
    is_visible: bool
    rows: Callable[[], Rows]


def read_xlsx(name: str, content: bytes, wanted: str | None) -> RawTable:
    """The cells of the wanted sheet, or of the only one that holds a table of numbers."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which play no part here.
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs record the wrong size.
                rows = partial(sheet.iter_rows, values_only=True)
                sheets[sheet.title] = _Worksheet(sheet.sheet_state == "visible", rows)
            return _chosen_cells(name, sheets, wanted)
    except QaopError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise QaopError(f"{name} is a damaged workbook. Save it again, or as CSV.") from error


def read_other_workbook(name: str, content: bytes, wanted: str | None) -> RawTable:
    """As ``read_xlsx``, for xls, xlsb and ods."""
    try:
        loaded = load_in_subprocess(_LOAD % limits.MAX_CELLS, content)
    except subprocess.CalledProcessError as error:
        raise QaopError(
            f"{name} is a damaged or password-protected workbook, or another kind of office file. "
            "Save the table as CSV or xlsx."
        ) from error
    sheets = {}
    for title, is_visible, height, width, rows in loaded:
        check_size(name, height, width)
        sheets[title] = _Worksheet(is_visible, partial(map, _with_integers, rows))
    return _chosen_cells(name, sheets, wanted)


def _with_integers(row: Sequence[object]) -> list[object]:
    """Calamine gives every number as a float, but a header of years is known by its spelling."""
    return [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]


def _chosen_cells(name: str, sheets: Mapping[str, _Worksheet], wanted: str | None) -> RawTable:
    tables = [title for title, sheet in sheets.items() if _holds_table(sheet)]
    title = choose_part(name, "sheet", list(sheets), tables, wanted)
    return _sheet_cells(name, title, sheets[title].rows())


def _holds_table(sheet: _Worksheet) -> bool:
    rows = islice(sheet.rows(), _SAMPLE_ROWS)
    numbers = (sum(bool(read_number(cell_text(c))) for c in row[:_SAMPLE_COLUMNS]) for row in rows)
    return sheet.is_visible and sum(count > 1 for count in numbers) > 1


def _sheet_cells(name: str, title: str, rows: Rows) -> RawTable:
    numbers = []

    def records() -> Iterator[tuple[int, list[str]]]:
        for number, row in enumerate(rows, 1):
            fields = [cell_text(value) for value in row]
            # Formatting alone can stretch a sheet to its last row and column.
            while fields and not fields[-1]:
                fields.pop()
            if fields:
                numbers.append(np.array([stored_number(value) for value in row[: len(fields)]]))
                yield number, fields

    raw = raw_table(name, f"sheet {quoted(title)}", records())
    stored = np.full(raw.cells.shape, np.nan)
    for index, values in enumerate(numbers):
        stored[index, : len(values)] = values
    return replace(raw, stored=stored, lengths=np.full_like(raw.lengths, raw.cells.shape[1]))
