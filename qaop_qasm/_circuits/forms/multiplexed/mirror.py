"""The mirrored control of a plan: the angle about which each rotation is reversed, and its move."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qaop_qasm._circuits.forms.control import ControlPlan
from qaop_qasm._circuits.forms.multiplexed.plan import Plan, accepted_amplitudes
from qaop_qasm._circuits.forms.noiseless import control_move
from qaop_qasm._circuits.modules.estimation.leakage import FlagRotation
from qaop_qasm._problem.problem import Problem

# With fewer accepted shots than this share of the program's, a level control is the quieter one.
_LEAST_ACCEPTANCE = 0.4


def mirrored_control(
    problem: Problem, plan: Plan, gates: Sequence[str], *, dynamic: bool
) -> ControlPlan | None:
    """None where a level control serves better. ``gates`` names each round's rotation."""
    readings = plan.data.readings(problem.sigma_squared)
    means = [_mean_angle(single, readings) for single in plan.rounds]
    rounds = [
        replace(single, amplitudes=np.sin(mean - np.arcsin(single.amplitudes)))
        for single, mean in zip(plan.rounds, means, strict=True)
    ]
    accepted = accepted_amplitudes(
        problem, plan.data, rounds, dynamic=dynamic, rounded=plan.rounded
    )
    move = control_move(problem, plan.accepted, accepted)
    acceptance = np.linalg.norm(accepted) ** 2
    if move is None or acceptance < _LEAST_ACCEPTANCE * plan.prediction.acceptance:
        return None
    return ControlPlan(move=tuple(move), mean_angles=dict(zip(gates, means, strict=True)))


def _mean_angle(single: FlagRotation, readings: Sequence[int]) -> float:
    """Over the components, and not over the table, which also has readings that never occur.

    It is moved if need be, so that every reversed angle stays between 0 and π.
    """
    amplitudes = single.amplitudes[readings, single.projection.readings(single.eigenvalues)]
    angles = 2 * np.arcsin(amplitudes)
    return round(float(np.clip(angles.mean(), angles.max() / 2, (np.pi + angles.min()) / 2)), 13)
