"""Where ``--placements`` and ``--qubits`` put a run, and what it then costs."""

import json
from itertools import combinations

import pytest

import qaop_qasm
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.options import RunOptions
from qaop_qasm._run.planning.groups import plan_group
from qaop_qasm._run.planning.placements import modelled_together
from qaop_qasm._run.planning.programs import Modules
from qaop_qasm._run.planning.request import make_request
from qaop_qasm._targets.registry import open_target
from tests.support.rehearsals import Rehearsal, example
from tests.support.runs import IRIS, json_of, refused, succeeded

GARNET, KINGSTON = "braket:fake_garnet", "ibm:fake_kingston"
LINE = "ibm:fake_manila"


def planned(*arguments, target=GARNET):
    done = succeeded("estimate", *arguments, "--target", target, "--json")
    return json.loads(done.stdout)["targets"][0], done.stderr


def are_coupled(placements, target=GARNET):
    pairs = [set(coupler.qubits) for coupler in open_target(target).device.couplers]
    return any(
        pair & set(one) and pair & set(other)
        for one, other in combinations(placements, 2)
        for pair in pairs
    )


def test_placements_are_spaced_where_there_is_room_and_cost_what_one_does(program):
    one, _ = planned(program)
    spaced, warnings = planned(program, "--placements", "all")
    assert len(spaced["placements"]) > 2
    assert not are_coupled(spaced["placements"])
    assert "Warning" not in warnings
    assert (spaced["cost"], spaced["circuits"]) == (one["cost"], one["circuits"])

    packed, warnings = planned(program, "--placements", 50)
    qubits = [qubit for placement in packed["placements"] for qubit in placement]
    assert len(qubits) == len(set(qubits)) > 3 * len(spaced["placements"])
    assert "no idle qubit between them" in warnings
    assert f"room for only {len(packed['placements'])} placements" in warnings
    assert planned(program, "--placements", 2)[0]["placements"] == spaced["placements"][:2]


@pytest.mark.parametrize(
    ("arguments", "target", "warning"),
    [
        ((), LINE, "room for only one placement"),
        ((), "braket:fake_forte", "an ion trap"),
        (("--no-verbatim",), GARNET, "does not let qaop choose its qubits"),
        ((), "aer", "no effect on ideal simulators"),
        (("--qubits", "1-5"), "aer", "--placements and --qubits have no effect"),
    ],
)
def test_a_target_that_cannot_hold_several_says_so(program, arguments, target, warning):
    row, warnings = planned(program, "--placements", "all", *arguments, target=target)
    assert len(row["placements"]) <= 1
    assert warning in warnings


def test_shots_are_planned_for_the_held_out_share_of_the_kept_placements():
    """Of six alike, two are kept with two thirds of their shots, which is 4/3 of one."""
    rehearsal = Rehearsal(example("iris"), GARNET)
    one, six = rehearsal.modelled(), modelled_together([rehearsal.experiment()] * 6)
    shots = ShotAllocation(3000, 3000)
    assert six.expected().fidelity == pytest.approx(one.expected().fidelity)
    for modelled, gain in ((lambda m: m.expected(), 4 / 3), (lambda m: m.pessimistic, 2 / 3)):
        ratio = modelled(one).step_margin(shots) / modelled(six).step_margin(shots)
        assert ratio**2 == pytest.approx(gain, rel=0.01)


def test_precision_holds_for_the_headline(folder):
    options = {"standardize": True, "lambda2": 1, "placements": 2, "precision": 0.05, "seed": 1}
    step = qaop_qasm.run("example:iris", GARNET, folder, **options).compare()[GARNET].step
    assert step.high - step.value == pytest.approx(0.05, rel=0.1)


def test_a_budget_keeps_to_the_shots_that_placements_can_store():
    budget = ("--shots", "budget", "--max-cost", 10**6)
    row, _ = planned(*IRIS, "--placements", 2, *budget)
    assert 50_000 < row["shots"] / row["circuits"] <= 100_000


