"""Sends the billable points. Each is a run, and it is the run that never submits a job twice."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import NoReturn

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.execution.caps import ENDLESS, Confirm
from qaop_qasm._run.execution.follow import fetch_run
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.folder.status import RunStatus
from qaop_qasm._run.options import SpendOptions, WaitOptions
from qaop_qasm._run.planning.estimate import Estimate
from qaop_qasm._run.planning.request import Request
from qaop_qasm._sweep.point import Point, trouble_of
from qaop_qasm._sweep.progress import counting
from qaop_qasm._sweep.purse import Purse
from qaop_qasm._sweep.recipe import Instances, request_for
from qaop_qasm.protocol import RemoteTarget


class _PricedError(Exception):
    """Stops a run at its question, before it has written or sent anything."""

    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate


class _DeclinedError(Exception):
    """The user's no, which ends the sweep where a point's refusal would not."""


class Sender:
    """The billable points of one command.

    Attributes:
        troubles: For each point, what kept it from going further, if anything did.
    """

    def __init__(
        self, instances: Instances, targets: Mapping[str, RemoteTarget], purse: Purse
    ) -> None:
        self._instances, self._targets, self._purse = instances, targets, purse
        self._seed = instances.sweep.seed
        self._requests: dict[Point, Request] = {}
        self._statuses: dict[Point, RunStatus] = {}
        self.troubles: dict[Point, str] = {}

    def send(self, points: Iterable[Point], *, resubmit: bool = False) -> None:
        """Fetch what is ready, price the rest as a whole, and send it if that is accepted."""
        if self._targets:
            self._purse.keep_lower_caps()
        due = self._priced(list(points), resubmit)
        if not due:
            return
        repeatable = {point.folder for point in due if self._targets[point.target].deduplicates}
        self._purse.approve(due, self._seed, repeatable, self._targets.values())
        # No progress bar here: it would draw over a second question.
        for point, estimate in list(due.items()):
            spending = self._purse.allowance(point, estimate, resubmit=resubmit)
            try:
                self._start(point, partial(self._reconfirm, due, point), spending)
            except _DeclinedError as declined:
                raise QaopError(str(declined)) from None
            self._purse.count_sent(point)
            del due[point]

    def wait(self, timeout: float | None) -> None:
        """Until the jobs have ended, starting each round of feedback as it falls due."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        awaited = list(self._statuses)
        while awaited := [point for point in awaited if self._in_flight(point)]:
            for point in awaited:
                left = None if timeout is None else max(deadline - time.monotonic(), 0)
                with self._recording(point):
                    waiting = WaitOptions(wait=True, timeout=left)
                    self._note(
                        point, fetch_run(point.folder, waiting, [self._targets[point.target]])
                    )
            if time.monotonic() >= deadline:
                return
            awaited = [point for point in awaited if self._can_go_on(point)]
            self.send(awaited)

    def _priced(self, points: list[Point], resubmit: bool) -> dict[Point, Estimate]:
        # The sweep's caps are checked on the sum, so a run's own must not refuse it first.
        caps = self._purse.caps
        endless = None if caps.dollars is None and caps.qpu_seconds is None else ENDLESS
        spending = SpendOptions(max_cost=endless, max_qpu_seconds=endless, resubmit=resubmit)
        due = {}
        with counting("Checking and pricing the billable points", len(points)) as advance:
            for point in points:
                try:
                    self._start(point, _stop_at_price, spending)
                except _PricedError as priced:
                    due[point] = priced.estimate
                advance()
        return due

    def _start(self, point: Point, confirm: Confirm, spending: SpendOptions) -> None:
        with self._recording(point):
            if point not in self._requests:
                at, target = point.coordinates, self._targets[point.target]
                problem = self._instances.problem(at)
                self._requests[point] = request_for(self._instances.sweep, at, problem, target)
            request = self._requests[point]
            status = start_run(
                request, point.folder, confirm=confirm, spending=spending, cautioned=True
            )
            self._note(point, status)

    def _reconfirm(self, due: Mapping[Point, Estimate], point: Point, latest: Estimate) -> bool:
        self._purse.count_sent(point)
        try:
            self._purse.reconfirm({**due, point: latest}, self._seed)
        except QaopError as error:
            raise _DeclinedError(str(error)) from None
        return True

    @contextmanager
    def _recording(self, point: Point) -> Iterator[None]:
        try:
            yield
        except QaopError as error:
            self._statuses.pop(point, None)
            self.troubles[point] = str(error)

    def _note(self, point: Point, status: RunStatus) -> None:
        self._statuses[point] = status
        self.troubles[point] = trouble_of(status) or self.troubles.get(point, "") * status.stuck

    def _in_flight(self, point: Point) -> bool:
        status = self._statuses.get(point)
        return status is not None and any(target.in_flight for target in status.asked)

    def _can_go_on(self, point: Point) -> bool:
        status = self._statuses.get(point)
        return bool(
            status and status.rounds_left and not status.stuck and not self._in_flight(point)
        )


def _stop_at_price(estimate: Estimate) -> NoReturn:
    raise _PricedError(estimate)
