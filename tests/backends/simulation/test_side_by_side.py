"""Several programs on disjoint qubits of one circuit."""

import math
from collections import Counter

import pytest
from qiskit import QuantumCircuit

from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._simulation import exact
from qaop_qasm.backends._simulation.groups import independent_groups
from qaop_qasm.backends._simulation.simulator import Simulator
from qaop_qasm.protocol import LocalTarget
from tests.backends.simulation.test_waiting import T2, OnlyWaiting
from tests.support.ibm_programs import agreement, distance, ideal, lopsided
from tests.support.side_by_side import lines_on, side_by_side


class Tabulated(LocalTarget):
    """A backend that knows nothing of marginals."""

    device = spell = read = sample = None

    def __init__(self, table):
        self.table = table

    def probabilities(self, programs):
        return self.table and [self.table] * len(programs)


def test_any_backends_marginals_follow_from_its_probabilities():
    target = Tabulated({"001": 0.5, "011": 0.3, "100": 0.2})
    first, second = target.marginals(["", ""], [[(0, 2), (2, 0)], [(1,)]])
    assert first == [pytest.approx({"01": 0.8, "10": 0.2}), pytest.approx({"10": 0.8, "01": 0.2})]
    assert second == [pytest.approx({"0": 0.7, "1": 0.3})]
    assert Tabulated(None).marginals([""], [[(0,)]]) is None


def summed(table, bits):
    sums = Counter()
    for key, weight in table.items():
        sums["".join(key[-1 - bit] for bit in reversed(bits))] += weight
    return sums


@pytest.mark.parametrize(
    "name", ["ibm:fake_kingston", "braket:fake_cepheus", "aer", "sparse", "braket:local"]
)
def test_each_of_seven_programs_behaves_as_it_does_alone(name):
    target, programs = open_target(name), [lopsided(4, seed=seed) for seed in range(7)]
    lines = lines_on(target.device, 4)[:7] if "fake" in name else None
    lines = lines or [range(copy, 28, 7) for copy in range(7)]
    text = target.spell(side_by_side(programs, lines))
    parts = [range(4 * copy, 4 * copy + 4) for copy in range(7)]
    target.validate([text], 100)
    [[*tables, across]] = target.marginals([text], [[*parts, (26, 1, 0)]])
    [counts] = target.sample([text], 4000, 1)
    assert target.probabilities([text]) is None
    assert [counts] == open_target(name).sample([text], 4000, 1)
    assert sum(counts.values()) == 4000
    for program, line, part, table in zip(programs, lines, parts, tables, strict=True):
        if "fake" in name:
            [alone] = target.probabilities([target.spell(side_by_side([program], [line]))])
            assert distance(table, alone) < 1e-9
            assert 0.001 < distance(table, ideal(program)) < 0.3
        else:
            assert distance(table, ideal(program)) < 1e-9
        assert agreement(summed(counts, part), table) > 1e-6
    first, last = summed(tables[0], (1, 0)), summed(tables[6], (2,))
    product = {high + low: first[high] * last[low] for high in first for low in last}
    assert across == pytest.approx(product)
    assert agreement(summed(counts, (26, 1, 0)), product) > 1e-6


def ramsey_beside_longer_programs(*, barrier):
    """Qubit 0 reads 1 only if it loses its phase. Qubits 1 to 12 hold two programs of 5 µs."""
    circuit = QuantumCircuit(13, 3)
    circuit.h(0)
    circuit.x(1)
    circuit.barrier(range(13 if barrier else 1))
    for qubit in (*range(1, 6), *range(7, 12)):
        circuit.cz(qubit, qubit + 1)
    circuit.barrier(range(13 if barrier else 1))
    circuit.h(0)
    # The 1 on qubit 1 is written over by another program's 0.
    circuit.measure([0, 1, 7], [0, 1, 1])
    return circuit


@pytest.mark.parametrize(("barrier", "seconds"), [(True, 5e-6), (False, 0)])
def test_one_program_waits_for_another_only_at_a_barrier(barrier, seconds):
    simulator = Simulator(lambda _: ramsey_beside_longer_programs(barrier=barrier), OnlyWaiting())
    lost = (1 - math.exp(-seconds / T2)) / 2
    assert distance(simulator.probabilities([""])[0], {"000": 1 - lost, "001": lost}) < 1e-12
    assert simulator.marginals([""], [[(2,), ()]]) == [[{"0": 1}, {"": 1}]]


def test_a_program_too_large_to_solve_is_sampled_beside_the_others(monkeypatch):
    monkeypatch.setattr(exact, "MAX_DENSE_QUBITS", 3)
    simulator = Simulator(lambda _: ramsey_beside_longer_programs(barrier=True), OnlyWaiting())
    lost = (1 - math.exp(-5e-6 / T2)) / 2
    assert agreement(simulator.sample([""], 300, 0)[0], {"000": 1 - lost, "001": lost}) > 1e-6
    assert simulator.marginals([""], [[(0,)]]) == [[pytest.approx({"0": 1 - lost, "1": lost})]]
    assert simulator.marginals([""], [[(0,), (1,)]]) is None


def test_sparse_keeps_the_last_reading_of_a_bit_that_two_programs_write():
    sparse = open_target("sparse")
    text = sparse.spell(ramsey_beside_longer_programs(barrier=True))
    assert sparse.sample([text], 5, 0) == [{"000": 5}]


@pytest.mark.parametrize(
    ("gates", "width", "groups"),
    [
        ([(0, 1), (1, 2)], 26, 1),
        ([(0, 1), (1, 2)], 27, 25),
        ([(0, 1), (1, 2), (3, 4), (5, 6)], 26, 1),
        ([(0, 1), (1, 2), (3, 4), (3, 4)], 10, 1),
        ([(0, 1), (1, 2), (3, 4), (3, 4)], 11, 8),
    ],
)
def test_only_a_wide_circuit_or_several_programs_are_divided(gates, width, groups):
    steps = [Operation("cz", pair) for pair in gates] + [Operation("barrier", (0, 9, 40))]
    steps += [Operation("measure", (qubit,), bit=qubit) for qubit in range(width)]
    assert len(independent_groups(steps)) == groups


def one_programs_texts():
    """A program wide enough for fused gates, with an unconnected qubit; turned; its calibration."""
    body = [
        f"sx ${qubit}; rz({0.3 + qubit + layer}) ${qubit}; cz ${qubit}, ${qubit + 1};"
        for layer in range(9)
        for qubit in (3, 0, 5, 7, 2, 1, 6, 4)
    ]
    turns, flips = [f"sx ${qubit};" for qubit in range(1, 9)], ["x $1; x $2; x $9;"]
    head, readings = "OPENQASM 3.0; bit[10] c;", [f"c[{q}] = measure ${q};" for q in range(10)]
    middles = [*body, "sx $9;"], [*body, *turns], flips
    return ["".join([head, *middle, *readings]) for middle in middles]


def test_one_programs_seeded_counts_are_those_that_release_0_2_gave():
    counts = open_target("ibm:fake_kingston").sample(one_programs_texts(), 500, 3)
    assert [sum(int(key, 2) * n for key, n in each.items()) for each in counts] == [
        190701,
        131015,
        259859,
    ]


@pytest.mark.parametrize(("qubits", "readings", "groups"), [(20, 1, 1), (21, 1, 21), (12, 3, 12)])
def test_a_calibration_is_divided_once_it_has_many_bits(qubits, readings, groups):
    steps = [Operation("measure", (bit % qubits,), bit=bit) for bit in range(qubits * readings)]
    assert len(independent_groups(steps)) == groups
