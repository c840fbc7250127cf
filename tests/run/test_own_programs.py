"""qaop run FILE.qasm. Each expected distribution is worked out by hand from the text."""

import codecs
import math
import re

import pytest

from qaop_qasm._run.planning.programs import OwnProgram
from qaop_qasm._targets.registry import open_target
from tests.support.own_programs import THREE, TWO
from tests.support.runs import OUTCOME, PROGRAM, json_of, read_run, refused, succeeded

PAIR = THREE + "qubit[2] q; bit[2] c;\n"
READ = " c = measure q;"

STATIC = {
    "registers in order of declaration": (
        TWO
        + "qreg q[3]; creg a[1]; creg b[2]; x q[0]; measure q[0] -> b[1]; measure q[1] -> a[0];",
        {"100": 1},
    ),
    "gates that only Qiskit's qelib1 has": (
        TWO + "qreg p[2]; creg c[2]; sx p[0]; sx p[0]; swap p[0], p[1]; measure p -> c;",
        {"10": 1},
    ),
    "own gate under a standard name, version 2": (
        TWO + "gate swap a, b { x a; } qreg q[2]; creg c[2]; swap q[0], q[1]; measure q -> c;",
        {"01": 1},
    ),
    "own gate under a standard name, version 3": (
        "gate z a { U(pi, 0, pi) a; } qubit[2] q; bit[2] c; z q[0]; ctrl @ z q[0], q[1];" + READ,
        {"11": 1},
    ),
    "parameters out of alphabetical order": (
        PAIR + "gate g(theta, phi) a, b { rx(theta) a; rx(phi) b; } g(pi, 0) q[0], q[1];" + READ,
        {"01": 1},
    ),
    "nested parameters": (
        PAIR + "gate g(t, p) a { ry(t - p) a; } gate f(z, b) a { g(z, 2 * b) a; }"
        "f(pi, pi / 6) q[1];" + READ,
        {"00": 0.25, "10": 0.75},
    ),
    "modifiers": (
        PAIR + "negctrl @ pow(2) @ inv @ sx q[0], q[1];" + READ,
        {"10": 1},
    ),
    "a controlled global phase": (
        PAIR + "gate g a { gphase(pi); } h q[0]; ctrl @ g q[0], q[1]; h q[0];" + READ,
        {"01": 1},
    ),
    "a counted loop, a box and a delay": (
        PAIR + "for int i in [1:3] { rx(i * pi / 6) q[0]; } box { delay[20ns] q[1]; }" + READ,
        {"01": 1},
    ),
    "opening resets": (PAIR + "reset q; x q[1];" + READ, {"10": 1}),
    "physical qubits": (
        THREE + "bit[2] c; x $140; barrier $3, $140; c[1] = measure $140; c[0] = measure $77;",
        {"10": 1},
    ),
    "single bits and an alias": (
        THREE + "qubit[3] q; bit b; bit a; let r = q[1:2]; x r[1]; a = measure r[1];"
        "b = measure q[0];",
        {"10": 1},
    ),
    "no measurement": (TWO + "qreg q[3]; h q[0]; cx q[0], q[1];", {"000": 0.5, "011": 0.5}),
}
DYNAMIC = {
    "a condition on one of two registers": (
        TWO + "qreg q[3]; creg c[1]; creg d[2]; h q[1]; measure q[1] -> d[1];"
        "if (d == 2) x q[0]; measure q[0] -> c[0];",
        {"000": 0.5, "101": 0.5},
    ),
    "else, and a defined gate in a branch": (
        THREE + "gate g(t, p) a { rx(t) a; rz(p) a; } qubit[3] q; bit m; bit[1] c; h q[2];"
        "m = measure q[2]; if (m) { z q[1]; } else { g(pi, 0) q[1]; } c[0] = measure q[1];",
        {"01": 0.5, "10": 0.5},
    ),
    "a qubit used again": (
        PAIR + "x q[0]; c[0] = measure q[0]; reset q[0]; c[1] = measure q[0];",
        {"01": 1},
    ),
}
BOMB = "gate g0 a { x a; }" + "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(40))


def run(path, folder, *targets):
    succeeded("run", path, *(w for target in targets for w in ("--target", target)), "-o", folder)
    return read_run(folder)


@pytest.mark.parametrize("case", STATIC | DYNAMIC)
def test_a_program_keeps_the_meaning_of_its_text(program, folder, case):
    text, expected = (STATIC | DYNAMIC)[case]
    program.write_text(text)
    braket = ["braket:fake_garnet"] if case in STATIC else []
    found = run(program, folder, "ibm:fake_kingston", *braket)
    possible = {key: p for key, p in found.ideal.items() if p > 1e-9}
    assert possible == pytest.approx(expected, abs=0.02 if found.ideal_shots else 1e-9)
    assert found.ideal_shots == (40_000 if "if (" in text else None)
    for result in found.results:
        shares = {key: result.circuits[0].counts.get(key, 0) / 4000 for key in expected}
        assert shares == pytest.approx(expected, abs=0.12)
    assert json_of("compare", folder)["results"][0]["hellinger_fidelity"]["value"] > 0.9


