"""A job and those that --resubmit made in its place, which answer for one set of shots."""

from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.store import TargetStore


def predecessors(store: TargetStore, job: Job) -> list[Job]:
    """The job that this one replaces, then the job that that one replaced, and so on."""
    found = []
    for earlier in reversed(store.jobs()):
        if earlier.number == job.replaces:
            found.append(job := earlier)
    return found


def successors(store: TargetStore, job: Job) -> list[Job]:
    found = []
    for later in store.jobs():
        if later.replaces == job.number:
            found.append(job := later)
    return found


def lacking(store: TargetStore, job: Job) -> tuple[int, ...]:
    """The job's circuits for which neither it nor a job in its place has counts."""
    related = (*predecessors(store, job), job, *successors(store, job))
    fetched = {key for member in related for key in store.results(member).counts}
    own = zip(job.circuits, store.circuits(job), strict=True)
    return tuple(position for position, circuit in own if circuit.id not in fetched)


def needs_replacing(store: TargetStore, job: Job) -> bool:
    """Whether only a new job can supply its circuits. An earlier one may have turned up late."""
    if job.replaced or job.state not in ("unknown", "failed", "cancelled"):
        return False
    return not any(earlier.in_flight for earlier in predecessors(store, job))


def commit(store: TargetStore, job: Job) -> None:
    """Save a job and mark the one that it replaces, in one write."""
    store.save(job, *(old.but(replaced=True) for old in predecessors(store, job)[:1]))
