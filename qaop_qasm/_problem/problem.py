"""The classical problem, from which every later stage starts."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qaop_qasm._base.arrays import Floats, padded, qubits_for
from qaop_qasm._base.options import BEST, ProblemOptions
from qaop_qasm._problem.recurrence import iterate, objective_of
from qaop_qasm._problem.scaling import Scaling
from qaop_qasm._problem.stopping import best_iterations


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A data set, its spectrum, and the projection A = Σ β_j u_j e_jᵀ after S iterations.

    Attributes:
        name: Where the data came from, without any folder.
        features: The name of each of the n features.
        samples: The centred (and perhaps standardised) data, one sample a row.
        spectrum: G's non-zero eigenvalues, descending, divided by the largest.
        eigenvectors: One column for each entry of ``spectrum``.
        start: β⁽⁰⁾ when it is not uniform, as in a round of feedback.
        scaling: What made ``samples`` of the data; None if its folder does not record that.
    """

    name: str
    options: ProblemOptions
    features: tuple[str, ...] = field(repr=False)
    samples: Floats = field(repr=False)
    spectrum: Floats = field(repr=False)
    eigenvectors: Floats = field(repr=False)
    label: str | None = None
    labels: tuple[str, ...] | tuple[float, ...] | None = field(default=None, repr=False)
    start: Floats | None = field(default=None, repr=False)
    scaling: Scaling | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.options.iterations is BEST:
            best = best_iterations(self.sigma_squared, self.options.lambda2)
            object.__setattr__(self, "options", replace(self.options, iterations=best))

    @property
    def n(self) -> int:
        return len(self.features)

    @property
    def k(self) -> int:
        return self.options.k

    @property
    def sigma_squared(self) -> Floats:
        """The top k eigenvalues."""
        return self.spectrum[: self.k]

    @property
    def basis(self) -> Floats:
        """The top k eigenvectors, as columns."""
        return self.eigenvectors[:, : self.k]

    @cached_property
    def betas(self) -> Floats:
        """β⁽⁰⁾ to β⁽ˢ⁾, one row each."""
        start = np.full(self.k, self.k**-0.5) if self.start is None else self.start
        return iterate(self.sigma_squared, start, self.options.lambda2, self.options.iterations)

    @property
    def beta(self) -> Floats:
        """β after the last iteration."""
        return np.array(self.betas[-1])

    @property
    def projection(self) -> Floats:
        """A after the last iteration, n rows of k."""
        return self.basis * self.beta

    @property
    def objective(self) -> Floats:
        """The objective before and after each iteration."""
        return objective_of(self.sigma_squared, self.betas, self.options.lambda2)

    @property
    def do_nothing_fidelity(self) -> float:
        """The fidelity of the unchanged input with the answer."""
        return min(1.0, float(self.betas[0] @ self.beta) ** 2)


def register_widths(problem: Problem) -> tuple[int, int]:
    """The widths of the feature and component registers."""
    return qubits_for(problem.n), qubits_for(problem.k)


def encoded_state(matrix: Floats) -> Floats:
    """Σ A[f,j] |f⟩|j⟩ as a vector whose index has the feature in its low bits."""
    return padded(matrix).T.ravel()


def objective(problem: Problem, matrix: Floats) -> float:
    """Tr (AᵀGA + λ2 I)⁻¹ for the n×k matrix A, with G's largest eigenvalue scaled to 1.

    A is taken as given: scale it to unit Frobenius norm to compare with ``Problem.objective``.
    """
    root = np.sqrt(problem.spectrum)[:, None] * (problem.eigenvectors.T @ matrix)
    singular = np.linalg.svd(root, compute_uv=False)
    squares = np.pad(singular**2, (0, matrix.shape[1] - len(singular))) + problem.options.lambda2
    return float((1 / squares).sum()) if squares.all() else math.inf
