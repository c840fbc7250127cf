"""Reads a run folder, offline and without changing it."""

from dataclasses import replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.store import read_problem
from qaop_qasm._run.design.setting import COUNTS
from qaop_qasm._run.folder.ledger import Stage, total_cost
from qaop_qasm._run.folder.records import Round, RunRecord
from qaop_qasm._run.folder.results import CircuitResult, Feedback, StoredRun, TargetResult
from qaop_qasm._run.folder.status import leading_job
from qaop_qasm._run.folder.store import PORTABLE, TargetStore, read_head, read_text, run_folders
from qaop_qasm.protocol import JobState

_STATES: dict[Stage, tuple[JobState, str]] = {
    "unsent": ("queued", "Not started; repeat the qaop run command."),
    "unknown": ("queued", "It is not known whether the job arrived; see qaop status."),
    "queued": ("queued", ""),
    "running": ("running", ""),
    "ready": ("running", "Finished; get the results with qaop fetch."),
    "done": ("done", ""),
    "failed": ("failed", ""),
    "cancelled": ("cancelled", ""),
}


def read_runs(folder: Path) -> tuple[StoredRun, ...]:
    """The one run of an ordinary folder, or the rounds of feedback so far, chain by chain."""
    return tuple(read_run(path) for path in run_folders(folder))


def read_run(folder: Path) -> StoredRun:
    record = read_head(folder)
    if not isinstance(record, RunRecord):
        raise QaopError(f"{folder} holds several rounds of feedback. Name one under its rounds/.")
    problem = read_problem(folder) if record.command.problem else None
    ideal, shots = (
        _ideal(TargetStore(folder, record.reference)) if record.reference else (None, None)
    )
    return StoredRun(
        folder=folder,
        created=record.created,
        program=record.command.program,
        portable_text=read_text(folder / PORTABLE),
        problem=problem,
        options=record.command.circuit_options,
        ideal=ideal,
        ideal_shots=shots,
        seed=record.seed,
        versions=record.versions,
        results=tuple(read_target(TargetStore(folder, name)) for name in record.targets),
        feedback=_feedback(record.round, problem) if record.round and problem else None,
    )


def read_target(store: TargetStore) -> TargetResult:
    record, jobs, results = store.record, store.jobs(), store.merged_results()
    leading = leading_job(jobs)
    state, remark = _STATES[leading.state]
    return TargetResult(
        target=record.name,
        kind=record.kind,
        twin_of=record.twin_of,
        state=state,
        detail=f"{leading.detail} {remark}".strip(),
        text=read_text(store.compiled_file),
        layout=record.layout,
        bits=record.bits,
        resources=record.resources,
        prediction=record.prediction,
        device=record.device,
        checked=record.checked,
        fidelity_by_errors=record.forecast.fidelity_by_errors,
        circuits=tuple(
            CircuitResult(
                setting=circuit.setting,
                shots=circuit.shots or record.shots,
                counts=results.counts.get(circuit.setting.name),
                probabilities=results.probabilities.get(circuit.setting.name),
            )
            for circuit in record.circuits
        ),
        jobs=tuple(job.id for job in jobs if job.id),
        estimated=total_cost(job.estimated for job in jobs if job.chargeable),
        billed=total_cost(job.billed for job in jobs),
    )


def _ideal(reference: TargetStore) -> tuple[dict[str, float] | None, int | None]:
    results = reference.results(reference.jobs()[0])
    if shots := sum(results.ideal_sample.values()):
        return {outcome: count / shots for outcome, count in results.ideal_sample.items()}, shots
    return results.probabilities.get(COUNTS.name), None


def _feedback(place: Round, problem: Problem) -> Feedback:
    whole = replace(problem, options=replace(problem.options, iterations=place.of), start=None)
    return Feedback(round=place.number, rounds=place.of, problem=whole)
