"""The models' predictions beside published results of real devices. Nothing is fitted to them.

The results are scores of metriq-gym's QML kernel benchmark, from
github.com/unitaryfoundation/metriq-data at 76b4640 (Unitary Foundation and contributors,
CC-BY-4.0): the share of 1,000 shots that read all zeros after a circuit and its inverse. Give them
as a CSV file with the columns device, qubits, two_qubit_gates and measured_all_zeros.

The comparison is rough. The records give neither the qubits nor that day's calibration, the models'
calibrations are months away, and the Braket runs were probably not placed by calibration.
"""

import argparse
import csv
import math
from pathlib import Path
from statistics import median

import numpy as np
from qiskit import QuantumCircuit
from scipy.optimize import brentq

from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._braket.catalog import FAKES

BESIDE_THE_CHECKOUT = Path(__file__).parents[3] / "shared/data/hardware/kernel_measured.csv"
LARGEST_FACTOR = 64
SHOTS = 1000


def kernel(width):
    """A feature map on a line of qubits, a barrier, and the map's inverse."""
    point = 2 * math.pi * np.random.RandomState(0).random(width)
    feature_map = QuantumCircuit(width)
    for qubit, angle in enumerate(point):
        feature_map.h(qubit)
        feature_map.rz(angle, qubit)
    for first in [*range(0, width - 1, 2), *range(1, width - 1, 2)]:
        feature_map.cx(first, first + 1)
        feature_map.rz((math.pi - point[first]) * (math.pi - point[first + 1]), first + 1)
        feature_map.cx(first, first + 1)
    circuit = feature_map.copy()
    circuit.barrier()
    circuit.compose(feature_map.inverse(), inplace=True)
    circuit.measure_all()
    return circuit


def predicted(device, width, gates, measured):
    """The share at the calibrated errors and at twice those, and the factor that would give it."""
    model = open_target(f"{'braket' if device in FAKES else 'ibm'}:fake_{device}")
    compiled = compile_circuit("kernel", kernel(width), model)
    if (ours := compiled.resources.two_qubit_gates) != gates:
        raise SystemExit(f"{device} ran {gates} two-qubit gates, and this circuit has {ours}.")

    def share(factor):
        return model.scaled(factor).probabilities([compiled.text])[0]["0" * width]

    # A share that random bits would give too, within the shots' noise, bounds no factor.
    is_bounded = measured > share(LARGEST_FACTOR) + 3 * math.sqrt(measured / SHOTS)
    factor = brentq(lambda f: share(f) - measured, 0, LARGEST_FACTOR) if is_bounded else math.inf
    return share(1), share(2), factor


def shown(factor):
    return f"{factor:.2f}" if math.isfinite(factor) else "unbounded"


def summary(factors):
    better, worse = sum(f < 1 for f in factors), sum(f > 2 for f in factors)
    return (
        f"a median factor of {shown(median(factors))}, from {shown(min(factors))} to "
        f"{shown(max(factors))}. Of {len(factors)}, {better} beat the prediction, "
        f"{len(factors) - better - worse} lay between it and that at twice the errors, "
        f"and {worse} did worse."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="?", type=Path, default=BESIDE_THE_CHECKOUT)
    path = parser.parse_args().results
    if not path.is_file():
        parser.error(f"{path} is absent. Name the file of results.")
    print("| Device | Qubits | Measured | Predicted | At twice the errors | Factor |")
    print("|---|--:|--:|--:|--:|--:|")
    factors = {"IBM": [], "Braket": []}
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
        device, width, measured = row["device"], int(row["qubits"]), row["measured_all_zeros"]
        once, twice, factor = predicted(device, width, int(row["two_qubit_gates"]), float(measured))
        factors["Braket" if device in FAKES else "IBM"].append(factor)
        print(f"| {device} | {width} | {measured} | {once:.3f} | {twice:.3f} | {shown(factor)} |")
    for cloud, found in factors.items():
        if found:
            print(f"\n{cloud}: {summary(found)}")
    print("\nMeasurements: metriq-data, Unitary Foundation and contributors, CC-BY-4.0.")


if __name__ == "__main__":
    main()
