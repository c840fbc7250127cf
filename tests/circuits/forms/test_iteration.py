import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._circuits.forms.form import Tailoring
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._qasm.resources import count_resources
from qaop_qasm._verify.accepted import simulate
from qaop_qasm._verify.check import check_program
from tests.support.problems import problem_with
from tests.support.reference_parser import qiskit_circuit
from tests.support.states import (
    accepted_matrix,
    amplitudes_by_role,
    classical_answer,
    example,
    fidelity,
)

SPECTRUM = [1, 0.37, 0.21, 0.13, 0.06, 0.02]
FORMS = ["hardware", "table"]


def build(problem, **options):
    return iteration.program(problem, CircuitOptions(**options))


def with_body(program, calls):
    """The program's text with only the calls to the named gates left in its body."""
    definitions, body = program.text.split("\nqubit[", 1)
    kept = re.compile(rf"(qubit|bit)\[|\w+ = measure|({'|'.join(calls)}) ")
    return "\n".join([definitions, *filter(kept.match, f"qubit[{body}".splitlines())])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("n", "k"), [(2, 2), (3, 2), (3, 3), (5, 3), (5, 4), (6, 2), (6, 4)])
def test_the_text_reaches_the_classical_answer_as_predicted(form, n, k):
    problem = problem_with(SPECTRUM[:n], k=k, seed=n)
    program = build(problem, form=form)
    found, answer = accepted_matrix(program.text, program.layout), classical_answer(problem)
    assert problem.do_nothing_fidelity < 0.95
    assert fidelity(found, answer) >= 0.999
    assert program.prediction.fidelity == pytest.approx(fidelity(found, answer), abs=1e-6)
    assert program.prediction.acceptance == pytest.approx(np.linalg.norm(found) ** 2, abs=1e-6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [3, 5, 6])
