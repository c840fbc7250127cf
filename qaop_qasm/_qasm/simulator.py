"""A sparse state simulator that moves every basis state through a reversible gate at once."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Complexes, Integers
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_SPARSE_AMPLITUDES, MAX_SPARSE_WORK
from qaop_qasm._qasm.circuits import standard_gate
from qaop_qasm._qasm.operation import Operation

_NEGLIGIBLE = 1e-11
_BLOCK_QUBITS = 5
_MOST_PLANE_BYTES = 2**29
_FLIP_WIDTHS = {"x": 1, "cx": 2, "ccx": 3}


class TooLargeError(QaopError):
    """The state has outgrown the simulator."""

    def __init__(self) -> None:
        super().__init__(
            "The state has too many amplitudes for a sparse simulation. Use narrower registers, "
            "or --target aer if the program fits it."
        )


class SparseState:
    """Basis states with their amplitudes: ``planes[q, i]`` is qubit q in the i-th of them."""

    def __init__(self, width: int, amplitudes: Mapping[int, complex] | None = None) -> None:
        amplitudes = {0: 1} if amplitudes is None else amplitudes
        size = width // 8 + 1
        packed = np.frombuffer(b"".join(i.to_bytes(size, "little") for i in amplitudes), np.uint8)
        bits = np.unpackbits(packed.reshape(-1, size), axis=1, bitorder="little")[:, :width]
        self.planes: NDArray[np.bool_] = np.ascontiguousarray(bits.T, dtype=bool)
        self.amplitudes: Complexes = np.array(list(amplitudes.values()), dtype=complex)
        self._work = 0

    def values(self, qubits: Sequence[int]) -> list[int]:
        """The integer that the qubits, least significant first, hold in each basis state."""
        packed = np.packbits(self.planes[list(qubits)], axis=0, bitorder="little").T
        return [int.from_bytes(row.tobytes(), "little") for row in packed]

    def part(self, members: Sequence[int]) -> "SparseState":
        """A new state of only the basis states at those positions, not renormalised."""
        part = copy(self)
        part.planes, part.amplitudes = (
            self.planes.take(members, axis=1),
            self.amplitudes.take(members),
        )
        return part

    def widen(self, count: int) -> range:
        """Add qubits at 0, and return them."""
        self.planes = np.pad(self.planes, [(0, count), (0, 0)])
        return range(len(self.planes) - count, len(self.planes))

    def keep(self, qubit: int, value: int) -> None:
        """Project one qubit onto a value, without renormalising."""
        kept = self.planes[qubit] == bool(value)
        self.planes, self.amplitudes = self.planes.compress(kept, axis=1), self.amplitudes[kept]

    def trace_out(self, qubits: Sequence[int]) -> None:
        """Leave the other qubits' mixed state as it is, with these holding the fewest values."""
        first, rows = self._groups(self._others(qubits))
        distinct, columns = self._groups(qubits)
        if len(first) * len(distinct) > MAX_SPARSE_AMPLITUDES:
            raise TooLargeError
        matrix = np.zeros((len(first), len(distinct)), dtype=complex)
        matrix[rows, columns] = self.amplitudes
        self._rebuild(first, fewest_branches(matrix), qubits)

    def run(self, operations: Iterable[Operation]) -> None:
        """Apply flat unitary operations. Reversible ones keep the order of the basis states."""
        # Sorting the basis states is the slow part, so neighbouring gates share one sort.
        block: list[Operation] = []
        in_block: set[int] = set()
        for step in operations:
            qubits = step.qubits
            if step.name == "barrier":
                continue
            if block and len(in_block.union(qubits)) > _BLOCK_QUBITS:
                self._apply(block)
                block, in_block = [], set()
            if block or _FLIP_WIDTHS.get(step.name) != len(qubits) or step.angles:
                block.append(step)
                in_block.update(qubits)
            elif len(qubits) == 2:
                self.planes[qubits[1]] ^= self.planes[qubits[0]]
            elif len(qubits) == 3:
                self.planes[qubits[2]] ^= self.planes[qubits[0]] & self.planes[qubits[1]]
            else:
                self.planes[qubits[0]] ^= True
        if block:
            self._apply(block)

    def _apply(self, block: Sequence[Operation]) -> None:
        self._work += len(self.amplitudes)
        if self._work > MAX_SPARSE_WORK:
            raise TooLargeError
        qubits = list(dict.fromkeys(qubit for step in block for qubit in step.qubits))
        matrix = _product(block, qubits)
        local = self._numbers(qubits)
        if np.count_nonzero(np.abs(matrix) > _NEGLIGIBLE) == len(matrix):
            moved = np.abs(matrix).argmax(axis=0)[local]
            self.amplitudes = self.amplitudes * matrix[moved, local]
            self._write(qubits, moved)
            return
        first, group = self._groups(self._others(qubits))
        if len(first) * len(matrix) <= 2 * MAX_SPARSE_AMPLITUDES:
            grouped = np.zeros((len(first), len(matrix)), dtype=complex)
            grouped[group, local] = self.amplitudes
            self._rebuild(first, grouped @ matrix.T, qubits)
        elif len(block) > 1:
            self._apply(block[: len(block) // 2])
            self._apply(block[len(block) // 2 :])
        else:
            raise TooLargeError

    def _rebuild(self, first: Integers, amplitudes: Complexes, qubits: Sequence[int]) -> None:
        """Give ``amplitudes[g, v]`` to basis state ``first[g]`` with v written on the qubits."""
        groups, values = np.nonzero(np.abs(amplitudes) > _NEGLIGIBLE)
        if len(groups) > min(MAX_SPARSE_AMPLITUDES, _MOST_PLANE_BYTES // len(self.planes)):
            raise TooLargeError
        self.planes = self.planes.take(first[groups], axis=1)
        self.amplitudes = amplitudes[groups, values]
        self._write(qubits, values)

    def _groups(self, qubits: Sequence[int]) -> tuple[Integers, Integers]:
        """One basis state for each value of the qubits, and the group of every basis state."""
        group = np.zeros(len(self.amplitudes), dtype=np.int64)
        # A group's number and 32 more qubits always fit in one integer.
        for start in range(0, len(qubits) or 1, 32):
            keys = group << 32 | self._numbers(qubits[start : start + 32])
            _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        return first, group

    def _others(self, qubits: Sequence[int]) -> list[int]:
        """The other qubits, without those that are the same in every basis state."""
        varies = np.asarray(self.planes.any(axis=1) & ~self.planes.all(axis=1))
        varies[list(qubits)] = False
        return list(np.flatnonzero(varies))

    def _numbers(self, qubits: Sequence[int]) -> Integers:
        numbers = np.zeros(len(self.amplitudes), dtype=np.uint32)
        for qubit in reversed(qubits):
            numbers += numbers
            numbers += self.planes[qubit]
        return numbers.astype(np.int64)

    def _write(self, qubits: Sequence[int], values: Integers) -> None:
        for qubit in qubits:
            self.planes[qubit] = values & 1
            values = values >> 1


def fewest_branches(branches: Complexes) -> Complexes:
    """The fewest columns B with the same mixed state BB† as the given ones."""
    vectors, weights, _ = np.linalg.svd(branches, full_matrices=False)
    return np.asarray((vectors * weights)[:, weights > _NEGLIGIBLE], dtype=complex)


def _product(block: Sequence[Operation], qubits: Sequence[int]) -> Complexes:
    product = np.eye(2 ** len(qubits), dtype=complex)
    for step in block:
        places = tuple(map(qubits.index, step.qubits))
        order, back = _index_permutation(places, len(qubits))
        matrix = gate_matrix(step.name, len(places), step.angles, step.inverse)
        product = (matrix @ product[order].reshape(len(matrix), -1)).reshape(product.shape)[back]
    return product


@cache
def _index_permutation(places: tuple[int, ...], width: int) -> tuple[Integers, Integers]:
    """The order that sorts a block's basis states by their value on the places, and its inverse."""
    values = sum((np.arange(2**width) >> place & 1) << i for i, place in enumerate(places))
    order = np.argsort(values, kind="stable")
    return order, np.argsort(order)


@lru_cache(maxsize=4096)
def gate_matrix(name: str, width: int, angles: tuple[float, ...], inverse: bool) -> Complexes:
    return np.array(standard_gate(name, width, angles, inverse).to_matrix(), dtype=complex)
