"""Newton's iteration for an inverse square root, in fixed point.

The value moves up two places at a time until it is a mantissa x in [1/4, 1). The estimate h starts
at 1 - x/2, and the step h' = h·(3/2 - 2xh²) takes it towards 1/(2√x).
"""

from dataclasses import dataclass

from qaop_qasm._circuits.modules.arithmetic.fixed_point.newton import Format, leading_zeros
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import (
    Product,
    RegisterValue,
    shifted,
)

_SEED_BITS = 6
# The seed is within this fraction of 1/(2√x), its rounding included.
_SEED_ERROR = 1 / 8 + 2.0**-_SEED_BITS
_GUARD_BITS = 6


@dataclass(frozen=True)
class RootStep:
    """h' = h·(3/2 - 2xh²), by three products that keep ``fraction_bits``."""

    mantissa_bits: int
    estimate: Format
    fraction_bits: int

    @property
    def products(self) -> tuple[Product, Product, Product]:
        """xh, 2xh² and h'. Only the last can reach 1."""
        h, kept = self.estimate, self.fraction_bits
        return (
            Product(h.bits, self.mantissa_bits, h.fraction_bits + self.mantissa_bits - kept, kept),
            Product(kept, h.bits, h.fraction_bits - 1, kept),
            Product(kept + 1, h.bits, h.fraction_bits, kept + 1),
        )

    def __call__(self, x: RegisterValue, h: RegisterValue) -> RegisterValue:
        once, twice, refine = self.products
        three_halves = 3 << (self.fraction_bits - 1)
        # Negation by flipping every bit is off by one unit, and needs no carry.
        return refine(three_halves + ~twice(once(h, x), h), h)


@dataclass(frozen=True)
class InverseRoot:
    """``unit`` / √value, for a value that is a mantissa after ``longest_shift`` moves or fewer."""

    width: int
    longest_shift: int
    steps: tuple[RootStep, ...]

    @property
    def seed_bits(self) -> int:
        return self.steps[0].estimate.bits

    @property
    def fraction_bits(self) -> int:
        return self.steps[-1].fraction_bits

    @property
    def bits(self) -> int:
        """The width of the result."""
        return self.fraction_bits + 1 + self.longest_shift

    @property
    def unit(self) -> float:
        return float(2 ** (self.fraction_bits + self.width / 2 - 1))

    @property
    def toffolis(self) -> int:
        """Of the steps, with an estimate for the two shifters."""
        shifters = self.longest_shift.bit_length() * (self.width + self.bits)
        return shifters + sum(part.toffolis for step in self.steps for part in step.products)

    def __call__(self, value: RegisterValue) -> RegisterValue:
        shift = leading_zeros(value, self.width) >> 1
        x = value << (2 * shift)
        half_x = shifted(x, self.seed_bits - self.width - 1)
        h = (1 << self.seed_bits) - 1 - half_x
        for step in self.steps:
            h = step(x, h)
        return h << shift


def root_error(steps: int) -> float:
    """A bound on the relative error after that many steps, before they are rounded."""
    error = _SEED_ERROR
    for _ in range(steps):
        error = error**2 * (3 + error) / 2
    return error


def plan_inverse_root(width: int, smallest: int, fraction_bits: int, steps: int) -> InverseRoot:
    """For values from ``smallest`` up. An early step carries only the bits that it gets right."""
    early = (int(1 / root_error(step)).bit_length() + _GUARD_BITS for step in range(1, steps))
    precisions = [min(bits, fraction_bits) for bits in (_SEED_BITS, *early, fraction_bits)]
    seed = Format(precisions[0], precisions[0])
    estimates = [seed, *(Format(bits + 1, bits) for bits in precisions[1:-1])]
    planned = (RootStep(width, *pair) for pair in zip(estimates, precisions[1:], strict=True))
    return InverseRoot(width, (width - smallest.bit_length()) // 2, tuple(planned))
