import csv

import pytest

from qaop_qasm import compare
from qaop_qasm._report.table import write_table
from tests.support.runs import json_of, refused, succeeded


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_row_has_the_figures_of_the_json(iris_run, tmp_path):
    results = json_of("compare", iris_run, "--csv", tmp_path / "table.csv")["results"]
    for row, result in zip(rows_of(tmp_path / "table.csv"), results, strict=True):
        assert (row["name"], row["simulated"]) == (result["name"], "True")
        finding = result["finding"]
        assert (row["finding"], row["text"]) == (finding["outcome"], finding["text"])
        assert all(row[f"{each['name']}_check"] == each["outcome"] for each in finding["checks"])
        assert row["lowers_objective"] == str(result["lowers_objective"])
        assert row["verdict"] == result["verdict"]["outcome"]
        for name in ("step", "control_step", "state_fidelity", "acceptance"):
            cells = [float(row[name + end]) for end in ("", "_low", "_high")]
            assert cells == list(result[name].values())
        assert row["error_multiple"] == row["rejected_by_checks_low"] == ""


def test_only_an_earlier_table_is_replaced(iris_run, tmp_path):
    table, data = tmp_path / "table.csv", tmp_path / "data.csv"
    succeeded("compare", iris_run, "--csv", table)
    first = table.read_bytes()
    compare(iris_run).save_csv(table)
    assert table.read_bytes() == first
    data.write_text("name,target\n1,2\n")
    for path in (data, tmp_path):
        assert "would replace" in refused("compare", iris_run, "--csv", path)
    assert data.read_text() == "name,target\n1,2\n"


def test_csv_is_not_written_under_the_name_of_another_format(iris_run, tmp_path):
    assert "results.csv" in refused("compare", iris_run, "--csv", tmp_path / "table.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["=1+1", 'a,"b"'])
def test_a_name_stays_one_cell_of_text(iris, tmp_path, name):
    result = iris.results[0].model_copy(update={"name": name})
    write_table(iris.model_copy(update={"results": [result]}), tmp_path / "table.csv")
    (row,) = rows_of(tmp_path / "table.csv")
    assert row["name"] == (f"'{name}" if name.startswith("=") else name)
