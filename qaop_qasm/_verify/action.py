"""A small instance's text, run on every input at once and compared with its model's action."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import qubits_for
from qaop_qasm._circuits.model import Action
from qaop_qasm._qasm.operation import Operation, relabelled
from qaop_qasm._qasm.program import PortableProgram, Roles
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.simulator import SparseState

_INFIDELITY_TOLERANCE = 1e-9
_PHASE_TOLERANCE = 1e-5


class PlacedInput(NamedTuple):
    """Where a text has each role at its start, and the sample's preparation on those qubits."""

    start: Roles
    preparation: list[Operation]


def placed_input(portable: PortableProgram, start: Roles) -> PlacedInput:
    """The preparation is the standard gates before any barrier or gate of the program's own."""
    source = portable.source
    others = {"barrier", "measure", *source.definitions}
    opening = takewhile(lambda step: step.name not in others, source.body)
    moved = {
        qubit: label
        for role, labels in start.items()
        for qubit, label in zip(portable.layout.get(role, ()), labels, strict=False)
    }
    places = [moved.get(qubit, qubit) for qubit in source.qubits]
    return PlacedInput(start, relabelled(opening, places))


def action_difference(
    source: Source, action: Action, placed: PlacedInput, end: Roles
) -> str | None:
    """The first input on which the text leaves a wrong state or a phase of its own, in words.

    Undoing the sample's preparation first leaves only the gate, however the two were merged.

    Args:
        end: Where each of the model's roles is at its end, in the model's order.
    """
    start, preparation = placed
    used = sorted({*source.qubits}.union(*start.values(), *end.values()))
    place_of = {qubit: place for place, qubit in enumerate(used)}
    places = [place_of.get(qubit, 0) for qubit in range(max(used) + 1)]
    inputs = list(action.outputs)

    def packed(roles: Sequence[Sequence[int]], values: Sequence[int]) -> int:
        return sum(
            (value >> bit & 1) << place_of[qubit]
            for qubits, value in zip(roles, values, strict=True)
            for bit, qubit in enumerate(qubits)
        )

    # Extra qubits number the inputs, so that they cannot interfere with each other.
    labels = range(len(used), len(used) + qubits_for(len(inputs)))
    sources = [start[role] for role in action.inputs]
    state = SparseState(
        labels.stop, {packed(sources, given) | i << len(used): 1 for i, given in enumerate(inputs)}
    )
    undone = [step._replace(inverse=not step.inverse) for step in reversed(preparation)]
    gates = [step for step in source.flattened() if step.bit is None]
    state.run(relabelled([*undone, *gates], places))
    found: dict[int, dict[int, complex]] = defaultdict(dict)
    results = zip(state.values(labels), state.values(range(len(used))), strict=True)
    for (label, result), amplitude in zip(results, state.amplitudes.tolist(), strict=True):
        found[label][result] = amplitude
    overlaps = [
        sum(
            amplitude.conjugate() * found[label].get(packed(list(end.values()), key), 0)
            for key, amplitude in action.outputs[given].items()
        )
        for label, given in enumerate(inputs)
    ]
    for given, overlap in zip(inputs, overlaps, strict=True):
        case = ", ".join(f"{role} = {v}" for role, v in zip(action.inputs, given, strict=True))
        if (infidelity := 1 - abs(overlap) ** 2) > _INFIDELITY_TOLERANCE:
            return f"on {case} the infidelity with the model is {infidelity:.3g}"
        if abs(phase := np.angle(overlap / overlaps[0])) > _PHASE_TOLERANCE:
            return f"on {case} the gate leaves a relative phase of {phase:.3g}"
    return None
