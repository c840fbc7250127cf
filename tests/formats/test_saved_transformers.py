"""A transformer saved with joblib must load, whole, in every later release.

Those of 0.2.0 were fitted to all four columns of ``2/data.csv``, and that of 0.3.0 comes from
``3/run-placements``. Never regenerate them.
"""

from pathlib import Path

import joblib
import pandas as pd
import pytest

from qaop_qasm import AOptimalProjection, QaopError

SAMPLES = Path(__file__).parent / "transformers"
FIRST_ROW = [[0.0, 0.3, 0.1, -0.38]]


def test_a_classical_fit_still_transforms():
    transformer = joblib.load(SAMPLES / "0.2.0-classical.joblib")
    assert transformer.transform(FIRST_ROW)[0] == pytest.approx([0.72137794, 0.46864577])
    assert transformer.classical_.to_dict()["beta"] == pytest.approx(transformer.classical_.beta)


@pytest.mark.parametrize("name", ["classical", "measured"])
def test_each_gains_the_inverse_and_its_number_of_iterations(name):
    transformer = joblib.load(SAMPLES / f"0.2.0-{name}.joblib")
    restored = transformer.inverse_transform([[0.5, -1]])
    assert transformer.transform(restored)[0] == pytest.approx([0.5, -1])
    assert transformer.n_iter_ == transformer.iterations


def test_a_run_that_holds_no_mean_or_scale_takes_its_data_again():
    folder = SAMPLES.parent / "2"
    arguments = (folder / "run-checked", "braket:fake_garnet")
    with pytest.raises(QaopError, match=r"Give data\.csv again"):
        AOptimalProjection.from_run(*arguments)
    transformer = AOptimalProjection.from_run(*arguments, data=folder / "data.csv")
    values = pd.read_csv(folder / "data.csv")[list(transformer.feature_names_in_)]
    assert transformer.mean_ == pytest.approx(values.mean())
    with pytest.raises(QaopError, match="not the data of the run"):
        AOptimalProjection.from_run(*arguments, data=values * 2)


def test_a_measured_fit_keeps_its_comparison(tmp_path):
    transformer = joblib.load(SAMPLES / "0.2.0-measured.joblib")
    assert transformer.transform(FIRST_ROW)[0] == pytest.approx([0.70510136, 0.48044303])
    comparison = transformer.comparison_
    result = comparison.to_dict()["results"][0]
    assert result["finding"]["outcome"] == "demonstrated"
    assert result["state_fidelity"]["value"] == pytest.approx(0.8973, abs=1e-4)
    assert "braket:fake_garnet" in repr(comparison)
    comparison.save_csv(tmp_path / "table.csv")
    comparison.save_html(tmp_path / "page.html")
    assert "0.897" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_one_from_a_stored_run_keeps_its_placements(tmp_path):
    transformer = joblib.load(SAMPLES / "0.3.0-from-run.joblib")
    row = pd.DataFrame([FIRST_ROW[0][:3]], columns=["a", "b", "c"])
    assert transformer.transform(row)[0] == pytest.approx([0.70035349, 0.18857048])
    result = transformer.comparison_["braket:fake_garnet"]
    assert [each.kept for each in result.placements] == [False, True]
    assert [check.outcome for check in result.finding.checks].count("failed") == 0
    transformer.comparison_.save_csv(tmp_path / "table.csv")
    assert "0.909" in (tmp_path / "table.csv").read_text(encoding="utf-8")
