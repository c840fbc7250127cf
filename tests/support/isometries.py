"""Isometries to synthesise, and Qiskit's account of what a synthesis does."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector


def random_isometry(rows, count, seed=0):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(rows, count)))[0]


def circuit_of(operations, width):
    circuit = QuantumCircuit(width)
    for step in operations:
        assert not step.inverse
        getattr(circuit, step.name)(*step.angles, *step.qubits)
    return circuit


def simulated(operations, width, inputs, count):
    """Column j is the image of j on the inputs."""
    circuit = circuit_of(operations, width)
    starts = [sum((j >> b & 1) << qubit for b, qubit in enumerate(inputs)) for j in range(count)]
    return np.array([Statevector.from_int(s, 2**width).evolve(circuit).data for s in starts]).T


def assert_equal_up_to_phase(actual, expected):
    overlap = np.vdot(expected, actual)
    np.testing.assert_allclose(actual, expected * overlap / abs(overlap), rtol=0, atol=1e-9)


def links_used(synthesis):
    """The link of each two-qubit gate, all of which must join neighbours on the line."""
    pairs = [sorted(map(synthesis.line.index, step.qubits)) for step in synthesis.operations]
    assert all(pair[-1] - pair[0] == len(pair) - 1 for pair in pairs)
    return [pair[0] for pair in pairs if len(pair) == 2]


def checked_gate_count(synthesis, columns=None, input_place=0):
    """The two-qubit count, once the circuit is seen to give its matrix, and that the columns."""
    width, count = len(synthesis.line), synthesis.matrix.shape[1]
    assert sorted(synthesis.line) == list(range(width))
    assert synthesis.inputs == synthesis.line[input_place:][: (count - 1).bit_length()]
    images = simulated(synthesis.operations, width, synthesis.inputs, count)
    assert_equal_up_to_phase(images, synthesis.matrix)
    if columns is not None:
        expected = np.pad(columns, [(0, 2**width - len(columns)), (0, 0)])
        np.testing.assert_allclose(synthesis.matrix, expected, rtol=0, atol=1e-9)
    return len(links_used(synthesis))
