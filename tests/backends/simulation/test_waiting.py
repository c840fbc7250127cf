"""Waiting qubits, against Qiskit's scheduler and against decay worked by hand."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from qaop_qasm._base.errors import QaopError
from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._simulation.endings import split
from qaop_qasm.backends._simulation.exact import ExactSolver
from qaop_qasm.backends._simulation.noise import Decay, GateError
from qaop_qasm.backends._simulation.trajectories import sample_trajectories
from tests.support.ibm_programs import agreement, distance, lopsided, text_for
from tests.support.scheduling import scheduled_in_aer

T1, T2 = 20e-6, 8e-6


class OnlyWaiting:
    """Perfect gates, which take time."""

    serial, dt = False, 4e-9

    def gate_error(self, name, qubits):
        return GateError(0.0, [Decay()] * len(qubits))

    def confusion(self, qubit):
        return np.eye(2)

    def seconds(self, name, qubits):
        return {"measure": 2e-6, "reset": 3e-6, "cz": 1e-6, "rz": 0}.get(name, 50e-9)

    def decay(self, qubit):
        return Decay.of(T1, T2, 1)


def exact(circuit, noise=None):
    return ExactSolver(noise or OnlyWaiting()).solve([circuit])[0][0].exact.table()


def sampled(circuit):
    return sample_trajectories(circuit, 3000, np.random.default_rng(0), OnlyWaiting())


def ramsey(meanwhile):
    """Qubit 0 is held in |+> while the others work. It reads 1 only if it loses its phase."""
    circuit = QuantumCircuit(5, 2)
    circuit.h(0)
    circuit.barrier()
    meanwhile(circuit)
    circuit.barrier()
    circuit.h(0)
    circuit.measure(0, 0)
    return circuit


def dephased(seconds):
    lost = (1 - math.exp(-seconds / T2)) / 2
    return {"00": 1 - lost, "01": lost}


def test_the_model_equals_aer_on_a_circuit_that_qiskit_schedules():
    model, device = open_target("ibm:fake_manila"), FakeManilaV2().target
    text = text_for(model, lopsided(4, layers=3))
    [ours], native = model.probabilities([text]), model.read(text)
    assert distance(ours, scheduled_in_aer(native, device)) < 0.001
    assert distance(ours, scheduled_in_aer(native, device, waiting=False)) > 0.005


@pytest.mark.parametrize(
    ("meanwhile", "seconds"),
    [
        (lambda c: c.measure(1, 1), 2e-6),
        (lambda c: c.reset(1), 3e-6),
        (lambda c: c.delay(4, 0, "us"), 4e-6),
        (lambda c: c.delay(1250, 4, "dt"), 5e-6),
        (lambda c: (c.cz(1, 2), c.cz(3, 4), c.cz(2, 3)), 2e-6),
    ],
    ids=["measure", "reset", "own delay", "another's delay", "gates"],
)
def test_a_qubit_dephases_for_as_long_as_it_waits(meanwhile, seconds):
    assert exact(ramsey(meanwhile)) == pytest.approx(dephased(seconds))
    assert agreement(sampled(ramsey(meanwhile)), dephased(seconds)) > 1e-4


def test_a_device_that_plays_one_gate_at_a_time_waits_longer():
    class Serial(OnlyWaiting):
        serial = True

    circuit = ramsey(lambda c: (c.cz(1, 2), c.cz(3, 4), c.cz(2, 3)))
    assert exact(circuit, Serial()) == pytest.approx(dephased(3e-6))


def test_a_gate_comes_as_late_as_it_can_and_a_1_decays_by_t1():
    circuit = QuantumCircuit(2, 2)
    circuit.x([0, 1])
    circuit.delay(10, 1, "us")
    circuit.measure([0, 1], [0, 1])
    kept = math.exp(-10e-6 / T1)
    assert exact(circuit) == pytest.approx({"11": kept, "01": 1 - kept})
    assert ExactSolver(None).solve([circuit])[0][0].exact.table() == pytest.approx({"11": 1})


def test_qubits_wait_through_the_branch_that_is_taken():
    def branch(circuit):
        circuit.measure(1, 1)
        with circuit.if_test((1, 1)) as otherwise:
            circuit.delay(100, 2, "us")
        with otherwise:
            circuit.reset(2)

    assert agreement(sampled(ramsey(branch)), dephased(5e-6)) > 1e-4


def test_qubits_wait_through_each_turn_of_a_loop():
    def loop(circuit):
        with circuit.while_loop((1, 0)):
            circuit.reset(2)
            circuit.x(2)
            circuit.measure(2, 1)

    ended = {"1" + key[1]: chance for key, chance in dephased(5.05e-6).items()}
    assert agreement(sampled(ramsey(loop)), ended) > 1e-4


def test_a_delay_in_dt_is_refused_where_dt_is_unknown():
    class Old(OnlyWaiting):
        dt = None

    with pytest.raises(QaopError, match="ns or us"):
        exact(ramsey(lambda c: c.delay(10, 0)), Old())


def checked(width, turns):
    """A deep circuit whose first qubits are turned, copied onto fresh ones, and read twice."""
    circuit = QuantumCircuit(width + len(turns), width + len(turns))
    circuit.compose(lopsided(width, 3).remove_final_measurements(inplace=False), inplace=True)
    for qubit, pulses in enumerate(turns):
        circuit.barrier(qubit)
        for _ in range(pulses):
            circuit.sx(qubit)
        circuit.h(width + qubit)
        circuit.cz(*[qubit, width + qubit][:: (-1) ** qubit])
        circuit.h(width + qubit)
    circuit.measure(circuit.qubits, circuit.clbits)
    return circuit


def test_bases_share_one_body_that_holds_no_late_copy():
    circuits = [checked(9, turns) for turns in ([2] * 5, [2, 2, 1, 0, 2], [0] * 5)]
    for circuit in circuits:
        # As in compiled text, one pulse or two is all that stands after the last entangler.
        circuit.data = [step for step in circuit.data if step.name != "x"]
    [body] = {split(operations_of(circuit), OnlyWaiting())[0] for circuit in circuits}
    assert {qubit for step in body for qubit in step.qubits} == set(range(9))
    assert all(
        len(group.exact.bits) == 14 for [group] in ExactSolver(OnlyWaiting()).solve(circuits)
    )


def test_late_copies_give_what_sampling_gives():
    circuits = [checked(3, [1, 2]), checked(3, [0, 2])]
    solved = [group.exact for [group] in ExactSolver(OnlyWaiting()).solve(circuits)]
    assert agreement(sampled(circuits[0]), solved[0].table()) > 1e-4
    assert distance(solved[0].table(), exact(circuits[0])) < 1e-12
    assert distance(solved[0].table(), solved[1].table()) > 0.05
