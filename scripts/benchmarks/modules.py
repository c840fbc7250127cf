"""Each small module's two-qubit gates on a device's model, beside Qiskit's and pytket's.

All three compile the same portable text. A peer's figure is the least of all its attempts.
"""

import argparse
import hashlib
import json
import time
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

from peers.transpiling import fewest_by_pytket, fewest_by_qiskit

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.registry import MODULES
from qaop_qasm._data.load import load_dataset
from qaop_qasm._emit.emission import emit
from qaop_qasm._problem.build import build_problem
from qaop_qasm._qasm.circuits import to_circuit
from qaop_qasm._qasm.resources import count_resources
from qaop_qasm._targets.compilation.measurements import split_measurements
from qaop_qasm._targets.compilation.toffolis.logic import prepared_qubits
from qaop_qasm._targets.registry import open_target

MOST_GATES = 250
MOST_GATES_OF = {"multiplier": 60, "adder": 32, "qft": 7}
MOST_RATIO = 0.65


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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", default="ibm:fake_kingston")
    parser.add_argument("--modules", nargs="+", default=MODULES, choices=MODULES, metavar="NAME")
    parser.add_argument("--record", type=Path, help="A file that keeps the peers' figures.")
    arguments = parser.parse_args()
    problem = build_problem(load_dataset("example:iris"), ProblemOptions(standardize=True))
    target = open_target(arguments.target)
    start = time.process_time()
    emitted = emit(problem, CircuitOptions(small=True), arguments.modules, target)
    seconds = time.process_time() - start
    ratios, missed = [], []
    print("| Module | Qubits | Toffolis | qaop | Qiskit | pytket | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, program in emitted.programs.items():
        ours = emitted.target_program(name).resources
        gates, theirs = ours.two_qubit_gates, peers(program, target, arguments.record)
        toffolis = count_resources(program.source).toffolis
        ratio = gates / min(theirs) if min(theirs) else 1.0
        if toffolis:
            ratios.append(ratio)
        if gates > min(MOST_GATES_OF.get(name, MOST_GATES), *theirs):
            missed.append(name)
        cells = " | ".join(map(str, (ours.qubits, toffolis, gates, *theirs)))
        print(f"| `{name}` | {cells} | {ratio:.2f} |", flush=True)
    if ratios:
        print(
            f"\nGeometric mean of the ratio over the {len(ratios)} modules with Toffolis: "
            f"{geometric_mean(ratios):.2f} (goal on Kingston: {MOST_RATIO})"
        )
    print(f"Over their limit or the better peer: {', '.join(missed) or 'none'}")
    print(f"Building and compiling took {seconds:.1f} CPU seconds.")


if __name__ == "__main__":
    main()
