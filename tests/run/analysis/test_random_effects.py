import numpy as np
import pytest
from scipy import stats

from qaop_qasm._run.analysis.interval import Interval, Z
from qaop_qasm._run.analysis.random_effects import are_consistent, random_effects


def measured(values, deviations):
    deviations = np.broadcast_to(deviations, len(values))
    return [Interval.around(v, Z * d) for v, d in zip(values, deviations, strict=True)]


def test_equally_precise_replicates_that_differ_get_students_interval():
    values = [0.80, 0.86, 0.91, 0.77]
    fit = random_effects(measured(values, 0.01))
    assert (fit.mean.low, fit.mean.high) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert fit.spread**2 == pytest.approx(np.var(values, ddof=1) - 0.01**2)


def test_a_precise_replicate_outweighs_the_others_only_while_they_agree():
    deviations = [0.001, 0.02, 0.02]
    agreeing = random_effects(measured([0.90, 0.89, 0.88], deviations))
    assert agreeing.mean.value == pytest.approx(0.90, abs=1e-4)
    differing = random_effects(measured([0.90, 0.50, 0.40], deviations))
    assert differing.mean.value == pytest.approx(0.60, abs=0.002)


def test_agreement_by_luck_gives_no_narrower_interval_than_the_shots_allow():
    fit = random_effects(measured([0.9] * 4, 0.02))
    assert (fit.mean.high - 0.9, fit.spread) == (pytest.approx(Z * 0.01), 0)


def test_exact_replicates_need_no_shot_noise():
    assert random_effects([Interval(1, 1, 1)] * 2).mean.low == pytest.approx(1)


@pytest.mark.parametrize(("sigmas", "alone", "of_two"), [(1.9, 1, 1), (2.0, 0, 1), (2.3, 0, 0)])
def test_consistency_is_a_five_percent_test_of_all_figures_together(sigmas, alone, of_two):
    fit = random_effects(measured([0, sigmas * 2**0.5], 1))
    assert fit.p_value == pytest.approx(2 * stats.norm.sf(sigmas))
    other = random_effects(measured([0, 0], 1))
    assert (are_consistent([fit]), are_consistent([fit, other])) == (alone, of_two)
