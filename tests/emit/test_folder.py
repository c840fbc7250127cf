import json
from dataclasses import replace

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._emit.emission import emit
from qaop_qasm._emit.folder import read_emission, write_emission
from qaop_qasm._targets.registry import open_target
from tests.support.cli import qaop, qaop_process
from tests.support.problems import problem_with
from tests.support.states import accepted_matrix, classical_answer, example, fidelity

IRIS = ["emit", "example:iris", "--standardize", "--lambda2", 1]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_manifest_says_how_to_read_the_file(tmp_path):
    assert qaop(*IRIS, "-o", tmp_path).returncode == 0
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    entry = manifest["programs"]["iteration"]
    assert (manifest["format"], entry["qubits"], entry["two_qubit_gates"]) == (2, 5, 6)
    assert entry["layout"] == {"feature": [0, 1], "component": [2], "eigenvalue": [3], "flags": [4]}
    found = accepted_matrix((tmp_path / entry["file"]).read_text(), entry["layout"])
    assert fidelity(found, classical_answer(example("iris"))) >= 0.999


def test_the_same_input_gives_the_same_bytes_in_another_process(tmp_path):
    words = ["emit", "example:wine", "--standardize", "-k", 3, "--target", "ibm:fake_kingston"]
    assert qaop(*words, "-o", tmp_path / "a").returncode == 0
    assert qaop_process(*words, "-o", tmp_path / "b", env={"PYTHONHASHSEED": "7"}).returncode == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.parametrize("name", ["ibm:fake_kingston", "braket:fake_forte", "braket:local"])
def test_target_text_is_stored_and_used_as_it_stands(tmp_path, name):
    assert qaop(*IRIS, "--target", name, "-o", tmp_path).returncode == 0
    compiled = read_emission(tmp_path).compiled_for("iteration", open_target(name))
    assert compiled.text == (tmp_path / "iteration.qasm").read_text()
    found = accepted_matrix(compiled.circuit, compiled.layout)
    assert fidelity(found, classical_answer(example("iris"))) >= 0.999


def test_emitting_again_replaces_only_its_own_files(tmp_path):
    qaop(*IRIS, "--module", "qft", "--module", "iteration", "-o", tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    assert qaop(*IRIS, "-k", 3, "-o", tmp_path).returncode == 0
    assert "qft.qasm" not in contents(tmp_path)
    assert contents(tmp_path)["notes.txt"] == b"mine"
    assert read_emission(tmp_path).problem.k == 3


@pytest.mark.parametrize("name", ["iteration.qasm", "manifest.json", "problem.json"])
@pytest.mark.parametrize("emitted_before", [False, True])
def test_a_users_file_or_edit_is_never_overwritten(tmp_path, name, emitted_before):
    if emitted_before:
        qaop(*IRIS, "-o", tmp_path)
    (tmp_path / name).write_text("mine")
    before, done = contents(tmp_path), qaop(*IRIS, "-k", 3, "-o", tmp_path)
    assert (done.returncode, contents(tmp_path)) == (2, before)
    assert name in done.stderr


def test_an_edit_is_noticed_but_windows_line_ends_are_not(tmp_path):
    qaop(*IRIS, "-o", tmp_path)
    path = tmp_path / "iteration.qasm"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert not read_emission(tmp_path).edited
    path.write_bytes(path.read_bytes().replace(b"cz ", b"cx ", 1))
    assert read_emission(tmp_path).edited == {"iteration.qasm"}


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 4}, "Upgrade qaop-qasm"), ({"files": {"../other": "0"}}, "damaged at files")],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(tmp_path, change, message):
    qaop(*IRIS, "-o", tmp_path)
    path = tmp_path / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(QaopError, match=message):
        read_emission(tmp_path)


def test_a_name_stays_inside_its_comment(tmp_path):
    plain = problem_with([1, 0.3])
    named = replace(plain, name="a\nx flag[0];\r*/ {{ 1 }}\u2028x flag[0];")
    write_emission(emit(named, CircuitOptions()), tmp_path)
    expected = emit(plain, CircuitOptions()).programs["iteration"].source
    assert read_emission(tmp_path).programs["iteration"].source == expected


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--module", "reciprocl"], "Did you mean reciprocal"),
        (["--approximate"], "Add --target"),
        (["--target", "ibm:fake_kingston", "--target", "aer"], "one --target"),
        (["--epsilon", 0], "--epsilon must be above 0"),
        (["--form", "paper", "--target", "aer"], "sparse"),
    ],
)
def test_a_mistake_gives_one_line_and_writes_nothing(tmp_path, words, message):
    done = qaop(*IRIS, *words, "-o", tmp_path)
    assert (done.returncode, contents(tmp_path)) == (2, {})
    assert message in done.stderr.splitlines()[-1]


def test_under_all_a_module_that_cannot_be_had_is_passed_over(caplog):
    options, target = CircuitOptions(width=17), open_target("ibm:fake_manila")
    emission = emit(problem_with([1, 0.3]), options, ["all"], target)
    assert "qft" not in emission.programs
    assert "adder" in emission.programs.keys() - emission.target_programs.keys()
    assert "iteration" in emission.target_programs
    assert "qft is left out" in caplog.text
    assert "adder stays portable" in caplog.text
