"""Runs the local targets of a folder. A seeded result is the same whoever writes it, so no lock
is held, and a long simulation never keeps another process from cancelling a job."""

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import read_document, write_document
from qaop_qasm._base.progress import notes, working
from qaop_qasm._run.design.setting import COUNTS
from qaop_qasm._run.execution.session import Session, describe
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import Results, RunRecord, StoredCircuit, TargetRecord
from qaop_qasm._run.folder.store import RUN, TargetStore, target_stores
from qaop_qasm._targets.machine import model_of
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import Counts, LocalTarget, Target

_FEWEST_IDEAL_SHOTS = 10_000
_MOST_IDEAL_SHOTS = 1_000_000
# Far enough apart that no two groups of circuits, in any jobs, share random numbers.
_SEEDS_A_GROUP = 1_000_003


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
    record = store.record
    try:
        target = _simulator(session, store)
        if not isinstance(target, LocalTarget):
            raise QaopError(f"{record.name} is not a local simulator.")
        results = _results(store, target, job)
    except Exception as error:
        store.save(job.but(state="failed", detail=describe(error, record)))
        raise
    write_document(store.results_file(job), results)
    store.save(job.but(state="done", detail=""))


def _results(store: TargetStore, target: LocalTarget, job: Job) -> Results:
    """One program's circuits at a time, since they share most of their simulation."""
    record, results = store.record, Results(counts={})
    texts = {c.id: text for c, text in zip(store.circuits(job), store.programs(job), strict=True)}
    groups: dict[frozenset[str], list[StoredCircuit]] = {}
    for circuit in store.circuits(job):
        groups.setdefault(frozenset(part.experiment for part in circuit.parts), []).append(circuit)
    total = len(groups) if len(groups) > 1 else None
    with working(f"Simulating on {record.name}", total) as advance:
        for number, circuits in enumerate(groups.values()):
            ids = [circuit.id for circuit in circuits]
            programs = [texts[each] for each in ids]
            seed = record.seed + 2 * (job.number - 1) + _SEEDS_A_GROUP * number
            counts = dict(zip(ids, target.sample(programs, job.shots, seed), strict=True))
            results.counts.update(store.checked_counts(counts))
            parts = [[part.bits for part in each.parts if part.bits] for each in circuits]
            if all(parts):
                results.marginals.update(
                    zip(ids, target.marginals(programs, parts) or (), strict=False)
                )
            else:
                results.probabilities.update(
                    zip(ids, target.probabilities(programs) or (), strict=False)
                )
            advance()
        if COUNTS.name in texts and not results.probabilities and _is_reference(store):
            results.ideal_sample.update(_ideal_sample(target, texts[COUNTS.name], record))
    return results


def _is_reference(store: TargetStore) -> bool:
    return read_document(store.run_folder / RUN, RunRecord).reference == store.folder_name


def _ideal_sample(target: LocalTarget, program: str, record: TargetRecord) -> Counts:
    """Shots of their own, because counts judged against themselves would score 1."""
    shots = min(max(10 * record.shots, _FEWEST_IDEAL_SHOTS), _MOST_IDEAL_SHOTS)
    try:
        counts = target.sample([program], shots, record.seed + 1)[0]
    except QaopError as error:
        notes.warning("The program's ideal distribution cannot be computed. %s", error)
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
    return model_of(session.target(device.record))
