"""Finding the columns and sheets that options name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.progress import notes
from qaop_qasm._data.table import Column, Table, listed, quoted

_RANGE = re.compile(r"(\d{1,9})(?:\s*-\s*(\d{1,9}))?")


class ChoiceNeededError(QaopError):
    """A file holds several tables, of which ``example`` is one that ``--sheet`` could name."""

    def __init__(self, message: str, example: str = "") -> None:
        super().__init__(message)
        self.example = example


def folded(name: str) -> str:
    """A name without its case, spaces and underscores."""
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name).casefold())


def find_columns(table: Table, flag: str, entries: Iterable[str]) -> list[Column]:
    """The columns that names, numbers and ranges stand for, once each and in the order given."""
    named = defaultdict(list)
    for column in table.columns:
        named[folded(column.title)].append(column)
    found = []
    for entry in entries:
        # A name may itself hold a comma.
        for word in [entry] if folded(entry) in named else entry.split(","):
            if matches := named.get(folded(word)):
                found.append(_single(table, flag, word.strip(), matches))
            elif word.strip():
                found += _numbered(table, flag, word.strip())
    return list(dict.fromkeys(found))


def ranges(positions: Sequence[int]) -> str:
    """Rising positions as an option takes them, such as 1-4,7."""
    runs = groupby(enumerate(positions), key=lambda pair: pair[1] - pair[0])
    spans = ([position for _, position in run] for _, run in runs)
    return ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def _single(table: Table, flag: str, word: str, matches: list[Column]) -> Column:
    best = [column for column in matches if column.title == word] or matches
    if len(best) > 1:
        raise QaopError(
            f"{flag}: columns {listed([column.position for column in best])} of {table.name} are "
            f"all named {quoted(word)}. Give the number of one."
        )
    return best[0]


def _numbered(table: Table, flag: str, word: str) -> list[Column]:
    titles = [column.title for column in table.columns]
    span = _RANGE.fullmatch(word)
    if not span:
        raise QaopError(
            f"{flag}: {table.name} has no column {quoted(word)}. It has {listed(titles)}."
            + suggestion(word, titles)
        )
    first, last = int(span[1]), int(span[2] or span[1])
    inside = [column for column in table.columns if first <= column.position <= last]
    lowest, highest = table.columns[0].position, table.columns[-1].position
    if not inside or first < 1 or last > highest:
        raise QaopError(
            f"{flag}: {table.name} has no column {word}. Use numbers from {lowest} to {highest}."
        )
    return inside


def choose_part(
    name: str, noun: str, parts: Sequence[str], tables: Sequence[str], wanted: str | None
) -> str:
    """The sheet, array or file that ``--sheet`` names, or else the only one among ``tables``."""
    if not parts:
        raise QaopError(f"{name} holds no {noun}. Check the file.")
    if wanted is None:
        if len(tables) > 1:
            raise several_tables(name, noun, tables)
        chosen = (tables or parts)[0]
        if others := [part for part in parts if part != chosen]:
            notes.info(f"Did not read the {noun}s {listed(others)}; --sheet chooses another.")
        return chosen
    if wanted in parts:
        return wanted
    by_number = {str(number): part for number, part in enumerate(parts, 1)}
    if found := (by_number | {folded(part): part for part in parts}).get(folded(wanted)):
        return found
    raise QaopError(f"--sheet: {name} has no {noun} {quoted(wanted)}. It has {listed(parts)}.")


def several_tables(name: str, noun: str, tables: Sequence[str]) -> ChoiceNeededError:
    return ChoiceNeededError(
        f"{name} has a table in each of the {noun}s {listed(tables)}. Choose one with --sheet.",
        tables[0],
    )


def larger_part(name: str, noun: str, larger: str, table: str, remedy: str) -> ChoiceNeededError:
    """A small table beside something larger is as likely to be the labels as the data."""
    return ChoiceNeededError(
        f"{name}: the {noun} {quoted(larger)} is larger than the table {quoted(table)}, which may "
        f"be only its labels. {remedy} If {quoted(table)} is the data, name it with --sheet.",
        table,
    )
