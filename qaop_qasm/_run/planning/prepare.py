"""A run folder in memory: every target and twin, before anything is written or sent."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256, write_atomically, write_document
from qaop_qasm._base.progress import notes, working
from qaop_qasm._base.version import library_versions
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.store import problem_files
from qaop_qasm._run.design.circuits import Circuit
from qaop_qasm._run.design.experiment import Experiment
from qaop_qasm._run.design.setting import COUNTS
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import (
    ExperimentRecord,
    NoisyPrediction,
    PlacementRecord,
    RunRecord,
    StoredCircuit,
    TargetRecord,
    now,
)
from qaop_qasm._run.folder.store import TargetStore, creating, folder_name, portable_file
from qaop_qasm._run.options import DEFAULT_SHOTS
from qaop_qasm._run.planning.batches import first_jobs, validate
from qaop_qasm._run.planning.groups import PlannedGroup, check_capacity, obstacle_to, plan_group
from qaop_qasm._run.planning.request import Request
from qaop_qasm._targets.machine import Machine, model_of
from qaop_qasm._targets.registry import open_target
from qaop_qasm._targets.snapshot import snapshot_of
from qaop_qasm.protocol import RemoteTarget, Target, TargetOptions, TemporaryError

_IDEAL_SIMULATORS = ("aer", "sparse")
# Past this width a module is mostly reversible arithmetic, which the sparse simulator does faster.
_DENSE_QUBITS = 20


@dataclass(frozen=True, kw_only=True)
class PreparedTarget:
    """``obstacle`` says why the target, which would take the jobs, cannot take them now."""

    target: Target
    record: TargetRecord
    groups: Sequence[PlannedGroup] = field(repr=False)
    jobs: tuple[Job, ...]
    obstacle: str | None

    def but(self, **changes: object) -> "PreparedTarget":
        return replace(self, record=self.record.model_copy(update=changes))


@dataclass(frozen=True, kw_only=True)
class PreparedRun:
    """``targets`` is keyed by folder name, and ``portable_texts`` by program."""

    record: RunRecord
    problem: Problem | None
    portable_texts: Mapping[str, str] = field(repr=False)
    targets: dict[str, PreparedTarget]


def prepare_targets(request: Request, *, predict: bool) -> Iterator[PreparedTarget]:
    """The targets that the user asked for. To predict costs a simulation of each noisy one."""
    if len(request.programs.names) == 1:
        for target in request.targets:
            check_capacity(request.programs, request.programs.label, target)
    return (_prepare(request, target, predict=predict) for target in request.targets)


def prepare_run(request: Request, *, predict: bool) -> PreparedRun:
    """The targets that the user asked for, then whichever of their twins can run."""
    listed, programs = [], request.programs
    for entry in prepare_targets(request, predict=predict):
        if entry.obstacle:
            raise TemporaryError(entry.obstacle)
        listed.append(entry)
    taken = {each.program for entry in listed for each in entry.record.experiments}
    names = [name for name in programs.names if name in taken]
    noisy = [entry for entry in listed if entry.target.kind != "ideal simulator"]
    listed += filter(None, [_noisy_twin(request, entry) for entry in noisy])
    needs_twin = bool(noisy) and len(noisy) == len(request.targets)
    needs_reference = programs.answer is None
    ideal = next((entry for entry in listed if entry.target.name in _IDEAL_SIMULATORS), None)
    unlisted: list[PreparedTarget] = []
    if ideal is None and (needs_twin or needs_reference):
        ideal = _ideal_twin(request, names, (noisy or listed)[0])
        (listed if needs_twin else unlisted).extend(filter(None, [ideal]))
    targets: dict[str, PreparedTarget] = {}
    for entry in listed + unlisted:
        targets[folder_name(entry.record.name, targets)] = entry
    libraries = sorted({name for entry in targets.values() for name in entry.target.libraries})
    reference = next((name for name, entry in targets.items() if entry is ideal), None)
    record = RunRecord(
        format=max(entry.record.format for entry in targets.values()),
        command=request.command,
        seed=request.seed,
        created=now(),
        versions=library_versions("numpy", "qiskit", *libraries),
        targets=tuple(targets)[: len(listed)],
        reference=reference if needs_reference else None,
        round=request.round,
        programs=tuple(names) if len(programs.names) > 1 else (),
    )
    texts = {name: programs.text(name) for name in names}
    return PreparedRun(
        record=record, problem=programs.problem, portable_texts=texts, targets=targets
    )


def write_run(run: PreparedRun, folder: Path) -> None:
    with creating(folder, run.record):
        for program, text in run.portable_texts.items():
            write_atomically(portable_file(folder, run.record, program), text)
        for name, content in (problem_files(run.problem) if run.problem else {}).items():
            write_atomically(folder / name, content)
        for name, entry in run.targets.items():
            store = TargetStore(folder, name)
            write_document(store.record_file, entry.record)
            experiments = (each for group in entry.groups for each in group.experiments)
            for stored, experiment in zip(entry.record.experiments, experiments, strict=True):
                write_atomically(store.compiled_file(stored), experiment.compiled.text)
            for circuit in _circuits(entry.groups):
                write_atomically(store.circuit_file(circuit.id), circuit.text)
            if entry.record.twin_of is None and (calibration := snapshot_of(entry.target)):
                write_document(store.calibration_file, calibration)
            store.write_jobs(entry.jobs)


def _prepare(request: Request, target: Target, *, predict: bool) -> PreparedTarget:
    """Of several programs, one that the target cannot run is left out with its reason."""
    if len(request.groups) == 1:
        only = plan_group(request, *request.groups, target, predict=predict)
        return _assembled(request, target, [only], {})
    groups, left_out = [], dict[str, str]()
    with working(f"Compiling the programs for {target.name}", len(request.groups)) as advance:
        for names in request.groups:
            try:
                for name in names:
                    check_capacity(request.programs, name, target)
                groups.append(plan_group(request, names, target, predict=predict))
            except TemporaryError:
                raise
            except QaopError as refusal:
                left_out |= dict.fromkeys(names, str(refusal))
            advance()
    if not groups:
        raise QaopError(f"{target.name} can run none of the programs. {min(left_out.values())}")
    if target in request.targets:
        for name, reason in left_out.items():
            notes.warning("%s is left out on %s. %s", name, target.name, reason)
    entry = _assembled(request, target, groups, left_out)
    return replace(entry, obstacle=obstacle_to(target, _circuits(groups)))


def _assembled(
    request: Request, target: Target, groups: Sequence[PlannedGroup], left_out: Mapping[str, str]
) -> PreparedTarget:
    circuits = _circuits(groups)
    record = TargetRecord(
        name=target.name,
        kind=target.kind,
        remote=isinstance(target, RemoteTarget),
        twin_of=None,
        options=request.target_options,
        seed=request.seed_for(target.name),
        shots=max(c.shots for c in circuits for part in c.parts if part.setting == COUNTS),
        experiments=tuple(
            _experiment_record(each, predicted, group.placements.get(each))
            for group in groups
            for each, predicted in group.experiments.items()
        ),
        circuits=tuple(
            StoredCircuit(id=c.id, parts=c.parts, sha256=sha256(c.text), shots=c.shots)
            for c in circuits
        ),
        device=target.device,
        left_out=dict(left_out),
    )
    least = max(part.setting.least_format for circuit in circuits for part in circuit.parts)
    options = request.options
    is_new = options.chooses_qubits or options.planned_by not in (None, "--shots auto")
    is_general = is_new or request.measures_modules or not record.is_single
    return PreparedTarget(
        target=target,
        record=record if is_general else record.model_copy(update={"format": least}),
        groups=groups,
        jobs=first_jobs(target, circuits),
        obstacle=next((group.obstacle for group in groups if group.obstacle), None),
    )


def _experiment_record(
    experiment: Experiment, predicted: NoisyPrediction, placement: PlacementRecord | None
) -> ExperimentRecord:
    compiled, parameters = experiment.compiled, experiment.parameters
    return ExperimentRecord(
        program=experiment.name,
        replicate=experiment.replicate,
        layout=dict(compiled.layout),
        bits=dict(compiled.bits),
        resources=compiled.resources,
        prediction=compiled.prediction,
        forecast=predicted,
        checked=dict(compiled.checked),
        parameters=None if parameters is None else dict(parameters),
        placement=placement,
    )


def _circuits(groups: Sequence[PlannedGroup]) -> list[Circuit]:
    return [circuit for group in groups for circuit in group.circuits]


def _noisy_twin(request: Request, entry: PreparedTarget) -> PreparedTarget | None:
    """The device's model, with those of its programs that the model can hold."""
    target = entry.target
    if not (target.has_noise_model if isinstance(target, Machine) else entry.record.remote):
        return None
    name, groups, left_out = entry.record.name, [], dict(entry.record.left_out)
    try:
        twin = model_of(target)
        for group in entry.groups:
            try:
                validate(twin, group.circuits)
                groups.append(group)
            except QaopError as refusal:
                left_out |= {each.name: str(refusal) for each in group.experiments}
                if not groups and group is entry.groups[-1]:
                    raise
    except Exception as error:  # No fault of a model may keep the real device from running.
        notes.warning(
            "%s runs without a simulation of its noise model to compare with. %s", name, error
        )
        return None
    return _assembled(request, twin, groups, left_out).but(
        twin_of=name, seed=request.seed_for(f"twin of {name}"), device=entry.record.device
    )


def _ideal_twin(
    request: Request, names: Sequence[str], of: PreparedTarget
) -> PreparedTarget | None:
    """It has no qubits to choose between, so it runs each program once, and alone."""
    widest = max(each.resources.qubits for each in of.record.experiments)
    is_wide = request.programs.problem is not None and widest > _DENSE_QUBITS
    # Planned shots can be too few for a circuit that they were not planned for.
    shots = max(of.record.shots, DEFAULT_SHOTS) if request.options.planned_by else of.record.shots
    like_device = replace(
        request,
        groups=tuple((name,) for name in names),
        options=replace(request.options, shots=shots, precision=None),
    )
    reasons = []
    for name in _IDEAL_SIMULATORS[:: -1 if is_wide else 1]:
        try:
            entry = _prepare(like_device, open_target(name), predict=False)
        except QaopError as error:
            reasons.append(error)
        else:
            return entry.but(twin_of=of.record.name, options=TargetOptions())
    notes.warning(
        "%s runs without an ideal simulation to compare with. %s", of.record.name, reasons[0]
    )
    return None
