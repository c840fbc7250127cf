"""How much an error at each point of a circuit lowers the fidelity of the accepted state.

An error E that strikes with a small chance p lowers the fidelity by p times the *sensitivity* to E:
the weight that E adds to accepted states other than the right one, over the weight of the right
one. That is 0 for an error that only gets the shot rejected, or that leaves the state as it is.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from qaop_qasm._base.arrays import Complexes, Floats
from qaop_qasm._qasm.circuits import standard_gate
from qaop_qasm._qasm.operation import Operation

# Two-qubit gates times the amplitudes carried through each; about a tenth of a second.
_MOST_WORK = 1e7
_ROUNDING = 1e-12

_I: Complexes = np.eye(2, dtype=complex)
_PAULIS = np.array([_I, [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], np.diag([1, -1])])
_ONE_QUBIT_ERRORS = np.array([*_PAULIS[1:], [[0, 1], [0, 0]]])
_TWO_QUBIT_ERRORS = np.array(
    [
        *(np.kron(_I, error) for error in _ONE_QUBIT_ERRORS),
        *(np.kron(error, _I) for error in _ONE_QUBIT_ERRORS),
        *(np.kron(high, low) for high in _PAULIS for low in _PAULIS),
    ]
)


class QubitSensitivity(NamedTuple):
    """The sensitivity to X, Y, Z and to a decay from 1 to 0. The defaults assume the worst."""

    x: float = 1.0
    y: float = 1.0
    z: float = 1.0
    decay: float = 0.5

    @property
    def pauli(self) -> float:
        return (self.x + self.y + self.z) / 3


class GateSensitivity(NamedTuple):
    """Just after a two-qubit gate: the mean over the 15 Pauli errors, and each qubit's own."""

    pauli: float = 1.0
    qubits: tuple[QubitSensitivity, ...] = (QubitSensitivity(), QubitSensitivity())


class ErrorSensitivities(NamedTuple):
    """The sensitivities throughout a circuit.

    Attributes:
        gates: By the position of each two-qubit gate.
        final: By wire, after its last gate.
        uncomputed: The wires that must read 0 and, without noise, always do.
    """

    gates: Mapping[int, GateSensitivity]
    final: Mapping[int, QubitSensitivity]
    uncomputed: frozenset[int]


def error_sensitivities(
    steps: Sequence[Operation], required: Mapping[int, int]
) -> ErrorSensitivities | None:
    """From state vectors; None if the circuit is too large for that, or is not unitary.

    The state runs forwards, and every wrong accepted state runs backwards to meet it.

    Args:
        required: What some wires must read for a shot to be accepted.
    """
    wires = sorted({*required, *(wire for step in steps for wire in step.qubits)})
    pairs = sum(len(step.qubits) == 2 for step in steps)
    if max(pairs, len(wires)) * 2 ** (2 * len(wires) - len(required)) > _MOST_WORK:
        return None
    if not {step.name for step in steps} <= {"u", "cz", "rzz", "barrier"}:
        return None
    blocks = _blocks(steps, {wire: axis for axis, wire in enumerate(wires)})
    state = np.eye(1, 2 ** len(wires), dtype=complex).reshape(1, *[2] * len(wires))
    for block in blocks:
        state = _axes_restored(block.matrix @ _axes_first(state, block.axes), block.axes)
    accepted = (slice(None), *(required.get(wire, slice(None)) for wire in wires))
    right = state[accepted]
    if (acceptance := np.vdot(right, right).real) < _ROUNDING:
        return None
    others = null_space(right.reshape(1, -1).conj()).T / np.sqrt(acceptance)
    wrong = np.zeros((len(others), *state.shape[1:]), dtype=complex)
    wrong[accepted] = others.reshape(-1, *right.shape[1:])
    uncomputed = frozenset(
        wire
        for axis, wire in enumerate(wires)
        if required.get(wire) == 0 and np.linalg.norm(state.take(1, axis + 1)) ** 2 < _ROUNDING
    )
    # The right state travels as the first row, in front of the wrong ones.
    carried, gates, final = np.concatenate([state, wrong]), {}, {}
    for block in reversed(blocks):
        grouped = _axes_first(carried, block.axes)
        if block.position is None:
            final[wires[block.axes[0]]] = QubitSensitivity(
                *_sensitivities(grouped, _ONE_QUBIT_ERRORS)
            )
        else:
            low, high, paulis = np.split(_sensitivities(grouped, _TWO_QUBIT_ERRORS), [4, 8])
            gates[block.position] = GateSensitivity(
                paulis[1:].mean(), (QubitSensitivity(*low), QubitSensitivity(*high))
            )
        carried = _axes_restored(block.matrix.conj().T @ grouped, block.axes)
    return ErrorSensitivities(gates, final, uncomputed)


class _Block(NamedTuple):
    """A two-qubit gate with the one-qubit gates before it, or else a wire's last gates."""

    position: int | None
    axes: tuple[int, ...]
    matrix: Complexes


def _blocks(steps: Sequence[Operation], axis_of: Mapping[int, int]) -> list[_Block]:
    pending = dict.fromkeys(axis_of, _I)
    blocks = []
    for position, step in enumerate(steps):
        if step.name == "barrier":
            continue
        matrix = standard_gate(step.name, len(step.qubits), step.angles, False).to_matrix()
        if len(step.qubits) == 1:
            pending[step.qubits[0]] = matrix @ pending[step.qubits[0]]
        else:
            low, high = step.qubits
            matrix = matrix @ np.kron(pending[high], pending[low])
            blocks.append(_Block(position, (axis_of[high], axis_of[low]), matrix))
            pending[low] = pending[high] = _I
    return blocks + [_Block(None, (axis_of[wire],), last) for wire, last in pending.items()]


def _axes_first(states: Complexes, axes: tuple[int, ...]) -> Complexes:
    """The states with three indices: the state, the value of these qubits, that of the rest."""
    moved = np.moveaxis(states, np.add(axes, 1), range(1, len(axes) + 1))
    return moved.reshape(len(states), 2 ** len(axes), -1)


def _axes_restored(grouped: Complexes, axes: tuple[int, ...]) -> Complexes:
    width = grouped[0].size.bit_length() - 1
    states = grouped.reshape(len(grouped), *[2] * width)
    return np.moveaxis(states, range(1, len(axes) + 1), np.add(axes, 1))


def _sensitivities(grouped: Complexes, errors: Complexes) -> Floats:
    """Σ |⟨wrong|error|right⟩|² over the wrong states, for each error."""
    right, wrong = grouped[0], grouped[1:]
    overlaps = (wrong @ right.conj().T).reshape(-1, errors[0].size)
    amplitudes = overlaps @ errors.reshape(len(errors), -1).conj().T
    return np.asarray((np.abs(amplitudes) ** 2).sum(axis=0))
