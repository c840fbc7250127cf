"""How often the 95% interval of a module's state fidelity holds the exact value.

Aer simulates the portable text as a density matrix, with depolarising and coherent errors on each
CZ. Each repeat draws its own bases and shots. Exits with status 1 if a case lies outside 93 to 98%.

    python scripts/benchmarks/module_coverage.py [--repeats 1000]
"""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2]))

from tests.support.devices import covers
from tests.support.module_states import NoisyModule

# The module, what kind of state it makes, and the error of a CZ.
CASES = [
    ("qft", "complex", 0.01),
    ("density_phase_estimation", "complex", 0.005),
    ("multiplier", "sparse", 0.003),
    ("u_beta_sigma", "sparse", 0.003),
]
SHOTS = 4000


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=1000)
    repeats, shares = parser.parse_args().repeats, []
    print(f"{'':34} qubits terms   exact    bias margin covered  above")
    for name, kind, error in CASES:
        module = NoisyModule(name, error)
        state, truth = module.reference.state, module.fidelity
        estimates = [module.estimate(SHOTS, seed) for seed in range(repeats)]
        shares.append(np.mean([covers(estimate, truth) for estimate in estimates]))
        bias = np.mean([estimate.value for estimate in estimates]) - truth
        margin = np.mean([estimate.value - estimate.low for estimate in estimates])
        above = np.mean([estimate.low > truth for estimate in estimates])
        print(
            f"{f'{name}, {kind}':34} {state.width:6} {len(state.amplitudes):5}  {truth:6.4f} "
            f"{bias:+7.4f} {margin:6.4f} {shares[-1]:7.1%} {above:6.1%}",
            flush=True,
        )
    return 0 if all(0.93 <= share <= 0.98 for share in shares) else 1


if __name__ == "__main__":
    sys.exit(main())
