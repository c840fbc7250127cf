"""c-S_ω from one c-R_l for each bit of ω (section IV.A).

|ω⟩|0⟩ → e^(2πiω)|ω⟩|0⟩ and |ω⟩|1⟩ → e^(-2πiω)|ω⟩|1⟩, where register ``omega`` holds ω·2^p.
"""

import cmath
import math

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters, State
from qaop_qasm._circuits.modules.preparation.angles import angle_bits_for
from qaop_qasm._circuits.modules.preparation.qram import initial_amplitudes
from qaop_qasm._circuits.modules.superposition import sample_amplitudes, sample_operations
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram, assemble


def gate(angle_bits: int) -> Gate:
    """c-S_ω on ``omega`` and ``target``."""
    registers = {"omega": angle_bits, "target": 1}
    return define_gate("controlled_phase", "controlled_phase_gate", registers)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    angle_bits = options.angle_bits or angle_bits_for(initial_amplitudes(problem), options.epsilon)
    phase = gate(angle_bits)
    return assemble(
        "controlled_phase",
        phase.registers,
        parameters={"angle_bits": angle_bits},
        phase=phase,
        sample=sample_operations(angle_bits),
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    angle_bits = parameters["angle_bits"]
    state: dict[tuple[int, ...], complex] = {}
    for omega, amplitude in sample_amplitudes(angle_bits).items():
        phase = cmath.exp(2j * math.pi * omega / 2**angle_bits)
        state[omega, 0] = amplitude * phase.real
        state[omega, 1] = amplitude * phase.imag * 1j
    start: State = {
        (omega, 0): amplitude for omega, amplitude in sample_amplitudes(angle_bits).items()
    }
    return Model(roles=("omega", "target"), state=state, start=start)
