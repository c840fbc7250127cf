"""How a noiseless circuit moves the weights β², given each component's accepted amplitude."""

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats
from qaop_qasm._problem.problem import Problem

NO_STEP = 1e-9
STEP_ERROR = 0.1
"""A plan aims for a noiseless step within this of 1."""

# Below this a program's step is too near 0 to divide by.
_LEAST_STEP = 0.01
_LEVEL_ENOUGH = 1.05


def noiseless_step(problem: Problem, accepted: Complexes | Floats) -> tuple[float, float]:
    """The move along the ideal one, and its distance from it, as shares of it."""
    ideal, made = _move(problem, problem.beta), _move(problem, accepted)
    if (length := np.linalg.norm(ideal)) <= NO_STEP:
        return 1.0, 0.0
    return float(made @ ideal / length**2), float(np.linalg.norm(made - ideal) / length)


def control_move(
    problem: Problem, program: Complexes | Floats, control: Complexes | Floats
) -> list[float] | None:
    """d′, the control's move that goes with a step of 1; None if the control is of no use.

    It is scaled by the program's own noiseless step, so that a program which falls short gets no
    credit for its control. It must lie between no move and twice the opposite of the ideal one:
    otherwise the control would add noise, or outweigh the program.
    """
    ideal, (step, _) = _move(problem, problem.beta), noiseless_step(problem, program)
    if np.linalg.norm(ideal) <= NO_STEP or abs(step) < _LEAST_STEP or not np.any(control):
        return None
    move = _move(problem, control) / step
    if np.linalg.norm(ideal + move) > _LEVEL_ENOUGH * np.linalg.norm(ideal):
        return None
    return [float(f"{each:.12g}") for each in move]


def _move(problem: Problem, accepted: Complexes | Floats) -> Floats:
    weights = np.abs(accepted) ** 2
    return np.asarray(weights / weights.sum() - problem.betas[0] ** 2)
