"""The programs that share circuits on a target, compiled and given their shots."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes, working
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._run.design.circuits import Circuit, circuits_of, prefixed, side_by_side
from qaop_qasm._run.design.experiment import Experiment, ShotAllocation
from qaop_qasm._run.design.reference import ReferenceState, iteration_reference, module_reference
from qaop_qasm._run.design.setting import COUNTS
from qaop_qasm._run.folder.ledger import Caps
from qaop_qasm._run.folder.records import NoisyPrediction, PlacementRecord
from qaop_qasm._run.options import DEFAULT_SHOTS
from qaop_qasm._run.planning.amounts import chance_text
from qaop_qasm._run.planning.batches import cost_of, validate
from qaop_qasm._run.planning.model import ModelledExperiment
from qaop_qasm._run.planning.placements import compile_placed, modelled_together, placement_records
from qaop_qasm._run.planning.prediction import iteration_prediction, module_prediction
from qaop_qasm._run.planning.programs import Programs
from qaop_qasm._run.planning.remedies import shorter_with
from qaop_qasm._run.planning.request import Request
from qaop_qasm._run.planning.shots import cheapest, for_precision, within_budget
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm.protocol import Cost, LocalTarget, Target, TemporaryError


@dataclass(frozen=True)
class PlannedGroup:
    """Experiments that lie side by side in the same circuits, or more often one alone.

    Attributes:
        experiments: Each with what the target's noise model predicts for it, if that was asked.
        obstacle: Why the target, which would take the circuits, cannot take them now.
    """

    experiments: Mapping[Experiment, NoisyPrediction]
    circuits: Sequence[Circuit]
    obstacle: str | None
    placements: Mapping[Experiment, PlacementRecord]


def plan_group(
    request: Request, names: Sequence[str], target: Target, *, predict: bool
) -> PlannedGroup:
    """Raises ``QaopError`` if the target cannot run it."""
    compiled = _compiled(request, names, target)
    try:
        return _planned(request, compiled, predict=predict)
    except QaopError as refusal:
        if not any(each.control for each in compiled) or request.options.planned_by:
            raise
        # A target that limits the number of circuits may have room for all but the control.
        with suppress(QaopError):
            bare = [replace(each, control=None) for each in compiled]
            group = _planned(request, bare, predict=predict)
            notes.warning(
                "%s runs without the control circuit, the reference run that cancels errors in "
                "the step. %s",
                target.name,
                refusal,
            )
            return group
        raise


def check_capacity(programs: Programs, name: str, target: Target) -> None:
    """Ahead of compiling, which for a wide program can take minutes."""
    capacity = target.capacity if isinstance(target, LocalTarget) else None
    if capacity is not None and programs.width(name) > capacity:
        raise QaopError(
            f"{name} needs {programs.width(name)} qubits, and {target.name} simulates at most "
            f"{capacity}. Use --target sparse, which simulates wide programs without noise, or a "
            "narrower program."
        )


def checked_fidelity(request: Request, target: Target) -> float | None:
    """What the target's model predicts with ``--checked-readout``, if that would check anything."""
    compiled = request.programs.compiled_for(request.programs.label, target, checked=True)
    if request.programs.answer is None or not compiled.checked:
        return None
    expected = ModelledExperiment(_experiment(request, compiled)).expected()
    return expected.fidelity if expected else None


def obstacle_to(target: Target, circuits: Sequence[Circuit]) -> str | None:
    """Why the target cannot take them now. One that never can raises ``QaopError``."""
    try:
        validate(target, circuits)
    except TemporaryError as error:
        return str(error)
    return None


def _compiled(request: Request, names: Sequence[str], target: Target) -> list[CompiledProgram]:
    compiled = compile_placed(request, names, target, checked=_checks(request, target))
    is_unused = request.options.checked_readout and not any(each.checked for each in compiled)
    if is_unused and target in request.targets and len(request.groups) == 1:
        notes.warning(
            "--checked-readout has no effect on %s: no check would raise the fidelity there, or "
            "it does not let qaop choose its qubits.",
            target.name,
        )
    return compiled


def _checks(request: Request, target: Target) -> bool:
    return request.options.checked_readout and target.kind != "ideal simulator"


def _planned(
    request: Request, compiled: Sequence[CompiledProgram], *, predict: bool
) -> PlannedGroup:
    target, names = compiled[0].target, dict.fromkeys(each.name for each in compiled)
    own: dict[Experiment, list[Circuit]] = {}
    experiments, modelled, shots = {}, {}, {}
    with working(f"Preparing the circuits for {target.name}"):
        for name in names:
            placed = enumerate(each for each in compiled if each.name == name)
            experiments[name] = [replace(_experiment(request, c), replicate=i) for i, c in placed]
            modelled[name] = modelled_together(experiments[name])
            shots[name] = _allocation(request, modelled[name])
            own |= {each: _circuits(request, each, shots[name]) for each in experiments[name]}
        circuits = side_by_side(own)
        if len(request.programs.names) > 1:
            circuits = prefixed(circuits, "-".join(names))
        obstacle = obstacle_to(target, circuits)
        predictions = dict.fromkeys(own, NoisyPrediction())
        placements: dict[Experiment, PlacementRecord] = {}
        for name in names:
            if predict:
                first = experiments[name][0]
                predictions[first] = _prediction(request, modelled[name], shots[name])
            if request.options.chooses_qubits and target.device.physical:
                records = placement_records(modelled[name])
                placements.update(zip(experiments[name], records, strict=True))
    return PlannedGroup(predictions, circuits, obstacle, placements)


