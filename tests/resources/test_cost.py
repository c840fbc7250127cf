"""qaop resources, against counts known from the text and the surface code's own formulas."""

import tempfile
from pathlib import Path

import pytest

import qaop_qasm
from tests.support.runs import IRIS, json_of, refused, succeeded

PROBLEM = {"standardize": True, "lambda2": 1}


def test_the_counts_are_the_texts_and_the_qubits_are_the_codes():
    program = qaop_qasm.emit("example:iris", form="qsvt", **PROBLEM)["iteration"]
    cost = qaop_qasm.resources(program)
    calls = program.text.count("block_encoding feature[0]")
    turns = program.text.count("  ry(")
    assert (cost.logical.qubits, cost.logical.toffolis) == (6, 0)
    assert cost.logical.rotations == calls * turns + calls
    assert cost.acceptance == program.prediction.acceptance
    for machine in cost.estimates:
        # Beverland et al. lay Q qubits out on 2Q + ⌈√(8Q)⌉ + 1 patches.
        patches, patch = 2 * 6 + 7 + 1, 2 * machine.code_distance**2 - 1
        assert machine.physical_qubits - machine.factory_qubits == patches * patch
        assert 0 < machine.error <= 0.01
        per_accepted = machine.seconds_per_shot / cost.acceptance
        assert machine.seconds_per_accepted_shot == pytest.approx(per_accepted)
    qubits, seconds = zip(
        *((m.physical_qubits, m.seconds_per_shot) for m in cost.estimates), strict=True
    )
    assert (list(qubits), list(seconds)) == (sorted(qubits), sorted(seconds, reverse=True))


def test_each_option_moves_the_estimate_its_own_way():
    adder = qaop_qasm.emit("example:iris", module="adder", width=8)

    def smallest(**options):
        return qaop_qasm.resources(adder, **options).estimates[0]

    usual, slower = smallest(), smallest(gate_time=500, measurement_time=1000)
    assert slower.seconds_per_shot == pytest.approx(10 * usual.seconds_per_shot)
    assert usual.seconds_per_accepted_shot == usual.seconds_per_shot
    assert smallest(error_rate=1e-4).physical_qubits < usual.physical_qubits
    strict = smallest(error_budget=1e-12)
    assert (strict.error <= 1e-12, strict.code_distance > 25) == (True, True)


def test_a_folder_is_costed_as_it_stands(tmp_path):
    modules = ("--module", "iteration", "--module", "block_encoding")
    succeeded("emit", *IRIS, *modules, "--target", "aer", "-o", tmp_path)
    assert json_of("resources", tmp_path) == json_of("resources", *IRIS)
    trace = 1 + 0.3146 + 0.0511 + 0.0074
    block = json_of("resources", tmp_path, "--module", "block_encoding")
    assert block["acceptance"] == pytest.approx(trace / 4, abs=1e-3)
    assert "Choose from iteration, block_encoding" in refused("resources", tmp_path, "--module=qft")
    assert "already built" in refused("resources", tmp_path, "--form", "qsvt")

    path = tmp_path / "iteration.portable.qasm"
    path.write_text(path.read_text() + "t flag[0];\n")
    edited = json_of("resources", tmp_path)
    assert (edited["logical"]["t_gates"], edited["acceptance"]) == (1, None)
    path.write_text(path.read_text() + "nonsense flag[0];\n")
    assert "nonsense" in refused("resources", tmp_path)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--error-rate", 0.01], "--error-rate must be at most 0.001"),
        (["--error-budget", 0], "--error-budget must be above 0"),
        (["--error-budget", 1e-30], "No code or factory meets --error-budget 1e-30"),
        (["--module", "all"], "Name one --module"),
    ],
)
def test_what_cannot_be_estimated_is_refused(words, message):
    assert message in refused("resources", *IRIS, *words)


def test_it_prints_its_assumptions_and_leaves_no_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    made = []
    monkeypatch.setattr(Path, "mkdir", lambda path, **_: made.append(path))
    printed = succeeded("resources", *IRIS, "--gate-time", 70).stdout
    assert "a gate takes 70 ns" in printed
    assert "Per accepted shot" in printed
    assert (set(made) - {tmp_path}, list(tmp_path.iterdir())) == (set(), [])
