"""A circuit optimised by Qiskit's transpiler and mapped onto a device's qubits."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from threading import get_ident

import rustworkx
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.compilation.native import merge_single_qubit_gates, routing_basis
from qaop_qasm._targets.compilation.placement import Placement, place
from qaop_qasm._targets.compilation.rate_sensitivity import WireSensitivity, rate_sensitivity
from qaop_qasm._targets.compilation.rates import Rates
from qaop_qasm.protocol import Device

_MOST_SEEDS = 16
# Of the routings, only the shortest few are worth a search for their best qubits.
_PLACED_ATTEMPTS = 3
# Gates routed over all seeds together, and the size past which only light optimisation pays.
_ROUTING_BUDGET = 20_000
_LARGE_CIRCUIT = 50_000
_CONTROL_FLOW = ["if_else", "for_loop", "while_loop", "switch_case"]


@dataclass(frozen=True)
class Routed:
    """A circuit whose qubit indices are device labels.

    Attributes:
        starts, positions: Where each of the original qubits is at the start, and at the end.
        loss: About minus the log of the accepted state's fidelity, as in ``rate_sensitivity``.
        copies: For each qubit whose readout is to be checked, the qubit to copy it to.
    """

    circuit: QuantumCircuit
    starts: Sequence[int]
    positions: Sequence[int]
    loss: float = 0.0
    copies: Mapping[int, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class RoutingTask:
    """What a circuit is routed for.

    Attributes:
        measured: The qubits that are read at the end.
        required: What some of those must read for a shot to be accepted.
        values: The circuit's parameters as the program has them. They stay unbound in the result.
        checked: Check the readout wherever that lowers the loss.
        starts: The label on which each qubit must start, and then any more that swaps may use.
    """

    device: Device
    measured: Sequence[int]
    required: Mapping[int, int] = field(default_factory=dict)
    values: Mapping[Parameter, float] = field(default_factory=dict)
    checked: bool = False
    starts: Sequence[int] | None = None

    @cached_property
    def rates(self) -> Rates:
        return Rates(self.device)

    def placed(self, unplaced: Routed, known: Mapping[int, int] | None = None) -> Routed | None:
        """On the qubits with the least loss; None if none were found that need no further swap.

        Args:
            known: A label for each wire with which the circuit runs.
        """
        circuit, wires = unplaced.circuit, unplaced.positions
        if self.values:
            circuit = merge_single_qubit_gates(circuit.assign_parameters(self.values, strict=False))
        readings = {wires[qubit]: value for qubit, value in self.required.items()}
        sensitivity = rate_sensitivity(
            circuit, [wires[q] for q in self.measured], readings, self.rates.durations
        )
        for wire in (*wires, *unplaced.starts):
            sensitivity.wires.setdefault(wire, WireSensitivity())
        fixed = self.starts is not None
        found = place(sensitivity, self.rates, known, checked=self.checked, fixed=fixed)
        return _moved(unplaced, found, self.device) if found else None

    def placed_without_swaps(self, unplaced: Routed) -> Routed | None:
        return self.placed(unplaced) if _may_fit(unplaced.circuit, self.rates) else None


def route(body: QuantumCircuit, task: RoutingTask) -> Routed:
    """The attempt with the least loss, of several seeded ones."""
    device, qubits = task.device, range(body.num_qubits)
    if not device.physical:
        return Routed(optimised(body, device), qubits, qubits)
    basis = _basis(body, device)
    flat = _transpile(body, basis)
    ends = _positions(flat)
    if task.starts is None and (direct := task.placed_without_swaps(Routed(flat, qubits, ends))):
        return direct
    labels = _labels_for(task, body.num_qubits)
    first_sites = task.starts and [labels.index(label) for label in task.starts[: body.num_qubits]]
    attempts = sorted(_swap_attempts(flat, basis, labels, task.rates, first_sites), key=_size)
    outcomes = [
        task.placed(
            Routed(routed, _starts(routed), [_positions(routed)[wire] for wire in ends]),
            dict(enumerate(labels)),
        )
        for routed in attempts[:_PLACED_ATTEMPTS]
    ]
    return min(filter(None, outcomes), key=lambda outcome: outcome.loss)


def optimised(circuit: QuantumCircuit, device: Device) -> QuantumCircuit:
    """In the device's routing basis, with every qubit on its own wire and no new pair coupled."""
    return _transpile(circuit, _basis(circuit, device), routing_method="none")


def _basis(circuit: QuantumCircuit, device: Device) -> list[str]:
    return routing_basis(device) + (_CONTROL_FLOW if circuit.has_control_flow_op() else [])


