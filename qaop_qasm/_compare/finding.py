"""Did the target do the iteration? It did if it made the step, and its state is right."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.comparison import Finding, FindingOutcome
from qaop_qasm._compare.state import IterationState
from qaop_qasm._compare.verdict import shots_to_decide
from qaop_qasm._run.analysis.coherence import estimate_coherence
from qaop_qasm._run.analysis.criteria import Criterion, state_criteria, step_criteria
from qaop_qasm._run.analysis.distances import estimate_distances
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.analysis.step import MeasuredStep, has_finding, measure_step
from qaop_qasm._run.analysis.witness import (
    ROUNDING,
    fidelity_to_pass,
    is_witness,
    schmidt_bounds,
    schmidt_number,
)
from qaop_qasm._run.data.counts import UnavailableError

# A finding is that of whichever of its tests comes first here.
_PRECEDENCE: tuple[FindingOutcome, ...] = (
    "not demonstrated",
    "unmeasured",
    "undecided",
    "demonstrated",
)
_NO_CONTROL = (
    "This run has no control circuit, so the step includes whatever tie between flag and "
    "component the device's errors made."
)
_ORIGINS = {"hardware": "", "imported": " in imported counts"}
_CONTROL_AT_RISK = (
    "The service compiled these circuits, so the control may have run with fewer gates than the "
    "program."
)
_NO_STEP_SHOWN = (
    "This form shows no step, so its finding rests on beating the unchanged start. An exact "
    "quantum PCA with no iteration would score {:.4f}."
)


class _Test(NamedTuple):
    """``words`` is a clause, or a sentence if unmeasured. ``shots`` would decide an open one."""

    outcome: FindingOutcome
    words: str
    shots: int | None = None


@dataclass(frozen=True)
class Evidence:
    """What one run, or one round of feedback, shows.

    Attributes:
        own: The answer from the round's own start, which gives its ideal step.
    """

    state: IterationState
    own: Answer

    @cached_property
    def step(self) -> MeasuredStep | None:
        return self._step if isinstance(self._step, MeasuredStep) else None

    @property
    def schmidt_number(self) -> int | None:
        try:
            return schmidt_number(self.state.answer, self.state.fidelity.estimate.low)
        except UnavailableError:
            return None

    def notes(self) -> Iterator[str]:
        result = self.state.result
        if self.step and not self.step.control:
            yield _NO_CONTROL
        elif self.step and result.kind in ("hardware", "imported") and not result.device.physical:
            yield _CONTROL_AT_RISK

    @cached_property
    def finding(self) -> Finding:
        if not has_finding(self.own):
            return Finding(
                outcome="unmeasured",
                text="Unmeasured. The iteration leaves this input unchanged, so there is no step "
                "to make: that takes k ≥ 2, λ2 > 0 and unequal eigenvalues.",
            )
        tests = [*([self._step_test()] if self._step else []), self._state_test()]
        outcome = min((test.outcome for test in tests), key=_PRECEDENCE.index)
        measured = [test for test in tests if test.outcome != "unmeasured"]
        origin = _ORIGINS.get(self.state.result.kind, " in simulation")
        lead = outcome.capitalize() + ("" if outcome == "unmeasured" else origin)
        clauses = "; ".join(test.words for test in measured)
        sentences = [f"{lead}: {clauses}." if clauses else f"{lead}."]
        sentences += dict.fromkeys(test.words for test in tests if test not in measured)
        if outcome == "demonstrated" and not self.own.shows_beta:
            sentences.append(_NO_STEP_SHOWN.format(self.own.problem.do_nothing_fidelity))
        if outcome == "undecided":
            sentences.append(_advice([t.shots for t in tests if t.outcome == "undecided"]))
        return Finding(outcome=outcome, text=" ".join(sentences))

    @cached_property
    def _step(self) -> MeasuredStep | UnavailableError | None:
        move, result = self.own.ideal_move, self.state.result
        try:
            return None if move is None else measure_step(result.counts, result.bits, move)
        except UnavailableError as reason:
            return reason

    def _step_test(self) -> _Test:
        if self.step is None:
            return _Test("unmeasured", str(self._step))
        net, (length, distance) = self.step.net, step_criteria(self.step.estimate)
        control = "net of a control circuit" if self.step.control else "with no control circuit"
        words = f"post-selection moved β² by {net:z.2f} of the ideal step, {control}"
        if length.fails:
            return _Test("not demonstrated", f"{words}, which is under half")
        if distance.fails:
            away = f"{distance.estimate.value:.2f} of a step away from the ideal β²"
            return _Test("not demonstrated", f"{words}, but ended {away}")
        if not length.is_open:
            return _Test("demonstrated", words)
        shots = self._deciding(length.clearance.value, net.high - net.value)
        return _Test("undecided", f"{words}, which may be under half", shots)

    def _state_test(self) -> _Test:
        state, answer = self.state, self.state.answer
        line = fidelity_to_pass(answer)
        bound = f"the {line:.3f} " + (
            "that a state without entanglement can reach"
            if is_witness(answer)
            else "of doing nothing"
        )
        try:
            fidelity = state.fidelity
        except UnavailableError as reason:
            if (most := self._hellinger()) and most.high < line - ROUNDING:
                words = f"the state fidelity is at most {most.high:.3f}, which is under {bound}"
                return _Test("not demonstrated", words)
            return _Test("unmeasured", str(reason))
        estimate = fidelity.estimate
        # Few shots can overshoot 1, and a device must not be quoted as perfect for that.
        overshot = estimate.value >= 1 and state.result.kind != "ideal simulator"
        figure = f"at least {estimate.low:.3f}" if overshot else f"{estimate:z.3f}"
        words = f"the raw state fidelity, {figure},"
        acceptances = state.acceptance, state.ideal_acceptance
        criteria = list(state_criteria(answer, estimate, *acceptances, self._coherence))
        if failed := next((each for each in criteria if each.fails), None):
            return _Test("not demonstrated", f"{words} {_failure(failed, bound)}")
        if any(each.is_open for each in criteria):
            shots = self._deciding(estimate.value - line, fidelity.margin, fidelity.draw_margin)
            return _Test("undecided", f"{words} may be under {bound}", shots)
        if estimate.low > schmidt_bounds(answer)[0] + ROUNDING:
            bound += f", and certifies a Schmidt number of at least {self.schmidt_number}"
        return _Test("demonstrated", f"{words} is above {bound}")

    def _coherence(self) -> Interval:
        state, result = self.state, self.state.result
        return estimate_coherence(state.scores, result.counts.settings, state.complete, result.bits)

    def _hellinger(self) -> Interval | None:
        """It bounds the state fidelity from above."""
        try:
            counts = self.state.plain.accepted
        except UnavailableError:
            return None
        return estimate_distances(self.state.answer.state**2, counts).hellinger

    def _deciding(self, gap: float, margin: float, draw_margin: float = 0.0) -> int | None:
        return shots_to_decide(gap, margin, draw_margin, self.state.result.counts.plain.shots)


def _failure(criterion: Criterion, bound: str) -> str:
    """The end of a clause on the state fidelity."""
    return {
        "fidelity": f"is under {bound}",
        "acceptance": "is mostly of shots accepted by an error",
        "coherence": f"is of a state with {criterion.estimate:z.2f} of the coherence between "
        "components, which is under half",
    }[criterion.name]


def _advice(needed: list[int | None]) -> str:
    if None in needed:
        return "It is so close that more shots are unlikely to settle it."
    return f"About {max(filter(None, needed)):,} shots a circuit would settle it."


def of_all_rounds(findings: list[Finding]) -> Finding:
    """A chain of rounds is as good as its weakest, or the latest of those."""
    if len(findings) == 1:
        return findings[0]
    number, weakest = min(
        reversed(list(enumerate(findings, 1))), key=lambda pair: _PRECEDENCE.index(pair[1].outcome)
    )
    shown = sum(finding.outcome == "demonstrated" for finding in findings)
    place = f"That is round {number}; {shown} of {len(findings)} rounds are demonstrated."
    return Finding(outcome=weakest.outcome, text=f"{weakest.text} {place}")
