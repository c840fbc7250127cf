"""The manual's examples, run in order as a reader would type them.

A ``bash`` or ``python`` block is an example. A ``text`` block directly after one is what it prints,
and in that a line of ``...`` stands for any lines.
"""

import contextlib
import io
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tests.support.cli import qaop

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
ELLIPSIS = "..."

_PLAIN_COMMANDS = re.compile(r"(qaop [^|<>&;$#*\\\n]*\n)+")
_NUMBER = re.compile(r"(?<![\w.])[-−]?\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[-+]?\d+)?")


class Example(NamedTuple):
    """``shown`` is the match of the block that holds its output, if the page has one."""

    language: str
    code: str
    shown: re.Match | None


def examples(page):
    text = page.read_text(encoding="utf-8")
    blocks, found = list(BLOCK.finditer(text)), []
    for block, after in zip(blocks, [*blocks[1:], None], strict=False):
        if block[1] in ("bash", "python"):
            follows = after and after[1] == "text" and not text[block.end() : after.start()].strip()
            found.append(Example(block[1], block[2], after if follows else None))
    return found


def printed_by(page):
    """Each example with its standard output. They run in the current folder."""
    names = {}
    for example in examples(page):
        if example.language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(example.code, names)
            yield example, output.getvalue()
            continue
        commands = example.code.replace("\\\n", "")
        if _PLAIN_COMMANDS.fullmatch(commands):  # In this process, to save seconds of imports.
            outcomes = [qaop(*shlex.split(line)[1:]) for line in commands.splitlines()]
        else:
            outcomes = [_in_shell(example.code)]
        for done in outcomes:
            assert done.returncode == 0, f"{done.args}\n{done.stderr}"
        yield example, "".join(done.stdout for done in outcomes)


def as_printed(shown, printed):
    """The shown lines with today's figures; all the printed lines if no line was left out."""
    if ELLIPSIS not in shown.splitlines():
        return printed
    pattern = "".join(
        r"(?:.*\n)*?" if line == ELLIPSIS else f"({_with_any_figures(line)})\n"
        for line in shown.splitlines()
    )
    found = re.fullmatch(pattern, printed)
    assert found, f"The manual shows\n{shown}\nbut the example prints\n{printed}"
    lines = iter(found.groups())
    return "".join(f"{line if line == ELLIPSIS else next(lines)}\n" for line in shown.splitlines())


def words_and_figures(text):
    figures = [float(each.replace(",", "").replace("−", "-")) for each in _NUMBER.findall(text)]
    return _NUMBER.sub("#", text).split(), figures


def _with_any_figures(line):
    words = (_NUMBER.pattern.join(map(re.escape, _NUMBER.split(word))) for word in line.split())
    return " *" + " +".join(words)


def _in_shell(code):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-e", "-o", "pipefail", "-c", code]
    return subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
