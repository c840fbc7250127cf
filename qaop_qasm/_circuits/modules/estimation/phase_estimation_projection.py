"""Phase estimation of AAᵀ into register B: |u_j⟩|0⟩ → |u_j⟩|β_j²⟩.

On its own it takes the A that the last iteration leaves, since the β of A⁽⁰⁾ are all equal.
"""

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._circuits.modules.estimation import phase_estimation
from qaop_qasm._circuits.modules.estimation.grid import Grid, resolving_grid
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.program import PortableProgram

_NAME = "phase_estimation_projection"


def gate(problem: Problem, beta: Floats, grid: Grid, name: str = _NAME) -> Gate:
    """The gate on ``feature`` and ``beta``, for the A with the given singular values."""
    return phase_estimation.gate(name, _matrix(problem, beta), grid)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    grid = resolving_grid(problem.beta**2, options.projection_bits or options.width)
    return phase_estimation.program(_NAME, problem, observable(problem), grid)


def model(problem: Problem, parameters: Parameters) -> Model:
    return phase_estimation.model(problem, observable(problem), parameters)


def observable(problem: Problem) -> phase_estimation.Observable:
    """AAᵀ after the last iteration."""
    return _matrix(problem, problem.beta)


def _matrix(problem: Problem, beta: Floats) -> phase_estimation.Observable:
    return phase_estimation.Observable("A A^T", "beta", beta**2, problem.basis)
