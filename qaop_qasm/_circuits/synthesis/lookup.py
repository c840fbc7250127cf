"""Circuits for a small table of bits: |j⟩|0⟩ → |j⟩|table[j]⟩, up to a sign that depends on j.

With a two-bit index, each wire holds a function of j: a column of at most four bits. A breadth-
first search over those columns finds the fewest two-qubit gates on the given couplers.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Integers, places_in
from qaop_qasm._qasm.operation import Operation

INDEX_BITS = 2


class Lookup(NamedTuple):
    """Gates on wires 0 and 1, which hold the index's bits, and on the wires that start at 0.

    Attributes:
        holders: The wire on which each bit of the table's entry ends. The index's own wires may
            end mixed, which the inverse undoes.
    """

    operations: list[Operation]
    holders: tuple[int, ...]


class _Flip(NamedTuple):
    """Flip the target where the controls hold the values: a cx, or a Toffoli gate up to signs."""

    target: int
    controls: tuple[int, ...]
    values: tuple[int, ...]

    @property
    def gates(self) -> int:
        return 1 if len(self.controls) == 1 else 3


@lru_cache(maxsize=32)
def shortest_lookup(
    table: tuple[int, ...],
    bits: int,
    index_wires: tuple[int, int],
    couplers: tuple[tuple[int, int], ...],
) -> Lookup:
    """The shortest circuit of cx and Toffoli gates that joins only coupled wires.

    Args:
        index_wires: Which of wires 0 and 1 holds each bit of the index.
        couplers: They must connect all the wires.
    """
    rows = range(len(table))
    start = [_column(rows, index_wires.index(wire)) for wire in range(INDEX_BITS)] + [0] * bits
    # An x is free, so the search keeps row 0 at 0 and leaves it out of the columns.
    wanted = [_column([entry ^ table[0] for entry in table], bit) for bit in range(bits)]
    flips, columns = _search(start, wanted, _flips(len(start), couplers), len(table) - 1)
    holders = next(
        wires
        for wires in permutations(range(INDEX_BITS, len(start)))
        if [columns[wire] for wire in wires] == wanted
    )
    operations = [step for flip in flips for step in _operations(flip)]
    operations += [Operation("x", (holders[place],)) for place in places_in(table[0])]
    return Lookup(operations, holders)


def _column(entries: Sequence[int], bit: int) -> int:
    """One bit of each entry after the first, packed into a number."""
    return sum(2**row for row, entry in enumerate(entries[1:]) if bit in places_in(entry))


def _flips(width: int, couplers: Sequence[tuple[int, int]]) -> list[_Flip]:
    flips = []
    for target in range(width):
        near = [a + b - target for a, b in couplers if target in (a, b)]
        flips += [_Flip(target, (control,), (1,)) for control in near]
        for controls, values in product(combinations(near, 2), [(1, 1), (1, 0), (0, 1)]):
            flips.append(_Flip(target, controls, values))
    return flips


def _search(
    start: Sequence[int], wanted: Sequence[int], flips: Sequence[_Flip], height: int
) -> tuple[list[_Flip], list[int]]:
    """The flips, and each wire's column after them. A state packs all columns into one number."""
    offsets, all_rows = height * np.arange(len(start)), 2**height - 1

    def columns_of(states: Integers) -> Integers:
        return np.asarray((states[:, None] >> offsets) & all_rows)

    def flipped(states: Integers, flip: _Flip) -> Integers:
        where = np.full_like(states, all_rows)
        for control, value in zip(flip.controls, flip.values, strict=True):
            column = states >> offsets[control]
            where &= column if value else ~column
        return np.asarray(states ^ (where << offsets[flip.target]))

    # For each state that was reached, the flip that first led to it.
    unseen, origin = -1, len(flips)
    last_flip = np.full(2 ** (height * len(start)), unseen, dtype=np.int16)
    by_gates = [np.array([np.sum(start << offsets)])]
    last_flip[by_gates[0]] = origin
    while True:
        written = np.sort(columns_of(by_gates[-1])[:, INDEX_BITS:])
        if len(found := by_gates[-1][(written == sorted(wanted)).all(axis=1)]):
            break
        reached = []
        for number, flip in enumerate(flips):
            if flip.gates <= len(by_gates):
                states = flipped(by_gates[-flip.gates], flip)
                reached.append(states[last_flip[states] == unseen])
                last_flip[reached[-1]] = number
        by_gates.append(np.concatenate(reached))
    path, state = [], found[:1]
    while (number := int(last_flip[state[0]])) != origin:
        path.append(flips[number])
        state = flipped(state, flips[number])
    return path[::-1], columns_of(found[:1])[0].tolist()


def _operations(flip: _Flip) -> list[Operation]:
    if len(flip.controls) == 1:
        return [Operation("cx", (*flip.controls, flip.target))]
    # Margolus's gate, which has the fewest cx possible (arXiv quant-ph/0312225).
    rare, frequent = (Operation("cx", (control, flip.target)) for control in flip.controls)
    up, down = (Operation("ry", (flip.target,), (sign * np.pi / 4,)) for sign in (1, -1))
    pairs = zip(flip.controls, flip.values, strict=True)
    negate = [Operation("x", (control,)) for control, value in pairs if not value]
    return [*negate, up, frequent, up, rare, down, frequent, down, *negate]
