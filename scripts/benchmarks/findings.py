"""The finding on every example set and device model, and what --shots auto costs and achieves.

The data are standardised, and the options are otherwise the defaults. Every count is simulated.
Exits with status 1 if Iris under --shots auto is too dear, or too seldom demonstrated.

    python scripts/benchmarks/findings.py [--seeds 100]
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from qaop_qasm._run.design.circuits import circuits_of
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.planning.batches import cost_of
from qaop_qasm._run.planning.shots import cheapest
from tests.support.rehearsals import Rehearsal, example

EXAMPLES = ("iris", "diabetes", "wine", "breast_cancer", "digits")
TARGETS = ("aer", "ibm:fake_kingston", "braket:fake_garnet", "braket:fake_forte")
MOST_DOLLARS = {"braket:fake_garnet": 6, "braket:fake_forte": 250}
SHOTS = 4000


def share_demonstrated(rehearsal, shots, seeds, errors=1):
    runs = (rehearsal.evidence(shots, seed, errors=errors) for seed in range(seeds))
    return sum(run.finding.outcome == "demonstrated" for run in runs) / seeds


def grid(seeds):
    cases = {name: (example(name), {}) for name in EXAMPLES}
    cases["wine, k = 4"] = example("wine", k=4, lambda2=0.01, iterations=3), {"chain": "fused"}
    for name, (problem, circuit) in cases.items():
        for target in TARGETS:
            rehearsal = Rehearsal(problem, target, **circuit)
            run = rehearsal.evidence(SHOTS, 0)
            print(
                f"{name:14} {target:19} step {run.step.net:.2f}  fidelity "
                f"{run.state.fidelity.estimate:.3f}  Schmidt number {run.schmidt_number}  "
                f"demonstrated in {share_demonstrated(rehearsal, SHOTS, seeds):.0%}",
                flush=True,
            )


def auto_shots(seeds):
    for target in TARGETS[1:]:
        rehearsal = Rehearsal(example("iris"), target)
        experiment, bought = rehearsal.experiment(), cheapest(rehearsal.modelled())
        settings = [*experiment.settings, *experiment.calibrations]
        circuits = circuits_of(experiment, settings, ShotAllocation(SHOTS, SHOTS))
        fixed = cost_of(experiment.compiled.target, circuits)
        shares = [
            share_demonstrated(rehearsal, bought.allocation, seeds, errors) for errors in (1, 2)
        ]
        unit = "dollars" if fixed.dollars else "qpu_seconds"
        print(
            f"iris on {target:19} {bought.shots:,} shots for {bought.price:.2f} {unit} in "
            f"place of {getattr(fixed, unit):.2f}; demonstrated in {shares[0]:.0%}, and in "
            f"{shares[1]:.0%} at twice the errors",
            flush=True,
        )
        yield shares[0] >= 0.9 and bought.price <= MOST_DOLLARS.get(target, bought.price)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=100, help="the grid takes a fifth as many")
    seeds = parser.parse_args().seeds
    met = list(auto_shots(seeds))
    grid(seeds // 5)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
