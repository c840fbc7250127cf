"""Quantum PCA's angle for a reading r: 0 below a threshold, and else arcsin ρ√(floor / r).

Its precision is chosen by the error on every reading, never by the fidelity with the answer, which
coarse arithmetic could reach by luck.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.limits import MAX_ARITHMETIC_BITS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.modules.arithmetic.fixed_point.inverse_root import (
    InverseRoot,
    plan_inverse_root,
    root_error,
)
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import Affine, RegisterValue
from qaop_qasm._circuits.modules.arithmetic.fixed_point.series import (
    Arcsin,
    plan_arcsin,
    series_error,
)

# A higher ρ is accepted more often, and needs a longer series.
_RHOS = (0.95, 0.85, 0.7, 0.5, 0.3)
# A common factor does not change the state, so ρ is rounded down until it is cheap to multiply by.
_FACTOR_BITS = 3
_FEWEST_ROOT_BITS = 4
_MOST_TERMS = 32
_MOST_STEPS = 8
_MOST_GUARD_BITS = 8
_FITS_INT64 = 40


@dataclass(frozen=True)
class Cutoff:
    """Which readings of ``bits`` bits are kept. Those below ``floor`` count as the floor."""

    bits: int
    threshold: int
    floor: int

    def weights(self) -> Floats:
        """√(floor / r) for each reading r that is kept, unrounded, and 0 for the others."""
        readings = np.arange(2**self.bits)
        return np.asarray(
            (readings >= self.threshold) * np.sqrt(self.floor / readings.clip(self.floor))
        )


@dataclass(frozen=True)
class Angle:
    """θ in fixed point: clamp, take the inverse root, scale, apply the threshold, then arcsin."""

    cut: Cutoff
    rho: float
    root: InverseRoot
    scale: Affine
    arcsin: Arcsin

    @property
    def toffolis(self) -> int:
        """Of the stages that depend on the precision."""
        return self.root.toffolis + self.scale.toffolis + self.arcsin.toffolis

    def __call__(self, reading: RegisterValue) -> RegisterValue:
        clamped = reading + (reading < self.cut.floor) * (self.cut.floor - reading)
        return self.arcsin((reading >= self.cut.threshold) * self.scale(self.root(clamped)))

    def amplitudes(self) -> Floats:
        """The flag's amplitude for each reading, exactly as the gates round it."""
        bits = self.arcsin.fraction_bits
        theta = self(_readings(0, self.cut, bits))
        return np.asarray(np.sin(np.ldexp(theta.astype(float), -bits)))


class _AngleCandidate(NamedTuple):
    overrun: float
    toffolis_per_accepted_shot: float
    angle: Angle


def choose_angle(cut: Cutoff, tolerance: float, options: CircuitOptions) -> Angle:
    """The fewest Toffolis per accepted shot that keep the amplitudes' ratios within a tolerance.

    A factor common to all readings counts as no error, since it changes only the acceptance.
    """
    rhos = [options.rho] if options.rho else [_cheap_rho(cut, rho) for rho in _RHOS]
    fewest = next((s for s in range(1, _MOST_STEPS) if root_error(s) <= 2 * tolerance), _MOST_STEPS)
    counts = [options.newton_steps] if options.newton_steps else [fewest, fewest + 1]
    candidates = (
        _candidate(cut, tolerance, rho, steps, options) for rho in rhos for steps in counts
    )
    return min(candidates, key=lambda candidate: candidate[:2]).angle


def _candidate(
    cut: Cutoff, tolerance: float, rho: float, steps: int, options: CircuitOptions
) -> _AngleCandidate:
    terms = options.series_terms or next(
        (t for t in range(1, _MOST_TERMS) if series_error(rho, t) <= rho * tolerance), _MOST_TERMS
    )
    # More bits cannot make up for a series or an iteration that stops early.
    unrounded = (series_error(rho, terms) / rho + root_error(steps)) / 2
    reachable = max(tolerance, unrounded + tolerance / 4)
    weights = cut.weights()[cut.threshold :]
    fewest = math.ceil(-math.log2(2 * tolerance) - math.log2(rho) - math.log2(weights[-1]))
    fewest = min(max(2, fewest), MAX_ARITHMETIC_BITS)
    most = min(fewest + _MOST_GUARD_BITS, MAX_ARITHMETIC_BITS)
    for bits in [options.fraction_bits] if options.fraction_bits else range(fewest, most + 1):
        angle = _planned(cut, rho, bits, steps, terms)
        ratios = angle.amplitudes()[cut.threshold :] / weights
        if ratios.max() <= 0:
            return _AngleCandidate(math.inf, math.inf, angle)
        if (error := float(np.ptp(ratios) / (ratios.max() + abs(ratios.min())))) <= reachable:
            break
    return _AngleCandidate(max(1.0, error / tolerance), angle.toffolis / ratios.mean() ** 2, angle)


def _planned(cut: Cutoff, rho: float, fraction_bits: int, steps: int, terms: int) -> Angle:
    # The smallest amplitude has this many leading zeros, which the mantissa's root need not carry.
    zeros = (cut.bits - cut.floor.bit_length()) // 2
    root_bits = max(_FEWEST_ROOT_BITS, fraction_bits + 1 - zeros)
    root = plan_inverse_root(cut.bits, cut.floor, root_bits, steps)
    roots = root(_readings(cut.floor, cut, fraction_bits))
    slope = round(math.ldexp(rho * math.sqrt(cut.floor) / root.unit, fraction_bits + root.bits))
    scale = Affine(int(roots.max()), slope, root.bits, 0)
    return Angle(cut, rho, root, scale, plan_arcsin(fraction_bits, terms, int(scale(roots).max())))


def _cheap_rho(cut: Cutoff, rho: float) -> float:
    height = math.sqrt(cut.floor / 2**cut.bits)
    mantissa, exponent = math.frexp(rho * height)
    return math.ldexp(int(mantissa * 2**_FACTOR_BITS), exponent - _FACTOR_BITS) / height


def _readings(first: int, cut: Cutoff, fraction_bits: int) -> RegisterValue:
    return np.arange(first, 2**cut.bits, dtype=np.int64 if fraction_bits <= _FITS_INT64 else object)
