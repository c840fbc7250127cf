"""Direct fidelity estimation: ⟨ψ|ρ|ψ⟩ = Σ_P ⟨P⟩_ψ ⟨P⟩_ρ / d, as a score for each outcome.

Flammia and Liu, arXiv:1104.4695; da Silva, Landon-Cardinal and Poulin, arXiv:1104.3835.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, cg

from qaop_qasm._base.arrays import Floats
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.paulis import (
    Basis,
    basis_of,
    coverage,
    distribution,
    operator_names,
    shares_left,
    walsh,
)
from qaop_qasm._run.design.reference import ReferenceState
from qaop_qasm._run.design.setting import StateSetting

_ASSUMED_NOISE = 0.1
_MOST_STEPS = 50
_INDISTINCT = 1e-12


@dataclass(frozen=True, eq=False)
class Scores:
    """A row for each setting. The fidelity is the sum over settings of the mean ``total`` score.

    Attributes:
        total: Covers every operator.
        sampled: One draw's own estimate of the operators that no fixed setting measures.
        draws: How often each setting was drawn.
        ideal: The outcomes' probabilities in the state ψ itself.
        start_share: Scores on the fixed settings whose means add up to 1 in the unchanged input,
            and to 0 in ψ and in white noise.
        sampled_in_start: The mean ``sampled`` score in the unchanged input.
    """

    total: Floats
    sampled: Floats
    draws: Floats
    ideal: Floats
    start_share: Floats
    sampled_in_start: Floats

    def binned(self, tallies: Sequence[Tally]) -> list[Tally]:
        """The settings' tallies, indexed by the columns of these scores."""
        return list(tallies)

    def by_outcome(self) -> "Scores":
        """With a column for each outcome of the state's bits, as readout mitigation needs."""
        return self


def pooled_scores(reference: ReferenceState, settings: Sequence[StateSetting]) -> Scores:
    """Unbiased scores for a real state that is measured in all of ``fixed_bases``.

    An operator that a fixed setting measures is averaged over every setting that measures it. Any
    other is weighted by the inverse of the chance of the draw.

    The verdict turns on the unchanged input, so the error that these draws would make on it is
    taken off, in proportion to ``start_share``. That error averages to 0, so it adds no bias.
    """
    state, unchanged = reference.state.vector, (reference.start or reference.state).vector
    size = len(state)
    bases = [basis_of(setting, reference.rule.kept) for setting in settings]
    fixed = [basis for basis, setting in zip(bases, settings, strict=True) if not setting.draws]
    ideal = np.array([distribution(state, basis) for basis in bases])
    pooled, sampled = np.zeros((2, len(bases), size))
    for row, (basis, setting) in enumerate(zip(bases, settings, strict=True)):
        pooled[row] = (coverage(basis, fixed, size) > 0) / coverage(basis, bases, size)
        if setting.draws:
            sampled[row] = shares_left(basis, fixed, size) / setting.chance
    coefficients = walsh(ideal) / size
    draws = np.array([setting.draws for setting in settings], dtype=float)
    total = (pooled + sampled * draws[:, None] / max(draws.sum(), 1)) * coefficients
    in_start = np.array([distribution(unchanged, basis) for basis in bases])
    start_share = _start_share(ideal, in_start, draws == 0)
    error = (walsh(total) * in_start).sum() - (state @ unchanged) ** 2
    total -= error * walsh(start_share) / size
    expected = (1 - _ASSUMED_NOISE) * ideal + _ASSUMED_NOISE / size
    total += _least_variance_shift(total, bases, expected)
    single = walsh(sampled * coefficients)
    return Scores(walsh(total), single, draws, ideal, start_share, (single * in_start).sum(axis=1))


def _start_share(ideal: Floats, in_start: Floats, is_fixed: NDArray[np.bool_]) -> Floats:
    answer, start = ((each - 1 / each.shape[1]) * is_fixed[:, None] for each in (ideal, in_start))
    apart = start - answer * (start * answer).sum() / (answer**2).sum()
    spread = (apart**2).sum()
    return np.asarray(apart / spread) if spread > _INDISTINCT else np.zeros_like(apart)


def _least_variance_shift(coefficients: Floats, bases: Sequence[Basis], expected: Floats) -> Floats:
    """Move each operator's weight among the bases that measure it, to the least shot noise.

    Every operator keeps its total weight and no count is consulted, so the estimate stays unbiased
    in any state. ``expected`` decides only in which states it is most precise.
    """
    names = np.array([operator_names(basis, coefficients.shape[1]) for basis in bases])
    _, operators, uses = np.unique(names.ravel(), return_inverse=True, return_counts=True)

    def balanced(shift: Floats) -> Floats:
        return np.asarray(shift - (np.bincount(operators, shift) / uses)[operators])

    def slope(weights: Floats) -> Floats:
        scores = walsh(weights.reshape(coefficients.shape))
        centred = scores - (expected * scores).sum(axis=1, keepdims=True)
        return balanced(walsh(expected * centred).ravel())

    curvature = LinearOperator((names.size, names.size), slope, dtype=float)
    shift, _ = cg(curvature, -slope(coefficients), rtol=1e-4, atol=1e-12, maxiter=_MOST_STEPS)
    return balanced(shift).reshape(coefficients.shape)
