"""ρ and the precision of the paper form's arithmetic.

They are chosen by the error over the whole range of readings, never by the fidelity with the
answer, which coarse arithmetic could reach by luck.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._base.limits import MAX_ARITHMETIC_BITS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.modules.arithmetic.fixed_point.series import (
    Arcsin,
    plan_arcsin,
    series_error,
)
from qaop_qasm._circuits.modules.rotation.amplitude import Amplitude, ExactAmplitude, plan_amplitude

# The largest ρy. A higher one is accepted more often, and needs a longer series.
_PEAKS = (0.98, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.35, 0.2)
_MOST_TERMS = 32
_MOST_STEPS = 8
_MOST_GUARD_BITS = 8
_PROBES = 1024
_FITS_INT64 = 40


@dataclass(frozen=True)
class Arithmetic:
    """Each round's ρ and U_βσ, and the series that the rounds share."""

    rhos: tuple[float, ...]
    amplitudes: tuple[Amplitude, ...]
    arcsin: Arcsin

    @property
    def toffolis(self) -> int:
        return 2 * sum(amplitude.toffolis + self.arcsin.toffolis for amplitude in self.amplitudes)

    def angles(self, index: int, products: Integers) -> Floats:
        """The θ of one round for each product of the readings, exactly as the gates round it."""
        bits = self.arcsin.fraction_bits
        distinct, places = np.unique(products, return_inverse=True)
        exact = distinct if bits <= _FITS_INT64 else distinct.astype(object)
        theta = self.arcsin(self.amplitudes[index].of_product(exact))
        return np.asarray(np.ldexp(theta.astype(float), -bits)[places].reshape(products.shape))


class _Candidate(NamedTuple):
    overrun: float
    log_toffolis_per_accepted_shot: float
    arithmetic: Arithmetic


def choose_arithmetic(
    exact_amplitudes: Sequence[ExactAmplitude], tolerances: Sequence[float], options: CircuitOptions
) -> Arithmetic:
    """The fewest Toffolis per accepted shot that keep each round's y within its tolerance."""
    if options.rho:
        choices = [[options.rho] * len(exact_amplitudes)]
    else:
        choices = [[peak / exact_y.largest_y for exact_y in exact_amplitudes] for peak in _PEAKS]
    candidates = (_candidate(exact_amplitudes, tolerances, rhos, options) for rhos in choices)
    return min(candidates, key=lambda candidate: candidate[:2]).arithmetic


def _candidate(
    exact_amplitudes: Sequence[ExactAmplitude],
    tolerances: Sequence[float],
    rhos: Sequence[float],
    options: CircuitOptions,
) -> _Candidate:
    allowed = np.multiply(rhos, tolerances)
    peaks = [rho * exact_y.largest_y for rho, exact_y in zip(rhos, exact_amplitudes, strict=True)]
    peak, least = max(peaks), max(float(allowed.min()), 2.0**-MAX_ARITHMETIC_BITS)
    terms = options.series_terms or next(
        (t for t in range(1, _MOST_TERMS) if series_error(peak, t) <= least / 2), _MOST_TERMS
    )
    steps = options.newton_steps or next(
        (s for s in range(1, _MOST_STEPS) if peak * 2.0 ** -(2**s) <= least / 3), _MOST_STEPS
    )
    # More bits cannot make up for a series or an iteration that was told to stop early.
    unrounded = series_error(peak, terms) + peak * 2.0 ** -(2**steps)
    reachable = np.maximum(allowed, unrounded + least / 6)
    fewest = max(2, math.ceil(-math.log2(least)))
    widths = range(fewest, min(fewest + _MOST_GUARD_BITS, MAX_ARITHMETIC_BITS) + 1)
    for bits in [options.fraction_bits] if options.fraction_bits else widths:
        amplitudes = tuple(
            plan_amplitude(exact_y, rho, bits, steps)
            for exact_y, rho in zip(exact_amplitudes, rhos, strict=True)
        )
        largest = max(amplitude.y.largest for amplitude in amplitudes)
        arithmetic = Arithmetic(tuple(rhos), amplitudes, plan_arcsin(bits, terms, largest))
        errors = np.array([_error(arithmetic, *entry) for entry in enumerate(exact_amplitudes)])
        if (errors <= reachable).all():
            break
    overrun = max(1.0, float((errors / allowed.clip(least)).max()))
    cost = math.log(1 + arithmetic.toffolis) - 2 * sum(map(math.log, peaks))
    return _Candidate(overrun, cost, arithmetic)


def _error(arithmetic: Arithmetic, index: int, exact_y: ExactAmplitude) -> float:
    """The worst error in the flag's amplitude, on every product or on a spread of them."""
    low, high = exact_y.floor, exact_y.largest_product
    spread = np.geomspace(low, high, _PROBES).round().astype(np.int64)
    products = np.union1d(spread, np.arange(low, min(low + _PROBES, high) + 1))
    wanted = arithmetic.rhos[index] * exact_y.y(products)
    return float(np.abs(np.sin(arithmetic.angles(index, products)) - wanted).max())
