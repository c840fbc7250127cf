"""The step: how far post-selection moved the component's weights, as a share of the ideal move.

The rotation acts on the flag alone. So over all shots the component register keeps the weights
β⁽⁰⁾², and over the accepted ones it has β⁽ˢ⁾². docs/metrics.md derives what follows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.setting import StateSetting

HALF = 0.5
"""A step must be longer than this, and end within this distance of the ideal one."""

_NO_STEP = 1e-9
# Imagined shots of each kind, so that a kind too rare to have been seen still has a variance.
_UNSEEN_SHOTS = 1.0


@dataclass(frozen=True, eq=False)
class Contrast:
    """Δ, the component's weights in the accepted shots less those in all, with its covariance."""

    delta: Floats
    covariance: Floats

    def less(self, other: "Contrast") -> "Contrast":
        return Contrast(self.delta - other.delta, self.covariance + other.covariance)

    def along(self, ideal: Floats) -> Interval:
        """Δ·d / d·d for the ideal move d: 0 for no change, and 1 for the exact one."""
        value = float(self.delta @ self._padded(ideal) / (ideal @ ideal))
        margin = Z * self.deviation(ideal)
        return Interval(value, value - margin, value + margin)

    def deviation(self, ideal: Floats) -> float:
        """The standard deviation of ``along``."""
        direction = self._padded(ideal) / (ideal @ ideal)
        return float(np.sqrt(direction @ self.covariance @ direction))

    def miss(self, ideal: Floats) -> Interval:
        """‖Δ - d‖ / ‖d‖, less what the shot noise across that direction adds to any length."""
        error, length = self.delta - self._padded(ideal), float(np.linalg.norm(ideal))
        squared = max(float(error @ error), _NO_STEP**4)
        lengthwise = float(error @ self.covariance @ error) / squared
        crosswise = float(np.trace(self.covariance)) - lengthwise
        value, margin = max(squared - crosswise, 0) ** 0.5, Z * max(lengthwise, 0) ** 0.5
        return Interval(value / length, (value - margin) / length, (value + margin) / length)

    def _padded(self, ideal: Floats) -> Floats:
        return np.pad(ideal, (0, len(self.delta) - len(ideal)))


def ideal_move(answer: Answer) -> Floats | None:
    """d = β⁽ˢ⁾² - β⁽⁰⁾²; None if the form shows no step, or the iteration makes none."""
    if answer.weights is None:
        return None
    before, after = answer.weights
    return np.asarray(after - before) if np.linalg.norm(after - before) > _NO_STEP else None


def has_finding(answer: Answer) -> bool:
    """Whether there is a step to make or, for a form that shows none, a start to beat."""
    if answer.weights is None:
        return answer.do_nothing_fidelity < 1 - _NO_STEP
    return ideal_move(answer) is not None


def reading_component(settings: Sequence[StateSetting], bits: Roles) -> list[int]:
    """The positions of the settings that read the whole component register in Z."""
    return [i for i, each in enumerate(settings) if each.bases.keys().isdisjoint(bits["component"])]


def contrast_of(tallies: Iterable[Tally], bits: Roles) -> Contrast:
    """From the pooled shots of circuits that read the component in Z. Some must be accepted.

    The covariance is the delta method's: the sum over shots of the square of each one's influence.
    """
    components = 2 ** len(bits["component"])
    accepted, everything = np.zeros((2, components))
    for each in tallies:
        accepted += each.accepted.reshape(components, -1).sum(axis=1)
        everything += each.histogram(each.weights).reshape(components, -1).sum(axis=1)
    in_accepted, in_all = accepted / accepted.sum(), everything / everything.sum()
    if_rejected = -(np.eye(components) - in_all) / everything.sum()
    if_accepted = if_rejected + (np.eye(components) - in_accepted) / accepted.sum()
    influences = np.vstack([if_accepted, if_rejected])
    shots = np.concatenate([accepted, everything - accepted]) + _UNSEEN_SHOTS / components
    return Contrast(in_accepted - in_all, influences.T * shots @ influences)
