"""The qubits on which a routed circuit has the least loss.

Qiskit's VF2Layout makes the same kind of search, but scores a qubit by its gates' errors times
their number. It has no term for waiting, cannot tell a reading that spoils the state from one that
only rejects the shot, and cannot leave room for checks. docs/benchmarks.md has what that costs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product

from qaop_qasm._targets.compilation.checks import CheckGains
from qaop_qasm._targets.compilation.rate_sensitivity import RateSensitivity, WireSensitivity
from qaop_qasm._targets.compilation.rates import QubitRates, Rates

_SEARCH_STEPS = 60_000
# Choosing a placement's checks takes as long as so many steps.
_STEPS_FOR_CHECKS = 10


@dataclass(frozen=True)
class Placement:
    """The qubit for each wire, and the qubit that each checked qubit is copied to."""

    labels: Mapping[int, int]
    loss: float
    copies: Mapping[int, int] = field(default_factory=dict)


def place(
    sensitivity: RateSensitivity,
    rates: Rates,
    known: Mapping[int, int] | None = None,
    *,
    checked: bool = False,
    fixed: bool = False,
) -> Placement | None:
    """The best placement that needs no swap, by branch and bound; None if none was found.

    Args:
        known: A placement that works, which is returned when the search finds no better one.
        checked: Check the readout wherever that lowers the loss.
        fixed: Keep the known placement, and choose only its checks.
    """
    plain = _Search(sensitivity, rates, None).run(known, fixed)
    if not (plain and checked):
        return plain
    gains = CheckGains(sensitivity, rates)
    with_checks = _Search(sensitivity, rates, gains).run(plain.labels, fixed)
    return with_checks if with_checks and with_checks.loss < plain.loss - 1e-12 else plain


def _wire_loss(wire: WireSensitivity, qubit: QubitRates) -> float:
    waiting = wire.decay * qubit.decay + wire.dephasing * qubit.dephasing
    reading = sum(
        (weight + wire.early_readings / 2) * chance
        for weight, chance in zip(wire.assignment or (0, 0), qubit.assignment, strict=True)
    )
    return wire.pulses * qubit.pulse + waiting + reading


class _Search:
    """Until a placement is whole, each wire is credited with the best check that it might get."""

    def __init__(
        self, sensitivity: RateSensitivity, rates: Rates, checks: CheckGains | None
    ) -> None:
        self.links, self.checks = rates.links, checks
        self.partners: dict[int, dict[int, float]] = {
            wire: {} for wire in sorted(sensitivity.wires)
        }
        for (first, second), weight in sensitivity.pairs.items():
            self.partners[first][second] = self.partners[second][first] = weight
        self.own_loss = {
            wire: {label: _wire_loss(used, qubit) for label, qubit in rates.qubits.items()}
            for wire, used in sensitivity.wires.items()
        }
        self.credit: dict[tuple[int, int], float] = {}
        if checks:
            for wire, label in product(self.partners, rates.qubits):
                self.credit[wire, label] = checks.most(wire, label, self.partners[wire])
                self.own_loss[wire][label] += checks.delay(wire, label) - self.credit[wire, label]
        self.order = self._connected_order()
        self.lower_bounds = self._lower_bounds()
        self.best: Placement | None = None
        self.steps_left = 0

    def run(self, known: Mapping[int, int] | None, fixed: bool) -> Placement | None:
        if not self.order:
            return Placement({}, 0.0)
        if known is not None:
            placed: dict[int, int] = {}
            loss = 0.0
            for wire in self.order:
                loss += self._added_loss(wire, known[wire], placed)
                placed[wire] = known[wire]
            self._finish(placed, loss)
        roots = [] if fixed else sorted(self._options(self.order[0], {}))
        for loss, label in roots:
            # Every starting qubit gets a share, so that one dense corner cannot use it all.
            self.steps_left = max(_SEARCH_STEPS // len(roots), 2 * len(self.order))
            self._extend({self.order[0]: label}, loss)
        return self.best

    def _extend(self, placed: dict[int, int], loss: float) -> None:
        if self.best and loss + self.lower_bounds[len(placed)] >= self.best.loss - 1e-12:
            return
        if len(placed) == len(self.order):
            self._finish(placed, loss)
            return
        wire = self.order[len(placed)]
        for added, label in sorted(self._options(wire, placed)):
            if self.steps_left <= 0:
                return
            self.steps_left -= 1
            placed[wire] = label
            self._extend(placed, loss + added)
            del placed[wire]

    def _finish(self, placed: Mapping[int, int], loss: float) -> None:
        copies: dict[int, int] = {}
        if self.checks:
            self.steps_left -= _STEPS_FOR_CHECKS
            copies, gain = self.checks.best(placed)
            loss += sum(self.credit[pair] for pair in placed.items()) - gain
        if self.best is None or loss < self.best.loss - 1e-12:
            self.best = Placement(dict(placed), loss, copies)

    def _options(self, wire: int, placed: Mapping[int, int]) -> Iterator[tuple[float, int]]:
        placed_partners = [placed[other] for other in self.partners[wire] if other in placed]
        taken = set(placed.values())
        for label in self.links[placed_partners[0]] if placed_partners else self.links:
            neighbours = self.links[label]
            if (
                label not in taken
                and len(neighbours) >= len(self.partners[wire])
                and all(partner in neighbours for partner in placed_partners)
            ):
                yield self._added_loss(wire, label, placed), label

    def _added_loss(self, wire: int, label: int, placed: Mapping[int, int]) -> float:
        return self.own_loss[wire][label] + sum(
            weight * self.links[label][placed[other]]
            for other, weight in self.partners[wire].items()
            if other in placed
        )

    def _connected_order(self) -> list[int]:
        """Busiest first, then always the wire most tied to those before it."""
        ties = {wire: (0.0, sum(partners.values())) for wire, partners in self.partners.items()}
        order = []
        while ties:
            wire = max(ties, key=ties.__getitem__)
            order.append(wire)
            del ties[wire]
            for other, weight in self.partners[wire].items():
                if other in ties:
                    ties[other] = (ties[other][0] + weight, ties[other][1])
        return order

    def _lower_bounds(self) -> list[float]:
        """The least that the wires from each position onwards can add."""
        best_link = min(
            (loss for neighbours in self.links.values() for loss in neighbours.values()), default=0
        )
        lower_bounds = [0.0]
        for position, wire in reversed(list(enumerate(self.order))):
            gates = sum(self.partners[wire].get(other, 0) for other in self.order[:position])
            lower_bounds.append(
                lower_bounds[-1] + gates * best_link + min(self.own_loss[wire].values())
            )
        return lower_bounds[::-1]
