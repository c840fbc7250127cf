"""β as the component register shows it."""

import math
from collections.abc import Mapping

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.recurrence import objective_of
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.interval import Interval, proportion, resampled
from qaop_qasm._run.data.tally import MIN_ACCEPTED, tally
from qaop_qasm._run.design.reference import iteration_rule

_REPEATS = 2000


def component_counts(counts: Mapping[str, int], bits: Roles, k: int) -> Floats:
    """The accepted shots in each of the k components. Those that read padding are left out."""
    if not counts:
        return np.zeros(k)
    by_component = tally(counts, iteration_rule(bits)).accepted.reshape(
        -1, 2 ** len(bits["feature"])
    )
    return np.asarray(by_component.sum(axis=1)[:k])


def measured_beta(counts: Mapping[str, int], bits: Roles, k: int) -> Floats:
    """β from computational-basis counts, normalised and fit to start another iteration.

    Each component gets half a shot more than it had, because the iteration divides by β².
    """
    shots = component_counts(counts, bits, k)
    if shots.sum() < MIN_ACCEPTED:
        raise QaopError(
            f"Only {shots.sum():,.0f} of {sum(counts.values()):,} shots were accepted, and "
            f"measuring β takes at least {MIN_ACCEPTED}. Run again with more --shots."
        )
    return _never_zero(shots)


def estimate_beta(shots: Floats) -> tuple[Interval, ...]:
    """Each β_j, from ``component_counts``."""
    return tuple(proportion(count, shots.sum()).mapped(math.sqrt) for count in shots)


def estimate_objective(problem: Problem, shots: Floats) -> Interval:
    """The objective of the classical eigenvectors under the measured β."""
    squares = np.random.default_rng(0).dirichlet(shots + 0.5, _REPEATS)
    betas = np.vstack([_never_zero(shots), np.sqrt(squares)])
    objectives = objective_of(problem.sigma_squared, betas, problem.options.lambda2)
    return resampled(objectives[0], objectives[1:])


def _never_zero(shots: Floats) -> Floats:
    return np.asarray(np.sqrt((shots + 0.5) / (shots + 0.5).sum()))
