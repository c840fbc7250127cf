"""Whether a result beats its baseline, in plain words."""

import math
from statistics import NormalDist

from qaop_qasm._base.limits import MAX_SHOTS
from qaop_qasm._compare.comparison import Outcome, Verdict
from qaop_qasm._run.analysis.fidelity import Fidelity
from qaop_qasm._run.analysis.interval import Interval, Z

# The chance that a run with the suggested shots decides, if the measured gap is the true one.
_POWER = 0.8
# Fidelities closer than this differ by rounding.
_EQUAL = 1e-9


def against_do_nothing(
    fidelity: Fidelity, baseline: float, shots: int, caveat: str | None = None
) -> Verdict:
    """The verdict on a raw state fidelity that was measured with ``shots`` in each circuit.

    Args:
        caveat: A reason why even a high fidelity would prove nothing.
    """
    estimate = fidelity.estimate
    outcome, figures = _outcome(estimate, baseline), _figures("state fidelity", estimate, baseline)
    needed = None
    if caveat and outcome != "worse":
        outcome = "undecided"
        text = f"Does not beat doing nothing on this evidence: {figures}. {caveat}"
    elif outcome == "better":
        text = f"Beats doing nothing: {figures}."
    elif outcome == "worse":
        text = f"Does not beat doing nothing, and is significantly worse: {figures}."
    else:
        needed, advice = _advice(fidelity, baseline, shots)
        text = f"{_undecided(estimate, baseline, 'doing nothing')}: {figures}. {advice}"
    return Verdict(outcome=outcome, baseline="do-nothing", text=text, shots_to_decide=needed)


def without_state_fidelity(
    hellinger: Interval | None, baseline: float, reason: str, *, finished: bool
) -> Verdict:
    """The Hellinger fidelity bounds the state fidelity from above, so it never shows a win."""
    if hellinger and _outcome(hellinger, baseline) == "worse":
        figures = _figures("Hellinger fidelity", hellinger, baseline)
        text = f"Does not beat doing nothing: the state fidelity is at most the {figures}."
        return Verdict(outcome="worse", baseline="do-nothing", text=text)
    lead = "Does not beat doing nothing on this evidence." if finished else "No verdict."
    return Verdict(outcome="unmeasured", baseline="do-nothing", text=f"{lead} {reason}")


def against_uniform_noise(
    fidelity: Interval, uniform: float, name: str = "Hellinger fidelity"
) -> Verdict:
    """The verdict on a program for which doing nothing is unknown, or scores below noise."""
    outcome = _outcome(fidelity, uniform)
    lead = {
        "better": "Beats uniform noise",
        "worse": "Does not beat uniform noise, and is significantly worse",
        "undecided": _undecided(fidelity, uniform, "uniform noise"),
    }[outcome]
    text = f"{lead}: {_figures(name, fidelity, uniform)}."
    return Verdict(outcome=outcome, baseline="uniform noise", text=text)


def _outcome(estimate: Interval, baseline: float) -> Outcome:
    if estimate.low > baseline + _EQUAL:
        return "better"
    return "worse" if estimate.high < baseline - _EQUAL else "undecided"


def _undecided(estimate: Interval, baseline: float, name: str) -> str:
    if estimate.value < baseline - _EQUAL:
        return f"Does not beat {name}, and is below it, though within the error"
    return f"Does not beat {name} by more than the error"


def _figures(name: str, estimate: Interval, baseline: float) -> str:
    return f"{name} {estimate:.4f} against {baseline:.4f}"


def _advice(fidelity: Fidelity, baseline: float, shots: int) -> tuple[int | None, str]:
    if baseline > 1 - _EQUAL:
        return None, "The iteration leaves this input unchanged, so nothing can beat it."
    gap, draw_margin = fidelity.estimate.value - baseline, fidelity.draw_margin
    if needed := shots_to_decide(gap, fidelity.margin, draw_margin, shots):
        return needed, f"About {needed:,} shots a circuit would decide it."
    if draw_margin and _deciding_margin(gap) <= draw_margin:
        return None, (
            "More shots are unlikely to decide it: the random choice of measurement bases leaves "
            f"±{draw_margin:.4f}."
        )
    return None, f"A gap so small would take over {MAX_SHOTS:,} shots a circuit to decide."


def shots_to_decide(gap: float, margin: float, draw_margin: float, shots: int) -> int | None:
    """The shots that would probably tell a gap from 0; None if no allowed number would.

    Args:
        margin: What ``shots`` gave. ``draw_margin`` is the part of it that no shots can narrow.
    """
    room = _deciding_margin(gap) ** 2 - draw_margin**2
    if room <= 0:
        return None
    needed = _rounded_up(shots * max((margin**2 - draw_margin**2) / max(room, _EQUAL**2), 2))
    return needed if needed <= MAX_SHOTS else None


def _deciding_margin(gap: float) -> float:
    return abs(gap) * Z / (Z + NormalDist().inv_cdf(_POWER))


def _rounded_up(number: float) -> int:
    """To two significant figures."""
    unit = int(10 ** max(0, math.floor(math.log10(number)) - 1))
    return math.ceil(number / unit) * unit
