import csv
import json
import re
import shutil

import numpy as np
import pytest

import qaop_qasm
from tests.support.cli import qaop
from tests.support.runs import IRIS, json_of, refused, succeeded

OWN_PROGRAM = """OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[3];
ry(1) q[0]; cx q[0], q[1]; x q[2]; measure q -> c;
"""


def run(folder, *arguments, target="aer"):
    succeeded("run", *arguments, "--target", target, "--seed", 1, "-o", folder)
    return folder


def compared(*folders):
    return json_of("compare", *folders)


def fitted(*arguments):
    return json_of("fit", *arguments)


def holds(estimate, truth):
    return estimate["low"] - 1e-9 <= truth <= estimate["high"] + 1e-9


@pytest.fixture(scope="module")
def kingston(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kingston") / "run"
    return run(folder, *IRIS, "--label", "target", "--shots", 20_000, target="ibm:fake_kingston")


def test_iris_on_the_model_of_kingston(kingston):
    noisy, ideal = compared(kingston)["results"]
    assert (noisy["target"], noisy["kind"]) == ("ibm:fake_kingston", "noisy simulator")
    assert (ideal["kind"], ideal["twin_of"]) == ("ideal simulator", "ibm:fake_kingston")
    for name in ("hellinger_fidelity", "state_fidelity", "acceptance"):
        assert 0 <= noisy[name]["low"] <= noisy[name]["value"] <= noisy[name]["high"] <= 1
    assert noisy["do_nothing_fidelity"] == pytest.approx(0.850, abs=1e-3)
    assert 0.95 <= noisy["state_fidelity"]["value"] < 0.99
    assert noisy["mitigated"]["state_fidelity"]["value"] >= 0.98
    assert noisy["verdict"]["outcome"] == "better"
    recovered = [[entry["value"] for entry in row] for row in noisy["recovery"]["projection"]]
    assert (np.sign(recovered) == np.sign(fitted(*IRIS)["projection"])).all()
    assert noisy["label_scores"]["measured"]["value"] > 0.85
    assert 0.01 < noisy["error_budget"]["noise_model"]["value"] < 0.05
    assert holds(ideal["acceptance"], ideal["ideal_acceptance"])


def test_the_first_screen_sets_the_target_beside_its_model_and_the_ideal(kingston):
    lines = qaop("compare", kingston).stdout.splitlines()
    noisy, ideal = compared(kingston)["results"]
    assert len(lines) <= 15
    assert lines[1].endswith("Every result here is simulated.")
    name, finding, step, fidelity, model, noiseless = re.split(r"  +", lines[4])
    assert (name, finding) == ("ibm:fake_kingston", "demonstrated")
    assert step.startswith(f"{noisy['step']['value']:.2f} ± ")
    assert fidelity.startswith(f"{noisy['state_fidelity']['value']:.3f} ± ")
    assert float(model) == pytest.approx(noisy["state_fidelity"]["value"], abs=0.02)
    assert float(noiseless) == pytest.approx(ideal["state_fidelity"]["value"], abs=0.02)
    measured = f"{noisy['beta'][0]['value'] ** 2:.3f}"
    assert re.match(
        rf"Weights β² +start 0.500 0.500 +measured {measured} .* predicted 0.14", lines[6]
    )
    assert lines[7].endswith("so it need not match these weights.")
    assert lines[8] == "Doing nothing has fidelity 0.850, which this run beats."
    assert lines[9].startswith("Warning: Classically, iterating raises the objective")


def test_the_details_have_the_checks_and_keep_raw_beside_mitigated(kingston):
    text = qaop("compare", kingston, "--details").stdout
    raw = compared(kingston)["results"][0]["state_fidelity"]["value"]
    assert text == qaop_qasm.compare(kingston).summary(details=True) + "\n"
    assert re.search(r"^directions +passed", text, re.MULTILINE)
    assert re.search(rf"ibm:fake_kingston +noisy simulator +demonstrated .* {raw:.4f} .* yes", text)
    assert re.search(
        rf"State fidelity +{raw:.4f}.*doing nothing 0.8496.*\n +readout mitigated", text
    )


def test_comparing_changes_nothing_and_repeats_exactly(kingston):
    def files():
        return {path: path.read_bytes() for path in kingston.rglob("*") if path.is_file()}

    before = files()
    assert compared(kingston) == compared(kingston, kingston / ".." / "run")
    assert files() == before


def test_export_gives_the_data_under_both_projections(tmp_path):
    data = tmp_path / "data.csv"
    values = np.random.default_rng(0).normal(size=(30, 3)) * [3, 2, 1]
    np.savetxt(data, values, delimiter=",", header="=1+1,b,c", comments="")
    folder = run(tmp_path / "run", data, "--lambda2", 1)
    assert qaop("compare", folder, "--export", tmp_path / "out").returncode == 0
    with (tmp_path / "out" / "aer-simulated-projection.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["feature", "measured_1", "measured_2", "classical_1", "classical_2"]
    assert [row[0] for row in rows] == ["'=1+1", "b", "c"]
    both = np.array([row[1:] for row in rows], dtype=float)
    assert both[:, 2:] == pytest.approx(np.array(fitted(data, "--lambda2", 1)["projection"]))
    assert 0 < np.abs(both[:, :2] - both[:, 2:]).max() < 0.03
    points = np.loadtxt(tmp_path / "out" / "aer-simulated-projected.csv", delimiter=",", skiprows=1)
    assert points == pytest.approx((values - values.mean(axis=0)) @ both)


@pytest.mark.parametrize("instead", ["", "x flag[0];", "h flag[0];"])
def test_a_circuit_without_its_rotation_does_not_beat_do_nothing(tmp_path, instead):
    qaop("emit", *IRIS, "-o", tmp_path / "edited")
    file = tmp_path / "edited" / "iteration.qasm"
    text, edits = re.subn(r"^rotate_flag .*;$", instead, file.read_text(), flags=re.MULTILINE)
    assert edits == 1
    file.write_text(text)
    (result,) = compared(run(tmp_path / "run", tmp_path / "edited"))["results"]
    assert result["verdict"]["text"].startswith("Does not beat doing nothing")
    if instead:
        assert holds(result["state_fidelity"], result["do_nothing_fidelity"])
        assert any("probably edited" in note for note in result["notes"])
    else:
        assert "None of the" in refused("compare", tmp_path / "run", "--export", tmp_path / "out")


def test_folders_of_one_instance_are_joined_and_others_refused(tmp_path, kingston):
    table = run(tmp_path / "table", *IRIS, "--form", "table", "--shots", 500)
    results = compared(table, kingston)["results"]
    names = [f"aer in {table}", "ibm:fake_kingston", f"aer in {kingston}"]
    assert [result["name"] for result in results] == names
    assert results[0]["circuit"]["options"]["form"] == "table"

    other = run(tmp_path / "other", *IRIS[:-1], 2, "--counts-only")
    module = run(tmp_path / "module", *IRIS, "--module", "qft")
    assert "different instances (lambda2 1.0 and 2.0)" in refused("compare", kingston, other)
    assert [r["module"] for r in compared(module, table)["results"]] == ["qft", "iteration"]


def test_a_folder_that_is_no_run_is_refused(tmp_path):
    assert "is not a run folder" in refused("compare", tmp_path)


@pytest.mark.parametrize("key", ["1", "1000x"])
def test_damaged_counts_are_refused(tmp_path, kingston, key):
    folder = shutil.copytree(kingston, tmp_path / "run")
    file = folder / "targets" / "aer" / "results" / "1.json"
    stored = json.loads(file.read_text())
    stored["counts"]["counts"][key] = 1
    file.write_text(json.dumps(stored))
    assert "The counts of aer" in refused("compare", folder)


def test_a_dynamic_chain_is_mitigated_and_a_branching_program_is_not(tmp_path):
    target = "ibm:fake_kingston"
    chain = run(tmp_path / "chain", *IRIS, "--iterations", 2, "--chain", "dynamic", target=target)
    noisy, ideal = compared(chain)["results"]
    assert ideal["state_fidelity"]["value"] > 0.985
    assert noisy["mitigated"]["acceptance"]["value"] > noisy["acceptance"]["high"]

    program = tmp_path / "own.qasm"
    program.write_text(OWN_PROGRAM + "if (c == 7) x q[0]; measure q[0] -> c[0];")
    result = compared(run(tmp_path / "own", program, target=target))["results"][0]
    assert result["hellinger_fidelity"]["value"] > 0.9
    assert result["mitigated"] is None


def test_feedback_is_held_to_the_classical_answer_round_by_round(tmp_path):
    arguments = (*IRIS, "--iterations", 3)
    folder = run(tmp_path / "run", *arguments, "--feedback", "--shots", 20_000)
    (result,) = compared(folder)["results"]
    classical = fitted(*arguments)
    assert [step["iteration"] for step in result["steps"]] == [1, 2, 3]
    for step in result["steps"]:
        beta = [entry["value"] for entry in step["beta"]]
        assert beta == pytest.approx(classical["betas"][step["iteration"]], abs=0.02)
        objective = classical["objective"][step["iteration"]]
        assert step["objective"]["value"] == pytest.approx(objective, abs=0.01)
    assert result["do_nothing_fidelity"] == pytest.approx(classical["do_nothing_fidelity"])
    assert result["state_fidelity"]["value"] > 0.99
    assert re.search(r"\nRound +Finding +Step +β", qaop("compare", folder, "--details").stdout)
    assert f"round {result['finding']['round']}" in qaop("compare", folder).stdout.lower()

    (last,) = folder.glob("rounds/*/3")
    last.rename(tmp_path / "set aside")
    (partial,) = compared(folder)["results"]
    assert partial["classical_beta"] == pytest.approx(classical["betas"][2])
    assert "round 2 of 3" in partial["notes"][0]


def test_a_users_own_program_is_compared_with_its_ideal_distribution(tmp_path):
    (tmp_path / "own.qasm").write_text(OWN_PROGRAM)
    folder = run(tmp_path / "run", tmp_path / "own.qasm", target="braket:fake_garnet")
    comparison = compared(folder)
    result = comparison["results"][0]
    assert comparison["instance"] is result["state_fidelity"] is result["acceptance"] is None
    bars = result["distribution"]["bars"]
    ideal = {bar["outcome"]: bar["ideal"] for bar in bars if bar["ideal"]}
    assert ideal == pytest.approx({"100": np.cos(0.5) ** 2, "111": np.sin(0.5) ** 2})
    overlap = sum((bar["ideal"] * bar["measured"]["value"]) ** 0.5 for bar in bars)
    hellinger = result["hellinger_fidelity"]["value"]
    assert hellinger == pytest.approx(overlap**2)
    assert 0.8 < hellinger < result["mitigated"]["hellinger_fidelity"]["value"]
    uniform = (np.cos(0.5) + np.sin(0.5)) ** 2 / 8
    assert result["hellinger_references"]["uniform_noise"] == pytest.approx(uniform)
    assert "Beats uniform noise" in qaop("compare", folder).stdout
    assert "no projection" in qaop("compare", folder, "--export", tmp_path / "out").stderr


def test_a_refused_output_costs_neither_the_others_nor_the_result(tmp_path):
    (program := tmp_path / "own.qasm").write_text(OWN_PROGRAM)
    folder, page = run(tmp_path / "run", program), tmp_path / "page.html"
    outputs = ("--csv", program, "--export", tmp_path / "out", "--html", page)
    done = qaop("compare", folder, *outputs)
    assert (done.returncode, done.stdout) == (2, qaop("compare", folder).stdout)
    assert "--csv was not written" in done.stderr
    assert "--export was not written. own.qasm has no projection" in done.stderr
    assert "Beats uniform noise" in page.read_text()


def test_a_uniform_ideal_is_not_normalised(tmp_path):
    program = tmp_path / "own.qasm"
    program.write_text(OWN_PROGRAM.replace("ry(1) q[0]; cx q[0], q[1]; x q[2];", "h q;"))
    (result,) = compared(run(tmp_path / "run", program))["results"]
    assert result["normalized_fidelity"] is None
    assert result["verdict"]["outcome"] == "undecided"
    assert "all but uniform" in result["notes"][0]


def test_shots_that_were_accepted_by_error_are_pointed_out(tmp_path, kingston):
    data = tmp_path / "lopsided.npy"
    np.save(data, np.random.default_rng(0).normal(size=(30, 2)) * [1, 0.01])
    chain = run(tmp_path / "run", data, "--iterations", 3, target="braket:fake_garnet")
    result = compared(chain)["results"][0]
    assert result["acceptance"]["low"] > 100 * result["ideal_acceptance"]
    assert result["state_fidelity"]["low"] > result["do_nothing_fidelity"]
    assert result["verdict"]["outcome"] == "undecided"
    assert "by an error" in result["verdict"]["text"]
    assert any("by an error" in note for note in result["notes"])
    assert result["finding"]["outcome"] == "not demonstrated"
    assert "accepted by an error" in " ".join(qaop("compare", chain).stdout.split())
    warnings = succeeded(
        "estimate", data, "--iterations", 3, "--target", "braket:fake_garnet"
    ).stderr
    assert "would get through by an error" in warnings
    assert "by an error" not in json.dumps(compared(kingston))


def test_an_edit_to_target_text_is_not_blamed_on_noise(tmp_path):
    target = "braket:fake_garnet"
    succeeded("emit", *IRIS, "--target", target, "-o", tmp_path / "edited")
    file = tmp_path / "edited" / "iteration.qasm"
    *before, _, after = re.split(r"(?m)^(\s*cz .*)$", file.read_text())
    file.write_text("".join([*before, after]))
    done = succeeded(
        "run", tmp_path / "edited", "--target", target, "--seed", 1, "-o", tmp_path / "run"
    )
    assert "aer runs iteration.portable.qasm, without the edits to iteration.qasm" in done.stderr
    result = compared(tmp_path / "run")["results"][0]
    assert result["state_fidelity"]["high"] < 0.88
    assert result["error_budget"] is None
    assert any("text was edited" in note for note in result["notes"])
