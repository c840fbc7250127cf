"""Starts a run, or takes up one that its folder already holds: plan, approve, submit.

Planning and asking the user happen outside the folder's lock. Before anything is written or sent
the lock is taken, and if another process has changed the run meanwhile it is planned again.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_document
from qaop_qasm._run.execution.approval import (
    Approval,
    Confirm,
    Spending,
    caps_in_force,
    keep_lower_caps,
    store_caps,
)
from qaop_qasm._run.execution.follow import poll, update_jobs
from qaop_qasm._run.execution.orders import Order, first_orders, place, stored_orders
from qaop_qasm._run.execution.session import Session
from qaop_qasm._run.execution.simulation import simulate_pending
from qaop_qasm._run.folder.ledger import Caps, Job
from qaop_qasm._run.folder.records import FeedbackRecord, RunRecord
from qaop_qasm._run.folder.status import RunStatus
from qaop_qasm._run.folder.store import (
    FEEDBACK,
    TargetStore,
    check_free,
    creating,
    find_head,
    locked,
    read_caps,
    run_folders,
)
from qaop_qasm._run.options import SpendOptions, WaitOptions
from qaop_qasm._run.planning.budget import with_budget
from qaop_qasm._run.planning.estimate import Estimate, TargetEstimate, estimate_jobs, estimate_round
from qaop_qasm._run.planning.prepare import PreparedRun, prepare_run, write_run
from qaop_qasm._run.planning.request import Request, check_same_run
from qaop_qasm._run.planning.rounds import (
    TargetRounds,
    feedback_record,
    next_start,
    round_request,
    rounds_by_target,
)
from qaop_qasm.protocol import RemoteTarget


def start_run(
    request: Request,
    folder: Path,
    *,
    confirm: Confirm | bool = False,
    spending: SpendOptions | None = None,
    waiting: WaitOptions | None = None,
) -> RunStatus:
    """Do whatever the run still needs. Calling it again never submits a job twice.

    Args:
        confirm: Whether billable jobs may be sent, or a function that decides from the estimate.

    Raises:
        QaopError: If the run is refused. One target's fault is in the status instead.
    """
    starter = Starter(request, folder, spending or SpendOptions())
    approval = Approval(confirm, request.targets)

    def advance() -> None:
        for plan in starter.billable_plans():
            approval.obtain(plan.spending)
            approval.count_sent(starter.submit(plan))

    return poll(starter.session, advance, waiting or WaitOptions())


@dataclass(frozen=True)
class _Ledger:
    """A folder at one moment; by default, one that holds no run."""

    head: RunRecord | FeedbackRecord | None = None
    folders: Sequence[Path] = ()
    jobs: Sequence[tuple[TargetStore, Job]] = ()
    caps: Caps = Caps()

    @property
    def commitments(self) -> object:
        """All that a decision to send rests on. A job's mere progress is no part of it."""
        jobs = [(job.token, job.id or job.state, job.replaced) for _, job in self.jobs]
        return self.head, self.folders, jobs, self.caps


@dataclass(frozen=True)
class SubmissionPlan:
    """The folders to write and the jobs to send next, if the run is still as in the ledger."""

    ledger: _Ledger
    runs: Mapping[Path, PreparedRun]
    orders: Sequence[Order]
    spending: Spending


