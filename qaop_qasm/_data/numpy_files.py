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
from qaop_qasm._data.arrays import Array, array_table
from qaop_qasm._data.named_arrays import SavedArray, chosen_array_table
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, check_size


def read_npy(name: str, content: bytes, options: DataOptions) -> Table:
    return array_table(name, _array(name, content), transpose=options.transpose, form="NumPy array")


def read_npz(name: str, members: Mapping[str, bytes], options: DataOptions) -> Table:
    arrays = {}
    for member, content in members.items():
        shape, kind = _header(name, content)
        load = partial(_array, name, content)
        arrays[member.removesuffix(".npy")] = SavedArray(shape, load, has_records=bool(kind.names))
    return chosen_array_table(name, arrays, options)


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
