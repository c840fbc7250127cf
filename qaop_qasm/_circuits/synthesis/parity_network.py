"""Short sequences of cx on given couplers that bring each wanted parity onto some wire.

A wire holds a parity of variables, written as a mask. An rz on that wire then applies the
parity's phase, wherever the variables themselves have got to. The search is a beam search, and
depends on no angle.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Integers

_BEAM = 6000
_STEPS_PER_PARITY = 4

Flags = NDArray[np.uint64]


@dataclass(frozen=True)
class ParityRequirements:
    """What a network must do.

    Attributes:
        parities: The masks to visit; at most 64.
        distance: For each row of wires, a guess at the gates needed to end well; 0 when it may end.
        hadamards: In order, a variable and the one that a Hadamard replaces it with. That happens
            as soon as all its parities were visited and only one wire holds it.
    """

    parities: Sequence[int]
    distance: Callable[[Integers], Integers]
    hadamards: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True)
class Network:
    """The wires at the start, then each cx as (control, target)."""

    start: tuple[int, ...]
    moves: tuple[tuple[int, int], ...]


def find_network(
    starts: Integers, couplers: Sequence[tuple[int, int]], required: ParityRequirements
) -> Network | None:
    """The shortest network found from any of the starts, which are rows of wires."""
    width = starts.shape[1]
    moves = [*couplers, *((b, a) for a, b in couplers)]
    controls, targets = np.array(moves).T
    flag_of = np.zeros(2 ** max(required.parities).bit_length(), dtype=np.uint64)
    flag_of[list(required.parities)] = np.uint64(1) << np.arange(
        len(required.parities), dtype=np.uint64
    )
    salt = np.random.default_rng(0).integers(2**63, size=width + 1, dtype=np.uint64)

    wires, visited = starts.copy(), np.bitwise_or.reduce(flag_of[starts], axis=1)
    history: list[Integers] = []
    for _ in range(_STEPS_PER_PARITY * len(required.parities) + width**2):
        pending = _apply_hadamards(wires, visited, required)
        missing = len(required.parities) - np.bitwise_count(visited).astype(np.int64) + pending
        distance = required.distance(wires)
        if len(finished := np.flatnonzero(missing + distance == 0)):
            return _trace_back(int(finished[0]), history, starts, moves)
        # Hashing drops repeated states, and breaks ties without favouring any move.
        hashes = np.column_stack([wires.astype(np.uint64), visited]) @ (salt | np.uint64(1))
        distinct = np.unique(hashes, return_index=True)[1]
        kept = distinct[np.argsort((3 * missing + distance)[distinct], kind="stable")[:_BEAM]]
        history.append(kept)
        wires = np.repeat(wires[kept], len(moves), axis=0)
        rows, changed = np.arange(len(wires)), np.tile(targets, len(kept))
        wires[rows, changed] ^= wires[rows, np.tile(controls, len(kept))]
        visited = np.repeat(visited[kept], len(moves)) | flag_of[wires[rows, changed]]
    return None


def _apply_hadamards(wires: Integers, visited: Flags, required: ParityRequirements) -> Integers:
    """Apply those that are due, in place, and count for each row those still to come."""
    pending = np.zeros(len(wires), dtype=np.int64)
    for old, new in required.hadamards:
        needed = np.uint64(sum(1 << i for i, mask in enumerate(required.parities) if mask & old))
        holds = wires & old != 0
        holders = holds.sum(axis=1)
        due = (holders == 1) & (visited & needed == needed)
        wires[holds & due[:, None]] = new
        pending += (holders > 0) & ~due
    return pending


def _trace_back(
    row: int, history: Sequence[Integers], starts: Integers, moves: Sequence[tuple[int, int]]
) -> Network:
    path = []
    for kept in reversed(history):
        parent, move = divmod(row, len(moves))
        path.append(moves[move])
        row = int(kept[parent])
    return Network(tuple(starts[row].tolist()), tuple(reversed(path)))
