"""Compiles and validates a run for all its targets, before anything is written or sent."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256, write_atomically, write_document
from qaop_qasm._base.progress import notes, working
from qaop_qasm._base.version import library_versions
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.store import problem_files
from qaop_qasm._run.analysis.prediction import Allotment
from qaop_qasm._run.design.bases import calibration_settings
from qaop_qasm._run.design.setting import COUNTS, AnySetting
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import (
    Forecast,
    Round,
    RunRecord,
    StoredCircuit,
    TargetRecord,
    now,
)
from qaop_qasm._run.folder.store import PORTABLE, TargetStore, creating, folder_name
from qaop_qasm._run.planning.batches import first_jobs, validate
from qaop_qasm._run.planning.experiment import Experiment
from qaop_qasm._run.planning.forecast import forecast_of
from qaop_qasm._run.planning.programs import Subject
from qaop_qasm._run.planning.request import Request
from qaop_qasm._run.planning.shots import cheapest
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.registry import open_target
from qaop_qasm._targets.snapshot import snapshot_of
from qaop_qasm.protocol import (
    LocalTarget,
    RemoteTarget,
    Target,
    TargetOptions,
    TemporaryError,
)

_IDEAL_SIMULATORS = ("aer", "sparse")
# Past this width a module is mostly reversible arithmetic, which the sparse simulator does faster.
_DENSE_QUBITS = 20


@dataclass(frozen=True, kw_only=True)
class PreparedTarget:
    """``obstacle`` says why the target, which would take the jobs, cannot take them now."""

    target: Target
    record: TargetRecord
    compiled_text: str = field(repr=False)
    programs: tuple[str, ...] = field(repr=False)
    jobs: tuple[Job, ...]
    obstacle: str | None


@dataclass(frozen=True, kw_only=True)
class PreparedRun:
    """A run folder in memory. ``targets`` is keyed by folder name."""

    record: RunRecord
    problem: Problem | None
    portable_text: str = field(repr=False)
    targets: dict[str, PreparedTarget]


def prepare_targets(
    request: Request, place: Round | None = None, *, forecast: bool
) -> Iterator[PreparedTarget]:
    """The targets that the user asked for. A forecast costs a simulation of each noisy one."""
    for target in request.targets:
        _check_capacity(request.subject, target)
    return (_prepare(request, target, place, forecast=forecast) for target in request.targets)


def prepare_run(request: Request, place: Round | None = None, *, forecast: bool) -> PreparedRun:
    """The targets that the user asked for, then whichever of their twins can run."""
    listed = []
    for entry in prepare_targets(request, place, forecast=forecast):
        if entry.obstacle:
            raise TemporaryError(entry.obstacle)
        listed.append(entry)
    noisy = [entry for entry in listed if entry.target.kind != "ideal simulator"]
    listed += filter(None, [_noisy_twin(entry, request.seed, place) for entry in noisy])
    needs_twin = bool(noisy) and len(noisy) == len(request.targets)
    needs_reference = request.subject.answer is None
    ideal = next((entry for entry in listed if entry.target.name in _IDEAL_SIMULATORS), None)
    unlisted: list[PreparedTarget] = []
    if ideal is None and (needs_twin or needs_reference):
        ideal = _ideal_twin(request, (noisy or listed)[0], place)
        (listed if needs_twin else unlisted).extend(filter(None, [ideal]))
    targets: dict[str, PreparedTarget] = {}
    for entry in listed + unlisted:
        targets[folder_name(entry.record.name, targets)] = entry
    libraries = sorted({name for entry in targets.values() for name in entry.target.libraries})
    reference = next((name for name, entry in targets.items() if entry is ideal), None)
    record = RunRecord(
        command=request.command,
        seed=request.seed,
        created=now(),
        versions=library_versions("numpy", "qiskit", *libraries),
        targets=tuple(targets)[: len(listed)],
        reference=reference if needs_reference else None,
        round=place,
    )
    subject = request.subject
    return PreparedRun(
        record=record, problem=subject.problem, portable_text=subject.text(), targets=targets
    )


def write_run(run: PreparedRun, folder: Path) -> None:
    with creating(folder, run.record):
        write_atomically(folder / PORTABLE, run.portable_text)
        for name, content in (problem_files(run.problem) if run.problem else {}).items():
            write_atomically(folder / name, content)
        for name, entry in run.targets.items():
            store = TargetStore(folder, name)
            write_document(store.record_file, entry.record)
            write_atomically(store.compiled_file, entry.compiled_text)
            for circuit, text in zip(entry.record.circuits, entry.programs, strict=True):
                write_atomically(store.circuit_file(circuit.setting.name), text)
            if entry.record.twin_of is None and (calibration := snapshot_of(entry.target)):
                write_document(store.calibration_file, calibration)
            store.write_jobs(entry.jobs)


def _prepare(
    request: Request, target: Target, place: Round | None, *, forecast: bool
) -> PreparedTarget:
    compiled = _compiled(request, target)
    try:
        return _prepare_compiled(request, compiled, place, forecast=forecast)
    except QaopError as refusal:
        if compiled.control is None or request.options.shots == "auto":
            raise
        # A target that limits the number of circuits may have room for all but the control.
        with suppress(QaopError):
            bare = replace(compiled, control=None)
            entry = _prepare_compiled(request, bare, place, forecast=forecast)
            notes.warning("%s runs without the control circuit. %s", target.name, refusal)
            return entry
        raise


def _prepare_compiled(
    request: Request, compiled: CompiledProgram, place: Round | None, *, forecast: bool
) -> PreparedTarget:
    subject, options, target = request.subject, request.options, compiled.target
    with working(f"Preparing the circuits for {target.name}"):
        design_seed = _derived_seed(request.seed, place, "settings")
        experiment = Experiment(subject.answer, compiled, design_seed) if subject.answer else None
        settings, programs = _circuits(compiled, experiment, counts_only=options.counts_only)
        allotment, shots = _shots(request, experiment, len(settings))
        # Under --shots auto the calibration circuits, which come last, get no shots.
        obstacle = _obstacle(target, programs[: len(shots)], shots)
        predicted = Forecast()
        if experiment and forecast:
            for_finding = None if options.counts_only else allotment
            predicted = forecast_of(
                experiment, programs, for_finding, is_auto=options.shots == "auto"
            )
        settings, programs = settings[: len(shots)], programs[: len(shots)]
    record = TargetRecord(
        name=target.name,
        kind=target.kind,
        remote=isinstance(target, RemoteTarget),
        twin_of=None,
        options=request.target_options,
        seed=_derived_seed(request.seed, place, target.name),
        shots=shots[0],
        layout=dict(compiled.layout),
        bits=dict(compiled.bits),
        resources=compiled.resources,
        prediction=compiled.prediction,
        forecast=predicted,
        circuits=tuple(
            StoredCircuit(setting=setting, sha256=sha256(text), shots=count)
            for setting, text, count in zip(settings, programs, shots, strict=True)
        ),
        device=target.device,
        checked=dict(compiled.checked),
    )
    return PreparedTarget(
        target=target,
        record=record,
        compiled_text=compiled.text,
        programs=tuple(programs),
        jobs=first_jobs(target, programs, shots),
        obstacle=obstacle,
    )


def _checks(request: Request, target: Target) -> bool:
    return request.options.checked_readout and target.kind != "ideal simulator"


def _compiled(request: Request, target: Target) -> CompiledProgram:
    compiled = request.subject.compiled_for(target, _checks(request, target))
    if request.options.checked_readout and not compiled.checked and target in request.targets:
        notes.warning(
            "--checked-readout has no effect on %s: it has no qubit whose check would gain "
            "fidelity, or does not let qaop choose its qubits.",
            target.name,
        )
    return compiled


def _circuits(
    compiled: CompiledProgram, experiment: Experiment | None, *, counts_only: bool
) -> tuple[list[AnySetting], list[str]]:
    settings: list[AnySetting] = [COUNTS]
    programs = [compiled.text]
    if experiment and not counts_only:
        settings, programs = [*experiment.settings], [*experiment.programs]
    if _can_mitigate(compiled) and not counts_only:
        calibrations = calibration_settings(compiled.bits)
        settings += calibrations
        programs += [setting.text(compiled) for setting in calibrations]
    return settings, programs


def _shots(
    request: Request, experiment: Experiment | None, circuits: int
) -> tuple[Allotment, list[int]]:
    if (asked := request.options.shots) != "auto":
        return Allotment(asked, asked), [asked] * circuits
    assert experiment, "make_request admits --shots auto only for the iteration"
    purchase = cheapest(_as_estimated(request, experiment))
    if not purchase.robust:
        notes.warning(
            "These shots settle the finding on %s at its calibrated errors. At twice those it "
            "would be too close to call.",
            experiment.compiled.target.name,
        )
    return purchase.allotment, experiment.shots_under(purchase.allotment)


def _as_estimated(request: Request, experiment: Experiment) -> Experiment:
    """Sized for a measured β, a round could cost many times what the user agreed to."""
    subject = request.estimated_as
    if subject is None or subject.answer is None:
        return experiment
    target = experiment.compiled.target
    compiled = subject.compiled_for(target, _checks(request, target))
    return Experiment(subject.answer, compiled, experiment.seed)


def _check_capacity(subject: Subject, target: Target) -> None:
    """Ahead of compiling, which for a wide program can take minutes."""
    capacity = target.capacity if isinstance(target, LocalTarget) else None
    if capacity is not None and subject.width() > capacity:
        raise QaopError(
            f"{subject.name} needs {subject.width()} qubits, and {target.name} simulates at most "
            f"{capacity}. Use --target sparse, which simulates wide programs without noise, or a "
            "narrower program."
        )


def _obstacle(target: Target, programs: Sequence[str], shots: Sequence[int]) -> str | None:
    try:
        validate(target, programs, shots)
    except TemporaryError as error:
        return str(error)
    return None


def _can_mitigate(compiled: CompiledProgram) -> bool:
    """A misreading that the program has acted on cannot be undone afterwards.

    Nor can one where the service chooses the qubits, since it may calibrate others than it reads.
    """
    target = compiled.target
    branches = compiled.circuit is not None and compiled.circuit.has_control_flow_op()
    return target.kind != "ideal simulator" and target.device.physical and not branches


def _derived_seed(seed: int, place: Round | None, purpose: str) -> int:
    """Rounds and targets must not share random numbers, or their errors would be correlated."""
    return int(sha256(f"{seed} {place.number if place else 0} {purpose}")[:7], 16)


def _noisy_twin(entry: PreparedTarget, seed: int, place: Round | None) -> PreparedTarget | None:
    if not isinstance(entry.target, RemoteTarget):
        return None
    shots = [circuit.shots or entry.record.shots for circuit in entry.record.circuits]
    try:
        twin = entry.target.twin()
        validate(twin, entry.programs, shots)
    except Exception as error:  # No fault of a model may keep the real device from running.
        notes.warning("%s runs without its noisy twin. %s", entry.record.name, error)
        return None
    changes = {
        "name": twin.name,
        "kind": twin.kind,
        "remote": False,
        "twin_of": entry.record.name,
        "seed": _derived_seed(seed, place, f"twin of {entry.record.name}"),
    }
    return replace(
        entry,
        target=twin,
        record=entry.record.model_copy(update=changes),
        jobs=first_jobs(twin, entry.programs, shots),
    )


def _ideal_twin(request: Request, of: PreparedTarget, place: Round | None) -> PreparedTarget | None:
    is_wide = request.subject.problem is not None and of.record.resources.qubits > _DENSE_QUBITS
    like_device = replace(request, options=replace(request.options, shots=of.record.shots))
    reasons = []
    for name in _IDEAL_SIMULATORS[:: -1 if is_wide else 1]:
        try:
            twin = open_target(name)
            entry = _prepare(like_device, twin, place, forecast=False)
        except QaopError as error:
            reasons.append(error)
        else:
            record = entry.record.model_copy(
                update={"twin_of": of.record.name, "options": TargetOptions()}
            )
            return replace(entry, record=record)
    notes.warning("%s runs without an ideal twin. %s", of.record.name, reasons[0])
    return None


def checked_fidelity(request: Request, target: Target) -> float | None:
    """What the target's model predicts with ``--checked-readout``, if that would check anything."""
    answer, compiled = request.subject.answer, request.subject.compiled_for(target, True)
    if answer is None or not compiled.checked:
        return None
    outlook = Experiment(answer, compiled, _derived_seed(request.seed, None, "settings")).outlook()
    return outlook.fidelity if outlook else None
