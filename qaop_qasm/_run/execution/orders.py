"""The remote jobs that a command is about to send."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, groupby
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256, write_document
from qaop_qasm._base.progress import notes
from qaop_qasm._run.execution.remote import track
from qaop_qasm._run.execution.replacement import needs_replacing, unassigned
from qaop_qasm._run.execution.search import LAST_RESORT, adopt
from qaop_qasm._run.execution.sending import send
from qaop_qasm._run.execution.session import Session
from qaop_qasm._run.folder.ledger import Job, job_token
from qaop_qasm._run.folder.records import TargetRecord
from qaop_qasm._run.folder.store import TargetStore
from qaop_qasm._run.planning.prepare import PreparedRun
from qaop_qasm._targets.snapshot import snapshot_of
from qaop_qasm.protocol import OutOfReachError, RemoteTarget, TemporaryError


@dataclass(frozen=True)
class Order:
    """Validated and priced jobs for one target. ``is_late`` if an earlier command compiled them."""

    store: TargetStore
    record: TargetRecord
    jobs: tuple[Job, ...]
    is_late: bool = False


def first_orders(folder: Path, run: PreparedRun) -> list[Order]:
    """The orders of a run that is about to be written."""
    return [
        Order(TargetStore(folder, name), entry.record, entry.jobs)
        for name, entry in run.targets.items()
        if entry.record.remote
    ]


def stored_orders(
    session: Session, known: Sequence[tuple[TargetStore, Job]], *, resubmit: bool
) -> list[Order]:
    """What a folder still has to send, checked against today's device and prices."""
    orders = []
    for store, pairs in groupby(known, lambda pair: pair[0]):
        jobs, target = [job for _, job in pairs], session.service(store.record)
        # With open jobs in two accounts, no one sign-in could finish the run.
        if any(session.cannot_reach(job.token) for job in jobs):
            continue
        # A job that could not even be looked for must not be taken for lost.
        due = [
            job
            for job in jobs
            if not session.failed(job.token)
            and (_is_safe_to_send(job, target) or (resubmit and needs_replacing(store, job)))
        ]
        if not due:
            continue
        numbers, renewed = count(max(job.number for job in jobs) + 1), []
        with session.isolated(store, *(job.token for job in due)):
            for job in due:
                own = _renewed(store, target, job, numbers)
                # What this command has already failed to send is not tried again while it waits.
                renewed += [] if any(session.failed(each.token) for each in own) else own
            if renewed:
                orders.append(Order(store, store.record, _checked(store, target, renewed), True))
    return orders


def place(session: Session, order: Order, headroom: float | None) -> None:
    """Send the jobs until one meets a fault. The caller holds the folder's lock.

    Args:
        headroom: By what factor a job may exceed its estimated QPU time, if that is capped.
    """
    for position, job in enumerate(order.jobs):
        # The jobs already sent have no part in a fault, so that they are still waited for.
        with session.isolated(order.store, *(held.token for held in order.jobs[position:])):
            _place_job(session.service(order.record), order, job, headroom)
        if session.failed(job.token):
            return


def _place_job(target: RemoteTarget, order: Order, job: Job, headroom: float | None) -> None:
    store = order.store
    if job.replaces and job.state == "unsent" and not _is_still_needed(store, target, job):
        return
    if order.is_late and (adopt(store, target, job) or _adopt_other_packing(target, order, job)):
        return
    if order.is_late and (calibration := snapshot_of(target)):
        write_document(store.late_calibration_file(job), calibration)
    seconds = job.estimated.qpu_seconds if job.estimated else None
    send(store, target, job.but(ceiling=seconds * headroom if seconds and headroom else None))


def _adopt_other_packing(target: RemoteTarget, order: Order, job: Job) -> bool:
    """Take up what a copy of the folder has sent with the opposite choice of --single-tasks.

    Circuits go in order, so the copy's next job held either all those left or just the first.
    """
    store, number = order.store, job.replaces or job.number
    if "single_tasks" in target.ignores:
        return False
    while len(left := unassigned(store, old := store.job(number))) > 1 or old.divided:
        free = max(each.number for each in (*store.jobs(), *order.jobs)) + 1
        packings = [
            each for each in dict.fromkeys([left[:1], left]) if each not in ((), job.circuits)
        ]
        others = (_priced(store, target, _in_place_of(old, each, free)) for each in packings)
        if not any(adopt(store, target, other) for other in others):
            break
    return not set(job.circuits) <= set(left)


