"""The gates of the paper's iteration Q, in order.

The stages share the scratch qubits and must clear them, so in each iteration the reciprocal runs
four times and the arcsin series twice.
"""

from qaop_qasm._circuits.model import IntegerModel, Parameters
from qaop_qasm._circuits.modules.arithmetic import arcsin, sample
from qaop_qasm._circuits.modules.arithmetic.fixed_point.series import Arcsin
from qaop_qasm._circuits.modules.arithmetic.wiring import define, kept_width
from qaop_qasm._circuits.modules.estimation import (
    phase_estimation_data,
    phase_estimation_projection,
)
from qaop_qasm._circuits.modules.preparation import qram, state_preparation
from qaop_qasm._circuits.modules.rotation import controlled_ry, u_beta_sigma
from qaop_qasm._circuits.modules.rotation.plan import PaperPlan
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.gate import Gate


def preparation(problem: Problem, plan: PaperPlan) -> Gate:
    return state_preparation.gate(
        qram.initial_amplitudes(problem), plan.angle_bits, feature_width=register_widths(problem)[0]
    )


def rounds(problem: Problem, plan: PaperPlan) -> list[list[Gate]]:
    """For each iteration: both phase estimations, U_βσ, the rotation, and the uncomputation."""
    read_sigma = phase_estimation_data.gate(problem, plan.data)
    rotate = _rotation(plan.arithmetic.arcsin)
    result = []
    for index, grid in enumerate(plan.projections):
        suffix = _suffix(plan, index)
        read_beta = phase_estimation_projection.gate(
            problem, problem.betas[index], grid, f"phase_estimation_projection{suffix}"
        )
        compute = u_beta_sigma.gate(plan.arithmetic.amplitudes[index], suffix)
        uncompute = define(
            f"uncompute{suffix}",
            "uncompute_gate",
            {"feature": read_sigma.registers["feature"], **compute.registers},
            read_sigma=read_sigma,
            read_beta=read_beta,
            compute=compute,
        )
        result.append([read_sigma, read_beta, compute, rotate, uncompute])
    return result


def parameters_of(plan: PaperPlan) -> Parameters:
    """The settings by their options' names, and the whole plan for the model."""
    last = plan.arithmetic.amplitudes[-1]
    return {
        "eigenvalue_bits": plan.data.bits,
        "projection_bits": max(grid.bits for grid in plan.projections),
        "fraction_bits": plan.arithmetic.arcsin.fraction_bits,
        "newton_steps": last.reciprocal.steps,
        "series_terms": plan.arithmetic.arcsin.terms,
        "angle_bits": plan.angle_bits,
        "rho": list(plan.arithmetic.rhos),
        "scratch": u_beta_sigma.gate(last).registers["scratch"],
        "plan": sample.stored(plan),
    }


def last_integers(plan: PaperPlan, parameters: Parameters) -> IntegerModel:
    """The last round's U_βσ on every reading, most of which the program's own state never holds."""
    suffix = _suffix(plan, len(plan.projections) - 1)
    return u_beta_sigma.integers(plan.arithmetic.amplitudes[-1], parameters["scratch"], suffix)


def _suffix(plan: PaperPlan, index: int) -> str:
    return f"_{index + 1}" if len(plan.projections) > 1 else ""


def _rotation(plan: Arcsin) -> Gate:
    steps = arcsin.steps_gate(plan)
    return define(
        "rotate_flag",
        "paper_rotation_gate",
        {"amplitude": plan.y_bits, "flag": 1},
        held=plan.bits + kept_width(steps),
        steps=steps,
        rotate=controlled_ry.gate(plan.bits, plan.fraction_bits),
    )
