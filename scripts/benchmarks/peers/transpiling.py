"""The peers' compilers: Qiskit at level 3 with the device's errors in view, and pytket."""

import math
import time

from qiskit import ClassicalRegister, QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import InstructionProperties, Target

from qaop_qasm._qasm.circuits import circuit_of, operations_of
from qaop_qasm._targets.compilation.measurements import with_measurements
from qaop_qasm._targets.compilation.native import routing_basis, to_native

MOST_SEEDS = 8
GATES_OVER_ALL_SEEDS = 10_000


def unrouted(circuit):
    # Without routing, level 3 would otherwise drop swaps and leave the qubits permuted.
    return transpile(
        circuit,
        basis_gates=["u", "cx"],
        optimization_level=3,
        routing_method="none",
        seed_transpiler=1,
    )


def routed(circuit, device):
    """The seed with the least error, measured, and the CPU time that the other seeds took."""
    target, labels = qiskit_target(device, circuit.num_qubits)
    # The barrier that this adds keeps the last phases, which the fidelity depends on.
    measured = circuit.measure_all(inplace=False)
    attempts = []
    for seed in range(1, MOST_SEEDS + 1):
        start = time.process_time()
        result = transpile(measured, target=target, optimization_level=3, seed_transpiler=seed)
        seconds, steps = time.process_time() - start, operations_of(result)
        errors = [target[step.name][step.qubits].error for step in steps if step.name != "barrier"]
        attempts.append((-sum(math.log1p(-error) for error in errors), seconds, steps))
        if (seed + 1) * len(steps) > GATES_OVER_ALL_SEEDS:
            break
    _, seconds, steps = min(attempts, key=lambda attempt: attempt[0])
    steps = [step._replace(qubits=tuple(labels[wire] for wire in step.qubits)) for step in steps]
    gates = [step for step in steps if step.name not in ("measure", "barrier")]
    body = circuit_of(gates, max(labels) + 1)
    body.add_register(ClassicalRegister(circuit.num_qubits, "c"))
    readout = {step.bit: step.qubits[0] for step in steps if step.name == "measure"}
    native = with_measurements(to_native(body, device), readout)
    return native, sum(attempt[1] for attempt in attempts) - seconds


def qiskit_target(device, width):
    """The working qubits and couplers with their errors, and the label of each qubit."""
    count = len(device.qubits)
    alike = len({(qubit.gate_error, qubit.readout_error) for qubit in device.qubits}) == 1
    complete = len(device.couplers) == math.comb(count, 2)
    # Where all layouts are the same, Qiskit would only lose time in comparing them.
    no_choice = alike and complete and len({link.error for link in device.couplers}) == 1
    qubits = device.qubits[:width] if no_choice else device.qubits
    wire = {qubit.label: position for position, qubit in enumerate(qubits)}
    links = {
        (wire[a], wire[b]): link.error
        for link in device.couplers
        for a, b in (link.qubits, link.qubits[::-1])
        if a in wire and b in wire
    }
    errors = dict.fromkeys(routing_basis(device), links) | {
        "u": {(wire[qubit.label],): 2 * qubit.gate_error for qubit in qubits},
        "measure": {(wire[qubit.label],): qubit.readout_error for qubit in qubits},
    }
    target = Target(num_qubits=len(qubits))
    for name, rates in errors.items():
        properties = {place: InstructionProperties(error=rate) for place, rate in rates.items()}
        target.add_instruction(get_standard_gate_name_mapping()[name], properties)
    return target, list(wire)


def peephole_optimised(circuit):
    """After FullPeepholeOptimise. pytket counts its angles in half turns."""
    from pytket import Circuit, OpType
    from pytket.passes import FullPeepholeOptimise

    theirs = Circuit(circuit.num_qubits)
    for step in operations_of(unrouted(circuit)):
        kind = OpType.U3 if step.name == "u" else OpType.CX
        theirs.add_gate(kind, [angle / math.pi for angle in step.angles], step.qubits)
    FullPeepholeOptimise().apply(theirs)
    theirs.replace_implicit_wire_swaps()
    result = QuantumCircuit(circuit.num_qubits)
    for command in theirs.get_commands():
        qubits = [qubit.index[0] for qubit in command.qubits]
        if command.op.type == OpType.TK1:
            last, middle, first = (math.pi * angle for angle in command.op.params)
            result.u(middle, last - math.pi / 2, first + math.pi / 2, *qubits)
        else:
            {OpType.CX: result.cx, OpType.SWAP: result.swap}[command.op.type](*qubits)
    return result


def fewest_by_qiskit(circuit, device):
    """The fewest two-qubit gates over the seeds, at level 3 and whatever their errors."""
    target, _ = qiskit_target(device, circuit.num_qubits)
    return min(
        two_qubit_gates(transpile(circuit, target=target, optimization_level=3, seed_transpiler=s))
        for s in range(1, MOST_SEEDS + 1)
    )


def two_qubit_gates(circuit):
    return sum(len(step.qubits) == 2 and step.name != "barrier" for step in circuit.data)


def fewest_by_pytket(circuit, device, zeros):
    """The fewest CNOTs over two optimisers and two placements, each with pytket's own router.

    It is told which qubits start at 0, and may leave the qubits permuted.
    """
    from pytket import OpType, passes
    from pytket.architecture import Architecture
    from pytket.placement import GraphPlacement, LinePlacement

    _, labels = qiskit_target(device, circuit.num_qubits)
    chip = Architecture([c.qubits for c in device.couplers if set(c.qubits) <= set(labels)])
    rebase = passes.AutoRebase({OpType.CX, OpType.TK1})
    placements = [GraphPlacement(chip, maximum_matches=100, timeout=5_000), LinePlacement(chip)]
    counts = []
    for greedy in (False, True):
        optimised = as_pytket(circuit)
        for qubit in zeros:
            optimised.qubit_create(optimised.qubits[qubit])
        passes.SimplifyInitial(allow_classical=False).apply(optimised)
        if greedy and "barrier" in circuit.count_ops():
            continue  # GreedyPauliSimp takes no barriers.
        if greedy:
            rebase.apply(optimised)
            passes.GreedyPauliSimp(seed=1).apply(optimised)
        passes.FullPeepholeOptimise().apply(optimised)
        for placement in placements:
            mapped = optimised.copy()
            for step in (
                passes.PlacementPass(placement),
                passes.RoutingPass(chip),
                rebase,
                passes.KAKDecomposition(allow_swaps=False),
                passes.CliffordSimp(allow_swaps=False),
                passes.SynthesiseTket(),
            ):
                step.apply(mapped)
            counts.append(mapped.n_gates_of_type(OpType.CX))
    return min(counts)


def as_pytket(circuit):
    """Gate for gate, with its Toffoli gates whole."""
    from pytket.passes import DecomposeBoxes
    from pytket.qasm import circuit_from_qasm_str

    result = circuit_from_qasm_str(qasm2.dumps(circuit), maxwidth=max(32, circuit.num_clbits))
    DecomposeBoxes().apply(result)
    return result
