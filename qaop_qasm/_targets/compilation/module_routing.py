"""The routing of a module, which may use that all but its inputs start at 0."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from qiskit import QuantumCircuit

from qaop_qasm._qasm.circuits import circuit_of
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.compilation.native import has_any_angle
from qaop_qasm._targets.compilation.routing import (
    Routed,
    RoutingTask,
    largest_part,
    optimised,
    route,
)
from qaop_qasm._targets.compilation.swaps.blocks import Blocks, blocks_of
from qaop_qasm._targets.compilation.swaps.patches import patches
from qaop_qasm._targets.compilation.swaps.search import SwapPlan, coupled_wires, plan_swaps
from qaop_qasm._targets.compilation.swaps.writing import Written, unrouted, written
from qaop_qasm._targets.compilation.toffolis.logic import Logic
from qaop_qasm._targets.compilation.toffolis.relative_phases import AT_ZERO

# Past so many gates the logic is left as it is, and past so many blocks SABRE finds the swaps.
_MOST_GATES = 100_000
_MOST_BLOCKS = 3_000
# Blocks over all the lowerings that are compared, and over those that are routed in a narrow beam.
_LOWERING_BUDGET, _MOST_LOWERINGS = 2_000, 16
_SCREENING_BUDGET, _MOST_SCREENED = 800, 8
_SOLUTIONS_TRIED = 4
_PATCHES = 5
_NARROW_BEAM = 12
# Blocks times partial routings, on each patch in each pass of the last search.
_BEAM_BUDGET, _WIDEST_BEAM = 15_000, 100
_MOST_PLACED = 3


class _Planned(NamedTuple):
    blocks: Blocks
    plan: SwapPlan


def route_module(body: QuantumCircuit, inputs: Collection[int], task: RoutingTask) -> Routed:
    """A routing that does what the body does for every state of the input qubits."""
    if body.size() > _MOST_GATES:
        return route(body, task)
    steps, width = _steps_of(body), body.num_qubits
    logic = Logic(steps, width, inputs)
    lowered = logic.lowered()
    pairs = sum(len(step.qubits) == 2 for step in lowered)
    if task.values or task.starts or pairs > _MOST_BLOCKS or not all(map(_has_matrix, lowered)):
        return _routed_by_qiskit(body, lowered, logic.ends, task)
    logics = [logic, Logic(steps, width, inputs, originals=True)]
    count = min(_MOST_LOWERINGS, _LOWERING_BUDGET // (pairs + 1) + 2)
    lowerings = sorted(_lowerings(logics, count, task), key=lambda blocks: blocks.cost)
    direct = _optimised(body, unrouted(lowerings[0]), task)
    if not task.device.physical:
        return direct
    return task.placed_without_swaps(direct) or _with_swaps(body, lowerings, task)


def _steps_of(body: QuantumCircuit) -> list[Operation]:
    """Unlike ``operations_of``, it leaves open angles open."""
    index = {bit: place for bits in (body.qubits, body.clbits) for place, bit in enumerate(bits)}
    return [
        Operation(
            step.name,
            tuple(index[qubit] for qubit in step.qubits),
            tuple(step.params),
            bit=index[step.clbits[0]] if step.clbits else None,
        )
        for step in body.data
    ]


def _has_matrix(step: Operation) -> bool:
    return step.name == "barrier" or (
        len(step.qubits) < 3 and step.name not in ("measure", "reset")
    )


def _routed_by_qiskit(
    body: QuantumCircuit, lowered: Sequence[Operation], ends: Sequence[int], task: RoutingTask
) -> Routed:
    gates = (step for step in lowered if step.name != AT_ZERO)
    routed = route(
        circuit_of(gates, body.num_qubits, body.num_clbits),
        replace(
            task,
            measured=[ends[qubit] for qubit in task.measured],
            required={ends[qubit]: value for qubit, value in task.required.items()},
        ),
    )
    return replace(routed, positions=[routed.positions[wire] for wire in ends])


def _lowerings(logics: Sequence[Logic], count: int, task: RoutingTask) -> Iterator[Blocks]:
    """Up to so many, each with its own sequence of two-qubit gates."""
    seen = set()
    for number in range(count):
        seed, place = divmod(number, len(logics))
        steps = logics[place].lowered(seed, _SOLUTIONS_TRIED)
        if (pairs := tuple(step.qubits for step in steps if len(step.qubits) == 2)) not in seen:
            seen.add(pairs)
            yield blocks_of(steps, logics[place].ends, any_angle=has_any_angle(task.device))


def _optimised(body: QuantumCircuit, gates: Written, task: RoutingTask) -> Routed:
    circuit = circuit_of(gates.steps, body.num_qubits, body.num_clbits)
    return Routed(optimised(circuit, task.device), gates.starts, gates.ends)


def _with_swaps(body: QuantumCircuit, lowerings: Sequence[Blocks], task: RoutingTask) -> Routed:
    """Of the routings with the fewest two-qubit gates, the one with the least loss."""
    labels = largest_part(task.rates, body.num_qubits)
    attempts = [
        (_optimised(body, written(blocks, plan.first_sites, plan.moves), task), plan.patch.labels)
        for blocks, plan in _plans(lowerings, labels, task)
    ]
    fewest = min(unplaced.circuit.num_nonlocal_gates() for unplaced, _ in attempts)
    shortest = [pair for pair in attempts if pair[0].circuit.num_nonlocal_gates() == fewest]
    outcomes = [
        task.placed(unplaced, dict(enumerate(dict.fromkeys(chain(patch, labels)))))
        for unplaced, patch in shortest[:_MOST_PLACED]
    ]
    return min(filter(None, outcomes), key=lambda outcome: outcome.loss)


def _plans(lowerings: Sequence[Blocks], labels: Sequence[int], task: RoutingTask) -> list[_Planned]:
    """A narrow beam compares the lowerings, and a wide one improves the best of them."""
    size = lowerings[0].cost + 1
    screened = lowerings[: min(_MOST_SCREENED, _SCREENING_BUDGET // size + 1)]
    shapes = {
        width: patches(task.rates.links, labels, width, _PATCHES)
        for width in {len(coupled_wires(blocks)) for blocks in screened}
    }

    def planned(blocks: Blocks, beam: int, known: Sequence[SwapPlan] = ()) -> list[SwapPlan]:
        offered = shapes[len(coupled_wires(blocks))]
        return plan_swaps(blocks, offered, beam=beam, passes=2, known=known)

    firsts = [(blocks, planned(blocks, _NARROW_BEAM)) for blocks in screened]
    firsts.sort(key=lambda first: min(plan.cost for plan in first[1]))
    found = [_Planned(blocks, plan) for blocks, plans in firsts for plan in plans]
    if (beam := min(_WIDEST_BEAM, _BEAM_BUDGET // size)) > _NARROW_BEAM:
        blocks, plans = firsts[0]
        found += [_Planned(blocks, plan) for plan in planned(blocks, beam, plans)]
    return sorted(found, key=lambda planned: planned.plan.cost)[: 1 + _LOWERING_BUDGET // size][:6]
