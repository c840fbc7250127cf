"""Users' text kept as text in comments, terminals and spreadsheets; figures as text."""

import codecs
import csv
import io
import math
from collections.abc import Iterable, Sequence

# UTF-32's marks come first, because its little-endian one begins with UTF-16's.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


def marked_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if the content opens with that encoding's byte-order mark."""
    return next((name for marks, name in _MARKS.items() if content.startswith(marks)), None)


def one_line(text: object) -> str:
    """The text with line breaks and control characters replaced by spaces."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Plain aligned columns, with columns of whole numbers set to the right."""
    rows = list(rows)
    numeric = [all(isinstance(row[i], int) for row in rows) for i in range(len(header))]
    cells = [header] + [[f"{c:,}" if isinstance(c, int) else one_line(c) for c in r] for r in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (zip(line, widths, numeric, strict=True) for line in cells)
    padded = ([c.rjust(w) if right else c.ljust(w) for c, w, right in line] for line in lines)
    return ["  ".join(line).rstrip() for line in padded]


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no string can be taken for a spreadsheet formula."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_escaped_formula, header))
    writer.writerows(map(_escaped_formula, row) for row in rows)
    return buffer.getvalue()


def _escaped_formula(cell: object) -> object:
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + cell
    return cell


def fidelity_text(fidelity: float) -> str:
    """With the decimals that show four digits of its distance from 1, so never rounded up to 1."""
    leading_nines = -math.ceil(math.log10(1 - fidelity)) if 0 < fidelity < 1 else 0
    return repr(round(float(fidelity), leading_nines + 4))
