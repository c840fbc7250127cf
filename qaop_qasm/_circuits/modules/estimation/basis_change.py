"""The change of basis U: |j⟩ → |u_j⟩ on the feature register."""

from dataclasses import dataclass

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.synthesis.isometry import Synthesis, synthesize_isometry
from qaop_qasm._qasm.gate import Gate, define_gate


@dataclass(frozen=True)
class BasisChange:
    """The gate, and the feature qubit that holds each bit of j before it.

    Every j past the last column goes to a vector that is orthogonal to all the columns.
    """

    gate: Gate
    index: tuple[int, ...]

    def spectrum(self, eigenvalues: Floats) -> Floats:
        """The eigenvalue for every j, of the matrix that has these on the columns and 0 beyond."""
        return np.pad(eigenvalues, (0, 2 ** len(self.index) - len(eigenvalues)))


def eigenbasis(name: str, vectors: Floats, *, any_angle: bool = False) -> BasisChange:
    """A change of basis that is only used around diagonal gates, so that signs are free."""
    return basis_change(name, synthesize_isometry(with_free_signs(vectors), any_angle=any_angle))


def with_free_signs(vectors: Floats) -> Floats:
    """The columns, with the last one negated if that saves a reflection."""
    if vectors.shape[0] == vectors.shape[1] and np.linalg.det(vectors) < 0:
        return np.column_stack([vectors[:, :-1], -vectors[:, -1]])
    return vectors


def basis_change(name: str, synthesis: Synthesis) -> BasisChange:
    others = [qubit for qubit in synthesis.line if qubit not in synthesis.inputs]
    gate = define_gate(
        name, "basis_change_gate", {"feature": len(synthesis.line)}, synthesis=synthesis
    )
    return BasisChange(gate, (*synthesis.inputs, *others))
