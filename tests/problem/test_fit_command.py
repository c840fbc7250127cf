import json

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris

from tests.support import alternating
from tests.support.cli import qaop, qaop_process

IRIS = load_iris()
X = alternating.preprocessed(IRIS.data)
X_TILDE = alternating.smoothed(X, alternating.neighbor_graph(X, 5), 0.01)


@pytest.mark.parametrize("flags", [[], ["--no-normalize"]])
def test_json(flags):
    done = qaop("fit", "example:iris", "-k", 3, "--iterations", 2, "--json", *flags)
    result = json.loads(done.stdout)
    course = alternating.alternate(X_TILDE, 3, 0.1, 2, normalize=not flags)
    objective = [alternating.trace_objective(X_TILDE, a, 0.1) for a in course]
    assert np.array(result["projection"]) == pytest.approx(course[-1], abs=1e-9)
    assert result["beta"] == pytest.approx(np.linalg.norm(course[-1], axis=0))
    assert result["sigma_squared"] == pytest.approx(np.linalg.svd(X_TILDE)[1][:3] ** 2)
    assert result["objective"] == pytest.approx(objective)
    assert result["best_iteration"] == np.argmin(objective)
    assert "150 rows, 4 features" in done.stderr


def test_the_best_iteration_is_named():
    shown = qaop("fit", "example:iris", "--lambda2", 0.01, "--iterations", 6).stdout
    assert [line.split()[0] for line in shown.splitlines() if line.endswith("best")] == ["3"]
    assert "Use --iterations 3" in shown


def test_projected_samples(tmp_path):
    qaop("fit", "example:iris", "--label", "target", "-o", tmp_path / "new" / "projected.csv")
    written = pd.read_csv(tmp_path / "new" / "projected.csv")
    assert list(written) == ["component_1", "component_2", "target"]
    expected = X.T @ alternating.alternate(X_TILDE, 2, 0.1, 1)[-1]
    assert written.iloc[:, :2].to_numpy() == pytest.approx(expected, abs=1e-9)
    assert written.target.tolist() == IRIS.target_names[IRIS.target].tolist()


def test_a_label_cannot_become_a_formula(tmp_path):
    data, out = tmp_path / "data.csv", tmp_path / "out.csv"
    data.write_text("a,b,kind\n1.5,2,=A1\n3,1,x\n2,7,x\n")
    qaop("fit", data, "--label", "kind", "--neighbors", 1, "-o", out)
    assert pd.read_csv(out).kind.tolist() == ["'=A1", "x", "x"]


def test_standard_input():
    text = pd.DataFrame(IRIS.data, columns=list("abcd")).to_csv(sep=";", decimal=",")
    done = qaop_process("fit", "-", "--json", stdin=text.encode("utf-16"))
    expected = json.loads(qaop("fit", "example:iris", "--json").stdout)
    assert json.loads(done.stdout)["projection"] == expected["projection"]
    assert "Read standard input (semicolon-separated" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "data.csv"], "would overwrite the data"),
        (["-o", "."], "not a plain file"),
        (["-o", "out.xlsx"], "writes a CSV file"),
        (["--lambda2", "-1"], "--lambda2 must be at least 0"),
        (["--lambda2", "1e300", "--no-normalize"], "would overflow"),
        (["--iterations", "100000"], "at most 1,000"),
    ],
)
def test_a_mistake_gives_one_line_and_status_2(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("data.csv", IRIS.data, delimiter=",")
    done = qaop("fit", "data.csv", *words)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]
    assert np.array_equal(np.loadtxt("data.csv", delimiter=","), IRIS.data)


def test_features_of_unequal_scales_are_told_to_standardise():
    assert "try --standardize first" in qaop("fit", "example:wine").stdout
    assert (
        "--standardize" not in qaop("fit", "example:wine", "--standardize", "--lambda2", 5).stdout
    )
