"""Arrays, nested lists and data frames."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.number_formats import MISSING, read_number
from qaop_qasm._data.raw_table import cell_text, stored_number
from qaop_qasm._data.table import TEXT, Column, Table, check_size, counted, quoted

Array = np.ndarray[Any, Any]
TARGET = "the target"
VECTORS = "several values a row"


def memory_table(source: Any, *, transpose: bool) -> Table:
    """The table in a Python object. Data frames are known by their methods, not their class."""
    if hasattr(source, "toarray"):
        check_shape("array", source.shape)
        source = source.toarray()
    if hasattr(source, "columns") or isinstance(source, dict):
        return _frame_table(source, transpose)
    if isinstance(source, list | tuple):
        source = _nested_array(source)
    return array_table("array", np.asanyarray(source), transpose=transpose)


def array_table(name: str, array: Array, *, transpose: bool, form: str = "") -> Table:
    """The table in a matrix, or in a vector of records."""
    if array.dtype.names and array.ndim == 1:
        named = [(field, array[field]) for field in array.dtype.names]
        return named_table(name, named, range(len(array)), transpose, form)
    check_shape(name, array.shape)
    matrix = np.asarray(array) if isinstance(array, np.matrix) else array
    matrix = matrix.T if transpose else matrix
    if matrix.dtype.kind == "b":
        matrix = matrix.astype(float)
    start = int(_has_header(matrix))
    names = [cell_text(value) for value in matrix[0]] if start else [""] * matrix.shape[1]
    return Table(
        name=name,
        form=form,
        columns=[array_column(title, i + 1, matrix[start:, i]) for i, title in enumerate(names)],
        rows=np.arange(start, len(matrix)) + 1,
        transposed=transpose,
    )


def check_shape(name: str, shape: tuple[int, ...]) -> None:
    """Refuse an array that is no matrix, or is past the limits."""
    if len(shape) != 2 or 0 in shape:
        raise QaopError(f"{name} has shape {shape}. Give a table with one sample a row.")
    check_size(name, *shape)


def dense_array(matrix: Any) -> Array:
    """A sparse matrix from a file, filled in. Raises ``ValueError`` if it is damaged."""
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # SciPy would write wherever a damaged index points.
    return np.asarray(matrix.toarray())


def with_target(table: Table, targets: Any) -> Table:
    """The table with a last column of classes or targets, which is no feature."""
    column = array_column("target", len(table.columns) + 1, targets)
    return replace(table, columns=[*table.columns, replace(column, exclusion=TARGET)])


def entry_columns(table: Table, column: Column) -> list[Column]:
    """A column for each entry of a column of vectors; any other column as it is."""
    if column.vectors is None:
        return [column]
    width = next(len(vector) for vector in column.vectors if _is_vector(vector))
    check_shape(f"{table.name}: the column {quoted(column.title)}", (len(table.rows), width))
    values = np.full((len(table.rows), width), np.nan)
    for row, vector in enumerate(column.vectors):
        if not _is_vector(vector) and cell_text(vector).lower() in MISSING:
            continue
        if (length := len(vector) if _is_vector(vector) else 1) != width:
            raise QaopError(
                f"{table.place(row, column)} has {counted(length, 'value')}, but the first has "
                f"{width}. Give vectors of one length."
            )
        try:
            values[row] = np.asarray(vector).astype(float, casting="same_kind")
        except (TypeError, ValueError) as error:
            raise QaopError(
                f"{table.place(row, column)} is not a vector of real numbers. Leave it out."
            ) from error
    return [
        Column(name=f"{column.title}[{i}]", position=column.position, stored=entries)
        for i, entries in enumerate(values.T, 1)
    ]


def _is_vector(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def array_column(name: str, position: int, values: Any) -> Column:
    """The column in a vector or a series."""
    categorical = str(getattr(values, "dtype", "")).lower().startswith("categor")
    vector = np.asanyarray(values, dtype=object if isinstance(values, list | tuple) else None)
    if vector.ndim != 1 or vector.dtype.kind in "cV":
        held = "complex numbers" if vector.dtype.kind == "c" else VECTORS
        raise QaopError(f"Column {name or position} holds {held}. Give one real number a cell.")
    exclusion = "categories" if categorical else None
    if vector.dtype.kind in "iuf":
        with np.errstate(over="ignore"):
            stored = np.ma.filled(vector.astype(float, copy=False), np.nan)
        return Column(name=name, position=position, stored=stored, exclusion=exclusion)
    items = (vector.astype(str) if vector.dtype.kind in "mM" else vector).tolist()
    if vector.dtype == object and 2 * sum(map(_is_vector, items)) > len(items):
        cells = np.full(len(items), "[...]", dtype=TEXT)
        return Column(name=name, position=position, cells=cells, vectors=items, exclusion=VECTORS)
    return Column(
        name=name,
        position=position,
        cells=np.array([cell_text(item) for item in items], dtype=TEXT),
        stored=np.array([stored_number(item) for item in items]),
        exclusion="dates" if vector.dtype.kind in "mM" else exclusion,
    )


def _nested_array(rows: Sequence[Any]) -> Array:
    lengths = [len(row) if isinstance(row, list | tuple | np.ndarray) else 1 for row in rows]
    for number, length in enumerate(lengths, 1):
        if length != lengths[0]:
            raise QaopError(
                f"Row {number} has {counted(length, 'value')}, but row 1 has {lengths[0]}. "
                "Give every row the same length, with None for a missing value."
            )
    return np.array(rows, dtype=object)


def _has_header(matrix: Array) -> bool:
    if matrix.dtype.kind not in "OUST" or len(matrix) < 2:
        return False
    first, second = ([cell_text(value) for value in row] for row in matrix[:2])
    names = any(
        above.lower() not in MISSING and read_number(below)
        for above, below in zip(first, second, strict=True)
    )
    return names and not any(map(read_number, first))


def _frame_table(frame: Any, transpose: bool) -> Table:
    pairs = frame.items() if hasattr(frame, "items") else ((n, frame[n]) for n in frame.columns)
    named = [(_frame_name(title), values) for title, values in pairs]
    return named_table("data frame", named, getattr(frame, "index", None), transpose, "")


def _frame_name(title: object) -> str:
    return " ".join(map(cell_text, title)).strip() if isinstance(title, tuple) else cell_text(title)


def named_table(
    name: str, named: list[tuple[str, Any]], index: Any, transpose: bool, form: str
) -> Table:
    """The table in named vectors. Once it is transposed, ``index`` names its columns."""
    lengths = {len(values) if hasattr(values, "__len__") else 0 for _, values in named}
    if len(lengths) > 1:
        raise QaopError(
            f"The columns of the {name} differ in length. Give each one value a sample."
        )
    rows = max(lengths, default=0)
    check_shape(name, (rows, len(named)))
    if transpose:
        vectors = [np.asarray(values) for _, values in named]
        numeric = all(vector.dtype.kind in "iuf" for vector in vectors)
        matrix = np.array(vectors, dtype=float if numeric else object)
        if index is None or not numeric:
            return array_table(name, matrix.T, transpose=True, form=form)
        named, rows = list(zip(map(_frame_name, index), matrix.T, strict=True)), len(matrix)
    return Table(
        name=name,
        form=form,
        columns=[array_column(title, i, values) for i, (title, values) in enumerate(named, 1)],
        rows=np.arange(rows) + 1,
        transposed=transpose,
    )
