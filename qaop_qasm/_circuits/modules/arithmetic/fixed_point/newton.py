"""The paper's Newton iteration for 1/a, in fixed point (section IV.B).

The seed is z = 2^-p with 2^(p-1) ≤ a < 2^p. Every later iterate is that power of two times a
number near 1, so the steps work on the mantissa x = a·2^-p in [1/2, 1) and on h = z·2^(p-1),
which tends to 1/(2x). The step z' = 2z - az² becomes h' = h + h·(1 - 2xh).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count, islice, pairwise

from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import (
    Product,
    RegisterValue,
    adder_toffolis,
    shifted,
)

_FEWEST_BITS = 3
# Errors are bounded on each of these parts of the mantissa's range.
_MANTISSAS = tuple(pairwise((0.5, 0.5625, 0.625, 0.75, 1.0)))


def leading_zeros(value: RegisterValue, width: int) -> RegisterValue:
    """How far a non-zero value must move up for its top bit to be 1."""
    return sum((value >> place == 0 for place in range(1, width)), 0 * value)


@dataclass(frozen=True)
class Format:
    """An unsigned fixed-point number."""

    bits: int
    fraction_bits: int


@dataclass(frozen=True)
class NewtonStep:
    """h' = h + h·e with the residual e = 1 - 2xh.

    Attributes:
        settled: How many leading fraction bits of |e| are known to be 0, and so not computed.
    """

    mantissa_bits: int
    estimate: Format
    refined: Format
    settled: int

    @cached_property
    def overshoot(self) -> Product:
        """The low bits of 2xh, which are those of -e."""
        kept = self.refined.fraction_bits
        drop = self.mantissa_bits + self.estimate.fraction_bits - kept - 1
        return Product(self.mantissa_bits, self.estimate.bits, drop, kept + 1 - self.settled)

    @cached_property
    def correction(self) -> Product:
        """h·|e|."""
        h, magnitude_bits = self.estimate, self.overshoot.bits - 1
        bits = min(h.bits + magnitude_bits - h.fraction_bits, self.refined.bits)
        return Product(h.bits, magnitude_bits, h.fraction_bits, bits)

    @property
    def added_places(self) -> int:
        return self.refined.fraction_bits - self.estimate.fraction_bits

    @property
    def toffolis(self) -> int:
        final_sum = adder_toffolis(self.refined.bits - self.added_places)
        return self.overshoot.toffolis + self.correction.toffolis + final_sum

    def __call__(self, x: RegisterValue, h: RegisterValue) -> tuple[RegisterValue, RegisterValue]:
        """The residual, as a magnitude below a top bit that is 1 when e ≤ 0, and h'."""
        sign_place = self.overshoot.bits - 1
        low = self.overshoot(x, h)
        too_large = (low >> sign_place) ^ bool(self.settled)
        too_small = 1 - too_large
        # XOR with -1 flips every bit: a negation that is off by one unit, and needs no carry.
        magnitude = (low ^ -too_small) % (1 << sign_place)
        refined = (h << self.added_places) + (self.correction(h, magnitude) ^ -too_large)
        return magnitude + (too_large << sign_place), refined % (1 << self.refined.bits)


@dataclass(frozen=True)
class Reciprocal:
    """z ≈ 1/a for a = value / 2^point ≥ 1.

    Attributes:
        first_bits: Fraction bits of the first step, h = 1 - x/2, which needs no multiplier.
        later_steps: Each carries only the bits that the steps after it can use.
    """

    width: int
    point: int
    fraction_bits: int
    first_bits: int
    later_steps: tuple[NewtonStep, ...]

    @property
    def steps(self) -> int:
        return 1 + len(self.later_steps)

    @property
    def longest_shift(self) -> int:
        return self.width - 1 - self.point

    @property
    def last(self) -> Format:
        first = Format(self.first_bits, self.first_bits)
        return self.later_steps[-1].refined if self.later_steps else first

    @property
    def bits(self) -> int:
        """The width of z."""
        return self.last.bits - self.last.fraction_bits + self.fraction_bits

    @property
    def error_bound(self) -> float:
        """The paper's bound on |z - 1/a|."""
        return float(2.0 ** -(2**self.steps) + self.steps * 2.0**-self.fraction_bits)

    @property
    def toffolis(self) -> int:
        """Of the steps, with an estimate for the two shifters."""
        shifters = self.longest_shift.bit_length() * (self.width + self.bits)
        return shifters + sum(step.toffolis for step in self.later_steps)

    def __call__(self, value: RegisterValue) -> RegisterValue:
        shift = leading_zeros(value, self.width)
        x = value << shift
        half_x = shifted(x, self.first_bits - self.width - 1)
        h = (1 << self.first_bits) - 1 - half_x
        for step in self.later_steps:
            h = step(x, h)[1]
        truncated = h >> (self.last.bits - self.bits)
        return (truncated << shift) >> self.longest_shift


