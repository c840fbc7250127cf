"""Shot allocation: ``--shots auto``, ``--precision`` and ``--shots budget``.

An allocation has up to three levels: the control, the program in the control's basis, and the
other bases. Each further level is another job, with its fee, so fewer levels are tried too.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.analysis.expected import ExpectedCounts
from qaop_qasm._run.design.circuits import Circuit, circuits_of
from qaop_qasm._run.design.experiment import Experiment, ShotAllocation
from qaop_qasm._run.design.setting import COUNTS
from qaop_qasm._run.folder.ledger import Caps
from qaop_qasm._run.planning.amounts import cost_words
from qaop_qasm._run.planning.batches import cost_of
from qaop_qasm._run.planning.model import ModelledExperiment
from qaop_qasm.protocol import Cost, Target, TemporaryError

POWER = 0.92
"""The chance of settling the finding: 9 in 10, with room for the normal approximation's error."""
GAIN_PER_DOUBLING = 0.1
"""``--shots auto`` doubles the bill only to add this much to the chance."""

# Renard's preferred numbers, a quarter apart. They are offered to users, and given to other bases.
_DECADE = (10, 12, 16, 20, 25, 32, 40, 50, 63, 80)
LADDER = (*(step * 10**power for power in range(4) for step in _DECADE), 100_000)
# The step's own circuits take most of the shots, so theirs are chosen to within 2.3%.
_FINE = sorted({round(10 ** (power / 100)) for power in range(100, 701)} | {*LADDER})

# What --shots auto may aim for: chances at 1, 1.5 and 2 times the calibrated errors.
_WHOLE_AIM = (POWER, POWER, POWER)
_CAUTIOUS_AIMS = ((POWER, POWER, 0.0),)
_PLAIN_AIMS = ((POWER, 0.0, 0.0), (0.8, 0.0, 0.0), (0.6, 0.0, 0.0))
# Greater errors are only a guess, so a chance at those counts for less.
_WEIGHTS = (1.0, 0.75, 0.25)
_SURELY = 0.999
_NEARLY_FEWEST = 1.05
_NO_STEP = (
    "the iteration does not change the weights here. Use a -k of 2 or more and a --lambda2 above "
    "0, or give a number of --shots."
)

_Test = Callable[[ShotAllocation], bool]
_Pattern = Callable[[int], ShotAllocation]


class PricedAllocation(NamedTuple):
    """Shots for an experiment's circuits, and their price.

    Attributes:
        shots: Of all the circuits together.
        stopped: Whether ``--shots auto`` stopped short of its aim, as more would hardly help.
    """

    allocation: ShotAllocation
    shots: int
    cost: Cost | None
    stopped: bool = False

    @property
    def price(self) -> float:
        """In the target's own unit, or in shots where it names no price."""
        cost = self.cost or Cost()
        return cost.dollars or cost.qpu_seconds or self.shots


def cheapest(modelled: ModelledExperiment) -> PricedAllocation:
    """The cheapest run that settles the finding, at twice the errors too if that is worth it."""
    search = _Search.of(modelled, "--shots auto", most=LADDER[-1])
    calibrated, halfway, pessimistic = search.expected, modelled.halfway, modelled.pessimistic
    assert halfway and pessimistic, "they are known wherever the calibrated prediction is"
    if not calibrated.has_finding:
        raise QaopError(f"--shots auto has no finding to settle, since {_NO_STEP}")

    def reaching(aim: Sequence[float]) -> PricedAllocation | None:
        pairs = zip((calibrated, halfway, pessimistic), aim, strict=True)
        # Halfway can lie on a threshold that neither end is near, so the worst case stands for it.
        cases = [
            (case, least) for case, least in pairs if least and not (case is halfway and aim[2])
        ]
        found = search.fewest(lambda shots: all(c.chances(shots).settled >= p for c, p in cases))
        return min(found, key=lambda each: each.price, default=None)

    def worth(found: PricedAllocation) -> float:
        shots = found.allocation
        worse = (each.chances(shots).demonstrated for each in (halfway, pessimistic))
        chances = np.minimum([calibrated.chances(shots).settled, *worse], POWER)
        return float(chances @ _WEIGHTS) - GAIN_PER_DOUBLING * math.log2(found.price)

    whole = reaching(_WHOLE_AIM)
    lesser = filter(None, map(reaching, (*(_CAUTIOUS_AIMS if whole else ()), *_PLAIN_AIMS)))
    options = (
        [whole, *(each for each in lesser if each.price < whole.price)] if whole else [*lesser]
    )
    if not options:
        raise QaopError(
            f"On {search.target.name}, even {LADDER[-1]:,} shots a circuit would probably not "
            "settle the finding. qaop estimate with a number of --shots says what would help."
        )
    best = max(options, key=worth)
    return best._replace(stopped=best is not whole)


