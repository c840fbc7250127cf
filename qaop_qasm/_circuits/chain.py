"""Joins the gates of any form into one program of S iterations.

A gate's registers are bound to the program's by name, from the least significant qubit. ``sigma``
is register C, ``beta`` is register B, and ``flag`` is the flag of the round that calls the gate.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from pydantic import JsonValue

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_CIRCUIT_ITERATIONS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.program import PortableProgram, Prediction, assemble

_REGISTERS = ("feature", "component", "sigma", "beta", "flag")
_REUSED = ("sigma", "beta", "flag")
ROLES = {
    "feature": ("feature",),
    "component": ("component",),
    "eigenvalue": ("sigma", "beta"),
    "flags": ("flag",),
}


@dataclass(frozen=True)
class Call:
    """A gate or its inverse. ``bound`` names the program's register where the gate's differs."""

    gate: Gate
    inverse: bool = False
    bound: Mapping[str, str] | None = None

    def widths(self) -> list[tuple[str, int]]:
        return [((self.bound or {}).get(key, key), n) for key, n in self.gate.registers.items()]

    def statement(self, flag: int = 0) -> str:
        qubits = [
            f"{register}[{flag if register == 'flag' else place}]"
            for register, width in self.widths()
            for place in range(width)
        ]
        return self.gate.undo(qubits) if self.inverse else self.gate.on(qubits)


def check_length(iterations: int, options: CircuitOptions) -> None:
    if iterations > MAX_CIRCUIT_ITERATIONS and options.chain != "fused":
        raise QaopError(
            f"A chain may have {MAX_CIRCUIT_ITERATIONS} iterations, not {iterations}. "
            "Use --chain fused, whose size does not grow."
        )


def undone(calls: Sequence[Call]) -> list[Call]:
    return [replace(call, inverse=not call.inverse) for call in reversed(calls)]


def chained(
    template: str,
    *,
    opening: Sequence[Call],
    estimate: Sequence[Call],
    rounds: Sequence[Sequence[Call]],
    closing: Sequence[Call] = (),
    dynamic: bool,
    parameters: Mapping[str, JsonValue],
    prediction: Prediction,
    **context: object,
) -> PortableProgram:
    """The ``iteration`` program, from a template that extends ``chain.qasm.j2``.

    Args:
        estimate: Writes σ² into register C. The chain undoes it: once after all the rounds, or
            in a dynamic chain after each, before the registers are measured and reset.
        rounds: Each rotates its flag, and undoes whatever it wrote elsewhere.
    """
    calls = [*opening, *estimate, *(call for single in rounds for call in single), *closing]
    registers = _widths(calls)
    count = len(rounds)
    dynamic = dynamic and count > 1
    registers["flag"] = 1 if dynamic else count
    reused = {name: registers[name] for name in _REUSED if dynamic}
    return assemble(
        "iteration",
        registers,
        template=template,
        parameters=parameters,
        roles=ROLES,
        unmeasured=[name for name in registers if name not in _REGISTERS],
        measured_in_body={name: width * count for name, width in reused.items()},
        prediction=prediction,
        called=[call.gate for call in calls],
        opening=opening,
        estimate=list(estimate),
        unestimate=undone(estimate),
        rounds=rounds,
        closing=closing,
        reused=reused,
        **context,
    )


def _widths(calls: Iterable[Call]) -> dict[str, int]:
    widths = dict.fromkeys(_REGISTERS, 0)
    for call in calls:
        for register, width in call.widths():
            widths[register] = max(widths.get(register, 0), width)
    return widths
