"""The Fourier transform: |x⟩ → Σ_y exp(2πi·xy/2^w)|y⟩ / √2^w, on w qubits."""

import numpy as np

from qaop_qasm._base.arrays import Complexes
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_EIGENVALUE_BITS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.superposition import sample_amplitudes, sample_operations
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram, assemble

_DEFAULT_WIDTH = 3
_MOST_QUBITS = MAX_EIGENVALUE_BITS + 4


def gate(width: int) -> Gate:
    return define_gate(f"qft_{width}", "qft_gate", {"value": width})


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    width = options.width or options.eigenvalue_bits or _DEFAULT_WIDTH
    if width > _MOST_QUBITS:
        raise QaopError(f"qft may have {_MOST_QUBITS} qubits, not {width}. Lower --width.")
    return assemble(
        "qft",
        {"value": width},
        parameters={"width": width},
        transform=gate(width),
        sample=sample_operations(width),
        chances=np.abs(_output(width)) ** 2,
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    width = parameters["width"]
    return Model(roles=("value",), state=state_of(_output(width)), start=state_of(_input(width)))


def _input(width: int) -> Complexes:
    sample = sample_amplitudes(width)
    amplitudes = np.zeros(2**width, dtype=complex)
    amplitudes[list(sample)] = list(sample.values())
    # The phase ramp moves the output by one, which tells the transform from its inverse.
    return np.asarray(amplitudes * np.exp(-2j * np.pi * np.arange(2**width) / 2**width))


def _output(width: int) -> Complexes:
    return np.fft.ifft(_input(width), norm="ortho")
