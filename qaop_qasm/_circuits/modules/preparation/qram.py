"""The angle lookup U_i: |address⟩|v⟩ → |address⟩|v ⊕ ω[address]⟩ (section IV.A).

It walks the address tree as unary iteration does, with one scratch qubit for each inner level.
A node writes its lower half whatever its own address bit holds, and the difference between the
halves when that bit is 1. The root then needs no Toffoli and a pair of leaves needs one, so a
address bits take at most 3·2^(a-1) - 2a - 1 Toffolis. The differences come first, since a
Toffoli is cheaper while its target is still 0.
"""

from collections.abc import Sequence

from qaop_qasm._base.arrays import Floats, places_in, qubits_for
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import IntegerModel, Model, Parameters
from qaop_qasm._circuits.modules.preparation.angles import angle_bits_for, angle_tables
from qaop_qasm._circuits.modules.superposition import sample_amplitudes, sample_operations
from qaop_qasm._problem.problem import Problem, encoded_state
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.program import PortableProgram, assemble


def gate(table: Sequence[int], angle_bits: int, name: str = "qram") -> Gate:
    """The lookup on ``address``, ``omega`` and ``scratch``, for a table of 2^a entries."""
    registers = _registers(table, angle_bits)
    address_width = registers["address"]
    omega = range(address_width, address_width + angle_bits)
    operations = _walk(table, None, omega, omega.stop)
    return define_gate(name, "qram_gate", registers, table=list(table), operations=operations)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    amplitudes = initial_amplitudes(problem)
    angle_bits = options.angle_bits or angle_bits_for(amplitudes, options.epsilon)
    table = angle_tables(amplitudes, angle_bits)[-1]
    lookup = gate(table, angle_bits)
    return assemble(
        "qram",
        lookup.registers,
        parameters={"angle_bits": angle_bits},
        problem=problem,
        lookup=lookup,
        table=table,
        sample=sample_operations(lookup.registers["address"]),
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    angle_bits = parameters["angle_bits"]
    table = angle_tables(initial_amplitudes(problem), angle_bits)[-1]
    registers = _registers(table, angle_bits)
    sample = sample_amplitudes(registers["address"])
    return Model(
        roles=("address", "omega"),
        state={(address, table[address]): amplitude for address, amplitude in sample.items()},
        start={(address, 0): amplitude for address, amplitude in sample.items()},
        is_on_integers=True,
        integers=IntegerModel(
            gate="qram",
            registers=registers,
            inputs={"address": range(len(table)), "omega": range(2**angle_bits)},
            function=lambda given: {"omega": given["omega"] ^ table[given["address"]]},
        ),
    )


def initial_amplitudes(problem: Problem) -> Floats:
    """The state of A⁽⁰⁾, whose angles the lookup stores."""
    return encoded_state(problem.basis * problem.betas[0])


def _registers(table: Sequence[int], angle_bits: int) -> dict[str, int]:
    width = qubits_for(len(table))
    return {"address": width, "omega": angle_bits, "scratch": max(width - 2, 0)}


def _walk(table: Sequence[int], control: int | None, omega: range, spare: int) -> list[Operation]:
    """Write the table when the control is 1. Address bit i is qubit i."""
    if not any(table):
        return []
    if len(table) == 1:
        return _flips(control, [omega[place] for place in places_in(table[0])])
    half, top = len(table) // 2, qubits_for(len(table)) - 1
    difference = [low ^ high for low, high in zip(table[:half], table[half:], strict=True)]
    lower = _walk(table[:half], control, omega, spare)
    if control is None or not any(difference):
        return _walk(difference, top, omega, spare) + lower
    if half == 1:
        first, *others = (omega[place] for place in places_in(difference[0]))
        spread = _flips(first, others)
        return [*spread, Operation("ccx", (control, top, first)), *spread, *lower]
    both = Operation("ccx", (control, top, spare))
    return [both, *_walk(difference, spare, omega, spare + 1), both, *lower]


def _flips(control: int | None, targets: Sequence[int]) -> list[Operation]:
    if control is None:
        return [Operation("x", (target,)) for target in targets]
    return [Operation("cx", (control, target)) for target in targets]
