"""What the polynomial p must do, if every spectrum that keeps the promise is to meet ε.

With p(1) = 1, the error has two parts: the n - k eigenvalues below the gap leak into the state,
and the k - 1 others above it get the wrong β. The leak is given a share of ε, and the rest fixes
a band around the wanted function f. No eigenvalue enters, only the edges of the gap.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._problem.recurrence import multiplier

_POINTS_PER_POWER = 32
_HIGH_DEGREE = 100
# Beyond this a band would no longer keep p positive.
_LOOSEST_EPSILON = 0.5
# For k > 2, p is held to a share of its change: this many times the step's allowed error.
_BAND_PER_STEP_ERROR = 0.625
_RARE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Specification:
    """The promise that σ₁² = 1, σ²_k ≥ ``high`` and σ²_(k+1) ≤ ``low``, and what to make of it.

    Attributes:
        normalisers: The norm by which each iteration but the last divides β.
        step_error: How near to 1 the step must be, if p is to make it. Where the iteration changes
            little, a polynomial can meet ε and make no step at all.
    """

    n: int
    k: int
    low: float
    high: float
    epsilon: float
    lambda2: float = 0.0
    normalisers: tuple[float, ...] = ()
    step_error: float = 0.0

    def wanted(self, eigenvalues: Floats) -> Floats:
        """β after the last iteration, as a function of σ² that is 1 at σ² = 1."""
        points = np.append(eigenvalues, 1.0)
        beta = np.full_like(points, self.k**-0.5)
        for norm in (*self.normalisers, 1.0):
            beta = beta * (multiplier(points * beta**2, self.lambda2) / norm)
        return np.asarray(beta[:-1] / beta[-1])

    @property
    def change(self) -> float:
        """How far f is from 1 at the gap's upper edge, which sets the size of the step."""
        return abs(float(self.wanted(np.array([self.high]))[0]) - 1) if self.k > 1 else 0.0

    @property
    def decay(self) -> float:
        """Roughly, by how much the logarithm of the error falls with each power of G."""
        low = self.low if self.n > self.k else 0.0
        high = self.high if self.k > 1 else 1.0
        width = math.asin(math.sqrt(high)) - math.asin(math.sqrt(low))
        return width if 1 < self.k < self.n else 2 * width

    @property
    def likely_degree(self) -> float:
        """An estimate of how many calls the gap needs, good to a factor of about two."""
        suppression = math.sqrt(max(self.n - self.k, 1) / (self.k * self.epsilon))
        powers = max(math.log(suppression) - 1.5, 0.25) / self.decay if self.decay else math.inf
        return 2 * powers


class Band(NamedTuple):
    """At each eigenvalue in ``points``, p must lie within ``half_width`` of ``centre``."""

    points: Floats
    centre: Floats
    half_width: Floats


def leak_shares(spec: Specification) -> tuple[float, ...]:
    """The shares of ε that are worth giving to the leak, the likeliest first."""
    if spec.n == spec.k:
        return (0.0,)
    if spec.k == 1:
        return (1.0,)
    # At a high degree each trial takes seconds, and the share changes the degree by a hundredth.
    return (0.65, 0.85, 0.4) if spec.likely_degree < _HIGH_DEGREE else (0.65,)


def bands(spec: Specification, share: float, powers: int) -> list[Band]:
    """The bands above and below the gap, sampled finely enough for so many powers of G."""
    epsilon = min(spec.epsilon, _LOOSEST_EPSILON)
    top = sample_points(spec.high if spec.k > 1 else 1.0, 1.0, powers)
    wanted = spec.wanted(top)
    least_weight = 1 + (spec.k - 1) * wanted.min() ** 2
    leak = share * epsilon * least_weight
    if spec.k == 2:
        found = [_band_of_a_pair(top, wanted, epsilon, leak)]
    else:
        # 1 - F ≤ Σ (p - f)² / Σ f², in which each eigenvalue has a term of its own.
        spare = (epsilon - leak) / max(spec.k - 1, 1)
        found = [Band(top, wanted, np.sqrt(epsilon * wanted**2 + spare))]
    if spec.step_error:
        found.append(step_band(spec, powers))
    if spec.n > spec.k:
        bottom = sample_points(0.0, spec.low, powers)
        half_width = np.sqrt(leak / (spec.n - spec.k))
        found.append(Band(bottom, np.zeros_like(bottom), np.full_like(bottom, half_width)))
    return found


def step_band(spec: Specification, powers: int) -> Band:
    """Within this band the step is near 1, if σ²_k lies at the gap's edge."""
    if spec.k > 2:
        points = sample_points(spec.high, 1.0, powers)
        half_width = _BAND_PER_STEP_ERROR * spec.step_error * spec.change
        return Band(points, spec.wanted(points), np.full_like(points, half_width))
    # No other eigenvalue lies between the edge and 1, and the second weight is p²/(1 + p²).
    edge = np.array([spec.high])
    move = 0.5 - 1 / (1 + spec.wanted(edge) ** 2)
    weights = (0.5 + move * [1 - spec.step_error, 1 + spec.step_error]).clip(_RARE, 1 - _RARE)
    ends = np.sqrt(weights / (1 - weights))
    return Band(edge, np.array([ends.mean()]), np.array([np.ptp(ends) / 2]))


def sample_points(low: float, high: float, powers: int) -> Floats:
    """Eigenvalues that crowd towards both ends, as a polynomial's ripples do."""
    count = _POINTS_PER_POWER * (powers + 2) + 1 if high > low else 1
    first, last = np.arcsin(np.sqrt([low, high]))
    angles = first + (last - first) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    return np.asarray(np.sin(angles) ** 2)


def _band_of_a_pair(points: Floats, wanted: Floats, epsilon: float, leak: float) -> Band:
    """Exactly the p for which (1 + fp)² ≥ (1 - ε)(1 + f²)(1 + p² + leak), a quadratic in p."""
    weight = 1 + wanted**2
    curvature = 1 - epsilon * weight
    constant = (1 - epsilon) * weight * (1 + leak) - 1
    root = np.sqrt((1 - epsilon) * weight * (epsilon * weight - curvature * leak))
    lowest = constant / (wanted + root)
    # Where f is large the band has no upper end, so it is given one.
    highest = (wanted + root) / np.maximum(curvature, 0.5)
    return Band(points, (highest + lowest) / 2, (highest - lowest) / 2)
