"""The noise model's prediction, which a run stores and its estimate shows."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import median

from qaop_qasm._run.analysis.criteria import CHECK_OF
from qaop_qasm._run.analysis.expected import ENDLESS, ExpectedCounts
from qaop_qasm._run.analysis.interval import Z
from qaop_qasm._run.analysis.witness import fidelity_to_pass
from qaop_qasm._run.design.circuits import Circuit
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.folder.records import ModulePrediction, NoisyPrediction, PricedShots
from qaop_qasm._run.planning.batches import cost_of
from qaop_qasm._run.planning.model import PESSIMISM, ModelledExperiment
from qaop_qasm._run.planning.shots import cheapest, offered
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm.protocol import RemoteTarget

# With no error at all, these span what real devices have been seen to do.
_ERROR_MULTIPLES = (1, PESSIMISM, 8)
_NEARLY_NOISELESS = 1e-3


def iteration_prediction(
    modelled: ModelledExperiment,
    circuits: Sequence[Circuit],
    shots: ShotAllocation | None,
    *,
    is_auto: bool,
) -> NoisyPrediction:
    """What the model predicts.

    Args:
        circuits: Those that a number of ``--shots`` would run, calibration included.
        shots: None for a run that measures too little to have a finding.
    """
    compiled, answer = modelled.experiment.compiled, modelled.experiment.answer
    assert answer, "only the iteration is predicted so"
    known = NoisyPrediction(do_nothing_fidelity=answer.do_nothing_fidelity)
    calibrated, pessimistic = modelled.expected(), modelled.pessimistic
    if calibrated is None or pessimistic is None:
        return known.model_copy(update={"acceptance": 0.0} if modelled.accepts_nothing else {})
    figures: dict[str, object] = {
        "fidelity": calibrated.fidelity,
        "acceptance": calibrated.acceptance,
        "step": calibrated.step,
        "pessimistic_fidelity": pessimistic.fidelity,
    }
    if shots:
        figures |= {
            "fidelity_to_pass": fidelity_to_pass(answer) if calibrated.has_finding else None,
            "chance": calibrated.chances(shots).demonstrated,
            "pessimistic_chance": pessimistic.chances(shots).demonstrated,
            "endless_chance": calibrated.chances(ENDLESS).demonstrated,
            "failing_checks": _failing_checks(calibrated),
            "fails_without_noise": _fails_without_noise(modelled, calibrated),
            "step_margin": None if calibrated.step is None else calibrated.step_margin(shots),
            "fidelity_margin": calibrated.fidelity_margin(shots),
        }
        with suppress(Exception):  # Advice on other shots must not stop the run that was asked for.
            figures["auto"] = None if is_auto else _auto(modelled, calibrated)
        if isinstance(compiled.target, RemoteTarget):
            figures["offers"] = tuple(_fewer_shots(compiled.target, circuits, shots, calibrated))
        if compiled.target.kind in ("hardware", "imported"):
            figures["fidelity_by_errors"] = dict(_by_errors(modelled))
    return known.model_copy(update=figures)


def module_prediction(
    modelled: ModelledExperiment, circuits: Sequence[Circuit], shots: ShotAllocation
) -> NoisyPrediction:
    """What the model predicts of any program's state, with the price of its ``circuits``."""
    reference, compiled = modelled.experiment.reference, modelled.experiment.compiled
    expected = modelled.expected() if reference else None
    if reference and expected:
        is_lost = expected.fidelity_with(shots).estimate.low <= reference.noise_fidelity
    else:
        all_shots = sum(circuit.shots for circuit in circuits)
        is_lost = modelled.accepts_nothing or _faultless_share(compiled) * all_shots**0.5 < Z
    return NoisyPrediction(
        fidelity=expected.fidelity if expected else None,
        acceptance=expected.acceptance if expected else None,
        do_nothing_fidelity=reference.do_nothing_fidelity if reference else None,
        module=ModulePrediction(
            name=compiled.name, cost=cost_of(compiled.target, circuits), is_lost_in_noise=is_lost
        ),
    )


def _faultless_share(compiled: CompiledProgram) -> float:
    """The share of shots in which no two-qubit gate fails, at the device's median error.

    For a program that is too wide to simulate, it stands for the signal above uniform noise.
    """
    errors = [coupler.error for coupler in compiled.target.device.couplers or ()]
    return float((1 - median(errors or [0])) ** compiled.resources.two_qubit_gates)


def _failing_checks(expected: ExpectedCounts) -> tuple[str, ...]:
    criteria = expected.criteria(ENDLESS) if expected.has_finding else ()
    return tuple(dict.fromkeys(CHECK_OF[each.name] for each in criteria if each.fails))


def _fails_without_noise(modelled: ModelledExperiment, calibrated: ExpectedCounts) -> bool:
    """It takes another simulation, which is spared where the device's noise explains a failure."""
    compiled, answer = modelled.experiment.compiled, modelled.experiment.answer
    if answer is None or not _failing_checks(calibrated):
        return False
    needed, planned = fidelity_to_pass(answer), compiled.prediction
    if compiled.target.kind == "ideal simulator" or (planned and planned.fidelity <= needed):
        return True
    noiseless = modelled.expected(_NEARLY_NOISELESS) if calibrated.fidelity > needed else None
    return bool(noiseless and _failing_checks(noiseless))


def _auto(modelled: ModelledExperiment, expected: ExpectedCounts) -> PricedShots:
    found = cheapest(modelled)
    chance = expected.chances(found.allocation).demonstrated
    return PricedShots(shots=found.shots, cost=found.cost, chance=chance)


def _fewer_shots(
    target: RemoteTarget,
    circuits: Sequence[Circuit],
    shots: ShotAllocation,
    expected: ExpectedCounts,
) -> Iterator[PricedShots]:
    """What each smaller number of ``--shots`` would cost and show, for when a cap refuses this."""
    for each in offered(target, circuits):
        if each >= shots.main:
            return
        with suppress(Exception):  # A service may sell only some numbers of shots.
            cost = cost_of(target, [replace(circuit, shots=each) for circuit in circuits])
            cost = cost and cost.model_copy(update={"basis": ""})
            chance = expected.chances(ShotAllocation(each, each)).demonstrated
            yield PricedShots(shots=each, cost=cost, chance=chance)


def _by_errors(modelled: ModelledExperiment) -> Iterator[tuple[int, float]]:
    if planned := modelled.experiment.compiled.prediction:
        yield 0, planned.fidelity
    for factor in _ERROR_MULTIPLES:
        if expected := modelled.expected(factor):
            yield factor, expected.fidelity
