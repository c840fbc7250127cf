"""The caps on a run, and the user's consent to its cost."""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.folder.ledger import Caps, Job, dollars_at_most, total_cost
from qaop_qasm._run.options import SpendOptions
from qaop_qasm._run.planning.amounts import dollars_text, seconds_text
from qaop_qasm._run.planning.estimate import Estimate
from qaop_qasm.protocol import Cost

Confirm = Callable[[Estimate], bool]

# Lifts a cap for one call, and is never stored.
ENDLESS = sys.float_info.max
_ROUNDING = 1e-9
# A measured β makes a round's circuits differ a little from those that were estimated.
_DRIFT = 1.05


def caps_in_force(given: SpendOptions, stored: Caps) -> Caps:
    return Caps(
        dollars=_first_known(given.max_cost, stored.dollars),
        qpu_seconds=_first_known(given.max_qpu_seconds, stored.qpu_seconds),
    )


def tightened(given: SpendOptions, stored: Caps) -> Caps:
    """In each unit, the lower of the two caps."""
    return Caps(
        dollars=_least_known(given.max_cost, stored.dollars),
        qpu_seconds=_least_known(given.max_qpu_seconds, stored.qpu_seconds),
    )


def check_caps(estimate: Estimate, earlier: Iterable[Job], caps: Caps) -> float | None:
    """Refuse work that the caps do not cover, counting the run's earlier jobs too.

    Returns:
        By what factor each new job may exceed its estimated QPU time; None if there is no cap.
    """
    if caps.dollars is None and caps.qpu_seconds is None:
        return None
    for row in estimate.targets:
        if row.billable:
            _check_covered(row.target, row.cost or Cost(), caps)
    used = total_cost(map(most_charged, earlier)) or Cost()
    planned = estimate.total or Cost()
    instead = partial(_what_fits, estimate, caps)
    _check_cap("--max-cost", dollars_text, caps.dollars, used.dollars, planned.dollars, instead)
    _check_worst_case(estimate, caps.dollars, used.dollars or 0)
    cap, seconds = caps.qpu_seconds, planned.qpu_seconds
    _check_cap("--max-qpu-seconds", seconds_text, cap, used.qpu_seconds, seconds, instead)
    return None if cap is None or not seconds else (cap - (used.qpu_seconds or 0)) / seconds


class Consent:
    """Asks once for a whole run, and again only if it comes to cost more than was agreed."""

    def __init__(self, confirm: Confirm | bool) -> None:
        self._confirm = confirm
        self._agreed: Cost | None = None
        self._sent: list[Cost | None] = []

    def obtain(self, estimate: Estimate, cautions: Callable[[], tuple[str, ...]]) -> None:
        """The cautions take requests, so they are gathered only for a question that is put."""
        expected = total_cost([*self._sent, estimate.total]) or Cost()
        if self._agreed is not None and not _exceeds(expected, self._agreed):
            return
        if callable(self._confirm):
            agrees = self._confirm(estimate.model_copy(update={"cautions": cautions()}))
        else:
            agrees = self._confirm
        if not agrees:
            more = "" if self._agreed is None else " more"
            raise QaopError(f"Nothing{more} was sent: the cost was not confirmed.")
        self._agreed = expected

    def use(self, jobs: Sequence[Job]) -> None:
        self._sent += [job.estimated for job in jobs]


def _exceeds(cost: Cost, agreed: Cost) -> bool:
    pairs = ((cost.dollars, agreed.dollars), (cost.qpu_seconds, agreed.qpu_seconds))
    return any((amount or 0) > (allowed or 0) * _DRIFT for amount, allowed in pairs)


def most_charged(job: Job) -> Cost:
    """The bill where there is one; until then, the most that the job can be expected to use."""
    billed, estimated = job.billed or Cost(), job.estimated or Cost()
    return Cost(
        dollars=_first_known(billed.dollars, dollars_at_most(estimated)),
        qpu_seconds=_first_known(billed.qpu_seconds, job.ceiling, estimated.qpu_seconds),
    )


def _first_known(*amounts: float | None) -> float | None:
    return next((amount for amount in amounts if amount is not None), None)


def _least_known(*amounts: float | None) -> float | None:
    return min((a for a in amounts if a is not None and a < ENDLESS), default=None)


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
        f"The price of {target} is not known, so no cap can hold. Run it on its own, without one."
    )


def _check_worst_case(estimate: Estimate, cap: float | None, used: float) -> None:
    most = (estimate.total or Cost()).most_dollars
    if cap is None or most is None or used + most <= cap + _ROUNDING:
        return
    rows = (row for row in estimate.targets if row.billable)
    target = next(row.target for row in rows if row.cost and row.cost.most_dollars is not None)
    raise QaopError(
        f"{target} bills by running time and cannot be stopped at a price, so the run could cost "
        f"{dollars_text(used + most)}, and --max-cost is {cap:g}. Nothing{' more' * bool(used)} "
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
    if cap is None or planned is None or planned + (used or 0) <= cap + _ROUNDING:
        return
    before = f", after {text(used)} for its earlier jobs" if used else ""
    raise QaopError(
        f"The run needs {text(planned)}{before}, and {flag} is {cap:g}, so "
        f"nothing{' more' if used else ''} was sent. Raise the cap, or start a run with fewer "
        f"--shots. {'' if used else instead()}".rstrip()
    )


def _what_fits(estimate: Estimate, caps: Caps) -> str:
    """Sentences on the other choices of ``--shots`` that the caps would cover."""
    offers = [row.forecast.auto for row in estimate.targets if row.billable]
    auto = total_cost(offer.cost for offer in offers if offer) if all(offers) else None
    fits = auto is not None and all(
        cap is None or (amount or 0) <= cap + _ROUNDING
        for amount, cap in (
            (dollars_at_most(auto), caps.dollars),
            (auto.qpu_seconds, caps.qpu_seconds),
        )
    )
    lead = "--shots auto fits the cap, and buys what the finding needs. " if fits else ""
    return lead + estimate.within(caps.dollars, caps.qpu_seconds)
