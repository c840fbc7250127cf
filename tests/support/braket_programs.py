"""Small programs for Braket's targets, and Braket's own reading of their text."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector, random_unitary

from qaop_qasm._targets.compilation.compiler import compile_circuit

CAPTURES = {
    "garnet": "braket_devices/iqm_garnet.json",
    "emerald": "braket_devices/iqm_emerald.json",
    "cepheus": "braket_devices/rigetti_cepheus.json",
    "forte": "braket_devices/ionq_forte_enterprise.json",
    "ibex": "braket_devices/aqt_ibex_q1.json",
}


def asymmetric(width, seed):
    """A circuit with no symmetry, whose pairs fit no device without swaps, and its state."""
    random = np.random.default_rng(seed)
    circuit = QuantumCircuit(width)
    for first in range(width):
        circuit.unitary(random_unitary(4, seed=random), [first, (first + 1) % width])
        circuit.rzz(random.uniform(-7, 7), first, (first + 2) % width)
    state = Statevector(circuit)
    circuit.measure_all()
    return circuit, state


def program_giving(outcome, target):
    """Text for the target that gives this outcome on every noiseless shot.

    Bits are read from the qubits in reverse, and one qubit is entangled but never read.
    """
    width = len(outcome)
    circuit = QuantumCircuit(width + 1, width)
    circuit.x(width)
    for qubit, value in enumerate(outcome):
        if value == "1":
            circuit.cx(width, qubit)
        circuit.measure(qubit, width - 1 - qubit)
    return compile_circuit("fixed", circuit, target).text


def braket_state(text, labels):
    """The state of those qubits, least significant first, when all others end in 0."""
    from braket.default_simulator import StateVectorSimulation, StateVectorSimulator
    from braket.ir.openqasm import Program

    gates = StateVectorSimulator().parse_program(Program(source=text)).circuit.instructions
    spare = sorted({qubit for gate in gates for qubit in gate.targets}.difference(labels))
    order = [*spare, *reversed(labels)]
    for gate in gates:
        gate._targets = tuple(order.index(qubit) for qubit in gate.targets)
    simulation = StateVectorSimulation(len(order), shots=0, batch_size=1)
    simulation.evolve(gates)
    return simulation.state_vector[: 2 ** len(labels)]


def distance(state, expected):
    """The largest difference of amplitudes, once the global phase is taken out."""
    overlap = np.vdot(state, expected)
    return np.abs(state * overlap / abs(overlap) - np.asarray(expected)).max()
