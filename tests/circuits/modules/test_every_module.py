"""What holds for every module: other tools read the same meaning, and it compiles and runs."""

import re
import runpy
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import openqasm3
import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import MODULES, module_named
from qaop_qasm._qasm.simulator import SparseState
from qaop_qasm._targets.compilation.compiler import compile_program
from qaop_qasm._targets.registry import open_target
from qaop_qasm._verify.check import check_program
from tests.support.arithmetic import iris
from tests.support.loaders import (
    read_by_pyqasm,
    read_by_qiskit,
    shots_in_qdk,
    state_in_qdk,
)
from tests.support.reference_parser import reference_tree
from tests.support.routing import narrow_the_search_for_swaps
from tests.support.runs import IRIS, json_of, read_run, succeeded

# The other tools' parsers take seconds for each thousand lines.
SMALL = {"width": 3, "copies": 2, "epsilon": 0.02}
SMALL_FLAGS = [word for option, value in SMALL.items() for word in (f"--{option}", value)]
# Module, form, chain and iterations.
STATIC = [(name, "paper", "static", 1) for name in MODULES] + [
    ("iteration", form, chain, 2) for form in ("hardware", "table") for chain in ("static", "fused")
]
STATIC += [("iteration", "qsvt", "static", 2)]
DYNAMIC = [
    ("iteration", "hardware", "dynamic", 2),
    ("iteration", "table", "dynamic", 2),
    ("density_exponentiation", "paper", "dynamic", 1),
    ("density_phase_estimation", "paper", "dynamic", 1),
]
DENSE_QUBITS = 16
# In the paper form these hold an eigenvalue register and the whole of Newton's method.
NEVER_NARROW = ("quantum_pca", "u_beta_sigma", "uncompute", "iteration")


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: "-".join(map(str, case)))


@cache
def built(name, form, chain, iterations, **changes):
    problem, module = iris(iterations=iterations), module_named(name)
    program = module.program(problem, CircuitOptions(form=form, chain=chain, **SMALL | changes))
    return program, module.model(problem, program.parameters)


def distance(first, second):
    return sum(abs(first.get(key, 0) - second.get(key, 0)) for key in {*first, *second}) / 2


@pytest.mark.parametrize("name", MODULES)
def test_the_header_gives_a_ket_mapping_and_the_expected_output(name):
    program, _ = built(name, "paper", "static", 1)
    header = program.text.partition("OPENQASM")[0]
    assert f'"{name}"' in header
    assert re.search(r"\|.*> ->.*\|.*>", header)
    assert re.search(r"(?i)expected|predicted", header)


@each(STATIC + DYNAMIC)
def test_the_reference_parser_finds_every_gate_definition(case):
    program, _ = built(*case)
    statements = reference_tree(program.text).statements
    defined = [
        s.name.name for s in statements if isinstance(s, openqasm3.ast.QuantumGateDefinition)
    ]
    assert defined == list(program.source.definitions)


@each(STATIC + DYNAMIC)
@pytest.mark.parametrize("read", [read_by_qiskit, read_by_pyqasm])
def test_what_another_loader_reads_matches_the_model(read, case):
    program, model = built(*case)
    assert check_program(program, model, read(program.text)).failure is None


@each(STATIC)
def test_qdk_reaches_the_same_amplitudes(case):
    program, _ = built(*case)
    qubits = program.source.qubits
    ours, theirs = SparseState(len(qubits)), state_in_qdk(program.text, len(qubits))
    ours.run(step for step in program.source.flattened() if step.bit is None)
    overlap = np.vdot([theirs.get(index, 0) for index in ours.values(qubits)], ours.amplitudes)
    assert abs(overlap) == pytest.approx(1, abs=1e-9)


@each(DYNAMIC)
def test_qdk_samples_a_dynamic_program_as_the_sparse_target_does(case):
    program, _ = built(*case)
    keys, counts = np.unique(shots_in_qdk(program.text, 3000), return_counts=True)
    [exact] = open_target("sparse").probabilities([program.text])
    assert distance(dict(zip(keys, counts / 3000, strict=True)), exact) < 0.06


@each([case for case in STATIC if case[1] != "paper" or case[0] not in NEVER_NARROW])
def test_braket_local_gives_the_same_probabilities(case):
    program, _ = built(*case, width=2)
    braket = open_target("braket:local")
    [found] = braket.probabilities([compile_program(program, braket).text])
    [expected] = open_target("sparse").probabilities([program.text])
    assert distance(found, expected) < 1e-9


def test_modules_compiled_for_a_device_keep_their_meaning(tmp_path, monkeypatch):
    narrow_the_search_for_swaps(monkeypatch)
    names = [name for name in MODULES if name not in NEVER_NARROW]
    wanted = [*(f"--module={name}" for name in names), *SMALL_FLAGS, "--width", 2]
    succeeded("emit", *IRIS, *wanted, "--target", "ibm:fake_guadalupe", "-o", tmp_path)
    statuses = {row["file"]: row["status"] for row in json_of("verify", tmp_path)["files"]}
    endings = ("qasm", "portable.qasm")
    assert statuses == {f"{name}.{ending}": "passed" for name in names for ending in endings}


@pytest.mark.parametrize("name", MODULES)
def test_every_module_runs_and_its_counts_follow_its_model(name, tmp_path):
    program, model = built(name, "paper", "static", 1)
    target = "aer" if len(program.source.qubits) <= DENSE_QUBITS else "sparse"
    wanted = ("--form", "paper", "--module", name, *SMALL_FLAGS, "--target", target)
    succeeded(
        "run", *IRIS, *wanted, "--counts-only", "--shots", 50_000, "--seed", 1, "-o", tmp_path
    )
    [result] = read_run(tmp_path).results

    def value(key, role):
        return sum(int(key[-1 - bit]) << place for place, bit in enumerate(result.bits[role]))

    found, expected = Counter(), Counter()
    for key, shots in result.circuits[0].counts.items():
        if all(value(key, role) == wanted for role, wanted in model.accept.items()):
            found[tuple(value(key, role) for role in model.roles)] += shots
    for key, amplitude in model.state.items():
        expected[key[: len(model.roles)]] += abs(amplitude) ** 2
    shares = ({key: n / tally.total() for key, n in tally.items()} for tally in (found, expected))
    assert distance(*shares) < 0.03


def test_the_drawings_in_the_docs_are_current():
    script = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "draw_modules.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert script["redrawn"](page) == page, "Run python scripts/draw_modules.py."
