import numpy as np
import pytest
from qiskit.quantum_info import Operator
from scipy.linalg import expm

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._verify.check import check_program
from tests.support.problems import problem_with
from tests.support.reference_parser import qiskit_circuit

PROBLEM = problem_with([1, 0.41, 0.17, 0.05], n=5, k=3)


def unitary_of(program, gate):
    (call,) = [step for step in qiskit_circuit(program.text).data if step.name == gate]
    return Operator(call.operation).data


@pytest.mark.parametrize("width", [1, 2, 4])
def test_the_fourier_transform(width):
    program = module_named("qft").program(PROBLEM, CircuitOptions(width=width))
    expected = np.fft.ifft(np.eye(2**width), norm="ortho")
    assert unitary_of(program, f"qft_{width}") == pytest.approx(expected)


@pytest.mark.parametrize("name", ["phase_estimation_data", "phase_estimation_projection"])
def test_phase_estimation_is_the_textbook_one_on_every_input(name):
    program = module_named(name).program(PROBLEM, CircuitOptions(width=3))
    grid = Grid(**program.parameters["grid"])
    data = name.endswith("data")
    root = PROBLEM.samples.T if data else PROBLEM.projection
    matrix = np.pad(root @ root.T, (0, 3)) - grid.shift * np.eye(8)
    powers = [expm(2j * np.pi * grid.scale * power * matrix) for power in range(8)]
    expected = np.fft.fft(powers, axis=0, norm="forward").reshape(64, 8)
    assert abs(np.vdot(expected, unitary_of(program, name)[:, :8])) == pytest.approx(8, abs=1e-8)


@pytest.mark.parametrize("name", ["qft", "phase_estimation_data", "phase_estimation_projection"])
def test_each_program_matches_its_model(name):
    module = module_named(name)
    program = module.program(PROBLEM, CircuitOptions())
    assert check_program(program, module.model(PROBLEM, program.parameters)).passed


@pytest.mark.parametrize("name", ["qft", "phase_estimation_data"])
def test_a_huge_width_is_refused(name):
    with pytest.raises(QaopError, match="Lower --width"):
        module_named(name).program(PROBLEM, CircuitOptions(width=40))
