"""How often a gate on integers gives the output that is right for its input.

The input is a superposition, and is read with the output. So a shot is right exactly when the two
together are one of the terms of the ideal state. ``qubits`` are those of the state that hold them.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Integers
from qaop_qasm._run.analysis.interval import Interval, proportion
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.reference import StateTerms


def estimate_success(ideal: StateTerms, counts: Tally, qubits: Sequence[int]) -> Interval:
    """From the counts in the computational basis."""
    is_right = _is_right(ideal, counts.table[:, list(counts.kept)], qubits) & counts.passes
    return proportion(float(counts.weights @ is_right), float(counts.weights.sum()))


def chance_of_success(ideal: StateTerms, state: StateTerms, qubits: Sequence[int]) -> float:
    """What another state would score."""
    return min(1.0, float(np.abs(state.amplitudes) ** 2 @ _is_right(ideal, state.table, qubits)))


def _is_right(ideal: StateTerms, table: Integers, qubits: Sequence[int]) -> NDArray[np.bool_]:
    right = {row.tobytes() for row in ideal.table[:, list(qubits)]}
    return np.array([row.tobytes() in right for row in table[:, list(qubits)]])
