"""``braket:local``: Braket's own state-vector simulator."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._qasm.operation import Operation
from qaop_qasm.protocol import Counts, Device, LocalTarget, Qubit

from .._options import BRAKET_ONLY, IBM_ONLY
from . import dialect
from .catalog import LOCAL_QUBITS
from .dialect import FlatProgram, flat_program

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_GATES = ("ry", "rz", "cz")
_MOST_LISTED_OUTCOMES = 2**20
_ROUNDING_NOISE = 1e-24


class LocalSimulator(LocalTarget):
    """Braket cannot be seeded, so it computes the probabilities and the shots are drawn here."""

    name = "braket:local"
    kind = "ideal simulator"
    libraries = ("amazon-braket-default-simulator",)
    ignores = BRAKET_ONLY | IBM_ONLY

    def __init__(self) -> None:
        self._latest: dict[str, Floats] = {}

    @cached_property
    def device(self) -> Device:
        return Device(qubits=tuple(Qubit(label=label) for label in range(LOCAL_QUBITS)))

    def spell(self, circuit: QuantumCircuit) -> str:
        return dialect.native_text(circuit, _GATES, verbatim=False)

    def read(self, text: str) -> QuantumCircuit:
        return dialect.read(text)

    def validate(self, programs: Sequence[str], shots: int) -> None:
        for text in programs:
            if (width := len(flat_program(text).qubits)) > LOCAL_QUBITS:
                raise QaopError(
                    f"The program has {width} qubits and {self.name} holds {LOCAL_QUBITS}. "
                    "Use braket:sv1, or narrower registers."
                )

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        generator = np.random.default_rng(seed)
        return [
            _keyed(flat_program(text), generator.multinomial(shots, weights))
            for text, weights in zip(programs, self._distributions(programs), strict=True)
        ]

    def probabilities(self, programs: Sequence[str]) -> list[dict[str, float]] | None:
        if any(len(flat_program(text).qubits) > LOCAL_QUBITS for text in programs):
            return None
        distributions = self._distributions(programs)
        if any(np.count_nonzero(weights) > _MOST_LISTED_OUTCOMES for weights in distributions):
            return None
        return list(map(_keyed, map(flat_program, programs), distributions))

    def _distributions(self, programs: Sequence[str]) -> list[Floats]:
        self.validate(programs, 1)
        known = {text: self._latest[text] for text in programs if text in self._latest}
        by_qubits: dict[tuple[int, ...], dict[str, FlatProgram]] = {}
        for text in programs:
            if text not in known:
                program = flat_program(text)
                by_qubits.setdefault(tuple(program.qubits), {})[text] = program
        for qubits, group in by_qubits.items():
            known.update(_simulate(group, qubits))
        self._latest = known
        return [known[text] for text in programs]


def _simulate(
    programs: dict[str, FlatProgram], qubits: Sequence[int]
) -> Iterator[tuple[str, Floats]]:
    """Each program's distribution. What it shares with the longest one is simulated only once."""
    from braket.default_simulator import StateVectorSimulation

    place = {qubit: index for index, qubit in enumerate(qubits)}
    bodies = {
        text: [
            step._replace(qubits=tuple(place[qubit] for qubit in step.qubits))
            for step in program.gates
            if step.name != "barrier"
        ]
        for text, program in programs.items()
    }
    gates = _interpreted(list(dict.fromkeys(step for body in bodies.values() for step in body)))
    longest = max(bodies.values(), key=len)
    shared = {text: _common_length(body, longest) for text, body in bodies.items()}
    trunk, done = StateVectorSimulation(len(qubits), shots=0, batch_size=1), 0
    for text in sorted(bodies, key=shared.__getitem__):
        trunk.evolve([gates[step] for step in longest[done : shared[text]]])
        done = shared[text]
        branch = copy.deepcopy(trunk)
        branch.evolve([gates[step] for step in bodies[text][done:]])
        measured = set(programs[text].measured.values())
        unread = tuple(place[qubit] for qubit in qubits if qubit not in measured)
        weights = np.ravel(branch.probabilities.reshape([2] * len(qubits)).sum(axis=unread))
        weights[weights < _ROUNDING_NOISE] = 0
        yield text, weights / weights.sum()


def _interpreted(statements: Sequence[Operation]) -> dict[Operation, Any]:
    """Braket's own reading of each distinct statement. Its parser is most of the cost."""
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import Program

    text = FlatProgram(tuple(statements)).text()
    try:
        circuit = StateVectorSimulator().parse_program(Program(source=text)).circuit
        return dict(zip(statements, circuit.instructions, strict=True))
    except (ValueError, TypeError, NameError) as error:
        raise QaopError(
            f"Braket's simulator refused the program ({error}). Emit it again with --target."
        ) from error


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
