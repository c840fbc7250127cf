"""Runs on local targets, and the folder that they leave."""

import json

import numpy as np
import pytest

from qaop_qasm._targets.registry import open_target
from tests.support.runs import IRIS, OUTCOME, files_in, json_of, read_run, refused, succeeded

LOCAL = ("aer", "sparse", "braket:local", "ibm:fake_kingston", "braket:fake_garnet")


def on(*targets):
    return [word for target in targets for word in ("--target", target)]


def test_bit_zero_is_rightmost_on_every_target(program, folder):
    succeeded("run", program, *on(*LOCAL), "--counts-only", "-o", folder)
    run = read_run(folder)
    assert run.ideal == pytest.approx({OUTCOME: 1})
    assert [result.target for result in run.results] == list(LOCAL)
    assert all(result.circuits[0].counts[OUTCOME] > 3400 for result in run.results)


def test_ideal_targets_give_the_classical_projection_on_five_qubits_and_more(folder):
    data = ("example:diabetes", "--columns", "1-5", "--standardize", "--lambda2", 1)
    succeeded("run", *data, *on(*LOCAL[:3]), "--counts-only", "--shots", 10**5, "-o", folder)
    squares = np.array(json_of("fit", *data)["projection"]) ** 2
    for result in read_run(folder).results:
        seen = np.zeros((8, 2))
        for key, shots in result.circuits[0].counts.items():
            read = {role: [int(key[-1 - i]) for i in bits] for role, bits in result.bits.items()}
            if all(read["flags"]) and not any(read["eigenvalue"]):
                seen[np.dot(read["feature"], [1, 2, 4]), read["component"][0]] += shots
        assert result.resources.qubits >= 5
        assert seen[:5] / seen.sum() == pytest.approx(squares, abs=0.01)


def test_the_folder_alone_reproduces_its_counts(folder):
    succeeded("run", *IRIS, *on("ibm:fake_kingston"), "-o", folder)
    run, kept = read_run(folder), folder / "targets" / "ibm-fake_kingston"
    record = json.loads((kept / "target.json").read_text())
    names = [circuit["setting"]["name"] for circuit in record["circuits"]]
    programs = [(kept / "circuits" / f"{name}.qasm").read_text() for name in names]
    counts = open_target(record["name"]).sample(programs, record["shots"], record["seed"])
    assert counts == [circuit.counts for circuit in run.results[0].circuits]
    assert (len(names), names[0], names[-2:]) == (17, "counts", ["calibration-0", "calibration-1"])
    assert {"qaop-qasm", "qiskit", "qiskit-ibm-runtime"} <= run.versions.keys()
    assert (run.results[1].target, run.results[1].twin_of) == ("aer", "ibm:fake_kingston")


def test_a_seed_fixes_the_counts_and_is_drawn_if_not_given(tmp_path):
    def run(name, *flags):
        succeeded("run", *IRIS, *on("aer"), "--counts-only", *flags, "-o", tmp_path / name)
        found = read_run(tmp_path / name)
        return found.seed, found.results[0].circuits[0].counts

    seed, counts = run("drawn")
    assert run("same", "--seed", seed) == (seed, counts)
    assert run("other", "--seed", seed + 1)[1] != counts


def test_repeating_changes_nothing_and_another_run_is_refused(program, folder):
    command = ("run", program, *on("aer"), "-o", folder)
    succeeded(*command, "--seed", 1)
    before = files_in(folder)
    succeeded(*command)
    assert "differs in its --shots, --seed" in refused(*command, "--shots", 5, "--seed", 2)
    assert "differs in its targets" in refused(*command, *on("sparse"))
    program.write_text(program.read_text().replace("x q[0]", "h q[0]"))
    assert "differs in its program text" in refused(*command)
    assert files_in(folder) == before


@pytest.mark.parametrize("name", ["run.json", "portable.qasm", "problem.json", "targets"])
def test_a_users_file_is_never_overwritten(program, folder, name):
    folder.mkdir()
    (folder / name).write_text("{}")
    assert name in refused("run", program, *on("aer"), "-o", folder)
    assert files_in(folder) == {name: b"{}"}


def test_other_files_may_share_the_folder(program):
    text = program.read_text()
    assert "is not a folder" in refused("run", program, *on("aer"), "-o", program)
    succeeded("run", program, *on("aer"), "-o", program.parent)
    assert program.read_text() == text


def test_an_emit_folder_is_run_as_it_stands(tmp_path, folder):
    emitted, target = tmp_path / "emitted", on("braket:fake_garnet")
    succeeded("emit", *IRIS, *target, "-o", emitted)
    text = (emitted / "iteration.qasm").read_text() + "// Mine.\n"
    (emitted / "iteration.qasm").write_text(text)
    done = succeeded("run", emitted, *target, "--counts-only", "-o", folder)
    assert "Edited since qaop emit" in done.stderr
    assert (folder / "targets/braket-fake_garnet/circuits/counts.qasm").read_text() == text
    assert "do not apply" in refused("run", emitted, "-k", 3, *target, "-o", folder)
    assert "No qft was emitted" in refused("run", emitted, "--module", "qft", *target, "-o", folder)
    assert "is a run folder" in refused("run", folder, *target, "-o", folder)


def test_a_module_is_run_beside_its_ideal_distribution(folder):
    succeeded("run", *IRIS, "--module", "phase_estimation_data", *on("braket:local"), "-o", folder)
    run = read_run(folder)
    ((circuit,),) = [result.circuits for result in run.results]
    assert circuit.probabilities == pytest.approx(run.ideal)
    assert len(run.ideal) > 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (on("aer", "aer"), "given twice"),
        (on("ibm:fake_kingstn"), "Did you mean ibm:fake_kingston"),
        ([*on("aer"), "--shots", 0], "--shots must be at least 1"),
        ([*on("aer"), "--max-cost", "nan"], "--max-cost must be a finite"),
        ([*on("aer"), "--module", "al"], "There is no module"),
        ([], "--target"),
    ],
)
def test_a_mistake_leaves_no_folder(folder, flags, words):
    assert words in refused("run", *IRIS, *flags, "-o", folder)
    assert not folder.exists()


@pytest.mark.parametrize("command", ["status", "fetch", "cancel"])
def test_following_needs_a_whole_run_folder(command, program, folder):
    assert "is not a run folder" in refused(command, folder)
    assert not folder.exists()
    succeeded("run", program, *on("aer"), "-o", folder)
    (folder / "targets/aer/jobs.json").write_text('{"format": 1')
    assert "jobs.json is not valid JSON" in refused(command, folder)
