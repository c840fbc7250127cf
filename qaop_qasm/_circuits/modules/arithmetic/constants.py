"""Arithmetic in which one operand is a constant."""

from functools import cache

from qaop_qasm._base.arrays import places_in
from qaop_qasm._circuits.modules.arithmetic import adder
from qaop_qasm._circuits.modules.arithmetic.adder import addition
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import Affine
from qaop_qasm._circuits.modules.arithmetic.wiring import define
from qaop_qasm._qasm.gate import Gate


@cache
def add_constant(constant: int, width: int) -> Gate:
    """Add a positive constant to ``total``. Its trailing zeros cost nothing."""
    skipped = places_in(constant)[0]
    odd = constant >> skipped
    return define(
        f"add_constant_{constant}_to_{width}",
        "add_constant_gate",
        {"total": width},
        held=odd.bit_length(),
        constant=constant,
        skipped=skipped,
        odd=odd,
        adder=adder.gate(odd.bit_length(), width - skipped),
    )


def affine(plan: Affine, name: str, source: str, result: str, meaning: str) -> Gate:
    """Write offset + slope·source into the result, with one addition for each signed digit."""
    return define(
        name,
        "affine_gate",
        {source: plan.x_bits, result: plan.bits},
        names=(source, result),
        meaning=meaning,
        plan=plan,
        additions=[addition(plan.x_bits, row) for row in plan.rows],
    )


def is_below(width: int, floor: int) -> Gate:
    """Flip ``below`` when ``value`` is less than the floor."""
    registers = {"value": width, "below": 1}
    return _comparing(f"is_below_{floor}_in_{width}", "is_below_gate", registers, floor)


def clamp(width: int, floor: int) -> Gate:
    """Write max(``value``, floor) into ``clamped``, and whether it was less into ``below``."""
    registers = {"value": width, "clamped": width, "below": 1}
    return _comparing(f"clamp_{width}_at_{floor}", "clamp_gate", registers, floor)


def _comparing(name: str, template: str, registers: dict[str, int], floor: int) -> Gate:
    return define(
        name,
        template,
        registers,
        held=registers["value"] + 1,
        floor=floor,
        ones=places_in(floor),
        majority=adder.majority(),
    )
