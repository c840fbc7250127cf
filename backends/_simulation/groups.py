"""Programs that run side by side in one circuit, on groups of qubits that no gate joins.

No noise model has crosstalk, so the groups' outcomes are independent and each group can be
simulated alone. A group's tables and counts are keyed by all the circuit's bits, with 0 for those
that it does not write.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np
import rustworkx
from numpy.typing import NDArray

from qaop_qasm._base.limits import MAX_DENSE_QUBITS
from qaop_qasm._qasm.operation import Operation
from qaop_qasm.protocol import Counts

Group = frozenset[int]
Table = dict[str, float]
Digits = NDArray[np.uint8]
"""A row of 0s and 1s for each outcome, in the order of its key's characters."""

_Value = TypeVar("_Value")

MOST_LISTED_OUTCOMES = 2**18
_QUBITS_CHEAP_TOGETHER = 10
_READINGS_CHEAP_TOGETHER = 20
_SHOTS_AT_ONCE = 2**16


def independent_groups(
    steps: Sequence[Operation], capacity: float = MAX_DENSE_QUBITS
) -> list[Group]:
    """The qubits in use, as the groups to simulate one at a time, in order of their lowest label.

    A single program stays one group even if some of its qubits are unconnected, as they all are in
    a readout calibration. Dividing it would save nothing, and change the counts that a seed gives.
    The calibration of several programs has too many outcomes for that.

    Args:
        capacity: The most qubits that the simulator can hold at once.
    """
    gates = Counter(step.qubits for step in steps if step.name not in ("barrier", "delay"))
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    graph.extend_from_edge_list([(qubits[0], qubit) for qubits in gates for qubit in qubits])
    groups = map(frozenset, rustworkx.connected_components(graph))
    in_use = {qubit for qubits in gates for qubit in qubits}
    group_of = {qubit: group for group in groups for qubit in group & in_use}
    entanglers: Counter[Group] = Counter()
    for qubits, uses in gates.items():
        entanglers[group_of[qubits[0]]] += uses * (len(qubits) - 1)
    # One gate on a pair is no program of its own: checked readout makes such pairs.
    programs = sum(count > 1 for count in entanglers.values())
    readings = sum(step.bit is not None for step in steps)
    is_wide_calibration = not programs and readings > _READINGS_CHEAP_TOGETHER
    most = capacity if programs <= 1 else _QUBITS_CHEAP_TOGETHER
    if len(group_of) <= most and not (is_wide_calibration and capacity < math.inf):
        return [frozenset(group_of)]
    return sorted(entanglers, key=min)


def steps_within(group: Group, steps: Iterable[Operation]) -> list[Operation]:
    return [step for step in steps if step.qubits[0] in group and step.name != "barrier"]


def joint_counts(groups: Sequence[Counts], random: np.random.Generator) -> Counts:
    """Counts of the whole circuit, with each group's shots matched at random to the others'."""
    if len(groups) == 1:
        return groups[0]
    shots, width = sum(groups[0].values()), len(next(iter(groups[0]), ""))
    packed = np.zeros((shots, math.ceil(width / 8)), dtype=np.uint8)
    for counts in groups:
        rows = random.permutation(np.repeat(np.arange(len(counts)), list(counts.values())))
        packed |= np.packbits(_digits_of(list(counts)), axis=1)[rows]
    joint: Counter[str] = Counter()
    for start in range(0, shots, _SHOTS_AT_ONCE):
        some = packed[start : start + _SHOTS_AT_ONCE]
        joint.update(keys_of(np.unpackbits(some, axis=1, count=width)))
    return {key: joint[key] for key in sorted(joint)}


def joint_table(groups: Sequence[Table]) -> Table | None:
    """The product of the groups' probabilities; None if it has too many outcomes to list."""
    if len(groups) == 1:
        return dict(groups[0])
    if math.prod(map(len, groups)) > MOST_LISTED_OUTCOMES:
        return None
    digits, weights = np.zeros((1, 1), dtype=np.uint8), np.ones(1)
    # The smallest come first, so that the many groups that add nothing cost nothing.
    for table in sorted(groups, key=len):
        weights = np.outer(weights, list(table.values())).ravel()
        digits = (digits[:, None] | _digits_of(list(table))).reshape(len(weights), -1)
    return dict(zip(keys_of(digits), weights.tolist(), strict=True))


def every_joint_table(circuits: Sequence[Sequence[Table]] | None) -> list[Table] | None:
    """``LocalTarget.probabilities``, from the tables of each circuit's groups."""
    return None if circuits is None else all_or_none(map(joint_table, circuits))


def every_marginal(
    circuits: Sequence[Sequence[Table]] | None, bits: Sequence[Sequence[Sequence[int]]]
) -> list[list[Table]] | None:
    """``LocalTarget.marginals``, from the same."""
    if circuits is None:
        return None
    return all_or_none(_marginals(*entry) for entry in zip(circuits, bits, strict=True))


def _marginals(groups: Sequence[Table], parts: Sequence[Sequence[int]]) -> list[Table] | None:
    arrays = [(_digits_of(list(table)), list(table.values())) for table in groups]
    marginals = []
    for bits in parts:
        columns, factors = [-1 - bit for bit in reversed(bits)], []
        for digits, weights in arrays:
            if digits[:, columns].any():
                keys, rows = np.unique(keys_of(digits[:, columns]), return_inverse=True)
                summed = np.bincount(rows, weights)
                factors.append(dict(zip(keys.tolist(), summed.tolist(), strict=True)))
        marginals.append(joint_table(factors or [{"0" * len(bits): 1.0}]))
    return all_or_none(marginals)


def all_or_none(values: Iterable[_Value | None]) -> list[_Value] | None:
    found = []
    for value in values:
        if value is None:
            return None
        found.append(value)
    return found


def keys_of(digits: Digits) -> list[str]:
    text, width = (digits + ord("0")).tobytes().decode(), digits.shape[1]
    return [text[row * width : (row + 1) * width] for row in range(len(digits))]


def _digits_of(keys: Sequence[str]) -> Digits:
    characters = np.frombuffer("".join(keys).encode(), dtype=np.uint8)
    return characters.reshape(len(keys), -1) - np.uint8(ord("0"))
