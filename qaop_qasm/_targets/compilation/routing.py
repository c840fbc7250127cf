"""A circuit optimised by Qiskit's transpiler and mapped onto a device's qubits."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import rustworkx
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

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
        positions: Where each of the original qubits is at the end.
        loss: About minus the log of the accepted state's fidelity, as in ``rate_sensitivity``.
        copies: For each qubit whose readout is to be checked, the qubit to copy it to.
    """

    circuit: QuantumCircuit
    positions: Sequence[int]
    loss: float
    copies: Mapping[int, int] = field(default_factory=dict)


def route(
    body: QuantumCircuit,
    measured: Sequence[int],
    device: Device,
    *,
    required: Mapping[int, int] | None = None,
    values: Mapping[Parameter, float] | None = None,
    checked: bool = False,
) -> Routed:
    """The attempt with the least loss, of several seeded ones.

    Args:
        measured: The qubits that are read at the end.
        required: What some of those must read for a shot to be accepted.
        values: The body's parameters as the program has them. They stay unbound in the result.
        checked: Check the readout wherever that lowers the loss.
    """
    basis = routing_basis(device) + (_CONTROL_FLOW if body.has_control_flow_op() else [])
    if not device.physical:
        flat = _transpile(body, basis, routing_method="none")
        return Routed(flat, range(body.num_qubits), 0.0)
    rates, flat = Rates(device), _transpile(body, basis)

    def placed(
        circuit: QuantumCircuit, wires: Sequence[int], known: Mapping[int, int] | None = None
    ) -> Routed | None:
        bound = circuit
        if values:
            bound = merge_single_qubit_gates(circuit.assign_parameters(values, strict=False))
        readings = {wires[qubit]: value for qubit, value in (required or {}).items()}
        sensitivity = rate_sensitivity(
            bound, [wires[q] for q in measured], readings, rates.durations
        )
        for wire in wires:
            sensitivity.wires.setdefault(wire, WireSensitivity())
        found = place(sensitivity, rates, known, checked=checked)
        return _moved(circuit, wires, found, device) if found else None

    if _may_fit(flat, rates) and (direct := placed(flat, _positions(flat))):
        return direct
    labels = _largest_part(rates, body.num_qubits)
    attempts = sorted(_swap_attempts(flat, basis, labels, rates), key=_size)
    outcomes = [
        placed(routed, [_positions(routed)[w] for w in _positions(flat)], dict(enumerate(labels)))
        for routed in attempts[:_PLACED_ATTEMPTS]
    ]
    return min(filter(None, outcomes), key=lambda outcome: outcome.loss)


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
    return transpile(
        circuit,
        basis_gates=basis,
        optimization_level=_level(circuit),
        seed_transpiler=0,
        **options,
    )


def _level(circuit: QuantumCircuit) -> int:
    return 1 if circuit.size() > _LARGE_CIRCUIT else 3


def _largest_part(rates: Rates, width: int) -> list[int]:
    """The labels of the device's largest connected part."""
    errors = rates.links
    graph: rustworkx.PyGraph[int, None] = rustworkx.PyGraph()
    node_of = {label: graph.add_node(label) for label in errors}
    graph.add_edges_from_no_data([(node_of[a], node_of[b]) for a in errors for b in errors[a]])
    labels = sorted(graph[node] for node in max(rustworkx.connected_components(graph), key=len))
    if len(labels) < width:
        raise QaopError(
            f"The program needs {width} connected qubits, and the device has {len(labels)}. "
            "Use a smaller instance or another target."
        )
    return labels


def _swap_attempts(
    flat: QuantumCircuit, basis: list[str], labels: Sequence[int], rates: Rates
) -> Iterator[QuantumCircuit]:
    index_of = {label: index for index, label in enumerate(labels)}
    coupling = CouplingMap([(index_of[a], index_of[b]) for a in labels for b in rates.links[a]])
    plain = flat.copy_empty_like()
    plain._layout = None
    plain.compose(flat, inplace=True)
    for seed in range(max(1, min(_MOST_SEEDS, _ROUTING_BUDGET // flat.size()))):
        manager = generate_preset_pass_manager(
            optimization_level=_level(flat),
            basis_gates=basis,
            coupling_map=coupling,
            layout_method="sabre",
            seed_transpiler=seed,
        )
        yield manager.run(plain)


def _positions(circuit: QuantumCircuit) -> list[int]:
    if circuit.layout is None:
        return list(range(circuit.num_qubits))
    return list(circuit.layout.final_index_layout())


def _moved(
    circuit: QuantumCircuit, wires: Sequence[int], placement: Placement, device: Device
) -> Routed:
    width = max(qubit.label for qubit in device.qubits) + 1
    moved = QuantumCircuit(QuantumRegister(width, "q"), *circuit.cregs)
    qubits = moved.qubits
    qubit_for = {circuit.qubits[wire]: qubits[label] for wire, label in placement.labels.items()}
    for step in circuit.data:
        moved._append(step.replace(qubits=[qubit_for[qubit] for qubit in step.qubits]))
    positions = [placement.labels[wire] for wire in wires]
    return Routed(moved, positions, placement.loss, placement.copies)
