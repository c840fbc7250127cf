"""``--shots auto``: the cheapest run that settles the finding."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.analysis.expected import ExpectedCounts
from qaop_qasm._run.design.circuits import Circuit, circuits_of
from qaop_qasm._run.design.experiment import Experiment, ShotAllocation
from qaop_qasm._run.design.setting import COUNTS
from qaop_qasm._run.planning.batches import cost_of
from qaop_qasm._run.planning.model import ModelledExperiment
from qaop_qasm.protocol import Cost, Target, TemporaryError

POWER = 0.92
"""The chance of settling the finding: 9 in 10, with room for the normal approximation's error."""

# Renard's preferred numbers, a quarter apart: finer steps would save under a tenth on average.
_DECADE = (10, 12, 16, 20, 25, 32, 40, 50, 63, 80)
LADDER = (*(step * 10**power for power in range(4) for step in _DECADE), 100_000)


class PricedAllocation(NamedTuple):
    """Shots for an experiment's circuits, and their price.

    Attributes:
        shots: Of all the circuits together.
        robust: Whether they settle the finding at twice the calibrated errors too.
    """

    allocation: ShotAllocation
    shots: int
    cost: Cost | None
    robust: bool

    @property
    def price(self) -> float:
        """In the target's own unit, or in shots where it names no price."""
        cost = self.cost or Cost()
        return cost.dollars or cost.qpu_seconds or self.shots


def cheapest(modelled: ModelledExperiment) -> PricedAllocation:
    """Raises ``QaopError`` if no number of shots on the ladder can be shown to be enough."""
    experiment = modelled.experiment
    name = experiment.compiled.target.name
    calibrated, pessimistic = modelled.expected(), modelled.pessimistic
    if calibrated is None or pessimistic is None:
        raise QaopError(
            f"--shots auto needs a prediction, and the model of {name} gives none for this "
            "program. Give a number of --shots."
        )
    if not calibrated.has_finding:
        raise QaopError(
            "--shots auto has no finding to settle, since the iteration makes no step here. "
            "Use a -k of 2 or more and a --lambda2 above 0, or give a number of --shots."
        )
    plain = circuits_of(experiment, [COUNTS], ShotAllocation(1, 1))
    ladder = offered(experiment.compiled.target, plain)
    for cases in ([calibrated, pessimistic], [calibrated]):
        if found := _search(experiment, cases, ladder):
            return found
    raise QaopError(
        f"On {name}, even {LADDER[-1]:,} shots a circuit would probably not settle the finding. "
        "qaop estimate with a number of --shots says what would help."
    )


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


def _search(
    experiment: Experiment, cases: Sequence[ExpectedCounts], ladder: Sequence[int]
) -> PricedAllocation | None:
    """Two levels: one for the plain program and its control, on which the step mostly rests, and a
    lower one for the other bases. More levels would be more jobs, each with its fee."""

    def settles(plain: int, other: int) -> bool:
        return all(each.chances(ShotAllocation(plain, other)).settled >= POWER for each in cases)

    def priced(plain: int, other: int) -> PricedAllocation:
        allocation = ShotAllocation(plain, other)
        circuits = circuits_of(experiment, experiment.settings, allocation)
        cost = cost_of(experiment.compiled.target, circuits)
        return PricedAllocation(
            allocation, sum(c.shots for c in circuits), cost, robust=len(cases) > 1
        )

    equal = bisect_left(ladder, True, key=lambda shots: settles(shots, shots))
    if equal == len(ladder):
        return None
    options, plain = [priced(ladder[equal], ladder[equal])], equal
    # Along the frontier: each fall in the other bases' shots needs at least as many plain ones.
    for other in reversed(ladder[:equal]):
        if not settles(ladder[-1], other):
            break
        while not settles(ladder[plain], other):
            plain += 1
        options.append(priced(ladder[plain], other))
    return min(options, key=lambda option: option.price)
