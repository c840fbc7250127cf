"""The density-matrix simulator against a plain one built from Qiskit's quantum_info."""

from collections import Counter
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Operator

from qaop_qasm.backends._simulation import density
from qaop_qasm.backends._simulation.exact import ExactSolver
from qaop_qasm.backends._simulation.noise import Decay, GateError
from tests.support.ibm_programs import distance

WIDTH = 4


class UnevenNoise:
    """Different on each qubit, and on the two qubits of a gate. Nothing takes any time."""

    serial, dt = False, None

    def seconds(self, name, qubits):
        return 0.0

    @staticmethod
    def gate_error(name, qubits):
        decays = tuple(Decay(0.03 * (qubit % 5 + 1), 0.1) for qubit in qubits)
        return GateError(0.02 * len(qubits), decays, 1.0)

    def confusion(self, qubit):
        return np.array([[0.98, 0.02], [0.05 + 0.001 * qubit, 0.95 - 0.001 * qubit]])


@cache
def aers_channel(error):
    return error.for_aer().to_quantumchannel()


def reference(circuit, noise):
    """One unnormalised density matrix for each history of readings."""
    branches = [(0, DensityMatrix.from_int(0, 2**circuit.num_qubits))]
    for step in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
        if step.name == "measure":
            bit, merged = circuit.find_bit(step.clbits[0]).index, {}
            confusion = noise.confusion(qubits[0]) if noise else np.eye(2)
            for (record, state), (true, read) in (
                (branch, pair) for branch in branches for pair in np.ndindex(2, 2)
            ):
                part = state.evolve(Operator(np.diag(np.eye(2)[true])), qubits)
                key, part = record & ~(1 << bit) | read << bit, part * confusion[true, read]
                merged[key] = merged[key] + part if key in merged else part
            branches = list(merged.items())
            continue
        branches = [(record, state.evolve(step.operation, qubits)) for record, state in branches]
        if noise:
            channel = aers_channel(noise.gate_error(step.name, tuple(qubits)))
            branches = [(record, state.evolve(channel, qubits)) for record, state in branches]
    table = Counter()
    for record, state in branches:
        table[f"{record:0{circuit.num_clbits}b}"] += state.trace().real
    return table


steps = st.tuples(
    st.sampled_from(["ry", "ry", "rx", "cx", "cx", "ecr", "measure", "reset"]),
    st.permutations(range(WIDTH)),
    st.floats(0.3, 2.8),
)


@pytest.mark.parametrize("noise", [None, UnevenNoise()])
@given(st.lists(steps, min_size=4, max_size=14), st.permutations(range(WIDTH)))
@example([("ecr", [0, 1], 0), ("ecr", [2, 0], 0), ("rx", [2, 0], 1.0)], [0, 2, 1])  # A late copy.
def test_variants_of_any_program_match_a_plain_density_matrix(noise, listed, order):
    body = QuantumCircuit(WIDTH, 3)
    for qubit in range(WIDTH):
        body.ry(0.4 + 0.5 * qubit, qubit)
    for name, (first, second, *_), angle in listed:
        arguments = {"ry": (angle, first), "rx": (angle, first), "reset": (first,)}
        arguments["measure"] = (first, second % 3)
        getattr(body, name)(*arguments.get(name, (first, second)))
    variants = [body.copy() for _ in range(3)]
    variants[1].h(order[0])
    for variant in variants:
        variant.measure(order[:2], [0, 1])
    variants[2].measure(order[2], 2)
    plain = ExactSolver(noise).solve(variants)
    with patch.multiple(density, _FUSED_FROM_SIZE=1, _AXES_IN_A_SLICE=3):
        fused = ExactSolver(noise).solve(variants)
    for variant, [one], [other] in zip(variants, plain, fused, strict=True):
        expected = reference(variant, noise)
        assert distance(one.exact.table(), expected) < 1e-10
        assert distance(other.exact.table(), expected) < 1e-10
        assert other.exact.bits == one.exact.bits


def test_qubits_that_are_done_with_cost_no_room():
    """Sixteen qubits would take 32 GiB as one density matrix."""
    circuit = QuantumCircuit(16, 2)
    circuit.x(0)
    for qubit in range(15):
        circuit.swap(qubit, qubit + 1)
    circuit.measure([0, 15], [0, 1])

    class Fading(UnevenNoise):
        def gate_error(self, name, qubits):
            return GateError(0.02 * (name == "swap"), [Decay()] * len(qubits))

        def confusion(self, qubit):
            return np.eye(2)

    table = ExactSolver(Fading()).solve([circuit])[0][0].exact.table()
    assert table["10"] + table["11"] == pytest.approx((1 + 0.98**15) / 2)


def test_a_state_too_large_to_hold_is_left_unsolved():
    circuit = QuantumCircuit(14, 14)
    for _ in range(14):
        for qubit in range(13):
            circuit.cx(qubit, qubit + 1)
    circuit.measure(range(14), range(14))
    [[group]] = ExactSolver(UnevenNoise()).solve([circuit])
    assert group.exact is None
