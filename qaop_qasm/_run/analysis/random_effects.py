"""The mean of replicates whose true values differ, such as placements on a chip or runs on days.

Each replicate's estimate is the mean, plus an effect of its own with variance τ², plus its own
sampling error. τ² is Paule and Mandel's, the interval is Hartung and Knapp's, and the test of
τ² = 0 is Cochran's Q.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, stdtrit

from qaop_qasm._base.arrays import Floats
from qaop_qasm._run.analysis.interval import LEVEL, Interval, Z

# An exact figure would otherwise have infinite weight.
_LEAST_DEVIATION = 1e-9


class RandomEffects(NamedTuple):
    """A fit of that model.

    Attributes:
        spread: τ, the standard deviation of the replicates' true values.
        p_value: The chance of so large a Q, were the true values all the same.
    """

    mean: Interval
    spread: float
    p_value: float


def random_effects(estimates: Sequence[Interval]) -> RandomEffects:
    """From independent estimates. A single one is returned as it is."""
    if len(estimates) == 1:
        return RandomEffects(estimates[0], 0.0, 1.0)
    values = np.array([each.value for each in estimates])
    variances = np.array([deviation_of(each) ** 2 for each in estimates])
    freedom = len(values) - 1

    def excess(between: float) -> float:
        return _weighted_squares(values, variances + between) - freedom

    # At twice the values' own variance, the weighted squares are at most half the freedom.
    between = brentq(excess, 0, 2 * values.var(ddof=1), xtol=1e-20) if excess(0) > 0 else 0.0
    weights = 1 / (variances + between)
    scatter = _weighted_squares(values, variances + between) / freedom
    # Estimates that agree by luck must not give a narrower interval than their own errors allow.
    quantile = max(stdtrit(freedom, (1 + LEVEL) / 2) * np.sqrt(scatter), Z)
    return RandomEffects(
        Interval.around(
            float(np.average(values, weights=weights)), float(quantile / np.sqrt(weights.sum()))
        ),
        float(np.sqrt(between)),
        float(chdtrc(freedom, _weighted_squares(values, variances))),
    )


def are_consistent(fits: Sequence[RandomEffects]) -> bool:
    """Whether no figure's Q is significant, with Bonferroni's correction for their number."""
    return all(fit.p_value >= (1 - LEVEL) / len(fits) for fit in fits)


def deviation_of(estimate: Interval) -> float:
    """The standard error, from the interval's longer side: the other may have been cut at 1."""
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return max(margin / Z, _LEAST_DEVIATION)


def _weighted_squares(values: Floats, variances: Floats) -> float:
    mean = np.average(values, weights=1 / variances)
    return float(((values - mean) ** 2 / variances).sum())
