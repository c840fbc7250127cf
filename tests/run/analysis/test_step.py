from dataclasses import replace

import numpy as np
import pytest

from qaop_qasm._run.analysis.step import contrast_of
from qaop_qasm._run.data.tally import tally
from qaop_qasm._run.design.reference import iteration_rule

BITS = {"feature": (0,), "component": (1,), "flags": (2,)}
# Read as flag, component, feature. The component is even over all shots, and 1:3 when accepted.
CHANCES = {"100": 0.05, "101": 0.1, "110": 0.45, "001": 0.35, "011": 0.05}
MOVE = np.array([-0.25, 0.25])


def test_the_contrast_is_the_accepted_weights_less_those_of_all_shots():
    contrast = contrast_of([tally(CHANCES, iteration_rule(BITS)).times(1e6)], BITS)
    assert contrast.delta == pytest.approx(MOVE)
    assert contrast.along(2 * MOVE).value == pytest.approx(0.5)


def test_the_stated_deviation_is_the_real_scatter():
    exact, shots = tally(CHANCES, iteration_rule(BITS)), 500
    samples = np.random.default_rng(0).multinomial(shots, exact.weights, 2000)
    steps = [contrast_of([replace(exact, weights=w)], BITS).along(MOVE).value for w in samples]
    stated = contrast_of([exact.times(shots)], BITS).deviation(MOVE)
    assert stated == pytest.approx(np.std(steps), rel=0.07)
