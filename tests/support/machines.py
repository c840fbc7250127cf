"""Exported circuits, run by other tools in their own bit orders."""

import json
from collections import Counter

import numpy as np
from pytket.backends.backendresult import BackendResult
from pytket.qasm import circuit_from_qasm_str
from pytket.utils.outcomearray import OutcomeArray

from qaop_qasm._run.folder.store import target_stores


def exported(folder):
    """Each circuit's name, text and shots, by the documented files alone."""
    listed = json.loads((folder / "export" / "circuits.json").read_text())["circuits"]
    return [(c["name"], (folder / "export" / c["file"]).read_text(), c["shots"]) for c in listed]


def results_in_pytket(folder, flip_chance=0.0):
    """By pytket's simulator. A bit that is 1 is read as 0 with the given chance."""
    generator, results = np.random.default_rng(1), {}
    for name, text, shots in exported(folder):
        circuit = circuit_from_qasm_str(text)
        gates = "".join(line for line in text.splitlines(True) if not line.startswith("measure"))
        chances = np.abs(circuit_from_qasm_str(gates).get_statevector()) ** 2
        states = generator.choice(len(chances), shots, p=chances / chances.sum())
        qubit_of = {bit: qubit.index[0] for qubit, bit in circuit.qubit_to_bit_map.items()}
        # pytket's first qubit is the most significant.
        rows = np.array([states >> (circuit.n_qubits - 1 - qubit_of[b]) & 1 for b in circuit.bits])
        rows &= generator.random(rows.shape) >= flip_chance
        results[name] = BackendResult(c_bits=circuit.bits, shots=OutcomeArray.from_readouts(rows.T))
    return results


def as_strings(results, step):
    """With c[0] first if the step is 1, as pytket has it, and last if it is -1."""
    return {
        name: {"".join(map(str, row))[::step]: int(n) for row, n in result.get_counts().items()}
        for name, result in results.items()
    }


def stored_counts(folder):
    store = target_stores(folder)[0]
    pairs = zip(store.record.circuits, store.fetched(), strict=True)
    return {circuit.id: Counter(own.counts) for circuit, own in pairs if own.counts}


def saved(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(value if isinstance(value, str) else json.dumps(value))
    return path
