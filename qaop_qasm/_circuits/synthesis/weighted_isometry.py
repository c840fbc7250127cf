"""What a circuit is fitted to: how far it is from that, and how its angles move it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._circuits.synthesis.ansatz import Ansatz

Line = tuple[int, ...]

# Single precision in the derivatives only slows the last steps: the residual stays in double.
_SINGLE_PRECISION_FROM = 200


@dataclass(frozen=True)
class WeightedIsometry:
    """Orthonormal columns of 2^width rows, which the circuit's inverse should simplify.

    Attributes:
        weights: How much each column counts, with a mean square of 1.
        kept: If 0, column j must come back to |j⟩. Otherwise it is enough that every column
            comes back to within the first ``kept`` rows.
        input_place: The place on which the lowest bit of that j stands.
    """

    columns: Floats
    weights: Floats
    kept: int = 0
    input_place: int = 0

    @property
    def width(self) -> int:
        return qubits_for(len(self.columns))

    @property
    def count(self) -> int:
        return int(self.columns.shape[1])

    @property
    def conditions(self) -> int:
        """The number of angles that a circuit needs to meet any isometry of this shape."""
        size, count = len(self.columns), self.count
        return (size - self.kept) * count - (0 if self.kept else count * (count + 1) // 2)

    @cached_property
    def start(self) -> Floats:
        """The state |j⟩ for each column."""
        return np.eye(len(self.columns), self.count << self.input_place)[:, :: 2**self.input_place]

    def along(self, line: Line) -> "WeightedIsometry":
        """The isometry with qubit ``line[p]`` at place p."""
        return replace(self, columns=reordered(self.columns, line))

    def pulled_back(self, ansatz: Ansatz) -> Floats:
        """The circuit's inverse applied to the weighted columns."""
        columns, count = (self.columns * self.weights).astype(complex), self.count
        for link, inverse in zip(ansatz.links[::-1], ansatz.blocks[::-1].conj().mT, strict=True):
            columns = inverse @ columns.reshape(-1, 4, count << link)
        return np.asarray(columns.reshape(-1, count).real)

    def residual(self, pulled: Floats) -> Floats:
        """What is left to remove."""
        left = pulled[self.kept :] if self.kept else pulled - self.start * self.weights
        return left.T.ravel()

    def tangents(self, ansatz: Ansatz, pulled: Floats) -> Floats:
        """One row for each angle: how fast it lowers each entry of the residual."""
        size, count = pulled.shape
        large = self.conditions >= _SINGLE_PRECISION_FROM
        precision: type[np.complexfloating] = np.complex64 if large else np.complex128
        generators, blocks = ansatz.generators().astype(precision), ansatz.blocks.astype(precision)
        # The columns and the basis of the residual travel through the circuit side by side.
        carried = np.hstack([pulled, np.eye(size)[:, self.kept :]]).astype(precision)
        stride = carried.shape[1]
        rows = np.empty((len(generators), count, stride - count), precision)
        ends, start = np.cumsum(ansatz.free.sum(axis=1)).tolist(), 0
        for link, block, end in zip(ansatz.links, blocks, ends, strict=True):
            if end > start:
                state = carried[:, :count].reshape(-1, 4, count << link)
                moved = (generators[start:end, None] @ state).reshape(-1, size, count)
                np.matmul(moved.conj().mT, carried[:, count:], out=rows[start:end])
            carried = (block @ carried.reshape(-1, 4, stride << link)).reshape(size, stride)
            start = end
        return np.ascontiguousarray(rows.real).reshape(len(rows), -1)


def reordered(columns: Floats, line: Line) -> Floats:
    """The rows renumbered so that bit p of a row's index is the value of qubit ``line[p]``."""
    width = len(line)
    axes = [width - 1 - qubit for qubit in reversed(line)]
    return columns.reshape(*[2] * width, -1).transpose(*axes, width).reshape(columns.shape)
