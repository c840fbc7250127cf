"""Reads a run folder, offline and without changing it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.store import read_problem
from qaop_qasm._run.data.counts import Probabilities, by_experiment, summed
from qaop_qasm._run.folder.ledger import total_cost
from qaop_qasm._run.folder.records import ExperimentRecord, Round, RunRecord
from qaop_qasm._run.folder.results import Feedback, ResultState, StoredRun, TargetResult
from qaop_qasm._run.folder.status import TargetState, state_and_detail
from qaop_qasm._run.folder.store import (
    TargetStore,
    portable_file,
    read_head,
    read_text,
    run_folders,
)

_STATES: dict[TargetState, tuple[ResultState, str]] = {
    "waiting": ("waiting", "Bring them with qaop import."),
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
    """Each program of an ordinary folder, or the rounds of feedback so far, chain by chain."""
    return tuple(run for path in run_folders(folder) for run in _read_programs(path))


def _read_programs(folder: Path) -> Iterator[StoredRun]:
    record = read_head(folder)
    if not isinstance(record, RunRecord):
        raise QaopError(f"{folder} holds several rounds of feedback. Name one under its rounds/.")
    problem = read_problem(folder) if record.command.problem else None
    stores = {
        name: TargetStore(folder, name) for name in (*record.targets, record.reference) if name
    }
    found = {name: _read_target(store) for name, store in stores.items()}

    listed = [stores[name].record for name in record.targets]

    def results_of(program: str, target: str) -> list[TargetResult]:
        return [own for name, own in found[target] if name == program or not record.programs]

    for program in record.programs or (record.command.program,):
        ideal, shots = None, None
        if record.reference and (exact := results_of(program, record.reference)):
            ideal, shots = _ideal(stores[record.reference], exact[0])
        yield StoredRun(
            folder=folder,
            created=record.created,
            program=program,
            portable_text=read_text(portable_file(folder, record, program)),
            problem=problem,
            options=record.command.circuit_options,
            ideal=ideal,
            ideal_shots=shots,
            seed=record.seed,
            versions=record.versions,
            results=tuple(own for name in record.targets for own in results_of(program, name)),
            feedback=_feedback(record.round, problem) if record.round and problem else None,
            left_out={own.name: own.left_out for own in listed},
            command=record.command,
        )


def _read_target(store: TargetStore) -> list[tuple[str, TargetResult]]:
    """Each experiment's program and result."""
    record, jobs, counts = store.record, store.jobs(), by_experiment(store.fetched())
    stage, detail = state_and_detail(store)
    state, remark = _STATES[stage]

    def result(experiment: ExperimentRecord) -> TargetResult:
        return TargetResult(
            target=record.name,
            kind=record.kind,
            twin_of=record.twin_of,
            state=state,
            detail=f"{detail} {remark}".strip(),
            text=read_text(store.compiled_file(experiment)),
            layout=experiment.layout,
            bits=experiment.bits,
            resources=experiment.resources,
            prediction=experiment.prediction,
            device=record.device,
            checked=experiment.checked,
            fidelity_by_errors=experiment.forecast.fidelity_by_errors,
            parameters=experiment.parameters,
            replicate=experiment.replicate,
            placement=experiment.placement,
            circuits=tuple(counts[experiment.program, experiment.replicate]),
            jobs=tuple(job.id for job in jobs if job.id),
            estimated=total_cost(job.estimated for job in jobs if job.chargeable),
            billed=total_cost(job.billed for job in jobs),
            imported=_imported_files(store, experiment),
            bit_order_conflict=store.imports().bit_order_conflict,
        )

    return [(experiment.program, result(experiment)) for experiment in record.experiments]


def _imported_files(store: TargetStore, experiment: ExperimentRecord) -> dict[str, str]:
    own = {
        circuit.id
        for circuit in store.record.circuits
        for part in circuit.parts
        if part.experiment == experiment.program and part.setting.kind != "calibration"
    }
    files = store.imports().files
    return {f.sha256: f.name for f in files if any(each.circuit in own for each in f.counted)}


def _ideal(store: TargetStore, result: TargetResult) -> tuple[Probabilities | None, int | None]:
    """The reference's exact distribution; or its estimate, with the shots that it took."""
    if exact := result.counts.plain.probabilities:
        return exact, None
    sample = summed({"ideal": store.results(job).ideal_sample} for job in store.jobs())["ideal"]
    if shots := sum(sample.values()):
        return {outcome: count / shots for outcome, count in sample.items()}, shots
    return None, None


def _feedback(place: Round, problem: Problem) -> Feedback:
    whole = replace(problem, options=replace(problem.options, iterations=place.of), start=None)
    return Feedback(round=place.number, rounds=place.of, problem=whole)
