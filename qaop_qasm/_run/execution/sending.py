"""The request that creates a job. The caller holds the folder's lock.

A job is marked ``unknown`` on disk, with its destination, before its request leaves. Only the
service's word changes that, so no later command can take the job for unsent.
"""

from contextlib import suppress

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._run.execution.replacement import commit
from qaop_qasm._run.execution.search import search
from qaop_qasm._run.execution.session import describe
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import now
from qaop_qasm._run.folder.store import TargetStore
from qaop_qasm.protocol import Cost, NotSubmittedError, RemoteTarget


def send(store: TargetStore, target: RemoteTarget, job: Job) -> None:
    """Make one request for the job. Raises unless its id ends up on disk."""
    programs, before = store.programs(job), store.jobs()
    intent = job.but(
        state="unknown",
        detail=_unknown_outcome(target, job),
        requested=job.requested or now(),
        # A token that is used again is recognised only where it first went.
        destination=job.destination or target.job_destination(),
    )
    commit(store, intent)
    ceiling = None if job.ceiling is None else Cost(qpu_seconds=job.ceiling)
    try:
        with target.at(intent.destination):
            identifier = target.submit(programs, job.shots, job.mark, ceiling)
    except NotSubmittedError as error:
        # A refusal says nothing about an earlier request with the same token.
        if job.state == "unsent":
            store.write_jobs(
                j.but(detail=str(error)) if j.token == job.token else j for j in before
            )
        raise QaopError(str(error)) from error
    except Exception as error:
        found = None
        with suppress(Exception):
            found = search(target, intent)
        if found is None:
            raise QaopError(describe(error, store.record)) from None
        identifier = found
    notes.info("Submitted job %s to %s.", identifier, target.name)
    store.save(intent.but(id=identifier, state="queued", detail=""))


def _unknown_outcome(target: RemoteTarget, job: Job) -> str:
    if target.deduplicates:
        remedy = "Repeat the qaop run command: the service ignores a request that it already has."
    else:
        remedy = (
            f"If qaop status still finds no job tagged {job.mark} in a few minutes, repeat the "
            "qaop run command with --resubmit."
        )
    return f"It is not known whether the job was created. {remedy}"
