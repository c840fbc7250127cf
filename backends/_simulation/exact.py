"""Exact outcome distributions. Groups that differ only in their endings share one simulation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from qiskit import QuantumCircuit

from qaop_qasm._base.limits import MAX_DENSE_QUBITS
from qaop_qasm._base.progress import Advance, working
from qaop_qasm._qasm.circuits import operations_of

from .density import Channels, DensityMatrix, sizes_of, tracing_out_early, work_of
from .endings import Body, Endings, split
from .groups import Group, independent_groups, steps_within
from .memory import require_memory
from .noise import Noise
from .outcomes import BYTES_PER_OUTCOME, ExactOutcomes, Factor
from .schedule import timed_operations
from .state_vector import TURN_COST, StateVector


@dataclass
class SolvedGroup:
    """Some of a circuit's qubits, and the bits that they write last.

    Attributes:
        qubits: None for a whole circuit.
        exact: None if there is control flow, or the state is too large.
    """

    qubits: Group | None = None
    bits: frozenset[int] | None = None
    exact: ExactOutcomes | None = None


class ExactSolver:
    """Finds distributions by state vector where that will do, and otherwise by density matrix."""

    def __init__(self, noise: Noise | None) -> None:
        self._noise = noise
        self._channels = Channels(noise)

    def solve(self, circuits: Iterable[QuantumCircuit]) -> list[list[SolvedGroup]]:
        """Each circuit's independent groups, with their distributions."""
        solved: list[list[SolvedGroup]] = []
        families: dict[tuple[Group, Body], list[tuple[SolvedGroup, int, Endings]]]
        families = defaultdict(list)
        for circuit in circuits:
            if circuit.has_control_flow_op():
                solved.append([SolvedGroup()])
                continue
            solved.append([])
            groups = list(self._groups(circuit))
            for qubits, body, endings in groups:
                group = SolvedGroup()
                if len(groups) > 1:
                    group = SolvedGroup(qubits, _bits_of(body, [endings]))
                solved[-1].append(group)
                families[qubits, body].append((group, circuit.num_clbits, endings))
        plans = [
            (plan, members)
            for (_, body), members in families.items()
            if (plan := self._plan(body, [endings for *_, endings in members])).fits
        ]
        require_memory(max((plan.peak_bytes for plan, _ in plans), default=0))
        with working("Simulating", sum(plan.work for plan, _ in plans)) as advance:
            for plan, members in plans:
                for done, factors in enumerate(plan.run(advance)):
                    group, bit_count, _ = members[done]
                    group.exact = ExactOutcomes.product_of(bit_count, factors)
                    if not done:
                        # Only now is it known how many of the outcomes are possible.
                        size = BYTES_PER_OUTCOME * len(group.exact.outcomes)
                        require_memory(size * (len(members) - 1))
        return solved

    def _groups(self, circuit: QuantumCircuit) -> Iterator[tuple[Group, Body, Endings]]:
        """The whole circuit is scheduled first, since a barrier can make one group wait for all."""
        steps = timed_operations(circuit, self._noise) if self._noise else operations_of(circuit)
        body, endings = split(steps, self._noise)
        groups = independent_groups(steps)
        if len(groups) == 1:
            yield groups[0], body, endings
            return
        for group in groups:
            own_endings = {qubit: endings[qubit] for qubit in endings if qubit in group}
            yield group, tuple(steps_within(group, body)), own_endings

    def _plan(self, body: Body, variants: Sequence[Endings]) -> "_VectorPlan | _DensityPlan":
        if self._noise or any(step.name in ("measure", "reset") for step in body):
            return _DensityPlan(body, variants, self._channels)
        return _VectorPlan(body, variants)


class _VectorPlan:
    """A simulation of one body with each of its variants' endings, and what it will take."""

    def __init__(self, body: Body, variants: Sequence[Endings]) -> None:
        self._body, self._variants = body, variants
        self._qubits = sorted({qubit for step in body for qubit in step.qubits}.union(*variants))
        width = len(self._qubits)
        self.fits = width <= MAX_DENSE_QUBITS
        # The state, and two more of its size while an ending is applied.
        self.peak_bytes = 3 * 16 << width
        self.work = (len(body) + TURN_COST * width * len(variants)) << width

    def run(self, advance: Advance) -> Iterator[list[Factor]]:
        return map(StateVector(self._body, self._qubits, advance).outcomes, self._variants)


class _DensityPlan:
    """The same by density matrix. An ending that every variant has is applied early.

    It holds up to 2^MAX_DENSE_QUBITS numbers. A qubit multiplies their count by 4 while it is in
    use, and by 2 once it has been measured.
    """

    def __init__(self, body: Body, variants: Sequence[Endings], channels: Channels) -> None:
        self._variants, self._channels = variants, channels
        self._shared = {
            qubit: variants[0].get(qubit, ())
            for qubit in sorted({qubit for step in body for qubit in step.qubits})
            if all(endings.get(qubit) == variants[0].get(qubit) for endings in variants)
        }
        self._steps = tracing_out_early(body, self._shared)
        sizes = sizes_of(self._steps) or [0]
        self.fits = max(*sizes, len(_bits_of(body, variants))) <= MAX_DENSE_QUBITS
        # The tensor before and after a pass.
        self.peak_bytes = 2 * 8 << max(sizes)
        self._ending_work = 1 << sizes[-1]
        self.work = work_of(self._steps, sizes[: len(self._steps)])
        self.work += len(variants) * self._ending_work

    def run(self, advance: Advance) -> Iterator[list[Factor]]:
        state = DensityMatrix(self._channels)
        state.evolve(self._steps, advance)
        for endings in self._variants:
            yield state.outcomes({q: endings[q] for q in endings if q not in self._shared})
            advance(self._ending_work)


def _bits_of(body: Body, variants: Iterable[Endings]) -> frozenset[int]:
    ends = (step for endings in variants for ending in endings.values() for step in ending)
    return frozenset(step.bit for step in (*body, *ends) if step.bit is not None)
