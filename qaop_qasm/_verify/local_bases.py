"""The state of routed reversible logic, kept sparse by giving each qubit a basis of its own.

A compiler merges one-qubit gates, so a qubit that waits may hold its bit in any basis. With dozens
of such qubits the state has too many amplitudes, though it is a sum of a few product states.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from qaop_qasm._base.arrays import Complexes
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.simulator import TooLargeError, gate_matrix

MOST_DENSE_QUBITS = 18
"""The most for which a check can afford every amplitude."""

_MOST_AMPLITUDES = 2**14
_NEGLIGIBLE = 1e-10

_Amplitudes = dict[int, complex]


def needs_local_bases(gates: Iterable[Operation], width: int) -> bool:
    """Whether the state may be too large otherwise. Text with Toffoli gates has not been routed."""
    return width > MOST_DENSE_QUBITS and all(len(step.qubits) < 3 for step in gates)


def final_amplitudes(gates: Iterable[Operation], start: int = 0) -> _Amplitudes:
    """What gates on one or two qubits make of a basis state. Bit q of a key is qubit q."""
    # The true state is the stored one with each qubit's basis applied to it, as a matrix.
    stored: _Amplitudes = {start: 1}
    bases: defaultdict[int, Complexes] = defaultdict(lambda: np.eye(2, dtype=complex))
    for step in gates:
        matrix = gate_matrix(step.name, len(step.qubits), step.angles, step.inverse)
        if len(step.qubits) == 1:
            bases[step.qubits[0]] = matrix @ bases[step.qubits[0]]
            continue
        low, high = step.qubits
        others, rows = _rows(stored, step.qubits)
        before = bases[high] @ rows.reshape(-1, 2, 2) @ bases[low].T
        after = (before.reshape(-1, 4) @ matrix.T).reshape(-1, 2, 2)
        # The Schmidt basis of the pair, given the likeliest value of the other qubits.
        left, _, right = np.linalg.svd(after[np.square(abs(after)).sum(axis=(1, 2)).argmax()])
        bases[high], bases[low] = left, right.T
        stored = _amplitudes(others, left.conj().T @ after @ right.conj().T, step.qubits)
    for qubit, basis in bases.items():
        others, rows = _rows(stored, [qubit])
        stored = _amplitudes(others, rows @ basis.T, [qubit])
    return stored


def _spread(qubits: Sequence[int]) -> list[int]:
    """Each value of the qubits, as bits of a key."""
    keys = [0]
    for qubit in qubits:
        keys += [key | 1 << qubit for key in keys]
    return keys


def _rows(state: _Amplitudes, qubits: Sequence[int]) -> tuple[list[int], Complexes]:
    """Each value that the other qubits have, and with it the amplitudes of these qubits."""
    own = _spread(qubits)
    others = list(dict.fromkeys(key & ~own[-1] for key in state))
    rows = [[state.get(other | value, 0) for value in own] for other in others]
    return others, np.array(rows, dtype=complex)


def _amplitudes(others: Sequence[int], rows: Complexes, qubits: Sequence[int]) -> _Amplitudes:
    own = _spread(qubits)
    keys = (other | value for other in others for value in own)
    entries = zip(keys, rows.ravel().tolist(), strict=True)
    state = {key: amplitude for key, amplitude in entries if abs(amplitude) > _NEGLIGIBLE}
    if len(state) > _MOST_AMPLITUDES:
        raise TooLargeError
    return state
