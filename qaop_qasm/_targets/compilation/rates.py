"""A device's error rates and durations, in the form that the compiler's cost takes."""

import math
from collections.abc import Iterable
from itertools import combinations
from statistics import median
from typing import NamedTuple

from qaop_qasm.protocol import Coupler, Device, Qubit


class MedianTimes(NamedTuple):
    """The device's median times in seconds, so that a schedule holds for any placement."""

    pulse: float
    entangler: float
    readout: float
    reset: float


class QubitRates(NamedTuple):
    """One qubit's errors. What the device does not state counts as 0.

    Attributes:
        decay, dephasing: Per second: 1/T1, and what 1/T2 has beyond the decay's share.
        assignment: The errors of reading 1 for 0, and 0 for 1.
    """

    pulse: float
    decay: float
    dephasing: float
    assignment: tuple[float, float]

    def idling(self, seconds: float) -> float:
        """The chance of a Pauli error that waiting for so long amounts to."""
        return seconds * (self.decay + self.dephasing) / 2


class Rates:
    """The rates of each usable qubit, and the error of the coupler to each of its neighbours."""

    def __init__(self, device: Device) -> None:
        self.durations = MedianTimes(
            _typical(qubit.gate_seconds for qubit in device.qubits),
            _typical(coupler.seconds for coupler in device.couplers or ()),
            _typical(qubit.readout_seconds for qubit in device.qubits),
            _typical(qubit.reset_seconds for qubit in device.qubits),
        )
        self.qubits = {qubit.label: _qubit_rates(qubit) for qubit in device.qubits}
        self.links: dict[int, dict[int, float]] = {label: {} for label in self.qubits}
        couplers = device.couplers
        if couplers is None:
            couplers = tuple(Coupler(qubits=pair) for pair in combinations(self.qubits, 2))
        for coupler in couplers:
            first, second = coupler.qubits
            if first in self.qubits and second in self.qubits:
                # No gate errs less than its qubits would by waiting for as long.
                idling = sum(self.qubits[q].idling(coupler.seconds or 0) for q in coupler.qubits)
                error = _as_loss(max(coupler.error, idling * 4 / 5))
                self.links[first][second] = self.links[second][first] = error


def _qubit_rates(qubit: Qubit) -> QubitRates:
    decay = 1 / qubit.t1 if qubit.t1 else 0.0
    dephasing = max(1 / qubit.t2 - decay / 2, 0) if qubit.t2 else 0.0
    false_one, false_zero = qubit.misreads or (qubit.readout_error, qubit.readout_error)
    rates = QubitRates(0, decay, dephasing, (_as_loss(false_one), _as_loss(false_zero)))
    idling = rates.idling(qubit.gate_seconds or 0)
    return rates._replace(pulse=_as_loss(max(qubit.gate_error, idling * 2 / 3)))


def _typical(seconds: Iterable[float | None]) -> float:
    return median([time for time in seconds if time is not None] or [0.0])


def _as_loss(error: float) -> float:
    return -math.log1p(-min(error, 0.999))
