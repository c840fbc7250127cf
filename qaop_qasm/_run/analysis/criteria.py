"""The criteria of a finding. The same list judges measured counts and predicts a run's chances."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import NormalDist
from typing import Literal, NamedTuple

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.analysis.step import HALF, StepEstimate
from qaop_qasm._run.analysis.witness import ROUNDING, fidelity_to_pass, is_witness

Name = Literal["step", "distance", "fidelity", "acceptance", "coherence"]

_NORMAL_CDF = NormalDist().cdf
# Too short a step is also far from the ideal one, so these two do not fail independently.
_SAME_CHECK: Mapping[Name, Name] = {"distance": "step"}


class Criterion(NamedTuple):
    """The claim that a figure lies above a threshold, or below it.

    Attributes:
        must_be_shown: Whether the finding needs its whole interval on the right side. Any criterion
            fails when the whole interval is on the wrong side.
    """

    name: Name
    estimate: Interval
    threshold: float
    is_upper_bound: bool = False
    must_be_shown: bool = False

    @property
    def clearance(self) -> Interval:
        """How far the figure lies on the right side of the threshold."""
        sign = -1 if self.is_upper_bound else 1
        return self.estimate.mapped(lambda value: sign * (value - self.threshold))

    @property
    def fails(self) -> bool:
        return self.clearance.high < -ROUNDING

    @property
    def is_open(self) -> bool:
        return self.must_be_shown and not self.fails and self.clearance.low <= ROUNDING


class Chances(NamedTuple):
    """That the finding is ``demonstrated``, and that it is either that or ``not demonstrated``."""

    demonstrated: float
    settled: float


def step_criteria(step: StepEstimate) -> Iterator[Criterion]:
    yield Criterion("step", step.along, HALF, must_be_shown=True)
    yield Criterion("distance", step.distance, HALF, is_upper_bound=True)


def state_criteria(
    answer: Answer,
    fidelity: Interval,
    acceptance: Interval | None,
    ideal_acceptance: float | None,
    coherence: Callable[[], Interval],
) -> Iterator[Criterion]:
    """A state that passes the entanglement witness is neither dephased nor made by errors."""
    yield Criterion("fidelity", fidelity, fidelity_to_pass(answer), must_be_shown=True)
    if is_witness(answer):
        return
    if acceptance and ideal_acceptance is not None:
        yield acceptance_criterion(acceptance, ideal_acceptance)
    if answer.shows_beta:
        yield Criterion("coherence", coherence(), HALF)


def acceptance_criterion(acceptance: Interval, ideal: float) -> Criterion:
    """Faultless shots supply at most the ideal acceptance. Past twice that, most are faulty."""
    return Criterion("acceptance", acceptance, 2 * ideal, is_upper_bound=True)


def chances(criteria: Sequence[Criterion], deviations: Mapping[Name, float]) -> Chances:
    """In the normal approximation, from the intervals that the mean counts would get.

    Args:
        deviations: The standard deviations of figures whose intervals cover more than shot noise.
    """
    demonstrated, failures = 1.0, dict[Name, float]()
    for criterion in criteria:
        clearance = criterion.clearance
        deviation = deviations.get(criterion.name, (clearance.high - clearance.value) / Z)
        shown, fails = (
            _NORMAL_CDF(end / max(deviation, 1e-30)) for end in (clearance.low, -clearance.high)
        )
        demonstrated *= shown if criterion.must_be_shown else 1 - fails
        check = _SAME_CHECK.get(criterion.name, criterion.name)
        failures[check] = max(failures.get(check, 0.0), fails)
    failed = 1 - math.prod(1 - fails for fails in failures.values())
    return Chances(demonstrated, min(1.0, demonstrated + failed))
