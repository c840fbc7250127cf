"""A text run on every input at once: the portable one against its model, and any other against it.

A compiler merges the sample's preparation with the gate, so that only the portable text has the
gate by itself. A text that equals it from every start therefore equals the model too.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Complexes, qubits_for
from qaop_qasm._circuits.model import Action, State
from qaop_qasm._qasm.operation import Operation, relabelled
from qaop_qasm._qasm.program import PortableProgram, Roles
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.simulator import SparseState

_INFIDELITY_TOLERANCE = 1e-9
_PHASE_TOLERANCE = 1e-5

_Inputs = Sequence[tuple[int, ...]]


class Origin(NamedTuple):
    """The portable program that a target's text or a flat text was made from.

    Attributes:
        input_layout: Each role's qubits at the start of that text.
        has_free_phases: Its dialect has no z rotation, so each qubit's last one was carried back
            to the start and dropped. That changes nothing on |0⟩, the only start on a device.
    """

    portable: PortableProgram
    input_layout: Roles
    has_free_phases: bool = False


def action_difference(program: PortableProgram, action: Action, roles: Sequence[str]) -> str | None:
    """The first input on which the gate leaves a wrong state or a phase of its own, in words."""
    source, inputs = program.source, list(action.outputs)
    # The sample's preparation is the standard gates before any barrier or gate of the program's.
    others = {"barrier", "measure", *source.definitions}
    sample_length = len(list(takewhile(lambda step: step.name not in others, source.body)))
    found = _final_states(
        source.flattened(source.body[sample_length:]),
        [program.layout[role] for role in action.inputs],
        inputs,
        [program.layout[role] for role in roles],
    )
    overlaps = _overlaps(action.outputs.values(), found)
    return _first_difference(overlaps, action.inputs, inputs, "the model")


def translation_difference(
    source: Source, layout: Roles, origin: Origin, roles: Sequence[str]
) -> str | None:
    """The first value of these roles from which a text does not do as its portable text does.

    Args:
        layout: Each role's qubits at the end of the text.
    """
    own = origin.portable.layout
    inputs = list(product(*(range(2 ** len(own[role])) for role in roles)))
    expected, found = (
        _final_states(
            text.flattened(), [start[role] for role in roles], inputs, [end[role] for role in own]
        )
        for text, start, end in [
            (origin.portable.source, own, own),
            (source, origin.input_layout, layout),
        ]
    )
    overlaps = _overlaps(expected, found)
    if origin.has_free_phases:
        overlaps = _without_phases_of_qubits(overlaps)
    return _first_difference(overlaps, roles, inputs, "the portable text")


def _final_states(
    steps: Iterable[Operation],
    start: Sequence[Sequence[int]],
    inputs: _Inputs,
    end: Sequence[Sequence[int]],
) -> list[State]:
    """For each input, the part of its final state in which all but the ``end`` registers is 0."""
    gates = [step for step in steps if step.name not in ("measure", "barrier")]
    used = sorted(set().union(*start, *end, *(step.qubits for step in gates)))
    places = np.searchsorted(used, range(used[-1] + 1)).tolist()

    def packed(values: Sequence[int]) -> int:
        return sum(
            (value >> bit & 1) << places[qubit]
            for qubits, value in zip(start, values, strict=True)
            for bit, qubit in enumerate(qubits)
        )

    # Extra qubits number the inputs, so that they cannot interfere with each other.
    labels = range(len(used), len(used) + qubits_for(len(inputs)))
    state = SparseState(labels.stop, {packed(v) | i << len(used): 1 for i, v in enumerate(inputs)})
    state.run(relabelled(gates, places))
    for qubit in set(used).difference(*end):
        state.keep(places[qubit], 0)
    keys = zip(*(state.values([places[qubit] for qubit in qubits]) for qubits in end), strict=True)
    found: defaultdict[int, dict[tuple[int, ...], complex]] = defaultdict(dict)
    for label, key, amplitude in zip(state.values(labels), keys, state.amplitudes, strict=True):
        found[label][key] = amplitude
    return [found[label] for label in range(len(inputs))]


def _overlaps(expected: Iterable[State], found: Iterable[State]) -> Complexes:
    def overlap(first: State, second: State) -> complex:
        return sum(value.conjugate() * second.get(key, 0) for key, value in first.items())

    return np.array([overlap(*pair) for pair in zip(expected, found, strict=True)], dtype=complex)


def _without_phases_of_qubits(overlaps: Complexes) -> Complexes:
    """Less the phase that each input qubit gives by itself. Each is one bit of the index."""
    places = np.arange(qubits_for(len(overlaps)))
    angles = np.angle(overlaps[1 << places]) - np.angle(overlaps[0])
    bits = np.arange(len(overlaps))[:, None] >> places & 1
    return np.asarray(overlaps * np.exp(-1j * bits @ angles))


def _first_difference(
    overlaps: Complexes, roles: Sequence[str], inputs: _Inputs, reference: str
) -> str | None:
    for given, overlap in zip(inputs, overlaps, strict=True):
        case = ", ".join(f"{role} = {value}" for role, value in zip(roles, given, strict=True))
        if (infidelity := 1 - abs(overlap) ** 2) > _INFIDELITY_TOLERANCE:
            return f"on {case} the infidelity with {reference} is {infidelity:.3g}"
        if abs(phase := np.angle(overlap / overlaps[0])) > _PHASE_TOLERANCE:
            return f"on {case} the phase differs from that of {reference} by {phase:.3g}"
    return None
