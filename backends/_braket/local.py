"""``braket:local``: Braket's own state-vector simulator."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import Advance, tracked, working
from qaop_qasm._qasm.operation import Operation
from qaop_qasm.protocol import Counts, Device, LocalTarget, Qubit

from .._options import BRAKET_ONLY, IBM_ONLY
from .._simulation.groups import (
    Table,
    every_joint_table,
    every_marginal,
    independent_groups,
    joint_counts,
    steps_within,
)
from .._simulation.memory import require_memory
from . import dialect
from .catalog import LOCAL_QUBITS
from .dialect import FlatProgram, flat_program

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_GATES = ("ry", "rz", "cz")
_MOST_LISTED_OUTCOMES = 2**20
_ROUNDING_NOISE = 1e-24
_AMPLITUDE_UPDATES_AT_ONCE = 2**27
_FEWEST_GATES_AT_ONCE = 16
_STATEMENTS_AT_ONCE = 500

_GroupKey = tuple[str, int]
"""A program's text, and the position of one of its independent groups of qubits."""


class LocalSimulator(LocalTarget):
    """Braket cannot be seeded, so it computes the probabilities and the shots are drawn here."""

    name = "braket:local"
    kind = "ideal simulator"
    libraries = ("amazon-braket-default-simulator",)
    ignores = BRAKET_ONLY | IBM_ONLY

    def __init__(self) -> None:
        self._latest: dict[_GroupKey, Floats] = {}

    @cached_property
    def device(self) -> Device:
        return Device(qubits=tuple(Qubit(label=label) for label in range(LOCAL_QUBITS)))

    def spell(self, circuit: QuantumCircuit) -> str:
        return dialect.native_text(circuit, _GATES, verbatim=False)

    def read(self, text: str) -> QuantumCircuit:
        return dialect.read(text)

    def validate(self, programs: Sequence[str], shots: int) -> None:
        if (width := _widest_group(programs)) > LOCAL_QUBITS:
            raise QaopError(
                f"The program has {width} qubits and {self.name} holds {LOCAL_QUBITS}. "
                "Use braket:sv1, or narrower registers."
            )

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        random = np.random.default_rng(seed)
        return [
            joint_counts([_keyed(g, random.multinomial(shots, w)) for g, w in groups], random)
            for groups in self._distributions(programs)
        ]

    def probabilities(self, programs: Sequence[str]) -> list[Table] | None:
        return every_joint_table(self._tables(programs))

    def marginals(
        self, programs: Sequence[str], bits: Sequence[Sequence[Sequence[int]]]
    ) -> list[list[Table]] | None:
        return every_marginal(self._tables(programs), bits)

    def _tables(self, programs: Sequence[str]) -> list[list[Table]] | None:
        if _widest_group(programs) > LOCAL_QUBITS:
            return None
        solved = self._distributions(programs)
        if any(np.count_nonzero(w) > _MOST_LISTED_OUTCOMES for each in solved for _, w in each):
            return None
        return [[_keyed(group, weights) for group, weights in groups] for groups in solved]

    def _distributions(self, programs: Sequence[str]) -> list[list[tuple[FlatProgram, Floats]]]:
        """Each program's independent groups of qubits, with their distributions."""
        self.validate(programs, 1)
        groups = {text: _groups(text) for text in programs}
        known = {key: weights for key, weights in self._latest.items() if key[0] in groups}
        by_qubits: dict[tuple[int, ...], dict[_GroupKey, FlatProgram]] = {}
        for text in groups:
            for number, group in enumerate(groups[text]):
                if (text, number) not in known:
                    by_qubits.setdefault(tuple(group.qubits), {})[text, number] = group
        require_memory(_bytes_needed(by_qubits))
        for qubits in tracked("Simulating", list(by_qubits)):
            known.update(_simulate(by_qubits[qubits], qubits))
        self._latest = known
        return [[(g, known[text, i]) for i, g in enumerate(groups[text])] for text in programs]


def _groups(text: str) -> list[FlatProgram]:
    program = flat_program(text)
    readings = [Operation("measure", (qubit,)) for qubit in program.measured.values()]
    groups = independent_groups([*program.gates, *readings], LOCAL_QUBITS)
    if len(groups) == 1:
        return [program]
    return [
        replace(
            program,
            gates=tuple(steps_within(group, program.gates)),
            measured={bit: qubit for bit, qubit in program.measured.items() if qubit in group},
        )
        for group in groups
    ]


