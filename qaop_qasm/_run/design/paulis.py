"""Product bases, and the Pauli operators that each one measures.

A basis measures one operator for each subset of the qubits: its own letters on the subset, and the
identity elsewhere. Arrays over those operators are indexed by the subset as a bit mask.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Floats, Integers, qubits_for
from qaop_qasm._run.design.setting import StateSetting

_SUM_AND_DIFFERENCE = np.array([[1.0, 1.0], [1.0, -1.0]])
_FROM_X = _SUM_AND_DIFFERENCE / np.sqrt(2)
_FROM_Y = _FROM_X @ np.diag([1, -1j])


class Basis(NamedTuple):
    """Masks of the qubits that are measured in X or Y, and of those among them measured in Y."""

    turned: int = 0
    in_y: int = 0

    def letter(self, qubit: int) -> str:
        return "ZXY"[(self.turned >> qubit & 1) + (self.in_y >> qubit & 1)]


def basis_of(setting: StateSetting, state_bits: Sequence[int]) -> Basis:
    """The setting's basis on the qubits that are measured into ``state_bits``."""
    letters = [setting.bases.get(bit, "Z") for bit in state_bits]
    return Basis(
        sum(1 << qubit for qubit, letter in enumerate(letters) if letter != "Z"),
        sum(1 << qubit for qubit, letter in enumerate(letters) if letter == "Y"),
    )


def on_qubit(matrix: NDArray[Any], qubit: int, vectors: NDArray[Any]) -> NDArray[Any]:
    """A 2×2 matrix applied to one qubit of the last axis."""
    pairs = vectors.reshape(-1, 2, 1 << qubit)
    result = np.empty(pairs.shape, np.result_type(matrix, vectors))
    for row in (0, 1):
        result[:, row] = matrix[row, 0] * pairs[:, 0] + matrix[row, 1] * pairs[:, 1]
    return result.reshape(vectors.shape)


def walsh(vectors: Floats) -> Floats:
    """The unnormalised Walsh-Hadamard transform, which takes probabilities to expectations."""
    for qubit in range(qubits_for(vectors.shape[-1])):
        vectors = on_qubit(_SUM_AND_DIFFERENCE, qubit, vectors)
    return vectors


def rotated(states: NDArray[Any], basis: Basis, *, back: bool = False) -> NDArray[Any]:
    """Amplitudes in the basis, or from the basis ``back`` to the computational one."""
    for qubit in range(basis.turned.bit_length()):
        if basis.turned >> qubit & 1:
            matrix = _FROM_Y if basis.in_y >> qubit & 1 else _FROM_X
            states = on_qubit(matrix.conj().T if back else matrix, qubit, states)
    return states


def distribution(state: Floats, basis: Basis) -> Floats:
    """The probability of each outcome when the state is measured in the basis."""
    return np.asarray(np.abs(rotated(state, basis)) ** 2)


def operator_names(basis: Basis, size: int) -> Integers:
    """A number for each operator that the basis measures, the same in every basis."""
    subsets = np.arange(size)
    flips, phases = subsets & basis.turned, subsets & (~basis.turned | basis.in_y)
    return np.asarray(flips * size + phases)


def coverage(basis: Basis, others: Iterable[Basis], size: int) -> Integers:
    """For each operator that the basis measures, how many of the others measure it too."""
    subsets, total = np.arange(size), np.zeros(size, dtype=np.int64)
    for other in others:
        total += subsets & (basis.turned ^ other.turned | basis.in_y ^ other.in_y) == 0
    return total


def shares_left(basis: Basis, fixed: Iterable[Basis], size: int) -> Floats:
    """The basis's share of each of its operators that no fixed basis measures.

    An operator with the identity on i qubits is split evenly among the 3^i bases that measure it.
    """
    identities = qubits_for(size) - np.bitwise_count(np.arange(size)).astype(float)
    return np.where(coverage(basis, fixed, size) == 0, 3.0**-identities, 0.0)
