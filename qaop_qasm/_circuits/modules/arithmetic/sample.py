"""An arithmetic gate on its own: its widths, and a program that runs it on a sample input."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import JsonValue, TypeAdapter

from qaop_qasm._base.limits import MAX_ARITHMETIC_BITS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import IntegerModel, Model, Parameters, State, Values
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.program import PortableProgram, assemble

_PlanT = TypeVar("_PlanT")

# Narrow enough for a dense simulator or a device.
SMALL_WIDTH = 4
_GUARD_BITS = 3
_CHANCES = (0.25, 0.75)
# How far along its range each input register lies in the two samples, in hundredths.
_PLACES = ((82, 69), (32, 57))


def fraction_bits(options: CircuitOptions) -> int:
    """As given, or else enough for an amplitude error of √ε after rounding."""
    needed = min(math.ceil(-math.log2(options.epsilon) / 2) + _GUARD_BITS, MAX_ARITHMETIC_BITS)
    return options.fraction_bits or max(2, options.width or needed)


def stored(plan: object) -> JsonValue:
    """A plan with every rounding choice, so that its model outlives changes to the planner."""
    dumped: JsonValue = TypeAdapter(type(plan)).dump_python(plan, mode="json")
    return dumped


def restored(kind: type[_PlanT], value: object) -> _PlanT:
    return TypeAdapter(kind).validate_python(value)


def sample_program(
    gate: Gate,
    integers: Callable[[Parameters], IntegerModel],
    parameters: Parameters,
    **context: Any,
) -> PortableProgram:
    """The module named like the gate, on two inputs in superposition.

    Args:
        integers: The module's model, from its parameters and the ``scratch`` width added here.
    """
    parameters = {**parameters, "scratch": gate.registers["scratch"]}
    model = integers(parameters)
    inputs = _inputs(model)
    return assemble(
        gate.name,
        gate.registers,
        parameters=parameters,
        gate=gate,
        qubits=[f"{name}[{i}]" for name, width in gate.registers.items() for i in range(width)],
        sample=_loading(gate.registers, *inputs),
        cases=[
            (chance, given, model.function(given))
            for chance, given in zip(_CHANCES, inputs, strict=True)
        ],
        **context,
    )


def sample_model(integers: IntegerModel) -> Model:
    """The state in which ``sample_program`` should end."""
    roles = tuple(name for name, width in integers.registers.items() if width and name != "scratch")

    def superposed(samples: list[Values]) -> State:
        state: dict[tuple[int, ...], complex] = {}
        for chance, values in zip(_CHANCES, samples, strict=True):
            key = tuple(values.get(role, 0) for role in roles)
            state[key] = math.sqrt(chance + abs(state.get(key, 0)) ** 2)
        return state

    inputs = _inputs(integers)
    return Model(
        roles=roles,
        state=superposed([{**given, **integers.function(given)} for given in inputs]),
        start=superposed(inputs),
        integers=integers,
        is_on_integers=True,
    )


def _inputs(model: IntegerModel) -> list[Values]:
    return [
        {
            name: values.start + (values.stop - values.start) * place // 100
            for (name, values), place in zip(model.inputs.items(), places, strict=False)
        }
        for places in _PLACES
    ]


def _loading(registers: Mapping[str, int], first: Values, second: Values) -> list[Operation]:
    pairs = [
        (first.get(name, 0) >> place & 1, second.get(name, 0) >> place & 1)
        for name, width in registers.items()
        for place in range(width)
    ]
    differing = [qubit for qubit, (one, other) in enumerate(pairs) if one != other]
    tilt = 2 * math.asin(math.sqrt(_CHANCES[1]))
    return [
        *(Operation("ry", (qubit,), (tilt,)) for qubit in differing[:1]),
        *(Operation("cx", (differing[0], qubit)) for qubit in differing[1:]),
        *(Operation("x", (qubit,)) for qubit, (one, _) in enumerate(pairs) if one),
    ]
