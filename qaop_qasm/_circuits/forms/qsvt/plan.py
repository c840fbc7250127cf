"""From the spectrum's scalars to the polynomial: the promise, its check and its refusals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_QSVT_DEGREE
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.progress import working
from qaop_qasm._circuits.forms.qsvt.polynomial import least_polynomial, values
from qaop_qasm._circuits.forms.qsvt.specification import Specification, step_band
from qaop_qasm._problem.recurrence import iterate, multiplier

_EDGE_DIGITS = 4
_ROUNDING = 1e-12
# Past this the gate's own error, about 1e-11 in each entry, would begin to count.
_LEAST_EPSILON = 1e-12
# No run could measure a smaller change of β.
_LEAST_CHANGE = 1e-4
# The step may double the number of powers of G, and add this many more.
_POWERS_FOR_THE_STEP = 8
# The first leaves room under 0.1 for the rounding of the gap's edge. The others are used if free.
_STEP_ERROR, _CLOSER_STEP_ERRORS = 0.08, (0.02, 0.06)


@dataclass(frozen=True, kw_only=True)
class PolynomialPlan:
    """A Chebyshev series in 2σ² - 1, and what it was planned for.

    Attributes:
        promised: The user gave the gap; otherwise its edges were taken from the spectrum.
    """

    spec: Specification
    coefficients: tuple[float, ...]
    promised: bool

    @property
    def degree(self) -> int:
        """In σ, which is the number of calls."""
        return 2 * (len(self.coefficients) - 1)


def plan_polynomial(
    spectrum: Floats, n: int, problem: ProblemOptions, options: CircuitOptions
) -> PolynomialPlan:
    """The spectrum serves to check or take the gap, and for S > 1 to give the normalisers."""
    if options.epsilon < _LEAST_EPSILON:
        raise QaopError(f"The qsvt form needs an --epsilon of at least {_LEAST_EPSILON:g}.")
    k = problem.k
    low, high = options.gap_edges or _edges(spectrum, k)
    spec = Specification(
        n=n,
        k=k,
        low=low,
        high=high,
        epsilon=options.epsilon,
        lambda2=problem.lambda2,
        normalisers=_normalisers(spectrum[:k], problem),
    )
    below, above = _beside_the_gap(spectrum, k)
    if options.gap and (below > low + _ROUNDING or above < high - _ROUNDING):
        raise QaopError(
            f"The data do not satisfy --gap {low:g},{high:g}: at k = {k} the eigenvalues on either "
            f"side are {below:.6g} and {above:.6g}. {_way_out_of_a_broken_gap(spectrum, spec)}"
        )
    with working("Planning the polynomial"):
        coefficients = _polynomial(spec) if low < high else None
    if coefficients is None:
        own = _reachable(spectrum, spec, [k]) if options.gap else None
        remedies = ["a wider --gap"] if own else []
        if other := _reachable(spectrum, spec, _other_ranks(spectrum, k)):
            remedies.append(f"-k {other}")
        raise QaopError(
            f"At k = {k} the gap from {low:.6g} to {high:.6g} is too narrow: --epsilon "
            f"{options.epsilon:g} would need a polynomial of a degree over the limit of "
            f"{MAX_QSVT_DEGREE}. Use {' or '.join(remedies or ['another -k'])}, a larger --epsilon "
            "or another --form."
        )
    return PolynomialPlan(spec=spec, coefficients=coefficients, promised=bool(options.gap))


def _polynomial(spec: Specification) -> tuple[float, ...] | None:
    """The least that meets ε and makes the step, or ε alone if the step would cost too much."""
    plain = least_polynomial(spec)
    if plain is None or spec.change < _LEAST_CHANGE:
        return plain
    powers, loose = len(plain) - 1, replace(spec, step_error=_STEP_ERROR)
    band = step_band(loose, powers)
    if (np.abs(values(plain, band.points) - band.centre) <= band.half_width).all():
        return plain
    stepping = least_polynomial(loose)
    if stepping is None or len(stepping) - 1 > 2 * powers + _POWERS_FOR_THE_STEP:
        return plain
    closer = (least_polynomial(replace(spec, step_error=each)) for each in _CLOSER_STEP_ERRORS)
    return next((each for each in closer if each and len(each) == len(stepping)), stepping)


def _beside_the_gap(spectrum: Floats, k: int) -> tuple[float, float]:
    return float(spectrum[k]) if k < len(spectrum) else 0.0, float(spectrum[k - 1])


def _edges(spectrum: Floats, k: int) -> tuple[float, float]:
    """Rounded into the promise's favour, so that the header's figures can be given as --gap."""
    below, above = _beside_the_gap(spectrum, k)
    low = Context(_EDGE_DIGITS, ROUND_CEILING).create_decimal(f"{below:.13g}")
    high = Context(_EDGE_DIGITS, ROUND_FLOOR).create_decimal(f"{above:.13g}")
    return (float(low), float(high)) if low < high else (below, above)


def _normalisers(sigma_squared: Floats, problem: ProblemOptions) -> tuple[float, ...]:
    """Read off the first component, whose σ² is 1. The last iteration needs none."""
    start = np.full(problem.k, problem.k**-0.5)
    first = iterate(sigma_squared, start, problem.lambda2, problem.iterations - 1)[:, 0]
    return tuple((first[:-1] * multiplier(first[:-1] ** 2, problem.lambda2) / first[1:]).tolist())


def _way_out_of_a_broken_gap(spectrum: Floats, spec: Specification) -> str:
    kept = int((spectrum >= spec.high).sum())
    if _beside_the_gap(spectrum, kept)[0] <= spec.low:
        return f"Use -k {kept}, at which they do, or leave out --gap."
    other = _reachable(spectrum, spec, _other_ranks(spectrum, spec.k))
    return f"Leave out --gap, with this k or {f'with -k {other}' if other else 'another'}."


def _other_ranks(spectrum: Floats, k: int) -> list[int]:
    """The nearest first, and of two as near the larger."""
    return sorted(set(range(1, len(spectrum) + 1)) - {k}, key=lambda other: abs(other - k - 0.1))


def _reachable(spectrum: Floats, spec: Specification, ranks: Sequence[int]) -> int | None:
    """The first k whose own gap is well within the limit."""
    for k in ranks:
        low, high = _edges(spectrum, k)
        if replace(spec, k=k, low=low, high=high).likely_degree < MAX_QSVT_DEGREE / 2:
            return k
    return None
