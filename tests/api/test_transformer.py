import pickle

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import qaop_qasm
from qaop_qasm import AOptimalProjection

X, y = load_iris(return_X_y=True)


@pytest.mark.parametrize("graph", ["neighbors", "supervised"])
def test_it_passes_the_estimator_checks(graph):
    outcomes = check_estimator(AOptimalProjection(graph=graph), on_skip=None)
    assert len(outcomes) > 30
    assert {outcome["status"] for outcome in outcomes} <= {"passed", "skipped"}


@pytest.mark.parametrize("graph", ["neighbors", "supervised"])
def test_it_gives_what_fit_gives(graph):
    settings = {"standardize": True, "lambda2": 1, "graph": graph, "iterations": 2}
    expected = qaop_qasm.fit(X, labels=y, k=3, **settings).projected
    assert AOptimalProjection(3, **settings).fit(X, y).transform(X[:9]) == pytest.approx(
        expected[:9]
    )


def test_it_works_in_a_pipeline():
    pipeline = make_pipeline(AOptimalProjection(), StandardScaler(), LogisticRegression())
    assert cross_val_score(pipeline, X, y).mean() > 0.9


def test_with_a_target_the_components_are_measured():
    options = {"seed": 1, "shots": 2000}
    model = AOptimalProjection(standardize=True, lambda2=1, target="aer", run_options=options).fit(
        X
    )
    error = np.linalg.norm(model.components_.T - model.classical_.projection)
    assert 1e-4 < error < 0.06
    assert model.comparison_["aer"].verdict.outcome == "better"


def test_a_billable_target_needs_a_folder():
    with pytest.raises(qaop_qasm.QaopError, match="run_folder"):
        AOptimalProjection(target="braket:garnet", run_options={"confirm": True}).fit(X)


def test_the_inverse_restores_what_pca_does_in_the_datas_own_units():
    model = AOptimalProjection(standardize=True, lambda1=0, lambda2=1).fit(X)
    pca = make_pipeline(StandardScaler(), PCA(2)).fit(X)
    restored = model.inverse_transform(model.transform(X))
    assert restored == pytest.approx(pca.inverse_transform(pca.transform(X)))
    with pytest.raises(ValueError, match="has 2 components"):
        model.inverse_transform(X)


def test_n_iter_is_the_number_that_best_chose():
    settings = {"standardize": True, "lambda2": 0.01, "iterations": "best"}
    assert not hasattr(AOptimalProjection(**settings), "n_iter_")
    best = qaop_qasm.fit(X, **settings).best_iteration
    assert AOptimalProjection(**settings).fit(X).n_iter_ == best > 1


def test_a_stored_run_gives_the_transformer_that_made_it(tmp_path):
    padded = np.column_stack([X[:, :3], np.full(len(X), 7.0)])
    settings = {"standardize": True, "lambda2": 1, "target": "aer", "run_folder": tmp_path}
    made = AOptimalProjection(**settings, run_options={"seed": 1, "shots": 500}).fit(padded)
    model = pickle.loads(pickle.dumps(AOptimalProjection.from_run(tmp_path)))
    unseen = padded[:5] + 0.5
    assert model.transform(unseen).tolist() == made.transform(unseen).tolist()
    assert model.get_params() == AOptimalProjection(standardize=True, lambda2=1).get_params()
    restored = model.inverse_transform([[1, 2]])
    assert (*model.transform(restored)[0], restored[0, 3]) == pytest.approx((1, 2, 7))
    with pytest.raises(qaop_qasm.QaopError, match="Did you mean aer"):
        AOptimalProjection.from_run(tmp_path, "aers")


def test_of_several_targets_one_must_be_named(tmp_path):
    stored = qaop_qasm.run("example:iris", ["aer", "sparse"], tmp_path, standardize=True, shots=300)
    with pytest.raises(qaop_qasm.QaopError, match="one of aer, sparse"):
        AOptimalProjection.from_run(stored)
    model = AOptimalProjection.from_run(stored, "sparse")
    measured = stored.compare()["sparse"].recovery.matrix
    assert tuple(map(tuple, model.components_.T)) == measured
    assert list(model.feature_names_in_) == load_iris().feature_names
