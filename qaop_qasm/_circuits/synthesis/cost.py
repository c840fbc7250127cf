"""What a circuit costs: its gates, its waiting and, if it may approximate, its inexactness."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qaop_qasm._circuits.synthesis.ansatz import Pattern
from qaop_qasm._circuits.synthesis.fit import AngleFit
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.schedule import as_late_as_possible

# So that fewer gates win on perfect links, and errors only break ties between exact circuits.
_TIE_BREAK = 1e-6
_LEAST_FIDELITY = 1e-12
# The errors are priced at their worst, of which the devices' models bear out only a part.
# Inexactness is a certain loss, so it is traded only against this share of them.
_REALISED_SHARE = 0.8


@dataclass(frozen=True)
class GateCost:
    """Minus the log of the predicted fidelity if ``approximate``; else, first of all, the count.

    Attributes:
        link_errors: The fidelity lost to one gate on each link, with the pulses around it.
        idle_error: That lost when one qubit waits for one layer of gates.
        inputs: The places that start entangled with a qubit outside, which waits throughout.
    """

    link_errors: Sequence[float]
    approximate: bool
    idle_error: float = 0.0
    inputs: Sequence[int] = ()

    @property
    def prefers_some_patterns(self) -> bool:
        """Whether patterns of one length can differ in cost."""
        return len(set(self.link_errors)) > 1 or (len(self.link_errors) > 1 and self.idle_error > 0)

    def of_gates(self, pattern: Pattern) -> float:
        return self._of_links([step.link for step in pattern])

    def of_operations(self, operations: Iterable[Operation]) -> float:
        return self._of_links([min(step.qubits) for step in operations if len(step.qubits) == 2])

    def of_fit(self, fit: AngleFit, count: int) -> float:
        """The cost of a fit to so many columns; infinite if it must be exact and is not."""
        gates = self.of_gates(fit.ansatz.pattern)
        if not self.approximate:
            return gates if fit.exact else math.inf
        return gates - 2 * math.log(max(1 - fit.error / (2 * count), _LEAST_FIDELITY))

    def _of_links(self, links: Sequence[int]) -> float:
        gates = (-math.log(max(1 - self.link_errors[link], _LEAST_FIDELITY)) for link in links)
        loss = math.fsum(gates) + self.idle_error * idle_layers(links, self.inputs)
        if self.approximate:
            return _REALISED_SHARE * loss + _TIE_BREAK**2 * len(links)
        return len(links) + _TIE_BREAK * loss


def idle_layers(links: Sequence[int], inputs: Sequence[int]) -> int:
    """The layers for which qubits wait, all told, when every gate is as late as possible."""
    lead_times = as_late_as_possible([((link, link + 1), 1) for link in links]).lead_times
    partners = sum(lead_times.get(place, 0) for place in inputs)
    return round(sum(lead_times.values()) - 2 * len(links) + partners)
