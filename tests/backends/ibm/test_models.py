"""The local noise models, against the SDK's own description and simulation of each device."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import UGate
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target, providers
from qaop_qasm._targets.snapshot import write_snapshot
from qaop_qasm.backends._ibm.catalog import fake_folders
from qaop_qasm.backends._ibm.noise import CalibratedNoise
from qaop_qasm.backends._simulation.simulator import Simulator
from qaop_qasm.backends._simulation.trajectories import sample_trajectories
from qaop_qasm.protocol import TargetOptions
from tests.support.ibm_programs import (
    agreement,
    branching,
    distance,
    ideal,
    lopsided,
    recycling,
    text_for,
)
from tests.support.reference_parser import qiskit_circuit

FRACTIONAL = TargetOptions(fractional_gates=True)
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nbit[1] c;\n'


@pytest.fixture(scope="module")
def kingston():
    return open_target("ibm:fake_kingston")


def sdk_fake(city):
    names = (f"Fake{city.title()}{suffix}" for suffix in ("", "V2", "Backend"))
    return next(getattr(fake_provider, name) for name in names if hasattr(fake_provider, name))()


@pytest.mark.parametrize("city", sorted(fake_folders().keys() - {"armonk", "kyoto"}))
def test_every_fake_gets_legal_text_with_the_same_meaning(city):
    target, circuit = open_target(f"ibm:fake_{city}"), lopsided(3, layers=1)
    text = text_for(target, circuit)
    assert distance(open_target("aer").probabilities([text])[0], ideal(circuit)) < 1e-9
    native, sdk = target.read(text), sdk_fake(city).target
    assert is_isa_circuit(native, sdk) == ""
    for step in native.data:
        figures = sdk[step.name].get(tuple(native.find_bit(q).index for q in step.qubits))
        assert figures is None or (figures.error or 0) < 1
    assert 0 < distance(target.probabilities([text])[0], ideal(circuit)) < 0.4


def test_a_fake_with_no_working_coupler_is_refused():
    with pytest.raises(QaopError, match="3 connected qubits"):
        text_for(open_target("ibm:fake_kyoto"), lopsided(3))


def test_dead_couplers_and_qubits_are_left_out(kingston):
    sdk = fake_provider.FakeKingston().target
    dead_pairs = {frozenset(pair) for pair, figures in sdk["cz"].items() if figures.error == 1}
    dead_qubits = {qubit for (qubit,), figures in sdk["sx"].items() if figures.error == 1}
    assert dead_pairs and dead_qubits
    assert {qubit.label for qubit in kingston.device.qubits} == set(range(156)) - dead_qubits
    working = {pair for pair in map(frozenset, sdk["cz"]) if not pair & dead_qubits} - dead_pairs
    assert {frozenset(coupler.qubits) for coupler in kingston.device.couplers} == working


@pytest.mark.parametrize("city", ["manila", "london", "peekskill"])
def test_exact_probabilities_equal_those_of_aers_model_of_the_device(city):
    """Aer's model of a backend knows nothing of waiting."""

    class NeverWaiting(CalibratedNoise):
        def seconds(self, name, qubits):
            return 0.0

    target, backend = open_target(f"ibm:fake_{city}"), sdk_fake(city)
    text = text_for(target, lopsided(4, layers=3))
    untimed = Simulator(target.read, NeverWaiting(target.calibration))
    native = target.read(text)
    measured = [native.find_bit(step.qubits[0]).index for step in native.data[-4:]]
    body = native.remove_final_measurements(inplace=False)
    body.save_probabilities(measured)
    model = NoiseModel.from_backend(backend)
    result = AerSimulator(method="density_matrix", noise_model=model).run(body, shots=1).result()
    confusion = np.ones((1, 1))
    for qubit in measured:
        confusion = np.kron(model._local_readout_errors[(qubit,)].probabilities, confusion)
    expected = {f"{i:04b}": p for i, p in enumerate(result.data()["probabilities"] @ confusion)}
    assert distance(untimed.probabilities([text])[0], expected) < 1e-7
    assert distance(expected, ideal(lopsided(4, layers=3))) > 0.01


def test_shot_by_shot_sampling_agrees_with_the_exact_answer():
    target = open_target("ibm:fake_manila")
    circuit, expected = recycling()
    text = text_for(target, circuit)
    exact = target.probabilities([text])[0]
    noise, random = CalibratedNoise(target.calibration), np.random.default_rng(1)
    counts = sample_trajectories(target.read(text), 8000, random, noise)
    assert agreement(counts, exact) > 0.001
    assert 0.01 < distance(exact, expected) < 0.1


