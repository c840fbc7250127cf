"""Levenberg-Marquardt on a circuit's angles.

A fixed pattern of gates is fitted as in Madden and Simonetto (arXiv 2106.05649). The starts are
seeded, but another processor or BLAS may arrive at other angles.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.synthesis.ansatz import Ansatz
from qaop_qasm._circuits.synthesis.weighted_isometry import WeightedIsometry

_EXACT = 1e-22
_MOST_STEPS = 120
_FIRST_DAMPING = 0.3
_DAMPING_TRIALS = 8
# A fit has stalled when so many steps leave more than this share of the error.
_PATIENCE = 6
_STALLED = 0.85


class AngleFit(NamedTuple):
    """A circuit, its squared distance from the isometry, and the steps that the fit took."""

    ansatz: Ansatz
    error: float
    steps: int

    @property
    def exact(self) -> bool:
        """Whether only rounding is left."""
        return self.error < _EXACT


class _Point(NamedTuple):
    ansatz: Ansatz
    pulled: Floats
    residual: Floats
    error: float


def fit(ansatz: Ansatz, isometry: WeightedIsometry) -> AngleFit:
    """Move the angles until the isometry is met or the error stalls."""
    point, damping = _point(ansatz, isometry), _FIRST_DAMPING
    errors = [point.error]
    while point.error >= _EXACT and len(errors) <= _MOST_STEPS:
        if len(errors) > _PATIENCE and point.error > _STALLED * errors[-1 - _PATIENCE]:
            break
        trials = _trials(point, isometry, damping)
        better = next((trial for trial in trials if trial[0].error < point.error), None)
        if better is None:
            break
        point, damping = better[0], better[1] / 2
        errors.append(point.error)
    return AngleFit(point.ansatz, point.error, len(errors))


def _point(ansatz: Ansatz, isometry: WeightedIsometry) -> _Point:
    pulled = isometry.pulled_back(ansatz)
    residual = isometry.residual(pulled)
    return _Point(ansatz, pulled, residual, float(residual @ residual))


def _trials(
    point: _Point, isometry: WeightedIsometry, damping: float
) -> Iterator[tuple[_Point, float]]:
    """Ever shorter steps from the point, each with its damping."""
    jacobian = isometry.tangents(point.ansatz, point.pulled)
    normal, precision = jacobian @ jacobian.T, jacobian.dtype
    factorise, solve = get_lapack_funcs(("potrf", "potrs"), (normal,))
    shift = damping * point.error / isometry.count + 30 * np.finfo(precision).eps
    for growth in 4 ** np.arange(_DAMPING_TRIALS):
        shifted = normal.copy()
        shifted.flat[:: len(normal) + 1] += growth * shift
        factor, failed = factorise(shifted.T, overwrite_a=True, clean=False)
        if failed:
            continue
        move = solve(factor, jacobian @ point.residual.astype(precision))[0]
        straight = _point(point.ansatz.moved(move), isometry)
        # Making up for what the linear model missed follows a curved valley much further, like
        # the geodesic acceleration of Transtrum and Sethna (arXiv 1201.5885).
        missed = straight.residual - point.residual + move @ jacobian
        move += solve(factor, jacobian @ missed.astype(precision))[0]
        curved = _point(point.ansatz.moved(move), isometry)
        yield min(straight, curved, key=lambda trial: trial.error), float(growth * damping)
