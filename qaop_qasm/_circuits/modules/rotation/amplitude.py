"""U_βσ: from the readings of registers C and B to the flag's amplitude ρy (section IV.B).

The paper's Newton iteration needs σ²β² > 1, and its eigenvalues are at most 1. So the arithmetic
works on the readings, which are whole numbers, and the registers' steps go into a constant.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._circuits.modules.arithmetic.fixed_point.newton import Reciprocal, plan_reciprocal
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import (
    Affine,
    Product,
    RegisterValue,
    adder_toffolis,
)
from qaop_qasm._circuits.modules.estimation.grid import Grid


@dataclass(frozen=True)
class ExactAmplitude:
    """The unrounded y = 1 + weight / max(product, floor) of the product of the two readings."""

    sigma_bits: int
    beta_bits: int
    weight: float
    floor: int

    @property
    def largest_product(self) -> int:
        return ((1 << self.sigma_bits) - 1) * ((1 << self.beta_bits) - 1)

    @property
    def largest_y(self) -> float:
        return 1 + self.weight / self.floor

    def y(self, products: Integers) -> Floats:
        return np.asarray(1 + self.weight / np.maximum(products, self.floor))


def reading_products(sigma_bits: int, beta_bits: int) -> Integers:
    """The product of every pair of readings, as ``[C, B]``."""
    return np.outer(np.arange(2**sigma_bits), np.arange(2**beta_bits))


def exact_amplitude_for(
    data: Grid, projection: Grid, smallest_product: int, lambda2: float, rho: float | None
) -> ExactAmplitude:
    """Clamped at the smallest product that an eigenvector reads, or higher if ρy would pass 1."""
    weight = lambda2 / (data.step * projection.step)
    exact_y = ExactAmplitude(data.bits, projection.bits, weight, max(1, smallest_product))
    if rho is None or rho * exact_y.largest_y <= 1:
        return exact_y
    needed = rho * weight / (1 - rho) if rho < 1 else math.inf
    return replace(exact_y, floor=math.ceil(min(needed, exact_y.largest_product)))


@dataclass(frozen=True)
class Amplitude:
    """ρy in fixed point: multiply the readings, clamp, invert, then scale and add ρ."""

    product: Product
    floor: int
    reciprocal: Reciprocal
    y: Affine

    @property
    def toffolis(self) -> int:
        """With all but the last stage undone again."""
        clamp = adder_toffolis(self.product.bits) + self.product.bits
        return 2 * (self.product.toffolis + clamp + self.reciprocal.toffolis) + self.y.toffolis

    def of_product(self, product: RegisterValue) -> RegisterValue:
        clamped = product + (product < self.floor) * (self.floor - product)
        return self.y(self.reciprocal(clamped))


def plan_amplitude(
    exact_y: ExactAmplitude, rho: float, fraction_bits: int, steps: int
) -> Amplitude:
    width, point = exact_y.largest_product.bit_length(), exact_y.floor.bit_length() - 1
    reciprocal = plan_reciprocal(width, fraction_bits, steps, point)
    # Newton's iterates stay below the reciprocal, but for a unit of rounding in each step.
    largest = min((1 << fraction_bits + point) // exact_y.floor + steps, 2**reciprocal.bits - 1)
    slope = round(math.ldexp(rho * exact_y.weight, fraction_bits - point))
    y = Affine(largest, slope, fraction_bits, round(math.ldexp(rho, fraction_bits)))
    product = Product(exact_y.sigma_bits, exact_y.beta_bits, 0, width)
    return Amplitude(product, exact_y.floor, reciprocal, y)
