"""The small instances of the flag's amplitude, its rotation, and the uncomputation."""

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._circuits.modules.arithmetic import multiplier
from qaop_qasm._circuits.modules.arithmetic.fixed_point.products import Affine, Product
from qaop_qasm._circuits.modules.estimation import phase_estimation
from qaop_qasm._circuits.modules.estimation.grid import Grid, tune_grid
from qaop_qasm._circuits.modules.estimation.phase_estimation import Observable
from qaop_qasm._circuits.modules.preparation import qram
from qaop_qasm._circuits.modules.rotation import controlled_ry, y_value
from qaop_qasm._circuits.modules.small.arithmetic import (
    reciprocal_gate,
    reciprocal_in_eighths,
)
from qaop_qasm._circuits.modules.small.instance import (
    PLUS,
    SmallInstance,
    integer_instance,
    integer_model,
    product_input,
    small_model,
    small_program,
    truth_table,
)
from qaop_qasm._circuits.modules.small.reduction import reduced
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.recurrence import multiplier as y_of_product
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.program import PortableProgram

_EVERY_VALUE = product_input([PLUS] * 2)
_BOTH_COMPONENTS = product_input([PLUS])
# The angle register holds 0, 0.5, 1 or 1.5 radians.
_ANGLE_BITS, _ANGLE_FRACTION_BITS = 2, 1
_ANGLES = np.arange(2**_ANGLE_BITS) / 2**_ANGLE_FRACTION_BITS
_FLAG_AFTER_ROTATION = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def _y_value(problem: Problem) -> PortableProgram:
    """In eighths. The largest z gives ρy = 1, and ρ is near that of the first iteration."""
    lambda2 = problem.options.lambda2
    rho = 1 / y_of_product(problem.sigma_squared * problem.betas[0] ** 2, lambda2).max()
    slope = int(np.clip(round(8 * (1 - rho) / 3), 1, 2)) if lambda2 else 0
    plan = Affine(x_largest=3, slope=slope, drop=0, offset=8 - 3 * slope)
    gate = y_value.gate(plan)
    parameters = {"slope": slope, "offset": plan.offset, "scratch": gate.registers["scratch"]}
    return small_program(
        "y_value",
        gate,
        _EVERY_VALUE,
        parameters,
        problem=problem,
        unit=slope / (plan.offset * lambda2) if lambda2 else 1,
        cases=truth_table(_y_value_model(problem, parameters)),
    )


def _y_value_model(problem: Problem, parameters: Parameters) -> Model:
    return integer_model(
        "y_value",
        {"inverse": 2, "amplitude": 4, "scratch": parameters["scratch"]},
        _EVERY_VALUE,
        lambda inverse: {"amplitude": parameters["offset"] + parameters["slope"] * inverse},
    )


def _u_beta_sigma_gate() -> Gate:
    return define_gate(
        "u_beta_sigma",
        "small_u_beta_sigma_gate",
        {"sigma": 2, "beta": 1, "amplitude": 4, "scratch": 3},
        multiply=multiplier.gate(Product(2, 1, 0, 2)),
        invert=reciprocal_gate(),
    )


def _controlled_ry(problem: Problem) -> PortableProgram:
    rotation = controlled_ry.gate(_ANGLE_BITS, _ANGLE_FRACTION_BITS)
    return small_program("controlled_ry", rotation, _EVERY_VALUE)


def _controlled_ry_model(problem: Problem, parameters: Parameters) -> Model:
    outputs = np.eye(len(_ANGLES))[..., None] * _FLAG_AFTER_ROTATION
    return small_model(("theta", "flag"), _EVERY_VALUE, outputs)


def _uncompute(problem: Problem) -> PortableProgram:
    """The iteration after the last, since in the first register B has nothing to tell apart."""
    part = reduced(problem)
    matrices = _observables(part)
    grids = [tune_grid(matrix.eigenvalues, 1) for matrix in matrices]
    table = _angle_table(part, *grids)
    steps = {
        f"read_{matrix.register}": phase_estimation.gate(f"read_{matrix.register}", matrix, grid)
        for matrix, grid in zip(matrices, grids, strict=True)
    }
    steps["look_up"] = qram.gate(table, _ANGLE_BITS, "look_up_angle")
    registers = {"feature": 1, "sigma": 1, "beta": 1, "theta": _ANGLE_BITS}
    return small_program(
        "uncompute",
        define_gate("uncompute", "small_uncompute_gate", registers, steps=steps),
        _BOTH_COMPONENTS,
        {"grids": [grid.model_dump() for grid in grids], "table": table},
        registers={**registers, "flag": 1},
        problem=problem,
        part=part,
        steps=steps,
        grids_of_readings=grids,
        rotate=controlled_ry.gate(_ANGLE_BITS, _ANGLE_FRACTION_BITS),
    )


def _uncompute_model(problem: Problem, parameters: Parameters) -> Model:
    # One bit reads each of two eigenvalues exactly.
    sigmas, betas = (
        Grid.model_validate(grid).readings(matrix.eigenvalues)
        for grid, matrix in zip(parameters["grids"], _observables(reduced(problem)), strict=True)
    )
    before, after = np.zeros((2, 2, 2, 2, 2, len(_ANGLES), 2))
    for j, (sigma, beta) in enumerate(zip(sigmas, betas, strict=True)):
        theta = parameters["table"][sigma + 2 * beta]
        before[j, j, sigma, beta, theta] = after[j, j, 0, 0, 0] = _FLAG_AFTER_ROTATION[theta]
    roles = ("feature", "sigma", "beta", "theta", "flag")
    return small_model(roles, _BOTH_COMPONENTS, after, without_gate=before)


def _observables(part: Problem) -> list[Observable]:
    """G and AAᵀ in the plane of the top two components."""
    return [
        Observable("G", "sigma", part.sigma_squared, np.eye(2)),
        Observable("A A^T", "beta", part.beta**2, np.eye(2)),
    ]


def _angle_table(part: Problem, data: Grid, projection: Grid) -> list[int]:
    """The register's value nearest to arcsin ρy, for each address sigma + 2·beta."""
    smallest = (part.sigma_squared * part.beta**2).min()
    products: Floats = np.outer(projection.values(), data.values()).ravel().clip(smallest)
    y = y_of_product(products, part.options.lambda2)
    return [int(np.abs(_ANGLES - angle).argmin()) for angle in np.arcsin(y / y.max())]


INSTANCES = {
    "y_value": SmallInstance(_y_value, _y_value_model),
    "u_beta_sigma": integer_instance(
        _u_beta_sigma_gate,
        {"sigma": 2, "beta": 1, "amplitude": 4, "scratch": 3},
        product_input([PLUS] * 2, [PLUS]),
        lambda sigma, beta: {"amplitude": 8 + reciprocal_in_eighths(sigma * beta)},
    ),
    "controlled_ry": SmallInstance(_controlled_ry, _controlled_ry_model),
    "uncompute": SmallInstance(_uncompute, _uncompute_model),
}
