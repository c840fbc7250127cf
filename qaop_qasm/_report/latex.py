"""Tables as LaTeX that needs no package. Users' text stays text."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_atomically
from qaop_qasm._base.text import one_line
from qaop_qasm._compare.tables import TextTable

_MARK = "% Tables written by qaop-qasm, which replaces this file when it writes them again.\n"
# A float cannot break across pages.
_ROWS_A_PAGE = 40
# graphicx shrinks a table that is too wide. Without that package the table is left as it is.
_FITTED = (
    r"\providecommand{\resizebox}[3]{#3}",
    r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
)
_NUMBER = re.compile(r"[-\d.,\s\[\]±%]+")
_MINUS = re.compile(r"(?<![\w.-])-(?=\d)")
_SPELLINGS = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "…": r"\ldots{}",
    "–": "--",
    "—": "---",
    **{character: f"${character}$" for character in "<>|"},
    **{
        character: f"${command}$"
        for character, command in {
            "−": "-",
            "±": r"\pm",
            "×": r"\times",
            "÷": r"\div",
            "≤": r"\le",
            "≥": r"\ge",
            "≈": r"\approx",
            "→": r"\to",
            "⟩": r"\rangle",
            "†": r"\dagger",
            "°": r"^\circ",
            "²": "^2",
            "µ": r"\mu",
        }.items()
    },
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
}
_SUBSCRIPT = re.compile(r"\$(\\beta|\\lambda)\$(\d+)")


class CaptionedTable(NamedTuple):
    caption: str
    table: TextTable


def latex_text(tables: Iterable[CaptionedTable]) -> str:
    return "\n".join([_MARK, *(part for each in tables for part in _floats(*each))])


def write_latex(tables: Iterable[CaptionedTable], path: Path) -> None:
    _check_replaceable(path)
    write_atomically(path, latex_text(tables).encode(errors="replace"))


def escaped(text: object) -> str:
    signed = _MINUS.sub("−", one_line(text))
    spelled = "".join(_SPELLINGS.get(character, character) for character in signed)
    return _SUBSCRIPT.sub(r"$\1_{\2}$", spelled)


def _floats(caption: str, table: TextTable) -> Iterator[str]:
    header = list(table.header)
    rows = [[f"{c:,}" if isinstance(c, int) else str(c) for c in row] for row in table.rows]
    if not rows:
        return
    columns = list(zip(*rows, strict=True))
    alignment = "".join("r" if all(map(_NUMBER.fullmatch, each)) else "l" for each in columns)
    for start in range(0, len(rows), _ROWS_A_PAGE):
        lines = [
            r"\begin{table*}",
            rf"\caption{{{escaped(caption)}{' Continued.' if start else ''}}}",
            *(r"\centering\small", *_FITTED),
            rf"\begin{{tabular}}{{{alignment}}}",
            *(r"\hline", _line(header), r"\hline"),
            *map(_line, rows[start : start + _ROWS_A_PAGE]),
            *(r"\hline", r"\end{tabular}}", r"\end{table*}", ""),
        ]
        yield "\n".join(lines)


def _line(cells: Sequence[str]) -> str:
    indent = r"\quad " if cells[0].startswith("  ") else ""
    line = " & ".join(escaped(cell.strip()) for cell in cells)
    # A bracket or a star here would be read as an argument of the line break before it.
    return (indent or ("{}" if line.startswith(("[", "*")) else "")) + line + r" \\"


def _check_replaceable(path: Path) -> None:
    """A slip such as ``--latex paper.tex`` must not destroy the paper."""
    if not os.path.lexists(path):
        return
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                if file.read(len(_MARK) - 1) in (_MARK[:-1].encode(), b""):
                    return
    raise QaopError(
        f"The tables would replace {path}, which holds something else. Give another name."
    )
