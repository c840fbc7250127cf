"""A calibration as channels. Its gates err as in Aer's model of a device."""

from qaop_qasm._base.arrays import Floats

from .._simulation.noise import Decay, GateError, confusion_of, scaled_error
from .calibration import Calibration


class CalibratedNoise:
    """Relaxation in gates and waits, depolarising up to each gate's error, and readout errors.

    Args:
        factor: Multiplies every error and every rate of decay.
    """

    serial = False

    def __init__(self, calibration: Calibration, factor: float = 1.0) -> None:
        self._calibration, self._factor = calibration, factor
        self.dt = calibration.dt

    def gate_error(self, name: str, qubits: tuple[int, ...]) -> GateError:
        gate = self._calibration.gate[name, qubits]
        error = 0.0 if name == "reset" else scaled_error(gate.error, self._factor, len(qubits))
        return GateError.reaching(error, [self.decay(qubit) for qubit in qubits], gate.seconds)

    def confusion(self, qubit: int) -> Floats:
        rates = self._calibration.qubit[qubit]
        return confusion_of((rates.false_one, rates.false_zero), self._factor)

    def seconds(self, name: str, qubits: tuple[int, ...]) -> float:
        return self._calibration.seconds(name, qubits)

    def decay(self, qubit: int) -> Decay:
        figures = self._calibration.qubit[qubit]
        return Decay.of(figures.t1, figures.t2, self._factor)