@pytest.mark.parametrize("target", [GARNET, KINGSTON])
def test_side_by_side_each_placement_does_what_it_does_alone(target):
    request = make_request(
        Modules(example("iris"), CircuitOptions()), [target], RunOptions(placements=2)
    )
    (model,) = request.targets
    group = plan_group(request, ["iteration"], model, predict=False)
    for circuit in group.circuits[:3]:
        (together,) = model.marginals([circuit.text], [[part.bits for part in circuit.parts]])
        for experiment, part, own in zip(group.experiments, circuit.parts, together, strict=True):
            (alone,) = model.probabilities([experiment.text(part.setting)])
            assert own == pytest.approx(alone, abs=1e-6)


@pytest.mark.parametrize("given", ["3,16,21-23", "[23, 22,21,16 3]", [3, 21, 22, 23, 16, 3]])
def test_qubits_are_a_set_however_they_are_written(given):
    assert RunOptions(qubits=given).labels == (3, 16, 21, 22, 23)


@pytest.mark.parametrize("given", ["", "5-3", "-1", "1,,2", "0-999999999", "²", [1.5], True])
def test_what_is_no_list_of_qubits_is_refused(given):
    with pytest.raises(qaop_qasm.QaopError, match="--qubits takes numbers"):
        RunOptions(qubits=given)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("--qubits", "1-4,99"), "no working qubit 99"),
        (("--qubits", "1-3"), "--qubits names only 3"),
        (("--qubits", "1,2,13,18,20"), "working couplers join too few"),
        (("--qubits", "1-5", "--no-verbatim"), "does not let qaop choose"),
        (("--placements", 2, "--feedback", "--iterations", 2), "follows one placement"),
        (("--placements", 2, "--shots", 100_001), "at most 100,000 --shots"),
        (("--placements", 0), "at least 1"),
    ],
)
def test_refusals(arguments, reason):
    assert reason in refused("estimate", *IRIS, "--target", GARNET, *arguments)


def test_a_pinned_run_keeps_to_its_qubits_and_is_another_run_than_any_other(folder):
    run = ("run", *IRIS, "--target", KINGSTON, "--shots", 200, "-o", folder)
    succeeded(*run, "--qubits", "20-24")
    texts = [path.read_text() for path in folder.glob("targets/ibm*/circuits/*.qasm")]
    used = {word.strip(",;") for text in texts for word in text.split() if word.startswith("$")}
    assert used == {f"${qubit}" for qubit in range(20, 25)}
    result = json_of("compare", folder)["results"][0]
    (only,) = result["placements"]
    assert (only["qubits"], only["kept"]) == ([20, 21, 22, 23, 24], True)
    assert only["state_fidelity"] == result["state_fidelity"]
    assert json.loads((folder / "run.json").read_text())["format"] == 3

    succeeded(*run, "--qubits", "24,23,22,21,20")
    assert "differs in its --qubits" in refused(*run)
    assert "differs in its --placements" in refused(*run, "--qubits", "20-24", "--placements", 2)


def test_an_emit_folders_text_is_the_first_placement_unless_it_was_edited(tmp_path):
    emitted = tmp_path / "emitted"
    succeeded("emit", *IRIS, "--target", GARNET, "-o", emitted)
    layout = json.loads((emitted / "manifest.json").read_text())["programs"]["iteration"]["layout"]
    first, second = planned(emitted, "--placements", 2, "--counts-only")[0]["placements"]
    assert set(first) == {qubit for role in layout.values() for qubit in role}
    assert set(first).isdisjoint(second)
    pinned = ("--qubits", ",".join(map(str, second)), "--counts-only")
    assert planned(emitted, *pinned)[0]["placements"] == [second]

    with (emitted / "iteration.qasm").open("a") as file:
        file.write("// Mine.\n")
    assert "was edited" in refused("estimate", emitted, "--target", GARNET, *pinned)


def test_placements_go_to_either_cloud_in_one_job(cloud, tmp_path, folder):
    pair = tmp_path / "pair.qasm"
    pair.write_text(
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; x q[0]; measure q->c;'
    )
    options = ("--placements", 2, "--shots", 300, "--yes", "--wait")
    succeeded("run", pair, "--target", cloud.target, *options, "-o", folder)
    assert [len(job.programs) for job in cloud.jobs] == [3]
    device, twin, ideal = qaop_qasm.compare(folder).results
    assert [each.hellinger_fidelity.value for each in device.placements] == [1, 1]
    assert [each.kept for each in twin.placements] == [each.kept for each in device.placements]
    assert (device.shots, ideal.placements) == (300, ())
