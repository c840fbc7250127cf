"""Runs the local targets of a folder. A seeded result is the same whoever writes it, so no lock
is held, and a long simulation never keeps another process from cancelling a job."""

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import read_document, write_document
from qaop_qasm._base.progress import notes, working
from qaop_qasm._run.execution.session import Session, describe
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import Results, RunRecord, TargetRecord
from qaop_qasm._run.folder.store import RUN, TargetStore, target_stores
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import Counts, LocalTarget, Target

_FEWEST_IDEAL_SHOTS = 10_000
_MOST_IDEAL_SHOTS = 1_000_000


def simulate_pending(session: Session, *, only_new_twins: bool = False) -> None:
    """Run each local target that has no result yet, once in a session."""
    for store in target_stores(session.folder):
        if store.record.remote:
            continue
        for job in store.jobs():
            if only_new_twins and (store.record.twin_of is None or job.state != "unsent"):
                continue
            if job.state != "done" and not session.failed(job.token):
                with session.isolated(store, job.token):
                    _simulate(session, store, job)


def _simulate(session: Session, store: TargetStore, job: Job) -> None:
    record, names = store.record, store.names(job)
    try:
        with working(f"Simulating on {record.name}"):
            target, programs = _simulator(session, store), store.programs(job)
            if not isinstance(target, LocalTarget):
                raise QaopError(f"{record.name} is not a local simulator.")
            counts = target.sample(programs, job.shots, record.seed + 2 * (job.number - 1))
            exact = target.probabilities(programs)
            is_needed = not exact and _is_reference(store)
            sample = _ideal_sample(target, programs[0], record) if is_needed else {}
        results = Results(
            counts=dict(zip(names, counts, strict=True)),
            probabilities=dict(zip(names, exact, strict=True)) if exact else {},
            ideal_sample=sample,
        )
    except Exception as error:
        store.save(job.but(state="failed", detail=describe(error, record)))
        raise
    write_document(store.results_file(job), results)
    store.save(job.but(state="done", detail=""))


def _is_reference(store: TargetStore) -> bool:
    return read_document(store.run_folder / RUN, RunRecord).reference == store.folder_name


def _ideal_sample(target: LocalTarget, program: str, record: TargetRecord) -> Counts:
    """Shots of their own, because counts judged against themselves would score 1."""
    shots = min(max(10 * record.shots, _FEWEST_IDEAL_SHOTS), _MOST_IDEAL_SHOTS)
    try:
        counts = target.sample([program], shots, record.seed + 1)[0]
    except QaopError as error:
        notes.warning("The program's ideal distribution is out of reach. %s", error)
        return {}
    notes.info("The ideal distribution is not exact: it was estimated from %s shots.", f"{shots:,}")
    return counts


def _simulator(session: Session, store: TargetStore) -> Target:
    record = store.record
    if record.twin_of is None or record.kind == "ideal simulator":
        return session.target(record)
    # A device's twin models the calibration that the programs were compiled for, not today's.
    device = next(s for s in target_stores(store.run_folder) if s.record.name == record.twin_of)
    if device.calibration_file.exists():
        return open_target(device.calibration_file, record.options)
    return session.service(device.record).twin()
