"""Approval: the caps on a run or a sweep, and the user's consent to its cost."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_document
from qaop_qasm._run.folder.ledger import COST_ROUNDING, Caps, Job, dollars_at_most, total_cost
from qaop_qasm._run.folder.store import CAPS, read_caps
from qaop_qasm._run.options import SpendOptions
from qaop_qasm._run.planning.amounts import dollars_text, seconds_text
from qaop_qasm._run.planning.cautions import cautions_on
from qaop_qasm._run.planning.estimate import Estimate
from qaop_qasm.protocol import Cost, Target

Confirm = Callable[[Estimate], bool]

# A measured β makes a round's circuits differ a little from those that were estimated.
_DRIFT = 1.05


def caps_in_force(given: SpendOptions, stored: Caps) -> Caps:
    return Caps(
        dollars=_first_known(given.max_cost, stored.dollars),
        qpu_seconds=_first_known(given.max_qpu_seconds, stored.qpu_seconds),
    )


def store_caps(folder: Path, caps: Caps) -> None:
    if caps != read_caps(folder):
        write_document(folder / CAPS, caps)


def keep_lower_caps(folder: Path, given: SpendOptions) -> None:
    """A lower cap must bind later commands even if this one sends nothing."""
    stored = read_caps(folder)
    lower = Caps(
        dollars=_least_known(given.max_cost, stored.dollars),
        qpu_seconds=_least_known(given.max_qpu_seconds, stored.qpu_seconds),
    )
    store_caps(folder, lower)


@dataclass(frozen=True, kw_only=True)
class Spending:
    """Work that is still to be sent, beside the caps that it has to keep to.

    Attributes:
        earlier: The jobs that count against the caps and that the estimate does not hold.
        costs: The estimate's costs, each with the name of its target.
    """

    estimate: Estimate
    earlier: Sequence[Job]
    caps: Caps
    costs: Sequence[tuple[str, Cost | None]]

    def headroom(self) -> float | None:
        """Refuse work that the caps do not cover.

        Returns:
            By what factor each new job may exceed its estimated QPU time; None if there is no cap.
        """
        estimate, caps = self.estimate, self.caps
        if caps.dollars is None and caps.qpu_seconds is None:
            return None
        for row in estimate.targets:
            if row.billable:
                _check_covered(row.target, row.cost or Cost(), caps)
        used, planned = charged_at_most(self.earlier), estimate.total or Cost()
        instead = partial(estimate.within, caps.dollars, caps.qpu_seconds)
        _check_cap("--max-cost", dollars_text, caps.dollars, used.dollars, planned.dollars, instead)
        _check_worst_case(estimate, caps.dollars, used.dollars or 0)
        cap, seconds = caps.qpu_seconds, planned.qpu_seconds
        _check_cap("--max-qpu-seconds", seconds_text, cap, used.qpu_seconds, seconds, instead)
        return None if cap is None or not seconds else (cap - (used.qpu_seconds or 0)) / seconds


class Approval:
    """Asks once for a whole run or sweep, and again only if it comes to cost more than was agreed.

    Args:
        confirm: Whether billable jobs may be sent, or a function that decides from the estimate.
        targets: Those whose services may have warnings to give before the question.
    """

    def __init__(self, confirm: Confirm | bool, targets: Iterable[Target]) -> None:
        self._confirm, self._targets = confirm, tuple(targets)
        self._agreed: Cost | None = None
        self._sent: list[Cost | None] = []

    def obtain(self, spending: Spending) -> None:
        """Raises ``QaopError`` unless the caps cover the work and the user agrees to it."""
        estimate = spending.estimate.model_copy(update={"headroom": spending.headroom()})
        expected = total_cost([*self._sent, estimate.total]) or Cost()
        if self._agreed is not None and not _exceeds(expected, self._agreed):
            return
        if callable(self._confirm):
            # The cautions take requests, so they are gathered only for a question that is put.
            cautions = cautions_on(self._targets, spending.costs)
            agrees = self._confirm(estimate.model_copy(update={"cautions": cautions}))
        else:
            agrees = self._confirm
        if not agrees:
            more = "" if self._agreed is None else " more"
            raise QaopError(f"Nothing{more} was sent: the cost was not confirmed.")
        self._agreed = expected

    def count_sent(self, jobs: Iterable[Job]) -> None:
        self._sent += [job.estimated for job in jobs]


def _exceeds(cost: Cost, agreed: Cost) -> bool:
    pairs = ((cost.dollars, agreed.dollars), (cost.qpu_seconds, agreed.qpu_seconds))
    return any((amount or 0) > (allowed or 0) * _DRIFT for amount, allowed in pairs)


def charged_at_most(jobs: Iterable[Job]) -> Cost:
    return total_cost(map(_most_charged, jobs)) or Cost()


def _most_charged(job: Job) -> Cost:
    """The bill where there is one; until then, the most that the job can be expected to use."""
    billed, estimated = job.billed or Cost(), job.estimated or Cost()
    return Cost(
        dollars=_first_known(billed.dollars, dollars_at_most(estimated)),
        qpu_seconds=_first_known(billed.qpu_seconds, job.ceiling, estimated.qpu_seconds),
    )


def _first_known(*amounts: float | None) -> float | None:
    return next((amount for amount in amounts if amount is not None), None)


def _least_known(*amounts: float | None) -> float | None:
    return min((a for a in amounts if a is not None), default=None)


def _check_covered(target: str, cost: Cost, caps: Caps) -> None:
    if cost.dollars is not None and caps.dollars is not None:
        return
    if cost.qpu_seconds is not None and caps.qpu_seconds is not None:
        return
    if cost.qpu_seconds is not None:
        raise QaopError(
            f"{target} bills in QPU time, which --max-cost cannot cap. Add --max-qpu-seconds."
        )
    if cost.dollars is not None:
        raise QaopError(
            f"{target} bills in dollars, which --max-qpu-seconds cannot cap. Add --max-cost."
        )
    raise QaopError(
        f"The price of {target} is not known, so no cap can be enforced. Run it on its own, "
        "without one."
    )


def _check_worst_case(estimate: Estimate, cap: float | None, used: float) -> None:
    most = (estimate.total or Cost()).most_dollars
    if cap is None or most is None or used + most <= cap + COST_ROUNDING:
        return
    rows = (row for row in estimate.targets if row.billable)
    target = next(row.target for row in rows if row.cost and row.cost.most_dollars is not None)
    raise QaopError(
        f"{target} bills by running time and cannot be stopped at a price, so the run could cost "
        f"{dollars_text(used + most)}, and --max-cost is {cap:g}. Nothing{' more' if used else ''} "
        "was sent. Raise the cap, or run that target on its own without one."
    )


def _check_cap(
    flag: str,
    text: Callable[[float], str],
    cap: float | None,
    used: float | None,
    planned: float | None,
    instead: Callable[[], str],
) -> None:
    if cap is None or planned is None or planned + (used or 0) <= cap + COST_ROUNDING:
        return
    before = f", after {text(used)} for its earlier jobs" if used else ""
    raise QaopError(
        f"The run needs {text(planned)}{before}, and {flag} is {cap:g}, so "
        f"nothing{' more' if used else ''} was sent. Raise the cap, or start a run with fewer "
        f"--shots. {'' if used else instead()}".rstrip()
    )
