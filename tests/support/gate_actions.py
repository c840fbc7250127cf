"""What a circuit does to every input, from Qiskit's matrices and with no simulator of ours."""

import numpy as np
from qiskit.quantum_info import Statevector


def isometry(circuit, starts, ends):
    """Column x is the state of ``ends`` when ``starts`` hold x and all other qubits 0.

    The other qubits must end at 0 too, or the column comes out short. Measurements are skipped.
    """
    steps = [
        (step.operation, [circuit.find_bit(qubit).index for qubit in step.qubits])
        for step in circuit.data
        if step.name not in ("barrier", "measure")
    ]
    used = list(dict.fromkeys([*ends, *starts, *(q for _, qubits in steps for q in qubits)]))
    # Further qubits keep a copy of x, so that one simulation serves all inputs.
    values = np.arange(2 ** len(starts))
    places = sum((values >> bit & 1) << used.index(qubit) for bit, qubit in enumerate(starts))
    columns = np.zeros((len(values), 2 ** len(used)), dtype=complex)
    columns[values, places] = 1
    state = Statevector(columns.ravel())
    for operation, qubits in steps:
        state = state.evolve(operation, [used.index(qubit) for qubit in qubits])
    return state.data.reshape(columns.shape)[:, : 2 ** len(ends)].T


def same_but_for_phase(found, expected):
    """Whether every entry agrees, given one phase for all the columns together."""
    overlap = np.vdot(expected, found)
    return np.allclose(found, expected * np.exp(1j * np.angle(overlap)), rtol=0, atol=1e-7)
