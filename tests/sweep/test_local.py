import csv
import multiprocessing
import shutil

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import read_document
from qaop_qasm._sweep.grid import parse_axes
from qaop_qasm._sweep.plot import sweep_chart
from qaop_qasm._sweep.records import Sweep
from tests.support.cli import qaop
from tests.support.pages import Markup, drawn, segments
from tests.support.runs import IRIS, files_in, json_of, refused, succeeded

FIXED = ("example:iris", "--standardize", "--target", "aer", "--shots", 200, "--seed", 1)
# Two features have no third component, so two of the eight points are refused.
GRID = ("--over", "lambda2=1,0.05", "--over", "features=2,3", "--over", "k=2-3")


def rows_in(folder):
    with (folder / "sweep.csv").open(encoding="utf-8") as file:
        return [row | {"date": bool(row["date"])} for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept")
    return folder, qaop("sweep", *FIXED, *GRID, "--workers", 1, "-o", folder)


@pytest.fixture
def copy(swept, folder):
    return shutil.copytree(swept[0], folder)


def test_a_refused_point_has_its_reason_and_loses_no_other(swept):
    folder, done = swept
    rows = rows_in(folder)
    assert [(row["features"], row["k"], row["lambda2"], row["state"]) for row in rows] == [
        (n, k, lambda2, "refused" if (n, k) == ("2", "3") else "done")
        for n in "23"
        for k in "23"
        for lambda2 in ("0.05", "1.0")
    ]
    assert (rows[2]["state_fidelity"], rows[2]["folder"]) == ("", "")
    assert "-k is 3" in rows[2]["note"]
    assert (done.returncode, done.stdout.count("-k is 3")) == (1, 1)
    assert "Every point is simulated." in done.stdout
    shown = sum(row["finding"] == "demonstrated" for row in rows)
    assert done.stdout.startswith(f"The iteration is demonstrated at {shown} of 8 simulated points")


def test_points_with_no_step_do_not_count_against_the_iteration(folder):
    over = ("--over", "k=1,2", "--repeats", 2, "--shots", 300, "--workers", 1, "--seed", 1)
    done = succeeded(
        "sweep", "example:iris", "--standardize", *over, "--target", "aer", "-o", folder
    )
    assert "at 2 of the 2 simulated points that have a step to test. At the other 2" in done.stdout
    assert "not shown to have worked" not in (folder / "sweep.svg").read_text()
    assert "a mean can be undecided although each" in succeeded("compare", folder).stdout


def test_a_row_is_what_compare_and_fit_give_for_its_instance(swept):
    row = rows_in(swept[0])[5]
    compared = json_of("compare", swept[0] / row["folder"])
    result = compared["results"][0]
    interval = [float(row[f"state_fidelity{end}"]) for end in ("", "_low", "_high")]
    assert interval == list(result["state_fidelity"].values())
    assert (row["kind"], row["simulated"], row["verdict"]) == ("ideal simulator", "True", "better")
    assert (row["finding"], float(row["step"])) == ("demonstrated", result["step"]["value"])
    fitted = json_of("fit", *IRIS, "--columns", "1-3")
    assert compared["instance"]["betas"][-1] == pytest.approx(fitted["beta"])
    assert float(row["do_nothing_fidelity"]) == pytest.approx(sum(fitted["beta"]) ** 2 / 2)


def test_points_have_seeds_of_their_own(swept):
    heads = swept[0].glob("points/*/*/run.json")
    assert (
        len({line for h in heads for line in h.read_text().splitlines() if '"seed"' in line}) == 6
    )


def test_a_repeat_does_no_work_and_changes_no_file(copy, monkeypatch):
    before = files_in(copy)
    for name in ("local.start_run", "scoring.compare_loaded"):
        monkeypatch.setattr(f"qaop_qasm._sweep.{name}", pytest.fail)
    qaop("sweep", *FIXED, *GRID, "-o", copy)
    assert files_in(copy) == before


def test_workers_give_the_same_rows_and_redo_only_what_is_missing(copy, monkeypatch):
    # Only another process can now start a run.
    monkeypatch.setattr("qaop_qasm._sweep.local.start_run", pytest.fail)
    monkeypatch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)
    before = rows_in(copy)
    for row in before[:2]:
        shutil.rmtree(copy / row["folder"])
    kept = files_in(copy / "points")
    done = qaop("sweep", *FIXED, *GRID, "--workers", 2, "-o", copy)
    assert rows_in(copy) == before, done.stderr
    assert kept.items() < files_in(copy / "points").items()


