"""``--iterations best`` wherever iterations are taken."""

import numpy as np
import pytest
from sklearn.datasets import load_iris

import qaop_qasm
from tests.support.cli import qaop
from tests.support.runs import json_of, refused, succeeded

X = load_iris().data
SETTINGS = {"standardize": True, "lambda2": 0.01, "iterations": "best"}
WORDS = ("example:iris", "--standardize", "--iterations", "best")
FUSED = (*WORDS, "--lambda2", 0.01, "--chain", "fused")


@pytest.fixture(scope="module")
def best():
    """The fit that stops at the least of a long course, found without ``best``."""
    course = qaop_qasm.fit(X, **SETTINGS | {"iterations": 40}).objective
    assert np.argmin(course) == 9
    return qaop_qasm.fit(X, **SETTINGS | {"iterations": 9})


def test_the_commands_take_it(best, tmp_path):
    assert json_of("fit", *WORDS, "--lambda2", 0.01)["beta"] == pytest.approx(best.beta)
    succeeded("emit", *FUSED, "-o", tmp_path / "qasm")
    emitted = qaop_qasm.load(tmp_path / "qasm")["iteration"]
    assert emitted.prediction == pytest.approx(
        qaop_qasm.emit(best, chain="fused")["iteration"].prediction
    )
    (row,) = json_of("estimate", *FUSED, "--target", "aer")["targets"]
    assert row["do_nothing_fidelity"] == pytest.approx(best.do_nothing_fidelity)
    for _ in range(2):  # The second time resumes.
        succeeded("run", *FUSED, "--target", "aer", "--shots", 100, "-o", tmp_path / "run")
    assert json_of("compare", tmp_path / "run")["results"][0]["iteration"] == 9


def test_the_functions_take_it(best, tmp_path):
    fused = SETTINGS | {"chain": "fused"}
    assert qaop_qasm.fit(X, **SETTINGS).beta == pytest.approx(best.beta)
    texts = [qaop_qasm.emit(X, **fused), qaop_qasm.emit(best, chain="fused")]
    assert texts[0]["iteration"].text == texts[1]["iteration"].text
    (row,) = qaop_qasm.estimate(X, "aer", **fused).targets
    assert row.do_nothing_fidelity == pytest.approx(best.do_nothing_fidelity)
    (result,) = qaop_qasm.run(X, "aer", tmp_path, shots=100, **fused).compare().results
    assert result.classical_beta == pytest.approx(best.beta)


def test_the_transformer_takes_it_and_keeps_the_parameter(best):
    model = qaop_qasm.AOptimalProjection(**SETTINGS)
    assert model.fit_transform(X) == pytest.approx(best.projected)
    model.set_params(target="aer", run_options={"chain": "fused", "shots": 500}).fit(X)
    assert (model.iterations, model.comparison_["aer"].iteration) == ("best", 9)


def test_a_sweep_settles_it_for_each_point(tmp_path, monkeypatch):
    monkeypatch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)
    options = {"standardize": True, "iterations": "best", "chain": "fused", "shots": 100}
    rows = qaop_qasm.sweep(X, "aer", tmp_path, over={"lambda2": [0.01, 0.03, 1]}, **options)
    found = [(row["iterations"], row["state"]) for row in rows]
    assert found == [(9, "done"), (3, "done"), (0, "refused")]
    assert "overshoots" in rows[-1]["note"]


@pytest.mark.parametrize("command", ["fit", "emit", "estimate", "run", "sweep"])
def test_a_lambda2_that_overshoots_is_refused_with_one_that_does_not(command, tmp_path):
    target = () if command == "fit" else ("--target", "aer")
    output = () if command == "estimate" else ("-o", tmp_path / "out")
    message = refused(command, *WORDS, "--lambda2", 1, *target, *output)
    assert "λ2 = 1 overshoots" in message
    named = message.partition("--lambda2 ")[2].split()[0]
    assert qaop("fit", *WORDS, "--lambda2", named).returncode == 0
