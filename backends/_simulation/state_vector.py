"""The noiseless state after a unitary body, from Aer."""

from collections.abc import Sequence

import numpy as np
from qiskit_aer import AerSimulator
from qiskit_aer.quantum_info.states.aer_state import AerState

from qaop_qasm._base.arrays import Complexes
from qaop_qasm._base.progress import Advance
from qaop_qasm._qasm.circuits import circuit_of, standard_gate
from qaop_qasm._qasm.operation import Operation

from .endings import Body, Endings
from .outcomes import Factor

TURN_COST = 8
"""How many of Aer's gates take as long as one qubit's ending does in NumPy."""

# Aer heeds no Ctrl-C while it works, so it gets under a second's worth at a time.
_AMPLITUDE_UPDATES_AT_ONCE = 2**29


class StateVector:
    """A state with an axis for each qubit. Its work is counted as one for each updated number."""

    def __init__(self, body: Body, qubits: Sequence[int], advance: Advance) -> None:
        self._qubits, self._advance = qubits[::-1], advance
        index = {label: position for position, label in enumerate(qubits)}
        compact = [step._replace(qubits=tuple(index[q] for q in step.qubits)) for step in body]
        width = max(len(qubits), 1)
        if len(compact) << width > _AMPLITUDE_UPDATES_AT_ONCE:
            self._amplitudes = _evolved_in_pieces(compact, width, advance)
            return
        circuit = circuit_of(compact, width)
        circuit.save_statevector()
        result = AerSimulator(method="statevector").run(circuit, shots=1).result()
        self._amplitudes = np.asarray(result.get_statevector())
        advance(len(compact) << width)

    def outcomes(self, endings: Endings) -> list[Factor]:
        amplitudes, bits = self._amplitudes, []
        # Each turn takes the first axis and puts it last, so the order is restored at the end.
        for qubit in self._qubits:
            matrix = np.eye(2, dtype=complex)
            for step in endings.get(qubit, ()):
                if step.bit is None:
                    matrix = standard_gate(step.name, 1, step.angles, False).to_matrix() @ matrix
                else:
                    bits.append(step.bit)
            amplitudes = amplitudes.reshape(2, -1).T @ matrix.T
            self._advance(TURN_COST * amplitudes.size)
        weights = (np.abs(amplitudes) ** 2).reshape((2,) * max(len(self._qubits), 1))
        unread = [axis for axis, qubit in enumerate(self._qubits) if qubit not in endings]
        return [(bits, weights.sum(axis=tuple(unread) if bits else None))]


def _evolved_in_pieces(steps: Sequence[Operation], width: int, advance: Advance) -> Complexes:
    state = AerState(method="statevector")
    state.allocate_qubits(width)
    state.initialize()
    at_once = max(1, _AMPLITUDE_UPDATES_AT_ONCE >> width)
    for start in range(0, len(steps), at_once):
        piece = steps[start : start + at_once]
        for step in piece:
            gate = standard_gate(step.name, len(step.qubits), step.angles, False)
            state.apply_unitary(list(step.qubits), gate.to_matrix())
        state.flush()
        advance(len(piece) << width)
    amplitudes = np.asarray(state.move_to_ndarray())
    state.close()
    return amplitudes
