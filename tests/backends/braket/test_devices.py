"""Names, profiles, snapshots, packing and prices, all offline."""

import json
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target, providers
from qaop_qasm._targets.snapshot import write_snapshot
from qaop_qasm.backends._braket import tasks
from qaop_qasm.backends._braket.capabilities import profile_of
from qaop_qasm.backends._braket.profile import built_in
from qaop_qasm.protocol import TargetOptions
from tests.support.braket_devices import stand_in_devices
from tests.support.braket_programs import CAPTURES, program_giving
from tests.support.shared import capture

PROGRAM = "OPENQASM 3.0; qubit[1] q; bit[1] c; ry(0.5) q[0]; c[0] = measure q[0];"


def properties(device):
    return stand_in_devices()[device].capabilities("http://127.0.0.1")


def opened(tmp_path, content, options=None):
    (tmp_path / "device.json").write_text(json.dumps(content))
    return open_target(tmp_path / "device.json", options)


def test_every_listed_target_opens_without_a_request(service):
    rows = providers()["braket"].listings(live=False)
    assert {"braket:local", "braket:fake_ibex", "braket:garnet", "braket:dm1"} < {
        row.name for row in rows
    }
    assert [(t.name, t.kind) for t in (open_target(row.name) for row in rows)] == [
        (row.name, row.kind) for row in rows
    ]
    assert service.requests == []


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("garnett", "Did you mean braket:garnet?"),
        ("fake_emrald", "Did you mean braket:fake_emerald?"),
        ("Ankaa-3", "retired. Try braket:cepheus"),
        ("fake_aria", "retired. Try braket:fake_forte"),
        ("tn1", "retired. Try braket:sv1"),
        ("arn:aws:braket:us-east-1::device/qpu/ionq/Aria-1", "retired. Try braket:forte"),
        ("arn:aws:braket:eu-north-1::device/iqm/Garnet", "Did you mean braket:garnet?"),
        ("", "`qaop targets` lists them"),
    ],
)
def test_a_retired_or_misspelt_device_gets_a_suggestion(name, words):
    with pytest.raises(QaopError) as caught:
        open_target(f"braket:{name}")
    assert words in str(caught.value)


@pytest.mark.parametrize("device", CAPTURES)
def test_a_built_in_profile_states_the_facts_of_the_capture(device):
    ours, real = open_target(f"braket:fake_{device}"), open_target(capture(CAPTURES[device]))
    for fact in ("date", "qubits", "edges", "prices"):
        assert getattr(ours.profile, fact) == getattr(real.profile, fact)
    # Emerald's limit on shots has come down since its capture.
    lowered = {"most_shots": 20_000} if device == "emerald" else {}
    assert ours.profile.limits == real.profile.limits.model_copy(update=lowered)
    assert ours.gates == real.gates
    for gates in ("native_gates", "service_gates"):
        assert len({"barrier" in getattr(t.profile, gates) for t in (ours, real)}) == 1
    assert [c.qubits for c in ours.device.couplers] == [c.qubits for c in real.device.couplers]
    assert dict(ours.profile.durations) == pytest.approx(dict(real.profile.durations))
    rates = [
        (e.typical_edge, (q := e.typical_qubit).gate, *q.readout, q.t1, q.t2)
        for e in (ours.profile.errors, real.profile.errors)
    ]
    assert rates[0] == pytest.approx(rates[1], rel=0.05)


def test_sv1s_real_properties_are_read():
    profile = profile_of(json.loads(capture("braket_devices/amazon_sv1.json").read_text()))
    assert (profile.simulator, len(profile.qubits)) == ("state vector", 34)
    assert (profile.prices.minute, profile.limits.must_measure_all) == (0.075, True)


def test_layout_follows_the_calibration(tmp_path):
    content = properties("garnet")
    for name, edge in content["standardized"]["twoQubitProperties"].items():
        edge["twoQubitGateFidelity"][0]["fidelity"] = 0.999 if name == "13-14" else 0.9
    text = program_giving("1", opened(tmp_path, content))
    assert "cz $13, $14;" in text or "cz $14, $13;" in text


