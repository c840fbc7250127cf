"""MATLAB's .mat files: versions 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError, optional_library
from qaop_qasm._base.progress import notes
from qaop_qasm._data.arrays import Array, dense_array
from qaop_qasm._data.named_arrays import SavedArray, chosen_array_table
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.subprocesses import load_in_subprocess
from qaop_qasm._data.table import Table, check_bytes, quoted

# The header is 124 bytes of text, then the version and a mark of the byte order.
_VERSION_5 = rb"MATLAB .{117}(\0[\1\2]IM|[\1\2]\0MI)"
# No header, but the first variable's type, rows, columns, complex flag, name's length and name.
_VERSION_4 = (
    rb"([\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0"
    rb"|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-\x40])[A-Za-z]\w*\0"
)
SIGNATURE = re.compile(_VERSION_5 + b"|" + _VERSION_4, re.DOTALL)
_HEADER_BYTES = 128
_COMPRESSED = 15
_LOAD = "from scipy.io import loadmat as load"

Variables = Iterator[tuple[str, SavedArray]]


def read_matlab(name: str, content: bytes, options: DataOptions) -> Table:
    """The chosen matrix. Arrays within others are named as in MATLAB: ``data.X``, ``X{2}``."""
    from scipy.io.matlab import matfile_version

    try:
        version = matfile_version(io.BytesIO(content))[0]
        if version == 2:
            h5py = optional_library("h5py", f"{name} is a MATLAB 7.3 file")
            with h5py.File(io.BytesIO(content)) as file:
                sizes: list[int] = []
                file.visititems(lambda _, node: sizes.append(getattr(node, "nbytes", 0)))
                check_bytes(name, sum(sizes))
                return _table(name, dict(_hdf5_variables(file)), options)
        if version == 1:
            check_bytes(name, sum(_unpacked_sizes(content)))
        return _table(name, dict(_loaded_variables(load_in_subprocess(_LOAD, content))), options)
    except QaopError:
        raise
    except Exception as error:  # Both libraries let through whatever their parsers raise.
        raise QaopError(f"{name} is a damaged or unfinished MATLAB file. Save it again.") from error


def _table(name: str, variables: Mapping[str, SavedArray], options: DataOptions) -> Table:
    if not variables:
        raise QaopError(
            f"{name} holds no array. MATLAB's tables and other objects are not read: save one "
            "with writetable, or convert it with table2array."
        )
    return chosen_array_table(name, variables, options)


def _unpacked_sizes(content: bytes) -> Iterator[int]:
    """The bytes of each variable, from its tag. SciPy tells only shapes, and none in a struct."""
    tag = struct.Struct("<II" if content[:_HEADER_BYTES].endswith(b"IM") else ">II")
    start = _HEADER_BYTES
    while start + tag.size <= len(content):
        kind, size = tag.unpack_from(content, start)
        start += tag.size
        if kind == _COMPRESSED:
            packed = memoryview(content)[start : start + size]
            yield tag.unpack(zlib.decompressobj().decompress(packed, tag.size))[1]
        else:
            yield size
        start += size


def _loaded_variables(values: Mapping[str, Any], prefix: str = "") -> Variables:
    for key, value in values.items():
        if not key.startswith("__"):
            yield from _loaded_variable(prefix + key, value)


def _loaded_variable(key: str, value: Any) -> Variables:
    if hasattr(value, "toarray"):
        yield key, SavedArray(value.shape, partial(dense_array, value))
    elif type(value) is not np.ndarray:
        _warn_of_object(key)  # Objects and functions come as subclasses.
    elif (fields := value.dtype.names) is None:
        cells = list(value.ravel(order="F")) if value.dtype == object else []
        if _holds_arrays(value.shape, list(map(_is_array, cells))):
            inner = (_loaded_variable(f"{key}{{{i}}}", cell) for i, cell in enumerate(cells, 1))
            yield from _container(key, value.shape, inner)
        else:
            yield key, SavedArray(value.shape, partial(_unwrapped_cells, value))
    else:
        records = [dict(zip(fields, r.item(), strict=True)) for r in value.ravel(order="F")]
        if len(records) == 1:
            yield from _loaded_variables(records[0], f"{key}.")
        else:
            inner = (_loaded_variables(r, f"{key}({i}).") for i, r in enumerate(records, 1))
            yield from _container(key, value.shape, inner)


def _is_array(cell: Any) -> bool:
    """Whether a cell holds more than one number or string."""
    return math.prod(cell.shape) > 1 or bool(cell.dtype.names) or cell.dtype == object


def _holds_arrays(shape: tuple[int, ...], is_array: list[bool]) -> bool:
    """Whether a cell array is a collection of arrays, and not a table or a list of names."""
    return 2 * sum(is_array) >= len(is_array) > 0 or (any(is_array) and min(shape) == 1)


def _container(key: str, shape: tuple[int, ...], cells: Iterable[Variables]) -> Variables:
    yield key, SavedArray(shape, partial(np.empty, 0), is_container=True)
    for cell in cells:
        yield from ((inner, array._replace(container=key)) for inner, array in cell)


def _warn_of_object(key: str) -> None:
    notes.warning(f"{quoted(key)} is a MATLAB object, such as a table, and those are not read.")


def _unwrapped_cells(array: Array) -> Array:
    """A cell array with each cell's one value, or None, in place of an array of it."""
    if array.dtype != object:
        return array
    values = [cell.item() if cell.size == 1 else cell if cell.size else None for cell in array.flat]
    return np.fromiter(values, dtype=object).reshape(array.shape)


