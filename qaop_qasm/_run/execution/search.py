"""Looks for jobs by their tokens. The caller holds the folder's lock."""

from contextlib import suppress
from datetime import datetime, timedelta

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._run.execution.replacement import commit, successors
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import now
from qaop_qasm._run.folder.store import TargetStore, read_head
from qaop_qasm.protocol import OutOfReachError, RemoteTarget, TemporaryError

LAST_RESORT = "If that cannot be put right, start a new run in another folder."
# This machine's clock may be ahead of the service's.
_CLOCK_ERROR = timedelta(hours=1)


def search(target: RemoteTarget, job: Job) -> str | None:
    """The id that the service lists for the job, in the place where it was sent."""
    since = datetime.fromisoformat(job.requested or now()) - _CLOCK_ERROR
    with target.at(job.destination):
        return target.find(job.mark, since.isoformat())


def locate(store: TargetStore, target: RemoteTarget, job: Job) -> Job:
    """Ask the service for a job whose request was never answered."""
    if job.state != "unknown":
        return job
    # Requests that share a token may have made one job between them, which the latest takes.
    if any(later.mark == job.mark and not later.id for later in successors(store, job)):
        return job
    try:
        identifier = search(target, job)
    except TemporaryError:
        raise
    except QaopError as error:
        kind = OutOfReachError if isinstance(error, OutOfReachError) else QaopError
        raise kind(
            f"{error} The job is not sent again until qaop can check whether it already arrived. "
            f"{LAST_RESORT}"
        ) from None
    if identifier is None or identifier in (other.id for other in store.jobs()):
        return job
    if job.replaced or job.divided:
        notes.warning("Job %s had arrived before --resubmit. Its shots are kept too.", identifier)
    return store.update(job, id=identifier, state="queued", detail="")


def adopt(store: TargetStore, target: RemoteTarget, job: Job) -> bool:
    """Take up an unsent job that the service has after all, as when a backup was restored."""
    dated = job.but(requested=read_head(store.run_folder).created)
    destination = job.destination or target.job_destination()
    identifier = search(target, dated.but(destination=destination))
    if identifier is None and destination is not None:
        # A copy may have sent it elsewhere. No record says so, so a barred place is no obstacle.
        with suppress(QaopError):
            identifier, destination = search(target, dated.but(destination=None)), None
    if identifier is None:
        return False
    notes.info("Job %s was already sent from a copy of this folder.", identifier)
    commit(store, dated.but(id=identifier, destination=destination, state="queued", detail=""))
    return True
