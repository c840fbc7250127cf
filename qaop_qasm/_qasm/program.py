"""Whole portable programs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from pydantic import JsonValue

from qaop_qasm._base.files import Record
from qaop_qasm._base.version import VERSION
from qaop_qasm._qasm.gate import gates_in, in_dependency_order
from qaop_qasm._qasm.reader import Source, parse
from qaop_qasm._qasm.render import render, render_parts

Roles = Mapping[str, tuple[int, ...]]
QasmVersion = Literal[2, 3]


class Prediction(Record):
    """What the plan expects of the noiseless program.

    Attributes:
        fidelity: Of the accepted state with the classical answer, approximation included.
        approximation_error: The part of 1 - fidelity that comes from dropping gates on purpose.
    """

    fidelity: float
    acceptance: float
    approximation_error: float = 0.0


@dataclass(frozen=True, kw_only=True)
class PortableProgram:
    """Self-contained OpenQASM text and what is needed to interpret its results.

    Attributes:
        layout: Each role's qubits at the end of the program, least significant first.
        bits: The classical bits that hold each measured role, least significant first.
        parameters: The widths and constants from which the module's model can be rebuilt.
        prediction: Present only on the whole iteration.
    """

    name: str
    text: str = field(repr=False)
    layout: Roles
    bits: Roles
    parameters: Mapping[str, JsonValue] = field(default_factory=dict)
    prediction: Prediction | None = None

    @cached_property
    def source(self) -> Source:
        return parse(self.text)


def assemble(
    name: str,
    registers: Mapping[str, int],
    *,
    template: str | None = None,
    parameters: Mapping[str, JsonValue],
    roles: Mapping[str, Sequence[str]] | None = None,
    unmeasured: Collection[str] = (),
    measured_in_body: Mapping[str, int] | None = None,
    prediction: Prediction | None = None,
    **context: object,
) -> PortableProgram:
    """Spell a program from a template of a comment and statements, by default its namesake.

    The template sees each register as a list such as ``["a[0]", "a[1]"]``. Register ``a`` is
    measured at the end into ``a_bits``, and one of width 0 is left out.

    Args:
        roles: The registers that make up each role; by default each register is its own.
        unmeasured: Registers that get no bits.
        measured_in_body: Registers that the template measures itself, with the bits they need.
    """
    measured_in_body = measured_in_body or {}
    bit_widths = {
        register: measured_in_body.get(register, width)
        for register, width in registers.items()
        if register not in unmeasured
    }
    qubits = {key: [f"{key}[{i}]" for i in range(width)] for key, width in registers.items()}
    about, body = render_parts(
        template or name, parameters=parameters, prediction=prediction, **qubits, **context
    )
    text = render(
        "program",
        name=name,
        version=VERSION,
        problem=context.get("problem"),
        about=about,
        gates=in_dependency_order(gates_in(context)),
        registers=registers,
        bit_widths=bit_widths,
        body=body,
        measured_in_body=measured_in_body,
    )
    roles = roles or {register: [register] for register in registers}
    return PortableProgram(
        name=name,
        text=text,
        layout=_positions(roles, registers),
        bits=_positions(roles, bit_widths),
        parameters=parameters,
        prediction=prediction,
    )


def _positions(roles: Mapping[str, Sequence[str]], widths: Mapping[str, int]) -> Roles:
    owners = [register for register, width in widths.items() for _ in range(width)]
    return {
        role: tuple(i for member in members for i, owner in enumerate(owners) if owner == member)
        for role, members in roles.items()
        if any(member in widths for member in members)
    }
