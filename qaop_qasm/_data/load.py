"""From whatever the user has to a data set."""

import os
from itertools import compress
from pathlib import Path
from typing import cast

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes, working
from qaop_qasm._base.unused_options import warn_of_unused
from qaop_qasm._data.arrays import memory_table
from qaop_qasm._data.dataset import Dataset, Labels
from qaop_qasm._data.examples import PREFIX, example_table
from qaop_qasm._data.features import choose_features
from qaop_qasm._data.files import file_table, refuse_unused
from qaop_qasm._data.labels import label_column, read_labels
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.samples import complete_samples
from qaop_qasm._data.table import Table, listed, quoted


def load_dataset(
    source: object, options: DataOptions | None = None, *, labels: object = None
) -> Dataset:
    """Read the data, and report through ``notes`` what was read and what was left out.

    Args:
        source: A path, ``-`` for standard input, ``example:NAME``, an array, nested lists or a
            data frame.
        labels: One label a sample, in place of a column named by ``options.label``.
    """
    options = options or DataOptions()
    with working("Reading the data"):
        table = _table(source, options)
        label = label_column(table, options, labels)
        features = choose_features(table, options, label)
    candidates = [*features.columns, *(column for column in table.columns if not column.exclusion)]
    if all(column.cells is None for column in [*candidates, *filter(None, [label])]):
        warn_of_unused(options, ["decimal"], f"on {table.name}, whose numbers are not text")
    read, unlabelled = None, np.zeros(len(table.rows), dtype=bool)
    if label:
        read, unlabelled = read_labels(label, options.decimal)
    values, kept = complete_samples(table, features, options.missing, label, unlabelled)
    dataset = Dataset(
        name=table.name,
        features=tuple(column.title for column in features.columns),
        values=values,
        label=label.title if label else None,
        labels=None if read is None else cast("Labels", tuple(compress(read, kept))),
        left_out=features.left_out,
    )
    notes.info(_summary(table, dataset))
    return dataset


def _table(source: object, options: DataOptions) -> Table:
    if isinstance(source, str) and source.startswith(PREFIX):
        refuse_unused(source, options)
        if options.transpose:
            raise QaopError(f"{source} already has one sample a row. Leave out --transpose.")
        return example_table(source.removeprefix(PREFIX).lower())
    if isinstance(source, str | os.PathLike):
        return file_table(Path(os.path.expanduser(source)), options)  # noqa: PTH111  Never raises.
    refuse_unused("data in memory", options)
    return memory_table(source, transpose=options.transpose)


def _summary(table: Table, dataset: Dataset) -> str:
    rows, features = dataset.values.shape
    form = f" ({table.form})" if table.form else ""
    label = f" Label: {quoted(dataset.label)}." if dataset.label else ""
    return (
        f"Read {table.name}{form}: {rows:,} {'columns' if table.transposed else 'rows'}, "
        f"{features:,} features ({listed(dataset.features, 8)}).{label}"
    )
