"""The small instances and the paper's states: right on every input, and hard to fake."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import MODULES, PAPER_STATES, module_named
from qaop_qasm._verify.accepted import simulate
from qaop_qasm._verify.check import check_program
from tests.support.arithmetic import iris
from tests.support.loaders import read_by_qiskit
from tests.support.problems import problem_with

MOST_WITHOUT_THE_GATE = 0.55
GATES = {
    "qft": ("qft_3",),
    "psi0": ("prepare",),
    "psi1": ("estimate_sigma", "restore_phases_sigma"),
    "psi2": ("rotate_flag",),
    "iteration": ("rotate_flag",),
}
# Each input of the sample with its result, worked out from the header's formula.
TRUTH_TABLES = {
    "adder": ("total", [3, 4, 5, 6, 7, 0, 1, 2]),
    "multiplier": ("product", [0, 0, 0, 0, 0, 1, 2, 3, 0, 2, 4, 6, 0, 3, 6, 9]),
    "newton_seed": ("shift", [3, 2, 1, 1, 0, 0, 0, 0]),
    "newton_step": ("refined", [6, 7, 5, 6]),
    "reciprocal": ("inverse", [6, 6, 3, 2]),
    "u_beta_sigma": ("amplitude", [14, 14, 14, 14, 14, 11, 14, 10]),
    "arcsin": ("theta", [0, 16, 33, 52]),
}


@cache
def built(name, problem=None):
    problem, module = problem or iris(lambda2=0.1), module_named(name)
    program = module.program(problem, CircuitOptions(small=True))
    return program, module.model(problem, program.parameters)


def without_its_gate(name):
    program, model = built(name)
    body = [step for step in program.source.body if step.name not in GATES.get(name, (name,))]
    assert len(body) < len(program.source.body)
    return simulate(program, replace(program.source, body=body), model)


@pytest.mark.parametrize("name", MODULES)
def test_it_matches_its_model_on_every_input_and_as_qiskit_reads_it(name):
    program, model = built(name)
    check = check_program(program, model)
    assert check.failure is None
    if name not in ("state_preparation", *PAPER_STATES, "iteration"):
        inputs = [qubit for role in model.action.inputs for qubit in program.layout[role]]
        assert check.inputs_checked == 2 ** len(inputs) > 1
    assert check_program(program, model, read_by_qiskit(program.text)).failure is None


@pytest.mark.parametrize("name", MODULES)
def test_deleting_its_gate_scores_low(name):
    """The iteration then accepts no shot, and so has no state at all."""
    found = without_its_gate(name)
    assert found.fidelity(built(name)[1].state) <= MOST_WITHOUT_THE_GATE
    assert bool(found.acceptance) == (name != "iteration")


@pytest.mark.parametrize("name", MODULES)
def test_dephasing_its_output_scores_low(name):
    program, model = built(name)
    state = simulate(program, program.source, model).state
    dephased = sum(abs(state.get((*key, 0), 0) * value) ** 2 for key, value in model.state.items())
    assert 0 < dephased <= MOST_WITHOUT_THE_GATE


@pytest.mark.parametrize("name", [name for name in MODULES if name not in ("psi0", "iteration")])
def test_the_models_start_is_what_the_text_makes_without_its_gate(name):
    assert without_its_gate(name).fidelity(built(name)[1].start) == pytest.approx(1)


@pytest.mark.parametrize("name", TRUTH_TABLES)
def test_the_arithmetic_has_these_results(name):
    (role, results), (_, model) = TRUTH_TABLES[name], built(name)
    count = len(model.action.inputs)
    outputs = [model.action.outputs[key[:count]] for key in sorted(model.start)]
    assert [key[model.roles.index(role)] for [key] in outputs] == results


@pytest.mark.parametrize("name", [*TRUTH_TABLES, "y_value"])
def test_an_arithmetic_result_takes_three_values_or_more(name):
    _, model = built(name)
    place = model.roles.index(TRUTH_TABLES.get(name, ["amplitude"])[0])
    assert len({key[place] for key in model.state}) >= 3


@pytest.mark.parametrize(
    "problem",
    [
        problem_with([1, 0.3], k=1),
        problem_with([1, 0.5, 0.1], lambda2=0),
        problem_with([1, 0.6, 0.35, 0.2, 0.1], n=7, k=3, iterations=2),
    ],
    ids=["two features", "three features and no step", "seven features"],
)
def test_other_problems_have_every_small_instance(problem):
    for name in MODULES[:-1]:
        assert check_program(*built(name, problem)).failure is None, name


def test_the_papers_states_have_the_papers_amplitudes():
    problem = iris()
    start = problem.basis * problem.betas[0]
    y = 1 + 1 / (problem.sigma_squared * problem.betas[0] ** 2)
    for stage, name in enumerate(PAPER_STATES):
        program, model = built(name, problem)
        found = np.zeros((4, 2, 2, 2), dtype=complex)
        for key, amplitude in simulate(program, program.source, model).state.items():
            found[key[:-1]] = amplitude
        found /= np.exp(1j * np.angle(np.vdot(start, found.sum(axis=(2, 3)))))
        ones = y / y.max() if stage == 2 else np.zeros(2)
        flags = np.column_stack([np.sqrt(1 - ones**2), ones])
        assert found.sum(axis=2) == pytest.approx(start[..., None] * flags, abs=1e-7)
        readings = abs(found).sum(axis=(0, 3)).argmax(axis=1)
        assert len(set(readings)) == (2 if stage else 1)
