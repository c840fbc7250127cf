from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import subspace_angles
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LinearRegression
from sklearn.metrics import accuracy_score, r2_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from qaop_qasm._compare.labels import LabelTask
from qaop_qasm._problem.problem import encoded_state, objective
from tests.support.devices import answer, covers, device_holding
from tests.support.problems import problem_with

SPECTRUM = [1, 0.5, 0.3, 0.2]


@pytest.mark.parametrize(("n", "k"), [(2, 1), (4, 2), (5, 3), (13, 2), (16, 4), (64, 2)])
def test_a_is_recovered_with_its_signs_under_noise(n, k):
    problem = problem_with(SPECTRUM[:n], n=n, k=k)
    device = device_holding(
        problem, answer(problem), white_noise=0.1, assignment_errors=(0.005, 0.005)
    )
    recovery = device.compare(20_000).recovery
    matrix, large = np.array(recovery.matrix), np.abs(problem.projection) > 0.03
    assert np.linalg.norm(matrix - problem.projection) == pytest.approx(recovery.error.value)
    assert recovery.error.value < 0.06
    assert (np.sign(matrix) == np.sign(problem.projection))[large].all()
    assert recovery.right_signs + recovery.wrong_signs + recovery.unsure_signs == n * k


@pytest.mark.parametrize("n", [4, 13])
def test_recovery_follows_the_device_and_not_the_classical_answer(n):
    problem, other = (problem_with(SPECTRUM, n=n, seed=seed) for seed in (0, 1))
    held = other.projection
    recovery = device_holding(problem, encoded_state(held)).compare(20_000).recovery
    assert np.array(recovery.matrix) == pytest.approx(held, abs=0.02)
    angles = np.degrees(subspace_angles(np.array(recovery.matrix), problem.projection))
    assert [angle.value for angle in recovery.principal_angles] == pytest.approx(angles, abs=1e-5)
    assert recovery.objective.value == pytest.approx(objective(problem, held), rel=0.01)
    assert recovery.error.low > 0.5
    assert recovery.wrong_signs > 0


def test_one_flipped_sign_is_counted():
    problem = problem_with(SPECTRUM, n=4)
    state = answer(problem)
    recovery = (
        device_holding(problem, np.where(state == state.min(), -state, state)).compare().recovery
    )
    assert recovery.wrong_signs == 1
    assert covers(recovery.error, -2 * state.min())


def test_a_dephased_state_leaves_the_signs_unsure():
    problem = problem_with(SPECTRUM, n=4)
    recovery = device_holding(problem, np.diag(answer(problem) ** 2)).compare().recovery
    assert recovery.unsure_signs >= 5


def scored(labels):
    problem = problem_with(SPECTRUM, n=4)
    # These rows have principal components that differ from the stored eigenvectors.
    samples = np.random.default_rng(0).normal(size=(120, 4)) * [3, 2, 1, 1]
    problem = replace(problem, samples=samples, label="y", labels=tuple(labels(samples)))
    return problem, device_holding(problem, answer(problem)).compare()


@pytest.mark.parametrize("metric", ["r2", "accuracy"])
def test_label_scores_agree_with_scikit_learn(metric):
    def labels(samples):
        values = samples @ [1, -1, 2, 0]
        return values if metric == "r2" else map(str, np.digitize(values, [-2, 1]))

    problem, result = scored(labels)
    model, score = (LinearRegression(), r2_score)
    if metric == "accuracy":
        model, score = LinearDiscriminantAnalysis(solver="lsqr"), accuracy_score
    folds = PredefinedSplit(np.argsort(np.random.default_rng(0).permutation(120)) % 5)
    projections = {
        "measured": np.array(result.recovery.matrix),
        "classical": problem.projection,
        "pca": PCA(2).fit(problem.samples).components_.T,
    }
    assert result.label_scores.metric == metric
    for name, matrix in projections.items():
        targets = np.array(problem.labels)
        predicted = cross_val_predict(model, problem.samples @ matrix, targets, cv=folds)
        estimate = getattr(result.label_scores, name)
        assert estimate.value == pytest.approx(score(targets, predicted))
        assert estimate.low < estimate.value < estimate.high


def test_classes_that_one_direction_separates_exactly_score_in_full():
    classes = np.arange(40) % 2
    samples = np.column_stack([classes, np.random.default_rng(0).normal(size=40)])
    problem = replace(problem_with([1, 0.5], n=2), samples=samples, labels=tuple(map(str, classes)))
    assert LabelTask(problem).scores(np.eye(2), np.eye(2), np.eye(2)[None]).classical.value == 1


@pytest.mark.parametrize(
    ("labels", "reason"),
    [([1.0] * 120, "single value"), ([str(i) for i in range(120)], "too many classes")],
)
def test_a_label_that_cannot_be_scored_gets_a_note(labels, reason):
    _, result = scored(lambda samples: labels)
    assert result.label_scores is None
    assert result.recovery is not None
    assert any(reason in note for note in result.notes)