def test_control_flow_runs_with_noise_where_the_device_has_it(kingston):
    circuit, expected = branching()
    counts = kingston.sample([text_for(kingston, circuit)], 4000, 1)[0]
    assert set(counts) == {"00", "01", "10", "11"}
    assert distance({key: n / 4000 for key, n in counts.items()}, expected) < 0.04
    with pytest.raises(QaopError, match="mid-circuit"):
        text_for(open_target("ibm:fake_berlin"), circuit)


def test_fractional_gates_shorten_a_program_and_keep_its_meaning(kingston):
    target, circuit = open_target("ibm:fake_kingston", FRACTIONAL), lopsided(5)
    text = text_for(target, circuit)
    native, usual = target.read(text), kingston.read(text_for(kingston, circuit))
    assert {"rx", "rzz"} <= set(native.count_ops())
    assert native.num_nonlocal_gates() < usual.num_nonlocal_gates()
    assert all(0 < step.params[0] <= math.pi / 2 for step in native.get_instructions("rzz"))
    assert distance(open_target("aer").probabilities([text])[0], ideal(circuit)) < 1e-9
    assert distance(target.probabilities([text])[0], ideal(circuit)) < 0.05
    with pytest.raises(QaopError, match="fractional gate"):
        kingston.validate([text], 1)


angles = st.sampled_from([0, math.pi / 2, math.pi, -math.pi / 2, 1e-7]) | st.floats(-7, 7)


@pytest.mark.parametrize(
    ("city", "options"), [("manila", None), ("london", None), ("fractional", FRACTIONAL)]
)
@given(angles, angles, angles)
def test_any_rotation_is_written_exactly(city, options, theta, phi, lam):
    target, circuit = open_target(f"ibm:fake_{city}", options), QuantumCircuit(1)
    circuit.u(theta, phi, lam, 0)
    written = target.read(target.spell(circuit))
    matrix = Operator(written).data if written.data else np.eye(2)
    assert Operator(matrix).equiv(UGate(theta, phi, lam), atol=1e-9, rtol=0)
    assert written.count_ops().get("sx", 0) <= 2


@pytest.mark.parametrize(
    ("city", "options"), [("kingston", None), ("kingston", FRACTIONAL), ("peekskill", None)]
)
def test_qiskits_loader_reads_the_text_as_we_do(city, options):
    target = open_target(f"ibm:fake_{city}", options)
    text = text_for(target, lopsided(3, layers=1))
    ours, theirs = target.read(text), qiskit_circuit(text)
    for mine, other in zip(ours.data, theirs.data, strict=True):
        places = [
            [c.find_bit(q).index for q in s.qubits] for c, s in [(ours, mine), (theirs, other)]
        ]
        assert places[0] == places[1]
        assert mine.name == "measure" or Operator(mine.operation).equiv(other.operation)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("h $0; c[0] = measure $0;", "no h instruction"),
        ("cz $0, $5; c[0] = measure $0;", r"no working cz on \$0, \$5"),
        ("x $200; c[0] = measure $0;", "Qubit 200 is faulty or absent"),
        ("c[0] = measure $146;", "Qubit 146 is faulty"),
        ("x $0;", "measures nothing"),
        ("rzz(2.0) $0, $1; c[0] = measure $0;", "rzz angles"),
        ("c[0] = measure $0; if (c[0]) { h $1; }", "no h instruction"),
        ("c[0] = measure $0; while (c[0]) { c[0] = measure $0; }", "no while_loop"),
    ],
)
def test_illegal_text_is_refused(kingston, body, message):
    with pytest.raises(QaopError, match=message):
        kingston.sample([HEAD + body], 1, 0)


def test_what_cannot_be_simulated_is_refused_before_it_starts(kingston):
    pairs = [coupler.qubits for coupler in kingston.device.couplers if max(coupler.qubits) < 36]
    wide = "".join(f"cz ${first}, ${second};" for first, second in pairs)
    with pytest.raises(QaopError, match=r"36 qubits.*sparse"):
        kingston.validate([f"{HEAD}{wide}c[0] = measure $0;"], 1)
    layer = "".join(f"cz ${qubit}, ${qubit + 1};" for qubit in range(15))
    with pytest.raises(QaopError, match=r"many hours.*at most"):
        kingston.sample([f"{HEAD}{layer * 20}c[0] = measure $0;"], 1_000_000, 0)


