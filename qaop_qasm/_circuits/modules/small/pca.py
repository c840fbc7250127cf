"""The small instance of quantum PCA, which looks its angle up instead of calculating it."""

import numpy as np

from qaop_qasm._base.arrays import padded, qubits_for
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._circuits.modules.estimation import phase_estimation_data
from qaop_qasm._circuits.modules.estimation.basis_change import with_free_signs
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.modules.pca.angle import Cutoff
from qaop_qasm._circuits.modules.pca.plan import grid_and_cutoff
from qaop_qasm._circuits.modules.small.instance import (
    SampleInput,
    SmallInstance,
    small_model,
    small_program,
)
from qaop_qasm._circuits.modules.small.reduction import reduced
from qaop_qasm._circuits.synthesis.isometry import synthesize_isometry
from qaop_qasm._circuits.synthesis.multiplexor import multiplexed_rotation, prepare_real_state
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import define_gate
from qaop_qasm._qasm.operation import Operation, relabelled
from qaop_qasm._qasm.program import PortableProgram

_READING_BITS = 2


def _quantum_pca(problem: Problem) -> PortableProgram:
    part = reduced(problem)
    grid, cut = grid_and_cutoff(part.spectrum, part.k, _READING_BITS)
    width, amplitudes = qubits_for(part.n), cut.weights()
    keep = define_gate(
        "keep_top",
        "small_keep_top_gate",
        {"sigma": grid.bits, "flag": 1},
        amplitudes=amplitudes,
        operations=multiplexed_rotation(
            "ry", 2 * np.arcsin(amplitudes), range(grid.bits), grid.bits, from_zero=True
        ),
    )
    gate = define_gate(
        "quantum_pca",
        "small_quantum_pca_gate",
        {"feature": width, "sample": width, "sigma": grid.bits, "flag": 1},
        estimate=phase_estimation_data.gate(part, grid),
        keep=keep,
    )
    readings = phase_estimation_data.observable(part).estimations(grid)[:-1, :, 0]
    accepted = np.sqrt(part.spectrum / part.spectrum.sum()) * (np.abs(readings) ** 2 @ amplitudes)
    return small_program(
        "quantum_pca",
        gate,
        _data_input(part),
        {"grid": grid.model_dump(), "threshold": cut.threshold, "floor": cut.floor},
        problem=problem,
        part=part,
        grid=grid,
        acceptance=float(accepted @ accepted),
        fidelity=float(accepted[: part.k].sum() ** 2 / part.k / (accepted @ accepted)),
    )


def _model(problem: Problem, parameters: Parameters) -> Model:
    part, grid = reduced(problem), Grid.model_validate(parameters["grid"])
    kept = Cutoff(grid.bits, parameters["threshold"], parameters["floor"]).weights()
    flag = np.column_stack([np.sqrt(1 - kept**2), kept])
    matrix = phase_estimation_data.observable(part)
    projectors, estimations = matrix.eigenspaces(), matrix.estimations(grid)
    # Each eigenspace's amplitude of each reading and flag, once the estimation is undone.
    undone = np.einsum("jmr,ma,jm->jra", estimations.conj(), flag, estimations[..., 0])
    outputs = np.einsum("jif,ts,jra->itfsra", projectors, np.eye(len(projectors[0])), undone)
    return small_model(("feature", "sample", "sigma", "flag"), _data_input(part), outputs)


def _data_input(part: Problem) -> SampleInput:
    """√G as a state, made as Σ σ_j |j⟩|j⟩ and then turned to the eigenvectors on both sides."""
    width, weights = qubits_for(part.n), np.sqrt(part.spectrum / part.spectrum.sum())
    basis = synthesize_isometry(with_free_signs(part.eigenvectors))
    operations = prepare_real_state(padded(weights), basis.inputs)
    operations += [Operation("cx", (qubit, width + qubit)) for qubit in basis.inputs]
    operations += [*basis.operations, *relabelled(basis.operations, range(width, 2 * width))]
    return SampleInput(padded(part.eigenvectors * weights @ part.eigenvectors.T), operations)


INSTANCES = {"quantum_pca": SmallInstance(_quantum_pca, _model)}
