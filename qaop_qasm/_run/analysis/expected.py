"""What an experiment would show, from the exact distribution of each of its circuits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.coherence import estimate_coherence
from qaop_qasm._run.analysis.criteria import Chances, chances, state_criteria, step_criteria
from qaop_qasm._run.analysis.fidelity import Fidelity, estimate_fidelity
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.analysis.step import StepEstimate, contrast_of, has_finding, reads_component
from qaop_qasm._run.data.tally import MIN_ACCEPTED, Tally
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.design.setting import CONTROL, StateSetting

ENDLESS_SHOTS = 1e18
"""Exact probabilities stand for this many shots, which leaves only the sampling of settings."""
ENDLESS = ShotAllocation(ENDLESS_SHOTS, ENDLESS_SHOTS)


@dataclass(frozen=True, eq=False)
class ExpectedCounts:
    """``tallies`` hold the probabilities of ``settings``, and each has accepted outcomes.

    Attributes:
        answer: None for any program but the whole iteration, which alone has a finding.
    """

    answer: Answer | None
    bits: Roles
    settings: Sequence[StateSetting]
    scores: Scores
    tallies: Sequence[Tally]
    control: Tally | None
    ideal_acceptance: float = 1.0

    @property
    def fidelity(self) -> float:
        """Where settings were drawn, it is what those draws give."""
        return max(0.0, self._endless.estimate.value)

    def fidelity_with(self, shots: ShotAllocation) -> Fidelity:
        """What the mean counts of these shots give."""
        return estimate_fidelity(self.scores, self._counts(shots))

    @property
    def acceptance(self) -> float:
        """Among the shots that pass any checks of the readout."""
        shares = [each.accepted_weight / each.weights.sum() for each in self.tallies]
        return min(1.0, float(np.mean(shares)))

    @property
    def step(self) -> float | None:
        return step.along.value if (step := self._step(ENDLESS)) else None

    @property
    def has_finding(self) -> bool:
        return self.answer is not None and has_finding(self.answer)

    def chances(self, shots: ShotAllocation) -> Chances:
        if self.answer is None or not self.has_finding:
            return Chances(0.0, 0.0)
        tallies, deviation = self._counts(shots), self.fidelity_with(shots).shot_deviation
        margin = math.hypot(Z * deviation, self._endless.draw_margin)
        criteria = [
            *state_criteria(
                self.answer,
                Interval.around(self.fidelity, margin),
                Interval.around(self.acceptance, 0),
                self.ideal_acceptance,
                partial(estimate_coherence, self.scores, self.settings, tallies, self.bits),
            ),
            *(step_criteria(step) if (step := self._step(shots)) else ()),
        ]
        # The square root of a Poisson count is nearly normal, with a standard deviation of 1/2.
        roots = (math.sqrt(each.accepted_weight) - math.sqrt(MIN_ACCEPTED) for each in tallies)
        measurable = math.prod(NormalDist().cdf(2 * root) for root in roots)
        return Chances(*(measurable * p for p in chances(criteria, {"fidelity": deviation})))

    @cached_property
    def _endless(self) -> Fidelity:
        return self.fidelity_with(ENDLESS)

    def _counts(self, shots: ShotAllocation) -> list[Tally]:
        pairs = zip(self.settings, self.tallies, strict=True)
        return [each.times(shots.of(setting)) for setting, each in pairs]

    def _step(self, shots: ShotAllocation) -> StepEstimate | None:
        if self.answer is None or (move := self.answer.ideal_move) is None:
            return None
        pairs = zip(self.settings, self._counts(shots), strict=True)
        in_z = (each for setting, each in pairs if reads_component(setting, self.bits))
        contrast = contrast_of(in_z, self.bits)
        if self.control:
            control = self.control.times(shots.of(CONTROL))
            contrast = contrast.less(contrast_of([control], self.bits))
        return contrast.estimate(move)