def test_one_component_gives_the_top_eigenvector(form, n):
    # With k = 1 the iteration is the identity, so the check is against the idle register instead.
    problem = problem_with(SPECTRUM[:n], k=1, seed=2)
    program = build(problem, form=form)
    assert problem.basis[0, 0] ** 2 < 0.95
    found = accepted_matrix(program.text, program.layout)
    assert fidelity(found, classical_answer(problem)) == pytest.approx(1, abs=1e-9)
    assert program.prediction.acceptance == pytest.approx(np.linalg.norm(found) ** 2, abs=1e-6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("spectrum", [[1, 1, 0.2], [1, 0.2, 0.2], [1, 1, 1]])
def test_equal_eigenvalues(form, spectrum):
    problem = problem_with(spectrum, n=5, k=3)
    program = build(problem, form=form)
    found = accepted_matrix(program.text, program.layout)
    assert fidelity(found, classical_answer(problem)) >= 0.999


@settings(max_examples=12)
@given(
    st.lists(st.floats(0.05, 1), min_size=1, max_size=3),
    st.floats(0, 3),
    st.sampled_from(FORMS),
    st.integers(0, 99),
)
def test_any_small_spectrum_meets_epsilon(rest, lambda2, form, seed):
    spectrum = [1, *sorted(rest, reverse=True)]
    problem = problem_with(spectrum, n=4, k=min(3, len(spectrum)), lambda2=lambda2, seed=seed)
    program = build(problem, form=form)
    check = check_program(program, iteration.model(problem, program.parameters))
    assert check.passed
    assert check.ideal_fidelity >= 0.999


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("chain", ["static", "dynamic", "fused"])
@pytest.mark.parametrize("k", [2, 3])
def test_three_iterations(form, chain, k):
    problem = problem_with(SPECTRUM[:4], k=k, iterations=3)
    program = build(problem, form=form, chain=chain)
    found = simulate(program, program.source, iteration.model(problem, program.parameters))
    reached = found.fidelity(dict(np.ndenumerate(classical_answer(problem))))
    assert problem.do_nothing_fidelity < 0.95
    assert reached >= 0.999
    assert program.prediction.fidelity == pytest.approx(reached, abs=1e-6)
    assert program.prediction.acceptance == pytest.approx(found.acceptance, abs=1e-6)


def test_a_static_chain_agrees_with_qiskit():
    problem = example("iris", iterations=3)
    program = build(problem)
    assert len(program.layout["flags"]) == 3
    found = accepted_matrix(program.text, program.layout)
    assert fidelity(found, classical_answer(problem)) >= 0.999


def test_a_dynamic_chain_keeps_its_width_and_a_fused_one_its_depth():
    def resources(chain, iterations):
        return count_resources(build(example("iris", iterations=iterations), chain=chain).source)

    assert resources("static", 6).qubits == resources("static", 2).qubits + 4
    assert resources("dynamic", 6).qubits == resources("dynamic", 2).qubits
    assert resources("fused", 100) == resources("fused", 1)
    assert build(example("iris", iterations=100), chain="fused").prediction.acceptance > 0.5


def test_a_long_chain_is_refused_with_the_alternative():
    with pytest.raises(QaopError, match="--chain fused"):
        build(problem_with(SPECTRUM, iterations=33))


@pytest.mark.parametrize(("name", "k"), [("iris", 2), ("wine", 4)])
def test_the_hardware_form_starts_from_the_input(name, k):
    problem = example(name, k=k)
    for program in iteration.variants(
        problem, CircuitOptions(), [Tailoring(), Tailoring(shape="fork")]
    ):
        circuit = qiskit_circuit(with_body(program, ["prepare", "top_eigenvectors"]))
        roles = {role: program.layout[role] for role in ("feature", "component")}
        found = amplitudes_by_role(circuit, roles)
        assert fidelity(found, problem.basis) == pytest.approx(1, abs=1e-9)
        assert fidelity(found, classical_answer(problem)) < 0.9


@pytest.mark.parametrize(("name", "k", "error"), [("iris", 2, 1e-9), ("wine", 4, 0.03)])
def test_stopped_after_phase_estimation_the_register_holds_the_eigenvalues(name, k, error):
    problem = example(name, k=k)
    program = build(problem)
    circuit = qiskit_circuit(with_body(program, ["prepare", "estimate_sigma"]))
    roles = {role: program.layout[role] for role in ("feature", "component", "eigenvalue")}
    chances = (abs(amplitudes_by_role(circuit, roles)) ** 2).sum(axis=0) * k
    decoded = Grid(**program.parameters["data"]).values()[chances.argmax(axis=1)]
    assert decoded == pytest.approx(problem.sigma_squared, rel=error)
    assert chances.max(axis=1).min() > 0.9


@pytest.mark.parametrize("shape", ["line", "fork"])
def test_a_laid_out_core_holds_the_eigenvalues_where_its_comment_says(shape):
    problem = example("wine", k=4)
    (program,) = iteration.variants(problem, CircuitOptions(), [Tailoring(shape=shape)])
    held = re.findall(r"//   (component|sigma)(\d) = (.*)", program.text)
    qubits = [program.source.registers[register][int(place)] for register, place, _ in held]
    circuit = qiskit_circuit(with_body(program, ["prepare", "estimate_sigma"]))
    circuit.remove_final_measurements()
    chances = Statevector(circuit).probabilities(qubits)
    for reading in Grid(**program.parameters["data"]).readings(problem.sigma_squared):
        bits = [sum(reading >> int(b) for b in re.findall(r"\d", m)) % 2 for *_, m in held]
        assert chances[sum(bit << place for place, bit in enumerate(bits))] > 0.22
    (rotation,) = [d for name, d in program.source.definitions.items() if name == "rotate_flag"]
    assert len({qubit for step in rotation.body for qubit in step.qubits}) == len(held) + 1


@pytest.mark.parametrize(
    ("shape", "k", "bits"),
    [
        *((shape, k, bits) for shape in ("line", "fork") for k, bits in [(3, 2), (4, 2), (4, 3)]),
        ("line", 3, 3),
        ("fork", 4, 4),
    ],
)
def test_a_laid_out_core_is_the_same_program(shape, k, bits):
    problem = problem_with(SPECTRUM[:5], k=k)
    options = CircuitOptions(eigenvalue_bits=bits)
    plain, laid_out = iteration.variants(problem, options, [Tailoring(), Tailoring(shape=shape)])
    first, second = (accepted_matrix(p.text, p.layout) for p in (plain, laid_out))
    assert abs(np.vdot(first, second)) == pytest.approx(plain.prediction.acceptance, abs=1e-9)
    assert np.linalg.norm(second) == pytest.approx(np.linalg.norm(first), abs=1e-9)


def test_the_table_form_is_valid_for_another_input():
    problem = problem_with([1, 0.25, 0.1], n=3)
    program = build(problem, form="table")
    whole = qiskit_circuit(program.text)
    other = np.array([[0.2, -0.7], [0.5, 0.1]])
    circuit = QuantumCircuit(*whole.qregs, *whole.cregs)
    start = np.pad(problem.basis @ other, [(0, 1), (0, 0)]).T.ravel()
    circuit.prepare_state(start / np.linalg.norm(start), range(3))
    for step in whole.data[2:]:
        circuit.append(step)
    expected = problem.basis * (1 + 1 / (problem.sigma_squared * 0.5)) @ other
    assert fidelity(accepted_matrix(circuit, program.layout), expected) >= 0.999
    assert fidelity(problem.basis @ other, expected) < 0.9


def test_the_rotation_is_the_papers_function_of_the_reading():
    problem = problem_with(SPECTRUM, k=3)
    program = build(problem, eigenvalue_bits=3)
    (rho,), decoded = program.parameters["rho"], Grid(**program.parameters["data"]).values()
    rotation = qiskit_circuit(with_body(program, ["rotate_flag"]))
    rotation.remove_final_measurements()
    for reading, value in enumerate(decoded):
        start = Statevector.from_int(reading << program.layout["eigenvalue"][0], 2**9)
        chance = start.evolve(rotation).probabilities(program.layout["flags"])[1]
        assert chance == pytest.approx(min(1, rho * (1 + 3 / value)) ** 2)
