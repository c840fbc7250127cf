"""``--shots auto``: the cheapest run that settles the finding."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.analysis.prediction import Allotment, Outlook
from qaop_qasm._run.folder.ledger import total_cost
from qaop_qasm._run.planning.batches import first_jobs
from qaop_qasm._run.planning.experiment import Experiment
from qaop_qasm.protocol import Cost, Target, TemporaryError

POWER = 0.92
"""The chance of settling the finding: 9 in 10, with room for the normal approximation's error."""

# Renard's preferred numbers, a quarter apart: finer steps would save under a tenth on average.
_DECADE = (10, 12, 16, 20, 25, 32, 40, 50, 63, 80)
LADDER = (*(step * 10**power for power in range(4) for step in _DECADE), 100_000)


class Purchase(NamedTuple):
    """The shots of each of an experiment's circuits.

    Attributes:
        robust: Whether they settle the finding at twice the calibrated errors too.
    """

    allotment: Allotment
    shots: list[int]
    cost: Cost | None
    robust: bool

    @property
    def price(self) -> float:
        """In the target's own unit, or in shots where it names no price."""
        cost = self.cost or Cost()
        return cost.dollars or cost.qpu_seconds or sum(self.shots)


def cheapest(experiment: Experiment) -> Purchase:
    """Raises ``QaopError`` if no number of shots on the ladder can be shown to be enough."""
    name = experiment.compiled.target.name
    calibrated, pessimistic = experiment.outlook(), experiment.pessimistic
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
    ladder = offered(experiment.compiled.target, experiment.programs[0])
    for outlooks in ([calibrated, pessimistic], [calibrated]):
        if found := _search(experiment, outlooks, ladder):
            return found
    raise QaopError(
        f"On {name}, even {LADDER[-1]:,} shots a circuit would probably not settle the finding. "
        "qaop estimate with a number of --shots says what would help."
    )


def offered(target: Target, program: str) -> Sequence[int]:
    """The ladder from the target's least number of shots."""

    def is_taken(shots: int) -> bool:
        try:
            target.validate([program], shots)
        except Exception as error:
            return isinstance(error, TemporaryError)
        return True

    # If it takes none, the program is at fault, and the run's own validation will say how.
    return LADDER[next((i for i, shots in enumerate(LADDER[:21]) if is_taken(shots)), 0) :]


def cost_of(target: Target, programs: Sequence[str], shots: Sequence[int]) -> Cost | None:
    return total_cost(job.estimated for job in first_jobs(target, programs, shots))


def _search(
    experiment: Experiment, outlooks: Sequence[Outlook], ladder: Sequence[int]
) -> Purchase | None:
    """Two levels: one for the plain program and its control, on which the step mostly rests, and a
    lower one for the other bases. More levels would be more jobs, each with its fee."""

    def settles(plain: int, other: int) -> bool:
        return all(each.chances(Allotment(plain, other)).settled >= POWER for each in outlooks)

    def purchase(plain: int, other: int) -> Purchase:
        shots = experiment.shots_under(Allotment(plain, other))
        cost = cost_of(experiment.compiled.target, experiment.programs, shots)
        return Purchase(Allotment(plain, other), shots, cost, robust=len(outlooks) > 1)

    equal = bisect_left(ladder, True, key=lambda shots: settles(shots, shots))
    if equal == len(ladder):
        return None
    options, plain = [purchase(ladder[equal], ladder[equal])], equal
    # Along the frontier: each fall in the other bases' shots needs at least as many plain ones.
    for other in reversed(ladder[:equal]):
        if not settles(ladder[-1], other):
            break
        while not settles(ladder[plain], other):
            plain += 1
        options.append(purchase(ladder[plain], other))
    return min(options, key=lambda option: option.price)
