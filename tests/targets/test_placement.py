"""The cost, and the qubits that it chooses."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Pauli, Statevector, pauli_basis

from qaop_qasm._qasm.circuits import circuit_of
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.compilation import routing
from qaop_qasm._targets.compilation.error_sensitivity import error_sensitivities
from tests.support.lines import line_device


def route(circuit, measured, device, **task):
    return routing.route(circuit, routing.RoutingTask(device=device, measured=measured, **task))


def bell_pair(width=2):
    circuit = QuantumCircuit(width)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


def test_each_sensitivity_is_what_that_error_adds_to_the_wrong_accepted_states():
    random, steps = np.random.default_rng(0), []
    for pair in [(0, 1), (2, 1), (2, 3), (1, 0), (1, 2), (3, 2)]:
        steps += [Operation("u", (wire,), tuple(random.uniform(0, 3, 3))) for wire in pair]
        steps.append(Operation("cz", pair))
    steps.append(Operation("u", (1,), (1.0, 2.0, 3.0)))

    def accepted(position, error, wires):
        before, after = circuit_of(steps[:position], 4), circuit_of(steps[position:], 4)
        state = Statevector(before).evolve(Operator(error), wires).evolve(after)
        return state.data.reshape(2, 2, 2, 2)[0, :, 1].ravel()

    right = accepted(0, np.eye(2), [0])
    acceptance = np.vdot(right, right).real

    def sensitivity(*error):
        found = accepted(*error)
        return (
            np.vdot(found, found).real - abs(np.vdot(right, found)) ** 2 / acceptance
        ) / acceptance

    sensitivities = error_sensitivities(steps, {1: 1, 3: 0})
    singles = [*map(Pauli, "XYZ"), np.array([[0, 1], [0, 0]])]
    for position in (5, 11):
        pair, gate = list(steps[position].qubits), sensitivities.gates[position]
        paulis = [sensitivity(position + 1, pauli, pair) for pauli in pauli_basis(2)[1:]]
        assert gate.pauli == pytest.approx(np.mean(paulis))
        for wire, found in zip(pair, gate.qubits, strict=True):
            assert found == pytest.approx([sensitivity(position + 1, e, [wire]) for e in singles])
    for wire in range(4):
        assert sensitivities.final[wire] == pytest.approx(
            [sensitivity(len(steps), e, [wire]) for e in singles]
        )
    assert not sensitivities.uncomputed


def test_readout_is_weighed_against_gates():
    couplers = [0.001, 0.5, 0.002]
    assert set(route(bell_pair(), [0, 1], line_device(couplers)).positions) == {0, 1}
    assignment_error = line_device(couplers, readout_error=[0.1, 0, 0, 0])
    assert set(route(bell_pair(), [0, 1], assignment_error).positions) == {2, 3}


@pytest.mark.parametrize("short_lived", [0, 2])
def test_the_wire_that_waits_keeps_off_the_qubit_that_dephases(short_lived):
    circuit = bell_pair(3)
    for angle in range(1, 6):
        circuit.ry(angle, [1, 2])
        circuit.cz(1, 2)
        circuit.barrier(1, 2)
    t2 = [1e-5 if qubit == short_lived else 1e-3 for qubit in range(3)]
    device = line_device([0.01, 0.01], seconds=1e-7, t2=t2)
    assert route(circuit, range(3), device).positions[0] == 2 - short_lived


@pytest.mark.parametrize("poor", [0, 2])
def test_the_poor_reading_goes_where_it_only_rejects_shots(poor):
    circuit = bell_pair(3)
    circuit.cx(1, 2)
    circuit.barrier(1, 2)
    circuit.cx(1, 2)
    errors = [0.1 if qubit == poor else 0.01 for qubit in range(3)]
    device = line_device([0.001, 0.001], readout_error=errors)
    assert route(circuit, range(3), device, required={2: 0}).positions[2] == poor


def test_a_flag_goes_where_0_is_seldom_read_as_1():
    circuit = bell_pair()
    for errors, flag in (([(0.05, 0), (0, 0.05)], 1), ([(0, 0.05), (0.05, 0)], 0)):
        device = line_device([0.001], misreads=errors, readout_error=[0.025] * 2)
        assert route(circuit, [0, 1], device, required={1: 1}).positions[1] == flag


def test_parameters_stay_unbound_and_cost_what_their_values_do():
    angle, device = Parameter("angle"), line_device([0.01], gate_error=[0.001] * 2)
    circuit = bell_pair()
    circuit.ry(angle, 1)
    free = route(circuit, [0, 1], device, values={angle: 0.4})
    assert list(free.circuit.parameters) == [angle]
    assert free.loss == pytest.approx(route(circuit.assign_parameters([0.4]), [0, 1], device).loss)


def test_a_circuit_too_wide_to_simulate_is_still_placed_on_the_better_qubits():
    circuit = bell_pair(30)
    for wire in range(1, 29):
        circuit.cx(wire, wire + 1)
    device = line_device([0.1, 0.1] + [0.001] * 29)
    assert set(route(circuit, range(30), device).positions) == set(range(2, 32))


def test_checks_go_only_where_they_gain():
    def copies(gate, assignment_error):
        device = line_device([gate] * 3, readout_error=[assignment_error] * 4)
        return route(bell_pair(), [0, 1], device, checked=True).copies

    assert copies(gate=0.002, assignment_error=0.02) == {1: 0, 2: 3}
    assert copies(gate=0.05, assignment_error=0.002) == {}
    assert copies(gate=0, assignment_error=0) == {}


@pytest.mark.parametrize(("leak", "spares"), [(0, {2}), (0.2, set())])
def test_an_uncomputed_qubit_is_a_spare_only_if_nothing_leaks_into_it(leak, spares):
    circuit = bell_pair(3)
    circuit.cx(1, 2)
    circuit.barrier(1, 2)
    circuit.ry(leak, 2)
    circuit.cx(1, 2)
    device = line_device([0.001] * 2, readout_error=[0.02] * 3)
    routed = route(circuit, range(3), device, required={2: 0}, checked=True)
    assert {routed.positions.index(spare) for spare in routed.copies.values()} == spares
