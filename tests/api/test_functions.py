import json

import numpy as np
import pandas as pd
import pytest
from braket.devices import LocalSimulator
from qiskit_ibm_runtime.fake_provider import FakeManilaV2
from sklearn.datasets import load_iris

import qaop_qasm
from tests.support.braket_service import BraketService
from tests.support.cli import qaop
from tests.support.states import accepted_matrix, fidelity

IRIS = load_iris()
SETTINGS = {"standardize": True, "lambda2": 1}


@pytest.fixture(scope="module")
def fitted():
    return qaop_qasm.fit(IRIS.data, **SETTINGS)


def test_an_array_a_frame_and_the_command_line_agree(fitted):
    frame = pd.DataFrame(IRIS.data, columns=list("abcd")).assign(
        kind=IRIS.target_names[IRIS.target]
    )
    printed = json.loads(
        qaop("fit", "example:iris", "--standardize", "--lambda2", 1, "--json").stdout
    )
    assert fitted.projection == pytest.approx(np.array(printed["projection"]))
    assert qaop_qasm.fit(frame, **SETTINGS).projected == pytest.approx(fitted.projected)
    assert qaop_qasm.fit(frame, **SETTINGS).features == tuple("abcd")
    assert list(qaop_qasm.fit(frame).left_out) == ["kind"]
    assert fitted.to_dict().keys() == printed.keys()


def test_a_misspelt_or_idle_keyword_is_refused(fitted, tmp_path):
    with pytest.raises(TypeError, match="Did you mean max_cost"):
        qaop_qasm.run(fitted, "aer", tmp_path, maxcost=1)
    with pytest.raises(qaop_qasm.QaopError, match="Give k to fit"):
        qaop_qasm.emit(fitted, k=3)
    with pytest.raises(qaop_qasm.QaopError, match="Give form to emit"):
        qaop_qasm.run(qaop_qasm.emit(fitted), "aer", tmp_path, form="table")


@pytest.mark.parametrize("target", [None, "ibm:fake_manila", "braket:fake_garnet"])
def test_a_program_as_a_qiskit_circuit(fitted, target):
    program = qaop_qasm.emit(fitted, target=target)["iteration"]
    found = accepted_matrix(program.to_qiskit(), program.layout)
    assert program.target == target
    assert fidelity(found, fitted.projection) == pytest.approx(1)


@pytest.mark.parametrize("target", [None, "ibm:fake_manila", "braket:fake_forte"])
def test_a_program_as_a_braket_circuit(fitted, target):
    program = qaop_qasm.emit(fitted, target=target)["iteration"]
    result = LocalSimulator().run(program.to_braket(), shots=4000).result()
    layout = program.layout if target == "braket:fake_forte" else None
    layout = layout or qaop_qasm.emit(fitted)["iteration"].layout
    column = {role: result.measured_qubits.index(layout[role][0]) for role in layout}
    accepted = result.measurements[result.measurements[:, column["flags"]] == 1]
    assert accepted[:, column["component"]].mean() == pytest.approx(fitted.beta[1] ** 2, abs=0.05)


def test_an_emission_is_saved_loaded_and_verified(fitted, tmp_path):
    emission = qaop_qasm.emit(fitted, module=["qft", "iteration"])
    emission.save(tmp_path)
    assert qaop_qasm.load(tmp_path)["qft"].text == emission["qft"].text
    assert qaop_qasm.verify(emission)
    (tmp_path / "qft.qasm").write_text(emission["qft"].text.replace("cp(pi/2)", "cp(pi/3)"))
    assert not qaop_qasm.verify(tmp_path)


def test_a_run_on_objects_that_the_user_holds(fitted, tmp_path):
    run = qaop_qasm.run(fitted, [FakeManilaV2(), LocalSimulator()], tmp_path / "run", seed=1)
    noisy, ideal = run.compare().results
    assert run.status().finished
    assert (noisy.kind, ideal.kind) == ("noisy simulator", "ideal simulator")
    assert noisy.state_fidelity.high < 0.98 < ideal.state_fidelity.value
    assert qaop_qasm.compare(run).to_dict() == json.loads(
        qaop("compare", run.folder, "--json").stdout
    )


def test_a_comparison_saves_its_page_figures_and_projections(fitted, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "qaop_qasm._report.chart.Chart.content", lambda _, form: b"<svg>" + form.encode()
    )
    program = qaop_qasm.emit(fitted)["iteration"]
    comparison = qaop_qasm.run(program, "aer", tmp_path / "run", seed=1).compare()
    comparison.save_html(tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert comparison.save_figures(tmp_path, "pdf")[0].read_bytes().endswith(b"pdf")
    assert len(pd.read_csv(comparison.save_projections(tmp_path)[1])) == 150
    result = comparison["aer"]
    _, headline, warning, conclusion = repr(comparison).splitlines()
    assert headline == "The simulation demonstrates the iteration."
    assert ("raises the objective" in warning, result.lowers_objective) == (True, False)
    assert conclusion == f"aer (ideal simulator): {result.finding.text} {result.verdict.text}"


def test_notebook_displays_keep_a_name_as_text(tmp_path):
    path = tmp_path / "<script>.csv"
    np.savetxt(path, IRIS.data, delimiter=",")
    emission = qaop_qasm.emit(path)
    for shown in (
        emission,
        emission["iteration"],
        qaop_qasm.run(path, "aer", tmp_path / "r").compare(),
    ):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()


def test_a_snapshot_serves_as_a_target(fitted, tmp_path):
    assert "braket:fake_garnet" in [row.name for row in qaop_qasm.targets()]
    qaop_qasm.snapshot("braket:fake_garnet", tmp_path / "garnet.json")
    (row,) = qaop_qasm.estimate(fitted, tmp_path / "garnet.json").targets
    assert row.do_nothing_fidelity < row.predicted_fidelity < 1


def test_only_true_agrees_to_a_cost_and_nothing_is_sent_twice(fitted, tmp_path, monkeypatch):
    with BraketService() as service:
        for name, value in service.env.items():
            monkeypatch.setenv(name, value)

        def start(confirm):
            return qaop_qasm.run(
                fitted,
                "braket:garnet",
                tmp_path / "run",
                confirm=confirm,
                shots=50,
                counts_only=True,
            )

        for answer in (False, "no", lambda estimate: "no"):
            with pytest.raises(qaop_qasm.QaopError, match="not confirmed"):
                start(answer)
        assert not service.jobs
        run = start(lambda estimate: estimate.total.dollars < 1)
        start(True)
        assert run.fetch(wait=True).finished
        assert len(service.jobs) == 1


def test_a_sweep_asks_for_the_data_in_place_of_a_projection(fitted, tmp_path):
    with pytest.raises(qaop_qasm.QaopError, match="Give the data"):
        qaop_qasm.sweep(fitted, "aer", tmp_path, over={"k": [1, 2]})


def test_a_sweep_gives_rows_for_a_data_frame(tmp_path, monkeypatch):
    monkeypatch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)
    over = {"lambda2": np.array([0.1, 1])}
    rows = qaop_qasm.sweep(
        IRIS.data, "aer", tmp_path, over=over, standardize=True, shots=500, seed=1
    )
    frame = pd.DataFrame(rows)
    assert list(frame.do_nothing_fidelity) == pytest.approx([0.9769, 0.8496], abs=1e-3)
    assert frame.state_fidelity.min() > 0.95
