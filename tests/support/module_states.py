"""A small module as a noisy density matrix from Aer, with no simulator or model of ours."""

from functools import cache

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, coherent_unitary_error, depolarizing_error

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._run.analysis.fidelity import estimate_fidelity, fidelity_scores
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.bases import state_settings
from qaop_qasm._run.design.reference import module_reference
from tests.support.reference_parser import qiskit_circuit
from tests.support.rehearsals import example

_HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
_INTO_Z = {"X": _HADAMARD, "Y": _HADAMARD @ np.diag([1, -1j])}


class NoisyModule:
    """Each CZ depolarises, and also errs coherently, so that bases differ in what they lose."""

    def __init__(self, name, error):
        module, problem = module_named(name), example("iris")
        program = module.program(problem, CircuitOptions(small=True))
        measured = qiskit_circuit(program.text)
        bits = {
            measured.find_bit(step.qubits[0]).index: measured.find_bit(step.clbits[0]).index
            for step in measured.data
            if step.name == "measure"
        }
        circuit = QuantumCircuit(len(bits))
        unitary = measured.remove_final_measurements(inplace=False)
        circuit.compose(unitary, [bits[qubit] for qubit in sorted(bits)], inplace=True)
        circuit = transpile(circuit, basis_gates=["u", "cz"], optimization_level=0)
        ideal = Statevector(circuit).data
        circuit.save_density_matrix()
        phase = coherent_unitary_error(np.diag([1, 1, 1, np.exp(4j * error)]))
        noise = NoiseModel()
        noise.add_all_qubit_quantum_error(depolarizing_error(error, 2).compose(phase), "cz")
        run = AerSimulator(method="density_matrix", noise_model=noise).run(circuit, shots=1)
        self.density = np.asarray(run.result().data()["density_matrix"])
        self.fidelity = (ideal.conj() @ self.density @ ideal).real
        self.reference = module_reference(module.model(problem, program.parameters), program.layout)
        assert all(bit == qubit for qubit, bit in bits.items()), "roles are read by their qubits"
        self.outcomes = np.arange(len(ideal))[:, None] >> np.arange(len(bits)) & 1
        self.probabilities = cache(self._probabilities)

    def estimate(self, shots, seed):
        """With the bases and the shots of that seed."""
        settings, rng = state_settings(self.reference, seed), np.random.default_rng(seed)
        chances = (self.probabilities(frozenset(each.bases.items())) for each in settings)
        counts = (rng.multinomial(shots, each).astype(float) for each in chances)
        tallies = [Tally(self.outcomes[c > 0], c[c > 0], *self.reference.rule) for c in counts]
        return estimate_fidelity(fidelity_scores(self.reference, settings), tallies).estimate

    def _probabilities(self, bases):
        """One qubit at a time, keeping only the diagonal of those that are done."""
        letters, state = dict(bases), self.density[None]
        for qubit in reversed(range(self.outcomes.shape[1])):
            rotation, half = _INTO_Z.get(letters.get(qubit), np.eye(2)), 2**qubit
            blocks = state.reshape(-1, 2, half, 2, half)
            state = np.einsum("oa,daibj,ob->doij", rotation, blocks, rotation.conj())
        chances = state.real.ravel().clip(0)
        return chances / chances.sum()
