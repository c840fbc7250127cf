"""How the paper form grows with n, k, ε and S, and the copies that it would really consume.

It counts the emitted program with a static chain and λ2 = 1. C and B are the bits of the two
eigenvalue registers, and d the fraction bits of the arithmetic.

The data for n and k has rank 8. Full rank costs of the order of n² two-qubit gates, since the
evolution under G needs all its eigenvectors. A larger k reaches smaller eigenvalues, which widens
the registers and lowers the acceptance. The gates grow only as a power of log(1/ε) because each
controlled power of an evolution is built from the classical eigenvalues: from a black box, C bits
would take 2^C - 1 calls. The qubits grow faster than log(1/ε), since the arcsin series keeps a
register for each term.
"""

import math
from collections.abc import Iterable

import numpy as np

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.modules.estimation.density import Evolution
from qaop_qasm._circuits.modules.rotation.plan import plan_paper
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._data.load import load_dataset
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.resources import count_resources

EPSILON = 1e-3
RANK = 8


def iris(iterations: int = 1) -> Problem:
    options = ProblemOptions(standardize=True, lambda2=1, iterations=iterations)
    return build_problem(load_dataset("example:iris"), options)


def synthetic(n: int, k: int) -> Problem:
    """Seeded data whose eigenvalues fall by a factor of 0.6, whatever n is."""
    rng = np.random.default_rng(0)
    scores = rng.normal(size=(100, RANK))
    scores = np.linalg.qr(scores - scores.mean(axis=0))[0]
    directions = np.linalg.qr(rng.normal(size=(n, RANK)))[0]
    samples = scores * 0.6 ** (np.arange(RANK) / 2) @ directions.T
    return build_problem(load_dataset(samples), ProblemOptions(k=k, lambda1=0, lambda2=1))


def growth(heading: str, cases: Iterable[tuple[object, Problem, float]]) -> None:
    print(f"\n| {heading} | C, B, d | Qubits | Toffolis | Two-qubit gates | Acceptance |")
    print("|--:|---|--:|--:|--:|--:|")
    for label, problem, epsilon in cases:
        options = CircuitOptions(form="paper", epsilon=epsilon)
        program = module_named("iteration").program(problem, options)
        cost, settings = count_resources(program.source), program.parameters
        names = ("eigenvalue_bits", "projection_bits", "fraction_bits")
        print(
            f"| {label} | {', '.join(str(settings[name]) for name in names)} | {cost.qubits} "
            f"| {cost.toffolis:,} | {cost.two_qubit_gates:,} "
            f"| {program.prediction.acceptance:.2f} |"
        )


def copies(iterations: int) -> list[int]:
    """For each round, the copies of its input that one phase estimation of AAᵀ consumes.

    The estimations and their inverses share an infidelity of ε equally.

    So an iteration with N copies for one estimation consumes 2N + 1 of its input. Rejected shots
    are not counted, and would add more.
    """
    problem = iris(iterations)
    plan = plan_paper(problem, CircuitOptions(form="paper", epsilon=EPSILON))[0]
    needed = []
    for beta, grid in zip(problem.betas, plan.projections, strict=False):
        size = 2**grid.bits
        state = np.broadcast_to(np.diag(beta) / math.sqrt(size), (size, len(beta), len(beta)))
        times = 2 * np.pi * grid.scale * np.arange(size)
        evolution = Evolution(state.astype(complex), beta**2, times)
        needed.append(evolution.copies_for(EPSILON / (2 * iterations)))
    return needed


def main() -> None:
    growth("n, with k = 2", ((n, synthetic(n, 2), EPSILON) for n in (8, 32, 128, 512)))
    growth("k, with n = 32", ((k, synthetic(32, k), EPSILON) for k in (2, 4, 8)))
    growth("ε", ((f"1e-{digits}", iris(), 10.0**-digits) for digits in (3, 5, 7, 9)))
    growth("S", ((count, iris(count), EPSILON) for count in (1, 2, 4, 8)))
    print("\n| S | Copies for one estimation, by round | Copies of A⁽⁰⁾ for one run |")
    print("|--:|---|--:|")
    for iterations in (1, 2, 3):
        needed = copies(iterations)
        total = math.prod(1 + 2 * count for count in needed)
        print(f"| {iterations} | {'; '.join(f'{count:,}' for count in needed)} | {total:.1e} |")


if __name__ == "__main__":
    main()
