"""How far a measured distribution is from the ideal one.

Finite shots make both figures look worse than they are. The values are left as other tools compute
them, and each interval reaches further on the favourable side by a simulated bound on that bias.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._run.analysis.interval import Interval, Z, bounded
from qaop_qasm._run.analysis.readout import Readout
from qaop_qasm._run.data.tally import Tally

Metric = Callable[[Floats, Floats], Floats]

_NEARLY_UNIFORM = 0.999


@dataclass(frozen=True)
class Distances:
    """``best_hellinger`` is the mean Hellinger fidelity of a perfect device at these shots."""

    hellinger: Interval
    total_variation: Interval
    best_hellinger: float


def hellinger_fidelity(ideal: Floats, measured: Floats) -> Floats:
    """(Σ√(pq))² along the last axis."""
    return np.asarray(np.minimum(np.sqrt(ideal * measured).sum(axis=-1) ** 2, 1))


def estimate_distances(ideal: Floats, counts: Floats, ideal_shots: int | None = None) -> Distances:
    """Both figures, from counts over the same outcomes as the ideal probabilities.

    Args:
        ideal_shots: How many shots the ideal was itself estimated from, if it is not exact.
    """
    shots = round(counts.sum())
    measured, repeat = counts / shots, partial(_experiments, shots=shots)
    hellinger, best = _similarity(hellinger_fidelity, ideal, ideal_shots, measured, shots, repeat)
    overlap, _ = _similarity(_overlap, ideal, ideal_shots, measured, shots, repeat)
    return Distances(hellinger, overlap.mapped(lambda shared: 1 - shared), best)


def corrected_hellinger(
    ideal: Floats, tally: Tally, readout: Readout, ideal_shots: int | None = None
) -> Interval:
    """The Hellinger fidelity after readout correction, with negative probabilities set to 0."""

    def corrected(readout: Readout) -> Floats:
        accepted = tally.histogram(tally.weights * readout.shot_weights(tally))
        return _normalised(readout.inverted(accepted, tally.kept))

    def repeat(truth: Floats) -> Floats:
        read = _experiments(readout.applied(truth, tally.kept), shots)
        return _normalised(readout.inverted(read, tally.kept))

    measured, shots = corrected(readout), max(1, round(readout.effective_shots(tally)))
    uncertainty = readout.variance(lambda other: float(hellinger_fidelity(ideal, corrected(other))))
    return _similarity(
        hellinger_fidelity, ideal, ideal_shots, measured, shots, repeat, uncertainty
    )[0]


def against_uniform(fidelity: Interval, uniform: float) -> Interval | None:
    """(F - F_uniform) / (1 - F_uniform); None where the ideal is itself all but uniform."""
    if uniform > _NEARLY_UNIFORM:
        return None
    return fidelity.mapped(lambda value: (value - uniform) / (1 - uniform))


def _overlap(ideal: Floats, measured: Floats) -> Floats:
    return np.asarray(np.minimum(ideal, measured).sum(axis=-1))


def _similarity(
    metric: Metric,
    ideal: Floats,
    ideal_shots: int | None,
    measured: Floats,
    shots: int,
    repeat: Callable[[Floats], Floats],
    other_variance: float = 0.0,
) -> tuple[Interval, float]:
    """A concave similarity with its interval, and its mean if the truth were the ideal."""
    # Two imagined shots give outcomes that were never seen some chance of turning up.
    smoothed = (measured * shots + 2 / len(ideal)) / (shots + 2)
    known = _experiments(ideal, ideal_shots, seed=1) if ideal_shots else ideal
    perfect, similar = metric(known, repeat(ideal)), metric(known, repeat(smoothed))
    bias = max(1 - perfect.mean(), float(metric(ideal, smoothed)) - similar.mean())
    margin = Z * np.sqrt(max(similar.var(), perfect.var()) + other_variance) + 0.5 / shots
    return bounded(float(metric(ideal, measured)), margin, margin + bias), float(perfect.mean())


def _experiments(truth: Floats, shots: int, seed: int = 0) -> Floats:
    repeats = min(400, max(16, 500_000 // len(truth)))
    return np.random.default_rng(seed).multinomial(shots, truth / truth.sum(), repeats) / shots


def _normalised(quasi: Floats) -> Floats:
    positive = np.maximum(quasi, 0)
    return np.asarray(positive / positive.sum(axis=-1, keepdims=True))
