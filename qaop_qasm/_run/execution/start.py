"""Starts a run, or takes up one that its folder already holds.

Compiling and asking the user happen outside the folder's lock. Before anything is written or
sent the lock is taken, and if another process has changed the run meanwhile the step starts over.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_document
from qaop_qasm._run.execution.caps import Confirm, Consent, caps_in_force, check_caps, tightened
from qaop_qasm._run.execution.follow import poll, update_jobs
from qaop_qasm._run.execution.orders import Order, first_orders, place, stored_orders
from qaop_qasm._run.execution.session import Session
from qaop_qasm._run.execution.simulation import simulate_pending
from qaop_qasm._run.folder.ledger import Caps, Job
from qaop_qasm._run.folder.records import FeedbackRecord, RunRecord
from qaop_qasm._run.folder.status import RunStatus
from qaop_qasm._run.folder.store import (
    CAPS,
    TargetStore,
    check_free,
    creating,
    find_head,
    locked,
    read_caps,
    run_folders,
)
from qaop_qasm._run.options import SpendOptions, WaitOptions
from qaop_qasm._run.planning.cautions import cautions_on
from qaop_qasm._run.planning.estimate import Estimate, TargetEstimate, estimate_jobs, estimate_round
from qaop_qasm._run.planning.prepare import PreparedRun, prepare_run, write_run
from qaop_qasm._run.planning.request import Request, check_same_run
from qaop_qasm._run.planning.rounds import Chain, chains, feedback_record, next_start, round_request
from qaop_qasm.protocol import RemoteTarget


def start_run(
    request: Request,
    folder: Path,
    *,
    confirm: Confirm | bool = False,
    spending: SpendOptions | None = None,
    waiting: WaitOptions | None = None,
    cautioned: bool = False,
) -> RunStatus:
    """Do whatever the run still needs. Calling it again never submits a job twice.

    Args:
        confirm: Whether billable jobs may be sent, or a function that decides from the estimate.
        cautioned: Whether the caller has already given the services' warnings, as a sweep does.

    Raises:
        QaopError: If the run is refused. One target's fault is in the status instead.
    """
    check_free(folder)
    starter = _Starter(request, folder, spending or SpendOptions(), Consent(confirm), cautioned)
    return poll(starter.session, starter.advance, waiting or WaitOptions())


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


class _Starter:
    def __init__(
        self,
        request: Request,
        folder: Path,
        spending: SpendOptions,
        consent: Consent,
        cautioned: bool,
    ) -> None:
        self.request, self.folder, self.spending, self.consent = request, folder, spending, consent
        self.to_caution = () if cautioned else request.targets
        self.session = Session(folder, request.targets)
        self.billable = any(isinstance(target, RemoteTarget) for target in request.targets)
        self.estimated_rounds: dict[tuple[str, int], TargetEstimate] = {}

    def advance(self) -> None:
        while self._step():
            pass

    def _step(self) -> bool:
        """Returns whether there may be more to do at once."""
        ledger = self._take_up()
        runs = self._due_runs(ledger)
        orders = stored_orders(self.session, ledger.jobs, resubmit=self.spending.resubmit)
        orders += [order for path, run in runs.items() for order in first_orders(path, run)]
        caps = caps_in_force(self.spending, ledger.caps)
        stretch = self._approve(orders, runs, ledger, caps) if orders else None
        if runs or orders:
            with locked(self.folder):
                if self._ledger().commitments != ledger.commitments:
                    return True
                self._write(runs, ledger)
                if orders and caps != ledger.caps:
                    write_document(self.folder / CAPS, caps)
                for order in orders:
                    place(self.session, order, stretch)
                    self.consent.use(order.jobs)
        # A job that fails again while this command waits is not sent a third time.
        self.spending = replace(self.spending, resubmit=False)
        simulate_pending(self.session)
        return any(self._due_chains())

    def _take_up(self) -> _Ledger:
        if (head := find_head(self.folder)) is None:
            return _Ledger()
        check_same_run(self.request, head, self.folder)
        if self.request.seed != head.seed:
            self.request, self.estimated_rounds = replace(self.request, seed=head.seed), {}
        update_jobs(self.session, download=True)
        with locked(self.folder):
            self._keep_lower_caps()
            return self._ledger()

    def _keep_lower_caps(self) -> None:
        """A lower cap must bind later commands even if this one sends nothing."""
        stored = read_caps(self.folder)
        if self.billable and (caps := tightened(self.spending, stored)) != stored:
            write_document(self.folder / CAPS, caps)

    def _ledger(self) -> _Ledger:
        if (head := find_head(self.folder)) is None:
            return _Ledger()
        jobs = self.session.remote_jobs()
        return _Ledger(head, run_folders(self.folder), jobs, read_caps(self.folder))

    def _due_runs(self, ledger: _Ledger) -> dict[Path, PreparedRun]:
        if not self.request.options.feedback:
            if ledger.head:
                return {}
            return {self.folder: prepare_run(self.request, forecast=self.billable)}
        runs = {}
        for chain in self._due_chains():
            # A round that another process began after the ledger was read fails the later check.
            if chain.latest is None:
                runs[chain.next_folder] = self._next_round(chain)
            else:
                with self.session.isolated(chain.latest, chain.target.name):
                    runs[chain.next_folder] = self._next_round(chain)
        return runs

    def _due_chains(self) -> Iterator[Chain]:
        for chain in chains(self.request, self.folder):
            if chain.can_go_on and not self.session.failed(chain.target.name):
                yield chain

    def _next_round(self, chain: Chain) -> PreparedRun:
        start = next_start(self.request, chain.latest) if chain.latest else None
        asked = round_request(self.request, chain.target, chain.started + 1, start)
        return prepare_run(*asked, forecast=isinstance(chain.target, RemoteTarget))

    def _approve(
        self, orders: Sequence[Order], runs: Mapping[Path, PreparedRun], ledger: _Ledger, caps: Caps
    ) -> float | None:
        rows = [
            estimate_jobs(order.record, order.jobs, self._round_of(order.store)) for order in orders
        ]
        rows += self._later_rounds(runs, is_new=ledger.head is None)
        estimate = Estimate(targets=tuple(rows), seed=self.request.seed)
        repeated = {job.token for order in orders for job in order.jobs}
        earlier = [job for _, job in ledger.jobs if job.chargeable and job.token not in repeated]
        stretch = check_caps(estimate, earlier, caps)
        cautions = partial(cautions_on, self.to_caution, [(row.target, row.cost) for row in rows])
        self.consent.obtain(estimate.model_copy(update={"headroom": stretch}), cautions)
        return stretch

    def _round_of(self, store: TargetStore) -> int | None:
        return int(store.run_folder.name) if self.request.options.feedback else None

    def _later_rounds(
        self, runs: Mapping[Path, PreparedRun], *, is_new: bool
    ) -> Iterator[TargetEstimate]:
        for chain in chains(self.request, self.folder):
            if not isinstance(chain.target, RemoteTarget):
                continue
            first = chain.started + (2 if chain.next_folder in runs else 1)
            # Once a run is under way, a device that is down must not hold up the others.
            with suppress(*(() if is_new else (QaopError,))):
                for number in range(first, chain.rounds + 1):
                    key = chain.target.name, number
                    if key not in self.estimated_rounds:
                        row = estimate_round(self.request, chain.target, number)
                        self.estimated_rounds[key] = row
                    yield self.estimated_rounds[key]

    def _write(self, runs: Mapping[Path, PreparedRun], ledger: _Ledger) -> None:
        if ledger.head is None and self.request.options.feedback:
            with creating(self.folder, feedback_record(self.request)):
                pass
        for path, run in runs.items():
            write_run(run, path)
