"""Phase estimation of G = X̃X̃ᵀ into register C: |u_j⟩|0⟩ → |u_j⟩|σ_j²⟩."""

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._circuits.modules.estimation import phase_estimation
from qaop_qasm._circuits.modules.estimation.grid import Grid, resolving_grid
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.program import PortableProgram

_NAME = "phase_estimation_data"


def gate(problem: Problem, grid: Grid) -> Gate:
    """The gate on ``feature`` and ``sigma``."""
    return phase_estimation.gate(_NAME, observable(problem), grid)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    bits = options.eigenvalue_bits or options.width
    grid = resolving_grid(problem.sigma_squared, bits, scale=options.scale, shift=options.shift)
    return phase_estimation.program(_NAME, problem, observable(problem), grid)


def model(problem: Problem, parameters: Parameters) -> Model:
    return phase_estimation.model(problem, observable(problem), parameters)


def observable(problem: Problem) -> phase_estimation.Observable:
    return phase_estimation.Observable("G", "sigma", problem.spectrum, problem.eigenvectors)
