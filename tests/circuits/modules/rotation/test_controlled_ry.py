import math

import pytest
from qdk.openqasm import run
from qiskit.quantum_info import Statevector

from tests.support.arithmetic import verified
from tests.support.reference_parser import qiskit_circuit


@pytest.mark.parametrize("width", [2, 5, 8, 16, 64])
def test_matches_its_model(width):
    program, _ = verified("controlled_ry", width=width)
    assert len(program.layout["theta"]) == width + 1


def test_qiskit_finds_the_sine_on_the_flag():
    circuit = qiskit_circuit(verified("controlled_ry", width=3)[0].text)
    amplitudes = Statevector(circuit.remove_final_measurements(inplace=False)).data.real
    zero, one = amplitudes.reshape(2, 16)
    assert list(map(math.atan2, one, zero)) == pytest.approx([theta / 8 for theta in range(16)])


def test_qdk_reads_the_whole_number_angles():
    assert len(run(verified("controlled_ry", width=3)[0].text, shots=2)) == 2
