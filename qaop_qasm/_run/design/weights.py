"""The weights β² from one product basis, for a form in which no register holds the component.

The weight on a component's state |u_j⟩|u_j⟩ is a sum of Pauli terms in many bases, but the control
is a single circuit. So each outcome of one basis gets a score, whose mean is that weight in every
state of the components' span, pure or mixed, and in white noise. Of such scores these have the
least variance. No eigenvector enters the circuit: they are used only here, on the counts.
"""

from functools import lru_cache

import numpy as np

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._run.design.bases import fixed_bases
from qaop_qasm._run.design.paulis import Basis, distribution, rotated

_ASSUMED_NOISE = 0.2
_RESIDUAL = 1e-6


@lru_cache(maxsize=4)
def weights_basis(answer: Answer) -> Basis | None:
    """The fixed basis that gives the step the least shot noise; None if none shows the weights."""
    move, variances = answer.ideal_move, {}
    for basis in fixed_bases(qubits_for(len(answer.state))):
        if move is not None and (scores := weight_scores(answer, basis)) is not None:
            influence = move @ (scores - np.outer(answer.problem.beta**2, scores.sum(axis=0)))
            variances[basis] = float(f"{_expected(answer, basis) @ influence**2:.6g}")
    return min(variances, key=variances.__getitem__, default=None)


def weight_scores(answer: Answer, basis: Basis) -> Floats | None:
    """A row for each component and a column for each outcome; None if there are no such scores."""
    amplitudes = rotated(answer.component_states, basis)
    k, size = amplitudes.shape
    first, second = np.triu_indices(k)
    # What each entry of a density matrix in that span adds to the outcomes' probabilities.
    entries = (amplitudes[first] * amplitudes[second].conj()).real
    is_weight = (first == second)[:, None] & (first[:, None] == np.arange(k))
    distributions = np.vstack([entries, np.full(size, 1 / size)])
    means = np.vstack([is_weight, np.full(k, 1 / size)])
    spread = np.sqrt(_expected(answer, basis))
    scores = np.linalg.lstsq(distributions / spread, means, rcond=_RESIDUAL)[0] / spread[:, None]
    is_exact = np.abs(distributions @ scores - means).max() < _RESIDUAL
    return np.asarray(scores.T) if is_exact else None


def _expected(answer: Answer, basis: Basis) -> Floats:
    """It decides only in which state the scores are most precise."""
    ideal = distribution(answer.state, basis)
    return np.asarray((1 - _ASSUMED_NOISE) * ideal + _ASSUMED_NOISE / len(ideal))
