"""The reciprocal by Newton's method: |a⟩|0⟩ → |a⟩|z⟩ with z ≈ 1/a, for a ≥ 1 (section IV.B)."""

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import IntegerModel, Model, Parameters
from qaop_qasm._circuits.modules.arithmetic import newton_seed, newton_step, sample
from qaop_qasm._circuits.modules.arithmetic.adder import overlap
from qaop_qasm._circuits.modules.arithmetic.bits import shift_up
from qaop_qasm._circuits.modules.arithmetic.fixed_point.newton import (
    Reciprocal,
    plan_reciprocal,
    steps_for,
)
from qaop_qasm._circuits.modules.arithmetic.wiring import cleaned, define
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.program import PortableProgram


def steps_gate(plan: Reciprocal, suffix: str = "") -> Gate:
    """From ``value`` into ``inverse``. The value too is changed until the gate is undone."""
    shift_bits = plan.longest_shift.bit_length()
    kept = {"shift": shift_bits, "below": plan.last.bits - plan.bits + plan.longest_shift}
    for number, step in enumerate(plan.later_steps, start=1):
        kept |= {
            f"estimate{number}_": step.estimate.bits,
            f"residual{number}_": step.overshoot.bits,
        }
    return define(
        f"reciprocal_steps{suffix}",
        "reciprocal_gate",
        {"value": plan.width, "inverse": plan.bits, **kept},
        plan=plan,
        seed=newton_seed.gate(plan.width, shift_bits) if shift_bits else None,
        first=overlap(plan.width, plan.first_bits - 1 - plan.width, plan.first_bits),
        steps=[
            newton_step.gate(step, f"newton_step_{number}{suffix}")
            for number, step in enumerate(plan.later_steps, start=2)
        ],
        shifts=[
            shift_up(plan.bits + min(2 ** (bit + 1) - 1, plan.longest_shift), 2**bit)
            for bit in range(shift_bits)
        ],
    )


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    fraction_bits = sample.fraction_bits(options)
    steps = options.newton_steps or steps_for(fraction_bits)
    plan = plan_reciprocal(options.width or fraction_bits, fraction_bits, steps)
    parameters = {
        "width": plan.width,
        "fraction_bits": fraction_bits,
        "newton_steps": steps,
        "arithmetic": sample.stored(plan),
    }
    gate = cleaned("reciprocal", steps_gate(plan))
    return sample.sample_program(gate, _integers, parameters, plan=plan)


def model(problem: Problem, parameters: Parameters) -> Model:
    return sample.sample_model(_integers(parameters))


def _integers(parameters: Parameters) -> IntegerModel:
    plan = sample.restored(Reciprocal, parameters["arithmetic"])
    return IntegerModel(
        gate="reciprocal",
        registers={"value": plan.width, "inverse": plan.bits, "scratch": parameters["scratch"]},
        inputs={"value": range(1, 2**plan.width)},
        function=lambda given: {"inverse": plan(given["value"])},
    )
