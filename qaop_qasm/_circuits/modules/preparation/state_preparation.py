"""The paper's state preparation: |0⟩ → Σ A[f,j] |f⟩|j⟩, signs included (section IV.A).

For each qubit from the top down: look up ω by the qubits above, apply V·H·c-S_ω·H, and undo
the lookup.
"""

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.preparation import controlled_phase, qram
from qaop_qasm._circuits.modules.preparation.angles import (
    angle_bits_for,
    angle_tables,
    rounded_amplitudes,
)
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram, assemble


def gate(amplitudes: Floats, angle_bits: int, *, feature_width: int | None = None) -> Gate:
    """The gate that makes ``rounded_amplitudes(amplitudes, angle_bits)`` from |0⟩.

    Its registers are ``feature``, ``component`` and ``scratch``. The scratch starts and ends at 0,
    and begins with the angle register. Without ``feature_width`` there is no component qubit.
    """
    tables = angle_tables(amplitudes, angle_bits)
    lookups = {
        level: qram.gate(table, angle_bits, f"qram_{level + 1}")
        for level, table in enumerate(tables)
        if any(table)
    }
    feature_width = len(tables) if feature_width is None else feature_width
    ladder = max((lookup.registers["scratch"] for lookup in lookups.values()), default=0)
    return define_gate(
        "state_preparation",
        "state_preparation_gate",
        {
            "feature": feature_width,
            "component": len(tables) - feature_width,
            "scratch": angle_bits + ladder,
        },
        angle_bits=angle_bits,
        lookups=lookups,
        phase=controlled_phase.gate(angle_bits),
    )


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    amplitudes = qram.initial_amplitudes(problem)
    angle_bits = options.angle_bits or angle_bits_for(amplitudes, options.epsilon)
    prepare = gate(amplitudes, angle_bits, feature_width=register_widths(problem)[0])
    rounded = rounded_amplitudes(amplitudes, angle_bits)
    return assemble(
        "state_preparation",
        prepare.registers,
        parameters={"angle_bits": angle_bits},
        problem=problem,
        prepare=prepare,
        rounded=rounded,
        fidelity=float(rounded @ amplitudes) ** 2,
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    amplitudes = qram.initial_amplitudes(problem)
    rounded = rounded_amplitudes(amplitudes, parameters["angle_bits"])
    features = 2 ** register_widths(problem)[0]
    return Model(
        roles=("feature", "component"),
        state=state_of(rounded.reshape(-1, features).T),
        start={(0, 0): 1},
        ideal=state_of(amplitudes.reshape(-1, features).T),
    )