def test_the_price_is_ibms_formula(kingston):
    sdk = fake_provider.FakeKingston().target
    durations = [sdk[name][place].duration for name, place in [("x", (0,)), ("cz", (0, 1))]]
    shot = 250e-6 + 10e-6 + sum(durations) + sdk["measure"][(1,)].duration
    cost = kingston.price([f"{HEAD}x $0; x $1; cz $0, $1; c[0] = measure $1;"] * 3, 10_000)
    assert cost.qpu_seconds == pytest.approx(2 + 30_000 * shot)
    assert cost.dollars is None and "260 microseconds" in cost.basis


def test_a_snapshot_gives_the_same_model(kingston, heron_program, tmp_path):
    write_snapshot(kingston, tmp_path / "device.json")
    model = open_target(tmp_path / "device.json")
    assert (model.name, model.kind) == ("ibm:model_of_fake_kingston_2026-04-15", "noisy simulator")
    assert model.device == kingston.device
    assert model.sample([heron_program], 500, 3) == kingston.sample([heron_program], 500, 3)


@pytest.mark.parametrize(
    "damage",
    [
        {"qubits": []},
        {"backend": "a\nb"},
        {"gates": [{"name": "cz", "qubits": [0]}]},
        {"gates": [{"name": "cz", "qubits": [0, 99]}]},
        {"gates": [{"name": "x", "qubits": [0], "error": -1}]},
    ],
)
def test_a_damaged_snapshot_is_refused(tmp_path, damage):
    write_snapshot(open_target("ibm:fake_manila"), path := tmp_path / "device.json")
    stored = json.loads(path.read_text())
    stored["content"]["ibm_calibration"] |= damage
    path.write_text(json.dumps(stored))
    with pytest.raises(QaopError, match="snapshot is damaged"):
        open_target(path)


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("ibm:fake_kingstn", "Did you mean ibm:fake_kingston?"),
        ("ibm:FakeKingston", "Did you mean ibm:fake_kingston?"),
        ("ibm:kingston", "Did you mean ibm:ibm_kingston or ibm:fake_kingston?"),
        ("ibm:phoenix", "Did you mean ibm:ibm_phoenix?"),
        ("ibm:fake_chicago", "Did you mean ibm:ibm_chicago?"),
        ("ibm:torino", "Did you mean ibm:fake_torino?"),
        ("ibm:mock_kingston", "no target"),
        ("ibm:ibm_kingston/../jobs", "no target"),
        ("ibm", "`qaop targets` lists them"),
    ],
)
def test_a_wrong_name_gets_a_suggestion(name, hint):
    with pytest.raises(QaopError) as refusal:
        open_target(name)
    assert hint in str(refusal.value)


def test_the_offline_list_tells_devices_from_models():
    rows = {row.name: row for row in providers()["ibm"].listings(False)}
    assert (rows["ibm:ibm_kingston"].kind, rows["ibm:ibm_kingston"].qubits) == ("hardware", 156)
    assert {row.kind for name, row in rows.items() if "fake" in name} == {"noisy simulator"}
    assert "ibm:fake_torino" in rows and "ibm:ibm_torino" not in rows
    for city in ("phoenix", "chicago"):
        assert (rows[f"ibm:ibm_{city}"].kind, rows[f"ibm:ibm_{city}"].qubits) == ("hardware", 120)
        assert f"ibm:fake_{city}" not in rows


@pytest.mark.parametrize(
    ("city", "delay", "ticks"),
    [
        ("manila", (100, "ns"), 448),  # 450 dt, on a device that starts a pulse every 16 dt.
        ("manila", (23, "dt"), 16),
        ("manila", (25, "dt"), 32),
        ("kingston", (23, "dt"), 23),
    ],
)
def test_a_delay_ends_where_the_device_can_start_a_pulse(city, delay, ticks, tmp_path):
    write_snapshot(open_target(f"ibm:fake_{city}"), tmp_path / "device.json")
    circuit = QuantumCircuit(1)
    circuit.delay(delay[0], 0, unit=delay[1])
    assert f"delay[{ticks}dt] $0;" in open_target(tmp_path / "device.json").spell(circuit)