def plan_reciprocal(width: int, fraction_bits: int, steps: int, point: int = 0) -> Reciprocal:
    """A cheap reciprocal whose rounding provably stays inside the paper's error bound."""
    first_bits, later_steps = _cheapest_steps(width, fraction_bits, steps)
    return Reciprocal(width, point, fraction_bits, first_bits, later_steps)


def steps_for(fraction_bits: int) -> int:
    """The paper's ⌈log2 log2 1/ε⌉ for ε = 2^-fraction_bits."""
    return max(1, (fraction_bits - 1).bit_length())


@cache
def _cheapest_steps(width: int, wanted: int, steps: int) -> tuple[int, tuple[NewtonStep, ...]]:
    def trimmed(precisions: list[int]) -> tuple[int, tuple[NewtonStep, ...]] | None:
        best, lowered = _bounded_steps(width, wanted, precisions), True
        while best is not None and lowered:
            lowered = False
            for index in range(steps - 1):
                trial = [min(bits, precisions[index] - 1) for bits in precisions[: index + 1]]
                trial += precisions[index + 1 :]
                if trial[0] >= _FEWEST_BITS and (found := _bounded_steps(width, wanted, trial)):
                    precisions, best, lowered = trial, found, True
        return None if best is None else (precisions[0], best)

    # A guard bit more in the last step can save several in the earlier ones.
    options = (trimmed([last] * steps) for last in count(max(wanted, _FEWEST_BITS)))
    return min(
        islice(filter(None, options), 2), key=lambda found: sum(s.toffolis for s in found[1])
    )


def _bounded_steps(
    width: int, wanted: int, precisions: Sequence[int]
) -> tuple[NewtonStep, ...] | None:
    """Steps of the given fraction bits, or None if their error might pass the paper's bound."""
    steps: list[NewtonStep] = []
    estimate, highest, rounding = Format(precisions[0], precisions[0]), 0.75, 2.0 ** -precisions[0]
    # |e| ≤ exact + inherited + 2x·rounding. Kept apart, the small parts survive in floating point.
    exact = [(1 - low) ** 2 for low, _ in _MANTISSAS]
    inherited = [0.0] * len(_MANTISSAS)
    for bits in precisions[1:]:
        excess = [old + 2 * x * rounding for old, (_, x) in zip(inherited, _MANTISSAS, strict=True)]
        unit, refined = 2.0**-bits, Format(bits + 1, bits)
        noise = (NewtonStep(width, estimate, refined, 0).overshoot.error + 1) * unit
        residual = max(map(sum, zip(exact, excess, strict=True))) + noise
        if residual >= 1:
            return None
        settled = min(math.ceil(-math.log2(residual)) - 1, bits - 2)
        step = NewtonStep(width, estimate, refined, settled)
        rounding = highest * noise + (step.correction.error + 1) * unit
        highest = 1 - max(0.0, 1 - highest) ** 2 + rounding
        # At many bits the sum above rounds, so the integer bit goes only with room to spare.
        estimate = Format(bits, bits) if highest < 1 - 1e-12 else refined
        steps.append(NewtonStep(width, step.estimate, estimate, settled))
        inherited = [(2 * e + extra) * extra for e, extra in zip(exact, excess, strict=True)]
        exact = [e * e for e in exact]
    beyond_newton = max(
        (e / (2 * low) - exact[0]) + extra / (2 * low)
        for e, extra, (low, _) in zip(exact, inherited, _MANTISSAS, strict=True)
    )
    truncation = 2.0**-wanted - 2.0 ** -precisions[-1]
    within = beyond_newton + rounding + truncation <= len(precisions) * 2.0**-wanted
    return tuple(steps) if within else None
