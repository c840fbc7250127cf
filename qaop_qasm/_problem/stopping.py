"""Where to stop iterating. The iteration's limit is not the objective's minimum."""

import math
from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_ITERATIONS
from qaop_qasm._problem.recurrence import iterate, objective_of

_ROUNDING = 1e-12
_NOTICEABLE = 1e-4
_DECADES_TRIED = 20


def least_at(objective: Floats) -> int:
    """The first iteration whose objective is the least but for rounding; 0 is the start."""
    return int(np.argmax(objective <= objective.min() * (1 + _ROUNDING)))


def best_iterations(sigma_squared: Floats, lambda2: float) -> int:
    """The S with the least objective, or 1 where every S gives the same."""
    objective = _objective_by_iteration(sigma_squared, lambda2, MAX_ITERATIONS)
    if least_at(objective) or np.ptp(objective) <= _ROUNDING * objective[0]:
        return max(1, least_at(objective))
    raise QaopError(overshooting(sigma_squared, lambda2))


def overshooting(sigma_squared: Floats, lambda2: float) -> str:
    """For a λ2 at which no iteration lowers the objective, a sentence that names a better one."""
    lead = f"λ2 = {lambda2:g} overshoots: no number of iterations lowers the objective."
    top = math.floor(math.log10(lambda2))
    for power in range(top, top - _DECADES_TRIED, -1):
        for smaller in (float(f"{digit}e{power}") for digit in (5, 2, 1)):
            if smaller < lambda2 and least_at(_objective_by_iteration(sigma_squared, smaller, 1)):
                return f"{lead} --lambda2 {smaller:g} does not overshoot."
    return f"{lead} Use a smaller --lambda2."


def is_lowered(objective: Sequence[float] | Floats) -> bool:
    """Whether the last objective is under the start's, by more than rounding."""
    return bool(objective[-1] < objective[0] * (1 - _ROUNDING))


def not_lowered(objective: Sequence[float] | Floats) -> str:
    """A sentence unless ``is_lowered``."""
    if is_lowered(objective):
        return ""
    level = f"Classically, iterating does not lower the objective here: it is {objective[-1]:.5g}."
    return worsening(objective) or level


def worsening(objective: Sequence[float] | Floats) -> str:
    """A sentence if the last objective is above the start's, and otherwise nothing."""
    first, last = objective[0], objective[-1]
    if last <= first * (1 + _NOTICEABLE):
        return ""
    return (
        f"Classically, iterating raises the objective here, from {first:.5g} to {last:.5g}, "
        "so by that measure the answer is worse than PCA."
    )


def better_stop(sigma_squared: Floats, lambda2: float) -> str:
    """For iterations that raise the objective, a sentence on what would lower it."""
    try:
        return f"It is lowest at --iterations {best_iterations(sigma_squared, lambda2)}."
    except QaopError as overshoot:
        return str(overshoot)


def _objective_by_iteration(sigma_squared: Floats, lambda2: float, iterations: int) -> Floats:
    uniform = np.full(len(sigma_squared), len(sigma_squared) ** -0.5)
    betas = iterate(sigma_squared, uniform, lambda2, iterations)
    return objective_of(sigma_squared, betas, lambda2)
