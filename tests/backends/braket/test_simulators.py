"""``braket:local`` and the noise of the offline models."""

import math

import pytest
from braket.devices import LocalSimulator
from qiskit import QuantumCircuit
from qiskit.quantum_info import hellinger_fidelity

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._targets.compilation.compiler import compile_circuit, compile_program
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._braket.dialect import flat_program
from qaop_qasm.backends._braket.model import DeviceModel
from qaop_qasm.backends._braket.noise import ProfiledNoise
from qaop_qasm.backends._braket.profile import Durations, Errors, QubitErrors, built_in
from qaop_qasm.backends._braket.pulses import aligned
from qaop_qasm.backends._simulation.simulator import Simulator
from qaop_qasm.protocol import TargetOptions
from tests.support.braket_programs import CAPTURES, asymmetric, program_giving
from tests.support.problems import problem_with


def largest_gap(first, second):
    return max(abs(first.get(key, 0) - second.get(key, 0)) for key in {*first, *second})


def test_aer_and_braket_agree_on_an_asymmetric_iteration():
    program = iteration.program(problem_with([1, 0.2, 0.1], n=6), CircuitOptions())
    assert len(program.source.qubits) >= 5
    tables = []
    for name in ("aer", "braket:local"):
        compiled = compile_program(program, open_target(name))
        texts = [compiled.measured_in(bases) for bases in ({}, {0: "X"}, {1: "Y", 2: "Y", 3: "X"})]
        tables.append(compiled.target.probabilities(texts))
    for aer, braket in zip(*tables, strict=True):
        assert largest_gap(aer, braket) < 1e-9
        assert largest_gap(aer, {key[::-1]: p for key, p in braket.items()}) > 0.01


def test_local_counts_are_seeded_and_match_the_sdks_own_run():
    from braket.ir.openqasm import Program

    target = open_target(LocalSimulator())
    circuit, state = asymmetric(5, seed=3)
    text = compile_circuit("asymmetric", circuit, target).text
    [counts] = target.sample([text], 20_000, seed=1)
    assert [counts] == target.sample([text], 20_000, seed=1) != target.sample([text], 20_000, 2)
    assert largest_gap(target.probabilities([text])[0], state.probabilities_dict()) < 1e-9
    theirs = LocalSimulator().run(Program(source=text), shots=20_000).result().measurement_counts
    assert hellinger_fidelity(counts, {key[::-1]: n for key, n in theirs.items()}) > 0.995


@pytest.mark.parametrize("name", ["local", *(f"fake_{device}" for device in CAPTURES)])
def test_bit_0_is_rightmost_and_an_unassigned_bit_reads_0(name):
    target = open_target(f"braket:{name}")
    gapped = QuantumCircuit(2, 3)
    gapped.x(0)
    gapped.measure([0, 1], [2, 0])
    programs = [program_giving("1101", target), compile_circuit("gapped", gapped, target).text]
    counts = target.sample(programs, 500, seed=0)
    assert [max(part, key=part.get) for part in counts] == ["1101", "100"]
    assert [sum(part.values()) for part in counts] == [500, 500]


def test_the_local_simulator_refuses_what_it_cannot_run():
    target = open_target("braket:local")
    chain = "".join(f"cz q[{qubit}], q[{qubit + 1}];" for qubit in range(26))
    with pytest.raises(QaopError, match=r"27 qubits.*braket:sv1"):
        target.sample([f"OPENQASM 3.0; qubit[27] q; {chain}"], 1, seed=0)
    with pytest.raises(QaopError, match="refused the program"):
        target.sample(["OPENQASM 3.0; qubit[1] q; bit[1] c; sx q; c = measure q;"], 1, seed=0)


def test_a_models_errors_are_those_of_its_profile():
    """Garnet: one pulse at 0.069%, then assignment errors of 2.3% for a 1 and 1.4% for a 0."""
    target = open_target("braket:fake_garnet")
    flip = QuantumCircuit(1)
    flip.x(0)
    flip.measure_all()
    [table] = target.probabilities([compile_circuit("flip", flip, target).text])
    assert table["0"] == pytest.approx((1 - 0.00069) * 0.023 + 0.00069 * (1 - 0.014), abs=1e-12)


@pytest.mark.parametrize("device", ["garnet", "forte"])
def test_aligning_pulses_gives_all_bases_one_body_and_alters_no_probability(device):
    model = open_target(f"braket:fake_{device}")
    compiled = compile_circuit("asymmetric", asymmetric(3, seed=6)[0], model)
    texts = [compiled.text, compiled.measured_in({0: "X", 1: "Y", 2: "X"})]
    plain = Simulator(model.read, ProfiledNoise(model.profile))
    for pair in zip(model.probabilities(texts), plain.probabilities(texts), strict=True):
        assert largest_gap(*pair) < 1e-9
    first, second = (flat_program(text).gates for text in texts)
    assert first[:10] != second[:10]
    assert aligned(first)[:10] == aligned(second)[:10]


def test_without_verbatim_the_model_still_pays_for_swaps():
    circuit, state = asymmetric(5, seed=4)
    fidelities = []
    for verbatim in (True, False):
        target = open_target("braket:fake_garnet", TargetOptions(verbatim=verbatim))
        [table] = target.probabilities([compile_circuit("asymmetric", circuit, target).text])
        fidelities.append(hellinger_fidelity(table, state.probabilities_dict()))
    assert 1 - fidelities[1] == pytest.approx(1 - fidelities[0], rel=0.15)


@pytest.mark.parametrize(("t2", "effective_t2"), [(9e-6, 9e-6), (70e-6, 70e-6), (500e-6, 80e-6)])
def test_a_waiting_qubit_relaxes_with_t1_and_dephases_with_t2_of_at_most_twice_t1(t2, effective_t2):
    """Qubit 1 waits for 10 microseconds, during ten pulses on qubit 2. Nothing else errs."""
    t1, wait = 40e-6, 10e-6
    qubit = QubitErrors(gate=0, readout=(0, 0), t1=t1, t2=t2)
    figures = {
        "errors": Errors(typical_qubit=qubit, typical_edge=0),
        "durations": Durations(pulse=wait / 10, entangler=wait / 10),
    }
    model = DeviceModel.of(built_in("garnet").model_copy(update=figures), TargetOptions())

    def chance_of_1(before, after):
        pause = "barrier $1, $2;\n" + "prx(0.0, 0.0) $2;\n" * 10 + "barrier $1, $2;\n"
        gates = f"prx({before}, 0.0) $1;\n{pause}prx({after}, 0.0) $1;"
        text = f"bit[1] c;\n#pragma braket verbatim\nbox{{\n{gates}\n}}\nc[0] = measure $1;"
        return model.probabilities([text])[0]["1"]

    assert chance_of_1(math.pi, 0.0) == pytest.approx(math.exp(-wait / t1))
    ramsey = chance_of_1(math.pi / 2, math.pi / 2)
    assert 2 * ramsey - 1 == pytest.approx(math.exp(-wait / effective_t2))
