"""Repeats, data sets, forms, chains and rounds, and the columns that tell their rows apart."""

import json
from datetime import UTC, date, datetime

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm import QaopError
from tests.support.runs import InMemoryRemote, files_in, json_of, succeeded

NARROW, WIDE = (np.random.default_rng(n).normal(size=(12, n)) * range(1, n + 1) for n in (2, 3))
QUICK = {"counts_only": True, "shots": 400, "seed": 1, "workers": 1}


@pytest.fixture(autouse=True)
def no_plot(monkeypatch):
    monkeypatch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)


def stored(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_a_plain_sweep_gains_every_axis_and_keeps_its_point(folder):
    (first,) = qaop_qasm.sweep(NARROW, "aer", folder, iterations=2, **QUICK)
    assert stored(folder / "sweep.json")["format"] == 2
    before = files_in(folder / "points")
    over = {"form": ["table", "hardware"], "chain": ["static", "fused"]}
    rows = qaop_qasm.sweep(NARROW, "aer", folder, iterations=2, over=over, **QUICK)
    assert before.items() < files_in(folder / "points").items()
    assert (rows[2], stored(folder / "sweep.json")["format"]) == (first, 3)
    for row in rows:
        options = stored(folder / row["folder"] / "run.json")["command"]["circuit_options"]
        assert (options["form"], options["chain"]) == (row["form"], row["chain"])
    assert len({(row["form"], row["chain"]) for row in rows}) == 4
    with pytest.raises(QaopError, match="differs in its circuit options"):
        qaop_qasm.sweep(NARROW, "aer", folder, iterations=2, form="table", **QUICK)


def test_one_more_repeat_buys_one_more_run_with_a_seed_of_its_own(sweep, folder):
    remote = InMemoryRemote()
    sweep(remote, over=[1], repeats=2)
    rows = sweep(remote, over=[1], repeats=3).rows
    assert ([row.repeat for row in rows], len(remote.jobs)) == ([1, 2, 3], 3)
    assert len({stored(folder / row.folder / "run.json")["seed"] for row in rows}) == 3


def test_data_sets_are_known_by_content_and_skip_sizes_that_they_lack(folder, caplog):
    over = {"features": [2, 3]}
    rows = qaop_qasm.sweep([NARROW, WIDE], "aer", folder, over=over, **QUICK)
    places = [("array", 2), ("array (2)", 2), ("array (2)", 3)]
    assert [(row["data"], row["features"]) for row in rows] == places
    assert "array has 2 features, so its larger sizes are left out" in caplog.text
    for row, values in zip(rows, (NARROW, WIDE[:, :2], WIDE), strict=True):
        assert row["classical_beta_1"] == pytest.approx(qaop_qasm.fit(values).beta[0])
    before = files_in(folder / "points")
    assert qaop_qasm.sweep(WIDE, "aer", folder, over=over, **QUICK) == rows[1:]
    with pytest.raises(QaopError, match="differs in its data named array"):
        qaop_qasm.sweep([WIDE, NARROW + 1], "aer", folder, over=over, **QUICK)
    assert files_in(folder / "points") == before


def test_nested_lists_are_still_one_table(folder):
    (row,) = qaop_qasm.sweep(NARROW.tolist(), "aer", folder, **QUICK)
    assert (row["features"], row["state"]) == (2, "done")


def test_feedback_gives_a_row_for_each_round(folder):
    settings = {"lambda2": 0.05, "standardize": True}
    options = settings | QUICK | {"shots": 4000}
    rows = qaop_qasm.sweep(WIDE, "aer", folder, iterations=3, feedback=True, **options)
    assert [(row["iterations"], row["round"], row["rounds"]) for row in rows] == [
        (number, number, 3) for number in (1, 2, 3)
    ]
    for row in rows:
        fitted = qaop_qasm.fit(WIDE, iterations=row["round"], **settings)
        assert [row["classical_beta_1"], row["classical_beta_2"]] == pytest.approx(fitted.beta)
        assert row["classical_objective"] == pytest.approx(fitted.objective[-1])
        assert (datetime.now(UTC).date() - date.fromisoformat(row["date"])).days in (0, 1)
    measured = json_of("compare", folder / rows[0]["folder"])["results"][0]["steps"]
    assert [(row["beta_2_low"], row["objective"]) for row in rows] == [
        (each["beta"][1]["low"], each["objective"]["value"]) for each in measured
    ]
    assert len((folder / "sweep.csv").read_text(encoding="utf-8").splitlines()) == 4
    (point,) = stored(folder / "sweep.json")["rows"]
    assert (point["iterations"], len(point["earlier_rounds"])) == (3, 2)


def test_a_point_that_raises_the_objective_says_so_everywhere(folder):
    words = ("sweep", "example:iris", "--standardize", "--target", "aer", "--counts-only")
    words += ("--shots", 100, "-o", folder)
    assert "lower the objective" not in succeeded(*words, "--over", "lambda2=0.01").stderr
    done = succeeded(*words, "--over", "lambda2=0.01,3")
    assert "does not lower the objective at 1 of 2 points (λ2 = 3)" in done.stderr
    lines = [line for line in done.stdout.splitlines() if " aer " in line]
    assert [line.split()[-1] for line in lines] == ["yes", "no"]
    rows = stored(folder / "sweep.json")["rows"]
    assert [row["lowers_objective"] for row in rows] == [True, False]
    assert [row["classical_objective"] < row["start_objective"] for row in rows] == [True, False]
