"""Files of several named arrays: which is the table, and which holds its labels."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.arrays import Array, array_column, array_table
from qaop_qasm._data.names import choose_part, folded
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, check_size, quoted


class SavedArray(NamedTuple):
    """An array whose size can be checked before it is loaded."""

    shape: tuple[int, ...]
    load: Callable[[], Array]
    has_records: bool = False

    @property
    def is_table(self) -> bool:
        return self.has_records or (len(self.shape) == 2 and min(self.shape) > 1)

    def is_vector_of(self, length: int) -> bool:
        return math.prod(self.shape) == length == max(self.shape, default=1)


def chosen_array_table(name: str, arrays: Mapping[str, SavedArray], options: DataOptions) -> Table:
    """The chosen matrix, joined by the vector that ``--label`` names if there is one."""
    label = next((key for key in arrays if folded(key) == folded(options.label or "")), None)
    parts = [key for key in arrays if key != label]
    tables = [key for key in parts if arrays[key].is_table]
    key = choose_part(name, "array", parts, tables, options.sheet)
    shape = arrays[key].shape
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
