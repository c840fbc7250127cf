"""When each operation runs, and so how long each qubit waits.

A wait is the operation ``delay`` on one qubit, with its seconds in the place of an angle.
"""

from collections.abc import Collection, Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Delay
from qiskit.utils import apply_prefix

from qaop_qasm._base.errors import QaopError
from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.schedule import as_late_as_possible

from .noise import Noise

# Whole picoseconds add without rounding, so that equal schedules give equal waits.
_TICKS_PER_SECOND = 10**12
# The controller of a device that plays one gate at a time. It is scheduled like a qubit.
_CONTROLLER = -1


def delay_seconds(delay: Delay, dt: float | None) -> float:
    if delay.unit == "expr":
        raise QaopError("A delay must have a fixed length. Give it in ns or us.")
    if delay.unit != "dt":
        return float(apply_prefix(delay.duration, delay.unit))
    if not dt:
        raise QaopError("This calibration does not say how long dt is. Give delays in ns or us.")
    return float(delay.duration * dt)


def timed_operations(circuit: QuantumCircuit, noise: Noise) -> list[Operation]:
    """The statements of a flat circuit, with its own delays in seconds."""
    operations = operations_of(circuit)
    for position, step in enumerate(operations):
        if step.name == "delay":
            seconds = delay_seconds(circuit.data[position].operation, noise.dt)
            operations[position] = step._replace(angles=(seconds,))
    return operations


def scheduled(
    operations: Sequence[Operation],
    noise: Noise,
    *,
    instant: Collection[int] = (),
    running: Collection[int] = (),
) -> list[Operation]:
    """The operations, each as late as possible, with a delay for each wait and no barriers.

    A qubit rests in 0 until its first gate, and gets no delay before that.

    Args:
        instant: The positions of operations that are to take no time.
        running: Qubits that are in use already, and wait from the start.
    """
    steps = [Operation("barrier", tuple(running)), *operations]
    ticks_of = {step: round(_seconds(step, noise) * _TICKS_PER_SECOND) for step in set(steps)}
    durations = []
    for position, step in enumerate(steps, -1):
        ticks = 0 if position in instant else ticks_of[step]
        needs_controller = noise.serial and ticks and step.name not in ("measure", "delay")
        durations.append(((*step.qubits, _CONTROLLER) if needs_controller else step.qubits, ticks))
    qubits = {qubit for step in steps for qubit in step.qubits}
    started, timed = set(running), []
    for step, waits in zip(steps, as_late_as_possible(durations, qubits).waits, strict=True):
        if step.name not in ("barrier", "delay"):
            started.update(step.qubits)
        if step.name != "barrier" and step.qubits[0] in started:
            timed.append(step)
        if not any(waits):
            continue
        for qubit, wait in reversed([*zip(step.qubits, waits, strict=False)]):
            if wait and qubit in started:
                timed.append(Operation("delay", (qubit,), (wait / _TICKS_PER_SECOND,)))
    return timed


def _seconds(step: Operation, noise: Noise) -> float:
    if step.name == "barrier":
        return 0.0
    return step.angles[0] if step.name == "delay" else noise.seconds(step.name, step.qubits)
