"""Density matrices as real tensors of Pauli expectations, with an axis for each measured bit.

Against a complex matrix this takes half the memory and a quarter of the arithmetic, and the
classical axes make a mid-circuit measurement exact where Aer can only sample it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache

import numpy as np
from qiskit.quantum_info import pauli_basis

from qaop_qasm._base.arrays import Complexes, Floats
from qaop_qasm._base.progress import Advance, unreported
from qaop_qasm._qasm.circuits import standard_gate
from qaop_qasm._qasm.operation import Operation

from .noise import Noise
from .outcomes import Factor

# Row m holds the expectations of I, X, Y and Z in the basis state m.
_BASIS_STATES = np.array([[1.0, 0, 0, 1], [1.0, 0, 0, -1]])
_COLLAPSE = np.einsum("mi,mj->mij", _BASIS_STATES, _BASIS_STATES) / 2
_RESET = np.outer(_BASIS_STATES[0], [1.0, 0, 0, 0])
_IDENTITY = np.eye(4)
# A pass with a matrix on three qubits takes little longer than one on two, and on four far longer.
_FUSED_QUBITS = 3
# Below 2^16 numbers, building a block's matrix costs more than it saves.
_FUSED_FROM_SIZE = 16
_AXES_IN_A_SLICE = 8

Axis = tuple[str, int]

TRACE_OUT = "trace out"
"""The step that drops a qubit's axis, after reading it into the step's bit if it has one."""


class Channels:
    """The Pauli transfer matrices of noisy operations."""

    def __init__(self, noise: Noise | None) -> None:
        self._noise = noise
        self._errors: dict[tuple[str, tuple[int, ...]], Floats] = {}
        self._effects: dict[tuple[Operation, ...], tuple[list[int], Floats]] = {}

    def of(self, step: Operation) -> Floats:
        """A gate, a wait, a reset, or a measurement whose reading is thrown away."""
        if step.name == "measure":
            return np.asarray(_COLLAPSE.sum(axis=0))
        if self._noise is None:
            return _transfer_matrix(step.name, len(step.qubits), step.angles)
        if step.name == "delay":
            return self._noise.decay(*step.qubits).transfer_matrix(*step.angles)
        if (key := (step.name, step.qubits)) not in self._errors:
            self._errors[key] = self._noise.gate_error(*key).transfer_matrix()
        return self._errors[key] @ _transfer_matrix(step.name, len(step.qubits), step.angles)

    def measurement(self, qubit: int) -> Floats:
        """A matrix for each reading, which leaves the qubit in the state that it truly had."""
        confusion = self._noise.confusion(qubit) if self._noise else np.eye(2)
        return np.asarray(np.einsum("mr,mij->rij", confusion, _COLLAPSE))

    def effect(self, qubit: int, ending: Sequence[Operation]) -> tuple[list[int], Floats]:
        """The bits that an ending records, and each outcome's chance as a row over the Paulis."""
        if (key := tuple(ending)) not in self._effects:
            self._effects[key] = DensityMatrix.effect(qubit, ending, self)
        return self._effects[key]


