"""How programs are packed into Braket tasks, and what the tasks cost."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qaop_qasm.protocol import Batch, Cost

from .capabilities import PROGRAM, PROGRAM_SET
from .dialect import FlatProgram, flat_program
from .profile import Limits, Profile

MAX_ACTION_BYTES = 5_000_000
LEAST_BILLED_SECONDS = 3

_COMMENT = re.compile(r"//[^\r\n]*|/\*.*?\*/", re.DOTALL)
_ENVELOPE_BYTES = 200
# The longest that a task runs on SV1 or DM1. One AWS page says 6 hours; another says 3 hours up
# to 31 qubits, and 11 above. Each width takes the longer.
_MOST_HOURS, _MOST_HOURS_IF_WIDE, _WIDE_QUBITS = 6, 11, 32
_EXTRA_ROUNDS_TRIED = 20
# A guess, meant to err on the dear side: Braket publishes no formula for a simulation's duration.
_SECONDS_PER_GATE_AND_AMPLITUDE = 1e-9


def action(programs: Sequence[str], limits: Limits) -> str:
    """The ``action`` of one task: a program, or a set of them."""
    documents = [_document(PROGRAM, source=as_sent(text, limits)) for text in programs]
    whole = documents[0] if len(documents) == 1 else _document(PROGRAM_SET, programs=documents)
    return json.dumps(whole)


def as_sent(text: str, limits: Limits) -> str:
    """The text without comments, which name the user's data and are no business of the cloud."""
    program = flat_program(text)
    if limits.must_measure_all and program.physical:
        # IonQ wants qubits 0 to N all read, whatever its document says. Decoding picks the wanted.
        return program.measuring_all().text()
    if limits.must_measure_all and len(program.measured) < len(program.qubits):
        # Told to measure nothing, such a device reads every qubit. Decoding picks the wanted ones.
        return replace(program, measured={}, bits=0).text()
    lines = (line.rstrip() for line in _COMMENT.sub(" ", text).splitlines())
    return "\n".join(filter(None, lines)) + "\n"


def size(text: str, limits: Limits) -> int:
    """At least the bytes that a program adds to an action."""
    return len(action([text], limits)) + _ENVELOPE_BYTES


def pack(programs: Sequence[str], shots: int, limits: Limits) -> list[Batch]:
    """The fewest tasks. Each program's shots are spread evenly over some number of rounds."""
    sizes = [size(text, limits) for text in programs]
    fewest = math.ceil(shots / min(limits.most_shots, limits.total_shots))
    # Smaller rounds can fill a program set better.
    extra = _EXTRA_ROUNDS_TRIED if limits.programs > 1 else 0
    most = max(fewest, min(fewest + extra, shots // limits.least_shots))
    plans = (_in_rounds(sizes, shots, rounds, limits) for rounds in range(fewest, most + 1))
    return min(plans, key=len)


def price(programs: Sequence[str], tasks: Sequence[Batch], profile: Profile) -> Cost:
    prices = profile.prices
    if prices is None:
        return Cost(basis=f"{profile.device} publishes no price")
    counted = f"{len(tasks):,} task{'' if len(tasks) == 1 else 's'}"
    source = f"list price of {profile.date}" if profile.date else "list price"
    if prices.minute:
        contents = [[flat_program(programs[i]) for i in task.programs] for task in tasks]
        seconds = sum(_billed_seconds(content, profile) for content in contents)
        return Cost(
            dollars=seconds / 60 * prices.minute,
            most_dollars=sum(map(_most_minutes, contents)) * prices.minute,
            basis=f"{counted}, a guessed {seconds:,.0f} s at ${prices.minute:g} a minute, {source}",
        )
    total = sum(task.shots * len(task.programs) for task in tasks)
    return Cost(
        dollars=round(len(tasks) * prices.task + total * prices.shot, 6),
        basis=f"{counted} at ${prices.task:.2f} and {total:,} shots at ${prices.shot:g}, {source}",
    )


def _document(schema: str, **fields: object) -> dict[str, Any]:
    return {"braketSchemaHeader": {"name": schema, "version": "1"}, **fields}


def _in_rounds(sizes: Sequence[int], shots: int, rounds: int, limits: Limits) -> list[Batch]:
    each, larger = divmod(shots, rounds)
    return _round(sizes, each + 1, limits) * larger + _round(sizes, each, limits) * (
        rounds - larger
    )


def _round(sizes: Sequence[int], shots: int, limits: Limits) -> list[Batch]:
    room = min(limits.programs, limits.total_shots // shots)
    groups: list[list[int]] = []
    filled = 0
    for position, needed in enumerate(sizes):
        if not groups or len(groups[-1]) >= room or filled + needed > MAX_ACTION_BYTES:
            groups.append([])
            filled = 0
        groups[-1].append(position)
        filled += needed
    return [Batch(programs=tuple(group), shots=shots) for group in groups]


def _billed_seconds(programs: Sequence[FlatProgram], profile: Profile) -> float:
    base = 4 if profile.simulator == "density matrix" else 2
    work: int = sum(len(p.gates) * base ** len(p.qubits) for p in programs)
    guess = max(LEAST_BILLED_SECONDS, work * _SECONDS_PER_GATE_AND_AMPLITUDE)
    return min(guess, 60 * _most_minutes(programs))


def _most_minutes(programs: Sequence[FlatProgram]) -> int:
    is_wide = any(len(program.qubits) >= _WIDE_QUBITS for program in programs)
    return 60 * (_MOST_HOURS_IF_WIDE if is_wide else _MOST_HOURS)
