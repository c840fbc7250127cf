"""Each sample's class or target."""

import math
import unicodedata
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.arrays import array_column
from qaop_qasm._data.names import find_columns, folded
from qaop_qasm._data.number_formats import MISSING_LABEL
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.parsed_columns import parse_column
from qaop_qasm._data.raw_table import cell_text
from qaop_qasm._data.table import Column, Mask, Table, quoted


def label_column(table: Table, options: DataOptions, given: Any) -> Column | None:
    """The column that ``--label`` names, or one made of labels given beside the table."""
    if given is None:
        if options.label is None:
            return None
        found = find_columns(table, "--label", [options.label])
        if len(found) != 1:
            raise QaopError(f"--label takes one column, not {quoted(options.label)}. Name one.")
        return found[0]
    if options.label is not None:
        raise QaopError("Labels are given both as a column's name and as values. Give one.")
    shape = np.asarray(given, dtype=object).shape
    if shape not in ((len(table.rows),), (len(table.rows), 1)):
        raise QaopError(
            f"The labels have shape {shape}, but {table.name} has {len(table.rows):,} samples. "
            "Give one label a sample."
        )
    name = cell_text(getattr(given, "name", None)) or "label"
    vector = np.asarray(given, dtype=object).ravel()
    return array_column(name, table.columns[-1].position + 1, vector)


def read_labels(column: Column, decimal: str) -> tuple[list[str] | list[float], Mask]:
    """The labels, as numbers if all are, and which of them are missing."""
    if column.vectors is not None:  # Each distinct vector is a class, as in a one-hot code.
        spelt = [cell_text(v.tolist() if hasattr(v, "tolist") else v) for v in column.vectors]
        return spelt, np.array([cell.lower() in MISSING_LABEL for cell in spelt])
    parsed = parse_column(column, decimal)
    values = (parsed.comma if decimal == "comma" else parsed.values).tolist()
    cells = list(map(str, values)) if column.cells is None else column.cells.tolist()
    missing = np.array([cell.lower() in MISSING_LABEL for cell in cells])
    present = [(c, v) for c, v, gap in zip(cells, values, missing, strict=True) if not gap]
    numeric = not parsed.unit and all(math.isfinite(value) for _, value in present)
    # Long codes would merge as floats, and 1.1 and 1.10 may be two classes.
    if numeric and len({v for _, v in present}) == len({c.removesuffix(".0") for c, _ in present}):
        return values, missing
    texts = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells]
    _warn_of_similar_labels(texts)
    return texts, missing


def _warn_of_similar_labels(texts: list[str]) -> None:
    seen: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        similar = seen.setdefault(folded(text).rstrip("."), text)
        if similar != text:
            notes.warning(
                f"The labels {quoted(similar)} and {quoted(text)} count as two classes. "
                "If they are one, spell them alike."
            )
            return
