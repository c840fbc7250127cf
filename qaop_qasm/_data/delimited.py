"""Text files: finding the separator and splitting the fields."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.number_formats import read_number
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.raw_table import RawTable, raw_table
from qaop_qasm._data.table import quoted

SPACE = " "
# Aligned columns, in which a single space belongs to its field.
_GAP = "  "
# In order of preference: a comma is the likeliest to stand inside a field.
_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_FIELDS = {
    SPACE: re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)'),
    _GAP: re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+(?: [^ \t]+)*)'),
}
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_JSON = re.compile(r"\s*(\{\s*[\"}]|\[\s*[\[{])")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_SAMPLE_LINES = 60
_SAMPLE_CHARACTERS = 2000


class _DelimiterScore(NamedTuple):
    """What a separator makes of a sample of lines.

    Attributes:
        samples: How many lines then hold at least two numbers.
        headed: Whether a line without numbers has as many fields as those usually have.
        even: Whether those lines all have as many fields.
        fitting: How many lines have that many fields, or are a header with one fewer.
        run_together: Whether most lines have a field such as "5 2".
        misquoted: How many lines have a quotation mark elsewhere than around a field.
    """

    delimiter: str
    samples: int
    numbers: int
    width: int
    headed: bool
    even: bool
    fitting: int
    run_together: bool
    misquoted: int


def read_text(name: str, lines: list[str], options: DataOptions) -> RawTable:
    """The cells of a CSV, TSV or whitespace-separated file."""
    opening = "".join(line[:100] for line in lines[:5])
    if _JSON.match(opening) or _MARKUP.match(opening):
        raise QaopError(f"{name} is JSON, XML or a web page, not a table. Save it as CSV.")
    if declared := _DECLARED.fullmatch(lines[0]):
        lines[0] = ""
    given = options.delimiter or (declared[1] if declared else None)
    delimiter = _named_delimiter(given) if given else _found_delimiter(lines)
    separator = "space" if delimiter in _FIELDS else _NAMES.get(delimiter, quoted(delimiter))
    raw = raw_table(name, f"{separator}-separated", _records(name, lines, delimiter))
    return replace(raw, delimiter=SPACE if delimiter in _FIELDS else delimiter)


def _named_delimiter(given: str) -> str:
    words = {word: symbol for symbol, word in _NAMES.items()} | {"space": SPACE, "\\t": "\t"}
    delimiter = words.get(given.lower(), given)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise QaopError(f"--delimiter must be one character, tab or space, not {given!r}.")
    return delimiter


def _found_delimiter(lines: Sequence[str]) -> str:
    filled = [line for line in lines if line.strip(" \t,;|") and not line.startswith("#")]
    filled = filled or list(lines)
    ends = filled[:_SAMPLE_LINES] + filled[_SAMPLE_LINES:][-_SAMPLE_LINES:]
    sample = [line[:_SAMPLE_CHARACTERS] for line in ends]
    scores = [_scored(sample, delimiter) for delimiter in _NAMES]
    most = max(score.samples for score in scores)
    best = max(
        (score for score in scores if 2 * score.samples >= most),
        key=lambda t: (t.width > 1, -t.misquoted, t.headed, t.numbers, t.fitting),
    )
    spaced, gapped = _scored(sample, SPACE), _scored(sample, _GAP)
    if gapped.samples >= spaced.samples and gapped.fitting > spaced.fitting and gapped.width > 1:
        spaced = gapped
    return spaced.delimiter if _spaces_win(spaced, best) else best.delimiter


def _spaces_win(spaced: _DelimiterScore, other: _DelimiterScore) -> bool:
    if other.width == 1:
        return True
    if spaced.samples < max(other.samples, 1):
        return False
    if spaced.misquoted != other.misquoted:
        return spaced.misquoted < other.misquoted
    tabs = other.delimiter == "\t"
    if other.headed and not tabs:
        return False
    # Splitting "1,5 2,5" at its commas leaves "5 2", and tabs may be mixed with spaces or doubled.
    loose = other.run_together or (spaced.even and not other.even)
    return 2 * other.samples < spaced.samples or (loose and spaced.headed >= other.headed)


def _scored(sample: Sequence[str], delimiter: str) -> _DelimiterScore:
    rows = [[field.strip() for field in _split(line, delimiter)] for line in sample]
    shapes = [(len(row), sum(read_number(field) is not None for field in row)) for row in rows]
    samples = [(width, numbers) for width, numbers in shapes if numbers > 1]
    widths = Counter(width for width, _ in reversed(samples or shapes))
    usual = widths.most_common(1)[0][0]
    edge = r"\s" if delimiter in _FIELDS else re.escape(delimiter)
    quoted_field = re.compile(rf'(?<![^{edge}]) *"(?:[^"]|"")*" *(?![^{edge}])')
    return _DelimiterScore(
        delimiter=delimiter,
        samples=len(samples),
        numbers=sum(numbers for _, numbers in samples),
        width=usual,
        headed=bool(samples) and (usual, 0) in shapes,
        misquoted=sum('"' in quoted_field.sub("", line) for line in sample),
        even=len(widths) == 1,
        fitting=sum(shape[0] == usual or shape == (usual - 1, 0) for shape in shapes),
        run_together=2 * sum(any(map(_is_run_together, row)) for row in rows) > len(samples) > 0,
    )


def _is_run_together(field: str) -> bool:
    words = field.split()
    return len(words) > 1 and all(map(read_number, words)) and not read_number(field)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter not in _FIELDS:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    if delimiter == SPACE and line.isascii() and '"' not in line:
        return line.split()
    return [inner.replace('""', '"') or bare for inner, bare in _FIELDS[delimiter].findall(line)]


def _records(name: str, lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's fields, with the number of the line that it starts on."""
    if delimiter in _FIELDS:
        yield from ((number, _split(line, delimiter)) for number, line in enumerate(lines, 1))
        return
    start = 1

    def ended() -> Iterator[str]:
        # An open quote swallows the extra line, and so gives itself away.
        for number, line in enumerate(chain(lines, [""]), 1):
            loose_comment = number == start and line.startswith("#") and line.count('"') % 2
            yield (line.replace('"', "") if loose_comment else line) + "\n"

    reader = csv.reader(ended(), delimiter=delimiter, skipinitialspace=True)
    try:
        for fields in reader:
            if start <= len(lines) < reader.line_num:
                raise QaopError(
                    f"{name}, row {start}: a quotation mark is never closed. Close or remove it."
                )
            if reader.line_num > start and _swallows_rows(fields, delimiter):
                notes.warning(
                    f"{name}, rows {start} to {reader.line_num} are read as one, as a quoted field "
                    "spans them. Check for a stray quotation mark."
                )
            yield start, fields
            start = reader.line_num + 1
    except csv.Error as error:
        raise QaopError(
            f"{name}, row {start}: a field is longer than {csv.field_size_limit():,} characters. "
            "Check for a stray quotation mark, or give --delimiter."
        ) from error


def _swallows_rows(fields: list[str], delimiter: str) -> bool:
    return any("\n" in field and field.count(delimiter) >= len(fields) - 1 for field in fields)
