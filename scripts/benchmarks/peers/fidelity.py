"""The exact fidelity of any contender's accepted state, under a target's own noise model."""

from itertools import product
from typing import NamedTuple

import numpy as np
from qiskit.quantum_info import Pauli
from qiskit_aer import AerSimulator

from qaop_qasm._qasm.circuits import circuit_of, operations_of
from qaop_qasm._qasm.operation import relabelled
from qaop_qasm._run.design.reference import state_bits
from qaop_qasm._targets.compilation.measurements import split_measurements
from qaop_qasm.backends._simulation.density import (
    Channels,
    DensityMatrix,
    sizes_of,
    tracing_out_early,
)
from qaop_qasm.backends._simulation.endings import split
from qaop_qasm.backends._simulation.schedule import timed_operations

BASES = "XYZ"
# Linear inversion: what each basis and reading of a qubit adds to its density matrix.
SHARES = np.array(
    [[np.eye(2) / 6 + sign * Pauli(basis).to_matrix() / 2 for sign in (1, -1)] for basis in BASES]
)
MOST_AMPLITUDE_UPDATES = 2e10


class Noisy(NamedTuple):
    """``accepted`` is the share of all shots that pass both the checks and the algorithm's test."""

    fidelity: float
    accepted: float


def required_bits(compiled):
    roles = (("eigenvalue", 0), ("flags", 1))
    return {bit: value for role, value in roles for bit in compiled.bits.get(role, ())}


def noiseless_fidelity(compiled, answer):
    """By state vector, before any checks; None if that is too much work."""
    body, readout = split_measurements(compiled.circuit)
    gates = operations_of(compiled.before_checks or body)
    state = [readout[bit] for bit in state_bits(compiled.bits)]
    required = {readout[bit]: value for bit, value in required_bits(compiled).items()}
    rest = sorted({qubit for step in gates for qubit in step.qubits} - {*state, *required})
    wires = {label: wire for wire, label in enumerate([*state, *required, *rest])}
    if 2 ** len(wires) * len(gates) > MOST_AMPLITUDE_UPDATES:
        return None
    circuit = circuit_of(relabelled(gates, wires), len(wires))
    circuit.save_statevector()
    vector = np.asarray(AerSimulator().run(circuit, shots=1).result().get_statevector())
    reading = sum(value << place for place, value in enumerate(required.values()))
    accepted = vector.reshape(2 ** len(rest), -1, len(answer))[:, reading]
    return float((np.linalg.norm(accepted @ answer) / np.linalg.norm(accepted)) ** 2)


def noisy_fidelity(compiled, answer, most_work):
    """As tomography in every basis would find it with endless shots; None if too much work."""
    tomography = _Tomography(compiled)
    if tomography.work > most_work:
        return None
    chances, width = tomography.chances(), len(tomography.state)
    accepted = chances.sum(axis=tuple(range(1, 2 * width, 2)), keepdims=True)
    matrix = chances / accepted
    for _ in range(width):
        matrix = np.tensordot(matrix, SHARES, ((0, 1), (0, 1)))
    rows_first = [*range(0, 2 * width, 2), *range(1, 2 * width, 2)]
    density = matrix.transpose(rows_first).reshape(2**width, -1)
    return Noisy(float((answer @ density @ answer).real), float(accepted.flat[-1]))


class _Tomography:
    """Most qubits change basis in an ending of their own, so that one simulation serves them all.

    The others, such as one that is copied onto an eigenvalue qubit, need one for each basis.
    """

    def __init__(self, compiled):
        self.compiled, self.state = compiled, state_bits(compiled.bits)[::-1]
        self.noise = compiled.target._simulator._noise
        self.channels = Channels(self.noise)
        self.readout = split_measurements(compiled.circuit)[1]
        body, endings = self._split({})
        self.apart = {
            bit: self.readout[bit]
            for bit in self.state
            if {step.bit for step in endings.get(self.readout[bit], ())} - {None}
            == {bit, *(check for check, copied in compiled.checked.items() if copied == bit)}
        }
        self.tied = [bit for bit in self.state if bit not in self.apart]
        gates = sum(len(step.qubits) == 2 for step in body)
        self.work = 2 ** max(sizes_of(self._steps(body, endings))) * gates * 3 ** len(self.tied)

    def chances(self):
        """Of an accepted shot, with a basis and a reading for each state bit, highest first."""
        chances = np.zeros((3, 2) * len(self.state))
        for choice in product(range(3), repeat=len(self.tied)):
            chosen = dict(zip(self.tied, choice, strict=True))
            place = [i for bit in self.state for i in (chosen.get(bit, slice(None)), slice(None))]
            chances[tuple(place)] = self._given({bit: BASES[i] for bit, i in chosen.items()})
        return chances

    def _given(self, tied_bases):
        splits = [self._split(dict.fromkeys(self.apart, basis) | tied_bases) for basis in BASES]
        assert len({body for body, _ in splits}) == 1
        final = DensityMatrix(self.channels)
        final.evolve(self._steps(*splits[-1]))
        # For einsum: a check shares its bit's index, which keeps the shots in which they agree.
        checked, indices = self.compiled.checked, {}

        def index(*name):
            return indices.setdefault(name, len(indices))

        def reading(bit):
            return index("bit", checked.get(bit, bit))

        axes = [reading(n) if kind == "bit" else index(kind, n) for kind, n in final._axes]
        operands, kept = [final._tensor, axes], []
        for bit, value in required_bits(self.compiled).items():
            operands += [np.eye(2)[value], [reading(bit)]]
        for bit in self.state:
            if (qubit := self.apart.get(bit)) is not None:
                effects = np.array([self._passing(qubit, ends[qubit]) for _, ends in splits])
                kept.append(index("basis", bit))
                waiting = final._waiting.get(qubit, np.eye(4))
                operands += [effects @ waiting, [kept[-1], reading(bit), index("qubit", qubit)]]
            kept.append(reading(bit))
        return np.einsum(*operands, kept, optimize=("greedy", 2**28))

    def _passing(self, qubit, ending):
        """The rows for all bits 0 and for all bits 1."""
        return self.channels.effect(qubit, ending)[1][[0, -1]]

    def _split(self, bases):
        text = self.compiled.measured_in({bit: b for bit, b in bases.items() if b != "Z"})
        circuit = self.compiled.target._simulator._read(text)
        return split(timed_operations(circuit, self.noise), self.noise)

    def _steps(self, body, endings):
        qubits = {*endings, *(qubit for step in body for qubit in step.qubits)}
        ended = sorted(qubits - set(self.apart.values()))
        return tracing_out_early(body, {qubit: endings.get(qubit, ()) for qubit in ended})
