"""A transformer saved with joblib must load, whole, in every later release.

The samples were fitted to all four columns of ``2/data.csv``. Never regenerate them.
"""

from pathlib import Path

import joblib
import pytest

SAMPLES = Path(__file__).parent / "transformers"
FIRST_ROW = [[0.0, 0.3, 0.1, -0.38]]


def test_a_classical_fit_still_transforms():
    transformer = joblib.load(SAMPLES / "0.2.0-classical.joblib")
    assert transformer.transform(FIRST_ROW)[0] == pytest.approx([0.72137794, 0.46864577])
    assert transformer.classical_.to_dict()["beta"] == pytest.approx(transformer.classical_.beta)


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
