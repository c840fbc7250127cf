"""The small instances and the paper's states on devices."""

import json
from functools import cache

import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import MODULES, PAPER_STATES
from qaop_qasm._emit.emission import emit
from qaop_qasm._emit.folder import read_emission, write_emission
from qaop_qasm._targets.compilation import module_routing
from qaop_qasm._targets.compilation.side_by_side import used_qubits
from qaop_qasm._targets.registry import open_target
from qaop_qasm._verify import action
from qaop_qasm._verify.folder import verify_emission, verify_folder
from tests.support.arithmetic import iris
from tests.support.mutations import edit_manifest, write_with_its_hash
from tests.support.problems import problem_with

KINGSTON = "ibm:fake_kingston"
MOST_GATES = {"multiplier": 60, "adder": 32, "qft": 7}


@cache
def emitted(target, *names, flat=None, small=True):
    options = CircuitOptions(small=small)
    return emit(iris(lambda2=0.1), options, names, target and open_target(target), flat=flat)


def failures(verification):
    return {verdict.file: verdict.check.failure for verdict in verification.verdicts}


def test_on_kingston_all_are_short_narrow_and_right_on_every_input(tmp_path):
    emission = emitted(KINGSTON, "all")
    for name in MODULES:
        resources = emission.target_program(name).resources
        assert resources.two_qubit_gates <= MOST_GATES.get(name, 250), name
        assert resources.qubits <= 10, name
    write_emission(emission, tmp_path)
    verdicts = verify_folder(tmp_path).verdicts
    assert [verdict.status for verdict in verdicts] == ["passed"] * 2 * len(MODULES)
    counts = [verdict.check.inputs_checked for verdict in verdicts]
    assert counts[::2] == counts[1::2]


@pytest.mark.parametrize(
    "target", ["braket:fake_garnet", "braket:fake_forte", "braket:fake_ibex", "aer", None]
)
def test_other_dialects_and_flat_text_are_checked_on_every_input(target):
    verdicts = verify_emission(emitted(target, "adder", "qft", flat=2)).verdicts
    found = {
        (verdict.program, verdict.status, verdict.check.inputs_checked) for verdict in verdicts
    }
    assert found == {("adder", "passed", 64), ("qft", "passed", 8)}


@pytest.mark.parametrize(("name", "count"), [("adder", 256), ("qram", 4), ("qft", 8)])
def test_a_narrow_full_size_gate_is_checked_on_every_input_as_target_text(name, count):
    _, target = verify_emission(emitted(KINGSTON, name, small=False)).verdicts
    assert (target.status, target.check.inputs_checked) == ("passed", count)


def with_a_first_gate(folder, emission, gate):
    """All qubits start at 0, so the sample cannot see a phase that comes first."""
    write_emission(emission, folder)
    compiled = emission.target_program("adder")
    start, lines = compiled.input_layout, compiled.text.splitlines()
    first = next(i for i, line in enumerate(lines) if "$" in line and not line.startswith("//"))
    lines.insert(first, gate.format(*start["total"]))
    write_with_its_hash(folder / "adder.qasm", "\n".join(lines))
    return failures(verify_folder(folder))["adder.qasm"]


@pytest.mark.parametrize(
    ("target", "gate", "total"),
    [
        (KINGSTON, "rz(0.01) ${2};", 4),
        (KINGSTON, "cz ${0}, ${2};", 5),
        ("braket:fake_garnet", "cz ${0}, ${2};", 5),
    ],
)
def test_a_phase_that_the_sample_cannot_see_fails_target_text(target, gate, total, tmp_path):
    failure = with_a_first_gate(tmp_path, emitted(target, "adder"), gate)
    assert failure.startswith(f"on addend = 0, total = {total} the phase differs")


@pytest.mark.parametrize("target", [KINGSTON, "braket:fake_emerald"])
def test_wide_target_text_is_checked_on_seeded_inputs(target, tmp_path, monkeypatch):
    monkeypatch.setattr(module_routing, "_MOST_BLOCKS", 0)
    monkeypatch.setattr(action, "_MOST_STARTS", 12)
    emission = emit(iris(), CircuitOptions(width=16), ["adder"], open_target(target))
    _, verdict = verify_emission(emission).verdicts
    assert (verdict.status, verdict.check.inputs_possible) == ("passed", 2**32)
    assert verdict.check.inputs_checked >= 12
    assert "the phase differs" in with_a_first_gate(tmp_path, emission, "cz ${0}, ${2};")


def test_a_phase_that_the_sample_cannot_see_fails_portable_text_alone(tmp_path):
    write_emission(emitted(KINGSTON, "adder"), tmp_path)
    path = tmp_path / "adder.portable.qasm"
    write_with_its_hash(path, path.read_text().replace("cx addend2,", "z total2; cx addend2,"))
    found = failures(verify_folder(tmp_path))
    assert found[path.name].startswith("on addend = 0, total = 4 the phase differs")
    assert found["adder.qasm"] is None


def test_a_reset_fails_target_text(tmp_path):
    assert "resets a qubit" in with_a_first_gate(
        tmp_path, emitted(KINGSTON, "adder"), "reset ${0};"
    )


def test_target_text_whose_start_is_not_recorded_is_checked_on_its_sample(tmp_path):
    write_emission(emitted(KINGSTON, "adder"), tmp_path)
    entry = json.loads((tmp_path / "manifest.json").read_text())["programs"]["adder"]
    assert entry["input_layout"].keys() == entry["layout"].keys()
    edit_manifest(tmp_path, lambda manifest: manifest["programs"]["adder"].pop("input_layout"))
    _, target = verify_folder(tmp_path).verdicts
    assert (target.status, target.check.inputs_checked) == ("passed", None)


@pytest.mark.parametrize("checked", [False, True])
def test_the_papers_states_use_the_iterations_qubits_though_built_apart(checked):
    target = open_target(KINGSTON)
    *states, whole = (
        emitted(None, name).compiled_for(name, target, checked=checked)
        for name in (*PAPER_STATES, "iteration")
    )
    for state in states:
        assert state.input_layout == whole.input_layout
    if not checked:
        assert all(used_qubits(state.circuit) == used_qubits(whole.circuit) for state in states)
        counts = [each.resources.two_qubit_gates for each in (*states, whole)]
        assert counts == [3, 4, 5, 6]


def test_a_folders_states_use_its_iterations_qubits_on_a_new_target(tmp_path):
    write_emission(emitted(None, "psi1", "iteration"), tmp_path)
    stored, target = read_emission(tmp_path), open_target("braket:fake_garnet")
    state, whole = (stored.compiled_for(name, target) for name in stored.programs)
    assert state.input_layout == whole.input_layout


def test_a_state_stays_exact_beside_an_approximate_iteration_of_two_rounds():
    problem = problem_with([1, 0.5, 0.2], n=8, iterations=2)
    options, target = CircuitOptions(approximate=True), open_target("braket:fake_garnet")
    emission = emit(problem, options, ["psi2", "iteration"], target)
    assert verify_emission(emission).passed
    state, whole = (emission.target_program(name).input_layout for name in emission.programs)
    assert (state["feature"], state["component"]) == (whole["feature"], whole["component"])
    assert emission.programs["psi2"].parameters == (
        emit(problem, options, ["psi2"]).programs["psi2"].parameters
    )
