import re
from pathlib import Path

import numpy as np
import pytest

from qaop_qasm._compare.build import compare_runs
from qaop_qasm._report.headline import headline
from qaop_qasm._report.methods import methods
from qaop_qasm._report.page import page_html
from qaop_qasm._report.wording import excerpt
from qaop_qasm._run.analysis.interval import Interval
from tests.support.pages import Markup, charts_of, compared, drawn, segments
from tests.support.problems import problem_with
from tests.support.runs import IRIS, OUTCOME, PROGRAM, InMemoryRemote, json_of, refused, succeeded

SMALL = problem_with([1, 0.3], lambda2=1)


def page_of(comparison):
    page = Markup(page_html(comparison))
    assert not re.search(
        r"\b(nan|inf|None)\b", page.text.replace("None comes", "").replace("None of", "")
    )
    return page


@pytest.fixture(scope="module")
def written(iris_run, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "new" / "report.html"
    return json_of("compare", iris_run, "--html", path), path.read_text(encoding="utf-8")


def test_the_finding_comes_first_and_every_part_follows(written):
    printed, source = written
    page = Markup(source)
    parts = ["finding", "evidence", "losses", "distributions", "iterations", "projections"]
    parts += ["numbers", "circuit", "methods", "provenance"]
    assert [name for name in page.values("id") if name in parts] == parts
    top = page.text[: page.text.index("Was the step made")]
    assert "The simulation demonstrates the iteration Every result here is simulated." in top
    result = printed["results"][0]
    assert result["finding"]["text"] in top
    assert "Step {value:.2f} [{low:.2f}, {high:.2f}]".format(**result["step"]) in top
    assert f"has fidelity {result['do_nothing_fidelity']:.3f}, which this run beats" in top
    assert all(f"{each['name']}: passed" in top for each in result["finding"]["checks"])


def test_the_page_holds_the_printed_figures_and_their_provenance(written):
    result, text = written[0]["results"][0], Markup(written[1]).text
    for estimate in (result["state_fidelity"], result["mitigated"]["state_fidelity"]):
        assert "{value:.4f} [{low:.4f}, {high:.4f}]".format(**estimate) in text
    source = result["provenance"]
    assert source["calibrated"] in text
    assert f"qiskit {source['versions']['qiskit']}" in text
    assert ", ".join(map(str, result["circuit"]["layout"]["feature"])) in text
    assert "inv @ estimate_sigma" in text


def test_the_page_needs_nothing_from_outside(written):
    page = Markup(written[1])
    assert not {"script", "link", "img", "image", "iframe", "object"} & set(page.tags)
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    used = page.values("href") + page.values("xlink:href") + page.values("src")
    used += re.findall(r"url\((.*?)\)", written[1])
    assert used
    assert set(used) <= {f"#{name}" for name in ids}
    assert "@import" not in written[1]


def test_names_stay_text(tmp_path):
    names = ["<script>", "$x$", "$\\frac{$", '"><b>&amp;重']
    data, folder = tmp_path / "<i>$y$.csv", tmp_path / "<script>"
    rows = np.random.default_rng(0).normal(size=(20, 4)) * [4, 2, 1, 1]
    lines = [",".join([*map(str, row), ("<u>", "_$z$")[i % 2]]) for i, row in enumerate(rows)]
    quoted = ",".join('"' + name.replace('"', '""') + '"' for name in names)
    data.write_text("\n".join([f"{quoted},<em>", *lines]), encoding="utf-8")
    succeeded("run", data, "--label", "<em>", "--target", "aer", "--shots", 200, "-o", folder)
    comparison = compare_runs([folder])
    page, charts = page_of(comparison), charts_of(comparison)
    assert not {"script", "i", "u", "em"} & set(page.tags)
    assert all(name in page.text for name in (*names, data.name, "<em>", "measured A: _$z$"))
    figure = Markup(charts["distribution-aer-simulated"].content("svg").decode())
    assert all(f"{name}, 1" in figure.text for name in names)


@pytest.mark.usefixtures("undrawn")
def test_a_device_is_judged_apart_from_its_twin_and_shows_its_jobs_and_bill(tmp_path):
    remote = InMemoryRemote()
    remote.hold, remote.markup = True, 2
    queued = page_of(compared(tmp_path, SMALL, remote))
    assert "There is no finding on the hardware run Only the results marked hardware" in queued.text
    assert "no bill reported" in queued.text
    remote.hold = False
    done = page_of(compared(tmp_path, SMALL, remote))
    price = sum(0.01 * job.shots * len(job.programs) for job in remote.jobs)
    assert "The hardware run demonstrates the iteration" in done.text
    assert (
        f"Jobs 0 Calibration date not known Estimated ${price:.2f} Billed ${2 * price:.2f}"
        in done.text
    )
    assert "sampled on quantum hardware (fake:one)" in done.text
    labels = done.values("aria-label")
    assert {"State fidelity (partly simulated)", "Outcomes on fake:one"} <= set(labels)


@pytest.mark.usefixtures("undrawn")
def test_feedback_shows_each_round_and_says_when_it_is_not_over(tmp_path):
    problem, remote = problem_with([1, 0.3], lambda2=1, iterations=2), InMemoryRemote()
    compared(tmp_path, problem, remote, feedback=True)
    assert headline(compared(tmp_path, problem, remote, feedback=True)).endswith("so far")
    whole = compared(tmp_path, problem, remote, feedback=True)
    assert not headline(whole).endswith("so far")
    text = page_of(whole).text
    assert "Rounds on fake:one" in text
    assert "In round 2 of feedback, a circuit" in text
    assert all(f"{step.step:z.2f}" in text for step in whole.results[0].steps)
    assert all(f"{step.state_fidelity:.4f}" in text for step in whole.results[0].steps)


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize(
    ("options", "reason"),
    [({"shots": 1}, "shots"), ({"counts_only": True}, "Run without --counts-only")],
)
def test_without_a_state_fidelity_the_page_says_why(tmp_path, options, reason):
    page = page_of(compared(tmp_path, SMALL, "aer", **options))
    assert "There is no finding on the simulation" in page.text
    assert reason in page.text[: page.text.index("Acceptance")]
    assert "State fidelity (simulated)" not in page.values("aria-label")


def test_no_accepted_shot_gives_a_message(tmp_path):
    succeeded("emit", *IRIS, "-o", tmp_path / "qasm")
    program = tmp_path / "qasm" / "iteration.qasm"
    program.write_text(re.sub(r"(?m)^rotate_flag .*$", "", program.read_text()))
    succeeded("run", tmp_path / "qasm", "--target", "aer", "--shots", 50, "-o", tmp_path / "run")
    assert "shots was accepted" in page_of(compare_runs([tmp_path / "run"])).text


@pytest.mark.parametrize(
    ("statement", "is_drawn"), [("cx q[0], q[1];", True), ("ctrl @ x q[0], q[1];", False)]
)
def test_a_users_own_program_is_held_to_uniform_noise(tmp_path, statement, is_drawn):
    (tmp_path / "own.qasm").write_text(PROGRAM.replace("cx q[0], q[1];", statement))
    succeeded("run", tmp_path / "own.qasm", "--target", "aer", "-o", tmp_path / "run")
    page = page_of(compare_runs([tmp_path / "run"]))
    assert "The simulation beats uniform noise" in page.text
    assert "do-nothing" not in page.text.lower()
    assert OUTCOME in page.pieces
    assert statement in page.text
    assert ("The program" in page.values("aria-label")) == is_drawn


def test_the_headline_counts_hardware_alone_and_only_a_clear_win(iris):
    def result(outcome, simulated):
        finding = iris.results[0].finding.model_copy(update={"outcome": outcome})
        return iris.results[0].model_copy(update={"finding": finding, "simulated": simulated})

    def said(*results):
        return headline(iris.model_copy(update={"results": results}))

    won, lost = result("demonstrated", True), result("not demonstrated", False)
    assert said(won, lost) == "The hardware run does not demonstrate the iteration"
    assert said(result("undecided", True)).startswith("It is undecided whether the simulation")
    mixed = said(won, result("undecided", True), result("unmeasured", True))
    assert (
        mixed == "1 of 3 simulations demonstrates the iteration; 1 is undecided; 1 has no finding"
    )


def test_the_methods_come_from_the_record_and_call_a_simulation_one(iris):
    result, text = iris.results[0], methods(iris)
    size = result.circuit.resources
    assert "(example:iris; 150 samples, 4 features) were centred and standardised" in text
    assert "λ2 = 1." in text
    assert f"{size.qubits} qubits and {size.two_qubit_gates} two-qubit gates" in text
    assert "in a noisy simulation (braket:fake_garnet" in text
    assert f"{result.shots:,} shots over {result.circuits} circuits" in text
    assert "a classical diagonalisation" in text
    assert not re.search("quantum hardware|Checked", text)


@pytest.mark.usefixtures("undrawn")
def test_rejected_shots_and_the_error_multiple_stand_apart_from_acceptance(iris):
    figures = {
        "rejected_by_checks": Interval(value=0.12, low=0.11, high=0.13),
        "error_multiple": Interval(value=1.7, low=1.2, high=2.3),
    }
    result = iris.results[0].model_copy(update=figures)
    comparison = iris.model_copy(update={"results": [result]})
    text = page_of(comparison).text
    card = "Rejected by readout checks 0.120 [0.110, 0.130] "
    card += "Errors as a multiple of calibrated 1.7 [1.2, 2.3]"
    assert card in text[: text.index("Was the step made")]
    assert f"Acceptance {result.acceptance:.4f} ideal" in text
    assert "Hicks et al." in text
    (axes,) = drawn(charts_of(comparison)["readout-checks"])
    assert (0.11, 0, 0.13, 0) in segments(axes)


@pytest.mark.usefixtures("undrawn")
def test_the_qsvt_form_has_a_step_and_no_diagonalisation(tmp_path):
    words = ("--standardize", "--form", "qsvt", "--shots", 2000, "--seed", 1)
    succeeded("run", "example:iris", *words, "--target", "aer", "-o", tmp_path)
    comparison = compare_runs([tmp_path])
    text = page_of(comparison).text
    assert "The simulation demonstrates the iteration" in text
    assert "neither the signs nor the order" in text
    assert "diagonalisation" not in text
    assert "step" in charts_of(comparison)


@pytest.mark.usefixtures("undrawn")
def test_a_format_1_run_has_a_step_and_says_that_it_has_no_control():
    text = page_of(compare_runs([Path(__file__).parents[1] / "formats" / "1" / "run"])).text
    assert re.search("Step 0.98 .* has no control circuit", text[: text.index("Was the step")])
    assert "less that of the control" not in text


def test_a_long_program_is_cut_and_says_so():
    assert excerpt(PROGRAM) == PROGRAM
    cut = excerpt("x q;\n" * 100_000)
    assert (cut.count("x q;"), "99,600 more lines" in cut) == (400, True)


def test_a_page_that_cannot_be_written_is_refused(tmp_path):
    compared(tmp_path / "run", SMALL, "aer", shots=1)
    assert "Cannot write" in refused("compare", tmp_path / "run", "--html", tmp_path / "run")


def test_the_page_never_replaces_a_data_file(tmp_path, iris_run):
    data = tmp_path / "data.csv"
    data.write_text("1,2\n")
    assert "would replace" in refused("compare", iris_run, "--html", data)
    assert data.read_text() == "1,2\n"
