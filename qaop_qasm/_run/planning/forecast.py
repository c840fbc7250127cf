"""The forecast that a run stores, and that its estimate shows."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from qaop_qasm._run.analysis.prediction import ENDLESS_SHOTS, Allotment, Outlook
from qaop_qasm._run.analysis.witness import fidelity_to_pass
from qaop_qasm._run.folder.records import Forecast, Offer
from qaop_qasm._run.planning.experiment import PESSIMISM, Experiment
from qaop_qasm._run.planning.shots import Purchase, cheapest, cost_of, offered
from qaop_qasm.protocol import RemoteTarget

# With no error at all, these span what real devices have been seen to do.
_ERROR_MULTIPLES = (1, PESSIMISM, 8)


def forecast_of(
    experiment: Experiment, programs: Sequence[str], shots: Allotment | None, *, is_auto: bool
) -> Forecast:
    """What the model predicts.

    Args:
        programs: Those of the run, which may have calibration circuits beside the experiment's.
        shots: None for a run that measures too little to have a finding.
    """
    compiled, answer = experiment.compiled, experiment.answer
    known = Forecast(do_nothing_fidelity=answer.do_nothing_fidelity)
    calibrated, pessimistic = experiment.outlook(), experiment.pessimistic
    if calibrated is None or pessimistic is None:
        return known.model_copy(update={"acceptance": 0.0} if experiment.accepts_nothing else {})
    figures: dict[str, object] = {
        "fidelity": calibrated.fidelity,
        "acceptance": calibrated.acceptance,
        "step": calibrated.step,
        "pessimistic_fidelity": pessimistic.fidelity,
    }
    if shots:
        endless = Allotment(ENDLESS_SHOTS, ENDLESS_SHOTS)
        figures |= {
            "fidelity_to_pass": fidelity_to_pass(answer) if calibrated.has_finding else None,
            "chance": calibrated.chances(shots).demonstrated,
            "pessimistic_chance": pessimistic.chances(shots).demonstrated,
            "endless_chance": calibrated.chances(endless).demonstrated,
        }
        with suppress(Exception):  # Advice on other shots must not stop the run that was asked for.
            figures["auto"] = None if is_auto else _offer(cheapest(experiment), calibrated)
        if isinstance(compiled.target, RemoteTarget):
            figures["offers"] = tuple(_smaller_runs(experiment, programs, shots, calibrated))
        if compiled.target.kind == "hardware":
            figures["fidelity_by_errors"] = dict(_by_errors(experiment))
    return known.model_copy(update=figures)


def _offer(purchase: Purchase, outlook: Outlook) -> Offer:
    chance = outlook.chances(purchase.allotment).demonstrated
    return Offer(shots=sum(purchase.shots), cost=purchase.cost, chance=chance)


def _smaller_runs(
    experiment: Experiment, programs: Sequence[str], shots: Allotment, outlook: Outlook
) -> Iterator[Offer]:
    """What each smaller number of ``--shots`` would cost and show, for when a cap refuses this."""
    target = experiment.compiled.target
    for each in offered(target, programs[0]):
        if each >= shots.plain:
            return
        with suppress(Exception):  # A service may sell only some numbers of shots.
            cost = cost_of(target, programs, [each] * len(programs))
            cost = cost and cost.model_copy(update={"basis": ""})
            chance = outlook.chances(Allotment(each, each)).demonstrated
            yield Offer(shots=each, cost=cost, chance=chance)


def _by_errors(experiment: Experiment) -> Iterator[tuple[int, float]]:
    if planned := experiment.compiled.prediction:
        yield 0, planned.fidelity
    for factor in _ERROR_MULTIPLES:
        if outlook := experiment.outlook(factor):
            yield factor, outlook.fidelity
