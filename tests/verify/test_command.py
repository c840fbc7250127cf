import json
import shutil

import pytest

from qaop_qasm._circuits.registry import MODULES
from tests.support.cli import qaop
from tests.support.mutations import edit_manifest, write_with_its_hash
from tests.support.routing import narrow_the_search_for_swaps
from tests.support.runs import IRIS, json_of, refused, succeeded


@pytest.fixture(scope="module")
def emitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("emitted")
    succeeded("emit", *IRIS, "--module", "qram", "--module", "iteration", "-o", folder)
    return folder


@pytest.fixture
def folder(emitted, tmp_path):
    return shutil.copytree(emitted, tmp_path / "out")


def line_about(folder, word):
    """The one line that names the word, from a verification that fails."""
    done = qaop("verify", folder)
    assert done.returncode == 1, done.stdout + done.stderr
    [line] = [line for line in done.stdout.splitlines() if word in line]
    assert "FAILED" in line
    return line


def by_file(folder):
    return {row["file"]: row for row in json_of("verify", folder)["files"]}


@pytest.mark.parametrize("iterations", [1, 2])
def test_every_module_of_the_paper_form_passes(iterations, tmp_path):
    wanted = ("--form", "paper", "--module", "all", "--iterations", iterations)
    succeeded("emit", *IRIS, *wanted, "-o", tmp_path)
    rows = by_file(tmp_path)
    assert [(row["program"], row["status"]) for row in rows.values()] == [
        (name, "passed") for name in MODULES
    ]
    iteration = rows["iteration.qasm"]
    assert iteration["fidelity"] >= 0.999 > 0.97 > iteration["do_nothing_fidelity"]


def test_each_program_gets_a_line_and_the_iteration_its_baseline(folder):
    _, lookup, iteration, _, total = succeeded("verify", folder).stdout.splitlines()
    assert lookup.split()[:2] == ["qram.qasm", "passed"]
    assert "on all 512 inputs" in lookup
    assert "fidelity 1.000000 with the classical answer (doing nothing: 0.849605)" in iteration
    assert total == "2 passed."


@pytest.mark.parametrize(
    ("target", "chain"),
    [("ibm:fake_kingston", "dynamic"), ("braket:fake_cepheus", "static"), ("aer", "fused")],
)
def test_both_texts_of_a_compiled_chain_are_simulated(target, chain, tmp_path):
    succeeded(
        "emit", *IRIS, "--iterations", 3, "--chain", chain, "--target", target, "-o", tmp_path
    )
    rows = by_file(tmp_path)
    assert set(rows) == {"iteration.qasm", "iteration.portable.qasm"}
    assert all(row["status"] == "passed" and row["fidelity"] > 0.999 for row in rows.values())


def test_a_coarse_circuit_passes_with_a_warning(tmp_path):
    succeeded("emit", *IRIS, "-k", 3, "--eigenvalue-bits", 1, "-o", tmp_path)
    assert "is over --epsilon 0.001" in succeeded("verify", tmp_path).stderr


def test_an_edit_that_keeps_the_meaning_fails_by_its_hash(folder):
    with (folder / "qram.qasm").open("a") as file:
        file.write("// a remark\n")
    assert "edited after qaop emit; it still matches its model" in line_about(folder, "qram.qasm")


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("cx ", "cx( ", "Line "),
        ("cx ", "cnot ", "cnot is not defined"),
        ("qram address", "lookup address", "there is no gate qram"),
        ("omega_bits = measure omega;", "", "is measured 0 times"),
        ("omega_bits = measure", "bit spare;\nomega_bits = measure", "belongs to no role"),
        ("omega_bits = measure", "x omega[0];\nomega_bits = measure", "infidelity"),
        ("measure address;", "measure address;\nreset address;", "not back at 0"),
    ],
)
def test_a_broken_text_gets_a_line_and_the_others_are_still_checked(folder, old, new, finding):
    path = folder / "qram.qasm"
    write_with_its_hash(path, path.read_text().replace(old, new))
    assert finding in line_about(folder, "qram.qasm")
    assert "1 failed, 1 passed." in qaop("verify", folder).stdout


def test_readings_into_the_wrong_bits_fail(folder):
    path = folder / "iteration.qasm"
    crossed = "feature_bits[0] = measure feature[1];\nfeature_bits[1] = measure feature[0];"
    write_with_its_hash(path, path.read_text().replace("feature_bits = measure feature;", crossed))
    assert "feature is read from qubits [1, 0]" in line_about(folder, "iteration.qasm")


@pytest.mark.parametrize("file", ["qram.qasm", "problem.json", "problem.npz", "manifest.json"])
@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", b"{"])
def test_a_damaged_file_is_named(folder, file, content):
    (folder / file).write_bytes(content)
    line_about(folder, file)
    assert json.loads(qaop("verify", folder, "--json").stdout)["passed"] is False


def test_a_missing_file_is_named(folder):
    (folder / "qram.qasm").unlink()
    line_about(folder, "qram.qasm")


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        ({"parameters": {}}, "manifest.json is damaged"),
        ({"layout": {}}, "manifest.json is damaged"),
        ({"prediction": {"fidelity": 1, "acceptance": 0.9}}, "not the predicted 0.9"),
        ({"prediction": {"fidelity": 0.5, "acceptance": 0.9}}, "not the predicted 0.5"),
    ],
)
def test_an_edited_manifest_fails(folder, change, finding):
    edit_manifest(folder, lambda manifest: manifest["programs"]["iteration"].update(change))
    assert finding in line_about(folder, "iteration.qasm")


def test_a_manifest_without_programs_does_not_pass(folder):
    edit_manifest(folder, lambda manifest: manifest["programs"].clear())
    line_about(folder, "lists no program")


def test_what_is_too_large_to_simulate_is_never_called_passed(tmp_path, monkeypatch):
    narrow_the_search_for_swaps(monkeypatch)
    wanted = ("--module", "density_exponentiation", "--copies", 4, "--target", "braket:fake_garnet")
    succeeded("emit", *IRIS, *wanted, "-o", tmp_path)
    monkeypatch.setattr("qaop_qasm._qasm.simulator.MAX_SPARSE_AMPLITUDES", 2**9)
    assert "1 passed, 1 unchecked." in succeeded("verify", tmp_path).stdout
    monkeypatch.setattr("qaop_qasm._qasm.simulator.MAX_SPARSE_WORK", 100)
    assert "too large" in line_about(tmp_path, "density_exponentiation.portable.qasm")


@pytest.mark.parametrize("name", [".", "absent"])
def test_a_folder_that_emit_did_not_write_is_refused(tmp_path, name):
    assert "qaop emit" in refused("verify", tmp_path / name)
