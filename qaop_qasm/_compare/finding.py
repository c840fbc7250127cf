"""Did the target do the iteration? It did if the step and coherence checks pass, and none fails."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

from qaop_qasm._base.unused_options import joined
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.checks import (
    JudgedCheck,
    acceptance_check,
    coherence_check,
    directions_check,
    step_check,
    unmeasured,
)
from qaop_qasm._compare.comparison import Finding, FindingCheck, FindingOutcome
from qaop_qasm._compare.state import IterationState
from qaop_qasm._run.analysis.criteria import CheckName
from qaop_qasm._run.analysis.step import MeasuredStep, measure_step
from qaop_qasm._run.analysis.witness import schmidt_number
from qaop_qasm._run.data.counts import UnavailableError
from qaop_qasm.protocol import Kind

_WEAKEST_FIRST: tuple[FindingOutcome, ...] = (
    "not demonstrated",
    "unmeasured",
    "undecided",
    "demonstrated",
)
_MUST_PASS: tuple[CheckName, ...] = ("step", "coherence")
_NO_STEP = (
    "The iteration leaves the weights β² as they are, so there is no change to measure. A change "
    "needs k ≥ 2, λ2 > 0 and unequal eigenvalues."
)
_NO_CONTROL = (
    "This run has no control circuit (a reference run of the same gates with other angles), so "
    "the step includes any change of the weights that the device's errors made."
)
_CONTROL_AT_RISK = (
    "These circuits were compiled again for the machine, so the control circuit, which must match "
    "the program gate for gate, may have run with fewer gates."
)


def origin_words(kind: Kind) -> str:
    """What follows the outcome in a finding's first sentence."""
    return {"hardware": "", "imported": " in imported counts"}.get(kind, " in simulation")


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
        if self.own.ideal_move is None:
            checks = tuple(unmeasured(name, _NO_STEP).check for name in get_args(CheckName))
            return Finding(outcome="unmeasured", text=f"Unmeasured. {_NO_STEP}", checks=checks)
        state = self.state
        if self.step:
            step = step_check(self.step, state.result.counts.plain.shots)
        else:
            step = unmeasured("step", self._step)
        judged = [step, acceptance_check(state), directions_check(state), coherence_check(state)]
        outcome, sentences = _conclusion(judged, state.result.bit_order_conflict)
        origin = origin_words(state.result.kind)
        lead = f"{outcome.capitalize()}{'' if outcome == 'unmeasured' else origin}."
        return Finding(
            outcome=outcome,
            text=" ".join(dict.fromkeys([lead, *sentences])),
            checks=tuple(each.check for each in judged),
        )

    @cached_property
    def _step(self) -> MeasuredStep | UnavailableError:
        if self.own.ideal_move is None:
            return UnavailableError(_NO_STEP)
        try:
            return measure_step(self.state.result.counts, self.state.result.bits, self.own)
        except UnavailableError as reason:
            return reason


def _conclusion(
    judged: Sequence[JudgedCheck], bit_order_conflict: str | None
) -> tuple[FindingOutcome, list[str]]:
    if failed := [each.check for each in judged if each.check.outcome == "failed"]:
        if bit_order_conflict:  # The checks would blame the device for bits that were misordered.
            return "not demonstrated", [failure_sentence(failed), bit_order_conflict]
        return "not demonstrated", [f"The {each.name} check failed. {each.text}" for each in failed]
    needed = [each for each in judged if each.check.name in _MUST_PASS]
    sentences = [each.check.text for each in needed]
    if not all(each.criteria for each in needed):
        return "unmeasured", sentences
    if all(each.check.outcome == "passed" for each in needed):
        return "demonstrated", sentences
    return "undecided", [*sentences, _advice(judged)]


def failure_sentence(failed: Sequence[FindingCheck]) -> str:
    names = joined((check.name for check in failed), "and")
    return f"The {names} {'check' if len(failed) == 1 else 'checks'} failed."


def _advice(judged: Sequence[JudgedCheck]) -> str:
    """More shots are advised only where they would probably lead to ``demonstrated``."""
    still_open = [each for each in judged if each.check.outcome == "open"]
    # Few shots scatter the columns, so a wide angle that is not significant says little.
    failing = [e.check for e in still_open if e.is_likely_to_fail and e.check.name != "directions"]
    if failing:
        return f"As measured, the {failing[0].name} check would fail, so more shots may not help."
    needed = [each.shots for each in still_open if each.check.name in _MUST_PASS]
    if None in needed:
        return "It is so close that more shots are unlikely to settle it."
    return f"About {max(filter(None, needed)):,} shots a circuit would settle it."


def of_all_rounds(findings: list[Finding]) -> Finding:
    """A chain of rounds is as good as its weakest, or the latest of those."""
    if len(findings) == 1:
        return findings[0]
    number, weakest = min(
        reversed(list(enumerate(findings, 1))),
        key=lambda pair: _WEAKEST_FIRST.index(pair[1].outcome),
    )
    shown = sum(finding.outcome == "demonstrated" for finding in findings)
    place = f"That is round {number}; {shown} of {len(findings)} rounds are demonstrated."
    return weakest.model_copy(update={"text": f"{weakest.text} {place}", "round": number})
