"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.names import choose_part
from qaop_qasm._data.number_formats import read_number
from qaop_qasm._data.raw_table import RawTable, cell_text, raw_table, stored_number
from qaop_qasm._data.table import quoted

_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 200


def read_workbook(name: str, content: bytes, wanted: str | None) -> RawTable:
    """The cells of the wanted sheet, or of the only one that holds a table of numbers."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which play no part here.
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            for sheet in sheets.values():
                sheet.reset_dimensions()  # Some programs record the wrong size.
            tables = [title for title, sheet in sheets.items() if _holds_table(sheet)]
            title = choose_part(name, "sheet", list(sheets), tables, wanted)
            return _sheet_cells(name, sheets[title])
    except QaopError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise QaopError(f"{name} is a damaged workbook. Save it again, or as CSV.") from error


def _holds_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), _SAMPLE_ROWS)
    numbers = (sum(bool(read_number(cell_text(c))) for c in row[:_SAMPLE_COLUMNS]) for row in rows)
    return bool(sheet.sheet_state == "visible" and sum(count > 1 for count in numbers) > 1)


def _sheet_cells(name: str, sheet: Any) -> RawTable:
    numbers = []

    def records() -> Iterator[tuple[int, list[str]]]:
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            fields = [cell_text(value) for value in row]
            # Formatting alone can stretch a sheet to its last row and column.
            while fields and not fields[-1]:
                fields.pop()
            if fields:
                numbers.append(np.array([stored_number(value) for value in row[: len(fields)]]))
                yield number, fields

    raw = raw_table(name, f"sheet {quoted(sheet.title)}", records())
    stored = np.full(raw.cells.shape, np.nan)
    for index, values in enumerate(numbers):
        stored[index, : len(values)] = values
    return replace(raw, stored=stored, lengths=np.full_like(raw.lengths, raw.cells.shape[1]))
