"""Phase estimation for a two-bit index, on the couplers of a line or a fork.

It applies the same phases as ``short_estimation``, but to parities that a searched network of cx
brings together. A parity is a mask over three groups of variables, from the lowest bits up: the
index, the reading, and the register's qubits before their last Hadamards.
"""

from functools import cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._circuits.forms.form import Shape
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.modules.estimation.short_estimation import parity_angles
from qaop_qasm._circuits.synthesis.lookup import INDEX_BITS
from qaop_qasm._circuits.synthesis.parity_network import Network, ParityRequirements, find_network
from qaop_qasm._qasm.operation import Operation, relabelled

_INDEX_VARIABLES = 2**INDEX_BITS - 1


class LaidOutEstimation(NamedTuple):
    """Gates on the index's qubits and then the register's.

    Attributes:
        readers: The path of qubits on which the reading ends. The flag lies next to the last.
        parities: For each of those, the mask of the reading's bits whose parity it holds.
    """

    operations: list[Operation]
    readers: list[int]
    parities: list[int]


def laid_out_estimation(
    eigenvalues: Floats, grid: Grid, shape: Shape, index_bits: tuple[int, int]
) -> LaidOutEstimation | None:
    """``index_bits`` are the bits of the index on the first two wires. None if the search fails."""
    network = _network(len(eigenvalues), grid.bits, shape, index_bits)
    if network is None:
        return None
    steps, wires = _gates(eigenvalues, grid, network)
    qubits = [*index_bits, *range(INDEX_BITS, len(wires))]
    path = _reading_wires(grid.bits, shape)
    return LaidOutEstimation(
        relabelled(steps, qubits),
        readers=[qubits[wire] for wire in path],
        parities=[wires[wire] >> INDEX_BITS for wire in path],
    )


def _reading_wires(bits: int, shape: Shape) -> list[int]:
    """In a fork the second index wire takes the place of the register's first."""
    first = INDEX_BITS - 1 if shape == "fork" else INDEX_BITS
    return [first, *range(INDEX_BITS + 1, INDEX_BITS + bits)]


def _variables(bits: int) -> list[tuple[int, int]]:
    """Each register qubit's variable before its last Hadamard, and that of its bit after."""
    reading = [2 ** (INDEX_BITS + place) for place in range(bits)]
    return [(bit * 2**bits, bit) for bit in reading]


@cache
def _network(k: int, bits: int, shape: Shape, index_bits: tuple[int, int]) -> Network | None:
    before, after = zip(*_variables(bits), strict=True)
    readers = _reading_wires(bits, shape)
    couplers = [*pairwise(range(INDEX_BITS + 1)), *pairwise(readers)]
    gray_code = [j ^ (j >> 1) for j in range(k)]
    # Qubits in |+⟩ may be taken in any order, and with any parity of the index already added.
    starts = [
        [*(1 << bit for bit in index_bits), *np.bitwise_or(order, added)]
        for order in permutations(before)
        for added in product(range(2**INDEX_BITS), repeat=bits)
    ]

    def distance(wires: Integers) -> Integers:
        unread = (wires & sum(before)) != 0
        mixed_with_index = ((wires & _INDEX_VARIABLES) != 0) & ~unread
        return np.asarray(3 * unread.sum(axis=1) + mixed_with_index[:, readers].sum(axis=1))

    wanted = [
        before[place] | mask for place in range(bits) for mask in (*gray_code, *after[:place])
    ]
    return find_network(
        np.array(starts), couplers, ParityRequirements(wanted, distance, _variables(bits))
    )


def _gates(eigenvalues: Floats, grid: Grid, network: Network) -> tuple[list[Operation], list[int]]:
    """The gates, and what each wire holds at the end."""
    pending = _variables(grid.bits)
    angles = {
        before | mask: angle
        for place, (before, _) in enumerate(pending)
        for mask, angle in parity_angles(eigenvalues, grid, place).items()
    }
    wires, unvisited = list(network.start), set(angles)
    steps = [Operation("h", (wire,)) for wire in range(INDEX_BITS, len(wires))]
    parity_of_step = {}
    for move in (None, *network.moves):
        if move:
            wires[move[1]] ^= wires[move[0]]
            steps.append(Operation("cx", move))
        for wire in [wire for wire, parity in enumerate(wires) if parity in unvisited]:
            unvisited.remove(wires[wire])
            parity_of_step[len(steps)] = wires[wire]
            steps.append(Operation("rz", (wire,)))
        while pending and not any(parity & pending[0][0] for parity in unvisited):
            holders = [wire for wire, parity in enumerate(wires) if parity & pending[0][0]]
            if len(holders) > 1:
                break
            _, bit = pending.pop(0)
            # A Hadamard on a parity also leaves a cz between the new bit and each other variable.
            for later in (before for before, _ in pending if wires[holders[0]] & before):
                angles[later] += np.pi / 2
                angles[later | bit] -= np.pi / 2
            wires[holders[0]] = bit
            steps.append(Operation("h", (holders[0],)))
    for position, parity in parity_of_step.items():
        steps[position] = steps[position]._replace(angles=(angles[parity],))
    return steps, wires
