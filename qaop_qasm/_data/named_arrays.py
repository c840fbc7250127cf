"""Files of several named arrays: which is the table, and which holds its labels."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.arrays import Array, array_column, array_table, check_shape
from qaop_qasm._data.names import choose_part, folded, larger_part
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, check_size, listed, quoted


class SavedArray(NamedTuple):
    """An array whose size can be checked before it is loaded.

    Attributes:
        fields: How many values each element holds, if it is a record.
        is_container: Whether it is a cell array or structure array that holds other arrays.
        container: The name of the outermost such array that this one lies in.
    """

    shape: tuple[int, ...]
    load: Callable[[], Array]
    fields: int = 0
    is_container: bool = False
    container: str | None = None

    @property
    def size(self) -> int:
        return 0 if self.is_container else math.prod(self.shape) * max(1, self.fields)

    @property
    def is_table(self) -> bool:
        is_matrix = len(self.shape) == 2 and min(self.shape) > 1
        return not self.is_container and (is_matrix or self.fields > 0)

    def is_vector_of(self, length: int) -> bool:
        return not self.is_container and math.prod(self.shape) == length == max(
            self.shape, default=1
        )


def chosen_array_table(name: str, arrays: Mapping[str, SavedArray], options: DataOptions) -> Table:
    """The chosen matrix, joined by the vector that ``--label`` names if there is one."""
    label = next((key for key in arrays if folded(key) == folded(options.label or "")), None)
    parts = [key for key in arrays if key != label]
    key = _chosen(name, {key: arrays[key] for key in parts}, options.sheet)
    shape = arrays[key].shape
    if not arrays[key].fields:
        check_shape(f"{name}: the array {quoted(key)}", shape)
    check_size(name, math.prod(shape[:1]), math.prod(shape[1:]))
    form = f"array {quoted(key)}"
    table = array_table(name, arrays[key].load(), transpose=options.transpose, form=form)
    samples, features = len(table.rows), len(table.columns)
    turn = f"{'leave out' if options.transpose else 'give'} --transpose"
    if label is None:
        vectors = {part: arrays[part] for part in parts if part != key and options.label is None}
        if fitting := [part for part, array in vectors.items() if array.is_vector_of(samples)]:
            notes.info(f"{quoted(fitting[0])} has one value a sample, so --label can name it.")
        elif across := [part for part, array in vectors.items() if array.is_vector_of(features)]:
            notes.info(f"{quoted(across[0])} has one value a feature. If it holds labels, {turn}.")
        return table
    if not arrays[label].is_vector_of(samples):
        remedy = f", or {turn}" if arrays[label].is_vector_of(features) else ""
        raise QaopError(
            f"--label: the array {quoted(label)} has shape {arrays[label].shape}, but "
            f"{quoted(key)} has {samples:,} samples. Name an array with one value a sample{remedy}."
        )
    column = array_column(label, features + 1, arrays[label].load().ravel())
    return replace(table, columns=[*table.columns, column])


def _chosen(name: str, arrays: Mapping[str, SavedArray], wanted: str | None) -> str:
    """The wanted array, or else the one matrix, provided that nothing in the file is larger."""
    sizes: Counter[str] = Counter()
    for key, array in arrays.items():
        sizes[array.container or key] += array.size
    largest = max(sizes, key=sizes.__getitem__, default="")
    tables = [key for key, array in arrays.items() if array.is_table and not array.container]
    if wanted is None and len(tables) == 1 and sizes[largest] > sizes[tables[0]]:
        raise larger_part(name, "array", largest, tables[0], _remedy(largest, arrays))
    key = largest
    if wanted is not None or tables or not (arrays and arrays[largest].is_container):
        outer_first = sorted(arrays, key=lambda key: bool(arrays[key].container))
        key = choose_part(name, "array", outer_first, tables or [largest], wanted)
    if not arrays[key].is_container:
        return key
    if not _tables_in(key, arrays):
        raise QaopError(f"{name}: {quoted(key)} holds no matrix. {_remedy(key, arrays)}")
    return _chosen(name, _contents(key, arrays), None)


def _contents(container: str, arrays: Mapping[str, SavedArray]) -> dict[str, SavedArray]:
    """The arrays at any depth in a container, as if they were the file's own."""
    return {
        key: array._replace(container=None)
        for key, array in arrays.items()
        if key.startswith((container + "{", container + "("))
    }


def _tables_in(container: str, arrays: Mapping[str, SavedArray]) -> list[str]:
    return [key for key, array in _contents(container, arrays).items() if array.is_table]


def _remedy(key: str, arrays: Mapping[str, SavedArray]) -> str:
    if inner := _tables_in(key, arrays):
        return f"It holds {listed(inner, 4)}, and --sheet chooses one."
    return f"It has shape {arrays[key].shape}: save it as one matrix, with one sample a row."
