"""A circuit as two-qubit blocks in canonical form, which shows what commutes and what each costs.

Up to one-qubit gates, any two-qubit gate is exp(i(a·ZZ + b·YY + c·XX)) with π/4 ≥ a ≥ b ≥ |c|:
its Weyl coordinates. They give the fewest CZ gates that make it (Vatan and Williams, arXiv
quant-ph/0308006). Blocks with b = 0 are diagonal, and commute until another gate parts them.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from qiskit.synthesis import TwoQubitWeylDecomposition

from qaop_qasm._base.arrays import Complexes
from qaop_qasm._qasm.circuits import standard_gate
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.compilation.toffolis.relative_phases import AT_ZERO

_ROUNDING = 1e-11
_MOST_PASSES = 6
_I: Complexes = np.eye(2, dtype=complex)
_H: Complexes = np.array([[1, 1], [1, -1]], dtype=complex) / math.sqrt(2)
_EXCHANGED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


class Weyl(NamedTuple):
    """A block's coordinates. A diagonal block's ``a`` may have either sign."""

    a: float
    b: float = 0.0
    c: float = 0.0

    @property
    def is_diagonal(self) -> bool:
        return self.b < _ROUNDING

    @property
    def is_cz(self) -> bool:
        return self.is_diagonal and abs(abs(self.a) - math.pi / 4) < _ROUNDING

    def with_swap(self) -> "Weyl":
        """The coordinates of the block and a swap together, but for the sign of c."""
        return Weyl(*(math.pi / 4 - abs(angle) for angle in reversed(self)))

    def cost(self, any_angle: bool) -> int:
        """In CZ gates, or in ZZ rotations if the device has them at any angle."""
        terms = sum(abs(angle) > _ROUNDING for angle in self)
        return terms if any_angle or terms != 1 or self.is_cz else 2

    def matrix(self) -> Complexes:
        a, b, c = self
        even, odd = np.exp(1j * a), np.exp(-1j * a)
        matrix = np.zeros((4, 4), dtype=complex)
        matrix[0, 0] = matrix[3, 3] = even * math.cos(c - b)
        matrix[0, 3] = matrix[3, 0] = even * 1j * math.sin(c - b)
        matrix[1, 1] = matrix[2, 2] = odd * math.cos(c + b)
        matrix[1, 2] = matrix[2, 1] = odd * 1j * math.sin(c + b)
        return matrix


class Piece(NamedTuple):
    """A gate on one or two wires, which has a matrix or coordinates.

    With neither, it states that its one wire is in |0⟩, or if it has no wire it is a barrier.
    """

    wires: tuple[int, ...]
    matrix: Complexes | None = None
    weyl: Weyl | None = None


class Blocks(NamedTuple):
    """Pieces in which two blocks on a wire commute unless a one-wire piece lies between them.

    Attributes:
        ends: The wire on which each qubit ends.
    """

    pieces: list[Piece]
    ends: list[int]
    any_angle: bool

    @property
    def cost(self) -> int:
        return sum(piece.weyl.cost(self.any_angle) for piece in self.pieces if piece.weyl)


def blocks_of(steps: Sequence[Operation], ends: Sequence[int], *, any_angle: bool) -> Blocks:
    """From barriers, and gates on one or two wires that leave each qubit on the given wire."""
    pieces: list[Piece] = []
    entangled = False
    for step in steps:
        if step.name == AT_ZERO:
            pieces.append(Piece(step.qubits))
        elif step.name != "barrier":
            entangled |= len(step.qubits) > 1
            matrix = _matrix(step.name, len(step.qubits), step.angles, step.inverse)
            pieces.append(Piece(step.qubits, matrix))
        elif entangled:
            pieces.append(Piece(()))
        else:
            # Nothing could cancel across this barrier, so it only ends what is known of its wires.
            pieces = [p for p in pieces if p.matrix is not None or p.wires[0] not in step.qubits]
    for _ in range(_MOST_PASSES):
        canonical = _Canonical(len(ends), any_angle)
        for piece in _consolidated(pieces, len(ends)):
            canonical.add(piece)
        pieces, ends = canonical.finished(), [canonical.wire_of[wire] for wire in ends]
        if not canonical.changed:
            break
    return Blocks(pieces, list(ends), any_angle)


@lru_cache(maxsize=4096)
def _matrix(name: str, width: int, angles: tuple[float, ...], inverse: bool) -> Complexes:
    return np.array(standard_gate(name, width, angles, inverse).to_matrix(), dtype=complex)


def _consolidated(pieces: Sequence[Piece], width: int) -> list[Piece]:
    """With each run of gates on one pair of wires multiplied into one matrix."""
    result: list[Piece] = []
    latest: list[int | None] = [None] * width
    waiting: list[list[Piece]] = [[] for _ in range(width)]
    for piece in [*pieces, Piece(())]:
        if len(piece.wires) == 1:
            waiting[piece.wires[0]].append(piece)
            continue
        matrix = piece.weyl.matrix() if piece.weyl else piece.matrix
        wires = piece.wires or range(width)
        position = latest[wires[0]]
        if matrix is not None and position is not None and position == latest[wires[1]]:
            block = result[position]
            low, high = (_product(waiting[wire]) for wire in block.wires)
            between = (high[:, None, :, None] * low[None, :, None, :]).reshape(4, 4)
            matrix = matrix if wires == block.wires else matrix[_EXCHANGED]
            result[position] = Piece(block.wires, matrix @ between @ _product([block]))
        else:
            result += [single for wire in wires for single in waiting[wire]]
            position = None if matrix is None else len(result)
            result.append(Piece(piece.wires, matrix))
        for wire in wires:
            latest[wire], waiting[wire] = position, []
    return result[:-1]


def _product(pieces: Sequence[Piece]) -> Complexes:
    matrices = [piece.matrix for piece in reversed(pieces) if piece.matrix is not None]
    return reduce(np.matmul, matrices) if matrices else _I


@lru_cache(maxsize=4096)
def _decomposed(entries: bytes) -> tuple[tuple[Complexes, ...], Weyl, tuple[Complexes, ...]]:
    """Each wire's gate before the canonical block, its coordinates, and each wire's gate after."""
    matrix = np.frombuffer(entries, dtype=complex).reshape(4, 4)
    parts = TwoQubitWeylDecomposition(matrix, fidelity=None)
    # Qiskit's largest coordinate is that of XX.
    before, after = (_H @ parts.K2r, _H @ parts.K2l), (parts.K1r @ _H, parts.K1l @ _H)
    return before, Weyl(parts.a, parts.b, parts.c), after


class _Canonical:
    """Builds canonical pieces, and holds one-qubit gates back while they commute with the blocks.

    Attributes:
        changed: Whether blocks vanished or merged, so that another pass may find more.
    """

    def __init__(self, width: int, any_angle: bool) -> None:
        self.any_angle, self.changed = any_angle, False
        self.pieces: list[Piece] = []
        self.wire_of = list(range(width))
        self.held_back = [_I] * width
        # Where each wire's present run of diagonal blocks began, and the block for two such runs.
        self.run_of: list[int | None] = [None] * width
        self.shared: dict[frozenset[int | None], int] = {}

    def add(self, piece: Piece) -> None:
        wires = tuple(self.wire_of[wire] for wire in piece.wires)
        if piece.matrix is None:
            for wire in wires or range(len(self.wire_of)):
                self._release(wire)
            self.pieces.append(Piece(wires))
        elif len(wires) == 1:
            self.held_back[wires[0]] = piece.matrix @ self.held_back[wires[0]]
        else:
            before, weyl, after = _decomposed(piece.matrix.tobytes())
            if weyl.with_swap().cost(self.any_angle) < weyl.cost(self.any_angle):
                before, weyl, after = _decomposed(piece.matrix[[0, 2, 1, 3]].tobytes())
                self.wire_of[piece.wires[0]], self.wire_of[piece.wires[1]] = wires[::-1]
            for wire, gate in zip(wires, before, strict=True):
                self.held_back[wire] = gate @ self.held_back[wire]
            self._add_block(wires, weyl)
            for wire, gate in zip(wires, after, strict=True):
                self.held_back[wire] = gate @ self.held_back[wire]

    def finished(self) -> list[Piece]:
        for wire in range(len(self.wire_of)):
            self._release(wire)
        return self.pieces

    def _add_block(self, wires: tuple[int, ...], weyl: Weyl) -> None:
        if weyl.a < _ROUNDING:
            self.changed = True
        elif not weyl.is_diagonal:
            for wire in wires:
                self._release(wire)
            self.pieces.append(Piece(wires, weyl=weyl))
        else:
            angle = weyl.a * math.prod(map(self._join_run, wires))
            runs = frozenset(self.run_of[wire] for wire in wires)
            position = self.shared.setdefault(runs, len(self.pieces))
            if position == len(self.pieces):
                self.pieces.append(Piece(wires, weyl=Weyl(angle)))
            elif earlier := self.pieces[position].weyl:
                self.pieces[position] = Piece(wires, weyl=Weyl(earlier.a + angle))
                self.changed = True

    def _join_run(self, wire: int) -> int:
        """The sign that a diagonal block's angle takes in passing the gate that is held back."""
        if self.run_of[wire] is not None:
            if abs(self.held_back[wire][0, 1]) < _ROUNDING:
                return 1
            if abs(self.held_back[wire][0, 0]) < _ROUNDING:
                return -1
        self._release(wire)
        self.run_of[wire] = len(self.pieces)
        return 1

    def _release(self, wire: int) -> None:
        self.pieces.append(Piece((wire,), self.held_back[wire]))
        self.held_back[wire], self.run_of[wire] = _I, None
