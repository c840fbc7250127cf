"""Each small module on a device's model: its gates beside Qiskit's and pytket's, and its fidelity.

All three compile the same portable text. A peer's figure is the least of all its attempts.
"""

import argparse
import hashlib
import json
import time
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean, median

from peers.transpiling import fewest_by_pytket, fewest_by_qiskit

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.registry import MODULES, module_named
from qaop_qasm._data.load import load_dataset
from qaop_qasm._emit.emission import emit
from qaop_qasm._problem.build import build_problem
from qaop_qasm._qasm.circuits import to_circuit
from qaop_qasm._qasm.resources import count_resources
from qaop_qasm._run.design.experiment import Experiment
from qaop_qasm._run.design.reference import module_reference
from qaop_qasm._run.planning.model import ModelledExperiment
from qaop_qasm._targets.compilation.measurements import split_measurements
from qaop_qasm._targets.compilation.toffolis.logic import prepared_qubits
from qaop_qasm._targets.registry import open_target

# The goals, which are for Kingston.
MOST_GATES = 250
MOST_GATES_OF = {"multiplier": 60, "adder": 32, "qft": 7}
MOST_RATIO = 0.65
LEAST_MEDIAN_FIDELITY = 0.85
FEWEST_OVER_A_HALF = 21


def peers(program, target, record):
    """Qiskit's count and pytket's, from the record if it has them for these very gates."""
    gates = list(program.source.flattened())
    described = repr((gates, target.name, version("qiskit"), version("pytket")))
    key = hashlib.sha256(described.encode()).hexdigest()
    known = json.loads(record.read_text()) if record and record.exists() else {}
    if key not in known:
        body, _ = split_measurements(to_circuit(program.source))
        zeros = set(program.source.qubits) - prepared_qubits(program.source)
        known[key] = [
            fewest_by_qiskit(body, target.device),
            fewest_by_pytket(body, target.device, zeros),
        ]
        if record:
            record.write_text(json.dumps(known))
    return known[key]


def raw_fidelity(problem, program, compiled):
    """What a run's measurement settings would find with endless shots, readout errors included."""
    model = module_named(program.name).model(problem, program.parameters)
    reference = module_reference(model, compiled.bits)
    experiment = Experiment(compiled=compiled, seed=1, reference=reference)
    return ModelledExperiment(experiment).expected().fidelity


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", default="ibm:fake_kingston")
    parser.add_argument("--modules", nargs="+", default=MODULES, choices=MODULES, metavar="NAME")
    parser.add_argument("--record", type=Path, help="A file that keeps the peers' figures.")
    parser.add_argument("--no-peers", action="store_true", help="Leave out Qiskit and pytket.")
    arguments = parser.parse_args()
    problem = build_problem(load_dataset("example:iris"), ProblemOptions(standardize=True))
    target = open_target(arguments.target)
    start = time.process_time()
    emitted = emit(problem, CircuitOptions(small=True), arguments.modules, target)
    seconds = time.process_time() - start
    ratios, fidelities, missed = [], [], []
    print("| Module | Qubits | Toffolis | qaop | Qiskit | pytket | Fidelity |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, program in emitted.programs.items():
        compiled = emitted.target_program(name)
        gates, toffolis = (
            compiled.resources.two_qubit_gates,
            count_resources(program.source).toffolis,
        )
        theirs = [] if arguments.no_peers else peers(program, target, arguments.record)
        if toffolis and theirs:
            ratios.append(gates / min(theirs))
        if gates > min([MOST_GATES_OF.get(name, MOST_GATES), *theirs]):
            missed.append(name)
        fidelities.append(raw_fidelity(problem, program, compiled))
        cells = (compiled.resources.qubits, toffolis, gates, *(theirs or "--"))
        print(f"| `{name}` | {' | '.join(map(str, cells))} | {fidelities[-1]:.2f} |", flush=True)
    print()
    if ratios:
        print(
            f"Geometric mean of the ratio to the better peer, over the {len(ratios)} modules with "
            f"Toffolis: {geometric_mean(ratios):.2f} (goal: at most {MOST_RATIO})"
        )
    print(f"Over their limit or the better peer: {', '.join(missed) or 'none'}")
    print(
        f"Median fidelity: {median(fidelities):.3f} (goal: {LEAST_MEDIAN_FIDELITY}); over 0.5: "
        f"{sum(each > 0.5 for each in fidelities)} (goal: {FEWEST_OVER_A_HALF})"
    )
    print(f"Building and compiling took {seconds:.1f} CPU seconds.")


if __name__ == "__main__":
    main()
