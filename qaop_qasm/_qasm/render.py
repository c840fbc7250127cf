"""The Jinja environment that spells OpenQASM."""

import math
import posixpath
import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import repeat

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from qaop_qasm._base.text import one_line
from qaop_qasm._qasm.operation import Operation

_TEMPLATES = "qaop_qasm.templates"
_LINE_WIDTH = 100


def render(template: str, /, **context: object) -> str:
    """Spell ``<template>.qasm.j2``, from whichever folder of ``templates/`` holds it."""
    return render_file(f"{template}.qasm.j2", **context)


def render_file(template: str, /, **context: object) -> str:
    """The same for a template of any kind of plain text, given by its file's name."""
    text = _environment().get_template(template).render(context)
    return re.sub(r"\n{3,}", "\n\n", re.sub(r"[ \t]+\n", "\n", text)).strip("\n") + "\n"


def render_parts(template: str, /, **context: object) -> tuple[str, str]:
    """The comment that opens a template, and the statements that follow it after a blank line."""
    about, _, body = render(template, **context).partition("\n\n")
    return about.rstrip(), body


def angle(radians: float) -> str:
    """An angle as a simple fraction of pi where it is one, and otherwise to 13 decimals."""
    for denominator in (2**power for power in range(11)):
        numerator = round(radians / math.pi * denominator)
        if abs(numerator * math.pi / denominator - radians) < 1e-13:
            multiple = {0: "0", 1: "pi", -1: "-pi"}.get(numerator, f"{numerator}*pi")
            return multiple if denominator == 1 else f"{multiple}/{denominator}"
    return re.sub(r"(\.\d+?)0*$", r"\1", f"{radians:.13f}")


def statement(head: str, qubits: Sequence[str], ending: str = ";") -> str:
    """A call or gate signature, folded when it is long."""
    line = f"{head} {', '.join(qubits)}{ending}"
    if len(line) <= _LINE_WIDTH:
        return line
    return textwrap.fill(line, _LINE_WIDTH - 2, subsequent_indent="    ", break_long_words=False)


def spell(operations: Iterable[Operation], qubits: Sequence[str]) -> str:
    """One line for each gate, with qubit i called ``qubits[i]``."""
    lines = []
    for step in operations:
        angles = f"({', '.join(map(angle, step.angles))})" if step.angles else ""
        head = f"{'inv @ ' if step.inverse else ''}{step.name}{angles}"
        lines.append(statement(head, [qubits[qubit] for qubit in step.qubits]))
    return "\n".join(lines)


def _each(gate: str, *operands: str | Sequence[str]) -> str:
    """A line for the gate at each place that the registers share. A lone qubit is in every one."""
    columns = (repeat(each) if isinstance(each, str) else each for each in operands)
    return "".join(f"{gate} {', '.join(qubits)};\n" for qubits in zip(*columns, strict=False))


def _comment(text: str) -> str:
    # A carriage return or any other line break in users' text would end the comment.
    return "\n".join(
        f"// {one_line(line)}" for line in text.strip("\n").split("\n") if text.strip()
    )


def _numbers(values: Iterable[float], most: int = 8) -> str:
    shown = [f"{value:.6g}" for value in values]
    return ", ".join(shown if len(shown) <= most else [*shown[: most - 1], "...", shown[-1]])


@cache
def _environment() -> Environment:
    paths = PackageLoader(_TEMPLATES, ".").list_templates()
    folders = sorted({posixpath.dirname(path) or "." for path in paths if path.endswith(".j2")})
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(_TEMPLATES, folder) for folder in folders]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        angle=angle, spell=spell, comment=_comment, numbers=_numbers, one_line=one_line
    )
    environment.globals.update(pi=math.pi, zip=zip, each=_each, statement=statement)
    return environment
