"""Compiled modules against Qiskit's simulation of their portable text, on every input at once."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import MODULES, module_named
from qaop_qasm._qasm.circuits import circuit_of, to_circuit
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._targets.compilation import module_routing
from qaop_qasm._targets.compilation.compiler import compile_circuit, compile_program
from qaop_qasm._targets.compilation.toffolis import functions
from qaop_qasm._targets.compilation.toffolis.logic import Logic, prepared_qubits
from qaop_qasm._targets.compilation.toffolis.relative_phases import AT_ZERO
from qaop_qasm._targets.registry import open_target
from qaop_qasm._verify import action, integers
from qaop_qasm._verify.check import check_program
from tests.support.arithmetic import iris
from tests.support.gate_actions import isometry, same_but_for_phase
from tests.support.reference_parser import qiskit_circuit

WIDTHS = {"ccx": 3, "cswap": 3, "cx": 2, "swap": 2, "cz": 2, "cp": 2, "cry": 2, "ch": 2}
ANGLED = ("cp", "cry", "ry")
REVERSIBLE = ["ccx"] * 5 + ["cx"] * 3 + ["x"] * 2
OTHERS = ["cswap", "swap", "cz", "cp", "cry", "ch", "ry", "h", "t"]


def random_network(draw, width, length):
    """Mostly reversible gates, with nested stretches that are computed, used and undone."""
    names = REVERSIBLE * draw.choice([1, 4]) + OTHERS
    steps = []
    while len(steps) < length:
        if length > 3 and draw.random() < 0.3:
            computed = random_network(draw, width, length // 3)
            undone = [step._replace(inverse=not step.inverse) for step in reversed(computed)]
            steps += computed + random_network(draw, width, draw.randrange(3)) + undone
        else:
            name = draw.choice(names)
            qubits = tuple(draw.sample(range(width), WIDTHS.get(name, 1)))
            steps.append(Operation(name, qubits, (draw.uniform(-3, 3),) if name in ANGLED else ()))
    return steps


def program_of(steps, width, inputs):
    """The steps as a module's gate, whose first qubits are inputs that are left at 0."""
    lines = [
        f"{'inv @ ' if step.inverse else ''}{step.name}"
        f"{f'({step.angles[0]})' if step.angles else ''} {', '.join(f'q{q}' for q in step.qubits)};"
        for step in steps
    ]
    registers = {"given": range(inputs), "rest": range(inputs, width)}
    layout = {name: tuple(qubits) for name, qubits in registers.items() if qubits}
    operands = [f"{name}[{i}]" for name, qubits in layout.items() for i in range(len(qubits))]
    text = "\n".join(
        [
            'OPENQASM 3.0;\ninclude "stdgates.inc";',
            f"gate network {', '.join(f'q{q}' for q in range(width))} {{",
            *lines,
            "}",
            *(f"qubit[{len(qubits)}] {name};" for name, qubits in layout.items()),
            f"bit[{width}] c;\nid given[0];\nnetwork {', '.join(operands)};",
            *(f"c[{bit}] = measure {operand};" for bit, operand in enumerate(operands)),
        ]
    )
    return PortableProgram(name="network", text=text, layout=layout, bits=layout)


def is_exact(program, compiled, inputs="given"):
    def flat(layout):
        return [qubit for role in program.layout for qubit in layout[role]]

    expected = isometry(qiskit_circuit(program.text), program.layout[inputs], flat(program.layout))
    # A device with no rz gets each qubit's last z rotation at the start, which suits only |0⟩.
    native = compiled.target.read(compiled.text) if "rz(" in compiled.text else compiled.circuit
    found = isometry(native, compiled.input_layout[inputs], flat(compiled.layout))
    return same_but_for_phase(found, expected)


def gates(text):
    return [
        Operation(name, tuple(map(int, qubits)))
        for name, *qubits in map(str.split, text.split(";"))
    ]


