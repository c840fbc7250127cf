"""Sends the billable points. Each is a run, and it is the run that never submits a job twice."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.execution.approval import Spending
from qaop_qasm._run.execution.follow import fetch_run
from qaop_qasm._run.execution.start import Starter, SubmissionPlan
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.status import RunStatus
from qaop_qasm._run.options import SpendOptions, WaitOptions
from qaop_qasm._run.planning.request import Request
from qaop_qasm._sweep.point import Point
from qaop_qasm._sweep.progress import counting
from qaop_qasm._sweep.recipe import Instances, request_for
from qaop_qasm._sweep.scoring import trouble_of
from qaop_qasm._sweep.spending import SweepSpending
from qaop_qasm.protocol import RemoteTarget


class Sender:
    """The billable points of one command.

    Attributes:
        troubles: For each point, what kept it from going further, if anything did.
    """

    def __init__(
        self, instances: Instances, targets: Mapping[str, RemoteTarget], spending: SweepSpending
    ) -> None:
        self._instances, self._targets, self._spending = instances, targets, spending
        self._seed = instances.sweep.seed
        self._requests: dict[Point, Request] = {}
        self._statuses: dict[Point, RunStatus] = {}
        self.troubles: dict[Point, str] = {}

    def send(self, points: Iterable[Point], *, resubmit: bool = False) -> None:
        """Fetch what is ready, price the rest as a whole, and send it if that is accepted."""
        if self._targets:
            self._spending.keep_lower_caps()
        due = self._priced(list(points), resubmit)
        if not due:
            return
        self._spending.approve(due, self._seed)
        # No progress bar here: it would draw over a second question.
        for point, own in list(due.items()):
            share = replace(self._spending.share(point, own), resubmit=resubmit)
            for starter, plan in self._plans(point, share, check_caps=True):
                self._spending.approve_again(due | {point: plan.spending}, self._seed)
                sent: list[Job] = []
                with self._recording(point):
                    sent = starter.submit(plan)
                self._spending.count_sent(point, sent)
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

    def _priced(self, points: list[Point], resubmit: bool) -> dict[Point, Spending]:
        """The sweep's caps are checked on the sum, so a run's own must not refuse it first."""
        due = {}
        with counting("Checking and pricing the billable points", len(points)) as advance:
            for point in points:
                for _, plan in self._plans(
                    point, SpendOptions(resubmit=resubmit), check_caps=False
                ):
                    due[point] = plan.spending
                advance()
        return due

    def _plans(
        self, point: Point, options: SpendOptions, *, check_caps: bool
    ) -> Iterator[tuple[Starter, SubmissionPlan]]:
        """The point's billable plans. A refusal of the point ends them, and is recorded."""
        with self._recording(point):
            if point not in self._requests:
                problem, target = (
                    self._instances.problem(point.coordinates),
                    self._targets[point.target],
                )
                self._requests[point] = request_for(self._instances.sweep, point, problem, target)
            starter = Starter(self._requests[point], point.folder, options)
            for plan in starter.billable_plans():
                if check_caps:
                    plan.spending.headroom()
                yield starter, plan
            if starter.has_ended:
                self._note(point, starter.session.status())

    @contextmanager
    def _recording(self, point: Point) -> Iterator[None]:
        try:
            yield
        except QaopError as error:
            self._statuses.pop(point, None)
            self.troubles[point] = str(error)

    def _note(self, point: Point, status: RunStatus) -> None:
        self._statuses[point] = status
        earlier = self.troubles.get(point, "") if status.stuck else ""
        self.troubles[point] = trouble_of(status) or earlier

    def _in_flight(self, point: Point) -> bool:
        status = self._statuses.get(point)
        return status is not None and any(target.in_flight for target in status.asked)

    def _can_go_on(self, point: Point) -> bool:
        status = self._statuses.get(point)
        return bool(
            status and status.rounds_left and not status.stuck and not self._in_flight(point)
        )
