"""How often the 95% intervals of qaop compare hold the exact value, and a fault is demonstrated.

The emitted program is simulated as a density matrix by Aer, with depolarising gates, and measured
with readout errors. Each repeat draws its own settings and shots. Exits with status 1 if the raw or
mitigated state fidelity is covered less than 90% or more than 99% of the time. The column "above"
is the share of intervals that lie wholly above the exact value, and so flatter the device.

The finding's parts take twice the repeats. They fail outside the same bounds, or if a faulty device
is demonstrated more than 2.5% of the time.

    python scripts/benchmarks/coverage.py [--repeats 200] [--all] [--only fidelity|faults|models]
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from scipy.linalg import subspace_angles

sys.path.insert(0, str(Path(__file__).parents[2]))

import finding_coverage

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.state import IterationState
from qaop_qasm._emit.emission import emit
from qaop_qasm._problem.problem import encoded_state, objective
from qaop_qasm._problem.recurrence import objective_of
from qaop_qasm._qasm.circuits import to_circuit
from qaop_qasm._run.analysis.fidelity import estimate_fidelity
from tests.support.devices import KnownDevice, answer, covers, device_holding
from tests.support.rehearsals import example

# The depolarising parameter of a two-qubit gate, and the assignment error of a bit.
NOISE = {"low": (0.003, 0.005), "medium": (0.01, 0.015), "high": (0.04, 0.04)}
SHOTS = 4000


def noisy_device(problem, level):
    gate_error, error = NOISE[level]
    program = emit(problem, CircuitOptions(), ["iteration"]).programs["iteration"]
    measured = to_circuit(program.source)
    circuit = QuantumCircuit(measured.num_qubits)
    circuit.compose(measured.remove_final_measurements(inplace=False), inplace=True)
    circuit = transpile(circuit, basis_gates=["u", "cz"], optimization_level=1)
    circuit.save_density_matrix()
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(gate_error, 2), "cz")
    noise.add_all_qubit_quantum_error(depolarizing_error(gate_error / 10, 1), "u")
    run = AerSimulator(method="density_matrix", noise_model=noise).run(circuit, shots=1)
    density = np.asarray(run.result().data()["density_matrix"])
    return KnownDevice(problem, density, dict(program.layout), (error, error))


def faulty_devices(problem):
    """Errors that are not spread evenly over the operators, which is hardest on drawn settings."""
    state = answer(problem)
    flipped = np.where(np.abs(state) == np.sort(np.abs(state))[-3], -state, state)
    half_dephased = (np.outer(state, state) + np.diag(state**2)) / 2
    for name, held in {"one sign flipped": flipped, "half dephased": half_dephased}.items():
        yield name, device_holding(problem, held, white_noise=0.05, assignment_errors=(0.01, 0.01))
    yield "idle", device_holding(problem, encoded_state(problem.basis * problem.betas[0]))


def fidelity_row(name, device, shots, repeats):
    """Prints a row, and returns whether both coverages are within bounds."""
    raw, mitigated = [], []
    for seed in range(repeats):
        state = IterationState(device.result(shots, seed), Answer(device.problem))
        raw.append(state.fidelity.estimate)
        corrected = estimate_fidelity(state.scores, state.complete, state.readout())
        mitigated.append(corrected.estimate)
    cells, shares = [], []
    for estimates, truth in ((raw, device.fidelity(as_read=True)), (mitigated, device.fidelity())):
        shares.append(np.mean([covers(estimate, truth) for estimate in estimates]))
        bias = np.mean([estimate.value for estimate in estimates]) - truth
        margin = np.mean([estimate.value - estimate.low for estimate in estimates])
        above = np.mean([estimate.low > truth for estimate in estimates])
        cells.append(f"{truth:6.4f} {bias:+7.4f} {margin:6.4f} {shares[-1]:7.1%} {above:6.1%}")
    print(f"{name:38} {shots:7,}   {'   '.join(cells)}", flush=True)
    return all(0.9 <= share <= 0.99 for share in shares)


def other_figures(name, device, repeats):
    """Coverage of the figures whose intervals are meant to be at least 95%."""
    problem, ideal = device.problem, answer(device.problem) ** 2
    read, clean = (np.diag(device.accepted(as_read=flag)).real for flag in (True, False))
    shares = read.reshape(-1, len(read) // 2).sum(axis=1) / read.sum()
    # The recovered A has no closed form, so its truth is what practically unlimited shots give.
    limit = np.array(device.compare(10**10).recovery.matrix)
    truths = {
        "Hellinger": np.sqrt(ideal * read / read.sum()).sum() ** 2,
        "mitigated Hellinger": np.sqrt(ideal * clean / clean.sum()).sum() ** 2,
        "total variation": np.abs(ideal - read / read.sum()).sum() / 2,
        "acceptance": read.sum(),
        "mitigated acceptance": clean.sum(),
        "β1": shares[0] ** 0.5,
        "objective of β": objective_of(problem.sigma_squared, shares**0.5, problem.options.lambda2),
        "entries of A": limit,
        "error of A": np.linalg.norm(limit - problem.projection),
        "largest angle": np.degrees(subspace_angles(limit, problem.projection)[0]),
        "objective of A": objective(problem, limit),
    }
    hits = []
    for seed in range(repeats):
        result = device.compare(SHOTS, seed)
        estimates = (
            result.hellinger_fidelity,
            result.mitigated.hellinger_fidelity,
            result.total_variation,
            result.acceptance,
            result.mitigated.acceptance,
            result.beta[0],
            result.steps[0].objective,
            np.array(result.recovery.projection),
            result.recovery.error,
            result.recovery.principal_angles[0],
            result.recovery.objective,
        )
        pairs = zip(estimates, truths.values(), strict=True)
        hits.append([np.vectorize(covers)(*pair).mean() for pair in pairs])
    rates = zip(truths, np.mean(hits, axis=0), strict=True)
    print(f"{name}: " + ", ".join(f"{figure} {rate:.1%}" for figure, rate in rates), flush=True)


def fidelities(repeats, every_figure):
    problems = {name: example(name, lambda2=1) for name in ("iris", "wine", "digits")}
    devices = {
        f"{name}, {level} noise": noisy_device(problem, level)
        for name, problem in problems.items()
        for level in NOISE
        if name != "digits" or level == "low"
    }
    cases = [(name, device, SHOTS) for name, device in devices.items()]
    cases += [(name, devices[name], 100) for name in ("iris, medium noise", "wine, medium noise")]
    cases += [("wine, medium noise", devices["wine, medium noise"], 1_000_000)]
    for name in ("wine", "digits"):
        cases += [
            (f"{name}, {fault}", held, SHOTS) for fault, held in faulty_devices(problems[name])
        ]

    columns = " exact    bias margin covered  above"
    print(f"{'':48} {'raw state fidelity':39}mitigated")
    print(f"{'':38} {'shots':>7}   {columns}   {columns}")
    yield from (fidelity_row(*case, repeats) for case in cases)
    if every_figure:
        for name in ("iris, low noise", "iris, high noise", "wine, medium noise"):
            other_figures(name, devices[name], repeats)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=200)
    parser.add_argument("--all", action="store_true", help="also check every other figure")
    parser.add_argument("--only", choices=["fidelity", "faults", "models"])
    options = parser.parse_args()
    parts = {
        "fidelity": fidelities(options.repeats, options.all),
        "faults": finding_coverage.faults(2 * options.repeats),
        "models": finding_coverage.models(2 * options.repeats),
    }
    within = [met for name, part in parts.items() if options.only in (None, name) for met in part]
    return 0 if all(within) else 1


if __name__ == "__main__":
    sys.exit(main())
