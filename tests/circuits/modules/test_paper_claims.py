"""Where the paper's circuit cannot be followed to the letter. docs/paper.md lists the points."""

import math
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model
from qaop_qasm._circuits.modules.estimation.density import Evolution
from qaop_qasm._circuits.modules.preparation import qram
from qaop_qasm._circuits.modules.preparation.angles import rounded_amplitudes
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._verify.accepted import simulate
from tests.support.arithmetic import iris, results, toffolis, verified
from tests.support.problems import problem_with


def amplitudes(program, *roles, **accept):
    """The accepted state of the text, with one axis for each role."""
    found = simulate(program, program.source, Model(roles=roles, state={}, accept=accept))
    array = np.zeros([2 ** len(program.layout[role]) for role in roles], dtype=complex)
    for key, amplitude in found.state.items():
        array[key[:-1]] = amplitude
    return array


def reading_chances(name, register, problem, **options):
    """For each of the top k eigenvectors, the chance of each reading, and the register's step."""
    program = module_named(name).program(problem, CircuitOptions(**options))
    chances = np.abs(problem.basis.T @ amplitudes(program, "feature", register)) ** 2
    grid = program.parameters["grid"]
    values = grid["shift"] + np.arange(2 ** grid["bits"]) / (grid["scale"] * 2 ** grid["bits"])
    return chances / chances.sum(axis=1, keepdims=True), values


def test_the_second_register_holds_the_index_j():
    program, _ = verified("iteration")
    state = amplitudes(program, "feature", "component", eigenvalue=0, flags=1)
    overlaps = np.abs(iris().basis.T @ state)
    assert overlaps == pytest.approx(np.diag(iris().beta), abs=0.03)


def test_ry_needs_twice_the_angle():
    program, _ = verified("controlled_ry", width=4)
    theta = 13
    halved = re.sub(r"cry\((.*?)\)", r"cry(\1/2)", program.text)
    for text, turned in ((program.text, theta / 16), (halved, theta / 32)):
        row = amplitudes(replace(program, text=text), "theta", "flag")[theta].real
        assert row[1] / np.linalg.norm(row) == pytest.approx(math.sin(turned))


def test_four_terms_miss_large_amplitudes():
    program, _ = verified("arcsin", width=16, series_terms=4)
    ys = np.array([round(0.7 * 2**16), 2**16 - 1])
    theta = np.array(results(program, [{"amplitude": int(y)} for y in ys])["theta"])
    assert ys / 2**16 - np.sin(theta / 2**16) == pytest.approx([1.4e-3, 4e-2], rel=0.1)


def test_newtons_bound_fails_below_one_so_the_circuit_inverts_the_readings():
    products = iris().sigma_squared * iris().betas[0] ** 2
    assert products.max() < 1
    a, steps = products.min(), 2
    z = 2.0 ** -math.frexp(a)[1]
    for _ in range(steps):
        z = 2 * z - a * z**2
    assert abs(z - 1 / a) > 2.0 ** -(2**steps)

    problem = problem_with([1, 1 / 3])
    program, _ = verified("u_beta_sigma", problem, width=12, newton_steps=4)
    found = results(program, [{"sigma": 3, "beta": 1}, {"sigma": 1, "beta": 1}])["amplitude"]
    y = np.array(found) / 2**12 / program.parameters["rho"]
    assert y == pytest.approx([1 + 1 / (1 * 0.5), 1 + 1 / (0.5 / 3)], rel=3e-3)


def test_readings_leak_to_zero_and_the_eigenvalue_one_wraps():
    settings = {"eigenvalue_bits": 3, "shift": 0.0}
    unscaled, _ = reading_chances("phase_estimation_data", "sigma", iris(), scale=1.0, **settings)
    assert unscaled[0, 0] == pytest.approx(1)
    scaled, values = reading_chances(
        "phase_estimation_data", "sigma", iris(), scale=7 / 8, **settings
    )
    assert values[scaled[0].argmax()] == pytest.approx(1)
    assert scaled[1, 0] > 0.005


def test_the_clamp_keeps_the_amplitude_within_one():
    program, _ = verified("u_beta_sigma", eigenvalue_bits=4, projection_bits=2, width=10)
    inputs = [{"sigma": c, "beta": b} for c, b in product(range(16), range(4))]
    found = results(program, inputs)["amplitude"]
    assert 0.5 < found[0] / 2**10 <= max(found) / 2**10 <= 1


def test_cosine_squared_loses_signs():
    start = qram.initial_amplitudes(iris())
    assert (rounded_amplitudes(np.abs(start), 12) @ start) ** 2 < 0.9
    program = module_named("state_preparation").program(iris(), CircuitOptions(angle_bits=12))
    prepared = amplitudes(program, "component", "feature").ravel()
    assert prepared == pytest.approx(start, abs=2e-3)


def test_register_c_holds_sigma_squared_and_b_holds_beta_squared():
    for name, register, expected in (
        ("phase_estimation_data", "sigma", iris().sigma_squared),
        ("phase_estimation_projection", "beta", iris().beta ** 2),
    ):
        chances, values = reading_chances(name, register, iris(), width=4)
        assert values[chances.argmax(axis=1)] == pytest.approx(expected, rel=0.02)


def test_a_lookup_made_of_gates_grows_with_its_table():
    rng = np.random.default_rng(0)
    costs = [toffolis(qram.gate(rng.integers(256, size=size).tolist(), 8)) for size in (64, 256)]
    assert costs[0] > 64
    assert costs[1] > 4 * costs[0]


def test_reading_beta_consumes_thousands_of_copies():
    beta, size = iris().beta, 8
    state = np.broadcast_to(np.diag(beta) / math.sqrt(size), (size, 2, 2)).astype(complex)
    evolution = Evolution(state, beta**2, 2 * np.pi * (size - 1) / size * np.arange(size))
    assert evolution.fidelity(10_000) < 0.999
    assert evolution.copies_for(1e-4) == pytest.approx(10 * evolution.copies_for(1e-3), rel=0.05)
