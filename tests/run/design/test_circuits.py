"""Different programs side by side in one circuit, each on its own qubits."""

import json
from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.folder.reading import read_runs
from qaop_qasm._run.options import RunOptions
from qaop_qasm._run.planning.programs import Modules
from qaop_qasm._run.planning.request import make_request
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.side_by_side import joined_text
from qaop_qasm._targets.registry import open_target
from tests.support.devices import PAULIS
from tests.support.rehearsals import example

KINGSTON = "ibm:fake_kingston"


def fidelity_by_tomography(result, state, kept, required):
    """Of the program's own text alone on the model, from its density matrix in all 3ⁿ bases."""
    target, text = open_target(KINGSTON), result.text
    alone = CompiledProgram(
        name="", target=target, text=text, layout={}, bits={}, prediction=None, circuit=None
    )
    alone, density = replace(alone, circuit=target.read(text)), 0
    for letters in product("XYZ", repeat=len(kept)):
        bases = {bit: letter for bit, letter in zip(kept, letters, strict=True) if letter != "Z"}
        (chances,) = target.probabilities([alone.measured_in(bases)])
        for outcome, chance in chances.items():
            if all(outcome[~bit] == value for bit, value in required.items()):
                signs = [(-1) ** int(outcome[~bit]) for bit in kept]
                factors = [
                    np.eye(2) / 3 + s * PAULIS[p] for s, p in zip(signs, letters, strict=True)
                ]
                density = density + chance * reduce(np.kron, reversed(factors))
    return (state.conj() @ density @ state / np.trace(density)).real


def test_two_programs_in_one_circuit_each_get_their_own_fidelity(folder):
    problem = example("iris")
    programs = Modules(problem, CircuitOptions(width=3), ["qft", "iteration"])
    request = make_request(programs, [KINGSTON], RunOptions(shots=20_000, seed=1))
    start_run(replace(request, groups=(("iteration", "qft"),)), folder)

    stored = json.loads((folder / "targets/ibm-fake_kingston/target.json").read_text())
    shared = [circuit["parts"] for circuit in stored["circuits"] if len(circuit["parts"]) == 2]
    assert stored["format"] == 3
    assert {one["setting"]["kind"] for one, _ in shared} == {"counts", "basis", "calibration"}
    assert all(set(one["bits"]).isdisjoint(other["bits"]) for one, other in shared)

    qft, iteration = (run.results[0] for run in read_runs(folder))
    qubits = [{q for role in own.layout.values() for q in role} for own in (qft, iteration)]
    assert qubits[0].isdisjoint(qubits[1])
    terms = module_named("qft").model(problem, qft.parameters).state
    (kept,) = qft.bits.values()
    vector = np.array([terms.get((value,), 0) for value in range(2 ** len(kept))])
    accepted = dict.fromkeys(iteration.bits["eigenvalue"], "0") | {iteration.bits["flags"][0]: "1"}
    answer, state_bits = encoded_state(problem.projection), (0, 1, 2)
    truths = {
        "qft": fidelity_by_tomography(qft, vector, kept, {}),
        "iteration": fidelity_by_tomography(iteration, answer, state_bits, accepted),
    }
    comparison = qaop_qasm.compare(folder)
    for name, truth in truths.items():
        found = comparison[f"{name} on {KINGSTON}"].state_fidelity
        assert 0.8 < truth < 0.99
        assert abs(found.value - truth) < found.high - found.low < 0.04
    assert comparison[f"iteration on {KINGSTON}"].finding.outcome == "demonstrated"


def test_programs_that_share_a_qubit_are_refused():
    text = qaop_qasm.emit("example:iris", standardize=True, target=KINGSTON)["iteration"].text
    with pytest.raises(qaop_qasm.QaopError, match="share a qubit"):
        joined_text([text, text], open_target(KINGSTON))
