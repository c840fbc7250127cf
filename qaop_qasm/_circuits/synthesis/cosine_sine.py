"""The exact route: real cosine-sine decompositions, down to multiplexed rotations on a line.

It follows Shende et al. (arXiv quant-ph/0406176), and takes up to three two-qubit gates for each
entry.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cossin

from qaop_qasm._base.arrays import Floats, Integers, qubits_for
from qaop_qasm._circuits.synthesis.line_multiplexor import rotation_on_line
from qaop_qasm._qasm.operation import Operation


def decompose(columns: Floats) -> list[Operation]:
    """|j⟩ on the low qubits → column j, for 2^q rows. A square must have determinant 1."""
    size, count = columns.shape
    width, inputs = qubits_for(size), qubits_for(count)
    blocks = _completed(columns, 2**inputs)[None]
    operations = []
    for qubit in range(inputs, width):
        after, angles, before = zip(*map(_branch, blocks), strict=True)
        operations += _rotations(np.array(before), qubit)
        operations += rotation_on_line("ry", 2 * np.concatenate(angles), qubit)
        blocks = np.concatenate(np.swapaxes(after, 0, 1))
    return operations + _rotations(blocks, width)


def _completed(columns: Floats, count: int) -> Floats:
    """The columns and more, all orthonormal, of determinant 1 if they end up square."""
    size, given = columns.shape
    if given == count:
        return columns
    basis = np.linalg.qr(np.pad(columns, [(0, 0), (0, count - given)]))[0]
    basis[:, :given] = columns
    if count == size:
        basis[:, -1] *= np.sign(np.linalg.det(basis))
    return np.asarray(basis, dtype=float)


def _branch(block: Floats) -> tuple[Floats, Floats, Floats]:
    """An isometry as a rotation, a turn of its lowest fresh qubit, and two smaller isometries."""
    count = block.shape[1]
    halves = block.reshape(-1, 2, count, count).swapaxes(0, 1).reshape(2, -1, count)
    bases, triangles = np.linalg.qr(halves)
    after, angles, before = _cosine_sine(_completed(np.concatenate(triangles), 2 * count))
    after = bases @ after
    if np.linalg.det(before[0]) < 0:
        before[0, 0] *= -1
        angles[0] += np.pi
    for side in range(2) if len(block) == 2 * count else ():
        if np.linalg.det(after[side]) < 0:
            after[side, :, 0] *= -1
            angles[0] = (np.pi, 0)[side] - angles[0]
    return after, angles, before[0]


def _rotations(blocks: Floats, width: int) -> list[Operation]:
    """Rotate the low qubits by ``blocks[x]`` when the rest of the first ``width`` hold x."""
    inputs = qubits_for(blocks.shape[1])
    if not inputs:
        return []
    # The qubit that is split last turns most often, and a turn is cheapest in mid-line.
    order = sorted(range(inputs), key=lambda qubit: abs(2 * qubit + 1 - width))
    values = _renumbering(order)
    return _multiplexed(blocks[:, values[:, None], values], order, range(inputs, width))


def _multiplexed(blocks: Floats, qubits: Sequence[int], controls: Sequence[int]) -> list[Operation]:
    *low, top = qubits
    if not low:
        return _turn(np.arctan2(blocks[:, 1, 0], blocks[:, 0, 0]), controls, top)
    after, angles, before = zip(*map(_split, blocks), strict=True)
    return [
        *_multiplexed(np.concatenate(before), low, [top, *controls]),
        *_turn(np.concatenate(angles), [*low, *controls], top),
        *_multiplexed(np.concatenate(after), low, [top, *controls]),
    ]


def _turn(half_angles: Floats, controls: Sequence[int], target: int) -> list[Operation]:
    values = _renumbering([qubit - (qubit > target) for qubit in controls])
    return rotation_on_line("ry", 2 * half_angles[np.argsort(values)], target)


def _renumbering(qubits: Sequence[int]) -> Integers:
    """For each x, the number that has bit b of x at place ``qubits[b]``."""
    values = np.arange(2 ** len(qubits))
    return sum(((values >> b & 1) << qubit for b, qubit in enumerate(qubits)), 0 * values)


def _split(rotation: Floats) -> tuple[Floats, Floats, Floats]:
    """A rotation as a turn of its top qubit between two pairs of smaller rotations."""
    after, angles, before = _cosine_sine(rotation)
    for side in range(2):
        if np.linalg.det(before[side]) < 0:
            before[side, 0] *= -1
            after[side, :, 0] *= -1
            angles[0] *= -1
    if np.linalg.det(after[0]) < 0:
        after[:, :, 0] *= -1
        angles[0] += np.pi
    return after, angles, before


def _cosine_sine(square: Floats) -> tuple[Floats, Floats, Floats]:
    half = len(square) // 2
    after, angles, before = map(np.array, cossin(square, half, half, separate=True))
    return after, angles, before
