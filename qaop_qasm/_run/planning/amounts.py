"""Costs in words. They are rounded up, so that a cap set to the figure shown is enough."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qaop_qasm.protocol import Cost


def dollars_text(dollars: float) -> str:
    return f"${_rounded_up(dollars, 2):,.2f}"


def seconds_text(seconds: float) -> str:
    return f"{_rounded_up(seconds, 1):,.1f} QPU s"


def cost_words(cost: "Cost | None") -> str:
    """The amounts in words; empty if none is known."""
    amounts = []
    if cost and cost.dollars is not None:
        amounts.append(dollars_text(cost.dollars))
    if cost and cost.qpu_seconds is not None:
        amounts.append(seconds_text(cost.qpu_seconds))
    return " + ".join(amounts)


def chance_text(chance: float) -> str:
    """No model is good enough to promise certainty."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def _rounded_up(amount: float, digits: int) -> float:
    return math.ceil(round(amount * 10.0**digits, 7)) / 10.0**digits
