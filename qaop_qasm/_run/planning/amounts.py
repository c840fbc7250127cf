"""Costs in words. They are rounded up, so that a cap set to the figure shown is enough."""

import math


def dollars_text(dollars: float) -> str:
    return f"${_rounded_up(dollars, 2):,.2f}"


def seconds_text(seconds: float) -> str:
    return f"{_rounded_up(seconds, 1):,.1f} QPU s"


def chance_text(chance: float) -> str:
    """No model is good enough to promise certainty."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def _rounded_up(amount: float, digits: int) -> float:
    return math.ceil(round(amount * 10.0**digits, 7)) / 10.0**digits
