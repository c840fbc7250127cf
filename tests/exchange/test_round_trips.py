"""Circuits go out, run in another tool or on a stand-in, and come back to a finding."""

import json

import pytest
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from braket.program_sets import ProgramSet
from qiskit import qasm2
from qiskit.primitives import StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import RuntimeEncoder

import qaop_qasm
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import TargetOptions
from tests.support.machines import as_strings, exported, results_in_pytket, saved, stored_counts
from tests.support.runs import IRIS, PROGRAM, json_of, refused, succeeded
from tests.support.shared import capture

ON_IRIS = {"standardize": True, "lambda2": 1, "seed": 1, "shots": 1000}


def assert_demonstrated(folder):
    result, *twins = json_of("compare", folder)["results"]
    assert (result["kind"], result["state"]) == ("imported", "done")
    assert result["finding"]["outcome"] == "demonstrated"
    # One sigma is 0.009, and doing nothing scores under 0.86.
    assert result["state_fidelity"]["value"] == pytest.approx(1, abs=0.04)
    return result, twins


def submitted(cloud, texts, shots, target=None, **options):
    """The stand-in's job, once it has ended."""
    device = open_target(target or cloud.target, TargetOptions(**options))
    job = device.submit(texts, shots, f"qaop-{len(cloud.jobs):032}")
    while device.status(job).state != "done":
        assert device.status(job).state in ("queued", "running", "done")
    return cloud.jobs[-1]


def downloaded(braket, task, folder):
    for key, content in braket.buckets[task.request["outputS3Bucket"]].items():
        if key.startswith(f"{task.folder}/"):
            saved(folder / key.removeprefix(f"{task.folder}/"), content.decode())
    return folder


def test_through_pytket_in_its_own_bit_order(folder, results, expected, tmp_path):
    done = succeeded("import", folder, saved(tmp_path / "tket.json", as_strings(results, 1)))
    assert "shows bit0-left" in done.stderr
    assert stored_counts(folder) == expected
    result, (twin,) = assert_demonstrated(folder)
    assert (result["target"], twin["kind"]) == ("imported:lab", "ideal simulator")


@pytest.mark.parametrize("form", ["objects", "list", "counters", "files"])
def test_pytkets_results_in_each_form(folder, results, expected, form, tmp_path):
    given = {
        "objects": lambda: results,
        "list": lambda: list(results.values()),
        "counters": lambda: {name: each.get_counts() for name, each in results.items()},
        "files": lambda: saved(tmp_path / "r.json", {n: r.to_dict() for n, r in results.items()}),
    }[form]()
    assert qaop_qasm.Run(folder).import_counts(given).finished
    assert stored_counts(folder) == expected


def test_assignment_errors_are_mitigated(folder):
    run = qaop_qasm.Run(folder)
    run.import_counts(results_in_pytket(folder, flip_chance=0.08))
    result = run.compare().results[0]
    assert result.state_fidelity.high < 0.93
    assert result.mitigated.state_fidelity.value == pytest.approx(1, abs=0.05)
    assert any("same qubit" in note for note in result.notes)


@pytest.mark.parametrize("form", ["sampler", "sampler's file", "result", "result's file"])
def test_qiskits_results_in_each_form(folder, form, tmp_path):
    names, texts, _ = zip(*exported(folder), strict=True)
    circuits = [qasm2.loads(text) for text in texts]
    if form.startswith("sampler"):
        result = StatevectorSampler(seed=1).run(circuits, shots=100).result()
        counts, text = (
            [p.data.c.get_counts() for p in result],
            json.dumps(result, cls=RuntimeEncoder),
        )
    else:
        result = AerSimulator().run(circuits, shots=100, seed_simulator=1).result()
        counts, text = result.get_counts(), json.dumps(result.to_dict(), cls=RuntimeEncoder)
    given = saved(tmp_path / "job-1-result.json", text) if form.endswith("file") else result
    qaop_qasm.Run(folder).import_counts(given)
    assert stored_counts(folder) == dict(zip(names[1:], counts[1:], strict=True))


@pytest.mark.parametrize("twirling", [False, True])
def test_through_ibms_executor(ibm, twirling, tmp_path):
    folder = qaop_qasm.export("example:iris", "own", tmp_path / "r", target=ibm.target, **ON_IRIS)
    assert ibm.jobs == []
    texts = [text for _, text, _ in exported(folder.folder)]
    job = submitted(ibm, texts, 1000, twirling=twirling)
    succeeded("import", folder.folder, saved(tmp_path / "job-1-result.json", job.result.decode()))
    result, twins = assert_demonstrated(folder.folder)
    assert [twin["kind"] for twin in twins] == ["noisy simulator", "ideal simulator"]
    assert result["error_budget"]["noise_model"]["value"] > 0.02


