"""Load flat text in Cirq, and compare the states that it simulates with the models.

cirq-core cannot be installed with our constraints, so it gets an environment of its own.
Usage: python scripts/check_cirq.py [PYTHON], where PYTHON has cirq-core and ply already.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._emit.flattening import flat_program
from tests.support.arithmetic import iris
from tests.support.flat import CASES, fidelity_with_model

DENSE_QUBITS = 22
IN_CIRQ = f"""
import json, pathlib, re, sys
import cirq, numpy
from cirq.contrib.qasm_import import circuit_from_qasm

print("cirq-core", cirq.__version__)
for path in pathlib.Path(sys.argv[1]).glob("*.qasm"):
    text = path.read_text()
    circuit = circuit_from_qasm(text)
    steps = filter(cirq.is_measurement, circuit.all_operations())
    read = [[cirq.measurement_key_name(step), step.qubits[0].name] for step in steps]
    path.with_suffix(".json").write_text(json.dumps(read))
    width = int(re.search(r"^(?:qreg q|qubit)\\[(\\d+)", text, re.MULTILINE)[1])
    if width <= {DENSE_QUBITS} and circuit.are_all_measurements_terminal():
        order = [cirq.NamedQubit(f"q_{{q}}") for q in reversed(range(width))]
        gates = cirq.drop_terminal_measurements(circuit)
        result = cirq.Simulator(dtype=numpy.complex128).simulate(gates, qubit_order=order)
        numpy.save(path.with_suffix(".npy"), result.final_state_vector)
"""


def python_with_cirq(folder: Path) -> str:
    venv.create(folder, with_pip=True)
    python = str(folder / "bin" / "python")
    subprocess.run([python, "-m", "pip", "install", "--quiet", "cirq-core", "ply"], check=True)
    return python


def main(folder: Path) -> int:
    python = sys.argv[1] if sys.argv[1:] else python_with_cirq(folder / "environment")
    written = []
    for name, options in CASES:
        problem, module = iris(iterations=2 if name == "iteration" else 1), module_named(name)
        portable = module.program(problem, CircuitOptions(**options))
        for version in (2, 3):
            program = flat_program(portable, None, version)
            path = folder / f"{'-'.join(map(str, [name, *options.values(), version]))}.qasm"
            path.write_text(program.text)
            written.append((path, program, module.model(problem, portable.parameters)))
    subprocess.run([python, "-I", "-c", IN_CIRQ, folder], check=True)
    faults = 0
    for path, program, model in written:
        measurements = [step for step in program.source.body if step.bit is not None]
        expected = sorted([f"c_{step.bit}", f"q_{step.qubits[0]}"] for step in measurements)
        is_right = sorted(json.loads(path.with_suffix(".json").read_text())) == expected
        outcome = "loaded; too wide to simulate, or measured in mid-circuit"
        if path.with_suffix(".npy").exists():
            fidelity = fidelity_with_model(np.load(path.with_suffix(".npy")), program, model)
            is_right = is_right and fidelity > 1 - model.tolerance
            outcome = f"fidelity {fidelity:.9f}"
        faults += not is_right
        print(f"{path.stem:42} {outcome}{'' if is_right else '  WRONG'}")
    print(f"{len(written) - faults} of {len(written)} files agree.")
    return 1 if faults else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
