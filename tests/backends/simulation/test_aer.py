import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target
from tests.support.ibm_programs import (
    agreement,
    branching,
    distance,
    ideal,
    lopsided,
    recycling,
    text_for,
)


@pytest.fixture
def aer():
    return open_target("aer")


def test_probabilities_and_counts_follow_the_state(aer):
    circuit = lopsided(5)
    text = text_for(aer, circuit)
    assert distance(aer.probabilities([text])[0], ideal(circuit)) < 1e-10
    assert agreement(aer.sample([text], 20_000, 1)[0], ideal(circuit)) > 0.001
    assert distance(ideal(qasm3.loads(text)), ideal(circuit)) < 1e-10


def test_bits_follow_the_measurements_and_not_the_qubits(aer):
    circuit = QuantumCircuit(3, 4)
    circuit.x(0)
    circuit.measure([0, 1], [2, 0])
    assert aer.sample([text_for(aer, circuit)], 7, 0) == [{"0100": 7}]


def lopsided_in_a_branch():
    """It has enough outcomes that two samples never agree by chance."""
    circuit = QuantumCircuit(4, 4)
    with circuit.if_test((0, 0)):
        circuit.h(range(4))
    return circuit.compose(lopsided(layers=1))


@pytest.mark.parametrize(
    "circuit", [lopsided(), lopsided_in_a_branch()], ids=["exact", "shot by shot"]
)
def test_a_seed_fixes_the_counts_and_programs_share_no_shots(aer, circuit):
    programs = [text_for(aer, circuit)] * 2
    first, second = aer.sample(programs, 300, 5)
    assert [first, second] == open_target("aer").sample(programs, 300, 5)
    assert first != second
    assert first != aer.sample(programs, 300, 6)[0]


def test_measuring_in_mid_circuit_is_exact(aer):
    circuit, expected = recycling()
    assert aer.probabilities([text_for(aer, circuit)])[0] == pytest.approx(expected)


def test_control_flow_is_sampled(aer):
    circuit, expected = branching()
    text = text_for(aer, circuit)
    assert aer.probabilities([text]) is None
    assert agreement(aer.sample([text], 4000, 1)[0], expected) > 0.001


def test_loops_and_tests_of_a_register_keep_their_meaning(aer):
    pair, coin, last = ClassicalRegister(2), ClassicalRegister(1), ClassicalRegister(2)
    circuit = QuantumCircuit(QuantumRegister(4), last, pair, coin)
    circuit.x(1)
    circuit.measure([0, 1], pair)
    with circuit.if_test((pair, 1)) as otherwise:
        circuit.x(2)
    with otherwise:
        circuit.x(3)
    with circuit.while_loop((coin[0], 0)):
        circuit.h(0)
        circuit.measure(0, coin[0])
    circuit.measure([2, 3], last)
    assert aer.sample([text_for(aer, circuit)], 50, 1) == [{"11010": 50}]


def test_a_wide_program_is_sent_to_the_sparse_target(aer):
    circuit = QuantumCircuit(40, 40)
    circuit.h(range(40))
    circuit.cx(range(39), range(1, 40))
    circuit.measure(range(40), range(40))
    with pytest.raises(QaopError, match=r"40 qubits.*sparse"):
        text_for(aer, circuit)
    with pytest.raises(QaopError, match=r"40 qubits.*sparse"):
        aer.sample([aer.spell(circuit)], 1, 0)


def test_a_seed_gives_the_same_counts_whatever_the_last_digits_and_comments():
    text = 'OPENQASM 3.0; include "stdgates.inc"; qubit q; bit c; ry(1.1) q; c = measure q;'
    reworded = text.replace("1.1", "1.1000000000001") + " // A remark."
    target = open_target("aer")
    first, second = target.sample([text, text], 100_000, 1)
    assert first != second
    assert target.sample([reworded], 100_000, 1) == [first]
