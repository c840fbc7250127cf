"""Every figure for one target's run of a module, or of a user's own program."""

from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.model import Model
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._compare.comparison import Mitigated, Verdict
from qaop_qasm._compare.distribution import assess_distribution
from qaop_qasm._compare.draft import ResultDraft
from qaop_qasm._compare.state import MeasuredState
from qaop_qasm._compare.verdict import against_do_nothing, against_uniform_noise
from qaop_qasm._run.analysis.success import chance_of_success, estimate_success
from qaop_qasm._run.design.reference import module_reference
from qaop_qasm._run.folder.results import StoredRun, TargetResult


def assess_module(run: StoredRun, result: TargetResult, ideal: StoredRun) -> ResultDraft:
    """``ideal`` is a run of the same program that has its noiseless distribution, if any has."""
    draft = assess_distribution(result, ideal)
    if run.problem is None or result.parameters is None:
        return draft
    try:
        model = module_named(run.program).model(run.problem, result.parameters)
        state = MeasuredState(result, module_reference(model, result.bits))
    except QaopError as error:
        draft.note(f"There is no state fidelity. {error}")
        return draft
    if model.is_on_integers:
        with draft.attempt():
            _add_success(draft, state, model)
    if len(result.counts.bases) > 1:
        # The Hellinger fidelity must not stand in while some of the bases are still missing.
        text = "No verdict: the counts give no state fidelity."
        draft.add(verdict=Verdict(outcome="unmeasured", baseline="uniform noise", text=text))
    with draft.attempt():
        _add_state_fidelity(draft, state)
        if model.accept:
            draft.add(
                acceptance=state.acceptance,
                accepted_shots=state.accepted_shots,
                ideal_acceptance=model.acceptance,
            )
        if mitigated := state.mitigated():
            known = draft.figures.get("mitigated") or Mitigated()
            draft.add(
                mitigated=known.model_copy(update={"state_fidelity": mitigated.state_fidelity})
            )
    return draft


def _add_success(draft: ResultDraft, state: MeasuredState, model: Model) -> None:
    """Scratch qubits count towards the state fidelity, but are no part of the answer."""
    roles = [role for role in model.roles if role != "scratch"]
    registers = {bit for role in roles for bit in state.result.bits.get(role, ())}
    reference = state.reference
    qubits = [qubit for qubit, bit in enumerate(reference.rule.kept) if bit in registers]
    draft.add(
        success=estimate_success(reference.state, state.plain, qubits),
        do_nothing_success=reference.start
        and chance_of_success(reference.state, reference.start, qubits),
    )


def _add_state_fidelity(draft: ResultDraft, state: MeasuredState) -> None:
    """The verdict is against the higher of the two baselines."""
    fidelity, references = state.fidelity, state.references()
    noise, do_nothing = references.uniform_noise, references.do_nothing
    if do_nothing is not None and do_nothing >= noise:
        verdict = against_do_nothing(fidelity, do_nothing, state.result.counts.plain.shots)
    else:
        verdict = against_uniform_noise(fidelity.estimate, noise, "state fidelity")
    draft.add(
        state_fidelity=fidelity.estimate,
        state_references=references,
        do_nothing_fidelity=do_nothing,
        verdict=verdict,
    )
