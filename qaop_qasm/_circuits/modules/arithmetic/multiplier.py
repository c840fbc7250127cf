"""Multiplication: |a⟩|b⟩|0⟩ → |a⟩|b⟩|a·b / 2^drop⟩, without the columns that are dropped.

Each copy of a is added or subtracted under a control, as in Litinski (arXiv:2410.00899).
"""

from functools import cache

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import IntegerModel, Model, Parameters
from qaop_qasm._circuits.modules.arithmetic import sample
from qaop_qasm._circuits.modules.arithmetic.adder import addition, overlap
from qaop_qasm._circuits.modules.arithmetic.bits import flip
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import Product
from qaop_qasm._circuits.modules.arithmetic.wiring import define
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.program import PortableProgram


@cache
def gate(plan: Product, name: str | None = None, *, square: bool = False) -> Gate:
    """The multiplier on ``a``, ``b``, ``product`` and ``scratch``. A square has no ``b``."""
    kind = f"square_{plan.a_bits}" if square else f"multiply_{plan.a_bits}x{plan.b_bits}"
    name = name or f"{kind}_drop{plan.drop}_keep{plan.bits}".replace("drop-", "raise")
    registers = {"a": plan.a_bits, "b": 0 if square else plan.b_bits, "product": plan.bits}
    if plan == Product(2, 2, 0, 4) and not square:
        return define(name, "long_multiplication_gate", registers)
    additions = [addition(plan.a_bits, row) for row in plan.rows]
    return define(
        name,
        "multiplier_gate",
        registers,
        plan=plan,
        first=overlap(plan.a_bits, plan.first_shift, plan.bits),
        additions=additions,
        flips=[None if row.sign else flip(row.adder.registers["total"]) for row in additions],
    )


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    """The whole product, or with --fraction-bits that of two fractions, cut to that many bits."""
    width = options.width or sample.SMALL_WIDTH
    bits = min(options.fraction_bits or 2 * width, 2 * width)
    plan = Product(width, width, 2 * width - bits, bits)
    parameters = {"width": width, "product_bits": bits}
    return sample.sample_program(gate(plan, "multiplier"), _integers, parameters, plan=plan)


def model(problem: Problem, parameters: Parameters) -> Model:
    return sample.sample_model(_integers(parameters))


def _integers(parameters: Parameters) -> IntegerModel:
    width, bits = parameters["width"], parameters["product_bits"]
    plan = Product(width, width, 2 * width - bits, bits)
    return IntegerModel(
        gate="multiplier",
        registers={"a": width, "b": width, "product": bits, "scratch": parameters["scratch"]},
        inputs={"a": range(2**width), "b": range(2**width)},
        function=lambda given: {"product": plan(given["a"], given["b"])},
    )
