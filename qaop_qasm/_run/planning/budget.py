"""``--shots budget``: each target's share of the caps."""

from dataclasses import replace

from qaop_qasm._run.options import CapOptions
from qaop_qasm._run.planning.request import Request
from qaop_qasm._run.planning.rounds import round_count
from qaop_qasm.protocol import Cost, RemoteTarget, Target

SAFE_HEADROOM = 1.25
"""A job that reaches its share of a cap on QPU time is stopped, so it is planned this far under."""

# A later round may draw a few more bases than the estimate did.
_ROOM_FOR_ROUNDS = 1.1


def with_budget(request: Request, caps: CapOptions) -> Request:
    """Equal shares for the rounds, and for the devices that a cap acts on, or else their models."""
    if request.options.shots != "budget":
        return request
    devices: list[Target] = [each for each in request.targets if isinstance(each, RemoteTarget)]
    paying = devices or [each for each in request.targets if each.kind != "ideal simulator"]
    rounds = round_count(request) if request.options.feedback else 1

    def share(name: str, room: float) -> float | None:
        if (cap := getattr(caps, name)) is None:
            return None
        targets = max(1, sum(name not in each.ignores for each in paying))
        return float(cap) / (targets * rounds * room)

    dollars = share("max_cost", _ROOM_FOR_ROUNDS if rounds > 1 else 1)
    seconds = share("max_qpu_seconds", SAFE_HEADROOM)
    return replace(request, budget=Cost(dollars=dollars, qpu_seconds=seconds))
