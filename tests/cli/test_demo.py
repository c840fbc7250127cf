import shlex

import pytest

from tests.support.cli import qaop
from tests.support.runs import files_in, json_of, succeeded


@pytest.fixture(autouse=True)
def quickly(tmp_path, monkeypatch):
    """The page's own tests draw its figures, and scripts/check_package runs every module."""
    monkeypatch.setattr("qaop_qasm._cli.commands.demo._MODULES", ["projector_phase", "psi0"])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("qaop_qasm._report.chart.Chart.inline_svg", lambda _: "<svg></svg>")


def test_the_demo_shows_the_objective_falling_and_ends_with_a_useful_command(tmp_path):
    done = succeeded("demo", "-o", "my demo")
    assert qaop("verify", "my demo/qasm").returncode == 0
    assert "simulated" in (tmp_path / "my demo" / "report.html").read_text(encoding="utf-8")
    results = json_of("compare", "my demo/run")["results"]
    assert [row["finding"]["outcome"] for row in results] == ["demonstrated"] * 4
    assert "State fidelity of 2 small modules" in done.stdout
    assert "psi0" in (tmp_path / "my demo" / "modules.html").read_text(encoding="utf-8")
    assert "lower the objective from 7.939 to 7.434" in done.stdout
    assert results[2]["steps"][-1]["objective"]["high"] < 7.5
    assert qaop("demo", "-o", "my demo").stdout == done.stdout

    program, *words = shlex.split(done.stdout.splitlines()[-1])
    assert (program, qaop(*words).returncode) == ("qaop", 0)
    suggested = json_of("compare", words[-1])
    objective = suggested["instance"]["objective"]
    assert objective[-1] < objective[0]
    assert suggested["results"][0]["finding"]["outcome"] == "demonstrated"


def test_the_demo_keeps_the_files_of_another_run(tmp_path, monkeypatch):
    for name, value in (("_DEVICE", "aer"), ("_TARGETS", ["aer"])):
        monkeypatch.setattr(f"qaop_qasm._cli.commands.demo.{name}", value)
    succeeded("run", "example:iris", "--target", "aer", "--shots", 10, "-o", "mine/run")
    before = files_in(tmp_path / "mine")
    assert "demo-2" in succeeded("demo", "-o", "mine").stderr
    assert before.items() < files_in(tmp_path / "mine").items()
