"""One report of all that a sweep's folder holds."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._sweep.campaign.page import campaign_charts
from qaop_qasm._sweep.campaign.reading import read_campaign
from qaop_qasm._targets.registry import open_target
from tests.support.pages import Markup, drawn, segments
from tests.support.runs import InMemoryRemote, files_in, json_of, refused, succeeded

NAME = "<b>50%_wide.csv"


class ModelledRemote(InMemoryRemote):
    def twin(self):
        model = open_target("aer")
        model.name, model.kind = "fake:model", "noisy simulator"
        return model


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """Two commands: a stand-in for a device twice on two data sets, then a simulator on one."""
    root = tmp_path_factory.mktemp("campaign")
    for name, n in (("narrow.csv", 2), (NAME, 3)):
        values = np.random.default_rng(n).normal(size=(12, n)) * range(1, n + 1)
        np.savetxt(root / name, values, delimiter=",")
    data, folder = [root / "narrow.csv", root / NAME], root / "sweep"
    options = {"shots": 300, "seed": 1, "lambda2": 0.05, "chain": "fused", "workers": 1}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("qaop_qasm._run.execution.follow._FIRST_PAUSE", 0.001)
        patch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)
        qaop_qasm.sweep(
            data, ModelledRemote(), folder, repeats=2, confirm=True, wait=True, **options
        )
        over = {"iterations": [2], "k": [2, 3]}
        qaop_qasm.sweep(data[0], "aer", folder, over=over, **options)
    return read_campaign(folder)


def test_it_has_every_commands_points_and_changes_nothing(campaign):
    before = files_in(campaign.folder)
    rows = json_of("compare", campaign.folder)["rows"]
    assert [(r["data"], r["iterations"], r["repeat"], r["target"], r["state"]) for r in rows] == [
        *(("narrow.csv", 1, repeat, "fake:one", "done") for repeat in (1, 2)),
        ("narrow.csv", 2, 1, "aer", "done"),
        *((NAME, 1, repeat, "fake:one", "done") for repeat in (1, 2)),
        ("narrow.csv", 2, 1, "aer", "refused"),
    ]
    stored = json.loads((campaign.folder / "sweep.json").read_text(encoding="utf-8"))["rows"]
    assert rows[2] == stored[0]
    assert files_in(campaign.folder) == before


def test_repeats_are_pooled_as_compare_pools_their_folders(campaign):
    folders = [campaign.folder / row.folder for row in campaign.sweep.rows[3:5]]
    (alone,) = qaop_qasm.compare(*folders, pool=True).pooled
    pooled = campaign.to_dict()["pooled"]
    assert [(each["data"], each["runs"]) for each in pooled] == [("narrow.csv", 2), (NAME, 2)]
    assert pooled[1]["step"] == alone.model_dump(mode="json")["step"]


def test_a_devices_figure_has_each_run_beside_its_own_model(campaign):
    device, simulator = campaign_charts(campaign)["sizes"]
    assert ("simulated" in device.full_title, "simulated" in simulator.full_title) == (False, True)
    steps, _, fidelities, _ = drawn(device)
    runs = [
        qaop_qasm.compare(campaign.folder / point.row.folder).results[:2]
        for point in campaign.by_target["fake:one"]
    ]
    assert {model.kind for _, model in runs} == {"noisy simulator"}
    for axes, name in ((steps, "step"), (fidelities, "state_fidelity")):
        wanted = [getattr(result, name) for pair in runs for result in pair]
        left_to_right = [(low, high) for _, low, _, high in sorted(segments(axes))]
        assert left_to_right == [(each.low, each.high) for each in wanted]
    assert [label.get_text() for label in fidelities.get_xticklabels()] == ["2", "3"]


def test_the_objective_of_every_run_lies_on_its_instances_course(campaign):
    (axes,) = drawn(campaign_charts(campaign)["iterations"][1])
    rows = campaign.sweep.rows[:3]
    course = [rows[0].start_objective, rows[0].classical_objective, rows[2].classical_objective]
    assert list(axes.lines[0].get_ydata()) == pytest.approx(course)
    points = [(round(x), y) for line in axes.lines[1:] for x, y in line.get_xydata()]
    assert points == [(row.iterations, row.objective.value) for row in rows]


def test_the_command_writes_every_output(campaign, tmp_path, monkeypatch):
    monkeypatch.setattr("qaop_qasm._report.chart.Chart.inline_svg", lambda _: "<svg></svg>")
    monkeypatch.chdir(tmp_path)
    outputs = ("--html", "page.html", "--csv", "rows.csv", "--latex", "tables.tex")
    done = succeeded("compare", campaign.folder, *outputs)
    page = Markup(Path("page.html").read_text(encoding="utf-8"))
    assert {"b", "script"}.isdisjoint(page.tags)
    for words in (NAME, "of 4 hardware points", "of 2 simulated points", "-k is 3"):
        assert words in page.text
        assert words in done.stdout
    assert r"50\%\_wide.csv" in Path("tables.tex").read_text(encoding="utf-8")
    assert len(Path("rows.csv").read_text(encoding="utf-8").splitlines()) == 7


def test_what_a_sweep_cannot_give_is_refused(campaign):
    point = campaign.folder / campaign.sweep.rows[0].folder
    assert "compared on its own" in refused("compare", campaign.folder, point)
    assert "Leave out --module" in refused("compare", campaign.folder, "--module", "qft")


@pytest.mark.parametrize("number", ["1", "2"])
def test_a_sweep_of_an_earlier_format_has_a_report(number, tmp_path, monkeypatch):
    monkeypatch.setattr("qaop_qasm._report.chart.Chart.inline_svg", lambda _: "<svg></svg>")
    folder = shutil.copytree(
        Path(__file__).parents[1] / "formats" / number / "sweep", tmp_path / "s"
    )
    stored = json.loads((folder / "sweep.json").read_text(encoding="utf-8"))["rows"]
    comparison = qaop_qasm.compare(folder)
    comparison.save_html(tmp_path / "page.html")
    shots = [result.accepted_shots for result in comparison.results]
    assert shots == [row["accepted_shots"] for row in stored]
    assert comparison[comparison.results[0].name].name.startswith("aer at n = ")
