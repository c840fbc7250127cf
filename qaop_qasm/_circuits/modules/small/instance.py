"""What the small instances share: a sample input, one gate, and the pure state of every qubit."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats, qubits_for
from qaop_qasm._circuits.model import Action, IntegerModel, Model, Parameters, Values, state_of
from qaop_qasm._circuits.synthesis.multiplexor import prepare_real_state
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.program import PortableProgram, assemble

# The ry angles that make these states from |0⟩.
ZERO, PLUS, ONE = 0.0, math.pi / 2, math.pi


class SmallInstance(NamedTuple):
    """Like a module's two functions, but no option acts on it."""

    program: Callable[[Problem], PortableProgram]
    model: Callable[[Problem, Parameters], Model]


class SampleInput(NamedTuple):
    """A state of a program's first registers. Its other registers start at 0.

    Attributes:
        amplitudes: With one axis for each of those registers.
        operations: The gates that prepare it.
    """

    amplitudes: Floats
    operations: list[Operation]


def product_input(*registers: Sequence[float]) -> SampleInput:
    """Each qubit turned by its own ry angle, given for each register from the lowest bit."""

    def register_state(angles: Sequence[float]) -> Floats:
        qubits = [np.array([math.cos(angle / 2), math.sin(angle / 2)]) for angle in angles]
        return np.asarray(reduce(np.kron, reversed(qubits)))

    named = {PLUS: "h", ONE: "x"}
    angles = [angle for register in registers for angle in register]
    operations = [
        Operation(named[angle], (qubit,)) if angle in named else Operation("ry", (qubit,), (angle,))
        for qubit, angle in enumerate(angles)
        if angle != ZERO
    ]
    return SampleInput(reduce(np.multiply.outer, map(register_state, registers)), operations)


def encoded_input(amplitudes: Floats) -> SampleInput:
    """Any real state of one register."""
    width = qubits_for(len(amplitudes))
    return SampleInput(amplitudes, prepare_real_state(amplitudes, range(width)))


def small_program(
    name: str,
    gate: Gate,
    sample: SampleInput | None,
    parameters: Parameters | None = None,
    *,
    registers: Mapping[str, int] | None = None,
    **context: Any,
) -> PortableProgram:
    """The sample and then the gate, from a template that extends ``small.qasm.j2``.

    Args:
        registers: The program's, if they are not the gate's own.
    """
    registers = registers or gate.registers
    preparation = sample.operations if sample else []
    inputs = list(registers)[: sample.amplitudes.ndim if sample else 0]
    # Without a barrier, a compiler would cancel an entangled input against the gate's first steps.
    is_entangled = any(len(step.qubits) > 1 for step in preparation)
    return assemble(
        name,
        registers,
        template=f"small_{name}",
        parameters={"small": True, **(parameters or {})},
        gate=gate,
        qubits=[f"{key}[{i}]" for key, width in registers.items() for i in range(width)],
        preparation=preparation,
        separated=inputs if is_entangled else [],
        **context,
    )


def small_model(
    roles: Sequence[str],
    sample: SampleInput,
    outputs: Complexes | Floats,
    *,
    without_gate: Complexes | Floats | None = None,
) -> Model:
    """The model of a linear map.

    Args:
        outputs: With an axis for each input register's value, and then one for each role.
        without_gate: The same with the gate left out, if more than the sample comes before it.
    """
    count = sample.amplitudes.ndim
    values = list(np.ndindex(sample.amplitudes.shape))
    if without_gate is None:
        without_gate = np.zeros(outputs.shape)
        for given in values:
            without_gate[(*given, *given, *[0] * (len(roles) - count))] = 1
    return Model(
        roles=tuple(roles),
        state=state_of(np.tensordot(sample.amplitudes, outputs, count).round(14)),
        start=state_of(np.tensordot(sample.amplitudes, without_gate, count).round(14)),
        action=Action(tuple(roles[:count]), {given: state_of(outputs[given]) for given in values}),
    )


def integer_model(
    gate: str,
    registers: Mapping[str, int],
    sample: SampleInput,
    function: Callable[..., Values],
) -> Model:
    """The model of a gate on integers.

    Args:
        function: From the input registers' values, in order, those of the registers that change.
    """
    roles = [name for name, width in registers.items() if width]
    inputs = dict(zip(roles, map(range, sample.amplitudes.shape), strict=False))
    outputs = np.zeros((*sample.amplitudes.shape, *(2 ** registers[role] for role in roles)))
    for given in product(*inputs.values()):
        final = {**dict(zip(inputs, given, strict=True)), **function(*given)}
        outputs[(*given, *(final.get(role, 0) for role in roles))] = 1
    integers = IntegerModel(
        gate=gate,
        registers=registers,
        inputs=inputs,
        function=lambda given: function(*(given[name] for name in inputs)),
    )
    return replace(small_model(roles, sample, outputs), integers=integers, is_on_integers=True)


def integer_instance(
    gate: Callable[[], Gate],
    registers: Mapping[str, int],
    sample: SampleInput,
    function: Callable[..., Values],
) -> SmallInstance:
    """The instance that is named like its gate, with the truth table in its header."""

    def program(problem: Problem) -> PortableProgram:
        built = gate()
        return small_program(built.name, built, sample, cases=truth_table(model(problem, {})))

    def model(problem: Problem, parameters: Parameters) -> Model:
        return integer_model(gate().name, registers, sample, function)

    return SmallInstance(program, model)


def truth_table(model: Model) -> list[tuple[Values, Values]]:
    """Each input that the sample holds, with its result."""
    assert model.integers and model.start
    inputs = [dict(zip(model.integers.inputs, key, strict=False)) for key in model.start]
    return [(given, model.integers.function(given)) for given in inputs]
