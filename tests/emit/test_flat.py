"""Flat text and OpenQASM 2: other tools load it, and it means what the models say."""

import json
import re

import numpy as np
import pytest
from pytket.qasm import circuit_from_qasm_str
from qiskit import qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

import qaop_qasm
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._emit.flattening import flat_program
from qaop_qasm._qasm import flat
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._verify.check import check_program
from tests.support.arithmetic import iris
from tests.support.cli import qaop
from tests.support.flat import (
    CASES,
    fidelity_with_model,
    source_in_pytket,
    source_in_qiskit,
    state_in_pytket,
)
from tests.support.runs import IRIS, succeeded

PYTKET_QUBITS = 11


@pytest.mark.parametrize(("name", "options"), CASES, ids=str)
def test_qiskit_and_pytket_load_version_2_and_reach_the_models_state(name, options):
    problem, module = iris(iterations=2 if name == "iteration" else 1), module_named(name)
    portable = module.program(problem, CircuitOptions(**options))
    program, model = flat_program(portable, None, 2), module.model(problem, portable.parameters)
    assert not re.search(r"^(gate|barrier|opaque)\b|@", re.sub("//.*", "", program.text), re.M)
    for load in (source_in_qiskit, source_in_pytket):
        assert check_program(program, model, load(program.text)).failure is None
    if len(program.source.qubits) <= PYTKET_QUBITS and "reset" not in program.text:
        state, _ = state_in_pytket(program.text)
        assert fidelity_with_model(state, program, model) > 1 - model.tolerance


@pytest.mark.parametrize("inverse", [False, True])
def test_every_gate_that_a_target_uses_keeps_its_matrix(inverse):
    names = [
        "u",
        "p",
        "r",
        "sx",
        "sxdg",
        "s",
        "t",
        "cp",
        "cry",
        "crx",
        "crz",
        "swap",
        "cswap",
        "ecr",
        "rzz",
        "rxx",
        "iswap",
        "ccx",
        "rccx",
        "id",
    ]
    for name in names:
        model = get_standard_gate_name_mapping()[name]
        angles, width = (0.3, 1.1, -2.0)[: len(model.params)], model.num_qubits
        expected = Operator(model.base_class(*angles))
        expected = expected.adjoint() if inverse else expected
        call = [Operation(name, tuple(range(width)), angles, inverse)]
        two, three = (flat.flat_text(call, v, qubit_count=width, bit_count=0) for v in (2, 3))
        in_pytket = Operator(circuit_from_qasm_str(two).get_unitary()).reverse_qargs()
        for found in (in_pytket, Operator(qasm2.loads(two)), Operator(qasm3.loads(three))):
            assert found.equiv(expected), name


def test_a_flat_folder_has_only_flat_qasm_files_which_verify_reads(tmp_path):
    succeeded(
        "emit", *IRIS, "--qasm", 2, "--module", "iteration", "--module", "qft", "-o", tmp_path
    )
    assert {path.name for path in tmp_path.glob("*.qasm")} == {"iteration.qasm", "qft.qasm"}
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert (manifest["format"], manifest["flat"]) == (3, 2)
    text = (tmp_path / "iteration.qasm").read_text()
    assert text.startswith("OPENQASM 2.0;")
    assert "//   feature       q[0], q[1] -> c[0], c[1]\n" in text
    assert qaop_qasm.load(tmp_path)["iteration"].text == text
    assert qaop_qasm.verify(tmp_path).passed
    (tmp_path / "iteration.qasm").write_text(text.replace("cz q", "cy q", 1))
    files = qaop_qasm.verify(tmp_path).to_dict()["files"]
    assert [file["file"] for file in files if file["failure"]] == ["iteration.qasm"]


def test_flat_text_for_a_target_is_on_its_qubits(tmp_path):
    emission = qaop_qasm.emit(
        "example:iris", standardize=True, target="braket:fake_garnet", flat=True
    )
    emission.save(tmp_path)
    program = qaop_qasm.load(tmp_path)["iteration"]
    circuit = program.to_qiskit()
    read = [circuit.find_bit(step.qubits[0]).index for step in circuit.get_instructions("measure")]
    assert read == [qubit for qubits in program.layout.values() for qubit in qubits]
    assert "prx" not in program.text
    assert "prx" in (tmp_path / "iteration.compiled.qasm3").read_text()
    statuses = [file["status"] for file in qaop_qasm.verify(tmp_path).to_dict()["files"]]
    assert statuses == ["passed"] * 3


def test_a_datas_name_stays_an_ascii_comment(tmp_path):
    path = tmp_path / "größe; x q[0];.csv"
    np.savetxt(path, np.random.default_rng(0).normal(size=(20, 3)), delimiter=",")
    text = qaop_qasm.emit(path, qasm=2, module="qft")["qft"].text
    assert text.isascii()
    assert len(source_in_pytket(text).body) == len(source_in_qiskit(text).body)


def test_text_past_the_limit_is_refused_or_left_out_of_all(tmp_path, monkeypatch):
    size = qaop_qasm.emit("example:iris", module="adder")["adder"]._portable.source
    gates = size.flat_size(size.body)
    monkeypatch.setattr(flat, "MAX_FLAT_TEXT_GATES", gates)
    assert qaop_qasm.emit("example:iris", module="adder", flat=True)
    monkeypatch.setattr(flat, "MAX_FLAT_TEXT_GATES", gates - 1)
    done = qaop("emit", *IRIS, "--module", "adder", "--flat", "-o", tmp_path / "out")
    assert (done.returncode, (tmp_path / "out").exists()) == (2, False)
    assert f"would have {gates} gates, over the limit" in done.stderr
    monkeypatch.setattr("qaop_qasm._emit.emission.MODULES", ("qft", "adder"))
    assert list(qaop_qasm.emit("example:iris", module="all", flat=True)) == ["qft"]


def test_there_is_no_other_version():
    with pytest.raises(qaop_qasm.QaopError, match="--qasm must be 2 or 3"):
        qaop_qasm.emit("example:iris", qasm=4)
