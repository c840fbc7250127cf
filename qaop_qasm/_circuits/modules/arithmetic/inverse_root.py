"""The inverse square root by Newton's method: |a⟩|0⟩ → |mantissa of a⟩|unit / √a⟩."""

from qaop_qasm._circuits.modules.arithmetic import multiplier
from qaop_qasm._circuits.modules.arithmetic.adder import overlap
from qaop_qasm._circuits.modules.arithmetic.bits import is_zero, shift_up
from qaop_qasm._circuits.modules.arithmetic.fixed_point.inverse_root import InverseRoot, RootStep
from qaop_qasm._circuits.modules.arithmetic.wiring import define
from qaop_qasm._qasm.gate import Gate


def steps_gate(plan: InverseRoot) -> Gate:
    """From ``value`` into ``root``. The value too is changed until the gate is undone."""
    shift_bits = plan.longest_shift.bit_length()
    steps = [_step_gate(step, number) for number, step in enumerate(plan.steps, start=1)]
    kept = {"shift": shift_bits}
    for number, step in enumerate(steps, start=1):
        kept |= {
            f"estimate{number}_": step.registers["estimate"],
            f"products{number}_": step.registers["once"] + step.registers["factor"],
        }
    return define(
        "inverse_root_steps",
        "inverse_root_gate",
        {"value": plan.width, "root": plan.bits, **kept},
        plan=plan,
        normalise=_mantissa_gate(plan.width, shift_bits) if shift_bits else None,
        seed=overlap(plan.width, plan.seed_bits - 1 - plan.width, plan.seed_bits),
        steps=steps,
        shifts=[
            shift_up(min(plan.fraction_bits + 2 ** (bit + 1), plan.bits), 2**bit)
            for bit in range(shift_bits)
        ],
    )


def _mantissa_gate(width: int, shift_bits: int) -> Gate:
    return define(
        "inverse_root_mantissa",
        "inverse_root_mantissa_gate",
        {"value": width, "shift": shift_bits},
        stages=[(is_zero(2 << bit), shift_up(width, 2 << bit)) for bit in range(shift_bits)],
    )


def _step_gate(plan: RootStep, number: int) -> Gate:
    registers = {
        "mantissa": plan.mantissa_bits,
        "estimate": plan.estimate.bits,
        "once": plan.fraction_bits,
        "factor": plan.fraction_bits + 1,
        "refined": plan.fraction_bits + 1,
    }
    return define(
        f"inverse_root_step_{number}",
        "inverse_root_step_gate",
        registers,
        plan=plan,
        multipliers=[multiplier.gate(product) for product in plan.products],
    )
