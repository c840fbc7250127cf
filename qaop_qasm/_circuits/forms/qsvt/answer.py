"""The qsvt form's state U diag(β) Uᵀ, and the way back from it to A."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.answer import Answer


class SymmetricAnswer(Answer):
    """Σ β_j |u_j⟩|u_j⟩, which is A up to a rotation of the reduced space."""

    shows_beta = False

    @property
    def matrix(self) -> Floats:
        return self.problem.projection @ self.problem.basis.T

    @property
    def start(self) -> Floats:
        return np.asarray(np.eye(self.problem.n) / np.sqrt(self.problem.n))

    def projections(self, measured: Floats) -> Floats:
        """The top k eigenpairs of each measured matrix, which are the u_j and β_j.

        The state holds neither the columns' order nor their signs. Those labels alone follow the
        classical eigenvectors, so that the two can be set side by side. Sorting by β instead
        would hide an exchange of two weights.
        """
        first, *repeats = (_top_eigenpairs(matrix, self.problem.k) for matrix in measured)
        best = _labelled_like(self.problem.basis, *first)
        return np.array([best, *(_labelled_like(best, *pairs) for pairs in repeats)])


def _top_eigenpairs(matrix: Floats, k: int) -> tuple[Floats, Floats]:
    """No measurement sees the matrix's sign, so it gets the one that puts more weight in them.

    The trace cannot tell: n - k small leaks may add up to more than the k weights.
    """
    values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
    if np.linalg.norm(values[:k].clip(max=0)) > np.linalg.norm(values[-k:].clip(min=0)):
        return vectors[:, :k], -values[:k]
    return vectors[:, -k:], values[-k:]


def _labelled_like(reference: Floats, vectors: Floats, beta: Floats) -> Floats:
    """The columns β_j u_j, in the order and with the signs that best match the reference."""
    _, order = linear_sum_assignment(np.abs(reference.T @ vectors), maximize=True)
    columns = (vectors * beta)[:, order]
    return np.asarray(columns * np.copysign(1, (columns * reference).sum(axis=0)))
