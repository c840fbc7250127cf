"""A job that was sent, followed to its counts and its bill. The caller holds the folder's lock."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_atomically, write_document
from qaop_qasm._run.execution.replacement import lacking, successors, unassigned
from qaop_qasm._run.execution.search import locate, search
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import Results
from qaop_qasm._run.folder.store import TargetStore, read_text
from qaop_qasm.protocol import (
    Counts,
    JobMissingError,
    RemoteTarget,
    ResultLostError,
    TemporaryError,
)

_MOST_REASONS = 3


def track(store: TargetStore, target: RemoteTarget, job: Job, *, download: bool) -> Job:
    """Ask the service about the job. A lost result is asked for too, as it may have come back."""
    job = locate(store, target, job)
    if job.id is None:
        return job
    with _noting_loss(store, target, job):
        # A result that an earlier command saved may since have expired at the service.
        if job.lost and store.raw_file(job).exists():
            _collect(store, target, job)
        elif (latest := _refresh(store, target, job)).state == "ready" and (download or job.lost):
            _collect(store, target, latest)
    return store.job(job.number)


def stop(store: TargetStore, target: RemoteTarget, job: Job) -> None:
    job = locate(store, target, job)
    if job.id is None or job.state not in ("queued", "running"):
        return
    with _noting_loss(store, target, job):
        target.cancel(job.id)
        if _refresh(store, target, job).state in ("queued", "running"):
            store.update(job, detail="Cancellation was requested.")


def awaits_bill(job: Job) -> bool:
    if job.id is None or job.state in ("queued", "running") or (job.lost and job.replaced):
        return False
    return job.billed is None


def note_bill(store: TargetStore, target: RemoteTarget, job: Job) -> None:
    if job.id and awaits_bill(job):
        with target.at(job.destination):
            store.update(job, billed=target.usage(job.id))


@contextmanager
def _noting_loss(store: TargetStore, target: RemoteTarget, job: Job) -> Iterator[None]:
    """Work at the job's destination, and fail the job if its result is not to be had there."""
    try:
        with target.at(job.destination):
            yield
    except ResultLostError as error:
        if isinstance(error, JobMissingError) and search(target, job) == job.id:
            store.update(job, state="queued", detail="", lost=False)
            raise TemporaryError(
                f"{target.name} lists job {job.id}, but did not describe it. Try again in a minute."
            ) from None
        store.update(job, state="failed", detail=str(error), lost=True)


def _refresh(store: TargetStore, target: RemoteTarget, job: Job) -> Job:
    if job.id is None or job.state == "ready":
        return job
    status = target.status(job.id)
    state = "ready" if status.state == "done" else status.state
    return store.update(job, state=state, detail=status.detail, lost=False)


def _collect(store: TargetStore, target: RemoteTarget, job: Job) -> None:
    """Store a finished job's raw result, then its counts. Until both are, it stays ``ready``."""
    raw, counts = _result(store, target, job)
    write_document(store.results_file(job), Results(counts=counts))
    if lacking(store, job):
        reasons = list(dict.fromkeys(target.failure_reasons(raw, store.programs(job))))
        failed = (
            f"{len(job.circuits) - len(counts)} of the job's {len(job.circuits)} circuits failed"
        )
        parts = [failed, *reasons[:_MOST_REASONS], "" if job.lost else job.detail]
        detail = ". ".join(dict.fromkeys(filter(None, parts)))
        # What came back late may be all that a divided job had still to hand on.
        replaced = store.job(job.number).replaced or not unassigned(store, job)
        store.update(job, state="failed", detail=detail, lost=False, replaced=replaced)
        return
    # A job that turned up after --resubmit leaves its replacements with nothing to make good.
    done = job.but(state="done", detail="", replaced=False, lost=False)
    store.save(done, *(spare.but(replaced=True) for spare in successors(store, job)))


def _result(store: TargetStore, target: RemoteTarget, job: Job) -> tuple[str, dict[str, Counts]]:
    assert job.id is not None
    path, programs = store.raw_file(job), store.programs(job)
    saved = read_text(path) if path.exists() else None
    if saved is not None:
        with suppress(QaopError):
            return saved, _decoded(store, target, job, saved, programs)
    write_atomically(path, target.download(job.id))
    raw = read_text(path)
    try:
        return raw, _decoded(store, target, job, raw, programs)
    except QaopError as error:
        # The same unreadable text twice is no accident of the download.
        kind = ResultLostError if isinstance(error, ResultLostError) or raw == saved else QaopError
        raise kind(f"{error} The result is kept in {path}.") from None


def _decoded(
    store: TargetStore, target: RemoteTarget, job: Job, raw: str, programs: list[str]
) -> dict[str, Counts]:
    """By circuit id, without the circuits that failed."""
    decoded = target.decode(raw, programs)
    if len(decoded) != len(programs):
        raise QaopError(
            f"Job {job.id} returned {len(decoded)} results for {len(programs)} circuits; "
            "fetch again."
        )
    pairs = zip(store.circuits(job), decoded, strict=True)
    return store.checked_counts({circuit.id: counts for circuit, counts in pairs if counts})
