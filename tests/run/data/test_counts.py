import json

import pytest

import qaop_qasm
from qaop_qasm._run.data.counts import CircuitCounts, by_experiment, validated
from qaop_qasm._run.design.circuits import Part
from qaop_qasm._run.design.setting import CONTROL, COUNTS


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ({"012": 1}, "0s and 1s"),
        ({"0 1": 1}, "0s and 1s"),
        ({5: 1}, "0s and 1s"),
        ({"010": -1}, "not a number of shots"),
        ({"010": 0.5}, "not a number of shots"),
        ({"010": True}, "not a number of shots"),
        ({"010": 1, "0100": 1}, "3 bits and others 4"),
        ({"01": 1}, "2 bits, and the circuit has 3"),
        ({"0100": 1}, "4 bits, and the circuit has 3"),
    ],
)
def test_counts_that_no_circuit_of_that_width_can_give_are_refused(counts, cause):
    with pytest.raises(qaop_qasm.QaopError, match=cause):
        validated(counts, 3)


def test_a_circuit_of_unknown_width_may_have_more_bits_but_not_fewer():
    assert validated({"0100": 2}, 3, exact=False) == {"0100": 2}
    with pytest.raises(qaop_qasm.QaopError, match="2 bits"):
        validated({"01": 2}, 3, exact=False)


def test_each_part_gets_its_own_bits_whatever_the_order_of_the_circuits():
    parts = [
        Part(experiment="a", setting=CONTROL, bits=(0, 1)),
        Part(experiment="a", setting=COUNTS, replicate=1, bits=(4, 2, 3)),
    ]
    alone = CircuitCounts([Part(experiment="a", setting=COUNTS)], 9, {"10": 9})
    found = by_experiment([CircuitCounts(parts, 7, {"10001": 3, "00101": 4}), alone])
    assert [(each.setting, each.counts) for each in found["a", 0]] == [
        (CONTROL, {"01": 7}),
        (COUNTS, {"10": 9}),
    ]
    assert [each.counts for each in found["a", 1]] == [{"001": 3, "010": 4}]


@pytest.mark.parametrize("extra", [0, 1])
def test_more_shots_than_were_ordered_get_a_note(extra, program, folder):
    qaop_qasm.run(program, "aer", folder, shots=46)
    path = folder / "targets/aer/results/1.json"
    results = json.loads(path.read_text())
    results["counts"]["counts"]["011"] += extra
    path.write_text(json.dumps(results))
    notes = qaop_qasm.compare(folder).results[0].notes
    assert sum("47 shots where 46 were ordered" in note for note in notes) == len(notes) == extra
