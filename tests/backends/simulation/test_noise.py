"""Relaxation and dephasing as a channel."""

import math

import numpy as np
import pytest
from qiskit.quantum_info import PTM

from qaop_qasm.backends._simulation.noise import Decay


@pytest.mark.parametrize(("t2", "effective_t2"), [(9, 9), (79, 79), (81, 80), (None, 80)])
def test_t2_is_at_most_twice_t1_and_the_channel_is_physical(t2, effective_t2):
    decay = Decay.of(40, t2, factor=1)
    matrix = decay.transfer_matrix(10)
    coherence, population = math.exp(-10 / effective_t2), math.exp(-10 / 40)
    assert np.diag(matrix) == pytest.approx([1, coherence, coherence, population])
    assert PTM(matrix).is_cptp()
    assert PTM(decay.for_aer(10).to_quantumchannel()).data == pytest.approx(matrix)
