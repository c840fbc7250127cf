"""The recurrence against the original algorithm."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sklearn import datasets

from qaop_qasm._base.options import ProblemOptions
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.fit import fit_problem
from qaop_qasm._problem.problem import objective
from tests.support import alternating

EXAMPLES = ["iris", "wine", "diabetes", "breast_cancer", "digits"]


def reference(values, labels, options):
    x = alternating.preprocessed(values, options.standardize)
    if options.graph == "supervised":
        return alternating.smoothed(x, alternating.class_graph(labels), options.lambda1)
    return alternating.smoothed(
        x, alternating.neighbor_graph(x, options.neighbors), options.lambda1
    )


def assert_matches(problem, x_tilde, normalize=True):
    options, fit = problem.options, fit_problem(problem, normalize=normalize)
    course = alternating.alternate(
        x_tilde, options.k, options.lambda2, options.iterations, normalize
    )
    for a, beta, value in zip(course, fit.betas, fit.objective, strict=True):
        assert np.abs(problem.basis * beta - a).max() < 1e-9
        assert value == pytest.approx(
            alternating.trace_objective(x_tilde, a, options.lambda2), 1e-9
        )
    assert np.abs(fit.projection - course[-1]).max() < 1e-9


@pytest.mark.parametrize("standardize", [False, True])
@pytest.mark.parametrize("name", EXAMPLES)
def test_example_sets(name, standardize):
    options = ProblemOptions(k=3 if standardize else 2, standardize=standardize, iterations=3)
    problem = build_problem(load_dataset(f"example:{name}"), options)
    assert_matches(problem, reference(getattr(datasets, f"load_{name}")().data, None, options))


@pytest.mark.parametrize("name", ["iris", "wine", "breast_cancer"])
def test_supervised_graph(name):
    options = ProblemOptions(standardize=True, graph="supervised", lambda1=0.5, iterations=2)
    problem = build_problem(load_dataset(f"example:{name}", DataOptions(label="target")), options)
    known = getattr(datasets, f"load_{name}")()
    assert_matches(problem, reference(known.data, known.target, options))


@settings(max_examples=150)
@given(
    seed=st.integers(0, 2**32),
    shape=st.tuples(st.integers(8, 30), st.integers(2, 12)),
    normalize=st.booleans(),
    options=st.builds(
        ProblemOptions,
        k=st.integers(1, 4),
        standardize=st.booleans(),
        neighbors=st.integers(1, 7),
        graph=st.sampled_from(["neighbors", "supervised"]),
        lambda1=st.floats(0, 2),
        lambda2=st.floats(1e-3, 3),
        iterations=st.integers(1, 4),
    ),
)
def test_random_problems(seed, shape, normalize, options):
    assume(options.k <= shape[1])
    rng = np.random.default_rng(seed)
    values = rng.normal(3, rng.uniform(0.5, 2, shape[1]), shape)
    labels = rng.integers(3, size=shape[0])
    x_tilde = reference(values, labels, options)
    axes = np.sort(np.abs(alternating.principal_axes(x_tilde, options.k)), axis=0)
    # Where the two largest entries tie, the reference's sign is left to rounding.
    assume((axes[-1] - axes[-2] > 1e-9).all())
    assert_matches(build_problem(load_dataset(values, labels=labels), options), x_tilde, normalize)


def test_objective_of_any_matrix():
    options = ProblemOptions(standardize=True)
    problem = build_problem(load_dataset("example:wine"), options)
    matrix = np.random.default_rng(0).normal(size=(13, 2))
    x_tilde = reference(datasets.load_wine().data, None, options)
    expected = alternating.trace_objective(x_tilde, matrix, options.lambda2)
    assert objective(problem, matrix) == pytest.approx(expected, 1e-9)
