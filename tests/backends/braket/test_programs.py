"""The text for each vendor, judged by Braket's own emulator and simulator."""

import math
import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._targets.compilation.compiler import compile_circuit, compile_program
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import TargetOptions
from tests.support.braket_programs import CAPTURES, asymmetric, braket_state, distance
from tests.support.problems import problem_with
from tests.support.reference_parser import qiskit_circuit

VENDORS = ("garnet", "cepheus", "forte", "ibex")
INSTANCES = {
    "hardware": (problem_with([1, 0.2, 0.1], n=6), CircuitOptions()),
    "table": (problem_with([1, 0.2, 0.1]), CircuitOptions(form="table")),
}


@cache
def portable(form):
    """The iteration, and its state according to Qiskit's loader."""
    program = iteration.program(*INSTANCES[form])
    circuit = qiskit_circuit(program.text).remove_final_measurements(inplace=False)
    return program, Statevector(circuit)


def final_labels(program, compiled):
    """Where each of the portable program's qubits ends."""
    pairs = (
        zip(program.layout[role], compiled.layout[role], strict=True) for role in program.layout
    )
    return [label for _, label in sorted(pair for role in pairs for pair in role)]


def angles(gate, text):
    return [float(angle) for angle in re.findall(rf"^{gate}\(([^,)]+)", text, re.MULTILINE)]


@pytest.mark.parametrize("form", INSTANCES)
@pytest.mark.parametrize("name", ["local", *(f"fake_{device}" for device in CAPTURES)])
def test_the_iteration_makes_the_portable_programs_state(name, form):
    program, state = portable(form)
    target = open_target(f"braket:{name}")
    compiled = compile_program(program, target)
    target.validate([compiled.text], 100)
    assert distance(braket_state(compiled.text, final_labels(program, compiled)), state) < 1e-9


@pytest.mark.parametrize("verbatim", [True, False])
@pytest.mark.parametrize("device", VENDORS)
def test_other_bases_keep_their_phases(device, verbatim):
    circuit, state = asymmetric(3, seed=5)
    target = open_target(f"braket:fake_{device}", TargetOptions(verbatim=verbatim))
    compiled = compile_circuit("asymmetric", circuit, target)
    turn = QuantumCircuit(3)
    turn.sdg(2)
    turn.h([0, 2])
    text = compiled.measured_in({0: "X", 2: "Y"})
    assert distance(braket_state(text, compiled.layout["result"]), state.evolve(turn)) < 1e-9
    assert ("$" in text) == ("#pragma braket verbatim" in text) == verbatim


_EDGE_CASES = st.sampled_from([0, 1e-13, 1e-7, math.pi / 2, -math.pi / 2, math.pi, math.tau])
_ANGLES = st.tuples(*[_EDGE_CASES | st.floats(-7, 7)] * 3)


@pytest.mark.parametrize("device", VENDORS)
@given(turns=st.lists(_ANGLES, min_size=1, max_size=5))
def test_any_rotation_is_lowered_to_legal_pulses_that_read_back(device, turns):
    target = open_target(f"braket:fake_{device}")
    a, b = target.device.couplers[0].qubits
    entangler = target.device.entanglers[0]
    circuit = QuantumCircuit(b + 1, 1)
    circuit.u(1, 2, 3, [a, b])
    for position, turn in enumerate(turns):
        getattr(circuit, entangler)(*([] if entangler == "cz" else [0.4]), a, b)
        circuit.u(*turn, (a, b)[position % 2])
    expected = Statevector(circuit)
    circuit.measure(a, 0)
    text = target.spell(circuit)
    target.validate([text], 100)
    read = target.read(text).remove_final_measurements(inplace=False)
    assert distance(Statevector(read).data, expected) < 1e-9
    pulses = len(re.findall(r"^(prx|rx|gpi2?)\(", text, re.MULTILINE))
    assert pulses <= (len(turns) + 2) * (1 if device in ("garnet", "ibex") else 2)


