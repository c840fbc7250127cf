"""Sampling shot by shot in Aer, for control flow and for states too large to hold exactly."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_DENSE_QUBITS, MAX_TRAJECTORY_WORK
from qaop_qasm._base.progress import Advance, unreported
from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm.protocol import Counts

from .._flat import UNTOUCHING, all_steps, labels_of
from .aer_shots import aer_counts
from .exact import SolvedGroup
from .groups import Group, independent_groups
from .memory import REMEDY, require_memory
from .noise import Noise
from .noisy_circuit import NoisyCircuit

_BYTES_PER_AMPLITUDE = 16


def check_groups(circuit: QuantumCircuit) -> None:
    """Refuse a circuit if a dense simulator cannot hold one of its independent groups."""
    if circuit.has_control_flow_op():
        check_width(len(labels_of(circuit)))
    elif len(labels_of(circuit)) > MAX_DENSE_QUBITS:
        check_width(max(map(len, independent_groups(operations_of(circuit)))))


def check_width(width: int) -> None:
    if width > MAX_DENSE_QUBITS:
        raise QaopError(
            f"The program uses {width} qubits, and this simulator holds at most "
            f"{MAX_DENSE_QUBITS}. {REMEDY}, or --target sparse for an ideal run."
        )


def affordable_work(
    circuits: Sequence[tuple[QuantumCircuit, Group | None]], shots: int, *, noisy: bool
) -> int:
    """The amplitude updates that sampling takes, if it fits in memory and not many hours.

    Args:
        circuits: Each with the group of its qubits to sample, or None for all.
    """
    if not circuits:
        return 0
    widest = max(len(group or labels_of(circuit)) for circuit, group in circuits)
    check_width(widest)
    work = sum(_work_per_shot(circuit, group) for circuit, group in circuits)
    if work * shots > MAX_TRAJECTORY_WORK:
        most = MAX_TRAJECTORY_WORK // work
        raise QaopError(
            f"Simulating {widest} {'noisy ' if noisy else ''}qubits shot by shot would take "
            f"many hours. {REMEDY}{f', or at most {most:,} shots' if most else ''}."
        )
    require_memory(_BYTES_PER_AMPLITUDE << widest)
    return work * shots


def sample_trajectories(
    circuit: QuantumCircuit,
    shots: int,
    random: np.random.Generator,
    noise: Noise | None,
    advance: Advance = unreported,
    group: SolvedGroup | None = None,
) -> Counts:
    """Counts of the circuit or one of its groups. Progress is in ``affordable_work``'s unit."""
    group = group or SolvedGroup()
    labels = sorted(group.qubits or labels_of(circuit))
    compact = QuantumCircuit([circuit.qubits[q] for q in labels], circuit.clbits, *circuit.cregs)
    if noise is None:
        model, own = None, set(compact.qubits)
        for step in circuit.data:
            if step.name not in UNTOUCHING and own.issuperset(step.qubits):
                compact.append(step)
    else:
        noisy = NoisyCircuit(compact, labels, noise)
        compact = noisy.rebuilt(circuit, range(circuit.num_qubits), circuit.clbits, running=False)
        model = noisy.model
    # Aer's truncation drops the end of a loop that no measurement follows.
    simulator = AerSimulator(method="statevector", noise_model=model, enable_truncation=False)
    counts = aer_counts(simulator, compact, shots, random, by_shots(advance, circuit, group.qubits))
    if group.bits is None:
        return counts
    # Another group may write over a bit that this one wrote.
    mask = sum(1 << bit for bit in group.bits)
    own_counts: Counter[str] = Counter()
    for key, count in counts.items():
        own_counts[f"{int(key, 2) & mask:0{len(key)}b}"] += count
    return own_counts


def by_shots(
    advance: Advance, circuit: QuantumCircuit, group: Group | None = None
) -> Callable[[int], None]:
    """Reports a number of the circuit's shots as work."""
    work = _work_per_shot(circuit, group)
    return lambda shots: advance(shots * work)


def _work_per_shot(circuit: QuantumCircuit, group: Group | None) -> int:
    if group is None:
        return len(circuit.data) << len(labels_of(circuit))
    return sum(group.issuperset(qubits) for _, qubits in all_steps(circuit)) << len(group)
