"""What a run would show, from the exact distribution of each of its circuits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.analysis.coherence import estimate_coherence
from qaop_qasm._run.analysis.fidelity import Fidelity, estimate_fidelity
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.analysis.readout import perfect_readout
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.analysis.step import (
    HALF,
    Contrast,
    contrast_of,
    has_finding,
    ideal_move,
    reading_component,
)
from qaop_qasm._run.analysis.witness import fidelity_to_pass, is_witness
from qaop_qasm._run.data.tally import MIN_ACCEPTED, Tally
from qaop_qasm._run.design.setting import StateSetting

ENDLESS_SHOTS = 1e18
"""Exact probabilities stand for this many shots, which leaves only the sampling of settings."""

_NORMAL_CDF = NormalDist().cdf


class Allotment(NamedTuple):
    """The shots of the plain program and of its control, and those of each other basis."""

    plain: float
    other: float


class Chances(NamedTuple):
    """That the finding is ``demonstrated``, and that it is either that or ``not demonstrated``."""

    demonstrated: float
    settled: float


@dataclass(frozen=True, eq=False)
class Outlook:
    """``tallies`` hold the probabilities of ``settings``, and each has accepted outcomes."""

    answer: Answer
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

    @property
    def acceptance(self) -> float:
        """Among the shots that pass any checks of the readout."""
        shares = [each.accepted.sum() / each.weights.sum() for each in self.tallies]
        return min(1.0, float(np.mean(shares)))

    @property
    def step(self) -> float | None:
        move, endless = ideal_move(self.answer), Allotment(ENDLESS_SHOTS, ENDLESS_SHOTS)
        return None if move is None else self._contrast(endless).along(move).value

    @property
    def has_finding(self) -> bool:
        return has_finding(self.answer)

    def chances(self, shots: Allotment) -> Chances:
        """In the normal approximation, from the intervals that the mean counts would get."""
        if not self.has_finding:
            return Chances(0.0, 0.0)
        tallies = self._counts(shots)
        deviation = self._fidelity_of(tallies).shot_deviation
        margin = math.hypot(Z * deviation, self._endless.lasting_margin)
        gap = self.fidelity - fidelity_to_pass(self.answer)
        passes = [_NORMAL_CDF((gap - margin) / deviation)]
        fails = [_NORMAL_CDF((-gap - margin) / deviation)]
        if is_mostly_errors(self.acceptance, self.ideal_acceptance) and not is_witness(self.answer):
            passes, fails = [0.0], [1.0]
        if (move := ideal_move(self.answer)) is not None:
            contrast = self._contrast(shots)
            step, miss = contrast.along(move), contrast.miss(move)
            passes += [_chance_above(step, HALF), 1 - _chance_above(miss, HALF)]
            # Too short a step misses too, so these are not two chances.
            fails.append(max(_chance_below(step, HALF), _chance_above(miss, HALF)))
            if not is_witness(self.answer):
                coherence = estimate_coherence(self.scores, self.settings, tallies, self.bits)
                fails.append(_chance_below(coherence, HALF))
                passes.append(1 - fails[-1])
        # The square root of a Poisson count is nearly normal, with a standard deviation of 1/2.
        roots = (math.sqrt(each.accepted.sum()) - math.sqrt(MIN_ACCEPTED) for each in tallies)
        measurable = math.prod(_NORMAL_CDF(2 * root) for root in roots)
        demonstrated, failed = math.prod(passes), 1 - math.prod(1 - fail for fail in fails)
        return Chances(measurable * demonstrated, measurable * min(1.0, demonstrated + failed))

    @cached_property
    def _endless(self) -> Fidelity:
        return self._fidelity_of([each.times(ENDLESS_SHOTS) for each in self.tallies])

    def _fidelity_of(self, tallies: Sequence[Tally]) -> Fidelity:
        return estimate_fidelity(self.scores, tallies, perfect_readout(tallies[0]))

    def _counts(self, shots: Allotment) -> list[Tally]:
        plain, *others = self.tallies
        return [plain.times(shots.plain), *(each.times(shots.other) for each in others)]

    def _contrast(self, shots: Allotment) -> Contrast:
        counts, positions = self._counts(shots), reading_component(self.settings, self.bits)
        contrast = contrast_of([counts[i] for i in positions], self.bits)
        if self.control is None:
            return contrast
        return contrast.less(contrast_of([self.control.times(shots.plain)], self.bits))


def _chance_above(expected: Interval, line: float) -> float:
    """That a measurement's whole interval lies above the line."""
    deviation = max((expected.high - expected.value) / Z, 1e-30)
    return _NORMAL_CDF((expected.low - line) / deviation)


def _chance_below(expected: Interval, line: float) -> float:
    return _chance_above(expected.mapped(lambda value: -value), -line)


def is_mostly_errors(acceptance: float, ideal: float) -> bool:
    """Faultless shots supply at most the ideal acceptance, so any excess comes from faults."""
    return acceptance > 2 * ideal
