"""Every figure for one target's run of a module, or of a user's own program."""

from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._compare.distribution import assess_distribution
from qaop_qasm._compare.draft import ResultDraft
from qaop_qasm._compare.state import MeasuredState
from qaop_qasm._run.design.reference import module_reference
from qaop_qasm._run.folder.results import StoredRun, TargetResult


def assess_module(run: StoredRun, result: TargetResult, ideal: StoredRun) -> ResultDraft:
    """``ideal`` is a run of the same program that has its noiseless distribution, if any has."""
    draft = assess_distribution(result, ideal)
    if run.problem is None or result.parameters is None or len(result.counts.bases) == 1:
        return draft
    try:
        model = module_named(run.program).model(run.problem, result.parameters)
        state = MeasuredState(result, module_reference(model, result.bits))
    except QaopError:
        return draft
    with draft.attempt():
        draft.add(state_fidelity=state.fidelity.estimate, state_references=state.references())
    return draft
