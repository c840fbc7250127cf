"""The state that a program's text reaches on its accepted shots."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qaop_qasm._base.arrays import Complexes
from qaop_qasm._circuits.model import Model, State
from qaop_qasm._qasm.conditioning import Conditioned
from qaop_qasm._qasm.deferral import Deferred, defer_measurements
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.simulator import SparseState
from qaop_qasm._verify.local_bases import final_amplitudes, needs_local_bases


@dataclass(frozen=True)
class Accepted:
    """What is left after post-selection.

    Attributes:
        state: The part in which all scratch is 0, keyed like a mixed model's state.
        scratch_weight: The weight of the rest, which makes up 1 with that of ``state``.
    """

    state: State
    scratch_weight: float
    acceptance: float

    def fidelity(self, expected: State, *, mixed: bool = False) -> float:
        """Uhlmann's fidelity, which for pure states is the squared overlap."""
        if not mixed:
            expected = {(*key, 0): amplitude for key, amplitude in expected.items()}
        rows = {key: row for row, key in enumerate({key[:-1] for key in expected})}
        wanted, found = _branches(expected, rows), _branches(self.state, rows)
        overlap = np.linalg.norm(wanted.conj().T @ found, "nuc") / np.linalg.norm(wanted)
        return min(1.0, float(overlap) ** 2)


def simulate(program: PortableProgram, source: Source, model: Model) -> Accepted:
    """Run the text, keeping the shots that the model accepts."""
    deferred = defer_measurements(source)
    is_flat_logic = model.is_on_integers and not source.definitions
    if is_flat_logic and needs_local_bases(deferred.body, deferred.width):
        state = SparseState(deferred.width, final_amplitudes(deferred.body))
        roles = [[deferred.wires[q] for q in program.layout[role]] for role in model.roles]
        return _accepted(state, roles, [], 1.0)
    required = _required_values(program, deferred, model)
    discarded = {deferred.wires[q] for role in model.discarded for q in program.layout[role]}
    if model.discarded:
        discarded |= deferred.abandoned - required.keys()
    left = Conditioned(source, deferred, required, discarded)
    if not left.acceptance:
        return Accepted({}, 0.0, 0.0)
    roles = [
        left.places_of(deferred.wires[qubit] for qubit in program.layout[role])
        for role in model.roles
    ]
    return _accepted(left.state, roles, left.environment, left.acceptance)


def _accepted(
    state: SparseState, roles: list[list[int]], environment: list[int], acceptance: float
) -> Accepted:
    scratch = set(range(len(state.planes))).difference(environment, *roles)
    dirty = np.asarray(state.planes[list(scratch)].any(axis=0))
    keys = zip(*(state.values(places) for places in [*roles, environment]), strict=True)
    entries = zip(keys, state.amplitudes.tolist(), dirty.tolist(), strict=True)
    return Accepted(
        {key: amplitude for key, amplitude, is_dirty in entries if not is_dirty},
        float(np.linalg.norm(state.amplitudes[dirty])) ** 2,
        acceptance,
    )


def _required_values(program: PortableProgram, deferred: Deferred, model: Model) -> dict[int, int]:
    """The value that each post-selected wire must hold."""
    required: dict[int, int] = {}
    for role, value in model.accept.items():
        if role in program.bits:
            wires = [deferred.records[bit] for bit in program.bits[role]]
        else:
            wires = [deferred.wires[qubit] for qubit in program.layout[role]]
        required |= {wire: value >> place & 1 for place, wire in enumerate(wires)}
    return required


def _branches(state: State, rows: Mapping[tuple[int, ...], int]) -> Complexes:
    matrix = np.zeros((len(rows), max((key[-1] for key in state), default=0) + 1), dtype=complex)
    for key, amplitude in state.items():
        if (row := rows.get(key[:-1])) is not None:
            matrix[row, key[-1]] = amplitude
    return matrix
