"""The paper's Taylor series of arcsin, in fixed point and by Horner's rule (section IV.B).

With q = y², arcsin y = y + y·q·(1/6 + q·(3/40 + q·(5/112 + ...))).
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import (
    Affine,
    Product,
    RegisterValue,
    adder_toffolis,
    bounded_product,
)

PAPER_TERMS = 4


def coefficient(term: int) -> Fraction:
    """Of y^(2·term + 1)."""
    return Fraction(math.comb(2 * term, term), 4**term * (2 * term + 1))


def series_error(y: float, terms: int) -> float:
    """How far the flag's amplitude sin θ falls short of y when the series stops, unrounded."""
    return y - math.sin(sum(float(coefficient(k)) * y ** (2 * k + 1) for k in range(terms)))


@dataclass(frozen=True)
class Bracket:
    """constant + q·inner, in a register of ``bits``."""

    product: Product
    constant: int
    bits: int


@dataclass(frozen=True)
class Tail:
    """Everything after the first term.

    Attributes:
        brackets: From the inside out. The last has no constant.
        outer: y times the last bracket, with ``guard_bits`` more fraction bits than θ.
    """

    square: Product
    innermost: Affine
    brackets: tuple[Bracket, ...]
    outer: Product
    guard_bits: int

    @property
    def toffolis(self) -> int:
        products = (self.square, self.outer, *(b.product for b in self.brackets))
        sums = sum(adder_toffolis(bracket.bits) for bracket in self.brackets if bracket.constant)
        return sums + self.innermost.toffolis + sum(part.toffolis for part in products)

    def __call__(self, y: RegisterValue) -> RegisterValue:
        q = self.square(y, y)
        inner = self.innermost(q)
        for bracket in self.brackets:
            inner = bracket.constant + bracket.product(q, inner)
        return self.outer(y, inner) >> self.guard_bits


@dataclass(frozen=True)
class Arcsin:
    """θ ≈ arcsin y for y ≤ largest, both as integers with ``fraction_bits``.

    Attributes:
        bits: The width of θ.
    """

    fraction_bits: int
    largest: int
    bits: int
    tail: Tail | None

    @property
    def y_bits(self) -> int:
        return max(1, self.largest.bit_length())

    @property
    def terms(self) -> int:
        return len(self.tail.brackets) + 2 if self.tail else 1

    @property
    def toffolis(self) -> int:
        return self.tail.toffolis + adder_toffolis(self.bits) if self.tail else 0

    def __call__(self, y: RegisterValue) -> RegisterValue:
        return y + self.tail(y) if self.tail else y


def plan_arcsin(fraction_bits: int, terms: int, largest: int) -> Arcsin:
    """The series on [0, largest], without the terms that are too small to change θ."""
    top = largest / 2**fraction_bits
    guard_bits = max(1, fraction_bits.bit_length() - 2)
    unit = 2.0 ** -(fraction_bits + guard_bits)
    terms = 1 + sum(coefficient(k) * top ** (2 * k + 1) >= unit / 2 for k in range(1, terms))
    if terms == 1:
        return Arcsin(fraction_bits, largest, max(1, largest.bit_length()), None)
    guard_bits = max(guard_bits, _bits_to_see(top**3 / 6) - fraction_bits)
    working_bits = fraction_bits + guard_bits

    # An error in bracket k reaches θ times y^(2k+1), so inner brackets need fewer bits.
    precisions = [
        max(
            working_bits + math.ceil((2 * k + 1) * math.log2(top)),
            _bits_to_see(top**2 * coefficient(k + 1)),
        )
        for k in range(terms - 1)
    ]
    constants = [round(coefficient(k) * 2**bits) if k else 0 for k, bits in enumerate(precisions)]
    sensitivity = sum(k * coefficient(k) * top ** (2 * k - 1) for k in range(1, terms))
    q_bits = max(working_bits + math.ceil(math.log2(sensitivity)), _bits_to_see(top**2) + 1)
    q_bits = min(q_bits, 2 * fraction_bits)

    square, q_largest = bounded_product(largest, largest, 2 * fraction_bits - q_bits)
    slope = round(coefficient(terms - 1) * 2 ** precisions[-1])
    innermost = Affine(q_largest, slope, q_bits, constants[-1])
    brackets, inner = [], innermost.largest
    for k in reversed(range(terms - 2)):
        drop = q_bits + precisions[k + 1] - precisions[k]
        product, inner = bounded_product(q_largest, inner, drop)
        inner += constants[k]
        brackets.append(Bracket(product, constants[k], inner.bit_length()))
    outer, excess = bounded_product(largest, inner, precisions[0] - guard_bits)
    tail = Tail(square, innermost, tuple(brackets), outer, guard_bits)
    return Arcsin(fraction_bits, largest, (largest + (excess >> guard_bits)).bit_length(), tail)


def _bits_to_see(value: float) -> int:
    """The fraction bits at which a value is at least two units."""
    return math.ceil(1 - math.log2(value))