class Starter:
    """Plans a run's next steps, and carries them out."""

    def __init__(self, request: Request, folder: Path, options: SpendOptions) -> None:
        check_free(folder)
        self._request, self._folder, self._options = with_budget(request, options), folder, options
        self.session = Session(folder, request.targets)
        self._is_billable = any(isinstance(target, RemoteTarget) for target in request.targets)
        self._estimated_rounds: dict[tuple[str, int], TargetEstimate] = {}
        self._is_due = False
        self.has_ended = False

    def billable_plans(self) -> Iterator[SubmissionPlan]:
        """Do the work that is free, and yield each plan that would send jobs.

        To go on, approve a plan and ``submit`` it. One that is not submitted ends the sequence,
        and leaves ``has_ended`` false.
        """
        self._is_due = True
        while self._is_due:
            self._is_due = self.has_ended = False
            if (plan := self._plan()).orders:
                yield plan
            else:
                self.submit(plan)

    def submit(self, plan: SubmissionPlan) -> list[Job]:
        """Returns the jobs that it set out to send: none, if the plan has gone out of date."""
        headroom = plan.spending.headroom() if plan.orders else None
        if plan.runs or plan.orders:
            with locked(self._folder):
                if self._ledger().commitments != plan.ledger.commitments:
                    self._is_due = True
                    return []
                self._write(plan)
                for order in plan.orders:
                    place(self.session, order, headroom)
        # A job that fails again while this command waits is not sent a third time.
        self._options = replace(self._options, resubmit=False)
        simulate_pending(self.session)
        self._is_due = any(self._due_rounds())
        self.has_ended = not self._is_due
        return [job for order in plan.orders for job in order.jobs]

    def _plan(self) -> SubmissionPlan:
        ledger = self._take_up()
        runs = self._due_runs(ledger)
        orders = stored_orders(self.session, ledger.jobs, resubmit=self._options.resubmit)
        orders += [order for path, run in runs.items() for order in first_orders(path, run)]
        rows = [estimate_jobs(each.record, each.jobs, self._round_of(each)) for each in orders]
        if orders:
            rows += self._later_rounds(runs, is_new=ledger.head is None)
        repeated = {job.token for order in orders for job in order.jobs}
        spending = Spending(
            estimate=Estimate(targets=tuple(rows), seed=self._request.seed),
            earlier=[job for _, job in ledger.jobs if job.chargeable and job.token not in repeated],
            caps=caps_in_force(self._options, ledger.caps),
            costs=[(row.target, row.cost) for row in rows],
        )
        return SubmissionPlan(ledger, runs, orders, spending)

    def _take_up(self) -> _Ledger:
        if (head := find_head(self._folder)) is None:
            return _Ledger()
        check_same_run(self._request, head, self._folder)
        if self._request.seed != head.seed:
            self._request, self._estimated_rounds = replace(self._request, seed=head.seed), {}
        # A cap that is raised later, as for --resubmit, must not buy more shots.
        self._request = replace(self._request, budget=head.command.budget)
        update_jobs(self.session, download=True)
        with locked(self._folder):
            if self._is_billable:
                keep_lower_caps(self._folder, self._options)
            return self._ledger()

    def _ledger(self) -> _Ledger:
        if (head := find_head(self._folder)) is None:
            return _Ledger()
        jobs = self.session.remote_jobs()
        return _Ledger(head, run_folders(self._folder), jobs, read_caps(self._folder))

    def _due_runs(self, ledger: _Ledger) -> dict[Path, PreparedRun]:
        if not self._request.options.feedback:
            if ledger.head:
                return {}
            return {self._folder: prepare_run(self._request, predict=self._is_billable)}
        runs = {}
        for rounds in self._due_rounds():
            # A round that another process began after the ledger was read fails the later check.
            if rounds.latest is None:
                runs[rounds.next_folder] = self._next_round(rounds)
            else:
                with self.session.isolated(rounds.latest, rounds.target.name):
                    runs[rounds.next_folder] = self._next_round(rounds)
        return runs

    def _due_rounds(self) -> Iterator[TargetRounds]:
        for rounds in rounds_by_target(self._request, self._folder):
            if rounds.can_go_on and not self.session.failed(rounds.target.name):
                yield rounds

    def _next_round(self, rounds: TargetRounds) -> PreparedRun:
        start = next_start(self._request, rounds.latest) if rounds.latest else None
        asked = round_request(self._request, rounds.target, rounds.started + 1, start)
        return prepare_run(asked, predict=isinstance(rounds.target, RemoteTarget))

    def _round_of(self, order: Order) -> int | None:
        return int(order.store.run_folder.name) if self._request.options.feedback else None

    def _later_rounds(self, due: Iterable[Path], *, is_new: bool) -> Iterator[TargetEstimate]:
        for rounds in rounds_by_target(self._request, self._folder):
            if not isinstance(rounds.target, RemoteTarget):
                continue
            first = rounds.started + (2 if rounds.next_folder in due else 1)
            # Once a run is under way, a device that is down must not hold up the others.
            with suppress(*(() if is_new else (QaopError,))):
                for number in range(first, rounds.total + 1):
                    key = rounds.target.name, number
                    if key not in self._estimated_rounds:
                        row = estimate_round(self._request, rounds.target, number)
                        self._estimated_rounds[key] = row
                    yield self._estimated_rounds[key]

    def _write(self, plan: SubmissionPlan) -> None:
        if plan.ledger.head is None and self._request.options.feedback:
            with creating(self._folder, feedback_record(self._request, plan.runs.values())):
                pass
        for path, run in plan.runs.items():
            _raise_format(self._folder, run.record.format)
            write_run(run, path)
        if plan.orders:
            store_caps(self._folder, plan.spending.caps)


def _raise_format(folder: Path, needed: int) -> None:
    """A run with feedback has the highest format of its rounds."""
    head = find_head(folder)
    if isinstance(head, FeedbackRecord) and head.format < needed:
        write_document(folder / FEEDBACK, head.model_copy(update={"format": needed}))