def test_rigetti_gets_exact_angles_and_no_dead_edge():
    target = open_target("braket:fake_cepheus")
    text = compile_circuit("asymmetric", asymmetric(5, seed=0)[0], target).text
    assert set(np.abs(angles("rx", text))) <= {math.pi / 2, math.pi}
    assert angles("rx", text)
    assert not {8, 37, 41} & {qubit.label for qubit in target.device.qubits}
    assert not {(7, 16), (105, 106)} & {coupler.qubits for coupler in target.device.couplers}


@pytest.mark.parametrize(("device", "gate"), [("forte", "zz"), ("ibex", "xx")])
@pytest.mark.parametrize("angle", [0.3, -0.3, math.pi - 0.3, 7 * math.pi + 0.3])
def test_ion_traps_get_one_gate_with_a_folded_angle_in_radians(device, gate, angle):
    circuit = QuantumCircuit(2)
    circuit.u(1, 2, 3, [0, 1])
    circuit.ryy(angle, 0, 1)
    state = Statevector(circuit)
    circuit.measure_all()
    compiled = compile_circuit("pair", circuit, open_target(f"braket:fake_{device}"))
    assert angles(gate, compiled.text) == [pytest.approx(0.3)]
    assert distance(braket_state(compiled.text, compiled.layout["result"]), state) < 1e-9


@pytest.mark.parametrize("name", ["local", *(f"fake_{device}" for device in VENDORS)])
def test_measuring_in_mid_circuit_is_refused(name):
    target = open_target(f"braket:{name}")
    circuit = QuantumCircuit(1, 2)
    circuit.measure(0, 0)
    circuit.x(0)
    circuit.measure(0, 1)
    assert not target.device.dynamic
    with pytest.raises(QaopError, match=r"mid-circuit\. Use --target aer"):
        compile_circuit("twice", circuit, target)


def boxed(gates, measured="c[0] = measure $1;"):
    return f"OPENQASM 3.0;\nbit[1] c;\n#pragma braket verbatim\nbox{{\n{gates}\n}}\n{measured}\n"


@pytest.mark.parametrize(
    ("device", "text", "words"),
    [
        ("garnet", boxed("prx(1.0, 0.0) $0;"), "qubit 0, which it does not have"),
        ("garnet", boxed("cz $1, $20;"), "share no edge"),
        ("garnet", boxed("h $1;"), "uses the gate h"),
        ("garnet", boxed("prx(1.0) $1;"), "angles"),
        ("garnet", boxed("cz $1, $2;", ""), "measures nothing"),
        ("garnet", boxed("cz $1, $2;").replace("#pragma", "//"), "not a verbatim box"),
        ("garnet", boxed("inv @ prx(1.0, 0.0) $1;"), "only flat programs"),
        ("garnet", boxed("reset $1;"), "resets a qubit"),
        ("cepheus", boxed("rx(1.570796326794897) $1;"), "rx at the angle"),
        ("cepheus", boxed("rz(1.0) $8;"), "qubit 8"),
        ("ibex", boxed("xx(1.6) $0, $1;"), "xx at the angle"),
        ("forte", boxed("zz(-0.1) $0, $1;"), "zz at the angle"),
        ("forte", boxed("gpi(0.0) $1;\n" * 2001), "2,001 gates"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_model_refuses_what_the_device_would(device, text, words):
    with pytest.raises(QaopError, match=words):
        open_target(f"braket:fake_{device}").sample([text], 100, seed=0)


def test_too_few_shots_are_refused():
    with pytest.raises(QaopError, match="at least 100 shots"):
        open_target("braket:fake_forte").validate([boxed("gpi(0.0) $1;")], 99)


@pytest.mark.parametrize(("gates", "warnings"), [(1999, 0), (2000, 1)])
def test_aqts_own_limit_on_operations_is_a_warning(gates, warnings, caplog):
    """AQT counts the final measurement as one operation."""
    programs = [boxed("prx(1.0, 0.0) $1;\n" * gates)]
    for name in ("ibex", "garnet"):
        open_target(f"braket:fake_{name}").validate(programs, 100)
    assert sum("takes at most 2,000" in message for message in caplog.messages) == warnings