@pytest.mark.parametrize("most_tabulated", [14, 0])
@settings(max_examples=60)
@given(seed=st.integers(0, 2**32))
def test_random_networks_are_lowered_exactly_with_truth_tables_or_without(most_tabulated, seed):
    draw = random.Random(seed)
    width = draw.randint(3, 6)
    steps, inputs = random_network(draw, width, 15), range(draw.randint(1, width))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(functions, "_MOST_TABULATED", most_tabulated)
        logic = Logic(steps, width, inputs, originals=draw.random() < 0.5)
    lowered = [step for step in logic.lowered(draw.randrange(3)) if step.name != AT_ZERO]
    assert all(len(step.qubits) < 3 for step in lowered)
    found = isometry(circuit_of(lowered, width), inputs, logic.ends)
    assert same_but_for_phase(found, isometry(circuit_of(steps, width), inputs, range(width)))


@pytest.mark.parametrize(
    "name", ["ibm:fake_kingston", "braket:fake_garnet", "braket:fake_cepheus", "braket:fake_ibex"]
)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_random_networks_are_routed_exactly(name, seed):
    draw = random.Random(seed)
    program = program_of(random_network(draw, 6, 10), 6, draw.randint(2, 4))
    assert is_exact(program, compile_program(program, open_target(name)))


@pytest.mark.parametrize(
    ("text", "inputs", "count"),
    [
        pytest.param("ccx 0 1 2", 3, 7, id="a Toffoli gate on any state"),
        pytest.param("ccx 0 1 2", 2, 3, id="onto 0"),
        pytest.param("x 2; ccx 0 1 2", 2, 3, id="onto 1"),
        pytest.param("ccx 0 1 2; t 2; ccx 0 1 2", 3, 6, id="undone around a phase"),
        pytest.param("ccx 0 1 2; cx 2 3; ccx 0 1 2", 4, 7, id="undone around a copy"),
        pytest.param("ccx 0 1 2; ccx 1 0 2", 3, 0, id="undone unread"),
        pytest.param("ccx 0 2 1", 2, 0, id="a control at 0"),
        pytest.param("x 2; ccx 0 2 1", 2, 1, id="a control at 1"),
        pytest.param("ccx 0 1 2; cx 0 2", 2, 3, id="a negated control"),
        pytest.param("swap 0 1; cx 0 1; cx 1 2; cx 2 1; cx 1 2", 3, 1, id="swaps"),
    ],
)
def test_known_cases_take_so_many_gates_on_a_heavy_hexagon_lattice(text, inputs, count):
    steps = gates(text)
    program = program_of(steps, max(max(step.qubits) for step in steps) + 1, inputs)
    compiled = compile_program(program, open_target("ibm:fake_kingston"))
    assert is_exact(program, compiled)
    assert compiled.resources.two_qubit_gates == count


def test_the_check_sees_the_sign_of_a_relative_phase_toffoli():
    exact, relative = QuantumCircuit(3), QuantumCircuit(3)
    exact.ccx(0, 1, 2)
    relative.rccx(0, 1, 2)
    found, expected = (isometry(circuit, range(3), range(3)) for circuit in (relative, exact))
    assert np.allclose(abs(found), abs(expected))
    assert not same_but_for_phase(found, expected)


def test_a_circuit_too_long_for_the_search_is_still_lowered_exactly(monkeypatch):
    monkeypatch.setattr(module_routing, "_MOST_BLOCKS", 0)
    program = program_of(gates("ccx 0 1 3; swap 0 2; ccx 3 2 4; cx 4 0; ccx 2 1 3"), 5, 3)
    assert is_exact(program, compile_program(program, open_target("braket:fake_garnet")))


def test_nothing_is_carried_across_a_barrier():
    compute = gates("ccx 0 1 2")
    logic = Logic([*compute, Operation("barrier", (0, 1, 2)), *compute], 3, [0, 1])
    lowered = [step for step in logic.lowered() if step.name != AT_ZERO]
    cut = [step.name for step in lowered].index("barrier")
    for part, inputs in [(lowered[:cut], range(2)), (lowered[cut + 1 :], range(3))]:
        found, expected = (isometry(circuit_of(s, 3), inputs, range(3)) for s in (part, compute))
        assert same_but_for_phase(found, expected)


