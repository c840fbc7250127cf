"""Several modules in one run, from the command to the table, the CSV and the page."""

import csv
import json
import re

import pytest

import qaop_qasm
from qaop_qasm._compare.build import compare_runs
from qaop_qasm._run.folder.reading import read_runs
from tests.support.pages import Markup, charts_of, drawn
from tests.support.runs import json_of, refused, succeeded

IRIS = ("example:iris", "--standardize", "--seed", 1)
KINGSTON = "ibm:fake_kingston"


def modules(*names):
    return [word for name in names for word in ("--module", name)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("modules") / "run"
    named = modules("iteration", "adder", "qft")
    succeeded("run", *IRIS, *named, "--small", "--target", KINGSTON, "-o", folder)
    return folder


def test_the_table_has_a_row_for_each_module_and_a_column_for_each_target(folder):
    lines = succeeded("compare", folder).stdout.splitlines()
    header, *rows = (re.split(r"  +", line.strip()) for line in lines[2:7])
    assert header == ["Module", "2q gates", KINGSTON, "aer", "Doing nothing"]
    assert [row[0] for row in rows] == ["qft", "adder", "success", "iteration"]
    found = qaop_qasm.compare(folder)[f"adder on {KINGSTON}"]
    assert rows[1][2].startswith(f"{found.state_fidelity.value:.3f} ± ")
    assert rows[2][1].startswith(f"{found.success.value:.3f} ± ")
    assert "Every result here is simulated." in lines
    assert lines[-1].startswith(f"iteration on {KINGSTON}: ")


def test_each_result_has_its_module_and_a_fidelity_between_the_baseline_and_the_ideal(folder):
    results = {(r["module"], r["target"]): r for r in json_of("compare", folder)["results"]}
    assert len(results) == 6
    for module in "qft", "adder":
        noisy, ideal = (results[module, target] for target in (KINGSTON, "aer"))
        assert noisy["do_nothing_fidelity"] < 0.55 < noisy["state_fidelity"]["low"] < 0.97
        assert ideal["state_fidelity"]["value"] > 0.97
        assert noisy["mitigated"]["state_fidelity"]["value"] > noisy["state_fidelity"]["value"]
    assert results["qft", "aer"]["success"] is None
    assert results["adder", "aer"]["success"]["value"] == 1


def test_success_is_the_share_of_right_sums(folder):
    noisy, ideal = next(run for run in read_runs(folder) if run.program == "adder").results

    def read(result):
        for outcome, shots in result.counts.plain_counts().items():
            yield [[outcome[~bit] for bit in result.bits[r]] for r in ("addend", "total")], shots

    sums = [registers for registers, _ in read(ideal)]
    right = sum(shots for registers, shots in read(noisy) if registers in sums)
    assert 0.5 < right / 4000 < 0.97
    assert qaop_qasm.compare(folder)[f"adder on {KINGSTON}"].success.value == right / 4000


def test_the_csv_the_page_and_the_figure_hold_the_same_figures(folder, tmp_path):
    succeeded("compare", folder, "--csv", tmp_path / "t.csv", "--html", tmp_path / "p.html")
    with (tmp_path / "t.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["target"] == KINGSTON]
    assert [(row["module"], bool(row["success"])) for row in rows] == [
        *(("qft", False), ("adder", True), ("iteration", False))
    ]
    values = [float(row["state_fidelity"]) for row in rows]
    page = Markup((tmp_path / "p.html").read_text()).text
    assert all(f"{value:.3f} ± " in page for value in values)
    assert "None comes from quantum hardware" in page
    (axes,) = drawn(charts_of(compare_runs([folder]))["modules"])
    assert list(axes.lines[0].get_xdata()) == pytest.approx(values)
    assert "qft" in repr(qaop_qasm.compare(folder)._repr_html_())


def test_one_module_of_the_run_is_shown_in_full(folder, tmp_path):
    alone = json_of("compare", folder, "--module", "iteration")
    assert [result["name"] for result in alone["results"]] == [KINGSTON, "aer"]
    assert alone["results"][0]["finding"]["outcome"] == "demonstrated"
    succeeded("compare", folder, "--module", "adder", "--html", tmp_path / "adder.html")
    assert "Success" in Markup((tmp_path / "adder.html").read_text()).text
    assert "They hold qft, adder, iteration" in refused("compare", folder, "--module", "qram")


def test_a_deleted_gate_is_seen_by_the_state_fidelity_alone(tmp_path):
    emitted = tmp_path / "emitted"
    succeeded("emit", *IRIS[:2], *modules("controlled_phase"), "--small", "-o", emitted)
    path = emitted / "controlled_phase.qasm"
    text, calls = re.subn(r"(?m)^controlled_phase\b.*\n", "", path.read_text())
    assert calls == 1
    path.write_text(text)
    succeeded("run", emitted, "--target", "aer", "--seed", 1, "-o", tmp_path / "run")
    (result,) = qaop_qasm.compare(tmp_path / "run").results
    assert result.hellinger_fidelity.value > 0.99
    assert result.state_fidelity.value < 0.1
    assert result.verdict.outcome != "better"


def test_one_full_size_module_buys_more_bases_only_when_asked(tmp_path):
    command = ("run", *IRIS, *modules("qft"), "--target", "aer", "-o")
    succeeded(*command, tmp_path / "plain")
    succeeded(*command, tmp_path / "asked", "--state-fidelity")
    (plain,), (asked,) = (qaop_qasm.compare(tmp_path / name).results for name in ("plain", "asked"))
    assert (plain.circuits, plain.state_fidelity) == (1, None)
    assert "Run with --state-fidelity" in plain.notes[-1]
    assert asked.state_fidelity.value > 0.97
    assert "differs in its --state-fidelity" in refused(*command, tmp_path / "asked")
    assert "Leave out one" in refused(*command, tmp_path / "x", "--state-fidelity", "--counts-only")


def test_a_module_that_does_not_fit_is_left_out_with_its_reason(tmp_path):
    named = (*modules("qft", "reciprocal"), "--target", "braket:fake_garnet", "--shots", 100)
    done = succeeded("run", *IRIS, *named, "-o", tmp_path)
    assert "reciprocal is left out on braket:fake_garnet." in done.stderr
    (left_out,) = json_of("compare", tmp_path)["left_out"]
    assert (left_out["module"], "76 qubits" in left_out["reason"]) == ("reciprocal", True)
    assert re.search(r"\nreciprocal +- +left out", succeeded("compare", tmp_path).stdout)


def test_a_released_run_of_a_repeated_module_resumes_as_the_last_alone(tmp_path):
    command = ("run", *IRIS, "--target", "aer", "-o", tmp_path)
    succeeded(*command, *modules("qft"))
    assert json.loads((tmp_path / "run.json").read_text())["format"] == 2
    assert "qft alone" in succeeded(*command, *modules("adder", "qft")).stderr
    assert "differs in its program" in refused(*command, *modules("qft", "adder"))


def test_two_runs_get_a_column_each_and_checked_readout_is_disclosed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = ("run", *IRIS, "--small", "--target", "braket:fake_garnet", "--shots", 100)
    succeeded(*command, *modules("projector_phase", "adder"), "--qubits", "1-5", "-o", "one")
    succeeded(*command, *modules("projector_phase", "psi0"), "--checked-readout", "-o", "two")
    shown = succeeded("compare", "one", "two", "--html", "p.html", "--latex", "t.tex").stdout
    header, adder, _, psi0 = (re.split(r"  +", line) for line in shown.splitlines()[2:6])
    assert header[1:-1] == ["braket:fake_garnet in one", "braket:fake_garnet in two", "aer"]
    assert (adder[1:3], psi0[1], psi0[2][0].isdigit()) == (["left out", "-"], "-", True)
    for text in shown, (tmp_path / "p.html").read_text(), (tmp_path / "t.tex").read_text():
        assert "Checked readout rejected" in text
    assert (tmp_path / "t.tex").read_text().split("\\caption")[1].count("is simulated") == 1
    assert "Wrote 1 figure to" in succeeded("compare", "two", "--figures", "charts").stderr


def test_an_emit_folder_says_when_only_one_of_its_programs_is_taken(tmp_path):
    succeeded("emit", *IRIS[:2], *modules("qft", "iteration"), "-o", tmp_path)
    command = ("estimate", tmp_path, "--target", "aer")
    assert "only iteration of the 2" in succeeded(*command).stderr
    assert "only" not in succeeded(*command, "--module", "all").stderr
