"""Which placements give the headline. A stored run's figures depend on every constant here."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.analysis.random_effects import deviation_of, random_effects

SELECTION_SHARE = 1 / 3
"""Of the shots. The rest are held out, and every figure that is reported comes from those."""

_KEPT_SHARE = 1 / 3
# Few shots can hide any spread, and no calibration is good to better than this.
_LEAST_SPREAD = 0.03


class SelectionFigures(NamedTuple):
    """What is known of a placement before its held-out shots are looked at.

    Attributes:
        fidelity: From its selection shots, if they are enough.
        predicted: The fidelity that the calibration promised, if any was worked out.
        fails: Whether its selection shots alone fail a check of the finding.
    """

    fidelity: Interval | None
    predicted: float | None = None
    fails: bool = False


def kept_count(placements: int) -> int:
    """Fixed before the run, so that its precision can be planned."""
    return math.ceil(placements * _KEPT_SHARE)


def select(candidates: Sequence[SelectionFigures]) -> list[int]:
    """The positions of the best, from the very best. One that fails is kept only if all do."""
    expected = _expected_fidelities(candidates)
    order = sorted(range(len(candidates)), key=lambda i: (candidates[i].fails, -expected[i]))
    best = order[: kept_count(len(candidates))]
    return [i for i in best if not candidates[i].fails] or best


def _expected_fidelities(candidates: Sequence[SelectionFigures]) -> list[float]:
    """Each prediction, moved towards the measurement as far as its shots warrant.

    This is the best linear unbiased predictor of a random-effects model of the predictions' errors.
    """
    predictions = [each.predicted for each in candidates]
    expected = np.zeros(len(candidates)) if None in predictions else np.array(predictions, float)
    errors = {
        position: each.fidelity.mapped(lambda value: value - expected[position])  # noqa: B023
        for position, each in enumerate(candidates)
        if each.fidelity
    }
    if errors:
        fit = random_effects(list(errors.values()))
        between = max(fit.spread, _LEAST_SPREAD) ** 2
        for position, error in errors.items():
            reliability = between / (between + deviation_of(error) ** 2)
            expected[position] += reliability * (error.value - fit.mean.value)
    return [float(each) for each in expected]
