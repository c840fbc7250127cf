"""Phase estimation in the eigenbasis, without the gates that its own inverse would cancel.

Register qubit i takes the evolution's power 2^(b-1-i), then the inverse Fourier transform's
corrections from the qubits below it, then a Hadamard; so no swap is needed. All of that is one
multiplexed rz. What it leaves out is a phase that depends on the index and the reading, which
commutes with the flag's rotation.
"""

from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Floats, padded, places_in, qubits_for
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.synthesis.multiplexor import NEGLIGIBLE_ANGLE, diagonal
from qaop_qasm._qasm.operation import Operation


def estimation_steps(
    eigenvalues: Floats, grid: Grid, index: Sequence[int], register: Sequence[int], *, fresh: bool
) -> list[Operation]:
    """Read ``eigenvalues[j]`` into the register when the index qubits hold j.

    Args:
        fresh: The register starts at 0 and is required to end there, so a leading cx onto |+⟩
            does nothing.
    """
    operations = []
    for place, qubit in enumerate(register):
        controls = [*index[: qubits_for(len(eigenvalues))], *register[:place]]
        angles = parity_angles(eigenvalues, grid, place)
        terms = {mask: angle for mask, angle in angles.items() if abs(angle) > NEGLIGIBLE_ANGLE}
        frame = next(iter(terms), 0) if fresh else 0
        operations.append(Operation("h", (qubit,)))
        for mask, angle in terms.items():
            change, frame = frame ^ mask, mask
            flips = [control for bit, control in enumerate(controls) if change >> bit & 1]
            operations += [Operation("cx", (control, qubit)) for control in flips]
            operations.append(Operation("rz", (qubit,), (angle,)))
        operations.append(Operation("h", (qubit,)))
    return operations


def omitted_phases(
    eigenvalues: Floats, grid: Grid, index: Sequence[int], register: Sequence[int]
) -> list[Operation]:
    """The diagonal gates that turn the result of ``estimation_steps`` into the textbook's."""
    operations, width = [], qubits_for(len(eigenvalues))
    for place, qubit in enumerate(register):
        controls = [*index[:width], *register[:place]]
        angles = parity_angles(eigenvalues, grid, place)
        masks = [mask for mask, angle in angles.items() if abs(angle) > NEGLIGIBLE_ANGLE]
        # The last parity stays on the qubit, and its Hadamard turns that into a sign.
        left = places_in(masks[-1]) if masks else []
        operations += [Operation("cz", (controls[bit], qubit)) for bit in left]
        # An rz has only half of a phase gate's angle on |1⟩.
        operations += [
            Operation("rz", (controls[bit],), (-angles[1 << bit],))
            for bit in range(width, width + place)
        ]
    phases = sum((_phases(eigenvalues, grid, p) for p in range(grid.bits)), 0 * eigenvalues)
    return operations + diagonal(padded(phases / 2), index[:width])


def parity_angles(eigenvalues: Floats, grid: Grid, place: int) -> dict[int, float]:
    """One register qubit's rz angle for each parity of its controls, in a cheap order to visit.

    A mask has the index in its low bits, and above them the register's lower qubits.
    """
    count = len(eigenvalues)
    phases = _phases(eigenvalues, grid, place)
    # The first masks of the Gray code span every function of as many index values.
    masks = np.arange(count) ^ np.arange(count) >> 1
    signs = 1.0 - 2 * (np.bitwise_count(np.arange(count)[:, None] & masks) % 2)
    terms = dict(zip(masks.tolist()[::-1], np.linalg.solve(signs, phases)[::-1], strict=True))
    for lower in reversed(range(place)):
        correction = np.pi / 2 ** (place - lower + 1)
        terms[1 << qubits_for(count) + lower] = correction
        terms[0] -= correction
    return {mask: float(angle) for mask, angle in terms.items()}


def _phases(eigenvalues: Floats, grid: Grid, place: int) -> Floats:
    """Of the power of the evolution that a register qubit takes."""
    return np.asarray(2 * np.pi * (grid.turns(eigenvalues) * 2 ** (grid.bits - 1 - place) % 1))