def test_through_a_braket_program_set_that_fails_in_part(braket, tmp_path):
    folder = tmp_path / "run"
    flags = ("--machine", "own", "--target", braket.target, "--shots", 1000, "--seed", 1)
    succeeded("export", *IRIS, *flags, "-o", folder)
    names, texts, _ = zip(*exported(folder)[::-1], strict=True)  # Any order does.
    braket.failing_programs = {3}
    whole = downloaded(braket, submitted(braket, texts, 1000), tmp_path / "set")
    assert f"the circuit {names[3]} failed" in succeeded("import", folder, whole).stderr
    assert json_of("status", folder)["targets"][0]["missing"] == [names[3]]
    assert "missing" in refused(
        "import", folder, (whole / "results.json").rename(tmp_path / "a.json")
    )
    single = downloaded(braket, submitted(braket, texts[3:4], 1000), tmp_path / "task")
    succeeded("import", folder, single / "results.json")
    assert_demonstrated(folder)
    assert len(list(folder.glob("targets/imported-own/raw/1/programs/*/executables/0.json"))) == 18


def test_ionqs_probabilities_and_another_exports_result(braket, program, tmp_path):
    for name, source in (("own", program), ("other", "example:iris")):
        flags = ("--target", "braket:fake_forte", "--counts-only", "--shots", 100)
        succeeded("export", source, "--machine", name, *flags, "-o", tmp_path / name)
    _, text, _ = exported(tmp_path / "own")[1]
    task = downloaded(braket, submitted(braket, [text], 100, "braket:forte"), tmp_path / "task")
    assert "measurementProbabilities" in (task / "results.json").read_text()
    succeeded("import", tmp_path / "own", task)
    assert stored_counts(tmp_path / "own") == {"counts": {"011": 100}}
    assert "does not say which circuit" in refused("import", tmp_path / "other", task)


@pytest.mark.parametrize("is_set", [False, True])
def test_brakets_result_objects(program, is_set, tmp_path):
    run = qaop_qasm.export(program, "own", tmp_path / "r", target="braket:local", counts_only=True)
    programs = [Program(source=text) for _, text, _ in exported(run.folder)]
    if is_set:
        results = LocalSimulator().run(ProgramSet(programs), shots=100).result()
    else:
        results = [LocalSimulator().run(each, shots=50).result() for each in programs]
    run.import_counts(results)
    assert stored_counts(run.folder) == {"counts": {"011": 50}}
    other = qaop_qasm.export("example:iris", "own", tmp_path / "other", counts_only=True)
    with pytest.raises(qaop_qasm.QaopError, match="from another export"):
        other.import_counts(results)


def test_several_modules_get_their_table(tmp_path):
    run = qaop_qasm.export(
        "example:iris", "lab", tmp_path, module=["qft", "adder"], small=True, qasm=2, **ON_IRIS
    )
    assert not any("barrier" in text for _, text, _ in exported(tmp_path))
    run.import_counts(as_strings(results_in_pytket(tmp_path), 1))
    found = {r["module"]: r for r in run.compare().to_dict()["results"] if r["kind"] == "imported"}
    assert found.keys() == {"qft", "adder"}
    assert min(each["state_fidelity"]["value"] for each in found.values()) > 0.97
    assert found["adder"]["success"]["value"] == 1


def test_placements_and_precision_act_as_in_a_run(tmp_path):
    options = {"standardize": True, "placements": 2, "qubits": "1-19", "precision": 0.2, "seed": 1}
    run = qaop_qasm.export("example:iris", "lab", tmp_path, target="braket:fake_garnet", **options)
    model = open_target("braket:fake_garnet")
    circuits = enumerate(exported(tmp_path))
    run.import_counts({name: model.sample([text], n, i)[0] for i, (name, text, n) in circuits})
    result = run.compare().results[0]
    first, second = (set(each.qubits) for each in result.placements)
    assert first.isdisjoint(second)
    assert first | second <= set(range(1, 20))
    assert (result.step.high - result.step.low) / 2 == pytest.approx(0.2, rel=0.3)


def test_pooling_counts_a_shared_file_once(folder, counts, tmp_path):
    options = ON_IRIS | {"qasm": 2}
    others = [
        qaop_qasm.export("example:iris", "lab", tmp_path / str(seed), **options | {"seed": seed})
        for seed in (2, 3)
    ]
    for run in (qaop_qasm.Run(folder), others[0]):
        run.import_counts(saved(tmp_path / "shared.json", counts))
    others[1].import_counts(results_in_pytket(others[1].folder, flip_chance=0.01))
    (pooled,) = json_of("compare", folder, *(run.folder for run in others), "--pool")["pooled"]
    assert (pooled["kind"], pooled["runs"]) == ("imported", 2)
    assert "shares an imported file" in pooled["notes"][0]
    assert " in imported counts." in pooled["finding"]["text"]


def test_a_real_result_of_a_circuit_that_was_placed_anew(tmp_path):
    """Garnet read qubits 3, 4, 5, 2 and 1 into bits 0 to 4, and only qubit 3 was flipped."""
    result = capture("braket_results/garnet_verbatim_unsorted_measure.json")
    source = saved(tmp_path / "own.qasm", PROGRAM.replace("[3]", "[5]"))
    succeeded("export", source, "--machine", "a", "--counts-only", "-o", tmp_path / "run")
    done = succeeded("import", tmp_path / "run", result, "--circuits", "counts")
    assert "compiled again" in done.stderr
    assert stored_counts(tmp_path / "run")["counts"].most_common(1) == [("00001", 93)]
