"""A text run on many inputs: the portable one against its model, and any other against it.

A compiler merges the sample's preparation with the gate, so that only the portable text has the
gate by itself. A text that equals it from every start therefore equals the model too.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Complexes, qubits_for
from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.model import Action, State
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.program import PortableProgram, Roles
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.simulator import SparseState
from qaop_qasm._verify.local_bases import MOST_DENSE_QUBITS, final_amplitudes, needs_local_bases

_INFIDELITY_TOLERANCE = 1e-9
_PHASE_TOLERANCE = 1e-5
# A wide text is run from one start at a time, which takes about 3 s for so many two-qubit gates.
_GATES_OVER_ALL_STARTS = 100_000
_MOST_STARTS = 256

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
    source: Source, layout: Roles, origin: Origin, roles: Sequence[str], starts: Sequence[int]
) -> str | None:
    """The first start from which a text does not do as its portable text does, in words.

    Args:
        layout: Each role's qubits at the end of the text.
        starts: From ``chosen_starts``. Each has the roles' values side by side, the first lowest.
    """
    own = origin.portable.layout
    offsets = list(accumulate((len(own[role]) for role in roles), initial=0))
    inputs = [tuple(start % 2**high >> low for low, high in pairwise(offsets)) for start in starts]
    expected, found = (
        _final_states(
            text.flattened(), [first[role] for role in roles], inputs, [last[role] for role in own]
        )
        for text, first, last in [
            (origin.portable.source, own, own),
            (source, origin.input_layout, layout),
        ]
    )
    overlaps = _overlaps(expected, found)
    if origin.has_free_phases:
        overlaps = _without_phases_of_qubits(overlaps, starts, offsets[-1])
    return _first_difference(overlaps, roles, inputs, "the portable text")


def chosen_starts(source: Source, origin: Origin, input_width: int) -> Sequence[int]:
    """Every value of the input qubits, or as many seeded ones as the budget allows; maybe none."""
    used = {qubit for step in source.body for qubit in step.qubits}
    count = _GATES_OVER_ALL_STARTS // (1 + sum(len(step.qubits) > 1 for step in source.body))
    if len(used) + input_width <= MOST_DENSE_QUBITS or 2**input_width <= count:
        return range(2**input_width)
    singles = [1 << place for place in range(input_width)] if origin.has_free_phases else []
    chosen, draw = dict.fromkeys([0, *singles]), random.Random(0)
    if len(chosen) >= count:
        return ()
    while len(chosen) < min(count, _MOST_STARTS + len(singles)):
        chosen[draw.getrandbits(input_width)] = None
    return list(chosen)


def _final_states(
    steps: Iterable[Operation],
    start: Sequence[Sequence[int]],
    inputs: _Inputs,
    end: Sequence[Sequence[int]],
) -> list[State]:
    """For each input, the part of its final state in which all but the ``end`` registers is 0."""
    gates = [step for step in steps if step.name not in ("measure", "barrier")]
    if any(step.name == "reset" for step in gates):
        raise QaopError("it resets a qubit, which this module never does")
    used = sorted(set().union(*start, *end, *(step.qubits for step in gates)))
    places = {qubit: place for place, qubit in enumerate(used)}
    gates = [step._replace(qubits=tuple(places[qubit] for qubit in step.qubits)) for step in gates]
    start, end = ([[places[qubit] for qubit in role] for role in roles] for roles in (start, end))

    def packed(values: Sequence[int]) -> int:
        return sum(
            (value >> bit & 1) << qubit
            for qubits, value in zip(start, values, strict=True)
            for bit, qubit in enumerate(qubits)
        )

    # Extra qubits number the inputs, so that they cannot interfere with each other.
    labels = range(len(used), len(used) + qubits_for(len(inputs)))
    numbered = [packed(given) | number << len(used) for number, given in enumerate(inputs)]
    if needs_local_bases(gates, labels.stop):
        reached = (entry for key in numbered for entry in final_amplitudes(gates, key).items())
        state = SparseState(labels.stop, dict(reached))
    else:
        state = SparseState(labels.stop, dict.fromkeys(numbered, 1))
        state.run(gates)
    for qubit in set(range(len(used))).difference(*end):
        state.keep(qubit, 0)
    keys = zip(*map(state.values, end), strict=True)
    found: defaultdict[int, dict[tuple[int, ...], complex]] = defaultdict(dict)
    for label, key, amplitude in zip(state.values(labels), keys, state.amplitudes, strict=True):
        found[label][key] = amplitude
    return [found[label] for label in range(len(inputs))]


def _overlaps(expected: Iterable[State], found: Iterable[State]) -> Complexes:
    def overlap(first: State, second: State) -> complex:
        return sum(value.conjugate() * second.get(key, 0) for key, value in first.items())

    return np.array([overlap(*pair) for pair in zip(expected, found, strict=True)], dtype=complex)


def _without_phases_of_qubits(overlaps: Complexes, starts: Sequence[int], width: int) -> Complexes:
    """Less the phase that each input qubit gives when it alone starts at 1."""
    singles = [starts.index(1 << place) for place in range(width)]
    angles = np.angle(overlaps[singles]) - np.angle(overlaps[0])
    bits = np.array([[start >> place & 1 for place in range(width)] for start in starts])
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
