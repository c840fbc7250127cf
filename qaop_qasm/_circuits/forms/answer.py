"""The state that a form should make, and its baseline."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.noiseless import NO_STEP
from qaop_qasm._problem.problem import Problem, encoded_state


@dataclass(frozen=True, eq=False)
class Answer:
    """Σ A[f,j] |f⟩|j⟩ for the problem's A. A form that makes another state subclasses this.

    Attributes:
        shows_beta: Whether the component register holds j, so that its counts give β.
    """

    problem: Problem
    shows_beta: ClassVar[bool] = True

    @property
    def matrix(self) -> Floats:
        """The amplitudes, with a row for each feature and a column for each component."""
        return self.problem.projection

    @property
    def start(self) -> Floats:
        """The same before the circuit acts."""
        return np.asarray(self.problem.basis * self.problem.betas[0])

    @property
    def ideal_move(self) -> Floats | None:
        """d = β⁽ˢ⁾² - β⁽⁰⁾²; None if the iteration makes no step."""
        before, after = self.problem.betas[[0, -1]] ** 2
        return np.asarray(after - before) if np.linalg.norm(after - before) > NO_STEP else None

    @cached_property
    def component_states(self) -> Floats:
        """A row for each j: the unit vector that β_j multiplies in ``state``."""
        parts = (np.outer(u, u @ self.matrix) for u in self.problem.basis.T)
        return np.array([encoded_state(part / np.linalg.norm(part)) for part in parts])

    def projections(self, measured: Floats) -> Floats:
        """The n×k matrix A, at any scale, that each of a stack of measured ``matrix`` implies."""
        return measured

    @cached_property
    def state(self) -> Floats:
        return encoded_state(self.matrix)

    @property
    def do_nothing_fidelity(self) -> float:
        """The baseline: the fidelity of the unchanged start."""
        if self.shows_beta:
            return self.problem.do_nothing_fidelity
        return min(1.0, float((self.start * self.matrix).sum()) ** 2)
