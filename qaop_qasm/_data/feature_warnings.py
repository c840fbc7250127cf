"""Warnings about features that may be codes, counters or markers. None changes what is read."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.progress import notes
from qaop_qasm._data.column_types import COUNTER_ROWS, are_whole, name_words
from qaop_qasm._data.table import Column, listed, quoted

_CLASS = "may be a class. If so, name it with --label or --drop"
_CLASS_NAMES = {"class", "label", "target", "species", "category", "group", "outcome", "cluster"}
# More classes than this are known only by codes that count up from 0 or 1.
_FEW_CLASSES = 10
_USUAL_MARKERS = (-999, -9999, -99999)
_MOST_WARNINGS = 5


def warn_of_suspect_features(
    columns: Sequence[Column], values: Floats, *, chosen: bool, labelled: bool
) -> None:
    """Give each warning once. Columns that the user has ``chosen`` are known to be features."""
    titles_by_warning = defaultdict(list)
    for index, column in enumerate(columns):
        present = _present(values[:, index])
        warning = None
        if not chosen and are_whole(present):
            warning = _by_name(column, present) or _as_counter(present)
            if not warning and index in (0, len(columns) - 1):
                others = values[:, 1:] if index == 0 else values[:, :-1]
                warning = _as_code(column, present, others, labelled)
        if not warning and (marker := _marker(present)) is not None:
            warning = f"holds {marker:g}. If that marks a missing value, empty those cells"
        if warning:
            titles_by_warning[warning].append(quoted(column.title))
    for warning, titles in list(titles_by_warning.items())[:_MOST_WARNINGS]:
        are = "is a feature, but" if len(titles) == 1 else "are features, but each"
        notes.warning(f"{listed(titles)} {are} {warning}.")


def _present(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _by_name(column: Column, values: Floats) -> str | None:
    words = name_words(column)
    name = " ".join(words)
    if name in _CLASS_NAMES:
        return _CLASS
    # "model_year" and "year built" are dates; "visits per year" and "year 2" are not.
    a_rate = "per" in words or "/" in column.name
    of_a_year = {"year", "yr"} & {*words[:1], *words[-1:]} and not any(map(str.isdigit, words))
    if name in ("year", "month", "day") or (of_a_year and not a_rate and values.max() <= 2200):
        return "may be a date. If so, leave it out with --drop"
    return None


def _as_counter(values: Floats) -> str | None:
    """Whether the values count up in ones from 0 or 1, and start again for each group."""
    restarts = values[1:][np.diff(values) != 1]
    long_runs = len(values) >= max(COUNTER_ROWS, 3 * (len(restarts) + 1))
    if long_runs and values[0] in (0, 1) and (restarts == values[0]).all():
        return "counts rows within groups. If it is not a measurement, leave it out with --drop"
    return None


def _as_code(column: Column, values: Floats, others: Floats, labelled: bool) -> str | None:
    """Identifiers and classes stand first or last, and are unlike every other column."""
    if len(values) < COUNTER_ROWS:
        return None
    distinct, low, high = len(np.unique(values)), values.min(), values.max()
    # Under a name, a large number is more likely a price or a population, whose lengths vary.
    long = low >= 1e6 and len(f"{low:.0f}") == len(f"{high:.0f}") if column.name else low >= 1e4
    if long and distinct > 0.9 * len(values) and low > 100 * np.nanmax(np.abs(others)):
        return "may be an identifier. If so, leave it out with --drop"
    numbered = low in (0, 1) and high - low + 1 == distinct
    like_classes = 2 <= distinct <= len(values) / 4 and (distinct <= _FEW_CLASSES or numbered)
    if like_classes and not column.name and not labelled:
        coarse = 2 * min(distinct, _FEW_CLASSES)
        alone = all(
            len(np.unique(other)) > (2 * distinct if are_whole(other) else coarse)
            for other in others.T
        )
        return _CLASS if alone else None
    return None


def _marker(values: Floats) -> float | None:
    """A least or greatest value that is repeated, and lies far from all the rest."""
    if values.min() in _USUAL_MARKERS:
        return float(values.min())
    for extreme in (values.min(), values.max()):
        # Zero is too often a true reading of nothing.
        if extreme == 0 or np.count_nonzero(values == extreme) < 2:
            continue
        rest = np.unique(values[values != extreme])
        if len(rest) < 3:
            continue
        gap, span = np.abs(rest - extreme).min(), np.ptp(rest)
        # Few values say little about how far the next may lie.
        far = gap > (2 if len(rest) >= 5 else 10) * span
        only_negative = extreme < 0 <= rest[0] and extreme.is_integer()
        if far or (only_negative and gap > 5 * np.median(np.diff(rest)) and len(rest) >= 5):
            return float(extreme)
    return None
