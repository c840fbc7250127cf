"""Every figure for one target's run of the iteration."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from qaop_qasm._base.arrays import qubits_for
from qaop_qasm._compare.budget import enter_budget
from qaop_qasm._compare.comparison import Iterate
from qaop_qasm._compare.distribution import enter_distances, listed_outcomes
from qaop_qasm._compare.finding import Evidence, of_all_rounds
from qaop_qasm._compare.labels import LabelTask
from qaop_qasm._compare.multiple import error_multiple
from qaop_qasm._compare.projection import judge_projection, recover_projection, recovered_iterate
from qaop_qasm._compare.readings import Readings, UnavailableError
from qaop_qasm._compare.sheet import Sheet
from qaop_qasm._compare.state import MeasuredState
from qaop_qasm._compare.verdict import against_do_nothing, without_state_fidelity
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._run.analysis.distances import hellinger_fidelity
from qaop_qasm._run.folder.results import StoredRun, TargetResult


def assess_iteration(
    rounds: Sequence[tuple[StoredRun, TargetResult]], task: LabelTask | None
) -> Sheet:
    """The last of ``rounds`` in full, and β at each. A run without feedback is a single round."""
    evidence = [_evidence(run, result) for run, result in rounds]
    sheet, state, run = Sheet(), evidence[-1].state, rounds[-1][0]
    problem, readings, baseline = state.problem, state.readings, state.answer.do_nothing_fidelity
    prediction = readings.result.prediction
    sheet.enter(
        iteration=problem.options.iterations,
        do_nothing_fidelity=baseline,
        classical_beta=problem.beta.tolist(),
        classical_objective=problem.objective[-1],
        ideal_acceptance=prediction.acceptance if prediction else None,
        accepted_shots=state.accepted_shots,
        acceptance=state.acceptance,
    )
    _note_round(sheet, state, run)
    doubt = _excess_acceptance(sheet) if state.is_mostly_errors else None
    _enter_finding(sheet, evidence)
    if doubt:
        sheet.note(doubt)
    with sheet.attempt():
        _enter_distribution(sheet, state)
    if state.answer.weights is not None:
        _enter_steps(sheet, evidence)
    try:
        fidelity = state.fidelity
    except UnavailableError as reason:
        hellinger = sheet.figures.get("hellinger_fidelity")
        verdict = without_state_fidelity(
            hellinger, baseline, str(reason), finished=not readings.shortfall
        )
        sheet.note(str(reason))
        sheet.enter(verdict=verdict)
        return sheet

    shots = readings.shots // len(readings.circuits)
    sheet.enter(
        state_fidelity=fidelity.estimate,
        state_references=state.references(),
        error_multiple=error_multiple(
            fidelity.estimate, readings.result.fidelity_by_errors, 1 / len(state.answer.state)
        ),
        verdict=against_do_nothing(fidelity, baseline, shots, doubt),
    )
    with sheet.attempt():
        sheet.enter(mitigated=state.mitigated())
    with sheet.attempt():
        enter_budget(sheet, state, run)
    with sheet.attempt():
        _enter_recovery(sheet, state, task)
    return sheet


def _evidence(run: StoredRun, result: TargetResult) -> Evidence:
    """A round is held to the classical A, not to what its own measured start should give."""
    answer = own = run.answer
    assert answer and own, "the iteration always has an answer"
    if run.feedback:
        whole = run.feedback.problem
        so_far = replace(whole.options, iterations=run.feedback.round)
        answer = replace(answer, problem=replace(whole, options=so_far))
    return Evidence(MeasuredState(Readings(result), answer), own)


def _enter_finding(sheet: Sheet, rounds: Sequence[Evidence]) -> None:
    last = rounds[-1]
    sheet.enter(
        finding=of_all_rounds([each.finding for each in rounds]), schmidt_number=last.schmidt_number
    )
    if step := last.step:
        sheet.enter(
            step=step.net,
            uncontrolled_step=step.own,
            control_step=step.control,
            control_shots=step.control_shots,
        )
    for note in last.notes():
        sheet.note(note)


def _note_round(sheet: Sheet, state: MeasuredState, run: StoredRun) -> None:
    if run.feedback is None or run.problem is None:
        return
    number, rounds = run.feedback.round, run.feedback.rounds
    if number < rounds:
        sheet.note(f"This is round {number} of {rounds}, against A after {number} of them.")
    if number > 1:
        unchanged = float(run.problem.betas[0] @ state.problem.beta) ** 2
        sheet.note(
            "Do-nothing stands for idling through every round. "
            f"Idling through round {number} alone would score {unchanged:.4f}."
        )


def _excess_acceptance(sheet: Sheet) -> str:
    measured, ideal = sheet.figures["acceptance"], sheet.figures["ideal_acceptance"]
    return (
        f"The acceptance is {measured.value:.2g} against an ideal {ideal:.2g}, so most accepted "
        "shots got through by an error. Their fidelity does not show that the iteration ran."
    )


def _enter_distribution(sheet: Sheet, state: MeasuredState) -> None:
    ideal, counts, width = state.answer.state**2, state.plain.accepted, len(state.plain.kept)

    def labels(index: int) -> dict[str, object]:
        component, feature = divmod(index, 2 ** qubits_for(state.problem.n))
        return {"outcome": f"{index:0{width}b}", "feature": feature, "component": component}

    # Where only the positive β changes, doing nothing has the same fidelity of either kind.
    unchanged = state.answer.do_nothing_fidelity
    if state.answer.weights is None:
        unchanged = float(hellinger_fidelity(ideal, encoded_state(state.answer.start) ** 2))
    enter_distances(sheet, ideal, counts, width, do_nothing=unchanged)
    sheet.enter(distribution=listed_outcomes(ideal, counts, labels))


def _enter_steps(sheet: Sheet, rounds: Sequence[Evidence]) -> None:
    def iterate(evidence: Evidence) -> Iterate:
        step = evidence.step.net if evidence.step else None
        return evidence.state.iterate().model_copy(
            update={"step": step, "finding": evidence.finding}
        )

    steps = []
    for evidence in rounds[:-1]:
        with suppress(UnavailableError):
            steps.append(iterate(evidence))
    with sheet.attempt():
        steps.append(iterate(rounds[-1]))
        sheet.enter(beta=steps[-1].beta)
    sheet.enter(steps=steps)


def _enter_recovery(sheet: Sheet, state: MeasuredState, task: LabelTask | None) -> None:
    measured, repeats = recover_projection(state)
    sheet.enter(recovery=judge_projection(state.problem, measured, repeats))
    if state.answer.weights is None:
        last = recovered_iterate(state, measured, repeats)
        sheet.enter(beta=last.beta, steps=[last])
    if task:
        sheet.enter(label_scores=task.scores(state.problem.projection, measured, repeats))
        if state.problem.options.graph == "supervised":
            sheet.note("The supervised graph saw every label, so the scores of A are optimistic.")