def _may_fit(circuit: QuantumCircuit, rates: Rates) -> bool:
    """False if some qubit has more partners than any of the device's has neighbours."""
    pairs = {
        frozenset(step.qubits)
        for step in circuit.data
        if len(step.qubits) == 2 and step.is_standard_gate()
    }
    partners = Counter(qubit for pair in pairs for qubit in pair)
    return max(partners.values(), default=0) <= max(map(len, rates.links.values()))


def _size(circuit: QuantumCircuit) -> tuple[int, int]:
    return circuit.num_nonlocal_gates(), circuit.size()


def _transpile(circuit: QuantumCircuit, basis: list[str], **options: object) -> QuantumCircuit:
    return _pass_manager(get_ident(), _level(circuit), tuple(basis), **options).run(circuit)


@lru_cache(maxsize=8 * _MOST_SEEDS)
def _pass_manager(
    thread: int,
    level: int,
    basis: tuple[str, ...],
    seed: int = 0,
    edges: tuple[tuple[int, int], ...] | None = None,
    first_sites: tuple[int, ...] = (),
    **options: object,
) -> PassManager:
    """Building one takes longer than running it on a small circuit. Threads cannot share one."""
    coupling = None if edges is None else CouplingMap(list(edges))
    if coupling is not None and not edges:
        coupling.add_physical_qubit(0)
    return generate_preset_pass_manager(
        optimization_level=level,
        basis_gates=list(basis),
        coupling_map=coupling,
        initial_layout=list(first_sites) or None,
        seed_transpiler=seed,
        **options,
    )


def _level(circuit: QuantumCircuit) -> int:
    return 1 if circuit.size() > _LARGE_CIRCUIT else 3


def _labels_for(task: RoutingTask, width: int) -> list[int]:
    """The qubits that a routing may use."""
    if task.starts and len(_largest_among(task.rates, task.starts)) == len(task.starts):
        return list(task.starts)
    labels = largest_part(task.rates, width)
    if apart := sorted(set((task.starts or ())[:width]).difference(labels)):
        raise QaopError(f"Qubit {apart[0]} is faulty or cut off from the rest of the device.")
    return labels


def largest_part(rates: Rates, width: int) -> list[int]:
    """The labels of the device's largest connected part, which must hold so many qubits."""
    labels = _largest_among(rates, rates.links)
    if len(labels) < width:
        raise QaopError(
            f"The program needs {width} connected qubits, and the device has {len(labels)}. "
            "Use a smaller instance or another target."
        )
    return labels


def _largest_among(rates: Rates, labels: Iterable[int]) -> list[int]:
    graph: rustworkx.PyGraph[int, None] = rustworkx.PyGraph()
    node_of = {label: graph.add_node(label) for label in labels if label in rates.links}
    graph.add_edges_from_no_data(
        [(node_of[a], node_of[b]) for a in node_of for b in rates.links[a] if b in node_of]
    )
    parts = rustworkx.connected_components(graph)
    return sorted(graph[node] for node in max(parts, key=len, default=set()))


def _swap_attempts(
    flat: QuantumCircuit,
    basis: list[str],
    labels: Sequence[int],
    rates: Rates,
    first_sites: Sequence[int] | None,
) -> Iterator[QuantumCircuit]:
    index_of = {label: index for index, label in enumerate(labels)}
    edges = tuple(
        (index_of[a], index_of[b]) for a in labels for b in rates.links[a] if b in index_of
    )
    plain = flat.copy_empty_like()
    plain._layout = None
    plain.compose(flat, inplace=True)
    layout = {"first_sites": tuple(first_sites)} if first_sites else {"layout_method": "sabre"}
    for seed in range(max(1, min(_MOST_SEEDS, _ROUTING_BUDGET // max(flat.size(), 1)))):
        yield _transpile(plain, basis, seed=seed, edges=edges, **layout)


def _starts(routed: QuantumCircuit) -> list[int]:
    return list(routed.layout.initial_index_layout(filter_ancillas=True))


def _positions(circuit: QuantumCircuit) -> list[int]:
    if circuit.layout is None:
        return list(range(circuit.num_qubits))
    return list(circuit.layout.final_index_layout())


def _moved(unplaced: Routed, placement: Placement, device: Device) -> Routed:
    circuit, labels = unplaced.circuit, placement.labels
    width = max(qubit.label for qubit in device.qubits) + 1
    moved = QuantumCircuit(QuantumRegister(width, "q"), *circuit.cregs)
    qubits = moved.qubits
    qubit_for = {circuit.qubits[wire]: qubits[label] for wire, label in labels.items()}
    for step in circuit.data:
        moved._append(step.replace(qubits=[qubit_for[qubit] for qubit in step.qubits]))
    starts = [labels[wire] for wire in unplaced.starts]
    positions = [labels[wire] for wire in unplaced.positions]
    return Routed(moved, starts, positions, placement.loss, placement.copies)
