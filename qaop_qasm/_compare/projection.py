"""A recovered from the measurements, and then set against the classical A."""

import numpy as np

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._compare.comparison import Iterate, Recovery
from qaop_qasm._compare.state import IterationState
from qaop_qasm._problem.objective import objective
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.recurrence import objective_of
from qaop_qasm._run.analysis.interval import LEVEL, Interval, Z, bounded, resampled
from qaop_qasm._run.analysis.recovery import recover_state
from qaop_qasm._run.data.counts import UnavailableError
from qaop_qasm._run.design.paulis import basis_of

_ZERO = 1e-9


def recover_projection(state: IterationState) -> tuple[Floats, Floats]:
    """A, and the same from resampled counts. Of the problem, only the sizes are used."""
    rows, columns = state.answer.matrix.shape
    fixed = [
        (basis_of(setting, tally.kept), tally.accepted)
        for setting, tally in zip(state.result.counts.settings, state.complete, strict=True)
        if not setting.draws
    ]
    best, repeats = recover_state([basis for basis, _ in fixed], np.array([c for _, c in fixed]))
    grids = np.vstack([best, repeats]).reshape(-1, 2 ** qubits_for(columns), 2 ** qubits_for(rows))
    matrices = state.answer.projections(grids.swapaxes(1, 2)[:, :rows, :columns])
    norms = np.linalg.norm(matrices, axis=(1, 2), keepdims=True)
    if norms.min() < _ZERO:
        raise UnavailableError("A is not recovered: the measured state lies on the padding.")
    # No measurement sees the sign of the whole. By convention a column's largest entry is positive.
    sign = np.copysign(1, (matrices[0].max(axis=0) + matrices[0].min(axis=0)).sum())
    matrices = sign * matrices / norms
    return matrices[0], matrices[1:]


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
    drift = _upper(np.linalg.norm(repeats - measured, axis=(1, 2)))
    tilt = _upper(principal_angles(measured, repeats)[:, 0])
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


def principal_angles(matrix: Floats, others: Floats) -> Floats:
    """In degrees and largest first, between a column space and one other or a stack of them."""
    basis, bases = np.linalg.qr(matrix).Q, np.linalg.qr(others).Q
    sines = np.linalg.svd(bases - basis @ (basis.T @ bases), compute_uv=False)
    return np.asarray(np.degrees(np.arcsin(np.minimum(sines, 1))))


def _objective(problem: Problem, measured: Floats, repeats: Floats) -> Interval | None:
    """None where λ2 = 0 and a column has vanished, which makes the objective infinite."""
    values = np.array([objective(problem, matrix) for matrix in (measured, *repeats)])
    if not np.isfinite(values).all():
        return None
    margin = Z * float(np.sqrt(((values[1:] - values[0]) ** 2).mean()))
    return bounded(values[0], margin, margin, most=np.inf)


def _upper(distances: Floats) -> float:
    return float(np.quantile(distances, LEVEL, method="weibull"))
