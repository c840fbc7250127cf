"""How many times its calibrated errors a device behaved like."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.interpolate import PchipInterpolator

from qaop_qasm._run.analysis.interval import Interval

_MOST = 100.0


def error_multiple(fidelity: Interval, curve: Mapping[int, float], floor: float) -> Interval | None:
    """The multiple at which the model has the measured fidelity; None without enough of a curve.

    Args:
        curve: The model's fidelity at a few multiples, from 0.
        floor: The fidelity of uniform noise. What lies above it decays almost exponentially with
            the multiple, so its logarithm is interpolated, and extended in a straight line.
    """

    def loss(value: float) -> float:
        return -math.log(max(value - floor, 1e-300))

    factors: list[int] = []
    losses: list[float] = []
    for factor, value in sorted(curve.items()):
        if value > floor and (not losses or loss(value) > losses[-1]):
            factors.append(factor)
            losses.append(loss(value))
    if factors[:3] != [0, 1, 2]:
        return None
    between = PchipInterpolator(losses, factors)
    slope = (factors[-1] - factors[-2]) / (losses[-1] - losses[-2])

    def multiple(value: float) -> float:
        beyond = max(loss(value) - losses[-1], 0)
        within = float(between(np.clip(loss(value), losses[0], losses[-1])))
        return min(within + slope * beyond, _MOST)

    return fidelity.mapped(multiple)
