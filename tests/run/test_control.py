"""The control circuit of a run, which has the program's own two-qubit gates."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._circuits.forms.multiplexed import base as multiplexed
from tests.support.problems import problem_with
from tests.support.rehearsals import Rehearsal
from tests.support.runs import IRIS, json_of, read_run, succeeded

ENTANGLER = re.compile(r"^\s*(\w+)(\([^)]*\))? (\$\d+), (\$\d+);", re.MULTILINE)
SMALL = {"spectrum": [1, 0.3], "n": 2, "lambda2": 0.3}
TWICE = SMALL | {"iterations": 2}
CASES = {
    "static": (TWICE, {"chain": "static"}),
    "dynamic": (TWICE, {"chain": "dynamic"}),
    "fused": (TWICE, {"chain": "fused"}),
    "k = 3": ({"spectrum": [1, 0.5, 0.2], "k": 3, "lambda2": 0.3}, {}),
    "table": (SMALL, {"form": "table"}),
    "table, static": (TWICE, {"form": "table", "chain": "static"}),
}


def entanglers_by_qubit(text):
    gates = ENTANGLER.findall(text)
    qubits = {qubit for gate in gates for qubit in gate[2:]}
    return {qubit: [gate for gate in gates if qubit in gate] for qubit in qubits}


@pytest.mark.parametrize("case", CASES)
def test_every_form_and_chain_steps_and_its_control_shows_no_offset(case):
    problem, circuit = CASES[case]
    run = Rehearsal(problem_with(**problem), "aer", **circuit).evidence(10**8, 0, expected=True)
    assert run.step.own.value == pytest.approx(1, abs=0.1)
    assert run.step.control.value == pytest.approx(0, abs=0.02)
    assert run.finding.outcome == "demonstrated"


def test_the_paper_form_has_a_control_too(folder):
    words = ("--form", "paper", "--epsilon", 0.01, "--target", "sparse", "--shots", 10**5)
    succeeded("run", *IRIS, *words, "-o", folder)
    (result,) = json_of("compare", folder)["results"]
    assert result["step"]["value"] == pytest.approx(1, abs=0.15)
    assert result["control_step"]["value"] == pytest.approx(0, abs=0.03)
    assert result["state_fidelity"]["low"] > 0.98


@pytest.mark.parametrize(
    ("case", "target", "checked"),
    [
        ("static", "braket:fake_garnet", True),
        ("dynamic", "ibm:fake_lagos", False),
        ("fused", "braket:fake_forte", False),
        ("k = 3", "braket:fake_garnet", False),
        ("table", "ibm:fake_lagos", False),
    ],
)
def test_each_qubit_meets_the_same_two_qubit_gates_in_both(case, target, checked):
    problem, circuit = CASES[case]
    compiled = Rehearsal(problem_with(**problem), target, checked=checked, **circuit).compiled
    assert entanglers_by_qubit(compiled.text) == entanglers_by_qubit(compiled.control) != {}
    assert compiled.text.split("OPENQASM")[1] != compiled.control.split("OPENQASM")[1]


def test_each_round_of_feedback_has_its_own_step(folder):
    words = ("--feedback", "--iterations", 2, "--lambda2", 0.3, "--shots", 10**5)
    succeeded("run", "example:iris", "--standardize", *words, "--target", "aer", "-o", folder)
    (result,) = json_of("compare", folder)["results"]
    assert [each["step"]["value"] for each in result["steps"]] == pytest.approx([1, 1], abs=0.06)
    assert "2 of 2 rounds" in result["finding"]["text"]


def test_an_emit_folder_runs_the_control_that_it_stores(tmp_path, folder):
    target = ("--target", "braket:fake_garnet")
    emitted = Path(tmp_path / "emitted")
    succeeded("emit", *IRIS, *target, "-o", emitted)
    succeeded("run", emitted, *target, "--shots", 100, "-o", folder)
    (sent,) = folder.glob("targets/braket*/**/control.qasm")
    assert sent.read_text() == (emitted / "iteration.control.qasm").read_text()

    # With another two-qubit gate in the program, that control would be a flattering one.
    program = emitted / "iteration.qasm"
    program.write_text(ENTANGLER.sub(lambda gate: f"{gate[0]}\n" * 3, program.read_text(), 1))
    succeeded("run", emitted, *target, "--shots", 100, "-o", tmp_path / "edited")
    kinds = {circuit.setting.kind for circuit in read_run(tmp_path / "edited").results[0].circuits}
    assert kinds == {"counts", "basis", "calibration"}


@pytest.mark.parametrize("target", ["ibm:fake_lagos", "braket:fake_garnet"])
def test_for_two_components_the_control_plays_the_programs_pulses(target):
    compiled = Rehearsal(problem_with(**SMALL), target).compiled

    def pulses(text):
        """A virtual Z takes no pulse: it only shifts the phases of the later ones."""
        circuit = compiled.target.read(text)
        steps = (step for step in circuit.data if step.name != "rz")
        return sorted(
            (
                [circuit.find_bit(q).index for q in step.qubits],
                step.name,
                *np.round(step.params[:1], 8),
            )
            for step in steps
        )

    assert pulses(compiled.text) == pulses(compiled.control)


def test_a_mirrored_control_is_stored_in_format_3_and_a_level_one_is_not(tmp_path):
    for form, expected in {"hardware": 3, "paper": 2}.items():
        emitted = tmp_path / form
        options = ("--form", form, "--epsilon", 0.1, "--target", "sparse")
        succeeded("run", *IRIS, *options, "--shots", 50, "-o", emitted)
        assert json.loads((emitted / "run.json").read_text())["format"] == expected
    succeeded("emit", *IRIS, "--target", "braket:fake_garnet", "-o", tmp_path / "emitted")
    assert json.loads((tmp_path / "emitted" / "manifest.json").read_text())["format"] == 3


def test_a_feedback_run_has_the_highest_format_of_its_rounds(remote, folder, monkeypatch):
    asked = {"standardize": True, "iterations": 2, "feedback": True, "seed": 1, "confirm": True}

    def formats():
        paths = [folder / "feedback.json", *sorted(folder.glob("rounds/*/*/run.json"))]
        return [json.loads(path.read_text())["format"] for path in paths]

    with monkeypatch.context() as patch:
        patch.setattr(multiplexed, "mirrored_control", lambda *_, **__: None)
        patch.setattr(remote, "hold", True)
        qaop_qasm.run("example:iris", remote, folder, **asked)
    assert formats() == [2, 2]
    run = qaop_qasm.run("example:iris", remote, folder, wait=True, **asked)
    assert (formats(), len(remote.jobs)) == ([3, 2, 3], 2)
    steps = [each.step.value for each in run.compare().results[0].steps]
    assert steps == pytest.approx([1, 1], abs=0.2)
