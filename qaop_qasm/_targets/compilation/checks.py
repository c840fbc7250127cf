"""Checked readout (Hicks et al., arXiv 2108.12432): which qubits to copy, and onto which.

After any change of basis a qubit is copied onto a neighbour that holds 0, both are read, and the
shot is rejected if they differ. An assignment error then counts only if both readings are wrong.
"""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.optimize import linear_sum_assignment

from qaop_qasm._targets.compilation.rate_sensitivity import (
    REJECTION_WEIGHT,
    RateSensitivity,
    WireSensitivity,
)
from qaop_qasm._targets.compilation.rates import Rates

# Of a two-qubit gate's 15 Pauli errors, which total 5/4 of its infidelity, 4 flip both readings.
_FLIPS_BOTH = 5 / 4 * 4 / 15


class CheckGains:
    """How much each possible check would lower a circuit's loss."""

    def __init__(self, sensitivity: RateSensitivity, rates: Rates) -> None:
        self._rates, self._uncomputed = rates, sensitivity.uncomputed
        self._read = {
            label: wire
            for label, wire in sensitivity.wires.items()
            if wire.assignment and label not in sensitivity.uncomputed
        }
        # For each wire and qubit, the neighbours on which a check gains, and by how much.
        self._gains = {
            (label, qubit): {
                spare: gain for spare in spares if (gain := self._gain(wire, qubit, spare)) > 0
            }
            for label, wire in self._read.items()
            for qubit, spares in rates.links.items()
        }

    def delay(self, wire: int, qubit: int) -> float:
        """The loss while a qubit with no check waits for the others to be copied."""
        return self._delay(self._read[wire], qubit) if wire in self._read else 0.0

    def most(self, wire: int, qubit: int, partners: Iterable[int]) -> float:
        """No check of this wire on this qubit gains more, given those that it shares gates with."""
        if len(self._rates.links[qubit]) <= len(set(partners) - self._uncomputed):
            return 0.0
        return max(self._gains.get((wire, qubit), {}).values(), default=0.0)

    def best(self, labels: Mapping[int, int]) -> tuple[dict[int, int], float]:
        """For a placement, the qubit that each checked qubit is copied to, and the total gain.

        An uncomputed wire serves as a spare too. If an error has left it at 1 its reading differs
        from the original's, so the same shots are rejected as if it had been read alone.
        """
        busy = {qubit for wire, qubit in labels.items() if wire not in self._uncomputed}
        offers = {labels[wire]: self._gains[wire, labels[wire]] for wire in self._read}
        spares = sorted({spare for offer in offers.values() for spare in offer} - busy)
        if not spares:
            return {}, 0.0
        gains = np.array([[offer.get(spare, 0.0) for spare in spares] for offer in offers.values()])
        rows, columns = linear_sum_assignment(gains, maximize=True)
        qubits = list(offers)
        chosen = {qubits[i]: spares[j] for i, j in zip(rows, columns, strict=True) if gains[i, j]}
        return chosen, float(gains[rows, columns].sum())

    def _gain(self, wire: WireSensitivity, qubit: int, spare: int) -> float:
        own, other = self._rates.qubits[qubit].assignment, self._rates.qubits[spare].assignment
        gate = self._rates.links[qubit][spare]
        caught = sum(
            weight * (alone - alone * again - gate * _FLIPS_BOTH)
            for weight, alone, again in zip(wire.assignment or (), own, other, strict=True)
        )
        rejected = (sum(own) + sum(other)) / 2 + gate
        gain = caught - REJECTION_WEIGHT * rejected
        return gain + self._delay(wire, qubit) if gain > 0 else 0.0

    def _delay(self, wire: WireSensitivity, qubit: int) -> float:
        rates, durations = self._rates.qubits[qubit], self._rates.durations
        per_second = wire.final.decay * rates.decay + wire.final.z * rates.dephasing / 2
        return (durations.entangler + durations.pulse) * per_second
