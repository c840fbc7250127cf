"""The finding on device models: how often it is given and denied, and what planned shots cost.

The data are standardised, and the options are otherwise the defaults. Every count is simulated:
exact probabilities once, then a multinomial draw for each seed. Seeds share ten draws of the bases.
Exits with status 1 if a figure misses its goal.

    python scripts/benchmarks/findings.py [--seeds 100] [--only examples|faults|planned|qsvt]
"""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2]))

from finding_coverage import ENDLESS, SHOTS, is_demonstrated

from qaop_qasm._run.design.circuits import circuits_of
from qaop_qasm._run.design.experiment import ShotAllocation
from qaop_qasm._run.planning.amounts import cost_words
from qaop_qasm._run.planning.batches import cost_of
from qaop_qasm._run.planning.shots import cheapest, for_precision
from tests.support.devices import covers
from tests.support.rehearsals import Rehearsal, example, with_dead_coupler, with_turned_data

KINGSTON = "ibm:fake_kingston"
DEVICES = (KINGSTON, "braket:fake_garnet", "braket:fake_forte")
# Each is a data set, how many of its features are kept, and k.
EXAMPLES = (("iris", 4, 2), ("diabetes", 8, 2), ("wine", 13, 2), ("wine", 13, 4))
EXAMPLES += (("breast_cancer", 30, 2), ("digits", 64, 2))
QSVT = (("iris", 4, 2), ("iris", 4, 3), ("wine", 4, 2), ("breast_cancer", 4, 2))
MOST_DOLLARS_FOR_IRIS = {"braket:fake_garnet": 2.5, "braket:fake_forte": 130}
DRAWS_OF_BASES = 10
# An interval's coverage needs more runs than a finding does, and they are cheaper.
COVERAGE_PER_SEED = 10


def runs(rehearsal, shots, seeds, errors=1):
    for seed in range(seeds):
        yield rehearsal.evidence(shots, seed, errors=errors, bases=seed % DRAWS_OF_BASES)


def demonstrated(rehearsal, shots, seeds, errors=1):
    return np.mean([is_demonstrated(run) for run in runs(rehearsal, shots, seeds, errors)])


def default_runs(label, rehearsal, seeds):
    """Prints a row, and returns the true step, its coverage and the share demonstrated."""
    limit, mean = (rehearsal.evidence(shots, 0, expected=True) for shots in (ENDLESS, SHOTS))
    share = demonstrated(rehearsal, SHOTS, seeds)
    gates, fidelity = rehearsal.compiled.resources.two_qubit_gates, limit.state.fidelity.estimate
    if not (limit.step and mean.step):
        print(f"{label:22} {gates:4} gates  fidelity {fidelity.value:.3f}  no step is measured")
        return 0, 0, share
    truth, steps = limit.step.net.value, runs(rehearsal, SHOTS, COVERAGE_PER_SEED * seeds)
    covered = np.mean([covers(run.step.net, truth) for run in steps if run.step])
    print(
        f"{label:22} {gates:4} gates  fidelity {fidelity.value:.3f}  step {truth:.2f} ± "
        f"{mean.step.net.high - mean.step.net.value:.2f}  covered {covered:.1%}  "
        f"demonstrated {share:.0%}",
        flush=True,
    )
    return truth, covered, share


def examples(seeds):
    for name, features, k in EXAMPLES:
        rehearsal = Rehearsal(example(name, features, k=k), KINGSTON)
        _, covered, share = default_runs(f"{name} {features}×{k}", rehearsal, seeds)
        yield share >= 0.9 and 0.93 <= covered <= 0.98


def faults(seeds):
    for name in ("iris", "wine"):
        devices = {
            "data turned by 27°": with_turned_data(example(name), KINGSTON, 27),
            "a dead coupler": with_dead_coupler(Rehearsal(example(name), KINGSTON)),
        }
        for fault, rehearsal in devices.items():
            outcomes = [run.finding.outcome for run in runs(rehearsal, SHOTS, seeds)]
            denied = outcomes.count("not demonstrated") / seeds
            print(f"{name} with {fault:20} not demonstrated {denied:.0%}", flush=True)
            yield denied >= 0.9


def planned(seeds):
    wine = Rehearsal(example("wine"), KINGSTON)
    bought = for_precision(wine.modelled(1), 0.1)
    steps = [wine.evidence(bought.allocation, seed, bases=1).step.net for seed in range(10 * seeds)]
    stated = np.mean([step.high - step.value for step in steps])
    print(
        f"wine at --precision 0.1: {bought.shots:,} shots, intervals of ±{stated:.3f}, 1.96 "
        f"standard deviations {1.96 * np.std([step.value for step in steps]):.3f}, demonstrated "
        f"{demonstrated(wine, bought.allocation, seeds):.0%}"
    )
    yield bought.shots < 9000 and stated <= 0.102
    for name in ("iris", "wine"):
        for target in DEVICES:
            rehearsal = Rehearsal(example(name), target)
            experiment, bought = rehearsal.experiment(1), cheapest(rehearsal.modelled(1))
            settings = [*experiment.settings, *experiment.calibrations]
            circuits = circuits_of(experiment, settings, ShotAllocation(SHOTS, SHOTS))
            usual = cost_of(experiment.compiled.target, circuits)
            shares = [
                np.mean(
                    [
                        is_demonstrated(rehearsal.evidence(bought.allocation, s, errors=e, bases=1))
                        for s in range(seeds)
                    ]
                )
                for e in (1, 1.5, 2)
            ]
            print(
                f"{name} on {target:19} auto: {bought.shots:6,} shots for "
                f"{cost_words(bought.cost)} (default {cost_words(usual)}); "
                "demonstrated at 1, 1.5 and 2 times the errors: "
                + ", ".join(f"{share:.0%}" for share in shares),
                flush=True,
            )
            most = MOST_DOLLARS_FOR_IRIS.get(target) if name == "iris" else None
            yield shares[0] >= 0.85 and bought.price <= (most or bought.price)


def qsvt(seeds):
    for name, features, k in QSVT:
        rehearsal = Rehearsal(example(name, features, k=k), KINGSTON, form="qsvt")
        step, _, share = default_runs(f"qsvt, {name} {features}×{k}", rehearsal, seeds)
        yield (name, k) != ("iris", 2) or (step > 0.8 and share >= 0.9)


def main():
    parts = {part.__name__: part for part in (examples, faults, planned, qsvt)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--only", choices=list(parts))
    options = parser.parse_args()
    chosen = [parts[options.only]] if options.only else parts.values()
    met = [each for part in chosen for each in part(options.seeds)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
