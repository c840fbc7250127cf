"""Addition in place: |addend⟩|total⟩ → |addend⟩|total + addend mod 2^n⟩.

The ripple-carry adder of Cuccaro, Draper, Kutin and Moulton, in 2n - 3 Toffolis. Its inverse
subtracts. A total of three bits needs no scratch, and takes a form that suits a chip's couplers.
"""

from functools import cache
from typing import NamedTuple

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import IntegerModel, Model, Parameters
from qaop_qasm._circuits.modules.arithmetic import sample
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import PartialProduct
from qaop_qasm._circuits.modules.arithmetic.wiring import define
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram

_COLUMN = {"carry": 1, "total": 1, "addend": 1}


@cache
def majority() -> Gate:
    """Replace a bit of the addend by the carry out of its column."""
    return define_gate("majority", "majority_gate", _COLUMN)


@cache
def gate(addend_bits: int, total_bits: int, name: str | None = None) -> Gate:
    """The adder on ``addend``, a ``total`` that is at least as wide, and ``scratch``."""
    name = name or f"add_{addend_bits}_to_{total_bits}"
    registers = {"addend": addend_bits, "total": total_bits}
    if total_bits == 3 and addend_bits > 1:
        return define(name, "in_place_adder_gate", registers)
    rippling = min(addend_bits, total_bits - 2) > 1
    return define(
        name,
        "adder_gate",
        registers,
        held=max(1, total_bits - 1 - addend_bits) if total_bits > 2 else 0,
        majority=majority() if rippling else None,
        unmajority=define_gate("unmajority", "unmajority_gate", _COLUMN) if rippling else None,
    )


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    width = options.width or sample.SMALL_WIDTH
    return sample.sample_program(gate(width, width, "adder"), _integers, {"width": width})


def model(problem: Problem, parameters: Parameters) -> Model:
    return sample.sample_model(_integers(parameters))


def _integers(parameters: Parameters) -> IntegerModel:
    width = parameters["width"]
    return IntegerModel(
        gate="adder",
        registers={"addend": width, "total": width, "scratch": parameters["scratch"]},
        inputs={"addend": range(2**width), "total": range(2**width)},
        function=lambda given: {"total": (given["total"] + given["addend"]) % 2**width},
    )


class Addition(NamedTuple):
    """A row, with the adder that joins those bits of the operand to those of the sum."""

    sign: int
    adder: Gate
    operand: slice
    total: slice


def overlap(operand_bits: int, shift: int, top: int) -> tuple[slice, slice]:
    """The bits of an operand that land below ``top`` when it is shifted, and where they land."""
    dropped, start = max(0, -shift), max(0, shift)
    count = max(0, min(operand_bits - dropped, top - start))
    return slice(dropped, dropped + count), slice(start, start + count)


def addition(operand_bits: int, row: PartialProduct) -> Addition:
    operand, landed = overlap(operand_bits, row.shift, row.top)
    adder = gate(landed.stop - landed.start, row.top - landed.start)
    return Addition(row.sign, adder, operand, slice(landed.start, row.top))
