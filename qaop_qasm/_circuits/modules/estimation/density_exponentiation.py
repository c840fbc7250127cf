"""|ψ⟩ → exp(itρ)|ψ⟩ for ρ = AAᵀ, from copies of |A⟩ (section III.B).

The sample input has equal parts of the two eigenvectors whose phases drift apart fastest.
"""

import math
from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.estimation import partial_swaps
from qaop_qasm._circuits.modules.estimation.density import Evolution
from qaop_qasm._circuits.modules.preparation import encoding
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.program import PortableProgram

_DEFAULT_COPIES = 32
_TIME = math.pi


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    copies, width = options.copies or _DEFAULT_COPIES, register_widths(problem)[0]
    eigenvalues, vectors = _eigenpairs(problem)
    order = np.argsort(eigenvalues.round(12), kind="stable")
    levels = [int(order[0]), int(order[-1])]
    evolution = _evolution(eigenvalues, levels, _TIME)
    sample = vectors[:, levels].sum(axis=1, keepdims=True)
    return partial_swaps.assemble_with_copies(
        "density_exponentiation",
        {"feature": width},
        problem,
        options,
        evolution,
        copies,
        {"time": _TIME, "levels": [*levels]},
        swap=partial_swaps.gate(width, _TIME / copies),
        sample=encoding.gate("prepare_input", sample, "the sample input"),
        probabilities=(vectors @ evolution.density(copies).real * vectors).sum(axis=1),
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    eigenvalues, vectors = _eigenpairs(problem)
    evolution = _evolution(eigenvalues, parameters["levels"], parameters["time"])
    return Model(
        roles=("feature",),
        state=state_of(vectors @ evolution.branches(parameters["copies"])[0, :, 0]),
        start=state_of(vectors @ evolution.state.ravel()),
        discarded=partial_swaps.DISCARDED,
        ideal=state_of(vectors @ evolution.ideal().ravel()),
        do_nothing_fidelity=evolution.do_nothing_fidelity,
    )


def _eigenpairs(problem: Problem) -> tuple[Floats, Floats]:
    """ρ's k eigenpairs and, if it has a null space, one vector of that."""
    eigenvalues, basis = problem.beta**2, problem.basis
    if problem.k == problem.n:
        return eigenvalues, basis
    feature = int(np.square(basis).sum(axis=1).round(9).argmin())
    outside = np.eye(1, problem.n, feature)[0] - basis @ basis[feature]
    return np.append(eigenvalues, 0), np.column_stack([basis, outside / np.linalg.norm(outside)])


def _evolution(eigenvalues: Floats, levels: Sequence[int], time: float) -> Evolution:
    state = np.zeros((1, len(eigenvalues), 1), dtype=complex)
    state[0, levels] = math.sqrt(0.5)
    return Evolution(state, eigenvalues, np.array([time]))