class DensityMatrix:
    """A state that starts as |0…0⟩. A qubit gets its axis when it is first entangled."""

    def __init__(self, channels: Channels) -> None:
        self._channels = channels
        self._tensor: Floats = np.ones(())
        self._axes: list[Axis] = []
        # Single-qubit channels wait here to be folded into the next pass over the tensor.
        self._waiting: dict[int, Floats] = {}
        # A seed's counts depend on the order of the outcomes. This fixes it, whatever was fused.
        self._latest_use: dict[Axis, int] = {}

    @classmethod
    def effect(
        cls, qubit: int, ending: Sequence[Operation], channels: Channels
    ) -> tuple[list[int], Floats]:
        matrix, made = cls(channels)._fused_matrix(_tracing_out(ending), [("qubit", qubit)])
        return [bit for _, bit in made], matrix

    def evolve(self, operations: Sequence[Operation], advance: Advance = unreported) -> None:
        """Apply all of a program's steps, and report the work in the unit of ``work_of``."""
        self._latest_use = {axis: use for use, axis in enumerate(_axes_used(operations))}
        sizes = sizes_of(operations)
        for block in _blocks(operations, sizes):
            steps = [operations[position] for position in block]
            if sum(map(_needs_pass, steps)) > 1:
                touched = {("qubit", qubit) for step in steps for qubit in step.qubits}
                present = [axis for axis in self._axes if axis in touched]
                self._apply(*self._fused_matrix(steps, present), present)
            else:
                for step in steps:
                    self._take(step)
            advance(work_of(steps, [sizes[position] for position in block]))

    def outcomes(self, endings: Mapping[int, Sequence[Operation]]) -> list[Factor]:
        """The probabilities after these endings: of the tensor's bits, then of each other qubit."""
        effects = {axis: self._effect_on(axis, endings) for axis in self._axes}
        tensor, left = self._tensor, [effect for _, effect in effects.values()]
        # Each turn takes the first axes, and puts what becomes of them last.
        while left:
            count = _FUSED_QUBITS if tensor.size >= 2**_FUSED_FROM_SIZE else 1
            effect, left = _kron(left[:count]), left[count:]
            tensor = tensor.reshape(effect.shape[1], -1).T @ effect.T
        found = [bit for recorded, _ in effects.values() for bit in recorded]
        ordered = sorted(self._axes, key=self._latest_use.__getitem__, reverse=True)
        bits = [bit for axis in ordered for bit in effects[axis][0]]
        factors = [(bits, tensor.reshape((2,) * len(bits)).transpose([*map(found.index, bits)]))]
        for qubit in endings:
            if ("qubit", qubit) not in effects:
                recorded, effect = self._effect_on(("qubit", qubit), endings)
                factors.append((recorded, effect @ _BASIS_STATES[:1].T))
        return factors

    def _effect_on(
        self, axis: Axis, endings: Mapping[int, Sequence[Operation]]
    ) -> tuple[list[int], Floats]:
        kind, label = axis
        if kind == "bit":
            return [label], np.eye(2)
        if label not in endings:
            return [], np.eye(1, 4)
        recorded, effect = self._channels.effect(label, endings[label])
        return recorded, effect @ self._waiting.get(label, _IDENTITY)

    def _fused_matrix(
        self, steps: Sequence[Operation], inputs: list[Axis]
    ) -> tuple[Floats, list[Axis]]:
        """The steps as one matrix, and the axes that it makes: they are run on every Pauli."""
        probe = DensityMatrix(self._channels)
        probe._tensor = np.eye(4 ** len(inputs)).reshape((4,) * 2 * len(inputs))
        probe._axes = inputs + [("input", label) for _, label in inputs]
        probe._waiting = self._waiting
        for step in steps:
            probe._take(step)
        made = [axis for axis in probe._axes if axis[0] != "input"]
        return probe._tensor.reshape(-1, 4 ** len(inputs)), made

    def _take(self, step: Operation) -> None:
        first = step.qubits[0]
        if not _needs_pass(step):
            self._waiting[first] = self._channels.of(step) @ self._waiting.get(first, _IDENTITY)
            return
        axes = [("qubit", qubit) for qubit in reversed(step.qubits)]
        before = []
        for axis in axes:
            waiting = self._waiting.pop(axis[1], _IDENTITY)
            before.append(waiting if axis in self._axes else waiting @ _BASIS_STATES[:1].T)
        matrix, made = self._action(step, axes)
        present = [axis for axis in axes if axis in self._axes]
        self._apply(matrix @ _kron(before), made, present)

    def _apply(self, matrix: Floats, made: list[Axis], used: list[Axis]) -> None:
        """One pass over the tensor, in which the axes that are made replace those that are used."""
        others = [axis for axis in self._axes if axis not in used]
        order = [self._axes.index(axis) for axis in used + others]
        self._axes = made + others
        shape = [2 if kind == "bit" else 4 for kind, _ in self._axes]
        source = self._tensor.transpose(order)
        self._tensor = _product(matrix, source, len(used)).reshape(shape)

    def _action(self, step: Operation, axes: list[Axis]) -> tuple[Floats, list[Axis]]:
        """A step's matrix, and the axes that take the place of its qubits'."""
        if step.bit is None:
            return (np.eye(1, 4), []) if step.name == TRACE_OUT else (self._channels.of(step), axes)
        readings = self._channels.measurement(step.qubits[0])
        if step.name == TRACE_OUT:
            return readings[:, 0], [("bit", step.bit)]
        return readings.reshape(8, 4), [("bit", step.bit), *axes]


def tracing_out_early(
    body: Sequence[Operation], endings: Mapping[int, Sequence[Operation]]
) -> list[Operation]:
    """The body with these qubits' endings, reordered so that each is done with soonest.

    An empty ending leaves its qubit unread.
    """
    last_use = {qubit: position for position, step in enumerate(body) for qubit in step.qubits}
    needed_by = {qubit: last_use[qubit] if qubit in endings else len(body) for qubit in last_use}
    ranked = []
    for qubit, ending in endings.items():
        steps = _tracing_out(ending) or [Operation(TRACE_OUT, (qubit,))]
        ranked += [(needed_by[qubit], step) for step in reversed(steps)]
    for step in reversed(body):
        rank = min(needed_by[qubit] for qubit in step.qubits)
        needed_by.update(dict.fromkeys(step.qubits, rank))
        ranked.append((rank, step))
    ranked.reverse()
    return [step for _, step in sorted(ranked, key=lambda entry: entry[0])]