def _hdf5_variables(group: Any, prefix: str = "") -> Variables:
    for key, node in group.items():
        if not key.startswith("#"):
            yield from _hdf5_variable(prefix + key, node)


def _hdf5_variable(key: str, node: Any) -> Variables:
    if "MATLAB_empty" in node.attrs:
        return
    if "MATLAB_object_decode" in node.attrs:
        _warn_of_object(key)
    elif "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
        yield key, SavedArray(shape, partial(_hdf5_sparse, node, shape))
    elif not hasattr(node, "shape"):
        yield from _hdf5_variables(node, f"{key}.")
    else:
        shape = (node.shape[1:] if _is_text(node) else node.shape)[::-1]  # A string counts as one.
        cells = [node.file[link] for link in node[()].flat] if node.dtype == object else []
        if _holds_arrays(shape, list(map(_is_hdf5_array, cells))):
            inner = (_hdf5_variable(f"{key}{{{i}}}", cell) for i, cell in enumerate(cells, 1))
            yield from _container(key, shape, inner)
        else:
            yield key, SavedArray(shape, partial(_hdf5_array, node))


def _is_hdf5_array(cell: Any) -> bool:
    """Whether a cell holds more than one number or string. A group is sparse, or a structure."""
    is_single = _is_text(cell) or "MATLAB_empty" in cell.attrs or getattr(cell, "size", 0) == 1
    return not is_single


def _is_text(node: Any) -> bool:
    return bool(node.attrs.get("MATLAB_class") == b"char")


def _hdf5_array(node: Any) -> Array:
    if "MATLAB_empty" in node.attrs:
        return np.empty(0)
    array: Array = node[()].T  # MATLAB stores by columns.
    if _is_text(node):
        return np.array([row.astype("<u2").tobytes().decode("utf-16-le") for row in array])
    if array.dtype.names:
        return np.asarray(array["real"] + 1j * array["imag"])
    if array.dtype != object:
        return array
    cells = (_hdf5_array(node.file[reference]) for reference in array.flat)
    return _unwrapped_cells(np.fromiter(cells, dtype=object).reshape(array.shape))


def _hdf5_sparse(group: Any, shape: tuple[int, int]) -> Array:
    from scipy.sparse import csc_array

    if "data" not in group:
        return np.zeros(shape)
    parts = _hdf5_array(group["data"]), group["ir"], group["jc"]
    return dense_array(csc_array(parts, shape=shape))
