""".npy and .npz files. Pickled objects are never loaded."""

import io
import math
from collections.abc import Mapping
from functools import partial
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.arrays import Array, array_table, dense_array
from qaop_qasm._data.named_arrays import SavedArray, chosen_array_table
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.raw_table import cell_text
from qaop_qasm._data.table import Table, check_size

_LAYOUTS = ("csr", "csc", "coo", "bsr", "dia")
_SPARSE_PARTS = (
    *("format", "shape", "data", "_is_array"),
    *("indices", "indptr", "offsets", "row", "col", "coords"),
)


def read_npy(name: str, content: bytes, options: DataOptions) -> Table:
    return array_table(name, _array(name, content), transpose=options.transpose, form="NumPy array")


def read_npz(name: str, members: Mapping[str, bytes], options: DataOptions) -> Table:
    arrays = {}
    contents = {member.removesuffix(".npy"): content for member, content in members.items()}
    for key, content in contents.items():
        shape, kind = _header(name, content)
        arrays[key] = SavedArray(shape, partial(_array, name, content), len(kind.names or ()))
    has_parts = {"format", "shape", "data"} <= arrays.keys()
    if has_parts and cell_text(arrays["format"].load()[()]) in _LAYOUTS:
        parts = {key: arrays.pop(key).load() for key in _SPARSE_PARTS if key in arrays}
        arrays = {"sparse matrix": _sparse_matrix(name, parts), **arrays}
    return chosen_array_table(name, arrays, options)


def _sparse_matrix(name: str, parts: dict[str, Any]) -> SavedArray:
    """The matrix that ``scipy.sparse.save_npz`` saved as these parts."""

    def load() -> Array:
        from scipy.sparse import load_npz

        np.savez(file := io.BytesIO(), **parts)
        file.seek(0)
        try:
            return dense_array(load_npz(file))
        except (ValueError, TypeError, LookupError, NotImplementedError) as error:
            raise _damaged(name) from error

    if parts["shape"].dtype.kind not in "iu":
        raise _damaged(name)
    return SavedArray(tuple(parts["shape"].ravel().tolist()), load)


def _header(name: str, content: bytes) -> tuple[tuple[int, ...], np.dtype[Any]]:
    stream = io.BytesIO(content)
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except (ValueError, SyntaxError, TokenError) as error:
        raise _damaged(name) from error
    return shape, kind


def _array(name: str, content: bytes) -> Array:
    shape, kind = _header(name, content)
    if kind.hasobject:
        raise QaopError(
            f"{name} holds pickled objects, which are never loaded. Save it with astype(float)."
        )
    check_size(name, math.prod(shape[:1]), math.prod(shape[1:]))
    if math.prod(shape) * kind.itemsize > len(content):
        raise _damaged(name)
    try:
        return np.asarray(np.load(io.BytesIO(content), allow_pickle=False))
    except (ValueError, EOFError) as error:
        raise _damaged(name) from error


def _damaged(name: str) -> QaopError:
    return QaopError(f"{name} is a damaged or unfinished NumPy file. Save it again.")
