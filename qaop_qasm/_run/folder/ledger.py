"""A run folder's jobs and caps. Later releases must read them, so fields are only ever added."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from pydantic import NonNegativeInt, PositiveInt

from qaop_qasm._base.files import FORMAT, Document, Record
from qaop_qasm.protocol import Cost

Stage = Literal["unsent", "unknown", "queued", "running", "ready", "done", "failed", "cancelled"]

COST_ROUNDING = 1e-9


class Job(Record):
    """One request, or one local simulation.

    Attributes:
        number: Counted from 1; names its files under raw/ and results/.
        circuits: Positions in the target's list of circuits.
        state: ``unknown`` is written before the request, and stays until a reply settles it.
            ``ready`` means finished but not fetched.
        requested: When it was first sent.
        destination: The account, instance or region that it was sent to, in the backend's words.
        sent_as: The token that the service gets, if that is an earlier job's.
        lost: Whether it counts as failed because the service has no result to give.
        ceiling: The QPU seconds after which the service was told to stop it.
        replaced: Whether another job now answers for its circuits.
        replaces: The number of the job in whose place this one was made.
        divided: Whether its circuits have gone, or are going, to several jobs in its place. It is
            ``replaced`` only when the last of them has.
    """

    number: PositiveInt
    token: str
    circuits: tuple[NonNegativeInt, ...]
    shots: int
    state: Stage = "unsent"
    detail: str = ""
    id: str | None = None
    requested: str | None = None
    estimated: Cost | None = None
    ceiling: float | None = None
    billed: Cost | None = None
    replaced: bool = False
    replaces: int | None = None
    destination: str | None = None
    sent_as: str | None = None
    lost: bool = False
    divided: bool = False

    def but(self, **changes: object) -> "Job":
        return self.model_copy(update=changes)

    @property
    def mark(self) -> str:
        """The token by which the service knows it."""
        return self.sent_as or self.token

    @property
    def in_flight(self) -> bool:
        """Whether the service has it, and results are still to come."""
        return self.state in ("queued", "running", "ready")

    @property
    def chargeable(self) -> bool:
        """Whether the service has, or may have, created it."""
        return self.id is not None or self.state == "unknown"


class Jobs(Document):
    """jobs.json."""

    format: int = 3
    jobs: tuple[Job, ...]

    @classmethod
    def of(cls, jobs: Iterable[Job]) -> "Jobs":
        """In the lowest format. A release that knows no divided job would send it again."""
        listed = tuple(jobs)
        return cls(format=3 if any(job.divided for job in listed) else FORMAT, jobs=listed)


class Caps(Document):
    """caps.json: the caps in force. They hold until others are given."""

    dollars: float | None = None
    qpu_seconds: float | None = None

    def cover(self, cost: Cost) -> bool:
        limits = ((dollars_at_most(cost), self.dollars), (cost.qpu_seconds, self.qpu_seconds))
        return all(cap is None or (amount or 0) <= cap + COST_ROUNDING for amount, cap in limits)


def job_token(hex_digits: str) -> str:
    return f"qaop-{hex_digits[:32]}"


def dollars_at_most(cost: Cost) -> float | None:
    return cost.dollars if cost.most_dollars is None else cost.most_dollars


def total_cost(costs: Iterable[Cost | None]) -> Cost | None:
    """The sum of the known costs in each unit; None if there is none."""
    known = [cost for cost in costs if cost is not None]
    if not known:
        return None
    dollars = [cost.dollars for cost in known if cost.dollars is not None]
    is_guess = any(cost.most_dollars is not None for cost in known)
    seconds = [cost.qpu_seconds for cost in known if cost.qpu_seconds is not None]
    bases = Counter(cost.basis for cost in known if cost.basis)
    return Cost(
        dollars=sum(dollars) if dollars else None,
        most_dollars=sum(dollars_at_most(cost) or 0 for cost in known) if is_guess else None,
        qpu_seconds=sum(seconds) if seconds else None,
        basis="; ".join(text if n == 1 else f"{n} × {text}" for text, n in bases.items()),
    )
