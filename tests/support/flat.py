"""Flat text as Qiskit and pytket read it, and a simulator's state held against a model."""

import math

import numpy as np
from pytket.qasm import circuit_from_qasm_str
from qiskit import qasm2

from qaop_qasm._circuits.registry import MODULES
from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.reader import Source
from qaop_qasm._verify.accepted import Accepted

# Each a module's name and its circuit options.
CASES = [
    *(("iteration", {"form": "hardware", "chain": c}) for c in ("static", "dynamic", "fused")),
    *(("iteration", {"form": form}) for form in ("table", "qsvt")),
    *((name, {"small": True}) for name in MODULES if name != "iteration"),
]


def source_in_qiskit(text):
    circuit = qasm2.loads(text, strict=True)
    assert (len(circuit.qregs), len(circuit.cregs)) == (1, 1)
    return _source(circuit.num_qubits, circuit.num_clbits, operations_of(circuit))


def source_in_pytket(text):
    circuit = circuit_from_qasm_str(text, maxwidth=1024)
    assert (len(circuit.q_registers), len(circuit.c_registers)) == (1, 1)
    body = [
        Operation(
            command.op.type.name.lower().replace("noop", "id"),
            tuple(qubit.index[0] for qubit in command.qubits),
            tuple(math.pi * float(half_turns) for half_turns in command.op.params),
            bit=command.bits[0].index[0] if command.bits else None,
        )
        for command in circuit.get_commands()
    ]
    # pytket lists a measurement as soon as its qubit is done.
    if not any(step.name == "reset" for step in body):
        body.sort(key=lambda step: step.name == "measure")
    return _source(circuit.n_qubits, circuit.n_bits, body)


def state_in_pytket(text):
    """By pytket's own simulator, with qubit q as bit q of an index; and the qubit of each bit."""
    circuit = circuit_from_qasm_str(text)
    read = {bit.index[0]: qubit.index[0] for qubit, bit in circuit.qubit_to_bit_map.items()}
    gates = "".join(line for line in text.splitlines(True) if not line.startswith("measure"))
    state = circuit_from_qasm_str(gates).get_statevector()
    return state.reshape([2] * circuit.n_qubits).T.ravel(), read


def fidelity_with_model(state, program, model):
    """Of the accepted part of a dense state, in which qubit q is bit q of an index."""
    indices = np.flatnonzero(np.abs(state) > 1e-12)

    def value(*roles):
        qubits = [qubit for role in roles for qubit in program.layout[role]]
        return sum(((indices >> q & 1) << place for place, q in enumerate(qubits)), 0 * indices)

    for role, required in model.accept.items():
        indices = indices[value(role) == required]
    norm = np.linalg.norm(state[indices])
    named = (*model.roles, *model.accept, *model.discarded)
    in_use = sum({1 << qubit for role in named for qubit in program.layout[role]})
    indices = indices[indices & ~in_use == 0]
    branches = np.unique(value(*model.discarded), return_inverse=True)[1]
    keys = zip(*(value(role).tolist() for role in model.roles), branches.tolist(), strict=True)
    accepted = Accepted(dict(zip(keys, state[indices] / norm, strict=True)), 0.0, norm**2)
    return accepted.fidelity(model.state, mixed=bool(model.discarded))


def _source(qubits, bits, body):
    registers = {"q": tuple(range(qubits))}
    return Source(registers=registers, bit_registers={"c": tuple(range(bits))}, body=body)
