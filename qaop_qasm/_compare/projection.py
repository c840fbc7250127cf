"""The A that was recovered from the measurements, set against the classical A."""

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._compare.comparison import Iterate, Recovery
from qaop_qasm._compare.state import IterationState
from qaop_qasm._problem.problem import Problem, objective
from qaop_qasm._problem.recurrence import objective_of
from qaop_qasm._run.analysis.directions import principal_angles, upper_quantile
from qaop_qasm._run.analysis.interval import Interval, Z, bounded, resampled

_ZERO = 1e-9


def recovered_iterate(state: IterationState, measured: Floats, repeats: Floats) -> Iterate:
    """β as the lengths of the recovered A's columns, for a form whose counts do not show it."""
    problem = state.problem
    betas = np.linalg.norm([measured, *repeats], axis=1).clip(_ZERO)
    margins = Z * np.sqrt(((betas[1:] - betas[0]) ** 2).mean(axis=0))
    objectives = objective_of(problem.sigma_squared, betas, problem.options.lambda2)
    return Iterate(
        iteration=problem.options.iterations,
        beta=tuple(bounded(b, margin, margin) for b, margin in zip(betas[0], margins, strict=True)),
        objective=resampled(objectives[0], objectives[1:]),
        state_fidelity=state.fidelity.estimate,
        do_nothing_fidelity=state.answer.do_nothing_fidelity,
    )


def judge_projection(problem: Problem, measured: Floats, repeats: Floats) -> Recovery:
    """The recovered A's distances from the classical one.

    The intervals of the error and the angles are triangle inequalities: neither can be further off
    than the recovered A is from what unlimited shots would give.
    """
    classical = problem.projection * np.copysign(1, (problem.projection * measured).sum())
    margins = Z * np.sqrt(((repeats - measured) ** 2).mean(axis=0))
    drift = upper_quantile(np.linalg.norm(repeats - measured, axis=(1, 2)))
    tilt = upper_quantile(principal_angles(measured, repeats)[:, 0])
    signed, sure = np.abs(classical) > _ZERO, np.abs(measured) > margins
    return Recovery(
        projection=tuple(
            tuple(Interval(x, x - m, x + m) for x, m in zip(*rows, strict=True))
            for rows in zip(measured.tolist(), margins.tolist(), strict=True)
        ),
        error=bounded(float(np.linalg.norm(measured - classical)), drift, drift, most=2**0.5),
        principal_angles=tuple(
            bounded(angle, tilt, tilt, most=90.0) for angle in principal_angles(classical, measured)
        ),
        objective=_objective(problem, measured, repeats),
        right_signs=int((signed & sure & (measured * classical > 0)).sum()),
        wrong_signs=int((signed & sure & (measured * classical < 0)).sum()),
        unsure_signs=int((signed & ~sure).sum()),
    )


def _objective(problem: Problem, measured: Floats, repeats: Floats) -> Interval | None:
    """None where λ2 = 0 and a column has vanished, which makes the objective infinite."""
    values = np.array([objective(problem, matrix) for matrix in (measured, *repeats)])
    if not np.isfinite(values).all():
        return None
    margin = Z * float(np.sqrt(((values[1:] - values[0]) ** 2).mean()))
    return bounded(values[0], margin, margin, most=np.inf)
