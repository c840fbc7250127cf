"""A phase on the block: |b⟩|s⟩ → exp(±iφ)|b⟩|s⟩, with + when the two bits are equal.

This is exp(iφ(2Π - I)) for the projector Π on ``block`` = 0, and its inverse when ``flag`` is 1
(Gilyén et al., arXiv:1806.01838, figure 1). The sample interferes the phases, so counts show them.
"""

import numpy as np
from scipy.linalg import hadamard

from qaop_qasm._base.arrays import Complexes
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.superposition import sample_amplitudes, sample_operations
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram, assemble

_SAMPLE_PHASE = 0.6


def gate(phase: float, name: str = "projector_phase") -> Gate:
    return define_gate(name, "projector_phase_gate", {"block": 1, "flag": 1}, phase=phase)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    return assemble(
        "projector_phase",
        {"block": 1, "flag": 1},
        parameters={"phase": _SAMPLE_PHASE},
        rotation=gate(_SAMPLE_PHASE),
        sample=sample_operations(2),
        chances=np.abs(_output(_SAMPLE_PHASE).T.ravel()) ** 2,
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    state, start = (state_of(_output(phase)) for phase in (parameters["phase"], 0))
    return Model(roles=("block", "flag"), state=state, start=start)


def _output(phase: float) -> Complexes:
    """The amplitudes [block, flag] after the phase, and then s and h on the flag."""
    sample = sample_amplitudes(2)
    amplitudes = np.array([[sample[block + 2 * flag] for flag in (0, 1)] for block in (0, 1)])
    turned = amplitudes * np.exp(1j * phase * np.array([[1, -1], [-1, 1]]))
    return np.asarray(turned * [1, 1j] @ hadamard(2) / np.sqrt(2))
