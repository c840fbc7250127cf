"""Parquet files, through pyarrow."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError, optional_library
from qaop_qasm._data.arrays import VECTORS, check_shape, named_table
from qaop_qasm._data.table import Table, check_bytes

# A text file may open with a column named PAR1.
SIGNATURE = re.compile(rb"PAR1[\x00-\x08\x15]")
_BATCH_ROWS = 4096


def read_parquet(name: str, content: bytes, *, transpose: bool) -> Table:
    """The table as a data frame would give it. A saved index is left out, or names the rows."""
    arrow = optional_library("pyarrow", f"{name} is a Parquet file")
    try:
        stored = _unpacked(name, content)
        indices = (stored.schema.pandas_metadata or {}).get("index_columns", [])
        pairs = list(zip(stored.column_names, stored.columns, strict=True))
        named = [(title, _values(column)) for title, column in pairs]
    except QaopError:
        raise
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise QaopError(
            f"{name} is a damaged or unfinished Parquet file. Save it again."
        ) from error
    if transpose:
        index = next((values for title, values in named if title in indices), None)
        samples = [(title, values) for title, values in named if title not in indices]
        return named_table(name, samples, index, transpose=True, form="Parquet")
    table = named_table(name, named, None, transpose=False, form="Parquet")
    exclusions = (
        "an index" if title in indices else _exclusion(column.type) for title, column in pairs
    )
    columns = [
        replace(c, exclusion=exclusion)
        for c, exclusion in zip(table.columns, exclusions, strict=True)
    ]
    return replace(table, columns=columns)


def _unpacked(name: str, content: bytes) -> Any:
    from pyarrow import BufferReader, Table, parquet

    file = parquet.ParquetFile(BufferReader(content))
    check_shape(name, (file.metadata.num_rows, len(file.schema_arrow)))
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    check_bytes(name, sum(group.total_byte_size for group in groups))
    # A repeated value is stored once, so the stated sizes are only a floor.
    batches, size = [], 0
    for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):
        batches.append(batch)
        size += batch.nbytes
        check_bytes(name, size)
    return Table.from_batches(batches, file.schema_arrow)


def _exclusion(kind: Any) -> str | None:
    from pyarrow import types

    if types.is_dictionary(kind):
        return "categories"
    if types.is_nested(kind):
        return VECTORS
    return "dates" if types.is_temporal(kind) else None


def _values(column: Any) -> Any:
    from pyarrow import types

    if types.is_integer(column.type) or types.is_floating(column.type):
        return column.to_numpy()
    if types.is_decimal(column.type):
        return np.array(column.to_pylist(), dtype=float)
    if types.is_nested(column.type):
        entry = getattr(column.type, "value_type", column.type)
        if types.is_integer(entry) or types.is_floating(entry):
            return column.to_numpy()
        return ["[...]"] * len(column)
    # Python's own dates lack the range and the nanoseconds.
    return (column.cast("string") if types.is_temporal(column.type) else column).to_pylist()
