"""A fitted circuit as standard gates, and the states that such gates give."""

from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats
from qaop_qasm._circuits.synthesis.ansatz import YY_KINDS, ZZ_KINDS, Ansatz, Kind
from qaop_qasm._circuits.synthesis.multiplexor import NEGLIGIBLE_ANGLE
from qaop_qasm._qasm.operation import Operation

_Y_TO_Z = np.array([[1, -1j], [-1j, 1]]) / np.sqrt(2)
_FIXED = {"x": np.array([[0, 1], [1, 0]], dtype=complex), "z": np.diag([1, -1 + 0j])}


def operations_of(ansatz: Ansatz) -> list[Operation]:
    """The circuit up to a global phase, with one two-qubit gate for each step of its pattern."""
    waiting = np.tile(np.eye(2, dtype=complex), (ansatz.width, 1, 1))
    operations = []
    blocks = zip(ansatz.links, ansatz.kinds, ansatz.turns, ansatz.zz_angles.tolist(), strict=True)
    for link, kind, turns, angle in blocks:
        pair, qubits = waiting[link : link + 2], (link, link + 1)
        if kind in YY_KINDS:
            pair[:] = _Y_TO_Z @ pair
            turns = turns @ _Y_TO_Z.conj()
        free_angle = kind in ZZ_KINDS and ansatz.any_angle
        if free_angle:
            # QDK misreads a crz outside [0, π]: half turns and the sign go to one-qubit gates.
            half_turns = round(angle / np.pi)
            angle -= half_turns * np.pi
            pair[:] = rotation("rz", half_turns * np.pi) @ pair
            flip = rotation("ry", np.pi * (angle > 0))
            pair[0] = flip @ pair[0]
            turns = np.array([turns[0] @ flip.T, turns[1]])
        if kind != Kind.START:
            for qubit in qubits:
                # The last rz commutes with the entangler, and joins the next turn.
                first, second, last = _euler_angles(waiting[qubit])
                operations += _rotations(qubit, first, second, 0)
                waiting[qubit] = rotation("rz", last)
            if free_angle:
                operations.append(Operation("crz", qubits, (2 * abs(angle),)))
                pair[1] = rotation("rz", -abs(angle)) @ pair[1]
            else:
                operations.append(Operation("cz", qubits))
                pair[:] = rotation("rz", np.pi / 2 * (kind != Kind.REAL)) @ pair
        pair[:] = turns @ pair
    for qubit, turn in enumerate(waiting):
        operations += _rotations(qubit, *_euler_angles(turn))
    return operations


def _euler_angles(turn: Complexes) -> tuple[float, float, float]:
    """The angles of rz, ry, rz for a matrix of determinant 1. A real one needs only the ry."""
    column = turn[:, 0]
    phases = np.where(np.abs(column) > NEGLIGIBLE_ANGLE, np.angle(column**2) / 2, 0)
    cos, sin = (column * np.exp(-1j * phases)).real
    return float(-phases.sum()), float(2 * np.arctan2(sin, cos)), float(phases[1] - phases[0])


def _rotations(qubit: int, *angles: float) -> list[Operation]:
    named = zip(("rz", "ry", "rz"), angles, strict=True)
    return [Operation(name, (qubit,), (a,)) for name, a in named if abs(a) > NEGLIGIBLE_ANGLE]


def rotation(axis: str, angle: float) -> Complexes:
    """The matrix of ``ry`` or ``rz``."""
    cos, sin = np.cos(angle / 2), np.sin(angle / 2)
    if axis == "ry":
        return np.array([[cos, -sin], [sin, cos]], dtype=complex)
    return np.array([[cos - 1j * sin, 0], [0, cos + 1j * sin]])


def evolved(operations: Sequence[Operation], states: Floats) -> Complexes:
    """Each column after x, z, ry and rz gates with at most one control."""
    width = len(states).bit_length() - 1
    result = np.array(states, dtype=complex, order="C")
    tensor = result.reshape(*[2] * width, -1)
    for step in operations:
        name = step.name.removeprefix("c")
        matrix = rotation(name, *step.angles) if step.angles else _FIXED[name]
        index: list[slice | int] = [slice(None)] * width
        for qubit in step.qubits:
            index[-1 - qubit] = 1
        one = tensor[tuple(index)]
        index[-1 - step.qubits[-1]] = 0
        zero = tensor[tuple(index)]
        if name.endswith("z"):
            zero *= matrix[0, 0]
            one *= matrix[1, 1]
        else:
            zero[...], one[...] = (row[0] * zero + row[1] * one for row in matrix)
    return result
