"""The classical answer as ``qaop fit`` reports it."""

from dataclasses import asdict, dataclass

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import FORMAT
from qaop_qasm._base.options import BEST, ProblemOptions
from qaop_qasm._base.text import csv_text
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.recurrence import iterate, objective_of
from qaop_qasm._problem.stopping import least_at

_LARGEST_BETA = 1e150


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """The course of the iteration on a problem.

    Attributes:
        normalized: Whether Σβ² = 1 throughout, as in a quantum state.
        betas: β before and after each iteration, one row each.
        objective: The objective at each row of ``betas``.
    """

    problem: Problem
    normalized: bool
    betas: Floats
    objective: Floats

    @property
    def projection(self) -> Floats:
        """A after the last iteration, n rows of k."""
        return np.asarray(self.problem.basis * self.betas[-1])

    @property
    def projected(self) -> Floats:
        """Aᵀx for each preprocessed sample x, one a row."""
        return self.problem.samples @ self.projection

    @property
    def best_iteration(self) -> int:
        return least_at(self.objective)

    def summary(self) -> dict[str, object]:
        """Everything but the samples, as plain values for JSON.

        ``beta`` and ``projection`` are β and A after the last iteration. ``betas`` and
        ``objective`` have one entry for the start and one for each iteration, and
        ``best_iteration`` is the index of the least objective. ``samples`` is their number, and
        ``rank`` is that of G.
        """
        problem = self.problem
        return {
            "format": FORMAT,
            "data": problem.name,
            "samples": len(problem.samples),
            "features": list(problem.features),
            "label": problem.label,
            "options": asdict(problem.options),
            "normalized": self.normalized,
            "rank": len(problem.spectrum),
            "sigma_squared": problem.sigma_squared.tolist(),
            "beta": self.betas[-1].tolist(),
            "betas": self.betas.tolist(),
            "projection": self.projection.tolist(),
            "objective": self.objective.tolist(),
            "best_iteration": self.best_iteration,
            "do_nothing_fidelity": self.do_nothing_fidelity,
        }

    @property
    def do_nothing_fidelity(self) -> float:
        """The fidelity of the start with the answer, each taken as a state."""
        start, end = (beta / np.linalg.norm(beta) for beta in self.betas[[0, -1]])
        return min(1.0, float(start @ end) ** 2)

    def projected_csv(self) -> str:
        """The projected samples in the order they were read, then the label if there is one."""
        header = [f"component_{j + 1}" for j in range(self.problem.k)]
        rows = self.projected.tolist()
        if self.problem.labels is not None:
            header.append(self.problem.label or "label")
            for row, label in zip(rows, self.problem.labels, strict=True):
                row.append(int(label) if isinstance(label, float) and label.is_integer() else label)
        return csv_text(header, rows)


def fit_dataset(dataset: Dataset, options: ProblemOptions, *, normalize: bool) -> Fit:
    if options.iterations is BEST and not normalize:
        raise QaopError(
            "With --no-normalize the objective falls at every iteration, so no number of "
            "--iterations is best. Give a number."
        )
    return fit_problem(build_problem(dataset, options), normalize=normalize)


def fit_problem(problem: Problem, *, normalize: bool = True) -> Fit:
    """Iterate; without ``normalize``, by Theorem 1 to the letter, from β = 1."""
    if normalize:
        return Fit(
            problem=problem, normalized=True, betas=problem.betas, objective=problem.objective
        )
    sigma_squared, lambda2 = problem.sigma_squared, problem.options.lambda2
    if lambda2 > _LARGEST_BETA * sigma_squared[-1]:
        raise QaopError("β would overflow. Lower --lambda2, or leave out --no-normalize.")
    start = np.ones(problem.k)
    betas = iterate(sigma_squared, start, lambda2, problem.options.iterations, normalize=False)
    objective = objective_of(sigma_squared, betas, lambda2)
    return Fit(problem=problem, normalized=False, betas=betas, objective=objective)
