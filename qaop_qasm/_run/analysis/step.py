"""The step: the change of the weights β², as a share of the predicted change.

The rotation acts on the flag alone. So over all shots the component register keeps the weights
β⁽⁰⁾², and over the accepted ones it has β⁽ˢ⁾². docs/metrics.md defines the step.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.noiseless import NO_STEP
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.data.counts import ExperimentCounts, SettingCounts, UnavailableError
from qaop_qasm._run.data.tally import MIN_ACCEPTED, Tally
from qaop_qasm._run.design.paulis import basis_of
from qaop_qasm._run.design.reference import iteration_rule, state_bits
from qaop_qasm._run.design.setting import ControlSetting, MirroredSetting, StateSetting
from qaop_qasm._run.design.weights import weight_scores

HALF = 0.5
"""A step must be longer than this, and end within this distance of the ideal one."""

# Imagined shots of each kind, so that a kind too rare to have been seen still has a variance.
_UNSEEN_SHOTS = 1.0
# A ratio is nearly normal only where its denominator is this many standard deviations from 0.
_CLEAR_OF_ZERO = 4


class StepEstimate(NamedTuple):
    """A move's length ``along`` the ideal move d, and its ``distance`` from d, over ‖d‖."""

    along: Interval
    distance: Interval


@dataclass(frozen=True)
class MeasuredStep:
    """``estimate`` is the program's ``own`` step less the offset that the ``control`` reveals."""

    estimate: StepEstimate
    own: Interval
    control: Interval | None
    control_shots: int | None

    @property
    def net(self) -> Interval:
        return self.estimate.along


@dataclass(frozen=True, eq=False)
class Contrast:
    """Δ, one circuit's change of the weights, with its covariance."""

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
        return float(np.sqrt(self.variance(ideal / (ideal @ ideal))))

    def variance(self, direction: Floats) -> float:
        """That of Δ·direction."""
        padded = self._padded(direction)
        return max(0.0, float(padded @ self.covariance @ padded))

    def distance(self, ideal: Floats) -> Interval:
        """‖Δ - d‖ / ‖d‖, less what the shot noise across that direction adds to any length."""
        error, length = self.delta - self._padded(ideal), float(np.linalg.norm(ideal))
        squared = max(float(error @ error), NO_STEP**4)
        lengthwise = self.variance(error) / squared
        crosswise = float(np.trace(self.covariance)) - lengthwise
        value, margin = max(squared - crosswise, 0) ** 0.5, Z * lengthwise**0.5
        return Interval(value / length, (value - margin) / length, (value + margin) / length)

    def _padded(self, ideal: Floats) -> Floats:
        return np.pad(ideal, (0, len(self.delta) - len(ideal)))


@dataclass(frozen=True, eq=False)
class StepEstimator:
    """For an answer that has a step to make, and the control that was run with it, if any."""

    answer: Answer
    bits: Roles
    control: ControlSetting | None

    @cached_property
    def move(self) -> Floats:
        """d, the program's ideal move."""
        assert self.answer.ideal_move is not None, "there is a step to make"
        return self.answer.ideal_move

    @cached_property
    def difference(self) -> Floats:
        """d - d′, by which the program's ideal move exceeds the control's."""
        if isinstance(self.control, MirroredSetting):
            return np.asarray(self.move - self.control.move)
        return self.move

    @property
    def bases(self) -> dict[int, Literal["X", "Y"]]:
        """The control's."""
        return self.control.bases if isinstance(self.control, MirroredSetting) else {}

    def uses(self, setting: StateSetting) -> bool:
        """Whether the program's counts in this setting contribute."""
        if self.answer.shows_beta:
            return setting.bases.keys().isdisjoint(self.bits["component"])
        return setting.bases == self.bases

    def contrast(self, tallies: Sequence[Tally]) -> Contrast:
        """Raises ``UnavailableError`` if those shots do not show the weights."""
        if self.answer.shows_beta:
            return contrast_of(tallies, self.bits)
        accepted = np.sum([each.accepted for each in tallies], axis=0)
        return _scored_contrast(accepted, self._scores, self.answer.problem.betas[0] ** 2)

    def step(self, own: Contrast, control: Contrast | None, shots: int | None) -> MeasuredStep:
        """(Δ - Δ′)·(d - d′) / ‖d - d′‖², in which an offset common to both circuits cancels."""
        uncontrolled = own.along(self.move)
        if control is None:
            return MeasuredStep(own.estimate(self.move), uncontrolled, None, None)
        net = own.less(control).estimate(self.difference)
        alone, jointly = (each / (each @ each) for each in (self.move, self.difference))
        deviation = (own.variance(alone - jointly) + control.variance(jointly)) ** 0.5
        offset = Interval.around(uncontrolled.value - net.along.value, Z * deviation)
        return MeasuredStep(net, uncontrolled, offset, shots)

    @cached_property
    def _scores(self) -> Floats:
        """Alone, they would take any bias of the device for a step."""
        basis = basis_of(StateSetting(name="control", bases=self.bases), state_bits(self.bits))
        if self.control is None or (scores := weight_scores(self.answer, basis)) is None:
            raise UnavailableError(
                "The step is not measured: this form needs a control circuit (a reference run of "
                "the same gates with other angles), and the run has none."
            )
        return scores


def contrast_of(tallies: Iterable[Tally], bits: Roles) -> Contrast:
    """The component's weights in the accepted shots, less those in all. Some must be accepted.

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


def _scored_contrast(accepted: Floats, scores: Floats, start: Floats) -> Contrast:
    """Each component's share of the weight that lies on any of them, less the start's."""
    on_any, shots = scores.sum(axis=0), accepted + _UNSEEN_SHOTS / len(accepted)
    total = on_any @ accepted
    if total <= _CLEAR_OF_ZERO * np.sqrt((on_any - total / accepted.sum()) ** 2 @ shots):
        raise UnavailableError(
            "The step is not measured: too few of the accepted shots gave one of the k components."
        )
    shares = scores @ accepted / total
    influences = (scores - np.outer(shares, on_any)) / total
    return Contrast(shares - start, influences * shots @ influences.T)


def measure_step(counts: ExperimentCounts, bits: Roles, answer: Answer) -> MeasuredStep:
    """Raises ``UnavailableError`` if the program or its control has too few accepted shots."""
    controls = counts.of_kind(ControlSetting)
    estimator = StepEstimator(answer, bits, controls[0][0] if controls else None)

    def contrast(circuits: Sequence[SettingCounts], name: str) -> Contrast:
        tallies = counts.tallies(iteration_rule(bits), circuits)
        if not tallies:
            raise UnavailableError(counts.shortfall or f"The counts of the {name} are not in.")
        if sum(each.accepted_weight for each in tallies) < MIN_ACCEPTED:
            raise UnavailableError(
                f"The step is not measured: the {name} has under {MIN_ACCEPTED} accepted shots."
            )
        return estimator.contrast(tallies)

    used = [circuit for setting, circuit in counts.of_kind(StateSetting) if estimator.uses(setting)]
    own, circuits = contrast(used, "program"), [circuit for _, circuit in controls]
    if not circuits:
        return estimator.step(own, None, None)
    shots = sum(sum((circuit.counts or {}).values()) for circuit in circuits)
    return estimator.step(own, contrast(circuits, "control circuit"), shots)
