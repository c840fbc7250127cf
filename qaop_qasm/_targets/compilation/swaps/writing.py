"""Blocks and the plan of their swaps, written out as gates on sites."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qiskit.synthesis import OneQubitEulerDecomposer

from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.compilation.swaps.blocks import Blocks, Piece, Weyl
from qaop_qasm._targets.compilation.swaps.search import Move

_EULER = OneQubitEulerDecomposer("U")


class Written(NamedTuple):
    """Gates on sites, with the site on which each qubit starts and that on which it ends."""

    steps: list[Operation]
    starts: list[int]
    ends: list[int]


def unrouted(blocks: Blocks) -> Written:
    """Each wire on its own site, as if every pair were coupled."""
    count = sum(len(piece.wires) != 1 for piece in blocks.pieces)
    return written(blocks, {}, [Move("block", block=number) for number in range(count)])


def written(blocks: Blocks, first_sites: Mapping[int, int], moves: Sequence[Move]) -> Written:
    """The wires that have no first site take the sites after the others', in order."""
    wires = range(len(blocks.ends))
    spare = iter(wires[len(first_sites) :])
    starts = [first_sites[wire] if wire in first_sites else next(spare) for wire in wires]
    writer = _Writer(blocks, starts.copy())
    for move in moves:
        writer.make(move)
    for wire in wires:
        writer.catch_up(wire)
    return Written(writer.steps, starts, [writer.sites[wire] for wire in blocks.ends])


class _Writer:
    """A wire's own gates wait for its next block, but for those that bring it to 0."""

    def __init__(self, blocks: Blocks, sites: list[int]) -> None:
        self.sites = sites
        self.steps: list[Operation] = []
        self.blocks: list[Piece] = []
        # By wire, and by the number of blocks that it has been through.
        self.singles: defaultdict[tuple[int, int], list[Piece]] = defaultdict(list)
        self.done = [0] * len(sites)
        for piece in blocks.pieces:
            if len(piece.wires) == 1:
                self.singles[piece.wires[0], self.done[piece.wires[0]]].append(piece)
            else:
                self.blocks.append(piece)
                for wire in piece.wires or range(len(sites)):
                    self.done[wire] += 1
        self.done = [0] * len(sites)

    def make(self, move: Move) -> None:
        if move.kind in ("swap", "rename"):
            self._exchange(*move.wires, renamed=move.kind == "rename")
            return
        piece = self.blocks[move.block]
        wires = piece.wires or range(len(self.sites))
        for wire in wires:
            self.catch_up(wire)
            self.done[wire] += 1
        sites = [self.sites[wire] for wire in wires]
        if piece.weyl is None:
            self._add("barrier", *sites)
        elif move.kind == "bridge":
            self._bridge(piece.weyl, sites[0], move.wires[0], sites[1])
        else:
            self._block(piece.weyl, *sites, swapped=move.kind == "block and swap")
            if move.kind == "block and swap":
                self.sites[wires[0]], self.sites[wires[1]] = sites[::-1]

    def catch_up(self, wire: int) -> None:
        self._write_singles(wire, len(self.singles[wire, self.done[wire]]))

    def _brought_to_zero(self, wire: int) -> bool:
        """Whether the wire is now in |0⟩, after any of its own gates that lead there."""
        marks = [piece.matrix is None for piece in self.singles[wire, self.done[wire]]]
        if any(marks):
            self._write_singles(wire, marks.index(True))
        return any(marks)

    def _write_singles(self, wire: int, count: int) -> None:
        waiting = self.singles[wire, self.done[wire]]
        for piece in waiting[:count]:
            if piece.matrix is not None:
                self._add("u", self.sites[wire], angles=_EULER.angles(piece.matrix))
        del waiting[:count]

    def _exchange(self, first: int, second: int, *, renamed: bool) -> None:
        zeros = [self._brought_to_zero(wire) for wire in (first, second)]
        here, there = self.sites[first], self.sites[second]
        self.sites[first], self.sites[second] = there, here
        assert all(zeros) or not renamed, "only wires at 0 can change names"
        if not all(zeros):
            # The first of a swap's three CNOTs does nothing if its control is at 0.
            empty, full = (here, there) if zeros[0] else (there, here)
            for pair in [(empty, full), (full, empty), (empty, full)][any(zeros) :]:
                self._add("cx", *pair)

    def _bridge(self, weyl: Weyl, first: int, wire: int, second: int) -> None:
        """A diagonal block between two sites, across the site of a wire."""
        middle, at_zero = self.sites[wire], self._brought_to_zero(wire)
        self._add("cx", first, middle)
        if at_zero:
            self._block(weyl, middle, second)
            self._add("cx", first, middle)
            return
        assert weyl.is_cz, "only a CZ can bridge a wire that is not at 0"
        self._add("cz", middle, second)
        self._add("cx", first, middle)
        self._add("cz", middle, second)
        self._phases_of_cz(weyl, first, second)

    def _block(self, weyl: Weyl, first: int, second: int, *, swapped: bool = False) -> None:
        if not weyl.is_cz:
            for name, angle in zip(("rzz", "ryy", "rxx"), weyl, strict=True):
                if name == "rzz" or not weyl.is_diagonal:
                    self._add(name, first, second, angles=(-2 * angle,))
            for pair in [(first, second), (second, first), (first, second)] if swapped else ():
                self._add("cx", *pair)
            return
        self._phases_of_cz(weyl, first, second)
        if swapped:
            self._add("h", second)
            self._add("cx", second, first)
            self._add("cx", first, second)
            self._add("h", first)
        else:
            self._add("cz", first, second)

    def _phases_of_cz(self, weyl: Weyl, *sites: int) -> None:
        """What makes exp(±iπ/4·ZZ) of a CZ."""
        for site in sites:
            self._add("rz", site, angles=(-math.copysign(math.pi / 2, weyl.a),))

    def _add(self, name: str, *sites: int, angles: Sequence[float] = ()) -> None:
        self.steps.append(Operation(name, sites, tuple(angles)))
