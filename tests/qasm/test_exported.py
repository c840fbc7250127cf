"""Seeded random circuits keep their distribution through each SDK's exporter and our loader."""

import inspect

import numpy as np
import pytest
from braket.circuits import Circuit, Gate, Instruction
from braket.circuits.serialization import IRType
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Parameter
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Statevector, random_unitary

from qaop_qasm._qasm.foreign import load_program
from qaop_qasm._targets.registry import open_target
from tests.support.ibm_programs import distance, ideal, lopsided, text_for
from tests.support.own_programs import loaded, outcomes

EXPORTERS = pytest.mark.parametrize("export", [qasm2.dumps, qasm3.dumps], ids=["2", "3"])
BRAKET_GATES = [
    kind
    for name, kind in vars(Gate).items()
    if inspect.isclass(kind) and name not in ("Unitary", "PulseGate", "GPhase")
]


def own_gate(random, name):
    """A gate whose parameters are out of alphabetical order."""
    theta, phi, body = Parameter("theta"), Parameter("phi"), QuantumCircuit(2, name=name)
    body.ry(theta, 0)
    body.cx(0, 1)
    body.rx(phi / 2 - theta, 1)
    return body.assign_parameters(random.uniform(-3, 3, 2)).to_gate()


def random_in_qiskit(seed):
    random, circuit = np.random.default_rng(seed), QuantumCircuit(4)
    for layer in range(3):
        circuit.compose(random_circuit(4, 2, seed=3 * seed + layer), inplace=True)
        first, second, third = random.permutation(4)[:3].tolist()
        circuit.delay(int(random.integers(1, 4)) * 160, first)
        circuit.append(own_gate(random, f"own{layer}"), [first, second])
        circuit.cry(random.uniform(-7, 7), third, first, ctrl_state=layer % 2)
    circuit.unitary(random_unitary(4, seed=seed), [second, third])
    return circuit


@EXPORTERS
@pytest.mark.parametrize("seed", range(3))
def test_qiskits_circuits(export, seed, tmp_path):
    circuit = random_in_qiskit(seed)
    text = export(circuit.measure_all(inplace=False))
    assert distance(outcomes(text, tmp_path), Statevector(circuit).probabilities_dict()) < 1e-7


@EXPORTERS
@pytest.mark.parametrize("seed", range(2))
def test_qiskits_branches_on_registers(export, seed, tmp_path):
    """Only flips, so that plain integers give the one right outcome."""
    random = np.random.default_rng(seed)
    registers = [ClassicalRegister(size) for size in (2, 1, 3)]
    circuit, qubits, bits = QuantumCircuit(QuantumRegister(3), *registers), [0] * 3, {}
    for _ in range(12):
        register, (flipped, read) = registers[random.integers(3)], random.integers(3, size=2)
        value = sum(bits.get(bit, 0) << place for place, bit in enumerate(register))
        wanted = int(random.choice([value, random.integers(2 ** len(register))]))
        with circuit.if_test((register, wanted)):
            circuit.x(flipped)
        qubits[flipped] ^= wanted == value
        circuit.measure(read, bit := circuit.clbits[random.integers(6)])
        bits[bit] = qubits[read]
    expected = "".join(str(bits.get(bit, 0)) for bit in reversed(circuit.clbits))
    assert "1" in expected
    assert outcomes(export(circuit), tmp_path, shots=5) == {expected: 1}


def random_in_braket(kinds, random, modified):
    circuit = Circuit().i(range(4))
    for kind in kinds:
        angles = random.uniform(-7, 7, len(inspect.signature(kind).parameters))
        gate, order = kind(*angles), random.permutation(4).tolist()
        control = {"control": order[-1], "control_state": int(random.integers(2))}
        modifiers = control | {"power": random.choice([1, -1, 2]).item()} if modified else {}
        circuit.add(Instruction(gate, order[: gate.qubit_count], **modifiers))
    return circuit


@pytest.mark.parametrize("modified", [False, True], ids=["plain", "controlled and raised"])
def test_every_gate_of_braket(modified, tmp_path):
    random = np.random.default_rng(int(modified))
    circuit = random_in_braket(random.permutation(BRAKET_GATES), random, modified)
    if modified:
        circuit.unitary(matrix=random_unitary(4, seed=0).data, targets=[2, 0])
        circuit.gphase(0.7, control=1).x(3, power=0.5)
    found = loaded(circuit.to_ir(IRType.OPENQASM).source, tmp_path)
    ours = Operator(found.remove_final_measurements(inplace=False)).reverse_qargs()
    assert len(BRAKET_GATES) > 35
    assert ours.equiv(circuit.to_unitary(), atol=1e-7)


@pytest.mark.parametrize(
    "name",
    [*(f"braket:{end}" for end in ("fake_garnet", "fake_forte", "fake_ibex", "local")), "aer"],
)
def test_the_text_that_we_write_for_a_target_reads_back(name, tmp_path):
    text = text_for(open_target(name), circuit := lopsided())
    assert distance(outcomes(text, tmp_path), ideal(circuit)) < 1e-7


@pytest.mark.parametrize(
    ("opening", "line", "outcome"),
    [
        ("", "gphase(-0.39) q[0],q[1];", "10"),
        ("", "gphase(pi/(2*4))\n q[1]; if (c == 1) gphase(1) q;", "10"),
        ("gate gphase(a) b { x b; }", "gphase(1) q[0];", "11"),
    ],
)
def test_pennylanes_global_phase(opening, line, outcome, tmp_path):
    text = f'OPENQASM 2.0; include "qelib1.inc"; {opening} qreg q[2]; creg c[2];\n'
    (path := tmp_path / "own.qasm").write_text(f"{text}x q[1];\n{line}\nmeasure q -> c;\n")
    circuit = load_program(path)[1].remove_final_measurements(inplace=False)
    assert Statevector(circuit).probabilities_dict()[outcome] == pytest.approx(1)
