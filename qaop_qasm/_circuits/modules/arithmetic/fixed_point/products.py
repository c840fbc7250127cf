"""Multiplication on registers' integers, exactly as the gates round it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

RegisterValue: TypeAlias = Any
"""An integer or an array of them, so that one model serves a single input and a whole table."""


def shifted(value: RegisterValue, places: int) -> RegisterValue:
    """⌊value · 2^places⌋."""
    return value << places if places >= 0 else value >> -places


def adder_toffolis(total_bits: int) -> int:
    """What an addition into a register of that width costs."""
    return max(0, 2 * total_bits - 3)


class PartialProduct(NamedTuple):
    """The addition of sign·⌊operand·2^shift⌋ to the bits of a sum below ``top``.

    A sign of 0 is left to a qubit.
    """

    shift: int
    top: int
    sign: int


@dataclass(frozen=True)
class Product:
    """a·b / 2^drop modulo 2^bits, as a sum of shifted copies of a, each rounded down.

    Bit i of b stands for the sign of the copy a·2^(i-1), since b_i = (1 ± 1)/2. Every copy is
    then added or subtracted, which costs two Toffolis a bit where a controlled addition costs
    three. The result is never negative, and is exact when nothing is dropped.
    """

    a_bits: int
    b_bits: int
    drop: int
    bits: int

    @property
    def lowest(self) -> int:
        """The first bit of b that can reach the result."""
        return min(max(0, self.drop - self.a_bits + 1), self.b_bits - 1)

    @property
    def first_shift(self) -> int:
        """The shift of the copy that the lowest bit switches on or off."""
        return self.lowest - self.drop

    @property
    def shifts(self) -> range:
        """The shift of the copy for each higher bit of b, then of one that is always added."""
        used = self.b_bits - self.lowest
        return range(self.first_shift, self.first_shift + (used if used > 1 else 0))

    @property
    def rows(self) -> list[PartialProduct]:
        """The additions that follow the first copy, each only as wide as the signed sum so far."""
        if not self.shifts:
            return []
        *middle, last = self.shifts
        rows = [
            PartialProduct(self.first_shift, self.a_bits + self.first_shift + 1, sign=-1),
            *(PartialProduct(shift, self.a_bits + shift + 2, sign=0) for shift in middle),
            PartialProduct(last, self.a_bits + last + 1, sign=1),
        ]
        return [row._replace(top=min(row.top, self.bits)) for row in rows if row.shift < self.bits]

    @property
    def error(self) -> float:
        """A bound on the distance from a·b / 2^drop."""
        copies = (self.first_shift, *self.shifts)
        ignored = 2.0 ** (self.a_bits - self.drop) * (2**self.lowest - 1)
        return float(ignored + sum(1 - 2.0**shift for shift in copies if shift < 0))

    @property
    def toffolis(self) -> int:
        first = min(self.a_bits + self.first_shift, self.bits) - max(0, self.first_shift)
        sums = sum(adder_toffolis(row.top - max(0, row.shift)) for row in self.rows)
        return max(0, first) + sums

    def __call__(self, a: RegisterValue, b: RegisterValue) -> RegisterValue:
        digits = (b + (1 << self.b_bits)) >> self.lowest  # The top 1 is the copy always added.
        total = ((digits & 1) - bool(self.shifts)) * shifted(a, self.first_shift)
        for place, shift in enumerate(self.shifts, start=1):
            sign = 2 * ((digits >> place) & 1) - 1
            total = total + sign * shifted(a, shift)
        return total % (1 << self.bits)


def bounded_product(a_largest: int, b_largest: int, drop: int) -> tuple[Product, int]:
    """The narrowest product that cannot overflow, and a bound on its value."""
    a_bits, b_bits = a_largest.bit_length(), b_largest.bit_length()
    full = Product(a_bits, b_bits, drop, a_bits + b_bits - drop)
    largest = min(shifted(a_largest * b_largest, -drop) + math.ceil(full.error), 2**full.bits - 1)
    return Product(a_bits, b_bits, drop, largest.bit_length()), largest


def signed_digits(number: int) -> list[tuple[int, int]]:
    """The fewest (sign, power) pairs with Σ sign·2^power = number, highest power first.

    This is the non-adjacent form (Reitwiesner, 1960).
    """
    digits = []
    for power in range(number.bit_length() + 1):
        if number >> power & 1:
            sign = 2 - (number >> power & 3)
            digits.append((sign, power))
            number -= sign << power
    return digits[::-1]


@dataclass(frozen=True)
class Affine:
    """offset + slope·x / 2^drop for constants offset and slope, with one addition a digit.

    Attributes:
        x_largest: The largest input, from which the widths follow.
    """

    x_largest: int
    slope: int
    drop: int
    offset: int

    @property
    def x_bits(self) -> int:
        return max(1, self.x_largest.bit_length())

    @cached_property
    def copies(self) -> list[tuple[int, int]]:
        """The sign and shift of each copy of x that reaches the result."""
        digits = [(sign, power - self.drop) for sign, power in signed_digits(self.slope)]
        return [(sign, shift) for sign, shift in digits if self.x_bits + shift > 0]

    @property
    def largest(self) -> int:
        """A bound on the result. Rounding a subtracted copy down can add up to 1."""
        slope = sum(sign << (shift + self.drop) for sign, shift in self.copies)
        subtracted = sum(sign < 0 and shift < 0 for sign, shift in self.copies)
        return int(self.offset + shifted(slope * self.x_largest, -self.drop) + subtracted)

    @property
    def bits(self) -> int:
        return max(1, self.largest.bit_length())

    @property
    def rows(self) -> list[PartialProduct]:
        return [
            PartialProduct(shift, self.bits, sign)
            for sign, shift in self.copies
            if shift < self.bits
        ]

    @property
    def toffolis(self) -> int:
        return sum(adder_toffolis(row.top - max(0, row.shift)) for row in self.rows)

    def __call__(self, x: RegisterValue) -> RegisterValue:
        start = 0 * x + self.offset
        return sum((sign * shifted(x, shift) for sign, shift in self.copies), start)
