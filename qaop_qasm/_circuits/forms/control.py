"""The control circuit: the program's own text, with other angles in the flag's rotation.

A *mirrored* control reverses the rotation about its mean angle, so it moves the weights the other
way. A *level* one gives every reading one amplitude, so it leaves them alone. Either way, a move
that it shares with the program is the device's doing.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pydantic import JsonValue

from qaop_qasm._base.files import Record
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._qasm.render import render, spell

_COMMENT = re.compile(r"[ \t]*//[^\r\n]*\n?|/\*.*?\*/", re.DOTALL)
_GATE = re.compile(r"\bgate\s+(\w+)\s+([^{]*)\{[^}]*\}")
# The text has 13 decimals.
_SAME_ANGLE = 1e-11


class ControlPlan(Record):
    """A control that makes a move of its own. A program stores it as the parameter ``control``.

    Attributes:
        move: d′, its change of the weights β² when the program's is the ideal one.
        mean_angles: For each gate that rotates a flag, the angle about which it is reversed.
        coefficients: In the qsvt form, the control's polynomial.
    """

    move: tuple[float, ...]
    mean_angles: dict[str, float] = {}
    coefficients: tuple[float, ...] = ()


def planned_control(program: PortableProgram) -> ControlPlan | None:
    """None where the control is level, as in every program of a format 1 or 2 folder."""
    stored = program.parameters.get("control")
    return ControlPlan.model_validate(stored) if stored else None


def stored_control(plan: ControlPlan | None) -> dict[str, JsonValue]:
    """The entry for a program's parameters."""
    return {"control": plan.model_dump(mode="json", exclude_defaults=True)} if plan else {}


def control_of(program: PortableProgram, rotation: str) -> PortableProgram | None:
    """The control, made from the text as it stands; None if that has no such rotation.

    Args:
        rotation: How the names of the gates start that hold the rotation's angles. The flag is
            such a gate's last qubit, and stays at |0⟩ when the angles are 0.
    """
    gates = {
        name: definition
        for name, definition in program.source.definitions.items()
        if name.startswith(rotation)
    }
    if not program.prediction or not gates:
        return None
    if plan := planned_control(program):
        if gates.keys() != plan.mean_angles.keys():
            return None
        bodies = {
            name: _mirrored(gate.body, gate.width - 1, plan.mean_angles[name])
            for name, gate in gates.items()
        }
        return as_control(program, with_bodies(program, bodies), kind="mirrored")
    # As many shots are accepted as in the program, so that errors of the flag weigh the same.
    amplitude = min(1.0, program.prediction.acceptance) ** (0.5 / len(program.bits["flags"]))
    bodies = {name: _level(gate.body, gate.width - 1, amplitude) for name, gate in gates.items()}
    return as_control(program, with_bodies(program, bodies), kind="level", amplitude=amplitude)


def with_bodies(program: PortableProgram, bodies: Mapping[str, Sequence[Operation]]) -> str:
    """The program's statements without comments, and with new bodies for some of its gates."""

    def redefined(found: re.Match[str]) -> str:
        name, qubits = found[1], [qubit.strip() for qubit in found[2].split(",")]
        if name not in bodies:
            return found[0]
        lines = "".join(f"  {line}\n" for line in spell(bodies[name], qubits).splitlines())
        return f"gate {name} {found[2]}{{\n{lines}}}"

    return _GATE.sub(redefined, _COMMENT.sub(_line_break, program.text))


def as_control(program: PortableProgram, statements: str, **header: object) -> PortableProgram:
    return replace(program, text=render("control", statements=statements, **header))


def _mirrored(body: Sequence[Operation], flag: int, mean: float) -> list[Operation]:
    """From |0⟩, the flag's angle becomes 2·mean - θ in place of θ."""
    if not body or (body[-1].name, body[-1].qubits, body[-1].inverse) != ("ry", (flag,), False):
        negated = [step._replace(angles=tuple(-angle for angle in step.angles)) for step in body]
        return [*negated, Operation("ry", (flag,), (2 * mean,))]
    # A multiplexor of ry and cz ends with its constant term. A Z before that negates all the
    # others, and takes no pulse.
    *others, constant = body
    if abs(mean - constant.angles[0]) > _SAME_ANGLE:
        constant = constant._replace(angles=(2 * mean - constant.angles[0],))
    return [*others, Operation("rz", (flag,), (math.pi,)), constant]


def _level(body: Sequence[Operation], flag: int, amplitude: float) -> list[Operation]:
    zeroed = [step._replace(angles=(0.0,) * len(step.angles)) for step in body]
    return [*zeroed, Operation("ry", (flag,), (2 * math.asin(amplitude),))]


def _line_break(comment: re.Match[str]) -> str:
    """Keeps apart what a comment stood between, unless it had a line to itself."""
    return "" if comment.start() == 0 or comment.string[comment.start() - 1] == "\n" else "\n"
