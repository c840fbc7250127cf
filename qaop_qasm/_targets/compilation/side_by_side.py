"""Several programs on disjoint qubits of one device, and the circuit that holds them all."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.measurements import split_measurements, with_measurements
from qaop_qasm._targets.compilation.native import merge_single_qubit_gates
from qaop_qasm.protocol import Device, Target

Compiler = Callable[[Target], CompiledProgram]

# Leftover qubits can need many swaps, and every shot lasts as long as its longest placement.
_MOST_LENGTHENING = 2


class Region(Target):
    """Some of a target's qubits, to compile for."""

    def __init__(self, target: Target, labels: Collection[int]) -> None:
        self.name, self.kind, self._whole = target.name, target.kind, target
        device = target.device
        qubits = tuple(qubit for qubit in device.qubits if qubit.label in labels)
        couplers = device.couplers and tuple(
            coupler for coupler in device.couplers if set(coupler.qubits) <= set(labels)
        )
        self._device = device.model_copy(update={"qubits": qubits, "couplers": couplers})

    @property
    def device(self) -> Device:
        return self._device

    def holds(self, circuit: QuantumCircuit) -> bool:
        return used_qubits(circuit) <= {qubit.label for qubit in self.device.qubits}

    def spell(self, circuit: QuantumCircuit) -> str:
        return self._whole.spell(circuit)

    def read(self, text: str) -> QuantumCircuit:
        return self._whole.read(text)


def compile_side_by_side(
    compilers: Iterable[Compiler], target: Target, labels: Collection[int] | None = None
) -> Iterator[CompiledProgram]:
    """Each program in turn, on the best of these qubits that the earlier ones have left."""
    last = None
    for compile_for in compilers:
        if last:
            if not target.device.physical:
                raise QaopError(f"{target.name} does not let qaop choose its qubits.")
            labels = _free(target, labels, [last], spaced=False)
        if labels is not None and not labels:
            raise QaopError(f"{target.name} has no qubits left.")
        last = compile_for(target if labels is None else Region(target, labels))
        yield replace(last, target=target)


def compile_placements(
    first: Sequence[CompiledProgram],
    compilers: Sequence[Compiler],
    labels: Collection[int] | None,
    most: int,
    *,
    spaced: bool = True,
) -> list[Sequence[CompiledProgram]]:
    """The first placement of some programs, then further ones until no more fit.

    Args:
        spaced: Leave an idle qubit between any two placements.
    """
    placed, target = [first], first[0].target
    while len(placed) < most:
        labels = _free(target, labels, placed[-1], spaced=spaced)
        try:
            further = list(compile_side_by_side(compilers, target, labels))
        except QaopError:
            break
        if _entanglers(further) > _MOST_LENGTHENING * _entanglers(first):
            break
        placed.append(further)
    return placed


def _entanglers(programs: Iterable[CompiledProgram]) -> int:
    return sum(each.resources.two_qubit_gates for each in programs)


def _free(
    target: Target,
    labels: Collection[int] | None,
    placed: Iterable[CompiledProgram],
    *,
    spaced: bool,
) -> set[int]:
    device = target.device
    taken = {label for each in placed for label in used_qubits(each.circuit)}
    pairs = (coupler.qubits for coupler in device.couplers or () if spaced)
    beside = {label for pair in pairs if taken.intersection(pair) for label in pair}
    offered = (qubit.label for qubit in device.qubits) if labels is None else labels
    return set(offered) - taken - beside


def used_qubits(circuit: QuantumCircuit) -> set[int]:
    steps = (step for step in circuit.data if step.name != "barrier")
    return {circuit.find_bit(qubit).index for step in steps for qubit in step.qubits}


def joined_text(texts: Sequence[str], target: Target) -> tuple[str, list[int]]:
    """One circuit that runs all the texts, and how many bits each has. Their bits come in order."""
    circuits = [target.read(text) for text in texts]
    labels = [label for circuit in circuits for label in used_qubits(circuit)]
    if len(set(labels)) < len(labels) or any(c.has_control_flow_op() for c in circuits):
        raise QaopError("Programs that share a qubit, or that branch, cannot run side by side.")
    widths = [circuit.num_clbits for circuit in circuits]
    whole = QuantumCircuit(
        QuantumRegister(max(circuit.num_qubits for circuit in circuits), "q"),
        ClassicalRegister(sum(widths), "c"),
    )
    readout, first = dict[int, int](), 0
    for circuit, width in zip(circuits, widths, strict=True):
        body, own = split_measurements(circuit)
        whole.compose(body, range(body.num_qubits), range(first, first + width), inplace=True)
        readout |= {first + bit: qubit for bit, qubit in own.items()}
        first += width
    text = target.spell(with_measurements(merge_single_qubit_gates(whole), readout))
    return f"// {len(texts)} programs side by side, each on its own qubits.\n{text}", widths
