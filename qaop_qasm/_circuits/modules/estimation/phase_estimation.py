"""Textbook phase estimation of a matrix on the feature register: |u_j⟩|0⟩ → |u_j⟩|reading⟩.

The controlled powers are diagonal in the matrix's eigenbasis, so they share one change of basis.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import hadamard

from qaop_qasm._base.arrays import Complexes, Floats, padded
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.estimation import qft
from qaop_qasm._circuits.modules.estimation.basis_change import eigenbasis
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.synthesis.multiplexor import (
    diagonal,
    multiplexed_rotation,
    prepare_real_state,
)
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram, assemble


@dataclass(frozen=True)
class Observable:
    """A symmetric matrix by its non-zero eigenpairs, and the register that they are read into."""

    symbol: str
    register: str
    eigenvalues: Floats
    eigenvectors: Floats

    def eigenspaces(self) -> Floats:
        """The projector on each eigenvector and, last, on all the register's other states."""
        vectors = padded(self.eigenvectors)[:, : len(self.eigenvalues)]
        projectors = np.einsum("ij,fj->jif", vectors, vectors)
        return np.concatenate([projectors, [np.eye(len(vectors)) - projectors.sum(axis=0)]])

    def estimations(self, grid: Grid) -> Complexes:
        """For each of those spaces, the unitary that the estimation applies to its register."""
        size = 2**grid.bits
        turns = np.outer(grid.turns(np.append(self.eigenvalues, 0)), range(size))
        evolved = np.exp(2j * np.pi * turns)[..., None] * hadamard(size)
        return np.fft.fft(evolved, axis=1, norm="forward")


def gate(name: str, matrix: Observable, grid: Grid) -> Gate:
    basis = eigenbasis(f"{matrix.register}_basis", matrix.eigenvectors)
    width = len(basis.index)
    turns = grid.turns(basis.spectrum(matrix.eigenvalues))
    phases = [2 * np.pi * (turns * 2**place % 1) for place in range(grid.bits)]
    return define_gate(
        name,
        "phase_estimation_gate",
        {"feature": width, matrix.register: grid.bits},
        symbol=matrix.symbol,
        grid=grid,
        basis=basis.gate,
        powers=[
            multiplexed_rotation("rz", angles, basis.index, width + place)
            for place, angles in enumerate(phases)
        ],
        # A controlled phase is an rz on the control and half the phase on the feature register.
        remainder=diagonal(np.sum(phases, axis=0) / 2, basis.index),
        transform=qft.gate(grid.bits),
    )


def program(name: str, problem: Problem, matrix: Observable, grid: Grid) -> PortableProgram:
    estimate = gate(name, matrix, grid)
    sample = sample_input(problem)
    return assemble(
        name,
        estimate.registers,
        template="phase_estimation",
        parameters={"grid": grid.model_dump()},
        problem=problem,
        symbol=matrix.symbol,
        grid=grid,
        eigenvalues=matrix.eigenvalues[: problem.k],
        weights=(problem.basis.T @ sample[: problem.n]) ** 2,
        estimate=estimate,
        register=matrix.register,
        sample=prepare_real_state(sample, range(estimate.registers["feature"])),
    )


def model(problem: Problem, matrix: Observable, parameters: Parameters) -> Model:
    grid = Grid.model_validate(parameters["grid"])
    vectors = matrix.eigenvectors
    sample = sample_input(problem)[: problem.n]
    return Model(
        roles=("feature", matrix.register),
        state=state_of(vectors * (vectors.T @ sample) @ grid.amplitudes(matrix.eigenvalues)),
        start=state_of(sample[:, None]),
    )


def sample_input(problem: Problem) -> Floats:
    """The top k eigenvectors with unequal weights."""
    weights = np.sqrt(np.arange(problem.k, 0, -1.0))
    return padded(problem.basis @ weights / np.linalg.norm(weights))
