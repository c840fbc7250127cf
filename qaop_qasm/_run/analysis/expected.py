"""What an experiment would show, from the exact distribution of each of its circuits."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.coherence import coherence_scores
from qaop_qasm._run.analysis.criteria import (
    MOST_DEGREES,
    Chances,
    Criterion,
    acceptance_criteria,
    chances,
    coherence_criteria,
    direction_criteria,
    step_criteria,
)
from qaop_qasm._run.analysis.directions import direction_error, recover_projection
from qaop_qasm._run.analysis.fidelity import Fidelity, estimate_fidelity, shot_variances
from qaop_qasm._run.analysis.interval import Interval, Z, proportion
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.analysis.step import Contrast, StepEstimate, StepEstimator
from qaop_qasm._run.data.counts import UnavailableError
from qaop_qasm._run.data.tally import MIN_ACCEPTED, Tally
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.design.setting import CONTROL, ControlSetting, StateSetting

ENDLESS_SHOTS = 1e18
"""Exact probabilities stand for this many shots, which leaves only the sampling of settings."""
ENDLESS = ShotAllocation(ENDLESS_SHOTS, ENDLESS_SHOTS)

# A variance is worked out at this many shots, and scaled to any other number.
_SOME_SHOTS = 1e4
_MOST_PREDICTED_QUBITS = 10


class _ShotNoise(NamedTuple):
    """A variance of first/N + second/N² for N shots. The second term is the imagined shot's."""

    first: Floats
    second: Floats

    @classmethod
    def of(cls, variance_at: Callable[[float], Floats | float]) -> "_ShotNoise":
        first = np.asarray(variance_at(ENDLESS_SHOTS)) * ENDLESS_SHOTS
        rest = variance_at(_SOME_SHOTS) - first / _SOME_SHOTS
        return cls(first, np.maximum(rest, 0) * _SOME_SHOTS**2)

    def variance(self, shots: Floats | float) -> float:
        """Summed over the circuits, if it is of several."""
        return float(((self.first + self.second / shots) / shots).sum())


class _ExpectedStep(NamedTuple):
    """``used`` marks the settings whose shots the program's ``noise`` is of, all together."""

    estimate: StepEstimate
    used: Floats
    noise: _ShotNoise
    control_noise: _ShotNoise | None


