"""Two-qubit gates, CPU time and peak memory of the synthesis of seeded random isometries.

Usage: python scripts/benchmarks/synthesis.py [--quick]

The counts are not proven minima, and other data can need a few more. With ry and cz alone, an n×k
isometry would need at least ⌈(nk - k(k+1)/2 - log₂n) / 2⌉.
"""

import resource
import sys
import time

import numpy as np

from qaop_qasm._circuits.synthesis.isometry import synthesize_isometry

SMALL = [(4, 2), (8, 2), (16, 2), (32, 2), (64, 2), (16, 3), (16, 4)]
MEDIUM = [(64, 4), (128, 2), (256, 2), (1024, 2)]
LARGE = [(1024, 16), (4096, 2)]


def measure(columns: np.ndarray, *, any_angle: bool) -> tuple[int, float]:
    start = time.process_time()
    operations = synthesize_isometry(columns, any_angle=any_angle).operations
    return sum(len(step.qubits) == 2 for step in operations), time.process_time() - start


def main() -> None:
    print("shape    cz     CPU s  any angle  CPU s  peak MB so far")
    for rows, count in SMALL + MEDIUM + ([] if "--quick" in sys.argv else LARGE):
        columns = np.linalg.qr(np.random.default_rng(0).normal(size=(rows, count)))[0]
        line = f"{rows}x{count}".ljust(9)
        line += "{:<7}{:<7.1f}".format(*measure(columns, any_angle=False))
        if (rows, count) not in LARGE:
            line += "{:<11}{:<7.1f}".format(*measure(columns, any_angle=True))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(f"{line:<41}{peak // (2**20 if sys.platform == 'darwin' else 2**10)}", flush=True)


if __name__ == "__main__":
    main()
