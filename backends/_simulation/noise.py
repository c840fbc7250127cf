"""What a simulation asks about a device's errors and times."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple, Protocol, Self

import numpy as np
from qiskit_aer.noise import QuantumError, depolarizing_error, thermal_relaxation_error

from qaop_qasm._base.arrays import Floats


class Decay(NamedTuple):
    """The rates, per second, at which a waiting qubit loses a 1 and its phase: 1/T1 and 1/T2."""

    energy: float = 0.0
    phase: float = 0.0

    @classmethod
    def of(cls, t1: float | None, t2: float | None, factor: float) -> Self:
        """A time that is missing or 0 is unknown. No qubit has a T2 above twice its T1."""
        energy, phase = (factor / time if time else 0.0 for time in (t1, t2))
        return cls(energy, max(phase, energy / 2))

    def transfer_matrix(self, seconds: float) -> Floats:
        energy, phase = (math.exp(-rate * seconds) for rate in self)
        matrix = np.diag([1.0, phase, phase, energy])
        matrix[3, 0] = 1 - energy
        return matrix

    def for_aer(self, seconds: float) -> QuantumError:
        t1, t2 = (1 / rate if rate else math.inf for rate in self)
        return thermal_relaxation_error(t1, min(t2, 2 * t1), seconds)


class GateError(NamedTuple):
    """What follows a gate: depolarising of this strength, then each qubit's decay for a time."""

    depolarising: float
    decays: Sequence[Decay]
    seconds: float = 0.0

    @classmethod
    def reaching(cls, infidelity: float, decays: Sequence[Decay], seconds: float = 0.0) -> Self:
        """Depolarising makes up what decay leaves of an average infidelity, as in Aer's models."""
        size = 2 ** len(decays)
        process_fidelity = np.trace(cls(0.0, decays, seconds).transfer_matrix()) / size**2
        fidelity = float(size * process_fidelity + 1) / (size + 1)
        shortfall, room = infidelity - (1 - fidelity), fidelity - 1 / size
        return cls(min(1.0, shortfall / room) if min(shortfall, room) > 0 else 0.0, decays, seconds)

    def transfer_matrix(self) -> Floats:
        matrix = np.ones((1, 1))
        for decay in self.decays:
            matrix = np.asarray(np.kron(decay.transfer_matrix(self.seconds), matrix))
        matrix[:, 1:] *= 1 - self.depolarising
        return matrix

    def for_aer(self) -> QuantumError:
        error = depolarizing_error(self.depolarising, len(self.decays))
        if not self.seconds:
            return error
        each = [decay.for_aer(self.seconds) for decay in self.decays]
        return error.compose(reduce(QuantumError.expand, each))


class Noise(Protocol):
    """A device's errors and times, by the labels of its qubits.

    Attributes:
        serial: Whether the device plays one gate at a time.
        dt: The seconds in the unit ``dt`` of a delay, if they are known.
    """

    serial: bool
    dt: float | None

    def gate_error(self, name: str, qubits: tuple[int, ...]) -> GateError:
        """The channel that follows a standard gate or a reset, on its qubits in their order."""

    def confusion(self, qubit: int) -> Floats:
        """The chance of each reading (column) for each true value (row)."""

    def seconds(self, name: str, qubits: tuple[int, ...]) -> float:
        """How long a gate, a reset or a measurement takes; 0 if that is unknown."""

    def decay(self, qubit: int) -> Decay:
        """What waiting does to the qubit."""


def scaled_error(error: float, factor: float, width: int = 1) -> float:
    """A multiple of the error of a gate or a reading, up to that of a wholly random outcome."""
    return min(error * factor, max(error, 1 - 0.5**width))


def confusion_of(assignment_errors: tuple[float, float], factor: float) -> Floats:
    false_one, false_zero = (scaled_error(chance, factor) for chance in assignment_errors)
    return np.array([[1 - false_one, false_one], [false_zero, 1 - false_zero]])
