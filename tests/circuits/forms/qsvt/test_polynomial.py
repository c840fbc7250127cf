"""The polynomial keeps its promise on every spectrum, at the least degree."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.forms.qsvt import polynomial
from qaop_qasm._circuits.forms.qsvt.plan import plan_polynomial
from qaop_qasm._circuits.forms.qsvt.polynomial import values


def planned(spectrum, n=None, k=2, lambda2=1.0, iterations=1, **circuit):
    problem = ProblemOptions(k=k, lambda2=lambda2, iterations=iterations)
    options = CircuitOptions(form="qsvt", **circuit)
    return plan_polynomial(np.array(spectrum, dtype=float), n or len(spectrum), problem, options)


def worst_infidelity(plan):
    """Over a grid of top eigenvalues, with all the others where they leak most."""
    spec = plan.spec
    leak = np.abs(values(plan.coefficients, np.linspace(0, spec.low, 4001))).max()
    grid = np.linspace(spec.high, 1, {1: 1, 2: 4001, 3: 150, 4: 40}[spec.k])
    tops = np.array(
        [(1, *top) for top in itertools.combinations_with_replacement(grid, spec.k - 1)]
    )
    found, wanted = values(plan.coefficients, tops), 1 + spec.lambda2 * spec.k / tops
    weight = (found**2).sum(axis=1) + (spec.n - spec.k) * leak**2
    return (1 - (found * wanted).sum(axis=1) ** 2 / weight / (wanted**2).sum(axis=1)).max()


@pytest.mark.parametrize(
    ("n", "k", "low", "high", "lambda2", "epsilon"),
    [
        (4, 1, 0.6, 1, 1, 1e-3),
        (4, 2, 0.05, 0.3, 1, 1e-3),
        (13, 2, 0.3, 0.5, 0.1, 1e-6),
        (5, 2, 0.002, 0.03, 10, 0.1),
        (2, 2, 0, 0.1, 1, 1e-3),
        (16, 3, 0.2, 0.4, 0, 1e-2),
        (9, 4, 0, 0.2, 1, 1e-3),
    ],
)
def test_the_worst_spectrum_that_keeps_the_promise_meets_epsilon(n, k, low, high, lambda2, epsilon):
    plan = planned([1] * k, n, k, lambda2, gap=(low, high), epsilon=epsilon)
    # Nor is any of ε left unused, which would cost degree or acceptance.
    assert 0.5 * epsilon * (k > 1) <= worst_infidelity(plan) <= epsilon
    assert 0.99 < np.abs(values(plan.coefficients, np.linspace(0, 1, 20_001))).max() < 1


@pytest.mark.parametrize("low", [0.1, 0.5, 0.9, 0.97])
def test_for_one_component_the_degree_is_chebyshevs(low):
    growth = math.sqrt(7 * (1 - 1e-3) / 1e-3)
    powers = math.ceil(math.acosh(growth) / math.acosh(2 / low - 1))
    assert planned([1, low], n=8, k=1).degree == 2 * powers


def test_under_one_promise_the_eigenvalues_do_not_matter():
    first = planned([1, 0.4, 0.1, 0.05], gap="0.1,0.4")
    polynomial.least_polynomial.cache_clear()
    assert planned([1, 0.9, 0.01, 0], gap="0.1,0.4").coefficients == first.coefficients


def test_a_gap_from_the_spectrum_can_be_given_back_as_a_promise():
    spectrum = [1, 0.314567, 0.0510612, 0.007]
    taken = planned(spectrum)
    assert (taken.spec.low, taken.spec.high, taken.promised) == (0.05107, 0.3145, False)
    assert planned(spectrum, gap="0.05107,0.3145").coefficients == taken.coefficients


@pytest.mark.parametrize(
    ("spectrum", "circuit", "message"),
    [
        ([1, 0.5, 0.499, 0.1], {}, r"0\.499 to 0\.5 is too narrow.* 512\. Use -k 3,"),
        ([1, 0.5, 0.5, 0.4999], {}, r"too narrow.* Use -k 1,"),
        ([1, 0.5, 0.1], {"gap": "0.3,0.3001"}, r"too narrow.* a wider --gap or -k 3,"),
        ([1, 0.6, 0.5, 0.1], {"gap": "0.2,0.4"}, r"satisfy --gap.* 0\.5 and 0\.6\. Use -k 3,"),
        ([1, 0.3, 0.1], {"gap": "0.2,0.4"}, r"satisfy --gap.* Leave out --gap.* -k 3"),
        ([1, 0.3, 0.1], {"epsilon": 1e-13}, "at least 1e-12"),
    ],
)
def test_a_hopeless_or_broken_gap_is_refused_with_no_search(
    spectrum, circuit, message, monkeypatch
):
    monkeypatch.delattr(polynomial, "linprog")
    with pytest.raises(QaopError, match=message):
        planned(spectrum, **circuit)


def test_the_limit_on_the_degree_is_exact(monkeypatch):
    degree = planned([1, 0.3, 0.05]).degree
    polynomial.least_polynomial.cache_clear()
    monkeypatch.setattr(polynomial, "MAX_QSVT_DEGREE", degree - 2)
    with pytest.raises(QaopError, match="too narrow"):
        planned([1, 0.3, 0.05])
    polynomial.least_polynomial.cache_clear()
    monkeypatch.setattr(polynomial, "MAX_QSVT_DEGREE", degree)
    assert planned([1, 0.3, 0.05]).degree == degree


def noiseless_step(plan, spectrum):
    top = np.array(spectrum[: plan.spec.k])
    made, ideal = values(plan.coefficients, top) ** 2, (1 + plan.spec.lambda2 * len(top) / top) ** 2
    made, ideal = (weights / weights.sum() - 1 / len(top) for weights in (made, ideal))
    return made @ ideal / (ideal @ ideal)


@pytest.mark.parametrize(
    ("spectrum", "k", "lambda2", "epsilon"),
    [
        ([1, 0.31, 0.05, 0.01], 2, 0.1, 1e-3),
        ([1, 0.31, 0.05, 0.01], 2, 0.01, 1e-3),
        ([1, 0.31, 0.05, 0.01], 2, 0.1, 0.5),
        ([1, 0.8, 0.5, 0.1], 3, 0.02, 1e-2),
    ],
)
def test_the_step_is_held_where_epsilon_alone_would_miss_it(spectrum, k, lambda2, epsilon):
    plan = planned(spectrum, k=k, lambda2=lambda2, epsilon=epsilon)
    assert noiseless_step(plan, spectrum) == pytest.approx(1, abs=0.1)
    assert worst_infidelity(plan) <= epsilon
    plain = replace(plan, coefficients=polynomial.least_polynomial(plan.spec))
    assert abs(noiseless_step(plain, spectrum) - 1) > 0.1
