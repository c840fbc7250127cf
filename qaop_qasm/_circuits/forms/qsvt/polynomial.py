"""The polynomial of least degree that stays within its bands, by linear programming.

It is a Chebyshev series in 2σ² - 1. Each power of G costs two calls of the block encoding.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial

import numpy as np
from numpy.polynomial.chebyshev import chebval, chebvander
from numpy.typing import NDArray
from scipy.optimize import linprog

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.limits import MAX_QSVT_DEGREE
from qaop_qasm._circuits.forms.qsvt.specification import (
    Band,
    Specification,
    bands,
    leak_shares,
    sample_points,
)

# The part of each band that is used. The rest covers what lies between the sample points.
_USED = 0.995
_SETTLED = 1e-3
_MOST_EXCHANGES = 12
_FIRST_STRIDE = 24
# The phases are found in a time that grows as |p| nears 1.
PEAK = 0.998
# A degree that misses its bands by more than this is not saved by another share of ε.
_NEAR_MISS = 1.4
# The estimate of the degree is never too high by this factor.
_DEGREE_ESTIMATE_MARGIN = 1.5


def values(coefficients: Sequence[float], eigenvalues: Floats) -> Floats:
    return np.asarray(chebval(2 * eigenvalues - 1, coefficients))


@lru_cache(maxsize=32)
def least_polynomial(spec: Specification) -> tuple[float, ...] | None:
    """The coefficients, with |p| just under 1 at its peak; None past the limit on the degree."""
    if spec.n > spec.k and spec.likely_degree > _DEGREE_ESTIMATE_MARGIN * MAX_QSVT_DEGREE:
        return None
    shares = leak_shares(spec)
    widening = cache(partial(_widening, spec))
    powers = _fewest_powers(spec, partial(widening, shares[0]))
    while powers > 1 and widening(shares[0], powers - 1) < _NEAR_MISS:
        if all(widening(share, powers - 1) > _USED for share in shares):
            break
        powers -= 1
    while 2 * powers <= MAX_QSVT_DEGREE:
        feasible = [share for share in shares if widening(share, powers) <= _USED]
        if found := [p for share in feasible if (p := _flattest(spec, share, powers)) is not None]:
            # The coefficients add up to p(1), and the acceptance grows with its square.
            return tuple(max(found, key=np.sum).tolist())
        if not feasible:
            break
        powers += 1
    return None


def _fewest_powers(spec: Specification, widening: Callable[[int], float]) -> int:
    """The first count whose bands need no widening, or one more than the limit allows."""
    too_few, enough = 0, MAX_QSVT_DEGREE // 2 + 1
    powers = min(math.ceil(spec.likely_degree / 2), enough - 1) if spec.n > spec.k else 1
    while enough - too_few > 1:
        if not too_few < powers < enough:
            powers = (too_few + enough) // 2
        excess = widening(powers) / _USED
        step = math.ceil(min(abs(math.log(max(excess, 1e-3))) / spec.decay, powers)) or 1
        if excess > 1:
            too_few, powers = powers, min(powers + step, enough - 1)
        else:
            enough, powers = powers, max(powers - step, too_few + 1)
    return enough


def _widening(spec: Specification, share: float, powers: int) -> float:
    """About how much the bands must be widened to hold a polynomial; exact near ``_USED``."""
    solved = _minimax(powers, fixed=[], scalable=bands(spec, share, powers), threshold=_USED)
    return math.inf if solved is None else solved[1]


def _flattest(spec: Specification, share: float, powers: int) -> Floats | None:
    """Within the bands, the polynomial with the lowest peak, scaled up to ``PEAK``."""
    narrowed = [
        band._replace(half_width=_USED * band.half_width) for band in bands(spec, share, powers)
    ]
    everywhere = sample_points(0.0, 1.0, powers)
    peak = Band(everywhere, np.zeros_like(everywhere), np.ones_like(everywhere))
    solved = _minimax(powers, fixed=narrowed, scalable=[peak])
    if solved is None:
        return None
    return np.asarray(solved[0] * PEAK / np.abs(values(solved[0].tolist(), everywhere)).max())


def _minimax(
    powers: int, fixed: list[Band], scalable: list[Band], threshold: float | None = None
) -> tuple[Floats, float] | None:
    """The p with p(1) = 1 within the fixed bands, and the least multiple of the scalable ones.

    The programme starts from a few of the points, and takes in those where p strays most. Given a
    threshold, it stops as soon as the multiple is known to lie on one side of it.
    """
    points, centre, half_width = (
        np.concatenate(part) for part in zip(*fixed, *scalable, strict=True)
    )
    is_scalable = np.arange(len(points)) >= sum(len(band.points) for band in fixed)
    active = np.concatenate([_first_points(band) for band in (*fixed, *scalable)])
    for _ in range(_MOST_EXCHANGES):
        rows = chebvander(2 * points[active] - 1, powers) / half_width[active, None]
        middle, scaling = (
            centre[active] / half_width[active],
            is_scalable[active, None].astype(float),
        )
        solved = linprog(
            np.eye(1, powers + 2, powers + 1)[0],
            A_ub=np.block([[rows, -scaling], [-rows, -scaling]]),
            b_ub=np.concatenate([middle, -middle]) + np.tile(1 - scaling[:, 0], 2),
            A_eq=[[1.0] * (powers + 1) + [0.0]],
            b_eq=[1.0],
            bounds=(None, None),
            options={"presolve": False},
        )
        if not solved.success:
            return None
        coefficients, multiple = solved.x[:-1], float(solved.x[-1])
        allowed = np.where(is_scalable, max(multiple, _SETTLED), 1)
        deviation = np.abs(values(coefficients, points) - centre) / half_width / allowed
        needed = max(multiple, _SETTLED) * float(deviation.max())
        if threshold and multiple > threshold:
            return coefficients, multiple
        if deviation.max() <= 1 + _SETTLED or (threshold and needed <= threshold):
            return coefficients, needed
        beside = np.pad(deviation, 1)
        active |= (deviation > 1) & (deviation >= beside[:-2]) & (deviation >= beside[2:])
    return None


def _first_points(band: Band) -> NDArray[np.bool_]:
    chosen = np.arange(len(band.points)) % _FIRST_STRIDE == 0
    chosen[-1] = True
    return np.asarray(chosen)
