import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from qaop_qasm._qasm.circuits import circuit_of
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.simulator import TooLargeError
from qaop_qasm._verify.local_bases import final_amplitudes


@pytest.mark.parametrize("seed", range(3))
def test_any_circuit_gets_qiskits_amplitudes(seed):
    draw, gates = np.random.default_rng(seed), []
    for name in ["cx", "cz", "ecr", "ch"] * 4:
        pair = tuple(draw.choice(5, 2, replace=False).tolist())
        gates += [Operation("u", pair[:1], tuple(draw.uniform(-3, 3, 3))), Operation(name, pair)]
    found = final_amplitudes(gates, start=6)
    expected = Statevector.from_int(6, 32).evolve(circuit_of(gates, 5)).data
    assert [found.get(key, 0) for key in range(32)] == pytest.approx(expected, abs=1e-9)


def test_many_qubits_may_wait_in_the_x_basis_but_not_end_in_it():
    turns = [Operation("h", (qubit,)) for qubit in range(1, 100)]
    copies = [Operation("cz", (0, qubit)) for qubit in range(1, 100)]
    gates = [Operation("ry", (0,), (np.pi / 3,)), *turns, *copies]
    assert final_amplitudes(gates + turns) == pytest.approx({0: 0.75**0.5, 2**100 - 1: 0.5})
    with pytest.raises(TooLargeError):
        final_amplitudes(gates)
