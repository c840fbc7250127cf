"""Which rows are samples: missing values, and totals that look like data."""

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.features import Features
from qaop_qasm._data.table import Column, Mask, Table, counted, listed, quoted

# With fewer rows than this, the last may equal the others' sum by chance.
_TOTAL_ROWS = 6


def complete_samples(
    table: Table, features: Features, policy: str, label: Column | None, unlabelled: Mask
) -> tuple[Floats, Mask]:
    """The values with none missing, as ``--missing`` asks, and which rows they come from."""
    values, kept = features.values, np.ones(len(table.rows), dtype=bool)
    axis = "column" if table.transposed else "row"
    if _ends_in_total(values):
        kept[-1] = False
        notes.warning(f"Skipped {axis} {table.rows[-1]}, which is the sum of all before it.")
    gaps = np.isnan(values) & kept[:, None]
    if policy == "drop":
        dropped = kept & (gaps.any(axis=1) | unlabelled)
        kept &= ~dropped
        if dropped.any():
            notes.info(
                f"Dropped {counted(int(dropped.sum()), axis)} with missing values: "
                f"{listed(table.rows[dropped].tolist())}."
            )
    elif gaps.any() and policy == "refuse":
        raise _missing_value(table, features, gaps)
    elif label and (unlabelled & kept).any():
        raise QaopError(
            f"{table.place(int(unlabelled.argmax()), label)}: the label is missing. Fill it in, "
            f"or drop such {axis}s with --missing drop."
        )
    elif gaps.any():
        values = np.where(gaps, np.nanmean(values[kept], axis=0), values)
        titles = [quoted(features.columns[i].title) for i in np.flatnonzero(gaps.any(axis=0))]
        count = counted(int(gaps.sum()), "missing value")
        notes.info(f"Filled {count} with the mean, in {listed(titles)}.")
        if blank := table.rows[gaps.all(axis=1)].tolist():
            notes.warning(
                f"{table.name} has no value at all in {axis} {listed(blank)}, so a whole sample is "
                "filled in with the columns' means. Delete any that is not a sample, or use "
                "--missing drop."
            )
    if kept.sum() < 2:
        remedy = "Use --missing mean, or --drop the emptiest columns" if gaps.any() else "Give more"
        raise QaopError(
            f"{table.name} gives {counted(int(kept.sum()), 'sample')}, and a projection needs at "
            f"least 2. {remedy}."
        )
    return values if kept.all() else values[kept], kept


def _ends_in_total(values: Floats) -> bool:
    sums = np.nansum(values[:-1], axis=0)
    # Centred columns and ones that are nearly all zero would match for other reasons.
    telling = (np.abs(sums) > np.nan_to_num(np.abs(values[:-1])).max(axis=0, initial=0)).sum() > 1
    return bool(len(values) >= _TOTAL_ROWS and telling and np.allclose(values[-1], sums, atol=0))


def _missing_value(table: Table, features: Features, gaps: Mask) -> QaopError:
    row, index = divmod(int(gaps.argmax()), gaps.shape[1])
    count = int(gaps.sum())
    others = f", one of {count:,}" if count > 1 else ""
    return QaopError(
        f"{table.place(row, features.columns[index])}: a value is missing{others}. Use "
        "--missing drop to leave out such samples, or --missing mean to fill in the mean."
    )