def test_the_output_of_aws_get_device_is_a_target(tmp_path):
    content = {"providerName": "AQT", "deviceName": "Ibex"}
    target = opened(tmp_path, content | {"deviceCapabilities": json.dumps(properties("ibex"))})
    assert (target.name, target.kind) == ("braket:model of AQT Ibex", "noisy simulator")
    assert len(target.device.couplers) == 12 * 11 // 2


def test_a_document_saved_as_a_string_within_json_is_a_target(tmp_path):
    content = properties("garnet")
    assert opened(tmp_path, json.dumps(content)).device == opened(tmp_path, content).device
    with pytest.raises(QaopError, match="neither a device snapshot"):
        opened(tmp_path, "garnet")


def test_a_simultaneous_benchmark_of_0_gives_way_to_the_isolated_one(tmp_path):
    content = properties("cepheus")
    for entry in content["standardized"]["oneQubitProperties"].values():
        entry["oneQubitFidelity"][0]["fidelity"] = 0.0
        isolated = {"fidelityType": {"name": "RANDOMIZED_BENCHMARKING"}, "fidelity": 0.998}
        entry["oneQubitFidelity"].append(isolated)
    qubits = opened(tmp_path, content).device.qubits
    assert [qubit.gate_error for qubit in qubits] == pytest.approx([0.002] * 23)


def test_any_other_figure_of_0_is_missing_too(tmp_path):
    content = properties("garnet")
    first, second = (content["standardized"]["oneQubitProperties"][label] for label in "12")
    first["oneQubitFidelity"][1]["fidelity"] = 0.0
    first["T2"] = {"value": 0.0, "unit": "S"}
    second["oneQubitFidelity"][0]["fidelity"] = 0.0
    figures = content["standardized"]["twoQubitProperties"]["1-6"]["twoQubitGateFidelity"]
    figures.insert(0, figures[0] | {"fidelity": 0.0})
    device = opened(tmp_path, content).device
    assert (device.qubits[0].readout_error, device.qubits[0].t2) == pytest.approx((0.016, 3e-5))
    assert [qubit.label for qubit in device.qubits[:2]] == [1, 3]
    assert (device.couplers[0].qubits, device.couplers[0].error) == ((1, 6), pytest.approx(0.005))
    trap = properties("ibex")
    trap["standardized"]["twoQubitGateFidelity"][0]["fidelity"] = 0.0
    assert len(opened(tmp_path, trap).device.couplers) == 66


def test_a_device_with_iswap_edges_runs_without_verbatim_at_two_iswaps_a_cz(tmp_path):
    content = properties("cepheus")
    content["paradigm"]["nativeGateSet"] = ["rx", "rz", "iswap"]
    for edge in content["standardized"]["twoQubitProperties"].values():
        edge["twoQubitGateFidelity"][0] |= {"gateName": "ISWAP", "fidelity": 0.99}
    with pytest.raises(QaopError, match="Use --no-verbatim"):
        program_giving("1", opened(tmp_path, content))
    target = opened(tmp_path, content, TargetOptions(verbatim=False))
    assert target.device.couplers[0].error == pytest.approx(1 - 0.99**2)
    assert 0.8 < target.probabilities([program_giving("101", target)])[0]["101"] < 0.97


def test_times_are_read_in_their_units_and_their_absence_is_told(tmp_path, caplog):
    content = properties("ibex")
    untimed = opened(tmp_path, content)
    text = program_giving("111", untimed)
    [without] = untimed.probabilities([text])
    assert "no gate times" in caplog.text
    content["standardized"] |= {
        "T1": {"value": 5, "unit": "ms"},
        "singleQubitGateDuration": {"value": 40, "unit": "us"},
        "twoQubitGateDuration": {"value": 3e-4, "unit": "s"},
    }
    timed = opened(tmp_path, content)
    qubit, coupler = timed.device.qubits[0], timed.device.couplers[0]
    assert (qubit.t1, qubit.gate_seconds, coupler.seconds) == pytest.approx((5e-3, 4e-5, 3e-4))
    assert timed.probabilities([text])[0]["111"] < without["111"] - 0.01


