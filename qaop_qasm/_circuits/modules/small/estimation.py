"""The small instances of the Fourier transform, the phase estimations and the partial swaps."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats, padded
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._circuits.modules.estimation import (
    phase_estimation,
    phase_estimation_data,
    phase_estimation_projection,
    qft,
)
from qaop_qasm._circuits.modules.estimation.density import Evolution
from qaop_qasm._circuits.modules.estimation.grid import Grid, tune_grid
from qaop_qasm._circuits.modules.estimation.phase_estimation import Observable
from qaop_qasm._circuits.modules.preparation import encoding
from qaop_qasm._circuits.modules.small.instance import (
    PLUS,
    SmallInstance,
    encoded_input,
    product_input,
    small_model,
    small_program,
)
from qaop_qasm._circuits.modules.small.reduction import reduced
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import define_gate
from qaop_qasm._qasm.program import PortableProgram

_FOURIER_BITS = 3
# Its transform is spread over the outcomes, and is far from both it and its inverse transform.
_FOURIER_INPUT = product_input([0.8, -1.3, 2.4])
_READING_BITS = 2
_COPIES = 2
_BOTH_EIGENVECTORS = product_input([PLUS])
# Long enough for the evolution to stand out from none at all.
_EVOLUTION_TIME, _ESTIMATION_TIME = math.pi / 2, 2 * math.pi / 3


def _qft(problem: Problem) -> PortableProgram:
    chances = np.abs(np.fft.ifft(_FOURIER_INPUT.amplitudes, norm="ortho")) ** 2
    return small_program("qft", qft.gate(_FOURIER_BITS), _FOURIER_INPUT, chances=chances)


def _qft_model(problem: Problem, parameters: Parameters) -> Model:
    outputs = np.fft.ifft(np.eye(2**_FOURIER_BITS), norm="ortho")
    return small_model(("value",), _FOURIER_INPUT, outputs)


def _phase_estimation(
    name: str, observable: Callable[[Problem], Observable], problem: Problem
) -> PortableProgram:
    part = reduced(problem)
    matrix, sample = observable(part), phase_estimation.sample_input(part)
    eigenvalues = matrix.eigenvalues[: part.k]
    grid = tune_grid(eigenvalues, _READING_BITS, covers_zero=True)
    return small_program(
        name,
        phase_estimation.gate(name, matrix, grid),
        encoded_input(sample),
        {"grid": grid.model_dump()},
        problem=problem,
        part=part,
        symbol=matrix.symbol,
        grid=grid,
        eigenvalues=eigenvalues,
        weights=(padded(part.basis).T @ sample) ** 2,
    )


def _phase_estimation_model(
    observable: Callable[[Problem], Observable], problem: Problem, parameters: Parameters
) -> Model:
    part = reduced(problem)
    matrix = observable(part)
    readings = matrix.estimations(Grid.model_validate(parameters["grid"]))[..., 0]
    return small_model(
        ("feature", matrix.register),
        encoded_input(phase_estimation.sample_input(part)),
        np.einsum("jif,jm->ifm", matrix.eigenspaces(), readings),
    )


def _partial_swaps(name: str, time: float, bits: int, problem: Problem) -> PortableProgram:
    """In the plane of the top two components, where |A⟩ is Σ β_j |j⟩|j⟩ on two qubits."""
    beta, angle = reduced(problem).beta, time / _COPIES
    swap = define_gate(
        "controlled_partial_swap" if bits else "partial_swap",
        "single_partial_swap_gate",
        {"control": bits, "system": 1, "copy": 1},
        angle=angle,
    )
    gate = define_gate(
        name,
        "small_density_gate",
        {"feature": 1, "beta": bits, "copies": 2 * _COPIES},
        swap=swap,
    )
    times = np.array([0, time] if bits else [time])
    sample = np.full((len(times), 2, 1), (2 * len(times)) ** -0.5, dtype=complex)
    return small_program(
        name,
        gate,
        _BOTH_EIGENVECTORS,
        {"time": time, "copies": _COPIES},
        problem=problem,
        part=reduced(problem),
        prepare=encoding.gate("prepare_a", np.diag(beta), "A in the basis of its components"),
        fidelity=Evolution(sample, beta**2, times).fidelity(_COPIES),
    )


def _exponentiation_model(problem: Problem, parameters: Parameters) -> Model:
    idle, evolved = (_after_swaps(reduced(problem).beta, time) for time in (0, parameters["time"]))
    return small_model(("feature", "copies"), _BOTH_EIGENVECTORS, evolved, without_gate=idle)


def _density_estimation_model(problem: Problem, parameters: Parameters) -> Model:
    idle, evolved = (_after_swaps(reduced(problem).beta, time) for time in (0, parameters["time"]))
    outputs = np.stack([idle + evolved, idle - evolved], axis=2) / 2
    unread = np.stack([idle, np.zeros_like(idle)], axis=2)
    roles = ("feature", "beta", "copies")
    return small_model(roles, _BOTH_EIGENVECTORS, outputs, without_gate=unread)


def _after_swaps(beta: Floats, time: float) -> Complexes:
    """The amplitudes as ``[input, feature, copies]``. A copy's row is below its column."""
    angle = time / _COPIES
    state: Complexes = np.eye(2, dtype=complex)[..., None]
    for _ in range(_COPIES):
        joined = np.einsum("ife,rc->ifcre", state, np.diag(beta))
        swapped = math.cos(angle) * joined + 1j * math.sin(angle) * joined.swapaxes(1, 3)
        state = swapped.reshape(2, 2, -1)
    return state


_OBSERVABLES: dict[str, Callable[[Problem], Observable]] = {
    "phase_estimation_data": phase_estimation_data.observable,
    "phase_estimation_projection": phase_estimation_projection.observable,
}
INSTANCES = {
    "qft": SmallInstance(_qft, _qft_model),
    **{
        name: SmallInstance(
            partial(_phase_estimation, name, observable),
            partial(_phase_estimation_model, observable),
        )
        for name, observable in _OBSERVABLES.items()
    },
    "density_exponentiation": SmallInstance(
        partial(_partial_swaps, "density_exponentiation", _EVOLUTION_TIME, 0), _exponentiation_model
    ),
    "density_phase_estimation": SmallInstance(
        partial(_partial_swaps, "density_phase_estimation", _ESTIMATION_TIME, 1),
        _density_estimation_model,
    ),
}
