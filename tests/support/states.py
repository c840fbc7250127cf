"""What a program does, by Qiskit's own parser and simulator and none of ours."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from tests.support.reference_parser import qiskit_circuit


def without_measurements(circuit):
    """The gates on the qubits in use, and the new index of each of those qubits."""
    steps = [step for step in circuit.data if step.name != "barrier"]
    used = sorted({circuit.find_bit(qubit).index for step in steps for qubit in step.qubits})
    index = {label: position for position, label in enumerate(used)}
    compact = QuantumCircuit(len(used))
    for step in steps:
        if step.name != "measure":
            compact.append(step.operation, [index[circuit.find_bit(q).index] for q in step.qubits])
    return compact, index


def amplitudes_by_role(circuit, layout):
    """The state with one axis for each role of the layout, and every other qubit at 0."""
    compact, index = without_measurements(circuit)
    state = Statevector(compact).data
    positions = np.zeros((), dtype=int)
    for qubits in layout.values():
        values = np.arange(2 ** len(qubits))
        offsets = sum(((values >> b & 1) << index[q] for b, q in enumerate(qubits)), 0 * values)
        positions = np.add.outer(positions, offsets)
    return state[positions]


def accepted_matrix(text_or_circuit, layout):
    """The unnormalised amplitudes [feature, component] with every flag 1 and no eigenvalue left."""
    is_text = isinstance(text_or_circuit, str)
    circuit = qiskit_circuit(text_or_circuit) if is_text else text_or_circuit
    roles = {role: layout[role] for role in ("feature", "component", "eigenvalue", "flags")}
    return amplitudes_by_role(circuit, roles)[:, :, 0, -1]


def fidelity(found, expected):
    """Of two matrices as states; the expected one may lack the padding."""
    part = found[: expected.shape[0], : expected.shape[1]]
    return abs(np.vdot(expected, part)) ** 2 / np.vdot(found, found).real / (expected**2).sum()


def classical_answer(problem):
    """A after S iterations, by the matrix form of the update and not by the recurrence."""
    gram = problem.eigenvectors * problem.spectrum @ problem.eigenvectors.T
    answer = problem.basis / np.sqrt(problem.k)
    for _ in range(problem.options.iterations):
        answer = answer + problem.options.lambda2 * answer @ np.linalg.inv(answer.T @ gram @ answer)
        answer /= np.linalg.norm(answer)
    return answer


def example(name, columns=None, **options):
    """A standardised example set at λ2 = 1."""
    from qaop_qasm._base.options import ProblemOptions
    from qaop_qasm._data.load import load_dataset
    from qaop_qasm._problem.build import build_problem

    dataset = load_dataset(f"example:{name}")
    if columns:
        dataset = load_dataset(dataset.values[:, :columns])
    return build_problem(dataset, ProblemOptions(**{"standardize": True, "lambda2": 1} | options))
