"""The widths and scales of registers C and B in the paper form.

Both count from 0, as in the paper, so that the product of the readings is proportional to σ²β².
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby, product

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_EIGENVALUE_BITS, MAX_PAPER_READING_BITS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.modules.estimation.grid import Grid, all_equal, tune_grid
from qaop_qasm._circuits.modules.estimation.leakage import FlagRotation, gains, prediction_from
from qaop_qasm._circuits.modules.rotation.amplitude import (
    ExactAmplitude,
    exact_amplitude_for,
    reading_products,
)
from qaop_qasm._problem.problem import Problem


@dataclass(frozen=True)
class RegisterGrids:
    """The grids, and each round's function of the readings.

    Attributes:
        infidelity: From the phase estimations alone, with exact arithmetic and input.
    """

    data: Grid
    projections: tuple[Grid, ...]
    exact_amplitudes: tuple[ExactAmplitude, ...]
    infidelity: float


def grid_search(problem: Problem, options: CircuitOptions) -> Callable[[float], RegisterGrids]:
    """A function that gives the narrowest registers within an infidelity, or else the best."""
    squares = problem.betas[:-1] ** 2

    @cache
    def data(bits: int) -> Grid:
        return tune_grid(problem.sigma_squared, bits, scale=options.scale, shift=0.0)

    @cache
    def projections(bits: int) -> tuple[Grid, ...]:
        # Equal weights need no more than the one bit that tells them from 0.
        least = options.projection_bits or 1
        return tuple(tune_grid(s, least if all_equal(s) else bits, shift=0.0) for s in squares)

    @cache
    def register_grids(pair: tuple[int, int]) -> RegisterGrids:
        return _register_grids(problem, options, data(pair[0]), projections(pair[1]))

    def is_unresolved(pair: tuple[int, int]) -> bool:
        grids = zip((data(pair[0]), *projections(pair[1])), spectra, strict=True)
        return not all(grid.resolves(spectrum) for grid, spectrum in grids)

    def by_size() -> Iterator[RegisterGrids]:
        # The clamp alone can meet ε when one component dominates, so that is the last resort.
        for unresolved in (False, True):
            for _, group in groupby(pairs, key=sum):
                found = [
                    register_grids(pair) for pair in group if is_unresolved(pair) == unresolved
                ]
                yield from sorted(found, key=lambda candidate: candidate.infidelity)

    def within(infidelity: float) -> RegisterGrids:
        enough = (candidate for candidate in by_size() if candidate.infidelity <= infidelity)
        return next(enough, None) or min(by_size(), key=lambda candidate: candidate.infidelity)

    spectra = [problem.sigma_squared, *squares]
    pairs = _width_pairs(options, all_equal(spectra[0]), all(map(all_equal, squares)))
    return within


def _width_pairs(
    options: CircuitOptions, flat_data: bool, flat_beta: bool
) -> list[tuple[int, int]]:
    widths = [
        [given] if given else range(1, 2 if flat else MAX_EIGENVALUE_BITS + 1)
        for given, flat in (
            (options.eigenvalue_bits, flat_data),
            (options.projection_bits, flat_beta),
        )
    ]
    pairs = [(c, b) for c, b in product(*widths) if c + b <= MAX_PAPER_READING_BITS]
    if not pairs:
        raise QaopError(
            f"In the paper form registers C and B may have {MAX_PAPER_READING_BITS} bits together. "
            "Lower --eigenvalue-bits or --projection-bits."
        )
    return sorted(pairs, key=sum)


def _register_grids(
    problem: Problem, options: CircuitOptions, data: Grid, projections: tuple[Grid, ...]
) -> RegisterGrids:
    exact_amplitudes, rounds = [], []
    for beta, grid in zip(problem.betas[:-1], projections, strict=True):
        read = np.multiply(data.readings(problem.sigma_squared), grid.readings(beta**2))
        exact_y = exact_amplitude_for(
            data, grid, int(read.min()), problem.options.lambda2, options.rho
        )
        rho = 1 / exact_y.largest_y
        exact_amplitudes.append(exact_y)
        rounds.append(
            FlagRotation(
                grid, beta**2, rho * exact_y.y(reading_products(data.bits, grid.bits)), rho
            )
        )
    factors = gains(data, problem.sigma_squared, rounds, dynamic=options.chain == "dynamic")
    fidelity = prediction_from(problem.betas[0] * factors, problem.beta).fidelity
    return RegisterGrids(data, projections, tuple(exact_amplitudes), 1 - fidelity)
