import json
from collections import Counter

import numpy as np
import pytest
from qdk.openqasm import run

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._qasm.resources import count_resources
from qaop_qasm._verify.check import check_program
from tests.support.arithmetic import iris, verified
from tests.support.problems import problem_with

SETTINGS = {
    "eigenvalue_bits": 4,
    "projection_bits": 3,
    "fraction_bits": 10,
    "newton_steps": 3,
    "series_terms": 4,
    "angle_bits": 9,
}


def build(problem, **options):
    return iteration.program(problem, CircuitOptions(form="paper", **options))


def simulated_fidelity(problem, **options):
    program, check = verified("iteration", problem, **options)
    assert check.ideal_fidelity == pytest.approx(program.prediction.fidelity, abs=1e-8)
    assert check.acceptance == pytest.approx(program.prediction.acceptance, rel=1e-8)
    return check.ideal_fidelity


@pytest.mark.parametrize("chain", ["static", "dynamic"])
@pytest.mark.parametrize("iterations", [1, 2, 3])
def test_iris_reaches_the_answer(iterations, chain):
    problem = iris(iterations=iterations)
    assert problem.do_nothing_fidelity < 0.99
    assert simulated_fidelity(problem, chain=chain) >= 0.999


@pytest.mark.parametrize(
    ("spectrum", "n", "k", "lambda2", "iterations"),
    [
        ([1, 0.4, 0.1], 3, 2, 1.0, 2),
        ([1, 0.43, 0.17], 3, 3, 0.1, 1),
        ([1, 0.6, 0.27, 0.1, 0.03], 5, 3, 0.1, 2),
        ([1, 0.12], 5, 2, 0.1, 3),
        ([1, 0.03], 2, 2, 1e300, 1),
    ],
)
def test_other_shapes_reach_the_answer(spectrum, n, k, lambda2, iterations):
    problem = problem_with(spectrum, n, k, lambda2, iterations)
    assert problem.do_nothing_fidelity < 0.995
    assert simulated_fidelity(problem) >= 0.999


@pytest.mark.parametrize(
    "problem",
    [
        problem_with([1, 0.4, 0.1], k=1),
        problem_with([1, 0.4], lambda2=0),
        problem_with([1, 1, 0.2]),
    ],
    ids=["one component", "no regulariser", "equal eigenvalues"],
)
def test_a_fixed_point_stays_put(problem):
    assert problem.do_nothing_fidelity == pytest.approx(1)
    assert simulated_fidelity(problem, epsilon=1e-4) >= 0.9999


def test_a_smaller_epsilon_widens_the_registers():
    assert simulated_fidelity(iris(), epsilon=1e-6) >= 1 - 1e-6
    loose, tight = (build(iris(), epsilon=epsilon).parameters for epsilon in (1e-2, 1e-6))
    for setting in ("eigenvalue_bits", "fraction_bits", "series_terms", "angle_bits"):
        assert tight[setting] > loose[setting]


@pytest.mark.parametrize("chain", ["static", "dynamic"])
def test_the_prediction_holds_for_coarse_registers(chain):
    coarse = {"eigenvalue_bits": 3, "projection_bits": 2, "fraction_bits": 4, "angle_bits": 3}
    problem = problem_with([1, 0.52, 0.2], n=5, iterations=3)
    assert simulated_fidelity(problem, chain=chain, **coarse) < 0.99


def test_every_setting_can_be_given():
    program, _ = verified("iteration", iris(iterations=2), rho=0.1, scale=0.8, **SETTINGS)
    assert SETTINGS.items() <= program.parameters.items()
    assert (program.parameters["form"], program.parameters["rho"]) == ("paper", [0.1, 0.1])
    assert program.parameters["plan"]["data"] == {"bits": 4, "scale": 0.8, "shift": 0}


def test_a_dynamic_chain_reuses_its_qubits():
    programs = [
        build(iris(iterations=count, lambda2=0.0), chain="dynamic", rho=0.5, **SETTINGS)
        for count in (2, 5)
    ]
    assert len({len(program.source.qubits) for program in programs}) == 1
    assert [len(program.bits["flags"]) for program in programs] == [2, 5]


def test_calls_the_papers_gates_in_its_order_with_no_table_for_the_rotation():
    source = build(iris()).source
    assert [step.name for step in source.body if step.name != "measure"] == [
        "state_preparation",
        "phase_estimation_data",
        "phase_estimation_projection",
        "u_beta_sigma",
        "rotate_flag",
        "uncompute",
    ]
    arithmetic = [step for step in source.body if step.name in ("u_beta_sigma", "rotate_flag")]
    assert {step.name for step in source.flattened(arithmetic)} == {"x", "cx", "ccx", "cry"}


def test_stays_as_small_as_documented():
    cost = count_resources(build(iris()).source)
    assert cost.qubits <= 65
    assert cost.toffolis <= 1218


def test_qdk_samples_the_answer_from_the_text():
    program, problem = build(iris()), iris()
    shots = run(program.text, shots=400, seed=1, as_bitstring=True)
    # QDK gives the registers in order of declaration: feature, component, sigma, beta and flag.
    accepted = Counter(shot[1] for shot in shots if shot[2:] == ("00", "0", "1"))
    assert accepted.total() / 400 == pytest.approx(program.prediction.acceptance, abs=0.08)
    assert accepted["1"] / accepted.total() == pytest.approx(problem.beta[1] ** 2, abs=0.1)


def test_the_model_needs_only_the_stored_parameters():
    problem = iris(iterations=2)
    program = build(problem, fraction_bits=44, series_terms=2, newton_steps=2)
    stored = json.loads(json.dumps(program.parameters, sort_keys=True))
    assert check_program(program, iteration.model(problem, stored)).passed


def test_given_settings_that_miss_epsilon_are_named(caplog):
    program = build(iris(), eigenvalue_bits=1)
    assert program.prediction.fidelity < 0.9
    assert "Leave out or change --eigenvalue-bits" in caplog.text


def test_says_when_the_clamp_stands_in_for_a_reading(caplog):
    assert build(problem_with([1, 1e-6]), scale=0.75).prediction.fidelity >= 0.999
    assert "depends largely on the clamp" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chain": "fused"}, "Use --chain static or dynamic, or --form table"),
        ({"shift": 0.2}, "Leave out --shift"),
        ({"rho": 1.0}, "Lower --rho"),
        ({"rho": 1e-3, "fraction_bits": 2}, "no shot would be accepted"),
        ({"epsilon": 1e-15}, "Raise --epsilon"),
        ({"eigenvalue_bits": 12, "projection_bits": 12}, "18 bits together"),
    ],
)
def test_refusals_name_a_remedy(options, message):
    with pytest.raises(QaopError, match=message):
        build(iris(), **options)


def test_an_epsilon_out_of_reach_says_what_would_help():
    problem = problem_with(np.geomspace(1, 1e-5, 6), k=6)
    with pytest.raises(QaopError, match="Try --standardize, a smaller -k, a larger --epsilon"):
        build(problem)
