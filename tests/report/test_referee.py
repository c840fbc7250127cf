"""The calibration of the qubits used, the compiled gates, and the tables as LaTeX."""

import json
import re
import shutil
import subprocess

import pytest

from qaop_qasm._compare.tables import TextTable
from qaop_qasm._report.calibration import calibration_tables
from qaop_qasm._report.gates import gate_charts
from qaop_qasm._report.latex import CaptionedTable, escaped, latex_text
from qaop_qasm._report.page import page_html
from qaop_qasm._report.referee import captioned_tables
from tests.support.pages import Markup, compared, drawn
from tests.support.problems import problem_with
from tests.support.runs import refused, succeeded

HOSTILE = r"[x] 50% & $a_b$ #1 {\input{/etc/passwd}} ~^<|>" + '"`\n\\end{tabular}'


def with_text(result, text):
    return result.model_copy(update={"circuit": result.circuit.model_copy(update={"text": text})})


def pairs_in(text):
    return [tuple(map(int, pair)) for pair in re.findall(r"^cz \$(\d+), \$(\d+);", text, re.M)]


def test_the_calibration_is_that_of_the_qubits_and_pairs_in_the_circuit(iris, iris_run, undrawn):
    model, ideal = iris.results
    stored = json.loads((iris_run / "targets/braket-fake_garnet/target.json").read_text())["device"]
    pairs = set(map(frozenset, pairs_in(model.circuit.text)))
    ((title, qubits, couplers),) = calibration_tables(iris.results)
    assert (ideal.calibration, "noisy simulator" in title) == (None, True)
    assert {int(row[0]) for row in qubits.rows} == set().union(*pairs)
    for label, _, *shown in qubits.rows:
        own = next(each for each in stored["qubits"] if each["label"] == int(label))
        wanted = (
            own["t1"] * 1e6,
            own["t2"] * 1e6,
            own["gate_error"] * 100,
            own["readout_error"] * 100,
        )
        assert list(map(float, shown)) == pytest.approx(wanted, rel=0.02)
    errors = {frozenset(each["qubits"]): each["error"] * 100 for each in stored["couplers"]}
    listed = {frozenset(map(int, row[0].split(","))): float(row[1]) for row in couplers.rows}
    assert listed == pytest.approx({pair: errors[pair] for pair in pairs}, abs=1e-3)
    assert " ".join(qubits.rows[0]) in Markup(page_html(iris)).text


def test_the_calibration_and_the_tables_cover_every_placement(tmp_path, undrawn):
    comparison = compared(tmp_path, problem_with([1, 0.3]), "braket:fake_garnet", placements=2)
    placements = comparison.results[0].placements
    ((_, qubits, couplers),) = calibration_tables(comparison.results)
    assert len(placements) == 2
    assert {int(row[0]) for row in qubits.rows} == {q for each in placements for q in each.qubits}
    assert len(couplers.rows) >= len(qubits.rows) - 2
    assert r"\caption{The placements on braket:fake\_garnet" in page_html(comparison)


def test_the_drawing_has_each_compiled_gate_on_its_qubits_and_in_order(iris):
    model = iris.results[0]
    (chart,) = gate_charts([(model, "garnet")])
    (axes,) = drawn(chart)
    names = (label.get_text() for label in axes.get_yticklabels())
    qubit_at = {
        y: int(name.split("$")[1]) for y, name in zip(axes.get_yticks(), names, strict=True)
    }
    marks = [(line.get_xdata()[0], y, "cz") for line in axes.lines for y in line.get_ydata()]
    marks += [(*text.get_position(), text.get_text().split()[0]) for text in axes.texts]
    statements = re.findall(r"^(?:c\[\d+\] = )?(prx|cz|measure)\b(.*)", model.circuit.text, re.M)
    for y, qubit in qubit_at.items():
        own = [name for name, rest in statements if re.search(rf"\${qubit}\b", rest)]
        on_wire = [name for _, height, name in sorted(marks) if height == y]
        assert on_wire == ["M" if name == "measure" else name for name in own]
    joined = [tuple(qubit_at[y] for y in line.get_ydata()) for line in axes.lines]
    assert sorted(joined) == sorted(pairs_in(model.circuit.text))


def test_a_long_circuit_is_drawn_in_part_and_says_so(iris):
    for gates, ending in ((160, "garnet"), (161, "first 160 gates")):
        (chart,) = gate_charts([(with_text(iris.results[0], "rz(pi/2) $3;" * gates), "long")])
        assert chart.title.endswith(ending)
    assert gate_charts([(with_text(iris.results[0], "if (c) { x $0; }"), "branch")]) == []


def test_users_text_stays_text():
    assert escaped(r"a_b 5% \def{x}") == r"a\_b 5\% \textbackslash{}def\{x\}"
    assert escaped("λ2 = 1e-3, β1 -0.5") == r"$\lambda_{2}$ = 1e-3, $\beta_{1}$ $-$0.5"
    text = latex_text([CaptionedTable(HOSTILE, TextTable(["a", "b"], [[HOSTILE, 1]] * 41))])
    assert (text.count(r"\end{tabular}"), r"\input" in text, "\n[" in text) == (2, False, False)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize("preamble", ["", r"\usepackage{graphicx}"])
def test_latex_takes_the_tables(iris, tmp_path, preamble):
    hostile = CaptionedTable(HOSTILE, TextTable([HOSTILE], [[HOSTILE], ["*"]]))
    body = latex_text([*captioned_tables(iris), hostile])
    source = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "paper.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_the_file_has_the_figures_and_replaces_only_its_like(iris, iris_run, tmp_path):
    for _ in range(2):
        succeeded("compare", iris_run, "--latex", tmp_path / "tables.tex")
    text = (tmp_path / "tables.tex").read_text(encoding="utf-8")
    assert f"{iris.results[0].state_fidelity:.4f}" in text
    assert text.isascii()
    (tmp_path / "paper.tex").write_text("mine")
    assert "would replace" in refused("compare", iris_run, "--latex", tmp_path / "paper.tex")
    assert (tmp_path / "paper.tex").read_text() == "mine"
