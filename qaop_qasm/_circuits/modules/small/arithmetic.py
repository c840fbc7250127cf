"""The small instances of the arithmetic, on operands of two or three bits. None holds data."""

from qaop_qasm._circuits.model import Values
from qaop_qasm._circuits.modules.arithmetic import adder, multiplier, newton_seed
from qaop_qasm._circuits.modules.arithmetic.bits import shift_up
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import Product
from qaop_qasm._circuits.modules.small.instance import (
    ONE,
    PLUS,
    ZERO,
    integer_instance,
    product_input,
)
from qaop_qasm._qasm.gate import Gate, define_gate

_TWO_BITS, _THREE_BITS = [PLUS] * 2, [PLUS] * 3
_THREE = [ONE, ONE, ZERO]
_TWO_OR_THREE = [PLUS, ONE]


def reciprocal_gate() -> Gate:
    return define_gate(
        "reciprocal",
        "small_reciprocal_gate",
        {"value": 2, "inverse": 3, "scratch": 1},
        seed=newton_seed.gate(2, 1),
        double=shift_up(3, 1),
    )


def reciprocal_in_eighths(value: int) -> int:
    """One step 2z - az² from the paper's seed, rounded down. A value of 0 counts as 1."""
    value = max(value, 1)
    seed = 2.0 ** -value.bit_length()
    return int(8 * (2 * seed - value * seed**2))


def _half_product_gate() -> Gate:
    registers = {"a": 2, "b": 2, "product": 3}
    return define_gate("multiply_and_halve", "long_multiplication_gate", registers)


def _newton_step_gate() -> Gate:
    return define_gate(
        "newton_step",
        "small_newton_step_gate",
        {"mantissa": 2, "estimate": 2, "residual": 3, "refined": 3},
        multiply=_half_product_gate(),
        adder=adder.gate(2, 2),
    )


def _newton_step(mantissa: int, estimate: int) -> Values:
    """x, h and e are in quarters, and h' in eighths."""
    twice_xh = mantissa * estimate // 2
    residual = (4 - twice_xh) % 4
    refined = 2 * estimate + estimate * residual // 2
    return {"residual": residual + (4 if twice_xh >= 4 else 0), "refined": refined % 8}


def _arcsin_gate() -> Gate:
    return define_gate(
        "arcsin",
        "small_arcsin_gate",
        {"amplitude": 2, "theta": 6},
        bracket=define_gate("sixth_of_square", "small_bracket_gate", {"y": 2, "bracket": 2}),
        multiply=_half_product_gate(),
    )


def _arcsin(amplitude: int) -> Values:
    y = amplitude / 4
    return {"theta": int(64 * (y + y**3 / 6))}


def _newton_seed(value: int) -> Values:
    shift = 3 - value.bit_length()
    return {"value": value << shift, "shift": shift}


INSTANCES = {
    # Were both operands in superposition, every outcome would be the right sum for some input.
    "adder": integer_instance(
        lambda: adder.gate(3, 3, "adder"),
        {"addend": 3, "total": 3},
        product_input(_THREE_BITS, _THREE),
        lambda addend, total: {"total": (total + addend) % 8},
    ),
    "multiplier": integer_instance(
        lambda: multiplier.gate(Product(2, 2, 0, 4), "multiplier"),
        {"a": 2, "b": 2, "product": 4},
        product_input(_TWO_BITS, _TWO_BITS),
        lambda a, b: {"product": a * b},
    ),
    "newton_seed": integer_instance(
        lambda: newton_seed.gate(3, 2, "newton_seed"),
        {"value": 3, "shift": 2},
        product_input(_THREE_BITS),
        _newton_seed,
    ),
    "newton_step": integer_instance(
        _newton_step_gate,
        {"mantissa": 2, "estimate": 2, "residual": 3, "refined": 3},
        product_input(_TWO_OR_THREE, _TWO_OR_THREE),
        _newton_step,
    ),
    "reciprocal": integer_instance(
        reciprocal_gate,
        {"value": 2, "inverse": 3, "scratch": 1},
        product_input(_TWO_BITS),
        lambda value: {"inverse": reciprocal_in_eighths(value)},
    ),
    "arcsin": integer_instance(
        _arcsin_gate, {"amplitude": 2, "theta": 6}, product_input(_TWO_BITS), _arcsin
    ),
}