def for_precision(modelled: ModelledExperiment, margin: float) -> PricedAllocation:
    """The fewest shots that give the step an interval of ± that margin.

    The other bases get what the rest of the finding needs, if that at most doubles the shots.
    """
    search = _Search.of(modelled, "--precision", most=modelled.experiment.most_shots)
    expected = search.expected
    if expected.step is None:
        cause = _NO_STEP if not expected.has_finding else "this program would not show one."
        raise QaopError(f"--precision has no step to measure, since {cause}")

    def fewest(is_also_enough: _Test) -> PricedAllocation | None:
        found = list(
            search.fewest(
                lambda each: expected.step_margin(each) <= margin and is_also_enough(each)
            )
        )
        most = _NEARLY_FEWEST * min((each.shots for each in found), default=0)
        return min((e for e in found if e.shots <= most), key=lambda e: e.price, default=None)

    if (bare := fewest(search.is_measurable)) is None:
        raise QaopError(
            f"On {search.target.name}, --precision {margin:g} would take over {search.most:,} "
            "shots a circuit. Give a larger --precision, or raise --lambda2, which makes the "
            "change larger."
        )
    whole = fewest(
        lambda each: expected.state_chances(each).settled >= POWER and search.is_measurable(each)
    )
    return whole if whole and whole.shots <= 2 * bare.shots else bare


def within_budget(modelled: ModelledExperiment, caps: Caps) -> PricedAllocation:
    """What the caps buy with the least sum of the step's and the state fidelity's variances."""
    search = _Search.of(modelled, "--shots budget", most=modelled.experiment.most_shots)
    expected = search.expected

    def variance(shots: ShotAllocation) -> float:
        step = 0 if expected.step is None else expected.step_margin(shots)
        return math.hypot(step, expected.fidelity_margin(shots)) ** 2

    def best_of(patterns: Sequence[_Pattern], total: int) -> PricedAllocation | None:
        filled = (search.filled(pattern, total) for pattern in patterns)
        usable = (shots for shots in filled if shots and search.is_measurable(shots))
        best = min(usable, key=variance, default=None)
        return best and search.priced(best)

    found: list[PricedAllocation] = []

    def is_too_dear(patterns: Sequence[_Pattern], total: int) -> bool:
        if (best := best_of(patterns, total)) is None:
            return False
        if is_covered := caps.cover(best.cost or Cost()):
            found.append(best)
        return not is_covered

    totals = [round(level * len(search.experiment.settings) / 10) for level in _FINE]
    for patterns in search.patterns:
        bisect_left(totals, True, key=partial(is_too_dear, patterns))
    if not found:
        least = min(search.fewest(search.is_measurable), key=lambda e: e.price, default=None)
        needed = f" That takes {cost_words(least.cost)}." if least and least.cost else ""
        raise QaopError(
            f"On {search.target.name} the cap does not buy even the fewest shots that could give "
            f"a finding.{needed}"
        )
    return min(found, key=lambda each: variance(each.allocation))


