"""The small instances of the two gates that the qsvt form alternates."""

import math

import numpy as np

from qaop_qasm._base.arrays import Floats, padded, qubits_for
from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._circuits.modules.qsvt import block_encoding, projector_phase
from qaop_qasm._circuits.modules.small.instance import (
    PLUS,
    SampleInput,
    SmallInstance,
    product_input,
    small_model,
    small_program,
)
from qaop_qasm._circuits.modules.small.reduction import reduced
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._qasm.reader import parse
from qaop_qasm._qasm.simulator import SparseState

_PHASE = math.pi / 3
_BOTH_QUBITS = product_input([PLUS], [PLUS])


def _block_encoding(problem: Problem) -> PortableProgram:
    part = reduced(problem)
    matrix, sample = _gram_matrix(part), _every_feature(part)
    gate = block_encoding.gate(matrix)
    return small_program(
        "block_encoding",
        gate,
        sample,
        {"outputs": _outputs(gate).tolist()},
        problem=problem,
        part=part,
        chance=float(sample.amplitudes @ padded(matrix) @ sample.amplitudes),
    )


def _block_encoding_model(problem: Problem, parameters: Parameters) -> Model:
    """RᵀR = G leaves R open, so the planned one is stored, and held to that equation here."""
    part, outputs = reduced(problem), np.array(parameters["outputs"])
    block = outputs[: part.n, :, 0]
    if not np.allclose(block @ block.T, _gram_matrix(part), rtol=0, atol=1e-7):
        raise QaopError("The block that is stored for block_encoding does not encode G.")
    return small_model(("feature", "block"), _every_feature(part), outputs)


def _gram_matrix(part: Problem) -> Floats:
    return np.asarray(part.eigenvectors * part.spectrum @ part.eigenvectors.T)


def _every_feature(part: Problem) -> SampleInput:
    # With all signs alike the input would lie near the top eigenvector, which the gate may keep.
    return product_input([PLUS, -PLUS][-qubits_for(part.n) :])


def _outputs(gate: Gate) -> Floats:
    """The gate's real amplitudes, as ``[input, feature, block]``."""
    width, steps = gate.registers["feature"], parse(gate.text).definitions[gate.name].body
    outputs = np.zeros((2**width, 2**width, 2))
    for feature in range(2**width):
        state = SparseState(width + 1, {feature: 1})
        state.run(steps)
        outputs[feature, state.values(range(width)), state.values([width])] = state.amplitudes.real
    return outputs


def _projector_phase(problem: Problem) -> PortableProgram:
    return small_program(
        "projector_phase", projector_phase.gate(_PHASE), _BOTH_QUBITS, {"phase": _PHASE}
    )


def _projector_phase_model(problem: Problem, parameters: Parameters) -> Model:
    phases = np.exp(1j * parameters["phase"] * np.array([1, -1, -1, 1]))
    return small_model(("block", "flag"), _BOTH_QUBITS, np.diag(phases).reshape(2, 2, 2, 2))


INSTANCES = {
    "block_encoding": SmallInstance(_block_encoding, _block_encoding_model),
    "projector_phase": SmallInstance(_projector_phase, _projector_phase_model),
}
