"""What a job was billed, and what an instance may still use.

IBM reports both in seconds and in resource units, and has said that it will drop the seconds.
"""

import math
from collections.abc import Mapping
from typing import Any

from qaop_qasm.protocol import Cost

# The Open plan's limit is reported both as 600 s and as 10 units. A device may use them faster.
_SECONDS_IN_A_RESOURCE_UNIT = 60


def bill_of(usage: Mapping[str, Any]) -> Cost | None:
    """From the ``usage`` in a job's metrics; None until it is final."""
    seconds, units = usage.get("qpu_charge_time_seconds"), usage.get("value")
    if usage.get("status", "pending") == "pending" or (seconds is None and units is None):
        return None
    basis = "billed by IBM" if units is None else f"billed by IBM as {units:g} resource units"
    return Cost(qpu_seconds=seconds, basis=basis)


def time_left(usage: Mapping[str, Any]) -> tuple[float, str]:
    """An instance's balance in seconds, by whichever unit leaves less, and the same in words."""
    seconds, units = _balance(usage, "seconds"), _balance(usage, "ru")
    converted = round(units * _SECONDS_IN_A_RESOURCE_UNIT, 3)
    if seconds <= converted:
        return seconds, f"{seconds:g} s of QPU time"
    return converted, f"{units:.3g} resource units (about {converted:.0f} s of QPU time)"


def _balance(usage: Mapping[str, Any], unit: str) -> float:
    limit = usage.get(f"usage_limit_{unit}") or usage.get(f"usage_allocation_{unit}")
    consumed = usage.get(f"usage_consumed_{unit}") or 0
    return float(max(limit - consumed, 0)) if limit else math.inf
