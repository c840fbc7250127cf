"""State fidelity from counts, with an interval that covers shots, draws and calibration."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtrit

from qaop_qasm._base.arrays import Floats
from qaop_qasm._run.analysis.interval import LEVEL, Interval, Z, bounded
from qaop_qasm._run.analysis.readout import Readout, perfect_readout
from qaop_qasm._run.analysis.scores import Scores, pooled_scores
from qaop_qasm._run.analysis.term_scores import term_scores
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.reference import ReferenceState
from qaop_qasm._run.design.setting import StateSetting

_RARELY = 0.01


@dataclass(frozen=True)
class Fidelity:
    """An estimate, with its margin.

    Attributes:
        draw_margin: The part that is surely due to the drawing of bases, which no shots narrow.
        shot_deviation: The standard deviation that the shots alone give it.
    """

    estimate: Interval
    margin: float
    draw_margin: float
    shot_deviation: float = 0.0


def fidelity_scores(reference: ReferenceState, settings: Sequence[StateSetting]) -> Scores:
    """The scores for the settings that ``state_settings`` gave."""
    return (pooled_scores if reference.is_recovered else term_scores)(reference, settings)


def estimate_fidelity(
    scores: Scores, tallies: Sequence[Tally], readout: Readout | None = None
) -> Fidelity:
    """The fidelity ⟨ψ|ρ|ψ⟩ of the accepted state, by direct fidelity estimation.

    Each accepted shot earns its outcome's score, and the estimate is the sum over settings of the
    mean score. Its variance has one part from the shots and one from the choice of drawn settings.
    The second is the scatter among the single draws' estimates, less what their shots explain.

    Args:
        scores: From ``fidelity_scores``, a row for each setting.
        tallies: Those settings' counts, in the same order. Each must have accepted shots.
        readout: A calibrated one mitigates the figure, which is otherwise raw.

    Returns:
        The estimate with its 95% interval. A qubit that should be |0⟩ and reads 0 in 900 of 1,000
        shots, for example, gives 0.900 [0.881, 0.919].
    """
    if readout is None:
        tallies = scores.binned(tallies)
        readout = perfect_readout(tallies[0])
    else:
        scores = scores.by_outcome()

    def value_under(readout: Readout) -> float:
        return float(_mean_scores(scores.total, tallies, readout)[0].sum())

    means, variances = _mean_scores(scores.total, tallies, readout)
    shot_variance = variances.sum() + readout.variance(value_under)
    draws = scores.draws.sum()
    draw_variance, quantile, draw_margin = 0.0, Z, 0.0
    if draws > 1:
        scatter, from_own_shots, most_from_shots = _scatter_of_draws(scores, tallies, readout)
        draw_variance = max(scatter - from_own_shots, 0) / (draws * (draws - 1))
        sure_variance = max(scatter - most_from_shots, 0) / (draws * (draws - 1))
        draw_margin = stdtrit(draws - 1, (1 + LEVEL) / 2) * np.sqrt(sure_variance)
        if draw_variance:
            # Welch and Satterthwaite's degrees of freedom: only the scatter has few observations.
            freedom = (draws - 1) ** 3 * (draws * (shot_variance + draw_variance) / scatter) ** 2
            quantile = stdtrit(max(freedom, draws - 1), (1 + LEVEL) / 2)
    margin = float(quantile * np.sqrt(shot_variance + draw_variance))
    return Fidelity(
        bounded(means.sum(), margin, margin),
        margin,
        float(draw_margin),
        float(np.sqrt(shot_variance)),
    )


def shot_variances(scores: Scores, tallies: Sequence[Tally]) -> Floats:
    """What each setting's shots add to the variance of the raw fidelity."""
    tallies = scores.binned(tallies)
    return _mean_scores(scores.total, tallies, perfect_readout(tallies[0]))[1]


def _scatter_of_draws(
    scores: Scores, tallies: Sequence[Tally], readout: Readout
) -> tuple[float, float, float]:
    """The sum of squares of the single draws' estimates.

    Then what their own shots add to it on average, and the most that all shots plausibly add.
    """
    draws = scores.draws.sum()

    def sum_of_squares(values: Floats) -> float:
        return float(scores.draws @ (values - scores.draws @ values / draws) ** 2)

    single, shot_variances = _mean_scores(scores.sampled, tallies, readout)
    share, share_variance = map(np.sum, _mean_scores(scores.start_share, tallies, readout))
    # The control variate: what each draw would show if that share of the state were the start.
    scatter = sum_of_squares(single - scores.sampled_in_start * share)
    own = scores.draws * (1 - scores.draws / draws) @ shot_variances
    shared = share_variance * sum_of_squares(scores.sampled_in_start)
    # Both are nearly χ², and the shared one has a single degree of freedom.
    most = own * chdtri(draws - 1, _RARELY) / (draws - 1) + shared * chdtri(1, _RARELY)
    return scatter, own, most


def best_provable_fidelity(scores: Scores, accepted: float) -> float:
    """The low end of a perfect device's interval, with that many accepted shots in each circuit."""
    counts = scores.ideal * accepted
    return max(0.0, 1 - Z * float(np.sqrt(_ratios(scores.total, counts, counts)[1].sum())))


def _mean_scores(
    scores: Floats, tallies: Sequence[Tally], readout: Readout
) -> tuple[Floats, Floats]:
    weighted = [(tally, readout.shot_weights(tally)) for tally in tallies]
    first, second = (
        np.array([tally.histogram(tally.weights * each**power) for tally, each in weighted])
        for power in (1, 2)
    )
    return _ratios(readout.rescore(scores, tallies[0].kept), first, second)


def _ratios(scores: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Each circuit's mean score and its variance, from the sums of weights and of squares."""
    accepted = first.sum(axis=1)
    means = (scores * first).sum(axis=1) / accepted
    # One imagined shot, spread over all outcomes, stands for those too rare to have been seen.
    spread = (scores - means[:, None]) ** 2 * (second + 1 / scores.shape[1])
    return means, spread.sum(axis=1) / accepted**2
