"""What is said of an iteration that is needlessly long, or that hardly moves."""

import re

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._emit import advice
from tests.support.cli import qaop
from tests.support.problems import problem_with

MIXED_UNITS = np.random.default_rng(3).normal(size=(25, 3)) * [60, 3, 1]


def gates(**options):
    return qaop_qasm.emit(MIXED_UNITS, k=3, **options)["iteration"].resources.two_qubit_gates


def test_raw_data_that_need_many_gates_are_told_the_standardised_count(caplog):
    few = gates(standardize=True)
    assert "gates" not in caplog.text
    many = gates()
    assert few < 200 < 1000 < many
    assert f"needs {many:,} two-qubit gates" in caplog.text
    assert f"With --standardize, which changes the projection, it needs {few} gates" in caplog.text


def test_a_width_that_the_user_chose_is_not_blamed_on_the_data(caplog):
    assert gates(eigenvalue_bits=10) > 1000
    assert "two-qubit gates" not in caplog.text


@pytest.mark.parametrize(
    ("spectrum", "lambda2", "words"),
    [
        ([1, 0.98, 0.3], 0.1, "Try a larger -k or --standardize."),
        (
            [1, 0.4],
            0.001,
            "Try more features with a larger -k, --standardize or --iterations best.",
        ),
        ([1, 0.4], 0.1, None),
    ],
)
def test_a_tiny_step(spectrum, lambda2, words, caplog):
    advice.note_tiny_step(problem_with(spectrum, lambda2=lambda2), CircuitOptions())
    assert words in caplog.text if words else not caplog.text
    assert "lambda2" not in caplog.text


def test_large_data_are_not_fitted_twice(caplog, monkeypatch):
    monkeypatch.setattr(advice, "_MOST_TRIAL_WORK", 100)
    gates()
    assert "--standardize may need fewer" in caplog.text


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"lambda2": 0}, "Give a --lambda2 above 0."),
        ({"k": 1}, "Give a -k of 2 or more."),
        ({"lambda2": 0, "k": 1}, "Give a -k of 2 or more and a --lambda2 above 0."),
    ],
)
def test_an_iteration_that_can_make_no_step_is_told_the_cause(options, remedy, caplog):
    qaop_qasm.emit("example:iris", standardize=True, **options)
    assert caplog.messages[-1].endswith(remedy)


def test_a_shortfall_is_shown_with_enough_digits_to_see_it(caplog):
    options = {"k": 3, "lambda2": 1e-3, "epsilon": 1e-14, "eigenvalue_bits": 3}
    qaop_qasm.emit("example:iris", standardize=True, **options)
    reached, wanted = re.search(r"only (\S+), short of 1 - ε = ([\d.]*\d)", caplog.text).groups()
    assert float(reached) < float(wanted) < 1


def test_a_warning_is_given_once_for_all_targets(caplog):
    words = ["example:iris", "--standardize", "--shift", 1, "--target", "aer", "--target", "sparse"]
    assert qaop("estimate", *words).stderr.count("with the given --shift") == 1
    caplog.clear()
    qaop_qasm.estimate("example:iris", ["aer", "sparse"], standardize=True, shift=1)
    assert caplog.text.count("with the given --shift") == 1
