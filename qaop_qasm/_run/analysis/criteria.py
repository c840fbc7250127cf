"""The criteria of a finding. The same list judges measured counts and predicts a run's chances.

Each criterion belongs to one of the finding's four checks.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from statistics import NormalDist
from typing import Literal, NamedTuple

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.analysis.step import HALF, StepEstimate
from qaop_qasm._run.analysis.witness import ROUNDING, fidelity_to_pass, is_witness

CheckName = Literal["step", "acceptance", "directions", "coherence"]
Name = Literal["step", "distance", "too few", "too many", "angle", "fidelity", "coherent share"]

CHECK_OF: Mapping[Name, CheckName] = {
    "step": "step",
    "distance": "step",
    "too few": "acceptance",
    "too many": "acceptance",
    "angle": "directions",
    "fidelity": "coherence",
    "coherent share": "coherence",
}
MOST_DEGREES = 15.0
"""How far a recovered column may lie from its principal direction."""

_NORMAL_CDF = NormalDist().cdf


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
        figure, line = self.estimate, self.threshold
        if self.is_upper_bound:
            return Interval(line - figure.value, line - figure.high, line - figure.low)
        return Interval(figure.value - line, figure.low - line, figure.high - line)

    @property
    def fails(self) -> bool:
        return self.clearance.high < -ROUNDING

    @property
    def is_shown(self) -> bool:
        return self.clearance.low > ROUNDING

    @property
    def is_open(self) -> bool:
        """Whether it keeps the finding undecided."""
        return self.must_be_shown and not self.fails and not self.is_shown


class Chances(NamedTuple):
    """That the finding is ``demonstrated``, and that it is either that or ``not demonstrated``."""

    demonstrated: float
    settled: float


def step_criteria(step: StepEstimate) -> Iterator[Criterion]:
    yield Criterion("step", step.along, HALF, must_be_shown=True)
    yield Criterion("distance", step.distance, HALF, is_upper_bound=True)


def acceptance_criteria(acceptance: Interval, ideal: float) -> Iterator[Criterion]:
    yield Criterion("too few", acceptance, ideal / 2)
    # Faultless shots supply at most the ideal acceptance. Past twice that, most are faulty.
    yield Criterion("too many", acceptance, 2 * ideal, is_upper_bound=True)


def direction_criteria(angle: Interval) -> Iterator[Criterion]:
    yield Criterion("angle", angle, MOST_DEGREES, is_upper_bound=True)


def coherence_criteria(
    answer: Answer, fidelity: Interval, coherent_share: Callable[[], Interval]
) -> Iterator[Criterion]:
    """A dephased state cannot pass the entanglement witness, but it may beat doing nothing."""
    yield Criterion("fidelity", fidelity, fidelity_to_pass(answer), must_be_shown=True)
    if answer.shows_beta and not is_witness(answer):
        yield Criterion("coherent share", coherent_share(), HALF)


def chances(criteria: Iterable[Criterion], deviations: Mapping[Name, float]) -> Chances:
    """In the normal approximation, from the intervals that the mean counts would get.

    Args:
        deviations: The standard deviations of figures whose intervals cover more than shot noise.
    """
    demonstrated, failures = 1.0, dict[CheckName, float]()
    for criterion in criteria:
        clearance = criterion.clearance
        deviation = deviations.get(criterion.name, (clearance.high - clearance.low) / (2 * Z))
        shown, fails = (
            _NORMAL_CDF(end / max(deviation, 1e-30)) for end in (clearance.low, -clearance.high)
        )
        demonstrated *= shown if criterion.must_be_shown else 1 - fails
        # The criteria of one check do not fail independently.
        check = CHECK_OF[criterion.name]
        failures[check] = max(failures.get(check, 0.0), fails)
    failed = 1 - math.prod(1 - fails for fails in failures.values())
    return Chances(demonstrated, min(1.0, demonstrated + failed))
