"""MATLAB's .mat files: versions 5 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

import io
import pickle
import re
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError, optional_library
from qaop_qasm._data.arrays import Array
from qaop_qasm._data.named_arrays import SavedArray, chosen_array_table
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, check_bytes

# The header is 124 bytes of text, then the version and a mark of the byte order.
SIGNATURE = re.compile(rb"MATLAB .{117}(\0[\1\2]IM|[\1\2]\0MI)", re.DOTALL)
_HEADER_BYTES = 128
_COMPRESSED = 15
_LOAD = """
import io, pickle, sys
from scipy.io import loadmat
pickle.dump(loadmat(io.BytesIO(sys.stdin.buffer.read())), sys.stdout.buffer, protocol=5)
"""

Variables = Iterator[tuple[str, SavedArray]]


def read_matlab(name: str, content: bytes, options: DataOptions) -> Table:
    """The chosen matrix. A structure's fields count as arrays, named as in ``data.X``."""
    from scipy.io.matlab import matfile_version

    try:
        if matfile_version(io.BytesIO(content))[0] == 2:
            h5py = optional_library("h5py", f"{name} is a MATLAB 7.3 file")
            with h5py.File(io.BytesIO(content)) as file:
                sizes: list[int] = []
                file.visititems(lambda _, node: sizes.append(getattr(node, "nbytes", 0)))
                check_bytes(name, sum(sizes))
                return _table(name, dict(_hdf5_variables(file)), options)
        check_bytes(name, sum(_unpacked_sizes(content)))
        return _table(name, dict(_loaded_variables(_load_in_subprocess(content))), options)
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


def _load_in_subprocess(content: bytes) -> Any:
    """SciPy's reader crashes on some damaged files, so it gets a process of its own."""
    command = [sys.executable, "-P", "-c", _LOAD]
    done = subprocess.run(command, input=content, capture_output=True, check=True)
    return pickle.loads(done.stdout)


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
        if key.startswith("__"):
            continue
        if hasattr(value, "toarray"):
            yield prefix + key, SavedArray(value.shape, partial(_dense, value))
        elif type(value) is not np.ndarray:
            continue  # Objects and functions come as subclasses.
        elif value.dtype.names is None:
            yield prefix + key, SavedArray(value.shape, partial(_unwrapped_cells, value))
        elif value.size == 1:
            fields = dict(zip(value.dtype.names, value.item(), strict=True))
            yield from _loaded_variables(fields, f"{prefix}{key}.")


def _unwrapped_cells(array: Array) -> Array:
    """A cell array with each cell's one value, or None, in place of an array of it."""
    if array.dtype != object:
        return array
    values = [cell.item() if cell.size == 1 else cell if cell.size else None for cell in array.flat]
    return np.fromiter(values, dtype=object).reshape(array.shape)


def _dense(matrix: Any) -> Array:
    matrix = matrix.tocsc()
    matrix.check_format()  # SciPy would write wherever a damaged index points.
    return np.asarray(matrix.toarray())


def _hdf5_variables(group: Any, prefix: str = "") -> Variables:
    for key, node in group.items():
        if key.startswith("#") or {"MATLAB_object_decode", "MATLAB_empty"} & set(node.attrs):
            continue
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
            yield prefix + key, SavedArray(shape, partial(_hdf5_sparse, node, shape))
        elif hasattr(node, "shape"):
            shape = node.shape[1:] if _is_text(node) else node.shape  # A string counts as one.
            yield prefix + key, SavedArray(shape[::-1], partial(_hdf5_array, node))
        else:
            yield from _hdf5_variables(node, f"{prefix}{key}.")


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
    return _dense(csc_array((_hdf5_array(group["data"]), group["ir"], group["jc"]), shape=shape))
