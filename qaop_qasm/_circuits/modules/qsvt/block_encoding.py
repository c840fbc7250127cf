"""G as a block of a unitary: |f⟩|0⟩ → R|f⟩|0⟩ + |…⟩|1⟩, where RᵀR = G.

The gate is built from G's entries alone. Its singular values are the σ_j, with no
subnormalisation beyond G's own scale σ₁² = 1. The sample input is Σ |f⟩|f⟩, whose second register
is left in the state G / Tr G when the ancilla reads 0.

A fitted wall of gates (``entry_fit``) takes about n²/4 two-qubit gates, and up to twice that if
many eigenvalues are small. Where it cannot be had, ``givens`` takes about n² + n·log₂²n. Neither
diagonalises anything, but each takes at least the classical time that doing so would.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import LinAlgError, cholesky

from qaop_qasm._base.arrays import Floats, padded, qubits_for
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_QSVT_FEATURES
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._base.progress import working
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.qsvt.entry_fit import fitted_encoding
from qaop_qasm._circuits.modules.qsvt.givens import givens_encoding
from qaop_qasm._circuits.synthesis.multiplexor import prepare_real_state
from qaop_qasm._problem.gram import gram_matrix
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.program import PortableProgram, assemble

# Past these a fit takes minutes, or does not converge.
_MOST_FITTED_FEATURES = 32
_LEAST_FITTED_EIGENVALUE = 1e-6


def check_size(features: int) -> None:
    if features > MAX_QSVT_FEATURES:
        raise QaopError(
            f"A block encoding may have {MAX_QSVT_FEATURES} features, not {features:,}, since it "
            "takes n² gates. Use fewer features, or --form hardware."
        )


def gate(matrix: Floats) -> Gate:
    """For a symmetric matrix whose eigenvalues lie between 0 and 1."""
    return _gate(matrix.tobytes(), len(matrix))


def start_gate(features: int) -> Gate:
    """Σ |f⟩|f⟩ over the features, without the padding. It holds no data."""
    width = qubits_for(features)
    if features == 2**width:
        operations = [Operation("h", (place,)) for place in range(width)]
    else:
        operations = prepare_real_state(padded(np.ones(features)), range(width))
    operations += [Operation("cx", (place, width + place)) for place in range(width)]
    registers = {"feature": width, "component": width}
    return define_gate("start", "start_gate", registers, features=features, operations=operations)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    check_size(problem.n)
    matrix, width = gram_matrix(problem), qubits_for(problem.n)
    return assemble(
        "block_encoding",
        {"feature": width, "component": width, "block": 1},
        parameters={},
        problem=problem,
        start=start_gate(problem.n) if width else None,
        encoding=gate(matrix),
        diagonal=matrix.diagonal(),
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    factor = problem.eigenvectors * np.sqrt(problem.spectrum)
    return Model(
        roles=("component",),
        state=state_of(factor / np.linalg.norm(factor)),
        accept={"block": 0},
        acceptance=float(problem.spectrum.sum()) / problem.n,
        discarded=("feature",),
    )


@lru_cache(maxsize=8)
def _gate(entries: bytes, size: int) -> Gate:
    matrix, fitted = np.frombuffer(entries).reshape(size, size), None
    if 1 < size <= _MOST_FITTED_FEATURES and _is_far_from_singular(matrix):
        with working("Solving for the block encoding's angles"):
            fitted = fitted_encoding(matrix)
    return define_gate(
        "block_encoding",
        "block_encoding_gate",
        {"feature": qubits_for(size), "block": 1},
        fitted=fitted is not None,
        operations=fitted or givens_encoding(matrix),
    )


def _is_far_from_singular(matrix: Floats) -> bool:
    try:
        cholesky(matrix - _LEAST_FITTED_EIGENVALUE * np.eye(len(matrix)))
    except LinAlgError:
        return False
    return True
