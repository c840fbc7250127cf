"""A noisy local run against the IBM Sampler's local mode: CPU time, and agreement of the counts.

Both get the same circuits for standardised Iris on Kingston, and start with no noise model built.
"""

import argparse
import time

from qiskit_ibm_runtime import Sampler
from qiskit_ibm_runtime.fake_provider import FakeKingston
from scipy.stats import chi2

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._data.load import load_dataset
from qaop_qasm._emit.emission import emit
from qaop_qasm._problem.build import build_problem
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._ibm.catalog import fake_calibration

TARGET = "ibm:fake_kingston"


def iris_programs(count):
    """The iteration with its state read in Z, then with one qubit at a time in X or Y."""
    options = ProblemOptions(standardize=True, lambda2=1.0)
    problem = build_problem(load_dataset("example:iris"), options)
    emission = emit(problem, CircuitOptions(), target=open_target(TARGET))
    compiled = emission.target_program("iteration")
    state = [*compiled.bits["feature"], *compiled.bits["component"]]
    settings = [{}, *({bit: basis} for basis in "XY" for bit in state)]
    return [compiled.measured_in(bases) for bases in settings[:count]]


def ours(programs, shots):
    fake_calibration.cache_clear()
    return open_target(TARGET).sample(programs, shots, 1)


def samplers(circuits, shots):
    # Unseeded, since a seed makes the Sampler reuse its random numbers for every circuit.
    result = Sampler(FakeKingston()).run(circuits, shots=shots).result()
    return [item.data.c.get_counts() for item in result]


def timed(run, *arguments):
    start = time.process_time()
    return run(*arguments), time.process_time() - start


def fit(all_counts, tables, shots):
    """Pearson's test over all circuits, each with its rare outcomes pooled."""
    statistic = freedom = 0
    for counts, table in zip(all_counts, tables, strict=True):
        cells = [(counts.get(key, 0), shots * p) for key, p in table.items() if shots * p >= 5]
        seen, expected = map(sum, zip(*cells, strict=True))
        if shots - seen or shots - expected > 1e-6:
            cells.append((shots - seen, max(shots - expected, 0.5)))
        statistic += sum((seen - expected) ** 2 / expected for seen, expected in cells)
        freedom += len(cells) - 1
    return f"chi-square {statistic:.0f} on {freedom} degrees, p = {chi2.sf(statistic, freedom):.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=4000)
    parser.add_argument("--circuits", type=int, default=7, choices=range(1, 8))
    given = parser.parse_args()
    shots, programs, model = given.shots, iris_programs(given.circuits), open_target(TARGET)
    # This also imports Aer, so that neither side is charged for it.
    noisy, noiseless = model.probabilities(programs), open_target("aer").probabilities(programs)
    our_counts, our_seconds = timed(ours, programs, shots)
    their_counts, their_seconds = timed(samplers, list(map(model.read, programs)), shots)
    print(f"{len(programs)} circuits of {shots:,} shots on {TARGET}")
    print(f"qaop:    {our_seconds:6.2f} CPU s")
    print(f"Sampler: {their_seconds:6.2f} CPU s, {their_seconds / our_seconds:.0f} times as long")
    print(f"qaop's counts against its exact probabilities: {fit(our_counts, noisy, shots)}")
    print(f"The Sampler's against the same:                {fit(their_counts, noisy, shots)}")
    print(f"The Sampler's against no noise, as a control:  {fit(their_counts, noiseless, shots)}")


if __name__ == "__main__":
    main()
