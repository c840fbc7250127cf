"""The benchmark runs, its peers are correct circuits, and its fidelity is the product's."""

import runpy
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest
from qiskit.quantum_info import Pauli

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._emit.tailoring import tailored_iteration
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._run.data.tally import tally
from qaop_qasm._run.design.reference import iteration_rule, state_bits
from qaop_qasm._targets.registry import open_target
from tests.support.states import example

PEERS = Path(__file__).parents[2] / "scripts" / "benchmarks" / "peers"


def fidelity_by_tomography(problem, target, checked):
    compiled = tailored_iteration(problem, CircuitOptions(), target, checked=checked)[1]
    answer, bits, total = encoded_state(problem.projection), state_bits(compiled.bits), 0
    for letters in product("IXYZ", repeat=len(bits)):
        bases = {bit: letter for bit, letter in zip(bits, letters, strict=True) if letter in "XY"}
        [outcomes] = target.probabilities([compiled.measured_in(bases)])
        passing = {
            key: chance
            for key, chance in outcomes.items()
            if all(key[-1 - check] == key[-1 - bit] for check, bit in compiled.checked.items())
        }
        accepted = tally(passing, iteration_rule(compiled.bits)).accepted
        label = "".join(reversed(letters))
        signs = Pauli(label.replace("X", "Z").replace("Y", "Z")).to_matrix().diagonal()
        total += (answer @ Pauli(label).to_matrix() @ answer) * (signs @ accepted) / accepted.sum()
    return total.real / len(answer)


def test_the_peers_on_iris():
    command = [sys.executable, PEERS, "--sections", "grid", "--instances", "iris"]
    command += ["--targets", "garnet", "--contenders", "hardware", "checked", "isometry"]
    command += ["textbook", "answer", "vf2", "answer-checked"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    lines = [line.split("|")[1:-1] for line in done.stdout.splitlines() if line.startswith("| ")]
    columns, *rows = ([cell.strip() for cell in line] for line in lines)
    rows = [dict(zip(columns, row, strict=True)) for row in rows]
    plain, checked, _, textbook, answer, *_ = rows
    assert all(float(row["Noiseless"]) >= 0.999 for row in rows)
    assert float(textbook["Fidelity"]) < 0.8
    assert float(textbook["Step"]) < float(plain["Step"]) < float(checked["Step"]) <= 1
    assert answer["Step"] == "–"
    problem, target = example("iris"), open_target("braket:fake_garnet")
    for row in (plain, checked):
        measured = fidelity_by_tomography(problem, target, row is checked)
        assert float(row["Fidelity"]) == pytest.approx(measured, abs=6e-4)


def test_the_growth_script_gives_a_row_of_the_manual(capsys):
    script = runpy.run_path(str(PEERS.parent / "growth.py"))
    script["growth"]("S", [(1, script["iris"](), script["EPSILON"])])
    row = capsys.readouterr().out.splitlines()[-1]
    assert row in (PEERS.parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
