"""The two-qubit counts that the docs promise, each on a program that is checked as well."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._emit.emission import emit
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._targets.compilation.pairing import same_entanglers
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import TargetOptions
from tests.support.problems import problem_with
from tests.support.reference_parser import qiskit_circuit
from tests.support.states import accepted_matrix, classical_answer, example, fidelity

# A few gates above the counts in the docs, since another BLAS may fit other angles.
MOST_CZ = {4: 6, 8: 9, 16: 16, 32: 27, 64: 51}
TEXTBOOK_16_BY_2 = 4308
BENCHMARK = Path(__file__).parents[2] / "scripts" / "benchmarks" / "peers"


@pytest.fixture(scope="module")
def kingston():
    return open_target("ibm:fake_kingston")


def checked(problem, target, least=0.999, **options):
    compiled = emit(problem, CircuitOptions(**options), target=target).target_program("iteration")
    found = accepted_matrix(target.read(compiled.text), compiled.layout)
    reached = fidelity(found, classical_answer(problem))
    assert reached >= least
    assert compiled.prediction.fidelity == pytest.approx(reached, abs=1e-6)
    assert same_entanglers(target.read(compiled.text), target.read(compiled.control))
    return compiled


@pytest.mark.parametrize(
    ("name", "columns", "size"),
    [
        ("iris", None, 4),
        ("diabetes", 8, 8),
        ("diabetes", None, 16),
        ("wine", None, 16),
        ("breast_cancer", None, 32),
        ("digits", None, 64),
    ],
)
def test_the_example_sets(kingston, name, columns, size):
    assert checked(example(name, columns), kingston).resources.two_qubit_gates <= MOST_CZ[size]


@pytest.mark.parametrize("size", [4, 8, 16, 32])
def test_random_data(kingston, size):
    problem = problem_with([1, 0.29, 0.1], n=size, seed=size)
    assert checked(problem, kingston).resources.two_qubit_gates <= MOST_CZ[size]


def test_four_components_of_wine(kingston):
    assert checked(example("wine", k=4), kingston).resources.two_qubit_gates <= 57


def test_the_table_form_takes_a_third_of_the_textbook_gates(kingston):
    options = {"form": "table", "eigenvalue_bits": 3, "projection_bits": 3}
    compiled = checked(example("wine"), kingston, **options)
    assert 3 * compiled.resources.two_qubit_gates <= TEXTBOOK_16_BY_2


def test_every_instruction_is_legal_on_the_device(kingston):
    circuit, device = qiskit_circuit(checked(example("iris"), kingston).text), FakeKingston().target
    assert circuit.count_ops()["cz"] <= 6
    for step in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        assert device.instruction_supported(step.name, qubits)
        assert (device[step.name][qubits].error or 0) < 0.1


def test_approximation_trades_a_reported_error_for_gates():
    problem, target = example("diabetes", 8), open_target("braket:fake_garnet")
    exact, rough = checked(problem, target), checked(problem, target, 0.9, approximate=True)
    assert rough.resources.two_qubit_gates < exact.resources.two_qubit_gates
    assert exact.prediction.approximation_error == 0
    assert np.isclose(rough.prediction.approximation_error, 1 - rough.prediction.fidelity)
    assert rough.prediction.approximation_error > 0
    # The benchmark's fidelity is exact, where an estimate's hangs on the settings that it draws.
    noisy_fidelity = runpy.run_path(str(BENCHMARK / "fidelity.py"))["noisy_fidelity"]
    answer = encoded_state(classical_answer(problem))
    before, after = (noisy_fidelity(each, answer, np.inf).fidelity for each in (exact, rough))
    assert after > before


@pytest.mark.parametrize("name", ["ibm:fake_kingston", "braket:fake_forte", "braket:fake_ibex"])
def test_arbitrary_angles_save_gates(kingston, name):
    problem, target = example("wine"), open_target(name, TargetOptions(fractional_gates=True))
    fixed = checked(problem, kingston).resources.two_qubit_gates
    assert checked(problem, target).resources.two_qubit_gates < fixed


def test_a_device_with_ecr_gates_counts_each_as_one():
    assert (
        checked(example("iris"), open_target("ibm:fake_sherbrooke")).resources.two_qubit_gates == 6
    )