def sizes_of(operations: Iterable[Operation]) -> list[int]:
    """After each step, the base-2 logarithm of how many numbers a ``DensityMatrix`` holds."""
    live: set[int] = set()
    bits, sizes = 0, []
    for step in operations:
        bits += step.bit is not None
        if step.name == TRACE_OUT:
            live.difference_update(step.qubits)
        elif _needs_pass(step):
            live.update(step.qubits)
        sizes.append(2 * len(live) + bits)
    return sizes


def work_of(operations: Iterable[Operation], sizes: Iterable[int]) -> int:
    """How many numbers the steps update, which their time is roughly in proportion to."""
    return sum(1 << size for step, size in zip(operations, sizes, strict=True) if _needs_pass(step))


def _needs_pass(step: Operation) -> bool:
    """Whether the step changes the tensor now. A single-qubit channel waits for one that does."""
    return len(step.qubits) > 1 or step.bit is not None or step.name == TRACE_OUT


def _axes_used(operations: Iterable[Operation]) -> Iterator[Axis]:
    for step in filter(_needs_pass, operations):
        yield from (("qubit", qubit) for qubit in step.qubits)
        if step.bit is not None:
            yield "bit", step.bit


def _blocks(operations: Sequence[Operation], sizes: Sequence[int]) -> list[list[int]]:
    """The steps' positions, in blocks that each take one pass over the tensor (gate fusion).

    A gate joins the latest block on any of its qubits, since it commutes with all that follow.
    Nothing moves ahead of a measurement, which could make the tensor larger than was planned.
    """
    blocks: list[tuple[set[int], list[int]]] = []
    latest: dict[int, int] = {}
    waiting: dict[int, list[int]] = defaultdict(list)
    first_open = 0
    for position, step in enumerate(operations):
        if not _needs_pass(step):
            waiting[step.qubits[0]].append(position)
            continue
        may_fuse = len(step.qubits) > 1 and sizes[position] >= _FUSED_FROM_SIZE
        number = max(latest.get(qubit, -1) for qubit in step.qubits)
        is_open = may_fuse and number >= first_open
        if not is_open or len(blocks[number][0].union(step.qubits)) > _FUSED_QUBITS:
            number = len(blocks)
            blocks.append((set(), []))
        qubits, positions = blocks[number]
        qubits.update(step.qubits)
        positions += [earlier for qubit in step.qubits for earlier in waiting.pop(qubit, ())]
        positions.append(position)
        latest.update(dict.fromkeys(step.qubits, number))
        if not may_fuse:
            first_open = len(blocks)
    return [*(positions for _, positions in blocks), *waiting.values()]


def _product(matrix: Floats, tensor: Floats, count: int) -> Floats:
    """The matrix applied to that many leading axes, in slices that fit the processor's cache."""
    sliced = tensor.shape[count : count + max(0, tensor.ndim - _AXES_IN_A_SLICE)]
    if not sliced:
        return matrix @ tensor.reshape(matrix.shape[1], -1)
    slices = math.prod(sliced)
    result = np.empty((len(matrix), slices, tensor.size // matrix.shape[1] // slices))
    for number, index in enumerate(np.ndindex(*sliced)):
        part = tensor[(slice(None),) * count + index]
        np.matmul(matrix, part.reshape(matrix.shape[1], -1), out=result[:, number])
    return result


def _kron(matrices: Sequence[Floats]) -> Floats:
    """The Kronecker product. NumPy's own takes several times as long on such small matrices."""
    product = matrices[0]
    for matrix in matrices[1:]:
        blocks = product[:, None, :, None] * matrix[:, None]
        product = blocks.reshape(len(product) * len(matrix), -1)
    return product


def _tracing_out(ending: Sequence[Operation]) -> list[Operation]:
    return [step if step.bit is None else step._replace(name=TRACE_OUT) for step in ending]


@lru_cache(maxsize=4096)
def _transfer_matrix(name: str, width: int, angles: tuple[float, ...]) -> Floats:
    if name == "reset":
        return _RESET
    unitary = standard_gate(name, width, angles, False).to_matrix()
    paulis = _paulis(width)
    images = (unitary @ paulis @ unitary.conj().T).reshape(len(paulis), -1)
    return np.asarray((paulis.conj().reshape(len(paulis), -1) @ images.T).real / 2**width)


@cache
def _paulis(width: int) -> Complexes:
    return np.asarray(pauli_basis(width).to_matrix(array=True))
