"""The noise model's CPU time and memory on its two heaviest jobs, and its agreement with Aer.

Each program is a brickwork of random gates on a line of Kingston's qubits, read in random bases.
"""

import argparse
import resource
import sys
import time
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit

from qaop_qasm._targets.registry import open_target

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.support.ibm_programs import distance
from tests.support.scheduling import scheduled_in_aer
from tests.support.side_by_side import lines_on

# Qubits and CZs.
MODULES = [(3, 10), (4, 20), (5, 30), (6, 50), (7, 100), (8, 150), (9, 250), (10, 250)] * 3
MODULES += [(12, 250)]
INTO_Z_BASIS = [(0, 0, 0), (np.pi / 2, 0, np.pi), (np.pi / 2, 0, np.pi / 2)]


def texts_of(target, lines, gates, bases):
    """The program on each line in that many bases, then two readout calibrations."""
    random, qubits = np.random.default_rng(0), [qubit for line in lines for qubit in line]
    body = QuantumCircuit(max(qubits) + 1, len(qubits))
    for line in lines:
        layer = [*range(0, len(line) - 1, 2), *range(1, len(line) - 1, 2)]
        for place in np.resize(layer, gates):
            for qubit in line[place : place + 2]:
                body.u(*random.uniform(0, 1, 3), qubit)
            body.cz(*line[place : place + 2])
    circuits = [body.copy() for _ in range(bases)] + [body.copy_empty_like() for _ in range(2)]
    for qubit in qubits:
        for circuit in circuits[:bases]:
            circuit.u(*random.choice(INTO_Z_BASIS), qubit)
        circuits[-1].u(np.pi, 0, np.pi, qubit)
    for circuit in circuits:
        circuit.measure(qubits, circuit.clbits)
    return list(map(target.spell, circuits))


def timed(name, target, texts, parts):
    start = time.process_time()
    counts = target.sample(texts, 4000, 1)
    assert target.marginals(texts, parts) and len(counts) == len(texts)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    seconds = time.process_time() - start
    print(f"{name}: {len(texts)} circuits, {seconds:.1f} CPU s, {megabytes:.0f} MB so far")


def copies(target):
    for count, width, gates in [(23, 5, 30), (16, 6, 60), (16, 9, 100)]:
        lines = lines_on(target.device, width)[:count]
        texts = texts_of(target, lines, gates, 18)
        parts = [range(i * width, (i + 1) * width) for i in range(len(lines))]
        timed(f"{len(lines)} copies of {width} qubits", target, texts, [parts] * len(texts))


def modules(target):
    texts, parts = [], []
    for number, (width, gates) in enumerate(MODULES):
        texts += texts_of(target, [lines_on(target.device, width)[number // 8]], gates, 30)
        parts += [[range(width)]] * 32
    timed(f"{len(MODULES)} programs", target, texts, parts)


def agreement(target):
    from qiskit_ibm_runtime.fake_provider import FakeKingston

    text = texts_of(target, lines_on(target.device, 9)[:1], 100, 1)[0]
    theirs = scheduled_in_aer(target.read(text), FakeKingston().target)
    gap = distance(target.probabilities([text])[0], theirs)
    print(f"9 qubits and 100 CZ: {gap:.1e} in total variation from Aer's density matrix")


def main():
    jobs = {job.__name__: job for job in (copies, modules, agreement)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    jobs[parser.parse_args().job](open_target("ibm:fake_kingston"))


if __name__ == "__main__":
    main()
