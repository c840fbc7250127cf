"""The text files that Octave's ``save`` writes by default."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.arrays import Array, dense_array
from qaop_qasm._data.named_arrays import SavedArray, chosen_array_table
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, quoted

_VARIABLE = re.compile(r"^[#%] name: (\S+) *\n[#%] type: (?:global )?(.*\S) *\n", re.MULTILINE)
_FIELD = re.compile(r"^[#%] (\w+): (\d+) *$", re.MULTILINE)
_MATRIX = re.compile(r"(float |bool |u?int\d+ |sparse |sparse bool )?matrix")
_NO_TABLE = re.compile(r".*(scalar|string|range)|bool|null_matrix")


def is_octave(lines: list[str]) -> bool:
    return bool(_VARIABLE.search("\n".join(line[:200] for line in lines[:6])))


def read_octave(name: str, lines: list[str], options: DataOptions) -> Table:
    """The chosen matrix, as from a MATLAB file."""
    try:
        return chosen_array_table(name, dict(_variables(name, "\n".join(lines))), options)
    except QaopError:
        raise
    except (ValueError, LookupError) as error:
        raise QaopError(f"{name} is a damaged or unfinished Octave file. Save it again.") from error


def _variables(name: str, text: str) -> Iterator[tuple[str, SavedArray]]:
    _, *parts = _VARIABLE.split(text)
    for key, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if _NO_TABLE.fullmatch(kind):
            continue
        if not _MATRIX.fullmatch(kind):
            raise QaopError(
                f"{name} is in Octave's text format, from which {quoted(key)}, of type {kind}, is "
                "not read. Save it with save -v7."
            )
        fields = {field: int(value) for field, value in _FIELD.findall(body)}
        rows = [line for line in body.split("\n") if line.strip() and line[0] not in "#%"]
        if "ndims" in fields:
            shape = tuple(map(int, rows.pop(0).split()))
        else:
            shape = fields["rows"], fields["columns"]
        yield key, SavedArray(shape, partial(_matrix, rows, shape, fields))


def _matrix(rows: list[str], shape: tuple[int, ...], fields: dict[str, int]) -> Array:
    values = np.array(" ".join(rows).replace("NA", "NaN").split(), dtype=float)
    if "nnz" not in fields:
        return values.reshape(shape, order="F" if "ndims" in fields else "C")
    from scipy.sparse import coo_array

    row, column, entries = values.reshape(fields["nnz"], 3).T
    return dense_array(coo_array((entries, (row.astype(int) - 1, column.astype(int) - 1)), shape))
