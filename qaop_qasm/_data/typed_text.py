"""Text whose header declares the roles of its values: sktime's .ts and Orange's .tab files."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.arrays import TARGET, array_table, with_target
from qaop_qasm._data.number_formats import read_number
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.raw_table import RawTable, declared_table, raw_table
from qaop_qasm._data.table import Table, counted

_SKTIME_TAG = re.compile(r"@(problemname|timestamps|univariate|classlabel|targetlabel)\s", re.I)
_HEADER_ROWS = 20
_ORANGE_NUMBERS = ("c", "continuous")
# Any other type is d, discrete, or a list of the values.
_ORANGE_TYPES = {"s": "text", "string": "text", "text": "text", "t": "dates", "time": "dates"}
_ORANGE_ROLES = {
    "class": TARGET,
    "meta": "metadata",
    "ignore": "ignored",
    "weight": "weights",
}
_ORANGE_ROLES |= {role[0]: reason for role, reason in _ORANGE_ROLES.items()}


def is_sktime(lines: list[str]) -> bool:
    first = next((line for line in map(str.strip, lines) if line and line[0] not in "#%"), "")
    return bool(_SKTIME_TAG.match(first))


def read_sktime(name: str, lines: list[str], options: DataOptions) -> Table:
    """One series a sample, then its class or target in the column ``target``."""
    filled = [(n, line) for n, line in enumerate(map(str.strip, lines), 1) if line[:1] not in "#%"]
    header = list(takewhile(lambda line: line[0] == "@", (line for _, line in filled)))
    tags = {" ".join(line.lower().split()[:2]) for line in header}
    series = [(number, line.split(":")) for number, line in filled[len(header) :]]
    is_labelled = bool(tags & {"@classlabel true", "@targetlabel true"})
    if "@timestamps true" in tags or any(len(parts) > 1 + is_labelled for _, parts in series):
        raise QaopError(
            f"{name} is in sktime's .ts format, and has time stamps or several dimensions, which "
            "are not read. Save it as CSV, with one sample a row."
        )
    raw = raw_table(name, "sktime's .ts", ((n, parts[0].split(",")) for n, parts in series))
    if not len(raw.rows):
        raise QaopError(f"{name} has no rows after @data. Check the file.")
    if (uneven := raw.lengths != raw.lengths[0]).any():
        row = int(uneven.argmax())
        raise QaopError(
            f"{name}, row {raw.rows[row]} has {counted(raw.lengths[row], 'value')}, but the first "
            f"series has {raw.lengths[0]}. Give series of one length."
        )
    if options.transpose:
        return array_table(name, raw.cells, transpose=True, form=raw.form)
    table = declared_table(raw, [("", None)] * raw.cells.shape[1])
    return with_target(table, ["".join(parts[1:]) for _, parts in series]) if is_labelled else table


def orange_table(raw: RawTable) -> Table | None:
    """The table under Orange's rows of names, types and roles; None if it has no such rows."""
    filled = [row for row in range(min(len(raw.rows), _HEADER_ROWS)) if raw.filled(row)]
    for names, types, third in zip(filled, filled[1:], filled[2:], strict=False):
        continuous = np.array([kind in _ORANGE_NUMBERS for kind in raw.cells[types].tolist()])
        if any(map(read_number, raw.filled(types))):
            break
        if continuous.sum() < 2:
            continue
        cells = raw.cells[third, continuous].tolist()
        is_sample = any(cell == "?" or read_number(cell) for cell in cells)
        if is_sample and third == types + 1:
            break
        if not any(map(read_number, raw.cells[third : third + _HEADER_ROWS, continuous].flat)):
            break  # Here c is a value, not a type.
        roles = types + 1 if is_sample else third  # With no roles, their row is empty.
        return _table_under(raw, names, types, roles)
    return None


def _table_under(raw: RawTable, names: int, types: int, roles: int) -> Table:
    width, below = raw.lengths[names], raw.taking(slice(roles + 1, None))
    body = replace(below.taking((below.cells != "").any(axis=1)), form="Orange table")
    if (extra := (body.cells[:, width:] != "").any(axis=1)).any():
        row = int(extra.argmax())
        raise QaopError(
            f"{raw.name}, row {body.rows[row]} has {counted(body.lengths[row], 'field')}, but the "
            f"header has {width}. Correct the row."
        )
    header = raw.cells[[names, types, roles], :width].T.tolist()
    return declared_table(body, [(title, _exclusion(kind, role)) for title, kind, role in header])


def _exclusion(kind: str, role: str) -> str | None:
    by_type = None if kind in ("", *_ORANGE_NUMBERS) else _ORANGE_TYPES.get(kind, "categories")
    return next((_ORANGE_ROLES[flag] for flag in role.split() if flag in _ORANGE_ROLES), by_type)