def offered(target: Target, circuits: Sequence[Circuit]) -> Sequence[int]:
    """The ladder from the target's least number of shots, which any one circuit shows."""

    def is_taken(shots: int) -> bool:
        try:
            target.validate([circuits[0].text], shots)
        except Exception as error:
            return isinstance(error, TemporaryError)
        return True

    # If it takes none, the program is at fault, and the run's own validation will say how.
    return LADDER[next((i for i, shots in enumerate(LADDER[:21]) if is_taken(shots)), 0) :]


@dataclass(frozen=True)
class _Search:
    """The allocations of one experiment, with at most ``most`` shots a circuit."""

    experiment: Experiment
    expected: ExpectedCounts
    most: int

    @classmethod
    def of(cls, modelled: ModelledExperiment, flag: str, *, most: int) -> "_Search":
        if (expected := modelled.expected()) is None:
            raise QaopError(
                f"{flag} needs a prediction, and the model of "
                f"{modelled.experiment.compiled.target.name} gives none for this program. Give a "
                "number of --shots."
            )
        return cls(modelled.experiment, expected, most)

    @property
    def target(self) -> Target:
        return self.experiment.compiled.target

    @cached_property
    def patterns(self) -> list[list[_Pattern]]:
        """For each way of sharing jobs, and each rising number of shots in the other bases, the
        allocation as a rising function of one level."""
        name = self.expected.main_setting.name

        def together(other: int, level: int) -> ShotAllocation:
            return ShotAllocation(max(level, other), other, None, name)

        def control_apart(other: int, level: int) -> ShotAllocation:
            return ShotAllocation(other, other, level, name)

        def all_apart(other: int, level: int) -> ShotAllocation:
            main = min(self.most, round(self.expected.main_shots_for(level, other)))
            return ShotAllocation(main, other, level, name)

        ways = [together, control_apart, all_apart] if self.experiment.control else [together]
        unequal: list[list[_Pattern]] = [[partial(way, n) for n in self._ladder] for way in ways]
        return [[lambda level: ShotAllocation(level, level)], *unequal]

    def fewest(self, is_enough: _Test) -> Iterator[PricedAllocation]:
        """For each way of sharing jobs, the fewest shots that are enough, if any are."""
        for patterns in self.patterns:
            best, levels = None, self._levels
            for pattern in patterns:
                # Only levels that would beat the best so far are of interest.
                if best:
                    levels = self._levels[: self._count_within(pattern, self._total(best) - 1)]
                if not levels:
                    break
                if is_enough(pattern(levels[-1])):
                    place = bisect_left(levels, True, key=lambda n: is_enough(pattern(n)))
                    best = pattern(levels[place])
            if best:
                yield self.priced(best)

    def filled(self, pattern: _Pattern, total: int) -> ShotAllocation | None:
        """With the highest level that keeps to that many shots in all."""
        count = self._count_within(pattern, total)
        return pattern(self._levels[count - 1]) if count else None

    def is_measurable(self, shots: ShotAllocation) -> bool:
        return self.expected.measurable(shots) >= _SURELY

    def priced(self, shots: ShotAllocation) -> PricedAllocation:
        circuits = circuits_of(self.experiment, self.experiment.settings, shots)
        return PricedAllocation(shots, self._total(shots), cost_of(self.target, circuits))

    def _total(self, shots: ShotAllocation) -> int:
        control = shots.of(self.experiment.control) if self.experiment.control else 0
        return int(control + shots.main + shots.other * (len(self.experiment.bases) - 1))

    def _count_within(self, pattern: _Pattern, total: int) -> int:
        return bisect_right(self._levels, total, key=lambda level: self._total(pattern(level)))

    @cached_property
    def _ladder(self) -> Sequence[int]:
        return offered(self.target, circuits_of(self.experiment, [COUNTS], ShotAllocation(1, 1)))

    @cached_property
    def _levels(self) -> Sequence[int]:
        return [level for level in _FINE if self._ladder[0] <= level <= self.most]