def _widest_group(programs: Sequence[str]) -> int:
    """Of the programs that are too wide to simulate whole; 0 if there are none."""
    wide = (text for text in programs if len(flat_program(text).qubits) > LOCAL_QUBITS)
    return max((len(group.qubits) for text in wide for group in _groups(text)), default=0)


def _bytes_needed(by_qubits: dict[tuple[int, ...], dict[_GroupKey, FlatProgram]]) -> int:
    """For the shared state, one program's copy and Braket's spare, and every distribution."""
    states = max((3 * 16 << len(qubits) for qubits in by_qubits), default=0)
    programs = (program for family in by_qubits.values() for program in family.values())
    return states + sum(8 << len(program.measured) for program in programs)


def _simulate(
    programs: dict[_GroupKey, FlatProgram], qubits: Sequence[int]
) -> Iterator[tuple[_GroupKey, Floats]]:
    """Each program's distribution. What it shares with the longest one is simulated only once."""
    from braket.default_simulator import StateVectorSimulation

    place = {qubit: index for index, qubit in enumerate(qubits)}
    bodies = {
        key: [
            step._replace(qubits=tuple(place[qubit] for qubit in step.qubits))
            for step in program.gates
            if step.name != "barrier"
        ]
        for key, program in programs.items()
    }
    gates = _interpreted(list(dict.fromkeys(step for body in bodies.values() for step in body)))
    longest = max(bodies.values(), key=len)
    shared = {key: _common_length(body, longest) for key, body in bodies.items()}
    trunk, done = StateVectorSimulation(len(qubits), shots=0, batch_size=1), 0
    work = max(shared.values()) + sum(len(bodies[key]) - shared[key] for key in bodies)
    with working("Simulating the gates", work) as advance:
        for key in sorted(bodies, key=shared.__getitem__):
            _evolve(trunk, [gates[step] for step in longest[done : shared[key]]], advance)
            done = shared[key]
            branch = copy.deepcopy(trunk)
            _evolve(branch, [gates[step] for step in bodies[key][done:]], advance)
            measured = set(programs[key].measured.values())
            unread = tuple(place[qubit] for qubit in qubits if qubit not in measured)
            weights = np.ravel(branch.probabilities.reshape([2] * len(qubits)).sum(axis=unread))
            weights[weights < _ROUNDING_NOISE] = 0
            yield key, weights / weights.sum()


def _evolve(simulation: Any, gates: Sequence[Any], advance: Advance) -> None:
    at_once = max(_FEWEST_GATES_AT_ONCE, _AMPLITUDE_UPDATES_AT_ONCE >> simulation.qubit_count)
    for start in range(0, len(gates), at_once):
        simulation.evolve(piece := gates[start : start + at_once])
        advance(len(piece))


def _interpreted(statements: Sequence[Operation]) -> dict[Operation, Any]:
    """Braket's own reading of each distinct statement. Its parser is most of the cost."""
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import Program

    gates: dict[Operation, Any] = {}
    try:
        for start in tracked("Reading the gates", range(0, len(statements), _STATEMENTS_AT_ONCE)):
            some = tuple(statements[start : start + _STATEMENTS_AT_ONCE])
            parsed = StateVectorSimulator().parse_program(Program(source=FlatProgram(some).text()))
            gates.update(zip(some, parsed.circuit.instructions, strict=True))
    except (ValueError, TypeError, NameError) as error:
        raise QaopError(
            f"Braket's simulator refused the program ({error}). Emit it again with --target."
        ) from error
    return gates


def _common_length(first: Sequence[Operation], second: Sequence[Operation]) -> int:
    differing = (i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))


def _keyed(program: FlatProgram, weights: Any) -> dict[str, Any]:
    """Weights by outcome. Braket puts the lowest qubit in an index's highest bit."""
    qubits = sorted(program.measured.values(), reverse=True)
    indices = np.flatnonzero(weights)
    characters = np.full((len(indices), program.bits), ord("0"), dtype=np.uint8)
    for bit, qubit in program.measured.items():
        characters[:, -1 - bit] = ord("0") + (indices >> qubits.index(qubit) & 1)
    keys = (row.tobytes().decode() for row in characters)
    return dict(zip(keys, weights[indices].tolist(), strict=True))
