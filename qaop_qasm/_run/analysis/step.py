"""The step: how far post-selection moved the component's weights, as a share of the ideal move.

The rotation acts on the flag alone. So over all shots the component register keeps the weights
β⁽⁰⁾², and over the accepted ones it has β⁽ˢ⁾². docs/metrics.md derives what follows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.answer import NO_STEP, Answer
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.data.counts import ExperimentCounts, SettingCounts, UnavailableError
from qaop_qasm._run.data.tally import MIN_ACCEPTED, Tally
from qaop_qasm._run.design.reference import iteration_rule
from qaop_qasm._run.design.setting import ControlSetting, StateSetting

HALF = 0.5
"""A step must be longer than this, and end within this distance of the ideal one."""

# Imagined shots of each kind, so that a kind too rare to have been seen still has a variance.
_UNSEEN_SHOTS = 1.0


class StepEstimate(NamedTuple):
    """A move's length ``along`` the ideal move d, and its ``distance`` from d, over ‖d‖."""

    along: Interval
    distance: Interval


@dataclass(frozen=True)
class MeasuredStep:
    """``estimate`` is of the program's ``own`` move less that of its ``control``."""

    estimate: StepEstimate
    own: Interval
    control: Interval | None
    control_shots: int | None

    @property
    def net(self) -> Interval:
        return self.estimate.along


@dataclass(frozen=True, eq=False)
class Contrast:
    """Δ, the component's weights in the accepted shots less those in all, with its covariance."""

    delta: Floats
    covariance: Floats

    def less(self, other: "Contrast") -> "Contrast":
        return Contrast(self.delta - other.delta, self.covariance + other.covariance)

    def estimate(self, ideal: Floats) -> StepEstimate:
        return StepEstimate(self.along(ideal), self.distance(ideal))

    def along(self, ideal: Floats) -> Interval:
        """Δ·d / d·d for the ideal move d: 0 for no change, and 1 for the exact one."""
        value = float(self.delta @ self._padded(ideal) / (ideal @ ideal))
        return Interval.around(value, Z * self.deviation(ideal))

    def deviation(self, ideal: Floats) -> float:
        """The standard deviation of ``along``."""
        direction = self._padded(ideal) / (ideal @ ideal)
        return float(np.sqrt(direction @ self.covariance @ direction))

    def distance(self, ideal: Floats) -> Interval:
        """‖Δ - d‖ / ‖d‖, less what the shot noise across that direction adds to any length."""
        error, length = self.delta - self._padded(ideal), float(np.linalg.norm(ideal))
        squared = max(float(error @ error), NO_STEP**4)
        lengthwise = float(error @ self.covariance @ error) / squared
        crosswise = float(np.trace(self.covariance)) - lengthwise
        value, margin = max(squared - crosswise, 0) ** 0.5, Z * max(lengthwise, 0) ** 0.5
        return Interval(value / length, (value - margin) / length, (value + margin) / length)

    def _padded(self, ideal: Floats) -> Floats:
        return np.pad(ideal, (0, len(self.delta) - len(ideal)))


def has_finding(answer: Answer) -> bool:
    """Whether there is a step to make or, for a form that shows none, a start to beat."""
    if not answer.shows_beta:
        return answer.do_nothing_fidelity < 1 - NO_STEP
    return answer.ideal_move is not None


def reads_component(setting: StateSetting, bits: Roles) -> bool:
    """Whether it reads the whole component register in Z."""
    return setting.bases.keys().isdisjoint(bits["component"])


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


def measure_step(counts: ExperimentCounts, bits: Roles, move: Floats) -> MeasuredStep:
    """Raises ``UnavailableError`` if the program or its control has too few accepted shots."""
    in_z = [own for setting, own in counts.of_kind(StateSetting) if reads_component(setting, bits)]
    own = _measured_contrast(counts, in_z, bits, "program")
    controls = [circuit for _, circuit in counts.of_kind(ControlSetting)]
    if not controls:
        return MeasuredStep(own.estimate(move), own.along(move), None, None)
    control = _measured_contrast(counts, controls, bits, "control circuit")
    shots = sum(sum((circuit.counts or {}).values()) for circuit in controls)
    net = own.less(control).estimate(move)
    return MeasuredStep(net, own.along(move), control.along(move), shots)


def _measured_contrast(
    counts: ExperimentCounts, circuits: Sequence[SettingCounts], bits: Roles, name: str
) -> Contrast:
    tallies = counts.tallies(iteration_rule(bits), circuits)
    if not tallies:
        raise UnavailableError(counts.shortfall or f"The counts of the {name} are not in.")
    if sum(each.accepted_weight for each in tallies) < MIN_ACCEPTED:
        raise UnavailableError(
            f"The step is not measured: the {name} has under {MIN_ACCEPTED} accepted shots."
        )
    return contrast_of(tallies, bits)
