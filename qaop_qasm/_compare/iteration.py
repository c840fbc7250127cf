"""Every figure for one target's run of the iteration."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from qaop_qasm._base.arrays import qubits_for
from qaop_qasm._compare.budget import add_budget
from qaop_qasm._compare.comparison import Iterate
from qaop_qasm._compare.distribution import add_distances, listed_outcomes
from qaop_qasm._compare.draft import ResultDraft
from qaop_qasm._compare.error_multiple import error_multiple
from qaop_qasm._compare.finding import Evidence, of_all_rounds
from qaop_qasm._compare.labels import LabelTask
from qaop_qasm._compare.projection import judge_projection, recovered_iterate
from qaop_qasm._compare.state import IterationState
from qaop_qasm._compare.verdict import against_do_nothing, without_state_fidelity
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._problem.stopping import is_lowered
from qaop_qasm._run.analysis.distances import hellinger_fidelity
from qaop_qasm._run.data.counts import UnavailableError
from qaop_qasm._run.folder.results import StoredRun, TargetResult


def assess_iteration(
    rounds: Sequence[tuple[StoredRun, TargetResult]], task: LabelTask | None
) -> ResultDraft:
    """The last of ``rounds`` in full, and β at each. A run without feedback is a single round."""
    evidence = [_evidence(run, result) for run, result in rounds]
    draft, state, run = ResultDraft(), evidence[-1].state, rounds[-1][0]
    problem, counts, baseline = state.problem, state.result.counts, state.answer.do_nothing_fidelity
    draft.add(
        iteration=problem.options.iterations,
        do_nothing_fidelity=baseline,
        classical_beta=problem.beta.tolist(),
        classical_objective=problem.objective[-1],
        lowers_objective=is_lowered(problem.objective),
        ideal_acceptance=state.ideal_acceptance,
        accepted_shots=state.accepted_shots,
        acceptance=state.acceptance,
    )
    _note_round(draft, state, run)
    caveat = _excess_acceptance(draft) if state.is_mostly_errors else None
    _add_finding(draft, evidence)
    if caveat:
        draft.note(caveat)
    with draft.attempt():
        _add_distribution(draft, state)
    if state.answer.shows_beta:
        _add_steps(draft, evidence)
    try:
        fidelity = state.fidelity
    except UnavailableError as reason:
        hellinger = draft.figures.get("hellinger_fidelity")
        verdict = without_state_fidelity(
            hellinger, baseline, str(reason), finished=not counts.shortfall
        )
        draft.note(str(reason))
        draft.add(verdict=verdict)
        return draft

    shots = counts.shots // len(counts.bases)
    draft.add(
        state_fidelity=fidelity.estimate,
        state_references=state.references(),
        error_multiple=error_multiple(
            fidelity.estimate, state.result.fidelity_by_errors, 1 / len(state.answer.state)
        ),
        verdict=against_do_nothing(fidelity, baseline, shots, caveat),
    )
    with draft.attempt():
        draft.add(mitigated=state.mitigated())
    with draft.attempt():
        add_budget(draft, state, run)
    with draft.attempt():
        _add_recovery(draft, evidence[-1], task)
    return draft


def _evidence(run: StoredRun, result: TargetResult) -> Evidence:
    """A round is held to the classical A, not to what its own measured start should give."""
    answer = own = run.answer
    assert answer and own, "the iteration always has an answer"
    if run.feedback:
        whole = run.feedback.problem
        so_far = replace(whole.options, iterations=run.feedback.round)
        answer = replace(answer, problem=replace(whole, options=so_far))
    return Evidence(IterationState(result, answer), own)


def _add_finding(draft: ResultDraft, rounds: Sequence[Evidence]) -> None:
    last = rounds[-1]
    draft.add(
        finding=of_all_rounds([each.finding for each in rounds]), schmidt_number=last.schmidt_number
    )
    if step := last.step:
        draft.add(
            step=step.net,
            uncontrolled_step=step.own,
            control_step=step.control,
            control_shots=step.control_shots,
        )
    for note in last.notes():
        draft.note(note)


def _note_round(draft: ResultDraft, state: IterationState, run: StoredRun) -> None:
    if run.feedback is None or run.problem is None:
        return
    number, rounds = run.feedback.round, run.feedback.rounds
    if number < rounds:
        draft.note(
            f"This is round {number} of {rounds}, compared with the classical A after {number} of "
            "them."
        )
    if number > 1:
        unchanged = float(run.problem.betas[0] @ state.problem.beta) ** 2
        draft.note(
            "The fidelity of doing nothing is that of the start before round 1. Doing nothing in "
            f"round {number} alone would score {unchanged:.4f}."
        )


def _excess_acceptance(draft: ResultDraft) -> str:
    measured, ideal = draft.figures["acceptance"], draft.figures["ideal_acceptance"]
    return (
        f"The acceptance is {measured.value:.2g} against an ideal {ideal:.2g}, so most accepted "
        "shots got through by an error. Their fidelity does not show that the iteration ran."
    )


def _add_distribution(draft: ResultDraft, state: IterationState) -> None:
    ideal, counts, width = state.answer.state**2, state.plain.accepted, len(state.plain.kept)

    def labels(index: int) -> dict[str, object]:
        component, feature = divmod(index, 2 ** qubits_for(state.problem.n))
        return {"outcome": f"{index:0{width}b}", "feature": feature, "component": component}

    # Where only the positive β changes, doing nothing has the same fidelity of either kind.
    unchanged = state.answer.do_nothing_fidelity
    if not state.answer.shows_beta:
        unchanged = float(hellinger_fidelity(ideal, encoded_state(state.answer.start) ** 2))
    add_distances(draft, ideal, counts, width, do_nothing=unchanged)
    draft.add(distribution=listed_outcomes(ideal, counts, labels))


def _add_steps(draft: ResultDraft, rounds: Sequence[Evidence]) -> None:
    steps = []
    for evidence in rounds[:-1]:
        with suppress(UnavailableError):
            steps.append(_with_finding(evidence.state.iterate(), evidence))
    with draft.attempt():
        steps.append(_with_finding(rounds[-1].state.iterate(), rounds[-1]))
        draft.add(beta=steps[-1].beta)
    draft.add(steps=steps)


def _with_finding(iterate: Iterate, evidence: Evidence) -> Iterate:
    return iterate.model_copy(
        update={
            "step": evidence.step.net if evidence.step else None,
            "finding": evidence.finding,
            "lowers_objective": is_lowered(evidence.state.problem.objective),
        }
    )


def _add_recovery(draft: ResultDraft, evidence: Evidence, task: LabelTask | None) -> None:
    state = evidence.state
    measured, repeats = state.recovered
    draft.add(recovery=judge_projection(state.problem, measured, repeats))
    if not state.answer.shows_beta:
        last = _with_finding(recovered_iterate(state, measured, repeats), evidence)
        draft.add(beta=last.beta, steps=[last])
    if task:
        draft.add(label_scores=task.scores(state.problem.projection, measured, repeats))
        if state.problem.options.graph == "supervised":
            draft.note("The supervised graph saw every label, so the scores of A are optimistic.")