@pytest.mark.parametrize("device", ["garnet", "ibex"], ids=["by qubit", "for the whole device"])
def test_t1_and_t2_are_each_read_from_their_own_field(tmp_path, device):
    content = properties(device)
    times = {"T1": {"value": 40, "unit": "us"}, "T2": {"value": 9, "unit": "us"}}
    for entry in (
        content["standardized"].get("oneQubitProperties", {0: content["standardized"]}).values()
    ):
        entry |= times
    target = opened(tmp_path, content)
    for qubit in (target.device.qubits[0], target.profile.errors.typical_qubit):
        assert (qubit.t1, qubit.t2) == pytest.approx((40e-6, 9e-6))


def test_missing_error_rates_are_guessed_aloud(tmp_path, caplog):
    target = opened(tmp_path, properties("garnet") | {"standardized": None})
    assert target.probabilities([program_giving("1", target)])[0]["1"] < 0.95
    assert "guessed" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (properties("sv1"), "no calibration to model"),
        (properties("garnet") | {"action": {"braket.ir.ahs.program": {}}}, "does not run OpenQASM"),
        (properties("garnet") | {"paradigm": {}}, "is missing"),
        (properties("garnet") | {"service": 3}, "unusable"),
        (properties("ibex") | {"paradigm": {"qubitCount": 10**12}}, "unusable"),
        ({"deviceCapabilities": "{"}, "damaged"),
        ({"format": 1, "target": "x", "content": {"braket": {"device": "x"}}}, "damaged"),
    ],
)
def test_unusable_properties_are_refused(tmp_path, content, words):
    with pytest.raises(QaopError, match=words):
        opened(tmp_path, content)


def test_a_snapshot_from_a_later_release_is_refused(tmp_path):
    write_snapshot(open_target("braket:fake_ibex"), tmp_path / "ibex.json")
    content = json.loads((tmp_path / "ibex.json").read_text())
    assert opened(tmp_path, content).device == open_target("braket:fake_ibex").device
    content["content"]["braket"]["format"] = 2
    with pytest.raises(QaopError, match="later release"):
        opened(tmp_path, content)


def test_a_local_simulator_with_noise_or_of_another_kind_is_refused():
    from braket.circuits.noise_model import NoiseModel
    from braket.devices import LocalSimulator

    with pytest.raises(QaopError, match="cannot apply a Braket noise model"):
        open_target(LocalSimulator("braket_dm", noise_model=NoiseModel()))
    with pytest.raises(QaopError, match="cannot run on"):
        open_target(LocalSimulator("braket_ahs"))


@pytest.mark.parametrize(
    ("device", "dollars", "basis"),
    [
        (
            "garnet",
            0.3 + 4.35,
            "1 task at $0.30 and 3,000 shots at $0.00145, list price of 2026-05",
        ),
        ("forte", 0.9 + 240, "3 tasks at $0.30 and 3,000 shots at $0.08, list price of 2026-05"),
    ],
)
def test_a_price_gives_its_basis_and_date(device, dollars, basis):
    cost = open_target(f"braket:fake_{device}").price([PROGRAM] * 3, 1000)
    assert cost.dollars == pytest.approx(dollars)
    assert cost.basis.startswith(basis)


@pytest.mark.parametrize("device", ["garnet", "cepheus", "forte", "ibex"])
@given(count=st.integers(1, 120), shots=st.integers(100, 60_000))
def test_packing_gives_every_program_its_shots_within_the_limits(device, count, shots):
    limits, given_shots = built_in(device).limits, Counter()
    for batch in tasks.pack([PROGRAM] * count, shots, limits):
        assert limits.least_shots <= batch.shots <= limits.most_shots
        assert len(batch.programs) <= min(limits.programs, limits.total_shots / batch.shots)
        given_shots.update(dict.fromkeys(batch.programs, batch.shots))
    assert given_shots == dict.fromkeys(range(count), shots)


def test_a_set_is_split_at_the_limit_on_size(monkeypatch):
    limits = built_in("garnet").limits
    monkeypatch.setattr(tasks, "MAX_ACTION_BYTES", 2_000)
    batches = tasks.pack([PROGRAM] * 30, 10, limits)
    assert [i for batch in batches for i in batch.programs] == list(range(30))
    assert all(len(tasks.action([PROGRAM] * len(b.programs), limits)) <= 2_000 for b in batches)