@dataclass(frozen=True, eq=False)
class ExpectedCounts:
    """``tallies`` hold the probabilities of ``settings``, and each has accepted outcomes.

    A search tries thousands of allocations, so whatever does not depend on them is worked out once.

    Attributes:
        answer: None for any program but the whole iteration, which alone has a finding.
        control: The probabilities of ``control_setting``, if the experiment has a control.
    """

    answer: Answer | None
    bits: Roles
    settings: Sequence[StateSetting]
    scores: Scores
    tallies: Sequence[Tally]
    control: Tally | None
    ideal_acceptance: float | None = None
    control_setting: ControlSetting = CONTROL

    @property
    def fidelity(self) -> float:
        """Where settings were drawn, it is what those draws give."""
        return max(0.0, self._endless.estimate.value)

    def fidelity_with(self, shots: ShotAllocation) -> Fidelity:
        """What the mean counts of these shots give."""
        pairs = zip(self.tallies, self._shots(shots), strict=True)
        return estimate_fidelity(self.scores, [each.times(count) for each, count in pairs])

    @cached_property
    def acceptance(self) -> float:
        """Among the shots that pass any checks of the readout."""
        shares = [each.accepted_weight / each.weights.sum() for each in self.tallies]
        return min(1.0, float(np.mean(shares)))

    @property
    def step(self) -> float | None:
        return self._step.estimate.along.value if self._step else None

    @property
    def has_finding(self) -> bool:
        return self.answer is not None and self.answer.ideal_move is not None

    @cached_property
    def main_setting(self) -> StateSetting:
        """The one that gives the step the most."""
        used = (each for each in self.settings if self.has_finding and self._estimator.uses(each))
        return next(used, self.settings[0])

    def step_margin(self, shots: ShotAllocation) -> float:
        """Half the width of its 95% interval; infinite where no step can be measured."""
        if (step := self._step) is None:
            return math.inf
        variance = step.noise.variance(step.used @ self._shots(shots))
        if step.control_noise:
            variance += step.control_noise.variance(shots.of(CONTROL))
        return Z * math.sqrt(variance)

    def fidelity_margin(self, shots: ShotAllocation) -> float:
        """The same for the state fidelity, with the part that the drawing of bases leaves."""
        return math.hypot(Z * self._fidelity_deviation(shots), self._endless.draw_margin)

    def main_shots_for(self, control: float, other: float) -> float:
        """Those that leave the step the least variance for their sum (Neyman's allocation)."""
        if (step := self._step) is None or not step.control_noise or not step.control_noise.first:
            return control
        pooled = control * math.sqrt(step.noise.first / step.control_noise.first)
        return max(other, pooled - float(step.used.sum() - 1) * other)

    def criteria(self, shots: ShotAllocation) -> Iterator[Criterion]:
        """Those of the finding, with the intervals that the mean counts of these shots give."""
        if step := self._step:
            margin = self.step_margin(shots)
            figures = (Interval.around(each.value, margin) for each in step.estimate)
            yield from step_criteria(StepEstimate(*figures))
        yield from self._state_criteria(shots)

    def chances(self, shots: ShotAllocation) -> Chances:
        if not self.has_finding:
            return Chances(0.0, 0.0)
        found = self._chances(self.criteria(shots), shots)
        return found if self._step else Chances(0.0, found.settled - found.demonstrated)

    def state_chances(self, shots: ShotAllocation) -> Chances:
        """As ``chances``, were the step not to count."""
        return self._chances(self._state_criteria(shots), shots)

    def measurable(self, shots: ShotAllocation) -> float:
        """The chance that every circuit gets enough accepted shots."""
        accepted = self._accepted * self._shots(shots)
        if self.control:
            accepted = np.append(accepted, self.control.accepted_weight * shots.of(CONTROL))
        # The square root of a Poisson count is nearly normal, with a standard deviation of 1/2.
        return float(ndtr(2 * (np.sqrt(accepted) - math.sqrt(MIN_ACCEPTED))).prod())

    def _chances(self, criteria: Iterator[Criterion], shots: ShotAllocation) -> Chances:
        found = chances(criteria, {"fidelity": self._fidelity_deviation(shots)})
        measurable = self.measurable(shots)
        return Chances(measurable * found.demonstrated, measurable * found.settled)

    def _state_criteria(self, shots: ShotAllocation) -> Iterator[Criterion]:
        assert self.answer, "only the iteration has a finding"
        counts = self._shots(shots)

        def coherent_share() -> Interval:
            value, noise = self._coherent_share
            return Interval.around(value, Z * math.sqrt(noise.variance(counts)) if noise else 1)

        if self.ideal_acceptance is not None:
            total = float(counts.sum())
            acceptance = proportion(self.acceptance * total, total)
            yield from acceptance_criteria(acceptance, self.ideal_acceptance)
        if angle := self._wide_angle:
            margin = (angle.value - angle.low) * math.sqrt(_SOME_SHOTS / counts.min())
            yield from direction_criteria(Interval.around(angle.value, margin))
        fidelity = Interval.around(self.fidelity, self.fidelity_margin(shots))
        yield from coherence_criteria(self.answer, fidelity, coherent_share)

    def _shots(self, shots: ShotAllocation) -> Floats:
        """Of each setting."""
        return np.where(self._names == shots.main_name, float(shots.main), float(shots.other))

    def _times(self, shots: float) -> list[Tally]:
        return [each.times(shots) for each in self.tallies]

    def _fidelity_deviation(self, shots: ShotAllocation) -> float:
        return math.sqrt(self._fidelity_noise.variance(self._shots(shots)))

    @cached_property
    def _names(self) -> NDArray[np.str_]:
        return np.array([each.name for each in self.settings])

    @cached_property
    def _accepted(self) -> Floats:
        return np.array([each.accepted_weight for each in self.tallies])

    @cached_property
    def _endless(self) -> Fidelity:
        return self.fidelity_with(ENDLESS)

    @cached_property
    def _fidelity_noise(self) -> _ShotNoise:
        return _ShotNoise.of(lambda shots: shot_variances(self.scores, self._times(shots)))

    @cached_property
    def _coherent_share(self) -> tuple[float, _ShotNoise | None]:
        if (scores := coherence_scores(self.scores, self.settings, self.bits)) is None:
            return 1.0, None
        value = estimate_fidelity(scores, self._times(ENDLESS_SHOTS)).estimate.value
        return value, _ShotNoise.of(lambda shots: shot_variances(scores, self._times(shots)))

    @cached_property
    def _wide_angle(self) -> Interval | None:
        """The error of the directions, if it is past the limit. A smaller one hardly ever fails."""
        assert self.answer, "only the iteration has a finding"
        if len(self.tallies[0].kept) > _MOST_PREDICTED_QUBITS:
            return None
        counts = self.answer, self.settings, self._times(_SOME_SHOTS)
        with suppress(UnavailableError):
            alone = direction_error(self.answer, *recover_projection(*counts, resample=False))
            if alone.value > MOST_DEGREES:
                return direction_error(self.answer, *recover_projection(*counts))
        return None

    @cached_property
    def _estimator(self) -> StepEstimator:
        assert self.answer, "only the iteration has a step"
        return StepEstimator(self.answer, self.bits, self.control_setting if self.control else None)

    @cached_property
    def _step(self) -> _ExpectedStep | None:
        if not self.has_finding:
            return None
        estimator = self._estimator
        used = np.array([float(estimator.uses(each)) for each in self.settings])
        own = [each.times(1 / used.sum()) for each in compress(self.tallies, used)]
        direction = estimator.difference / (estimator.difference @ estimator.difference)

        def contrast(tallies: Sequence[Tally], shots: float) -> Contrast:
            return estimator.contrast([each.times(shots) for each in tallies])

        def noise(tallies: Sequence[Tally]) -> _ShotNoise:
            return _ShotNoise.of(lambda shots: contrast(tallies, shots).variance(direction))

        try:
            control = contrast([self.control], ENDLESS_SHOTS) if self.control else None
            estimate = estimator.step(contrast(own, ENDLESS_SHOTS), control, None).estimate
            control_noise = noise([self.control]) if self.control else None
            return _ExpectedStep(estimate, used, noise(own), control_noise)
        except UnavailableError:
            return None
