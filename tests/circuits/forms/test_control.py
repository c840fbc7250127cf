"""Each form's control circuit, simulated from its text."""

from dataclasses import replace

import numpy as np
import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._circuits.forms.control import planned_control
from qaop_qasm._circuits.forms.form import Tailoring
from qaop_qasm._circuits.forms.noiseless import control_move
from qaop_qasm._qasm.simulator import SparseState
from tests.support.problems import problem_with

PAIR = {"spectrum": [1, 0.3], "n": 2, "lambda2": 0.3}
FOUR = {"spectrum": [1, 0.7, 0.45, 0.3], "k": 4, "lambda2": 0.1}
CASES = {
    "k = 2": (PAIR, {}, {}),
    "static": (PAIR | {"iterations": 3, "lambda2": 0.03}, {}, {}),
    "fused": (PAIR | {"iterations": 3}, {"chain": "fused"}, {}),
    "table": (PAIR, {"form": "table"}, {}),
    "k = 4": (FOUR, {}, {}),
    "k = 4 on a line": (FOUR, {}, {"shape": "line"}),
    "k = 4, rounded": (FOUR, {}, {"shape": "fork", "rounded": True}),
    "too few bits": (FOUR, {"eigenvalue_bits": 1}, {}),
    "qsvt": (PAIR | {"spectrum": [1, 0.4, 0.05], "n": 3}, {"form": "qsvt"}, {}),
    "qsvt, k = 3": (FOUR | {"spectrum": [1, 0.7, 0.5, 0.05], "k": 3}, {"form": "qsvt"}, {}),
}


def built(problem, circuit=(), tailoring=()):
    options = CircuitOptions(**dict(circuit))
    return iteration.variants(problem, options, [Tailoring(**dict(tailoring))])[0]


def moved(program, problem):
    """The change of the weights on the k principal directions, in the accepted state."""
    source, layout = program.source, program.layout
    state = SparseState(len(source.qubits))
    state.run(step for step in source.flattened() if step.bit is None)
    held = {role: np.array(state.values(qubits)) for role, qubits in layout.items()}
    kept = (held["flags"] == 2 ** len(layout["flags"]) - 1) & (held["eigenvalue"] == 0)
    matrix = np.zeros([2 ** len(layout[role]) for role in ("feature", "component")], complex)
    matrix[held["feature"][kept], held["component"][kept]] = state.amplitudes[kept]
    weights = (np.abs(problem.basis.T @ matrix[: problem.n]) ** 2).sum(axis=1)
    return weights / weights.sum() - problem.betas[0] ** 2


@pytest.mark.parametrize("case", CASES)
def test_the_control_moves_the_other_way_and_earns_the_program_nothing(case):
    spectrum, circuit, tailoring = CASES[case]
    problem = problem_with(**spectrum)
    program, ideal = built(problem, circuit, tailoring), problem.beta**2 - 1 / problem.k
    own, control = (moved(each, problem) for each in (program, iteration.control(program)))
    own_step, planned = own @ ideal / (ideal @ ideal), np.array(planned_control(program).move)
    assert control == pytest.approx(own_step * planned, abs=1e-8)
    assert planned @ ideal < -0.7 * ideal @ ideal
    assert (abs(own_step - 1) <= 0.1) == (case != "too few bits")


def test_for_two_components_the_control_is_one_z_on_the_flag():
    program = built(problem_with(**PAIR))
    own, control = (list(each.source.flattened()) for each in (program, iteration.control(program)))
    (added,) = [step for step in control if step not in own]
    assert (added.name, added.qubits, added.angles) == ("rz", program.layout["flags"], (np.pi,))
    assert [step for step in control if step != added] == own


def test_a_program_of_an_earlier_release_keeps_its_level_control():
    problem = problem_with(**PAIR)
    program = built(problem)
    stored = {name: value for name, value in program.parameters.items() if name != "control"}
    control = iteration.control(replace(program, parameters=stored))
    assert moved(control, problem) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("times", "is_used"), [(-0.2, 0), (0, 1), (1, 1), (2, 1), (2.2, 0)])
def test_a_control_may_move_back_by_up_to_twice_the_step(times, is_used):
    problem = problem_with(**PAIR | {"lambda2": 0.05})
    control = np.sqrt(0.5 - times * (problem.beta**2 - 0.5))
    assert bool(control_move(problem, problem.beta, control)) == is_used


def test_edited_qsvt_phases_leave_no_control_to_earn_half_a_step():
    program = built(problem_with(**PAIR), {"form": "qsvt"})
    assert iteration.control(replace(program, text="// A remark.\n" + program.text))
    edited = program.text.replace("  rz(", "  rz(0.1 + ", 1)
    assert iteration.control(replace(program, text=edited)) is None