def test_a_users_circuit_keeps_toffolis_whose_controls_are_at_0():
    source = program_of(gates("ccx 0 1 2"), 3, 3).source
    compiled = compile_circuit("own", to_circuit(source), open_target("braket:fake_ibex"))
    assert compiled.resources.two_qubit_gates >= 5


@pytest.mark.parametrize("rest", [(4, 9), (4, 18)], ids=["connected", "apart"])
def test_a_program_starts_on_the_qubits_that_it_is_given(rest):
    program = program_of(gates("ccx 0 1 2; swap 0 2"), 3, 2)
    target, starts = open_target("braket:fake_garnet"), {"given": (3, 5), "rest": rest}
    compiled = compile_program(program, target, input_layout=starts)
    assert compiled.input_layout == {"given": (3, 5), "rest": (4,)}
    assert is_exact(program, compiled)
    with pytest.raises(QaopError, match="needs 3 qubits, and was given 2"):
        compile_program(program, target, input_layout={"given": (3, 5)})


@pytest.mark.parametrize(
    "name",
    ["qram", *MODULES[MODULES.index("adder") : MODULES.index("arcsin") + 1]],
)
def test_a_full_size_gate_is_lowered_exactly_on_many_inputs(name, monkeypatch):
    monkeypatch.setattr(integers, "_MOST_INPUTS", 64)
    monkeypatch.setattr(integers, "_MOST_CORNERS", 16)
    monkeypatch.setattr(action, "needs_local_bases", lambda *_: False)
    program = module_named(name).program(iris(), CircuitOptions(form="paper"))
    source, model = program.source, module_named(name).model(iris(), program.parameters).integers
    qubits = tuple(source.qubits)
    steps = list(source.flattened([Operation(model.gate, qubits)]))
    prepared = prepared_qubits(source)
    logic = Logic(steps, len(qubits), prepared)
    lowered = [step for step in logic.lowered() if step.name != AT_ZERO]
    assert sum(len(step.qubits) - 1 for step in lowered) < sum(
        {"ccx": 6, "cx": 1}.get(step.name, 0) for step in steps
    )
    # An output such as qram's may be taken to start at 0, though the portable gate takes any value.
    varied = {
        role: values if program.layout[role][0] in prepared else range(1)
        for role, values in model.inputs.items()
    }
    inputs = integers.chosen_inputs(replace(model, inputs=varied))
    assert len(inputs) > 3
    values = [tuple(given.values()) for given in inputs]
    starts = [program.layout[role] for role in model.inputs]
    ends = [[logic.ends[qubit] for qubit in program.layout[role]] for role in program.layout]
    amplitudes = []
    for case, state in zip(
        inputs, action._final_states(lowered, starts, values, ends), strict=True
    ):
        expected = {**case, **model.function(case)}
        amplitudes.append(state.get(tuple(expected.get(role, 0) for role in program.layout), 0))
    assert same_but_for_phase(np.array(amplitudes), np.ones(len(inputs)))


@pytest.mark.parametrize("name", ["state_preparation", "quantum_pca", "uncompute", "iteration"])
def test_a_full_size_program_whose_toffolis_meet_superpositions_is_lowered_exactly(name):
    program = module_named(name).program(iris(), CircuitOptions(form="paper", epsilon=0.02))
    source, model = program.source, module_named(name).model(iris(), program.parameters)
    logic = Logic(list(source.flattened()), len(source.qubits), prepared_qubits(source))
    lowered = [step for step in logic.lowered() if step.name != AT_ZERO]
    assert "ccx" in {step.name for step in source.flattened()} - {step.name for step in lowered}
    layout = {role: tuple(logic.ends[q] for q in own) for role, own in program.layout.items()}
    flat = replace(source, definitions={}, body=lowered)
    assert check_program(replace(program, layout=layout), model, flat).failure is None
