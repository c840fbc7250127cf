"""From raw cells to a table: the header, the rows of data, and a note of every row passed over."""

import unicodedata
from dataclasses import replace

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.delimited import SPACE
from qaop_qasm._data.number_formats import MISSING, read_number
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.raw_table import RawTable
from qaop_qasm._data.rows import TOTAL, RowReader
from qaop_qasm._data.table import Column, Mask, Table, counted, listed, quoted

_COMMENT_MARKS = ("#", "%", "//")


def structured_table(raw: RawTable, options: DataOptions) -> Table:
    """The table that the cells hold."""
    raw = _without_empty_rows(raw)
    raw, comments = _split_comments(raw, None if options.transpose else options.header)
    if options.transpose:
        _note_skipped(comments, "comment")
        raw, comments = _without_empty_rows(_transposed(raw)), comments.taking(slice(0))
    reader = RowReader(raw)
    header, start = _given_header(raw, reader, options.header) or reader.header_and_start()
    end = reader.end(start)
    body = raw.taking(slice(start, end))
    if start >= end:
        raise QaopError(f"{raw.name} has no rows of numbers. Check the file, or give --delimiter.")
    heading = None if header is None else raw.taking(slice(header, header + 1))
    if heading is None and options.header is None:
        heading = _commented_header(comments, body)
    around = np.ones(len(raw.rows), dtype=bool)
    around[start:end] = False
    named_in = raw.rows[:0] if heading is None else heading.rows
    _note_skipped(comments.taking(~np.isin(comments.rows, named_in)), "comment")
    _note_skipped(raw.taking(around & ~np.isin(raw.rows, named_in)), "not a sample")
    if heading is not None:
        if options.header is None:
            _note_numeric_header(heading)
        body = _without_repeats(body, heading)
    _note_subtotals(body)
    return _table(body, heading)


def _mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(read_number(cell) is not None for cell in cells) >= len(cells)


def _note_skipped(skipped: RawTable, reason: str) -> None:
    if count := len(skipped.rows):
        axis = skipped.axis if count == 1 else f"{skipped.axis}s"
        rows = f"{axis} {listed(skipped.rows.tolist())}"
        first = skipped.filled(0)
        say = notes.warning if _mostly_numbers(first) else notes.info
        say(f"Skipped {rows} ({reason}): {quoted(' '.join(first), 60)}.")


def _without(raw: RawTable, unwanted: Mask) -> RawTable:
    """The table without some rows, and with no copy of its cells when those are at the end."""
    kept = int((~unwanted).sum())
    return raw.taking(~unwanted if unwanted[:kept].any() else slice(kept))


def _without_empty_rows(raw: RawTable) -> RawTable:
    raw = _without(raw, (raw.cells == "").all(axis=1))
    if not len(raw.rows):
        raise QaopError(f"{raw.name} is empty. Give a table with one sample a row.")
    return raw


def _usual_length(raw: RawTable) -> int:
    counts = np.bincount(raw.lengths)
    return int(len(counts) - 1 - counts[::-1].argmax())


def _split_comments(raw: RawTable, header: int | None) -> tuple[RawTable, RawTable]:
    leads = raw.cells[:, 0]
    marked = np.any([np.strings.startswith(leads, mark) for mark in _COMMENT_MARKS], axis=0)
    plain = leads[~marked][-50:].tolist()
    # Where rows start with a name, one like "#12" or "#ff0000" is a name too.
    named = 2 * sum(read_number(lead) is not None for lead in plain) <= len(plain) or len(plain) < 3
    length = _usual_length(raw)
    for row in np.flatnonzero(marked).tolist():
        lead, rest = leads[row], raw.filled(row)[1:]
        full = raw.lengths[row] == length and 2 * len(rest) >= length - 1 > 0
        sample = full and named and lead[1:2].isalnum()
        heading = full and row == marked.argmin() - 1 and raw.delimiter != SPACE and lead == "#"
        if sample or heading or lead.lower() in MISSING or raw.rows[row] == header:
            marked[row] = False
    if marked.all():
        raise QaopError(f"{raw.name} holds only comments. Give a table with one sample a row.")
    return _without(raw, marked), raw.taking(marked)


def _commented_header(comments: RawTable, body: RawTable) -> RawTable | None:
    """The comment just above the data, if it has a name for each column, as numpy writes."""
    heading = comments.taking(comments.rows == body.rows[0] - 1)
    if not len(heading.rows):
        return None
    lead, *rest = heading.cells[0, : heading.lengths[0]].tolist()
    lead = lead.lstrip("#%/ ")
    names = [lead, *rest] if lead or body.delimiter != SPACE else rest
    if len(names) != _usual_length(body) or any(map(read_number, names)):
        return None
    cells = np.full_like(heading.cells, "")
    cells[0, : len(names)] = names
    return replace(heading, cells=cells, lengths=np.array([len(names)]))


def _given_header(
    raw: RawTable, reader: RowReader, row: int | None
) -> tuple[int | None, int] | None:
    if row is None:
        return None
    if row == 0:
        return None, reader.start_without_header(_usual_length(raw))
    if row not in raw.rows:
        raise QaopError(
            f"--header is {row}, but that {raw.axis} of {raw.name} is empty or past its end. "
            "Count from 1, or give 0 for no header."
        )
    header = int(np.searchsorted(raw.rows, row))
    return header, reader.start_after(header)


