"""A user's barrier reaches a device that lists barriers. Any other device gets a warning."""

import re

import pytest
from qiskit import QuantumCircuit

from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import TargetOptions
from tests.support.runs import succeeded


def mirror():
    """Gates, a barrier and their inverses, which without the barrier leave only one x."""
    half = QuantumCircuit(3)
    half.ry(0.7, 0)
    half.cx(0, 1)
    half.cx(1, 2)
    circuit = half.copy()
    circuit.barrier()
    circuit.compose(half.inverse(), inplace=True)
    circuit.x(0)
    circuit.measure_all()
    return circuit


def sent(service, device, verbatim):
    """The program as the service received it, once it has given the right outcome."""
    target = open_target(f"braket:{device}", TargetOptions(verbatim=verbatim))
    compiled = compile_circuit("mirror", mirror(), target)
    job = target.submit([compiled.text], 100, "token")
    assert target.decode(target.download(job), [compiled.text]) == [{"001": 100}]
    return service.jobs[0].programs[0]


@pytest.mark.parametrize("verbatim", [True, False])
@pytest.mark.parametrize("device", ["garnet", "cepheus"])
def test_a_barrier_parts_the_halves_of_a_mirror_circuit(service, device, verbatim, caplog):
    before, qubits, after = re.split(r"barrier (.*);", sent(service, device, verbatim))
    assert (before.count("cz "), len(qubits.split(",")), after.count("cz ")) == (2, 3, 2)
    assert "barrier" not in caplog.text


@pytest.mark.parametrize(
    ("device", "verbatim", "warning"),
    [
        ("forte", False, "may cancel gates"),
        ("ibex", False, "may cancel gates"),
        ("forte", True, "no qubit waits"),
        ("sv1", True, None),
    ],
)
def test_a_device_without_barriers_gets_none_and_a_warning(
    service, device, verbatim, warning, caplog
):
    assert "barrier" not in sent(service, device, verbatim)
    told = [message for message in caplog.messages if "does not support barriers" in message]
    assert [warning in message for message in told] == ([True] if warning else [])


def test_each_list_of_gates_speaks_only_for_its_own_kind_of_program(service, caplog):
    service.devices["garnet"].supported = ("prx", "cz")
    assert "barrier" not in sent(service, "garnet", verbatim=False)
    assert "may cancel gates" in caplog.text


def test_a_program_without_barriers_gets_no_warning(caplog):
    circuit = QuantumCircuit(1)
    circuit.x(0)
    circuit.measure_all()  # Its barrier parts no gates.
    compile_circuit("flip", circuit, open_target("braket:fake_forte"))
    assert "barrier" not in caplog.text


def test_a_modules_own_barrier_gets_no_warning_but_one_in_an_edited_file_does(tmp_path):
    succeeded("emit", "example:iris", "--module", "uncompute", "--small", "-o", tmp_path)
    estimate = ("estimate", tmp_path, "--target", "braket:fake_forte", "--counts-only")
    program = tmp_path / "uncompute.qasm"
    assert "barrier" in program.read_text()
    assert "barrier" not in succeeded(*estimate).stderr
    program.write_text(program.read_text().replace("barrier ", "barrier sigma;\nbarrier ", 1))
    assert "no qubit waits" in succeeded(*estimate).stderr


def test_a_barrier_brings_no_unused_qubit_into_the_program():
    circuit = QuantumCircuit(21, 1)
    circuit.u(1, 2, 3, 1)
    circuit.barrier()
    circuit.barrier(5)
    circuit.u(1, 2, 3, 1)
    circuit.measure(1, 0)
    text = open_target("braket:fake_garnet").spell(circuit)
    assert re.findall(r"barrier.*", text) == ["barrier $1;"]


def test_a_model_pays_for_both_halves_when_the_service_compiles():
    errors = []
    for verbatim in (True, False):
        model = open_target("braket:fake_garnet", TargetOptions(verbatim=verbatim))
        [table] = model.probabilities([compile_circuit("mirror", mirror(), model).text])
        errors.append(1 - table["001"])
    assert errors[1] == pytest.approx(errors[0], rel=0.05)
