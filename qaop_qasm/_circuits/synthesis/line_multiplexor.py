"""Multiplexed rotations whose two-qubit gates join only neighbouring qubits."""

from itertools import pairwise
from typing import Literal

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.synthesis.multiplexor import multiplexed_rotation
from qaop_qasm._qasm.operation import Operation


def rotation_on_line(axis: Literal["ry", "rz"], angles: Floats, target: int) -> list[Operation]:
    """Rotate the target by ``angles[x]`` when the other qubits from 0 up, in order, hold x."""
    others = [qubit for qubit in range(len(angles).bit_length()) if qubit != target]
    # Each control stands for the parity of the segment from it to the target, which a ladder
    # brings to the target's neighbour. The nearest, being the cheapest, change most often.
    controls = sorted(others, key=lambda qubit: abs(qubit - target))
    segments = {far: range(far, target, 1 if far < target else -1) for far in controls}
    values = np.arange(len(angles))
    parities = np.zeros_like(values)
    for bit, far in enumerate(controls):
        mask = sum(1 << others.index(qubit) for qubit in segments[far])
        parities |= (np.bitwise_count(values & mask).astype(int) & 1) << bit
    operations = []
    for step in multiplexed_rotation(axis, angles[np.argsort(parities)], controls, target):
        if len(step.qubits) == 1:
            operations.append(step)
            continue
        segment = segments[step.qubits[0]]
        ladder = [Operation("cx", pair) for pair in pairwise(segment)]
        operations += [*ladder, step._replace(qubits=(segment[-1], target)), *ladder[::-1]]
    return operations


def reflection_on_line(width: int) -> list[Operation]:
    """Negate the state in which every qubit is 1, up to a global phase."""
    operations = []
    for top in range(width):
        angles = np.zeros(2**top)
        angles[-1] = np.pi / 2 ** (width - 1 - top)
        operations += rotation_on_line("rz", angles, top)
    return operations