def test_ctrl_c_ends_the_workers_though_points_are_waiting(folder, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("qaop_qasm._sweep.local.as_completed", interrupt)
    before = set(multiprocessing.active_children())
    assert qaop("sweep", *FIXED, "--repeats", 20, "--workers", 2, "-o", folder).returncode == 130
    left = set(multiprocessing.active_children()) - before
    for worker in left:
        worker.terminate()
    assert not left


def test_the_plot_has_each_interval_and_the_baseline(swept):
    sweep = read_document(swept[0] / "sweep.json", Sweep)
    steps, fidelities = drawn(sweep_chart(sweep))[1::3]
    assert steps.get_title("left") == "n = 3, k = 2, S = 1"
    rows = sweep.rows[4:6]
    for axes, name in ((steps, "step"), (fidelities, "state_fidelity")):
        estimates = {row.lambda2: getattr(row, name) for row in rows}
        assert segments(axes) == [(at, e.low, at, e.high) for at, e in estimates.items()]
    assert list(fidelities.lines[0].get_ydata()) == [row.do_nothing_fidelity for row in rows]
    assert "(simulated)" in Markup((swept[0] / "sweep.svg").read_text(encoding="utf-8")).text
    assert (swept[0] / "sweep.pdf").read_bytes().startswith(b"%PDF")


def test_a_sweep_over_targets_alone_with_counts_only(folder):
    targets = ("--target", "aer", "--target", "braket:fake_garnet")
    done = succeeded("sweep", *IRIS, *targets, "--counts-only", "--shots", 200, "-o", folder)
    assert "Hellinger fidelity" in done.stdout
    assert [row["kind"] for row in rows_in(folder)] == ["ideal simulator", "noisy simulator"]
    text = Markup((folder / "sweep.svg").read_text(encoding="utf-8")).text
    assert "braket:fake_garnet (noisy simulator)" in text


def test_auto_shots_and_checked_readout_reach_every_point(folder, monkeypatch):
    monkeypatch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)
    words = ("example:iris", "--standardize", "--over", "lambda2=0.02,0.2", "--seed", 1)
    words += ("--target", "braket:fake_garnet", "--target", "aer", "-o", folder)
    done = succeeded("sweep", *words, "--shots", "auto", "--checked-readout")
    assert done.stderr.count("--checked-readout has no effect on aer") == 1
    small, large = rows_in(folder)[::2]
    many, few = (int(row["shots"]) + int(row["control_shots"]) for row in (small, large))
    assert many > few, "A smaller step takes more shots."
    assert int(small["control_shots"]) > 2 * int(large["control_shots"])
    for row in (small, large):
        result = json_of("compare", folder / row["folder"])["results"][0]
        assert result["rejected_by_checks"]["low"] > 0
    assert "differs in its shots, checked readout" in refused("sweep", *words)


def test_a_grid_can_grow_but_nothing_else_can_change(sweep):
    first = sweep("aer", over=[1]).rows
    assert sweep("aer", over=[1, 2]).rows[0] == first[0]
    with pytest.raises(QaopError, match="differs in its shots"):
        sweep("aer", over=[3], shots=50)


def test_a_damaged_point_does_not_stop_the_others(sweep, folder):
    (row,) = sweep("aer", over=[1]).rows
    (folder / row.folder / "run.json").write_text("{")
    damaged, other = sweep("aer", over=[1, 2]).rows
    assert (damaged.state, other.state) == ("refused", "done")
    assert "not valid JSON" in damaged.note


def test_values_are_lists_and_ranges():
    assert parse_axes(["k=1-3, 8", "lambda2=1e-3,.5", "k=9"]) == {
        "k": [1, 2, 3, 8, 9],
        "lambda2": [0.001, 0.5],
    }


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("--over", "lamda2=1"), "Did you mean lambda2?"),
        (("--over", "k"), "a name and its values"),
        (("--over", "k=1.5"), "whole number"),
        (("--over", "lambda2=nan"), "finite"),
        (("--over", "features=5"), "from 2 to 4"),
        (("--over", "k=1-999999999"), "over 1,000 points"),
        (("--over", "k=1,2", "-k", 3), "both swept and set"),
        (("--over", "k=5,6"), "Every point was refused"),
        (("--target", "aer"), "twice"),
        (("--workers", 0), "--workers"),
        (("--repeats", 0), "--repeats"),
        (("--repeats", 1001), "over 1,000 points"),
        (("--over", "form=tabel"), "must be one of hardware"),
        (("--over", "chain=1"), "must be one of static"),
        (("--over", "form=table", "--form", "qsvt"), "both swept and set"),
        (("--over", "form=table", "--small"), "hardware form alone"),
        (("example:iris",), "the same data"),
        (("--workers", 2, "--scheduler", "tcp://127.0.0.1:1"), "Give only one"),
    ],
)
def test_a_mistake_gets_one_line(folder, words, reason):
    assert reason in refused("sweep", *FIXED, *words, "-o", folder)


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.json"])
def test_a_users_file_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("{}")
    assert name in refused("sweep", *FIXED, "-o", tmp_path)
    assert (tmp_path / name).read_text() == "{}"


def test_other_data_and_a_run_folder_are_refused(copy):
    assert "differs in its data" in refused("sweep", "example:wine", *FIXED[1:], "-o", copy)
    assert "holds a run" in refused("sweep", *FIXED, "-o", copy / rows_in(copy)[0]["folder"])


def test_status_is_pointed_to_the_runs_of_a_sweep(copy):
    assert "is a sweep. Name one of the runs under its points/" in refused("status", copy)
