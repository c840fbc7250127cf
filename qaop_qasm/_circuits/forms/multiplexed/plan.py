"""The narrowest registers with which the table and hardware forms meet ε."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby, product

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_EIGENVALUE_BITS, MAX_TABLE_BITS
from qaop_qasm._base.options import Chain, CircuitOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._base.text import fidelity_text
from qaop_qasm._circuits.forms.multiplexed.rotation import fused_round, single_round
from qaop_qasm._circuits.forms.noiseless import STEP_ERROR, noiseless_step
from qaop_qasm._circuits.modules.estimation.grid import Grid, all_equal, tune_grid
from qaop_qasm._circuits.modules.estimation.leakage import FlagRotation, gains, prediction_from
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import Prediction

# With more bits, the searches for a short core no longer beat ordinary routing.
_SMALL_REGISTER = range(2, 5)
# Where the iteration changes little, doing nothing meets ε too. So the noiseless move of β² may
# miss the ideal one by STEP_ERROR lengthwise and by this share in all, where a few more bits help.
_STEP_MISS = 0.25
_BITS_FOR_THE_STEP = 3


@dataclass(frozen=True)
class Plan:
    """Register C's grid and each rotation.

    Attributes:
        accepted: The accepted amplitude of each component, before normalising.
        rounded: Register C gets the nearest reading of each eigenvalue, with no leakage.
    """

    data: Grid
    rounds: tuple[FlagRotation, ...]
    accepted: Complexes
    prediction: Prediction
    rounded: bool = False

    @property
    def bits(self) -> int:
        """Of registers C and B together."""
        return self.data.bits + max(single.projection.bits for single in self.rounds)

    @property
    def has_one_rotation(self) -> bool:
        """Whether there is one round, whose rotation reads register C and nothing else."""
        return len(self.rounds) == 1 and not self.rounds[0].projection.bits


def make_plan(problem: Problem, options: CircuitOptions, *, any_input: bool = False) -> Plan:
    """The plan with the fewest bits that meets ε, or the best at the widths that were given."""
    # The clamp alone can meet ε when one component dominates, so prefer registers that also read
    # the eigenvalues, and among those the ones that make the step.
    stepless: Plan | None = None
    unresolved: Plan | None = None
    best: Plan | None = None
    for plans in _plans_by_size(problem, options, any_input):
        if stepless and plans[0].bits > stepless.bits + _BITS_FOR_THE_STEP:
            break
        for plan in sorted(plans, key=lambda plan: -plan.prediction.fidelity):
            if 1 - plan.prediction.fidelity <= options.epsilon:
                if not plan.data.resolves(problem.sigma_squared):
                    unresolved = unresolved or plan
                elif _makes_the_step(problem, options, plan):
                    return plan
                else:
                    stepless = stepless or plan
            if best is None or plan.prediction.fidelity > best.prediction.fidelity:
                best = plan
    if stepless:
        notes.warning(
            "The iteration changes the state so little that this program is within --epsilon of "
            "the answer without changing the weights as predicted: even with no noise the step is "
            "%.2f, where 1 is ideal. Raise --eigenvalue-bits.",
            noiseless_step(problem, stepless.accepted)[0],
        )
        return stepless
    if unresolved:
        return unresolved
    if best is None:
        raise QaopError(
            f"Registers C and B may have {MAX_TABLE_BITS} bits together. "
            "Lower --eigenvalue-bits or --projection-bits."
        )
    shortfall = (
        f"The noiseless fidelity reaches only {fidelity_text(best.prediction.fidelity)}, "
        f"short of 1 - ε = {fidelity_text(1 - options.epsilon)}"
    )
    if not _given_flags(options):
        raise QaopError(f"{shortfall}, within the limit on bits. {_remedies(problem, options)}")
    notes.warning("%s, with the given %s.", shortfall, " and ".join(_given_flags(options)))
    return best


def _makes_the_step(problem: Problem, options: CircuitOptions, plan: Plan) -> bool:
    """Whoever loosens ε asks for a rougher program, so these limits loosen with it."""
    slack = max(1, options.epsilon / CircuitOptions().epsilon)
    step, miss = noiseless_step(problem, plan.accepted)
    return abs(step - 1) <= slack * STEP_ERROR and miss <= slack * _STEP_MISS


def has_small_core(problem: Problem, plan: Plan) -> bool:
    """Whether k is 3 or 4, with one rotation and a narrow register C."""
    return problem.k in (3, 4) and plan.data.bits in _SMALL_REGISTER and plan.has_one_rotation


def rounded_if_allowed(problem: Problem, options: CircuitOptions, plan: Plan) -> Plan:
    """The plan with rounded eigenvalues, if it is good enough too. A given register is kept."""
    given = (options.eigenvalue_bits, options.scale, options.shift) != (None, None, None)
    if given or not has_small_core(problem, plan) or not plan.data.resolves(problem.sigma_squared):
        return plan
    [single] = plan.rounds
    rounded = plan_with(
        problem, options.chain, plan.data, [single.projection], [single.rho], rounded=True
    )
    meets_epsilon = 1 - rounded.prediction.fidelity <= options.epsilon
    return rounded if meets_epsilon and _makes_the_step(problem, options, rounded) else plan


def _plans_by_size(
    problem: Problem, options: CircuitOptions, any_input: bool
) -> Iterator[list[Plan]]:
    squares = [] if options.chain == "fused" else list(problem.betas[:-1] ** 2)

    @cache
    def data_grid(bits: int) -> Grid:
        return tune_grid(
            problem.sigma_squared,
            bits,
            covers_zero=any_input,
            scale=options.scale,
            shift=options.shift,
        )

    @cache
    def projection_grids(bits: int) -> list[Grid]:
        # Equal weights need no more than the one bit that tells them from 0.
        least = options.projection_bits or int(any_input)
        return [
            tune_grid(values, least if all_equal(values) else bits, covers_zero=any_input)
            for values in squares
        ]

    data_widths = _widths(options.eigenvalue_bits, [problem.sigma_squared], any_input)
    projection_widths = _widths(options.projection_bits, squares, any_input)
    rhos = [options.rho] * problem.options.iterations
    pairs = sorted(product(data_widths, projection_widths), key=sum)
    for total, group in groupby(pairs, key=sum):
        if total <= MAX_TABLE_BITS:
            yield [
                plan_with(problem, options.chain, data_grid(c), projection_grids(b), rhos)
                for c, b in group
            ]


def _widths(given: int | None, spectra: list[Floats], any_input: bool) -> range:
    if not spectra:
        return range(1)
    if given is not None:
        return range(given, given + 1)
    if all(map(all_equal, spectra)):
        return range(int(any_input), int(any_input) + 1)
    return range(1, MAX_EIGENVALUE_BITS + 1)


def plan_with(
    problem: Problem,
    chain: Chain,
    data: Grid,
    projections: Sequence[Grid],
    rhos: Sequence[float | None],
    *,
    rounded: bool = False,
) -> Plan:
    """The plan on the given grids. A ρ of None is the largest that keeps ρy within 1."""
    if chain == "fused":
        rounds = [fused_round(problem, data, rhos[0])]
    else:
        rounds = [
            single_round(problem, beta, data, projection, rho)
            for beta, projection, rho in zip(problem.betas[:-1], projections, rhos, strict=True)
        ]
    accepted = accepted_amplitudes(
        problem, data, rounds, dynamic=chain == "dynamic", rounded=rounded
    )
    return Plan(data, tuple(rounds), accepted, prediction_from(accepted, problem.beta), rounded)


def accepted_amplitudes(
    problem: Problem, data: Grid, rounds: Sequence[FlagRotation], *, dynamic: bool, rounded: bool
) -> Complexes:
    """Of each component, without noise and before normalising."""
    eigenvalues = problem.sigma_squared
    if rounded:
        eigenvalues = data.values()[data.readings(eigenvalues)]
    return np.asarray(problem.betas[0] * gains(data, eigenvalues, rounds, dynamic=dynamic))


def _given_flags(options: CircuitOptions) -> list[str]:
    names = ("eigenvalue_bits", "projection_bits", "scale", "shift", "rho")
    return ["--" + name.replace("_", "-") for name in names if getattr(options, name) is not None]


def _remedies(problem: Problem, options: CircuitOptions) -> str:
    ratio = problem.sigma_squared[0] / problem.sigma_squared[-1]
    remedies = [
        *([] if problem.options.standardize else ["--standardize"]),
        "a smaller -k",
        *(["--chain fused"] if problem.options.iterations > 1 and options.chain != "fused" else []),
        "a larger --epsilon",
    ]
    return (
        f"The top {problem.k} eigenvalues span a factor of {ratio:.3g}, which needs more bits. "
        f"Try {', '.join(remedies[:-1])} or {remedies[-1]}."
    )