def _is_still_needed(store: TargetStore, target: RemoteTarget, replacement: Job) -> bool:
    """Look once more for the job that it would replace: the user may have answered late."""
    assert replacement.replaces is not None
    old = store.job(replacement.replaces)
    if old.state == "unknown" or old.lost:
        track(store, target, old, download=True)
    elif old.id is None:
        adopt(store, target, old)  # It was withdrawn, perhaps without a search.
    elif not old.in_flight and not store.results_file(old).exists():
        # An ending that was stored without a result may have left circuits to save.
        with suppress(OutOfReachError):
            track(store, target, old, download=True)
    old = store.job(old.number)
    is_open = needs_replacing(store, old) or _is_safe_to_send(old, target)
    return is_open and set(replacement.circuits) <= set(unassigned(store, old))


def _is_safe_to_send(job: Job, target: RemoteTarget) -> bool:
    is_safe = job.state == "unsent" or (job.state == "unknown" and target.deduplicates)
    return is_safe and not job.replaced


def _renewed(
    store: TargetStore, target: RemoteTarget, job: Job, numbers: Iterator[int]
) -> list[Job]:
    """The job itself if its token is safe to send, or else new ones for the circuits it lacks."""
    circuits = unassigned(store, job)
    # Only its own token lets a service that deduplicates recognise an unanswered job.
    if job.state == "unknown" and _is_safe_to_send(job, target):
        return [job]
    if len(circuits) > 1 and _takes_singly(store, target, job.but(circuits=circuits)):
        new = [_in_place_of(job, (circuit,), next(numbers)) for circuit in circuits]
    elif _is_safe_to_send(job, target) and not job.divided:
        return [job]
    else:
        new = [_in_place_of(job, circuits, next(numbers))]
    if job.state != "unknown":
        return new
    if job.destination is None and target.job_destination() is not None:
        notes.warning(
            "The folder does not record which account job %s went to, and this one does not have "
            "it. If you used another, the job may be paid for twice.",
            job.mark,
        )
    if target.remembers_tokens and new[0].circuits == job.circuits:
        return [new[0].but(sent_as=job.mark, destination=job.destination, requested=job.requested)]
    if target.remembers_tokens and len(new) > 1:
        notes.warning(
            "Job %s was not found, and sending its circuits as single tasks makes new requests, "
            "which the service cannot recognise as repeats. If it was sent in the last few "
            "minutes, it may yet be listed and paid for too.",
            job.mark,
        )
    return new


def _takes_singly(store: TargetStore, target: RemoteTarget, job: Job) -> bool:
    """Whether the target would now make a job of each circuit, as under --single-tasks."""
    if "single_tasks" in target.ignores:
        return False
    batches = target.batches(store.programs(job), job.shots)
    return all(len(batch.programs) == 1 and batch.shots == job.shots for batch in batches)


def _in_place_of(job: Job, circuits: tuple[int, ...], number: int) -> Job:
    # Every copy of the folder derives the same token, and so finds a job that another has sent.
    token = job_token(sha256(f"{job.token} {list(circuits)}"))
    return Job(number=number, token=token, circuits=circuits, shots=job.shots, replaces=job.number)


def _checked(store: TargetStore, target: RemoteTarget, jobs: Sequence[Job]) -> tuple[Job, ...]:
    checked = []
    for job in jobs:
        programs = store.programs(job)
        try:
            target.validate(programs, job.shots)
        except TemporaryError:
            raise
        except QaopError as error:
            raise QaopError(f"{error} {LAST_RESORT}") from None
        checked.append(_priced(store, target, job))
    return tuple(checked)


def _priced(store: TargetStore, target: RemoteTarget, job: Job) -> Job:
    return job.but(estimated=target.price(store.programs(job), job.shots))