def _note_numeric_header(heading: RawTable) -> None:
    if heading.cells[0, 0] and _mostly_numbers(heading.filled(0)):
        notes.warning(
            f"{heading.name}, {heading.axis} {heading.rows[0]} holds numbers but is read as the "
            "header. If it is a sample, give --header 0."
        )


def _note_subtotals(body: RawTable) -> None:
    leads = body.cells[:, 0].tolist()
    rows = [
        row for row, lead in zip(body.rows.tolist(), leads, strict=True) if TOTAL.fullmatch(lead)
    ]
    if rows:
        notes.warning(
            f"{body.name} has a total among its samples, in {body.axis} {listed(rows)}. Delete any "
            "that is not a sample."
        )


def _without_repeats(body: RawTable, heading: RawTable) -> RawTable:
    """Files joined end to end repeat their header."""
    repeats = (body.cells == heading.cells[0]).all(axis=1)
    if repeats.all() or all(map(read_number, heading.filled(0))):
        return body
    _note_skipped(body.taking(repeats), "the header again")
    return _without(body, repeats)


def _transposed(raw: RawTable) -> RawTable:
    filled = (raw.cells != "").sum(axis=1)
    wide = np.flatnonzero(2 * filled > np.median(filled))
    inside = np.zeros(len(filled), dtype=bool)
    inside[wide[0] : wide[-1] + 1] = True
    _note_skipped(raw.taking(~inside), "not a feature")
    raw = raw.taking(inside)
    length = _usual_length(raw)
    if raw.lengths[0] == length - 1 and not any(map(read_number, raw.cells[1:, 0].tolist())):
        # R writes no field above the row names.
        raw.cells[0], raw.lengths[0] = np.roll(raw.cells[0], 1), length
    _check_lengths(raw, length, "most rows have")
    height, width = raw.cells.shape
    return replace(
        raw,
        cells=raw.cells.T,
        stored=None if raw.stored is None else raw.stored.T,
        rows=np.arange(width) + 1,
        lengths=np.full(width, height),
        positions=raw.rows,
        transposed=True,
    )


def _check_lengths(body: RawTable, length: int, reference: str, hint: str = "") -> None:
    """Refuse a row with a value past ``length`` fields, or one that ends before the values do."""
    used = (body.cells != "").any(axis=0)
    needed = min(length, _usual_length(body), len(used) - int(used[::-1].argmax()))
    ragged = (body.lengths < needed) | (body.cells[:, length:] != "").any(axis=1)
    if ragged.any():
        row = int(ragged.argmax())
        raise QaopError(
            f"{body.name}, row {body.rows[row]} has {counted(body.lengths[row], 'field')}, but "
            f"{reference} {length} (read as {body.form}). "
            f"Correct the row{hint} or give --delimiter."
        )


def _names(body: RawTable, heading: RawTable | None) -> list[str]:
    """A name for every column, empty where there is none; refuses ragged rows."""
    length, names = _usual_length(body), []
    if heading is not None:
        names = heading.cells[0, : heading.lengths[0]].tolist()
        where = f"the header in row {heading.rows[0]}"
        if len(names) == length - 1 and _starts_with_row_names(body, length):
            names.insert(0, "")
        elif any(names[length:]) and body.delimiter == SPACE:
            notes.warning(
                f"{body.name}: {where} has {len(names)} words for {length} columns, so the "
                "columns go by number. Put names that hold spaces in quotes."
            )
            names = []
    if names:
        _check_lengths(
            body, len(names), f"{where} has", ", name the header with --header (0 for none)"
        )
    else:
        _check_lengths(body, length, "most rows have")
    names = [" ".join(unicodedata.normalize("NFC", name).split()) for name in names]
    return names + [""] * (body.cells.shape[1] - len(names))


def _starts_with_row_names(body: RawTable, length: int) -> bool:
    """Whether the rows' extra field is an index, above which R and pandas may write nothing."""
    leads = body.cells[:, 0].tolist()
    return bool(
        (body.cells[:, length - 1] != "").any()
        and len(set(leads)) == len(leads)
        and all(lead.isdigit() or not read_number(lead) for lead in leads)
    )


def _table(body: RawTable, heading: RawTable | None) -> Table:
    names = _names(body, heading)
    used = (body.cells != "").any(axis=0)
    columns = [
        Column(
            name=name,
            position=index + 1 if body.positions is None else int(body.positions[index]),
            cells=body.cells[:, index],
            stored=None if body.stored is None else body.stored[:, index],
        )
        for index, name in enumerate(names)
        if name or used[index]
    ]
    header = "no header" if heading is None else f"header in {body.axis} {heading.rows[0]}"
    return Table(
        name=body.name,
        form=f"{body.form}, {header}",
        columns=columns,
        rows=body.rows,
        transposed=body.transposed,
        point_may_group=body.delimiter == ";",
        header_can_be_given=True,
    )
