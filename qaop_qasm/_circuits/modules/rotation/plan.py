"""The plan of the paper form, and the state that it leads to, rounding and leakage included."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats, padded
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._base.text import fidelity_text
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.modules.estimation.leakage import FlagRotation, gains, prediction_from
from qaop_qasm._circuits.modules.preparation.angles import angle_bits_for, rounded_amplitudes
from qaop_qasm._circuits.modules.preparation.qram import initial_amplitudes
from qaop_qasm._circuits.modules.rotation.amplitude import ExactAmplitude, reading_products
from qaop_qasm._circuits.modules.rotation.grids import grid_search
from qaop_qasm._circuits.modules.rotation.precision import Arithmetic, choose_arithmetic
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.recurrence import multiplier
from qaop_qasm._qasm.program import Prediction

# The part of ε that the readings may take. The arithmetic and the input each get half as much.
_SHARES = tuple(2.0**-halvings for halvings in range(1, 11))
# Predictions are rounded to this.
_PRECISION = 1e-12
_SETTINGS = (
    "eigenvalue_bits",
    "projection_bits",
    "scale",
    "rho",
    "fraction_bits",
    "newton_steps",
    "series_terms",
    "angle_bits",
)


@dataclass(frozen=True)
class PaperPlan:
    """Every width and constant of the paper form."""

    angle_bits: int
    data: Grid
    projections: tuple[Grid, ...]
    arithmetic: Arithmetic
    dynamic: bool


def plan_paper(problem: Problem, options: CircuitOptions) -> tuple[PaperPlan, Prediction]:
    """A plan that meets ε, or with a warning the best that the given settings allow."""
    if options.chain == "fused":
        raise QaopError(
            "The paper form has no fused chain. Use --chain static or dynamic, or --form table."
        )
    if options.shift:
        raise QaopError(
            "The paper form multiplies the values in registers C and B, so a value of 0 must mean "
            "the eigenvalue 0. Leave out --shift, or use --form table."
        )
    if options.epsilon < _PRECISION:
        raise QaopError(
            f"The paper form cannot confirm an infidelity below {_PRECISION:g}. Raise --epsilon."
        )
    plan, prediction = _closest_plan(problem, options)
    if 1 - prediction.fidelity > options.epsilon:
        _report_shortfall(problem, options, prediction)
    elif not plan.data.resolves(problem.sigma_squared):
        notes.warning(
            "Register C cannot resolve every eigenvalue, so the fidelity depends largely on the "
            "clamp, which keeps the amplitude ρy at or below 1."
        )
    return plan, prediction


def plan_first_round(problem: Problem, options: CircuitOptions) -> tuple[Problem, PaperPlan]:
    """The first iteration alone, for a module on its own, which need not meet ε."""
    first = first_round(problem)
    bits = options.fraction_bits or (options.width and max(2, options.width))
    return first, _closest_plan(first, replace(options, fraction_bits=bits))[0]


def first_round(problem: Problem) -> Problem:
    return replace(problem, options=replace(problem.options, iterations=1))


def accepted_state(
    problem: Problem, plan: PaperPlan, flag: Callable[[Floats], Floats] = np.sin
) -> Complexes:
    """The unnormalised ``[feature, component]`` amplitudes where registers C and B read 0.

    Args:
        flag: The amplitude of the flag's value as a function of θ: sin for 1 and cos for 0.
    """
    prepared = rounded_amplitudes(initial_amplitudes(problem), plan.angle_bits)
    prepared = prepared.reshape(padded(problem.basis).shape[::-1]).T
    # Rounded angles put some weight on the other eigenvectors and, listed last, on the null space.
    spectrum = np.append(problem.spectrum, 0)
    rounds = [
        FlagRotation(
            grid,
            np.pad(beta**2, (0, len(spectrum) - problem.k)),
            flag(plan.arithmetic.angles(index, reading_products(plan.data.bits, grid.bits))),
            plan.arithmetic.rhos[index],
        )
        for index, (beta, grid) in enumerate(zip(problem.betas[:-1], plan.projections, strict=True))
    ]
    factors = gains(plan.data, spectrum, rounds, dynamic=plan.dynamic)
    vectors = np.pad(problem.eigenvectors, [(0, len(prepared) - problem.n), (0, 0)])
    in_range = vectors * (factors[:-1] - factors[-1]) @ (vectors.T @ prepared)
    return np.asarray(in_range + factors[-1] * prepared)


def _closest_plan(problem: Problem, options: CircuitOptions) -> tuple[PaperPlan, Prediction]:
    grids_within = grid_search(problem, options)
    tried: dict[PaperPlan, Prediction] = {}
    for share in _SHARES:
        budget = share * max(options.epsilon, _PRECISION)
        grids = grids_within(budget)
        _check_rho(grids.exact_amplitudes, options.rho)
        plan = PaperPlan(
            options.angle_bits or angle_bits_for(initial_amplitudes(problem), budget / 2),
            grids.data,
            grids.projections,
            choose_arithmetic(grids.exact_amplitudes, _tolerances(problem, budget / 2), options),
            options.chain == "dynamic",
        )
        if plan not in tried:
            tried[plan] = prediction_from(accepted_state(problem, plan), padded(problem.projection))
        if 1 - tried[plan].fidelity <= options.epsilon or grids.infidelity > options.epsilon:
            break
    plan, prediction = max(tried.items(), key=lambda entry: entry[1].fidelity)
    if not prediction.acceptance:
        raise QaopError(
            "The amplitude ρy rounds to 0, so no shot would be accepted. "
            "Raise --fraction-bits or --rho."
        )
    return plan, prediction


def _tolerances(problem: Problem, infidelity: float) -> list[float]:
    """The error in each round's y that keeps the final state within the infidelity.

    An error δ in y_j changes the last β_j by the fraction δ/y_j, and the rounds' errors add.
    """
    ys = multiplier(problem.sigma_squared * problem.betas[:-1] ** 2, problem.options.lambda2)
    each = math.sqrt(infidelity) / len(ys)
    return [each / math.hypot(*(problem.beta / y)) for y in ys]


def _check_rho(exact_amplitudes: tuple[ExactAmplitude, ...], rho: float | None) -> None:
    if rho and any(rho * exact_y.largest_y > 1 + _PRECISION for exact_y in exact_amplitudes):
        raise QaopError(
            f"With --rho {rho:g} the amplitude ρy is above 1 for every value of registers C and B. "
            "Lower --rho, or leave it out."
        )


def _report_shortfall(problem: Problem, options: CircuitOptions, prediction: Prediction) -> None:
    shortfall = (
        f"The paper form's noiseless fidelity reaches only {fidelity_text(prediction.fidelity)}, "
        f"short of 1 - ε = {fidelity_text(1 - options.epsilon)}"
    )
    given = ["--" + name.replace("_", "-") for name in _SETTINGS if getattr(options, name)]
    if given:
        notes.warning("%s. Leave out or change %s.", shortfall, " or ".join(given))
        return
    remedies = [
        *([] if problem.options.standardize else ["--standardize"]),
        "a smaller -k",
        *(["fewer --iterations"] if problem.options.iterations > 1 else []),
        "a larger --epsilon",
    ]
    raise QaopError(
        f"{shortfall}, within the limit on the bits of registers C and B. "
        f"Try {', '.join(remedies)} or --form table."
    )
