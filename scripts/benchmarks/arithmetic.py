"""Toffolis, qubits and error of the reciprocal and arcsin, beside Qualtran's cost formulas.

Counts come from the emitted text, and errors from the integer models on every input.

The error is the largest absolute one. Clean counts include the clearing of scratch, as the emitted
modules do. Qualtran's formulas (github.com/quantumlib/Qualtran) have no gates, and so no measured
error; read them against the count before clearing. The reciprocals are comparable, but the arcsins
are not: Qualtran's (arXiv:1805.12445) spends most of its cost on a square root that covers the
whole range, while the paper's series is useless near y = 1.
"""

import math

import numpy as np

from qaop_qasm._circuits.modules.arithmetic import arcsin, reciprocal
from qaop_qasm._circuits.modules.arithmetic.fixed_point.newton import plan_reciprocal, steps_for
from qaop_qasm._circuits.modules.arithmetic.fixed_point.series import PAPER_TERMS, plan_arcsin
from qaop_qasm._circuits.modules.arithmetic.wiring import cleaned
from qaop_qasm._qasm.gate import Gate, in_dependency_order
from qaop_qasm._qasm.reader import parse
from qaop_qasm._qasm.resources import Resources, count_resources

WIDTHS = (8, 16)
# The paper's series on its whole range, and longer ones on a range that the planner would pick.
SERIES = {8: ((1.0, PAPER_TERMS), (0.8, 6)), 16: ((1.0, PAPER_TERMS), (0.8, 16))}


def published_reciprocal(n: int) -> int:
    """InvertRealNumber with one integer bit: each step squares, multiplies, scales, subtracts."""
    return math.ceil(math.log2(n)) * ((n * n // 2 - 4) + (n * n - n - 1) + (3 * n - 4) + (n - 1))


def published_arcsin(n: int, degree: int = 4, iterations: int = 4) -> int:
    """ArcSin with its defaults and no integer bit, after Häner, Roetteler and Svore."""
    polynomial = degree * (3 * n * n + 7 * n - 2)
    square_root = iterations * (15 * n * n + 23 * n - 4)
    return polynomial + square_root + 9 * n * (n + 1) // 2 + 6 * n * n + 28 * n + 2


def cost(gate: Gate) -> Resources:
    width = sum(gate.registers.values())
    definitions = "".join(used.text for used in in_dependency_order([gate]))
    call = gate.on([f"q[{place}]" for place in range(width)])
    return count_resources(parse(f"{definitions}qubit[{width}] q;\n{call}"))


def report(label: str, steps: Gate, error: float, published: int | None) -> None:
    forward, clean = cost(steps), cost(cleaned("clean", steps))
    cells = (forward.toffolis, forward.qubits, clean.toffolis, clean.qubits)
    counts = " | ".join(f"{cell:,}" for cell in cells)
    print(f"| {label} | {counts} | {error:.1e} | {f'{published:,}' if published else ''} |")


def main() -> None:
    print("| Circuit | Toffolis | Qubits | Toffolis, clean | Qubits, clean | Error | Qualtran |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for n in WIDTHS:
        # Whole numbers, as the module takes them, and Qualtran's format with one integer bit.
        for point, fraction_bits, published in (
            (0, n, None),
            (n - 1, n - 1, published_reciprocal(n)),
        ):
            plan = plan_reciprocal(n, fraction_bits, steps_for(n), point)
            values = np.arange(2**point, 2**n)
            error = np.abs(plan(values) / 2**fraction_bits - 2**point / values).max()
            label = f"1/a, {n} bits, 1 ≤ a < {2 ** (n - point):,}, {plan.steps} steps"
            report(label, reciprocal.steps_gate(plan), error, published)
    for n in WIDTHS:
        for top, terms in SERIES[n]:
            series = plan_arcsin(n, terms, math.ceil(top * 2**n) - 1)
            values = np.arange(series.largest + 1)
            error = np.abs(series(values) / 2**n - np.arcsin(values / 2**n)).max()
            label = f"arcsin y, {n} bits, y < {top:g}, {series.terms} terms"
            report(label, arcsin.steps_gate(series), error, published_arcsin(n))


if __name__ == "__main__":
    main()
