"""A job and those made in its place, which between them answer for one set of shots.

--resubmit replaces a job by one other. --single-tasks divides it, with a job for each circuit.
"""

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
    """The jobs made in its place, and those made in theirs."""
    found = {job.number: job}
    for later in store.jobs():
        if later.replaces in found:
            found[later.number] = later
    return list(found.values())[1:]


def lacking(store: TargetStore, job: Job) -> tuple[int, ...]:
    """The job's circuits for which neither it nor a job in its place has counts."""
    related = (*predecessors(store, job), job, *successors(store, job))
    fetched = {key for member in related for key in store.results(member).counts}
    own = zip(job.circuits, store.circuits(job), strict=True)
    return tuple(position for position, circuit in own if circuit.id not in fetched)


def unassigned(store: TargetStore, job: Job) -> tuple[int, ...]:
    """The circuits that it lacks, and that no job has been made for in its place."""
    taken = {position for later in successors(store, job) for position in later.circuits}
    return tuple(position for position in lacking(store, job) if position not in taken)


def needs_replacing(store: TargetStore, job: Job) -> bool:
    """Whether only a new job can supply its circuits. An earlier one may have turned up late."""
    if job.replaced or job.state not in ("unknown", "failed", "cancelled"):
        return False
    return not any(earlier.in_flight for earlier in predecessors(store, job))


def commit(store: TargetStore, job: Job) -> None:
    """Save a job and mark the one that it replaces, in one write."""
    marked = []
    for old in predecessors(store, job)[:1]:
        is_last = set(unassigned(store, old)) <= set(job.circuits)
        marked.append(old.but(replaced=is_last, divided=old.divided or not is_last))
    store.save(job, *marked)
