"""Where the two-qubit gates go: searched patterns for small shapes, brick layers for any shape."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from qaop_qasm._base.arrays import qubits_for
from qaop_qasm._circuits.synthesis.ansatz import Ansatz, AnsatzGate, Pattern, kinds_of
from qaop_qasm._circuits.synthesis.pattern_table import PATTERNS
from qaop_qasm._circuits.synthesis.weighted_isometry import WeightedIsometry

# A pattern is written with a digit for the link of each gate, or a letter for a YY gate.
_SYMBOLS = "0a1b2c3d4e5f"


def written(pattern: Pattern) -> str:
    """The pattern as the table holds it."""
    return "".join(_SYMBOLS[2 * link + is_yy] for link, is_yy in pattern)


def searched_patterns(isometry: WeightedIsometry, *, any_angle: bool) -> list[Pattern]:
    """The table's patterns for the isometry's shape."""
    key = f"{isometry.width} {isometry.count} {isometry.input_place} {any_angle:d} "
    rows = [] if isometry.kept else PATTERNS.splitlines()
    words = [row.removeprefix(key) for row in rows if row.startswith(key)]
    return [
        tuple(AnsatzGate(code // 2, bool(code % 2)) for code in map(_SYMBOLS.index, word))
        for word in words
    ]


def brick(isometry: WeightedIsometry, length: int, *, with_yy: bool = True) -> Pattern:
    """Layers of gates on alternate links. ``with_yy`` makes alternate qubits complex meanwhile."""
    # Qubits turn complex in pairs, so six leave the last link real, where a gate brings less. It
    # gets fewer gates, but never fewer than the three that its qubit needs.
    period = 2 * min(max(length // 14, 1), 4) if with_yy and isometry.width == 6 else 2
    links = list(islice(_brick_links(isometry, period), length))
    yy_gates: set[int] = set()
    first_complex = 0 if isometry.width % 4 == 3 else 1
    for low in range(first_complex, isometry.width - 2, 4) if with_yy else ():
        uses = [[i for i, link in enumerate(links) if link == low + side] for side in range(2)]
        if min(map(len, uses)) > 2:
            yy_gates |= {use[end] for use in uses for end in (0, -1)}
    return tuple(AnsatzGate(link, index in yy_gates) for index, link in enumerate(links))


def brick_length(isometry: WeightedIsometry, angles: int, *, any_angle: bool) -> int:
    """The least length at which a brick pattern has so many angles."""

    def freedom(length: int) -> int:
        pattern = brick(isometry, length)
        return Ansatz.blank(isometry.width, pattern, any_angle=any_angle).freedom

    return bisect_left(range(angles), angles, key=freedom)


def mutated(pattern: Pattern, width: int, random: np.random.Generator) -> Pattern:
    """A real pattern of the same length, a few random changes away."""
    while True:
        steps = list(pattern)
        for _ in range(random.integers(1, 3) if steps else 0):
            first, second = random.integers(len(steps), size=2)
            link = int(random.integers(width - 1))
            match random.integers(4):
                case 0:
                    steps.insert(second, steps.pop(first))
                case 1:
                    steps.pop(first)
                    steps.insert(second, AnsatzGate(link))
                case 2:
                    steps[first] = AnsatzGate(link, steps[first].is_yy)
                case _:
                    for index in (first, second):
                        steps[index] = AnsatzGate(steps[index].link, not steps[index].is_yy)
        if kinds_of(steps) is not None:
            return tuple(steps)


def _brick_links(isometry: WeightedIsometry, period: int) -> Iterator[int]:
    """Layer after layer. Past a period of 2, the last link works in one layer of each period."""
    # Gates among the kept qubits change nothing until a gate has joined them to the others.
    lowest = max(0, qubits_for(isometry.kept) - 1) if isometry.kept else 0
    for layer in count(lowest):
        rests = period > 2 and layer % period != min(period - 2, 4)
        yield from range(max(lowest, layer % 2), isometry.width - 1 - rests, 2)
        lowest = max(0, lowest - 1)
