"""The finding's four checks: each a claim that has passed, has failed or is open, and why."""

from collections.abc import Sequence
from typing import NamedTuple

from qaop_qasm._compare.comparison import CheckOutcome, FindingCheck
from qaop_qasm._compare.state import IterationState
from qaop_qasm._compare.verdict import shots_to_decide
from qaop_qasm._run.analysis.coherence import estimate_coherence
from qaop_qasm._run.analysis.criteria import (
    MOST_DEGREES,
    CheckName,
    Criterion,
    coherence_criteria,
    direction_criteria,
    step_criteria,
)
from qaop_qasm._run.analysis.directions import direction_error
from qaop_qasm._run.analysis.distances import estimate_distances
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.analysis.step import MeasuredStep
from qaop_qasm._run.analysis.witness import ROUNDING, fidelity_to_pass, is_witness
from qaop_qasm._run.data.counts import UnavailableError


class JudgedCheck(NamedTuple):
    """A check, with what the finding needs to know of it.

    Attributes:
        criteria: Empty where the counts do not give the figure.
        shots: For each circuit, those that would probably settle it, if it is open and some would.
    """

    check: FindingCheck
    criteria: Sequence[Criterion] = ()
    shots: int | None = None

    @property
    def is_likely_to_fail(self) -> bool:
        """Whether a figure lies on the wrong side, even if not significantly."""
        return any(each.clearance.value < 0 for each in self.criteria)


def unmeasured(name: CheckName, reason: object) -> JudgedCheck:
    return JudgedCheck(FindingCheck(name=name, outcome="open", text=str(reason)))


def step_check(step: MeasuredStep, shots: int) -> JudgedCheck:
    """The weights moved as predicted."""
    length, distance = criteria = list(step_criteria(step.estimate))
    alone = "" if step.control else ", with no control circuit"
    text = f"The weights β² made {step.net:z.2f} of the predicted change{alone}"
    if length.fails:
        cause = "was not made, or noise hides it" if step.net.high > -0.5 else "ran backwards"
        text += f", which is under half. That suggests that the rotation of the flag {cause}"
    elif distance.fails:
        text += (
            f", but missed the predicted weights by {distance.estimate.value:.2f} of it. "
            "That suggests wrong angles in the rotation of the flag"
        )
    elif length.is_open:
        text += ", which may be under half"
    needed = shots_to_decide(length.clearance.value, step.net.high - step.net.value, 0, shots)
    return _judged("step", text, criteria, needed)


def acceptance_check(state: IterationState) -> JudgedCheck:
    """The share of accepted shots is near its ideal."""
    if not (criteria := state.acceptance_criteria):
        if state.acceptance:
            return unmeasured("acceptance", "The ideal acceptance of an edited text is not known.")
        return unmeasured("acceptance", state.result.counts.shortfall or "No shots are in.")
    too_few, too_many = criteria
    measured, ideal = (_percent(x) for x in (too_few.estimate.value, 2 * too_few.threshold))
    text = f"{measured} of the shots were accepted, against an ideal {ideal}"
    if too_few.fails:
        text += (
            ". That is under half, which suggests a dead qubit or coupler in the eigenvalue "
            "register or the flag, or a circuit too deep for the device"
        )
    elif too_many.fails:
        text += ". That is over twice as many, so most of them were accepted by an error"
    return _judged("acceptance", text, criteria)


def directions_check(state: IterationState) -> JudgedCheck:
    """The recovered columns are the data's principal directions."""
    try:
        angle = direction_error(state.answer, *state.recovered)
    except UnavailableError as reason:
        return unmeasured("directions", reason)
    (criterion,) = direction_criteria(angle)
    text = (
        f"The recovered columns of A are up to {angle.value:.1f}° [{angle.low:.1f}, "
        f"{angle.high:.1f}] from the data's principal directions"
    )
    if criterion.fails:
        text += (
            f", and the limit is {MOST_DEGREES:g}°. That suggests other data, bits in another "
            "order, or miscalibrated gates on the feature qubits"
        )
    return _judged("directions", text, [criterion])


def coherence_check(state: IterationState) -> JudgedCheck:
    """The state is entangled, or beats doing nothing."""
    answer, result = state.answer, state.result
    line, cause = (
        fidelity_to_pass(answer),
        "That suggests too much noise for a circuit of this size",
    )
    if is_witness(answer):
        bound = f"the {line:.3f} that a state without entanglement can reach"
    else:
        bound = f"the {line:.3f} of the principal components with no iteration"
    try:
        fidelity = state.fidelity
    except UnavailableError as reason:
        if (most := _hellinger(state)) and most.high < line - ROUNDING:
            text = f"The state fidelity is at most {most.high:.3f}, which is under {bound}. {cause}"
            return _judged("coherence", text, [Criterion("fidelity", most, line)])
        return unmeasured("coherence", reason)

    def coherent_share() -> Interval:
        return estimate_coherence(state.scores, result.counts.settings, state.complete, result.bits)

    estimate = fidelity.estimate
    # Few shots can overshoot 1, and a device must not be quoted as perfect for that.
    overshot = estimate.value >= 1 and result.kind != "ideal simulator"
    figure = f"at least {estimate.low:.3f}" if overshot else f"{estimate:z.3f}"
    text = f"The state fidelity, {figure},"
    above, *others = criteria = list(coherence_criteria(answer, estimate, coherent_share))
    if above.fails:
        text += f" is under {bound}. {cause}"
    elif dephased := next((each for each in others if each.fails), None):
        text += (
            f" comes from a state that kept {dephased.estimate:z.2f} of the coherence between "
            "components, which is under half. That suggests dephasing of the component register"
        )
    else:
        text += f" may be under {bound}" if above.is_open else f" is above {bound}"
    margins = fidelity.margin, fidelity.draw_margin
    needed = shots_to_decide(above.clearance.value, *margins, result.counts.plain.shots)
    return _judged("coherence", text, criteria, needed)


def _judged(
    name: CheckName, text: str, criteria: Sequence[Criterion], shots: int | None = None
) -> JudgedCheck:
    """Where some criteria must be shown, those suffice for a pass. Otherwise it takes them all."""
    needed = [each for each in criteria if each.must_be_shown] or criteria
    outcome: CheckOutcome = "passed" if all(each.is_shown for each in needed) else "open"
    if any(each.fails for each in criteria):
        outcome = "failed"
    return JudgedCheck(FindingCheck(name=name, outcome=outcome, text=f"{text}."), criteria, shots)


def _hellinger(state: IterationState) -> Interval | None:
    """It bounds the state fidelity from above."""
    try:
        counts = state.plain.accepted
    except UnavailableError:
        return None
    return estimate_distances(state.answer.state**2, counts).hellinger


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%" if share >= 0.1 else f"{100 * share:.2g}%"