@pytest.mark.parametrize(("ending", "outcome"), [("c[1] = measure q[0];", "11"), ("", "01")])
def test_a_loop_may_depend_on_a_measurement(program, folder, ending, outcome):
    program.write_text(PAIR + "while (!c[0]) { h q[0]; c[0] = measure q[0]; }" + ending)
    assert run(program, folder, "aer").results[0].circuits[0].counts == {outcome: 4000}


def test_a_target_that_cannot_branch_names_one_that_can(program, folder):
    program.write_text(DYNAMIC["a condition on one of two registers"][0])
    line = refused("run", program, "--target", "braket:local", "-o", folder)
    assert "--target aer" in line
    assert "--chain" not in line


def compiled_text(program, text, target):
    program.write_text(text)
    return OwnProgram(program).compiled_for(program.name, target, checked=False).text


@pytest.mark.parametrize(
    "text",
    [
        THREE + "qubit[9] q; bit c; delay[5us] q; x q[0]; delay[0.1ms] q[0]; c = measure q[0];"
        "delay[1us] q;",
        TWO + "opaque delay(t) a; opaque delay_1(t) a; qreg q[1]; creg c[1]; x q;"
        "delay(5000) q; delay_1(20000) q; measure q -> c;",
    ],
    ids=["seconds", "dt"],
)
def test_a_delay_reaches_ibms_text_its_model_and_its_price(program, text):
    model = open_target("ibm:fake_kingston")
    native = compiled_text(program, text, model)
    waits = re.findall(r"delay\[(\d+)dt\] \$(\d+);", native)
    assert sum(int(ticks) for ticks, _ in waits) * model.calibration.dt == pytest.approx(1e-4)
    [label] = {int(label) for _, label in waits}
    hurried = re.sub(r"delay.*", "", native)
    waited, at_once = model.probabilities([native, hurried])
    survival = math.exp(-1e-4 / model.calibration.qubit[label].t1)
    assert waited["1"] / at_once["1"] == pytest.approx(survival, abs=0.01)
    assert survival < 0.9
    slow, quick = (model.price([one], 10_000).qpu_seconds for one in (native, hurried))
    assert slow - quick == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "unit", "warning"),
    [
        ("braket:fake_garnet", "ns", "takes no delay"),
        ("ibm:fake_kingston", "dt", "mix dt with seconds"),
        ("sparse", "ns", None),
    ],
)
def test_a_delay_that_cannot_be_kept_is_a_barrier(program, name, unit, warning, caplog):
    target = open_target(name)
    body = f"x q[1]; delay[1us] q[1]; x q[1]; delay[8{unit}] q[1]; x q[1];"
    native = compiled_text(program, PAIR + body + READ, target)
    assert "delay" not in native
    assert target.probabilities([native])[0]["10"] > 0.9
    assert warning in caplog.text if warning else "delay" not in caplog.text


def test_version_2_may_include_a_file_beside_it(program, folder):
    (program.parent / "mine.inc").write_text("gate flip a { x a; }")
    program.write_text(TWO + 'include "mine.inc"; qreg q[2]; flip q[1];')
    assert run(program, folder, "aer").ideal == pytest.approx({"10": 1})


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + PROGRAM.replace("\n", "\r\n").encode(),
        PROGRAM.encode("utf-16"),
        PROGRAM.encode("utf-16-be"),
        ("// Schrödinger\n" + PROGRAM).replace("\n", "\r").encode("cp1252"),
        PROGRAM.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    ],
    ids=["windows", "utf-16", "unmarked utf-16", "old mac", "pasted from a page"],
)
def test_the_way_a_file_was_saved_does_not_matter(program, folder, content):
    program.write_bytes(content)
    assert run(program, folder, "aer").ideal == pytest.approx({OUTCOME: 1})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("// Nothing.", "holds no program"),
        (THREE, "uses no qubit"),
        (PAIR + "x q[0]\nx q[1];", "line 4"),
        (PAIR + "\nfoo q[0];", "line 4: gate 'foo' is not defined"),
        (TWO + "qreg q[1];\nx q[1];", "line 3: index 1 is out-of-range"),
        (PAIR + "def f() { }", "line 3: a subroutine (def) is not supported"),
        (PAIR + "#pragma braket noise bit_flip(0.1) q[0]\n", "not supported"),
        (PAIR + "input float theta; rx(theta) q[0];", "no value for theta"),
        (TWO + "opaque magic a; qreg q[1]; magic q[0];", "magic is opaque"),
        (TWO + "qreg q[1000000000];", "over the limit of 16,384"),
        (TWO + BOMB + "qreg q[1]; g40 q[0];", "limit of 5,000,000 gates"),
        (PAIR + BOMB + "pow(2) @ g40 q[0];", "limit of 5,000,000 gates"),
        (PAIR + "for int i in [0:1000000000] { x q[0]; }", "limit of 5,000,000 gates"),
        (TWO + "qreg q[30]; h q;", "needs 30 qubits"),
    ],
    ids=range(14),
)
def test_a_program_that_cannot_run_is_refused_with_the_reason(program, folder, text, words):
    program.write_text(text)
    assert words in refused("run", program, "--target", "aer", "-o", folder)


def test_a_missing_file_is_named(folder):
    assert "Cannot read gone.qasm" in refused("run", "gone.qasm", "--target", "aer", "-o", folder)
