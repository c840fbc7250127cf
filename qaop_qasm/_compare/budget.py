"""Where the infidelity comes from."""

from collections.abc import Sequence

from qaop_qasm._compare.comparison import Budget
from qaop_qasm._compare.draft import ResultDraft
from qaop_qasm._compare.state import IterationState
from qaop_qasm._run.analysis.fidelity import Fidelity
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.data.counts import UnavailableError
from qaop_qasm._run.folder.results import StoredRun, TargetResult

# The plan's prediction and an exact simulation agree far more closely than this.
_AGREEMENT = 1e-4


def add_budget(draft: ResultDraft, state: IterationState, run: StoredRun) -> None:
    """Split the state's infidelity, with the help of its twins in the run."""
    measured, result = state.fidelity, state.result
    if result.prediction is None or run.problem is None:
        raise UnavailableError(
            "There is no error budget: the target text was edited, so the plan no longer predicts "
            "it. Other targets and the ideal simulator run the portable text, which lacks those "
            "edits."
        )
    approximation = result.prediction.approximation_error
    algorithm = max(0.0, 1 - result.prediction.fidelity - approximation)
    earlier = max(0.0, 1 - float(run.problem.beta @ state.problem.beta) ** 2) if run.feedback else 0
    noiseless = 1 - algorithm - approximation - earlier
    unplanned = _unplanned_fidelity(run)
    draft.add(noiseless_fidelity=noiseless if unplanned is None else unplanned)
    if unplanned is not None:
        draft.note(
            "Without noise the program does not reach its planned fidelity, so it was probably "
            "edited. The error budget counts that loss as unexplained."
        )
        model = None
    elif result.kind == "ideal simulator":
        model = Fidelity(Interval(noiseless, noiseless, noiseless), 0, 0)
    elif (model := _modelled(state, run.results)) is None:
        draft.note("No noise model has run, so the error budget counts all noise as unexplained.")

    expected, margin = (model.estimate.value, model.margin) if model else (noiseless, 0.0)
    # The twin measures the same settings, so only its shots widen the difference's interval.
    from_twin = max(0.0, model.margin**2 - model.draw_margin**2) if model else 0.0
    rest = Interval.around(
        expected - measured.estimate.value, (measured.margin**2 + from_twin) ** 0.5
    )
    budget = Budget(
        algorithm=algorithm,
        approximation=approximation,
        earlier_rounds=earlier,
        noise_model=Interval.around(noiseless - expected, margin) if model else None,
        rest=rest,
    )
    draft.add(error_budget=budget)


def _modelled(state: IterationState, results: Sequence[TargetResult]) -> Fidelity | None:
    """The noise model's fidelity: exact if it can be, and otherwise from its twin's own shots."""
    result = state.result
    if result.kind == "noisy simulator" and (exact := state.exact_fidelity()):
        return exact
    for twin in results:
        if twin.twin_of == result.target and twin.kind == "noisy simulator":
            model = IterationState(twin, state.answer)
            try:
                return model.exact_fidelity() or model.fidelity
            except UnavailableError:
                return None
    return None


def _unplanned_fidelity(run: StoredRun) -> float | None:
    """That of an exact noiseless simulation, if it contradicts the text's own prediction."""
    for result in run.results:
        if result.kind == "ideal simulator" and result.prediction and run.answer:
            exact = IterationState(result, run.answer).exact_fidelity()
            if exact:
                gap = abs(exact.estimate.value - result.prediction.fidelity)
                return exact.estimate.value if gap > 3 * exact.margin + _AGREEMENT else None
    return None
