"""Density exponentiation, plain and inside a phase estimation."""

import re
from dataclasses import replace

import numpy as np
import pytest
from qiskit.quantum_info import DensityMatrix, Operator, Statevector, partial_trace
from scipy.linalg import expm

from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.modules.estimation import partial_swaps
from qaop_qasm._qasm.circuits import circuit_of, to_circuit
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.registry import open_target
from tests.support.arithmetic import iris, source_of, verified
from tests.support.problems import problem_with

NAMES = ["density_exponentiation", "density_phase_estimation"]


def numbers_after(words, text):
    return [float(number) for number in re.search(rf"{words} ([\d., e-]*\d)", text)[1].split(",")]


@pytest.mark.parametrize("control_bits", [0, 1, 2])
def test_the_partial_swap_is_the_exponential_of_swap(control_bits):
    gate, width = partial_swaps.gate(2, 0.37, control_bits), control_bits + 5
    steps = source_of(gate).flattened([Operation(gate.name, tuple(range(width)))])
    clean = 2 ** (width - 1)
    swap = np.eye(16).reshape(4, 4, 16).transpose(1, 0, 2).reshape(16, 16)
    multiples = np.diag(np.arange(2**control_bits)) if control_bits else 1
    found = Operator(circuit_of(steps, width)).data[:clean, :clean]
    assert np.allclose(found, expm(0.37j * np.kron(swap, multiples)))


def test_the_text_evolves_its_input_under_the_matrix_exponential():
    program, check = verified("density_exponentiation", copies=16, chain="dynamic")
    opening = circuit_of(program.source.flattened(program.source.body[:1]), 2)
    projection = iris().projection
    exact = expm(1j * np.pi * projection @ projection.T) @ Statevector(opening).data
    circuit = to_circuit(program.source).remove_final_measurements(inplace=False)
    state = partial_trace(DensityMatrix(circuit), range(2, circuit.num_qubits))
    assert state.expectation_value(np.outer(exact, exact.conj())) == pytest.approx(
        check.ideal_fidelity
    )
    assert check.ideal_fidelity > 0.8 > 0.1 > check.do_nothing_fidelity
    assert numbers_after("feature probabilities", program.text) == pytest.approx(
        state.probabilities(), abs=1e-6
    )


def test_the_error_falls_as_one_over_the_copies():
    counts = np.array([64, 256, 1024])
    checks = [verified("density_exponentiation", copies=int(count))[1] for count in counts]
    errors = 1 - np.array([check.ideal_fidelity for check in checks])
    assert np.polyfit(np.log(counts), np.log(errors), 1)[0] == pytest.approx(-1, abs=0.03)


def test_the_header_names_the_copies_that_epsilon_needs():
    program, _ = verified("density_exponentiation", epsilon=0.01)
    needed = int(re.search(r"would take about (\d+) copies", program.text)[1])
    _, check = verified("density_exponentiation", copies=needed)
    assert 1 - check.ideal_fidelity == pytest.approx(0.01, rel=0.05)


def test_each_eigenvalue_is_read_as_often_as_its_eigenvector_is_present():
    problem = replace(problem_with([1, 0.5], lambda2=0), start=np.sqrt([1 / 3, 2 / 3]))
    program, check = verified("density_phase_estimation", problem, copies=1024)
    [table] = open_target("sparse").probabilities([program.text])
    # From the left, a key holds the scratch, the reading's two bits and the feature.
    readings = np.bincount([int(key[1:3], 2) for key in table], list(table.values()))
    assert readings == pytest.approx([0, 1 / 3, 2 / 3, 0], abs=0.02)
    assert check.ideal_fidelity > 0.95 > 0.01 > check.do_nothing_fidelity
    stated = numbers_after("readings with probabilities", program.text)
    assert stated == pytest.approx(readings, abs=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_a_dynamic_chain_reuses_one_copys_qubits(name):
    static, dynamic = (verified(name, copies=9, chain=chain) for chain in ("static", "dynamic"))
    assert [len(program.layout["copies"]) for program, _ in (static, dynamic)] == [27, 3]
    assert static[1].ideal_fidelity == pytest.approx(dynamic[1].ideal_fidelity)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("spectrum", "n", "k"), [([1], 2, 1), ([1, 1], 2, 2), ([1, 0.4, 0.1], 3, 3), ([1, 0.2], 5, 2)]
)
@pytest.mark.parametrize("copies", [1, 5])
def test_any_shape_matches_its_model(name, spectrum, n, k, copies):
    program, _ = verified(name, problem_with(spectrum, n, k), copies=copies, projection_bits=1)
    assert program.parameters["copies"] == copies


def test_a_register_too_wide_for_any_number_of_copies_is_narrowed_with_a_note(caplog):
    caplog.set_level("INFO", "qaop_qasm")
    program, _ = verified("density_phase_estimation", copies=2, projection_bits=8)
    assert len(program.layout["beta"]) == 3
    assert "limited to 3 bits" in caplog.text


@pytest.mark.parametrize("name", NAMES)
def test_a_projection_too_large_to_encode_is_refused(name):
    with pytest.raises(QaopError, match="over the limit of 16,384"):
        verified(name, problem_with([1, 0.5], n=2**13 + 1))
