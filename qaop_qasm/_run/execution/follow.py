"""Status, fetch and cancel. Nothing here can create a job."""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes, working
from qaop_qasm._run.execution import remote as jobs
from qaop_qasm._run.execution.search import adopt, locate
from qaop_qasm._run.execution.session import Session
from qaop_qasm._run.execution.simulation import simulate_pending
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.status import RunStatus
from qaop_qasm._run.folder.store import TargetStore, locked, read_head
from qaop_qasm._run.options import WaitOptions
from qaop_qasm._targets.registry import open_target

_FIRST_PAUSE = 0.5
_LONGEST_PAUSE = 30.0
# A service can be slow to show a new job or result, so a wait asks this often for a lost one.
_LOOKS = 5


def run_status(folder: Path, targets: Iterable[object] = ()) -> RunStatus:
    """Ask each service once.

    Args:
        targets: SDK objects to reach the services through; by default each is opened by name.
    """
    session = _session(folder, targets)
    update_jobs(session, download=False)
    return session.status()


def fetch_run(
    folder: Path, waiting: WaitOptions | None = None, targets: Iterable[object] = ()
) -> RunStatus:
    """Store every result that is ready, and run any twin that an interruption left out."""
    session = _session(folder, targets)

    def step() -> None:
        update_jobs(session, download=True)
        simulate_pending(session, only_new_twins=True)

    return poll(session, step, waiting or WaitOptions())


def cancel_run(folder: Path, targets: Iterable[object] = ()) -> RunStatus:
    """Stop the jobs that have not ended, and withdraw those not yet sent. Results are kept."""
    session = _session(folder, targets)
    with locked(folder):
        for store, job in session.remote_jobs():
            with session.isolated(store, job.token):
                if job.state == "unsent" and not job.replaced:
                    _withdraw(session, store, job)
                elif _is_open(job):
                    jobs.stop(store, session.service(store.record), job)
    return session.status()


def update_jobs(session: Session, *, download: bool) -> None:
    """Bring the folder up to date with the services. A finished run needs no lock or network."""
    if not any(_is_open(job) or jobs.awaits_bill(job) for _, job in session.remote_jobs()):
        return
    with locked(session.folder):
        for store, listed in session.remote_jobs():
            job = store.job(listed.number)  # An earlier job's result may have made it needless.
            if job.replaced and job.state == "unknown":
                with suppress(Exception):  # The run no longer depends on it.
                    job = locate(store, session.service(store.record), job)
                if job.state == "unknown":
                    continue
            if _is_open(job) and not session.gave_up(job.token):
                with session.isolated(store, job.token):
                    job = jobs.track(store, session.service(store.record), job, download=download)
                    session.misses[job.token] += job.lost
            if jobs.awaits_bill(job) and not session.failed(job.token):
                with suppress(Exception):  # A bill may come late; the next command asks again.
                    jobs.note_bill(store, session.service(store.record), job)


def poll(session: Session, step: Callable[[], None], waiting: WaitOptions) -> RunStatus:
    """Take the step once and, if asked to wait, again whenever a job ends."""
    deadline = time.monotonic() + (math.inf if waiting.timeout is None else waiting.timeout)
    step()
    reported: set[str] = set()
    while waiting.waits and (awaited := _awaited(session)) and time.monotonic() < deadline:
        pause = _FIRST_PAUSE
        # The step stays outside, because it may ask a question.
        with working(f"Waiting for {len(awaited)} {'jobs' if len(awaited) > 1 else 'job'}"):
            while _awaited(session) == awaited and (left := deadline - time.monotonic()) > 0:
                reported = _report_changes(session.status(), reported)
                time.sleep(min(pause, left))
                pause = min(1.5 * pause, _LONGEST_PAUSE)
                update_jobs(session, download=True)
        step()
    return session.status()


def _session(folder: Path, targets: Iterable[object]) -> Session:
    options = read_head(folder).command.target_options
    return Session(folder, [open_target(target, options) for target in targets])


def _withdraw(session: Session, store: TargetStore, job: Job) -> None:
    """Cancel an unsent job, which a copy of the folder may have sent all the same."""
    was_sent = False
    with suppress(QaopError):  # Withdrawing must work without the service.
        was_sent = adopt(store, session.service(store.record), job)
    if was_sent:
        jobs.stop(store, session.service(store.record), store.job(job.number))
    else:
        store.save(job.but(state="cancelled", detail="It was never sent from this folder."))


def _is_open(job: Job) -> bool:
    return job.in_flight or job.state == "unknown" or (job.lost and not job.replaced)


def _awaited(session: Session) -> set[str]:
    return {
        job.token
        for _, job in session.remote_jobs()
        if (job.in_flight or (job.lost and _is_open(job) and session.misses[job.token] < _LOOKS))
        and not session.gave_up(job.token)
    }


def _report_changes(status: RunStatus, reported: set[str]) -> set[str]:
    lines = [
        f"{target.label}: {target.state}, {target.shots_fetched:,} of {target.shots:,} shots "
        f"fetched. {target.error or target.detail}".strip()
        for target in status.asked
    ]
    for line in lines:
        if line not in reported:
            notes.info("%s", line)
    return set(lines)
