"""The iteration, fitted to a device before it is compiled."""

from collections import Counter

import numpy as np
import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._emit.tailoring import tailored_iteration
from qaop_qasm._targets.compilation.feature_line import place_line
from qaop_qasm._targets.compilation.rates import Rates
from qaop_qasm._targets.registry import open_target
from tests.support.lines import line_device
from tests.support.states import example


@pytest.mark.parametrize(("name", "columns", "partners"), [("diabetes", 8, 3), ("wine", None, 2)])
def test_it_forks_only_where_that_gains_and_keeps_off_a_short_t2(name, columns, partners):
    target = open_target("ibm:fake_kingston")
    compiled = tailored_iteration(example(name, columns), CircuitOptions(), target)[1]
    pairs = {frozenset(step.qubits) for step in compiled.circuit.get_instructions("cz")}
    assert max(Counter(qubit for pair in pairs for qubit in pair).values()) == partners
    # Qubit 88 has good gates, but a T2 of 15 µs.
    assert 88 not in compiled.layout["feature"] + compiled.layout["component"]


def test_the_synthesis_is_given_the_errors_of_the_best_line_in_order():
    rates = Rates(line_device([0.2, 0.05, 0.04, 0.03, 0.002, 0.001]))
    line = place_line(rates, 3, 2, 0, checked=False).line
    assert line.link_errors == pytest.approx(1.25 * np.array([0.002, 0.001]), rel=0.01)


def test_a_device_with_no_branch_has_no_line_for_an_input_in_the_middle():
    assert place_line(Rates(line_device([0.01] * 8)), 3, 2, 1, checked=False) is None
