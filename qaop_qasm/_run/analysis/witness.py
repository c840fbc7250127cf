"""What a fidelity certifies about the entanglement between feature and component.

A state of Schmidt number r has a fidelity with the answer of at most the sum of the answer's r
largest squared Schmidt coefficients (Terhal and Horodecki, arXiv:quant-ph/9911117; for unequal
coefficients, Bavaresco et al., arXiv:1709.07344). For a pure state that is the Eckart–Young
theorem, and as fidelity is linear in ρ, no mixture does better.
"""

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.answer import Answer

ROUNDING = 1e-9


def schmidt_bounds(answer: Answer) -> Floats:
    """The most fidelity that a Schmidt number of 1, 2, ... allows."""
    return np.cumsum(np.linalg.svd(answer.matrix, compute_uv=False) ** 2)


def schmidt_number(answer: Answer, least_fidelity: float) -> int:
    """The least Schmidt number that can reach that fidelity."""
    return 1 + int((schmidt_bounds(answer)[:-1] + ROUNDING < least_fidelity).sum())


def fidelity_to_pass(answer: Answer) -> float:
    """Above this the state is entangled, or it beats the principal components with no iteration.

    Those are the unchanged start in every form but qsvt, which finds them itself.
    """
    return min(answer.problem.do_nothing_fidelity, float(schmidt_bounds(answer)[0]))


def is_witness(answer: Answer) -> bool:
    """Whether ``fidelity_to_pass`` is the bound on entanglement."""
    return fidelity_to_pass(answer) < answer.problem.do_nothing_fidelity
