"""The flag's rotation: |θ⟩|0⟩ → |θ⟩(cos θ|0⟩ + sin θ|1⟩), one ``cry`` a bit (section IV.B).

The paper writes R_y(θ). OpenQASM's ``ry`` halves its angle, so it is given 2θ.
"""

import math

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters, State
from qaop_qasm._circuits.modules.arithmetic import sample
from qaop_qasm._circuits.modules.superposition import sample_amplitudes, sample_operations
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram, assemble


def gate(bits: int, fraction_bits: int) -> Gate:
    """The rotation on ``theta`` and ``flag``."""
    registers = {"theta": bits, "flag": 1}
    return define_gate("controlled_ry", "controlled_ry_gate", registers, point=fraction_bits)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    fraction_bits = sample.fraction_bits(options)
    rotation = gate(fraction_bits + 1, fraction_bits)
    return assemble(
        "controlled_ry",
        rotation.registers,
        parameters={"fraction_bits": fraction_bits},
        rotation=rotation,
        sample=sample_operations(fraction_bits + 1),
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    fraction_bits = parameters["fraction_bits"]
    sample = sample_amplitudes(fraction_bits + 1)
    state: dict[tuple[int, ...], complex] = {
        (theta, flag): amplitude * part(theta / 2**fraction_bits)
        for theta, amplitude in sample.items()
        for flag, part in enumerate((math.cos, math.sin))
    }
    start: State = {(theta, 0): amplitude for theta, amplitude in sample.items()}
    return Model(roles=("theta", "flag"), state=state, start=start)
