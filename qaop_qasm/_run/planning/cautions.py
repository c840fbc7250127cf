"""What the services have to say on work that is about to be sent, such as a low balance."""

from collections.abc import Iterable
from contextlib import suppress

from qaop_qasm._run.folder.ledger import total_cost
from qaop_qasm.protocol import Cost, RemoteTarget, Target


def cautions_on(
    targets: Iterable[Target], costs: Iterable[tuple[str, Cost | None]]
) -> tuple[str, ...]:
    """The warnings of the remote targets. One that cannot be asked gives none.

    Args:
        costs: Each with the name of its target, which may come several times.
    """
    costs = list(costs)
    named = {name for name, _ in costs}
    destinations: dict[str, tuple[RemoteTarget, str]] = {}
    for target in targets:
        if isinstance(target, RemoteTarget) and target.name in named:
            with suppress(Exception):
                destinations[target.name] = target, target.job_destination() or target.name
    found: list[str] = []
    for name, (service, destination) in destinations.items():
        sharing = {other for other, (_, place) in destinations.items() if place == destination}
        with suppress(Exception):
            found += service.cautions(_sum(costs, {name}), _sum(costs, sharing))
    return tuple(dict.fromkeys(found))


def _sum(costs: Iterable[tuple[str, Cost | None]], names: set[str]) -> Cost:
    return total_cost(cost for name, cost in costs if name in names) or Cost()
