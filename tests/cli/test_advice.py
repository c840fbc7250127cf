import pytest

from tests.support.cli import qaop

IRIS = ("example:iris", "--standardize")
RAISES = "raises the objective"
FUSE = "--chain fused makes"


def heard(command, *options, folder):
    target = () if command == "emit" else ("--target", "aer", "--shots", 200)
    output = () if command == "estimate" else ("-o", folder)
    done = qaop(command, *IRIS, *options, *target, *output)
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.mark.parametrize("command", ["emit", "estimate", "run"])
def test_a_lambda2_that_overshoots_is_named_with_one_that_does_not(command, tmp_path):
    said = heard(command, "--lambda2", 1, folder=tmp_path / "first")
    assert RAISES in said
    smaller = said.partition("--lambda2 ")[2].split()[0]
    assert RAISES not in heard(command, "--lambda2", smaller, folder=tmp_path / "second")


def test_going_past_the_least_objective_names_where_to_stop(tmp_path):
    said = heard("emit", "--lambda2", 0.01, "--iterations", 99, "--chain", "fused", folder=tmp_path)
    assert RAISES in said
    assert "--iterations 9." in said


@pytest.mark.parametrize(
    ("options", "advised"),
    [
        (("--iterations", 2), True),
        (("--iterations", 1), False),
        (("--iterations", 2, "--chain", "fused"), False),
        (("--iterations", 2, "--feedback"), False),
        (("--iterations", 2, "--form", "qsvt"), False),
    ],
)
def test_only_a_static_chain_hears_of_fusing(options, advised, tmp_path):
    assert (FUSE in heard("estimate", "--lambda2", 0.01, *options, folder=tmp_path)) == advised


@pytest.mark.parametrize(("lambda2", "raised"), [(1, True), (0.1, False), (0, False)])
def test_the_comparison_says_when_the_step_leads_uphill(lambda2, raised, tmp_path, monkeypatch):
    monkeypatch.setattr("qaop_qasm._report.chart.Chart.inline_svg", lambda _: "<svg></svg>")
    heard("run", "--lambda2", lambda2, folder=tmp_path / "run")
    shown = qaop("compare", tmp_path / "run", "--html", tmp_path / "page.html").stdout
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert (RAISES in shown, RAISES in page) == (raised, raised)