def _experiment(request: Request, compiled: CompiledProgram) -> Experiment:
    programs, name = request.programs, compiled.name
    if answer := programs.answer_of(name):
        return Experiment(
            compiled=compiled,
            seed=request.seed_for("settings"),
            reference=iteration_reference(answer, compiled.bits),
            answer=answer,
        )
    return Experiment(
        compiled=compiled,
        seed=request.seed_for(f"settings of {name}"),
        reference=_module_reference(programs, compiled) if request.measures_modules else None,
        parameters=programs.parameters(name),
    )


def _module_reference(programs: Programs, compiled: CompiledProgram) -> ReferenceState | None:
    name = compiled.name
    parameters = programs.parameters(name)
    assert programs.problem and parameters is not None, "a user's own program has no model"
    try:
        model = module_named(name).model(programs.problem, parameters)
        return module_reference(model, compiled.bits)
    except QaopError as error:
        if compiled.target.kind != "ideal simulator":
            notes.warning("%s gets no state fidelity. %s", name, error)
        return None


def _circuits(request: Request, experiment: Experiment, shots: ShotAllocation) -> list[Circuit]:
    """Shots that are planned for the finding buy no calibration."""
    if request.options.counts_only:
        return circuits_of(experiment, [COUNTS], shots)
    calibrations = [] if request.options.planned_by else experiment.calibrations
    return circuits_of(experiment, [*experiment.settings, *calibrations], shots)


def _allocation(request: Request, modelled: ModelledExperiment) -> ShotAllocation:
    options = request.options
    if options.precision is not None:
        return for_precision(_as_estimated(request, modelled), options.precision).allocation
    if isinstance(options.shots, int):
        return ShotAllocation(options.shots, options.shots)
    modelled = _as_estimated(request, modelled)
    return _auto(modelled) if options.shots == "auto" else _budgeted(modelled, request.budget)


def _auto(modelled: ModelledExperiment) -> ShotAllocation:
    found, calibrated, pessimistic = cheapest(modelled), modelled.expected(), modelled.pessimistic
    if found.stopped and calibrated and pessimistic:
        notes.warning(
            "On %s, --shots auto stops at %s shots, since more would hardly raise the chance of "
            "demonstrating the iteration for their price. That chance is %s at the calibrated "
            "error rates, and %s if they are twice as high.",
            modelled.experiment.compiled.target.name,
            f"{found.shots:,}",
            *(
                chance_text(e.chances(found.allocation).demonstrated)
                for e in (calibrated, pessimistic)
            ),
        )
    return found.allocation


def _budgeted(modelled: ModelledExperiment, budget: Cost | None) -> ShotAllocation:
    if budget is None or (budget.dollars is None and budget.qpu_seconds is None):
        raise QaopError(
            "--shots budget needs a cap on the cost to spend up to. Add --max-cost or "
            "--max-qpu-seconds."
        )
    experiment, usual = modelled.experiment, ShotAllocation(DEFAULT_SHOTS, DEFAULT_SHOTS)
    target = experiment.compiled.target
    price = cost_of(target, circuits_of(experiment, [COUNTS], usual)) or Cost()
    pairs = ((price.dollars, budget.dollars), (price.qpu_seconds, budget.qpu_seconds))
    if any(amount and cap is not None for amount, cap in pairs):
        caps = Caps(dollars=budget.dollars, qpu_seconds=budget.qpu_seconds)
        return within_budget(modelled, caps).allocation
    notes.warning(
        "%s has no price in the cap's unit, so --shots budget gives it the usual %s a circuit.",
        target.name,
        f"{DEFAULT_SHOTS:,}",
    )
    return usual


def _as_estimated(request: Request, modelled: ModelledExperiment) -> ModelledExperiment:
    """Sized for a measured β, a round could cost many times what the user agreed to."""
    if (programs := request.estimated_as) is None:
        return modelled
    own = modelled.experiment.compiled
    request = replace(request, programs=programs)
    (compiled,) = compile_placed(
        request, [own.name], own.target, checked=_checks(request, own.target)
    )
    return ModelledExperiment(_experiment(request, compiled))


def _prediction(
    request: Request, modelled: ModelledExperiment, shots: ShotAllocation
) -> NoisyPrediction:
    experiment = modelled.experiment
    if len(request.programs.names) == 1 and experiment.answer:
        return _iteration_prediction(request, modelled, shots)
    if len(request.programs.names) == 1 and not request.measures_modules:
        return NoisyPrediction()
    as_module = module_prediction(modelled, _circuits(request, experiment, shots), shots)
    if experiment.answer is None:
        return as_module
    # Other shots for the iteration alone are no offer to a run of several programs.
    changes = {"module": as_module.module, "auto": None, "offers": ()}
    return _iteration_prediction(request, modelled, shots).model_copy(update=changes)


def _iteration_prediction(
    request: Request, modelled: ModelledExperiment, shots: ShotAllocation
) -> NoisyPrediction:
    experiment, options = modelled.experiment, request.options
    if options.counts_only:
        predicted = iteration_prediction(modelled, (), None, is_auto=False)
    else:
        whole = circuits_of(experiment, [*experiment.settings, *experiment.calibrations], shots)
        predicted = iteration_prediction(modelled, whole, shots, is_auto=options.shots == "auto")
    return predicted.model_copy(update={"shorter_with": tuple(shorter_with(request.programs))})
