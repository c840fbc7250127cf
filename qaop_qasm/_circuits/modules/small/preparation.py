"""The small instances of the state preparation and its parts, with angles of three bits."""

import numpy as np

from qaop_qasm._base.arrays import qubits_for
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.preparation import controlled_phase, qram, state_preparation
from qaop_qasm._circuits.modules.preparation.angles import angle_tables, rounded_amplitudes
from qaop_qasm._circuits.modules.small.instance import (
    PLUS,
    SampleInput,
    SmallInstance,
    integer_model,
    product_input,
    small_model,
    small_program,
    truth_table,
)
from qaop_qasm._circuits.modules.small.reduction import reduced
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.program import PortableProgram

_ANGLE_BITS = 3
_EVERY_ANGLE = product_input([PLUS] * _ANGLE_BITS, [PLUS])


def _qram(problem: Problem) -> PortableProgram:
    table, sample = _table_and_addresses(problem)
    lookup = qram.gate(table, _ANGLE_BITS)
    cases = truth_table(_qram_model(problem, {}))
    return small_program(
        "qram", lookup, sample, problem=problem, part=reduced(problem), cases=cases
    )


def _qram_model(problem: Problem, parameters: Parameters) -> Model:
    table, sample = _table_and_addresses(problem)
    registers = {"address": qubits_for(len(table)), "omega": _ANGLE_BITS}
    return integer_model("qram", registers, sample, lambda address: {"omega": table[address]})


def _table_and_addresses(problem: Problem) -> tuple[list[int], SampleInput]:
    table = angle_tables(qram.initial_amplitudes(reduced(problem)), _ANGLE_BITS)[-1]
    return table, product_input([PLUS] * qubits_for(len(table)))


def _controlled_phase(problem: Problem) -> PortableProgram:
    return small_program("controlled_phase", controlled_phase.gate(_ANGLE_BITS), _EVERY_ANGLE)


def _controlled_phase_model(problem: Problem, parameters: Parameters) -> Model:
    turns = np.outer(np.arange(2**_ANGLE_BITS), [1, -1]) / 2**_ANGLE_BITS
    outputs = np.diag(np.exp(2j * np.pi * turns.ravel())).reshape(*turns.shape, *turns.shape)
    return small_model(("omega", "target"), _EVERY_ANGLE, outputs)


def _state_preparation(problem: Problem) -> PortableProgram:
    part = reduced(problem)
    amplitudes = qram.initial_amplitudes(part)
    rounded = rounded_amplitudes(amplitudes, _ANGLE_BITS)
    return small_program(
        "state_preparation",
        state_preparation.gate(amplitudes, _ANGLE_BITS, feature_width=register_widths(part)[0]),
        None,
        problem=problem,
        part=part,
        rounded=rounded,
        fidelity=float(rounded @ amplitudes) ** 2,
    )


def _state_preparation_model(problem: Problem, parameters: Parameters) -> Model:
    amplitudes = qram.initial_amplitudes(reduced(problem))
    state, ideal = (
        state_of(vector.reshape(2, -1).T[..., None].round(14))
        for vector in (rounded_amplitudes(amplitudes, _ANGLE_BITS), amplitudes)
    )
    roles = ("feature", "component", "scratch")
    return Model(roles=roles, state=state, start={(0, 0, 0): 1}, ideal=ideal)


INSTANCES = {
    "qram": SmallInstance(_qram, _qram_model),
    "controlled_phase": SmallInstance(_controlled_phase, _controlled_phase_model),
    "state_preparation": SmallInstance(_state_preparation, _state_preparation_model),
}
