"""A live device through the SDK's real client, against the stand-in."""

import json
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from qiskit_ibm_runtime import QiskitRuntimeService
from qiskit_ibm_runtime.json import SERVICE_MAX_SUPPORTED_QPY_VERSION

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._emit.emission import emit
from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm._targets.registry import open_target, providers
from qaop_qasm.backends._ibm import rules
from qaop_qasm.protocol import Batch, Cost, NotSubmittedError, TargetOptions
from tests.support.ibm_programs import agreement, branching, ideal, lopsided, recycling, text_for
from tests.support.ibm_service import crn_of, error
from tests.support.own_programs import THREE
from tests.support.problems import problem_with
from tests.support.reference_parser import qiskit_circuit


def run(target, programs, shots):
    target.validate(programs, shots)
    job = target.submit(programs, shots, "tag")
    assert target.status(job).state == "done"
    return target.decode(target.download(job), programs)


def test_a_job_is_followed_from_a_new_target_and_decoded_offline(service, device, program):
    assert service.requests == []
    programs = [program, text_for(device, recycling()[0]), text_for(device, branching()[0])]
    service.hold = True
    job = device.submit(programs, 3000, "qaop-1")
    assert [(sent.id, sent.shots) for sent in service.jobs] == [(job, 3000)]

    later, seen = open_target(service.target), len(service.requests)
    assert (later.status(job).state, later.usage(job)) == ("queued", None)
    assert (later.find("qaop-1", ""), later.find("qaop-2", "")) == (job, None)
    service.hold = False
    assert later.status(job).state == "done"
    assert later.usage(job).qpu_seconds == service.jobs[0].seconds > 0
    result = later.download(job)
    asked = {path.rpartition("/")[2] for _, path in service.requests[seen:] if "/backends/" in path}
    assert asked <= {"status"}  # No calibration is needed.

    seen = len(service.requests)
    counts = open_target(service.target).decode(result, programs)
    assert len(service.requests) == seen
    for part, expected in zip(
        counts, [ideal(lopsided()), recycling()[1], branching()[1]], strict=True
    ):
        assert sum(part.values()) == 3000
        assert agreement(part, expected) > 0.001


@pytest.mark.parametrize(
    ("iterations", "chain", "fractional"), [(1, "static", True), (2, "dynamic", False)]
)
def test_each_compiled_text_reads_back_as_what_was_submitted(
    service, heron, iterations, chain, fractional
):
    device = open_target(service.target, TargetOptions(fractional_gates=fractional))
    problem = problem_with([1, 0.3, 0.1], iterations=iterations)
    compiled = emit(problem, CircuitOptions(chain=chain), target=device).target_program("iteration")
    first, second = compiled.bits["feature"]
    programs = [compiled.text, compiled.measured_in({first: "X", second: "Y"})]
    programs.append(compiled.calibration([first]))
    run(device, programs, 10)
    for text, received in zip(programs, service.jobs[0].programs, strict=True):
        loaded, sent = operations_of(qiskit_circuit(text)), operations_of(received)
        assert [step._replace(angles=()) for step in loaded] == [
            step._replace(angles=()) for step in sent
        ]
        assert [step.angles for step in loaded] == [pytest.approx(step.angles) for step in sent]


@pytest.mark.parametrize("fractional", [False, True])
def test_decoupling_and_twirling_reach_the_device_and_change_no_outcome(service, fractional):
    service.serve("kingston" if fractional else "manila")
    options = TargetOptions(dynamical_decoupling=True, twirling=True, fractional_gates=fractional)
    device = open_target(service.target, options)
    [counts] = run(device, [text := text_for(device, lopsided())], 3000)
    assert sum(counts.values()) == 3000
    assert agreement(counts, ideal(lopsided())) > 0.001
    [item] = service.jobs[0].program.items
    assert item.shape == (30,)
    assert {"delay", "x"} <= set(item.circuit.count_ops())
    used = {q for step in operations_of(device.read(text)) for q in step.qubits}
    assert {item.circuit.find_bit(q).index for s in item.circuit.data for q in s.qubits} == used


@pytest.mark.parametrize(
    ("choice", "body", "message"),
    [
        ("twirling", "reset $0;", "resets qubits"),
        ("twirling", "if (c[0]) { x $1; }", "branches or loops on a measurement"),
        ("twirling", "c[0] = measure $1;", "measures into the same bit twice"),
        ("dynamical_decoupling", "if (c[0]) { x $1; }", "branches or loops on a measurement"),
    ],
)
def test_a_choice_that_the_client_cannot_apply_is_refused_plainly(service, choice, body, message):
    device = open_target(service.target, TargetOptions(**{choice: True}))
    program = f"{THREE} bit[2] c; x $0; c[0] = measure $0; {body} c[1] = measure $1;"
    with pytest.raises(QaopError, match=f"{message}. .*out --{choice.replace('_', '-')}"):
        device.validate([program], 100)


def test_twirling_takes_gates_that_no_measurement_follows(service):
    device = open_target(service.target, TargetOptions(twirling=True))
    gates = "x $0; cx $0, $1; x $1; cx $1, $2; sx $2; c[0] = measure $0; c[1] = measure $1; x $0;"
    assert run(device, [f"{THREE} bit[2] c; {gates}"], 8) == [{"01": 8}]


def test_the_twirling_library_is_bounded_like_the_client_that_calls_it():
    """Its classes are what a twirled job is made of, and the client sets no upper bound."""
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    [bound] = [r for r in map(Requirement, project["dependencies"]) if r.name == "samplomatic"]
    major, minor, _ = version("samplomatic").split(".")
    assert version("samplomatic") in bound.specifier
    assert f"{major}.{int(minor) + 1}" not in bound.specifier


def test_the_estimate_covers_a_device_that_hardly_pauses_between_shots(service):
    """ibm_phoenix pauses for 1 microsecond, yet makes at most 109,700 shots a second."""
    service.serve("berlin")
    service.devices["ibm_berlin"].configuration["default_rep_delay"] = 1
    service.devices["ibm_berlin"].shot_seconds = 1 / 109_700
    service.hold = True
    device, programs = open_target(service.target), ["bit[1] c; x $0; c[0] = measure $0;"]
    device.submit(programs, 5_000_000, "tag", device.price(programs, 5_000_000))
    [job] = service.jobs
    assert job.seconds_needed <= job.request["cost"] < 1.5 * job.seconds_needed


@pytest.mark.parametrize("units", [["seconds"], ["ru"], ["seconds", "ru"]], ids=" ".join)
def test_a_low_balance_is_warned_of_in_either_unit(service, device, program, units):
    service.usage_units = {unit: service.usage_units[unit] for unit in units}
    service.limit = 33
    device.status(device.submit([program], 4000, "tag"))
    assert service.jobs[0].seconds == 3
    assert device.cautions(Cost(), Cost(qpu_seconds=29)) == []
    [warning] = device.cautions(Cost(), Cost(qpu_seconds=31))
    assert "30 s of QPU time" in warning and "need 31 s" in warning
    assert ("0.5 resource units" in warning) == (units == ["ru"])


def test_the_twin_models_the_live_calibration(service, heron, device, heron_program):
    program = heron_program
    used = operations_of(open_target("ibm:fake_kingston").read(program))[-1].qubits[0]
    service.devices["ibm_kingston"].break_qubit(used)
    with pytest.raises(NotSubmittedError, match=f"Qubit {used} is faulty"):
        device.submit([program], 100, "tag")
    assert service.jobs == []
    twin = device.twin()
    assert (twin.name, twin.kind) == ("ibm:model_of_ibm_kingston_2026-04-15", "noisy simulator")
    assert used not in {qubit.label for qubit in twin.device.qubits}
    saved = providers()["ibm"].open_snapshot(device.snapshot(), TargetOptions())
    assert (saved.name, saved.device) == (twin.name, device.device)
    fractional = TargetOptions(fractional_gates=True)
    assert (
        "rzz" in providers()["ibm"].open_snapshot(device.snapshot(), fractional).device.entanglers
    )
    assert run(device, [text_for(device, lopsided())], 10)


def test_the_twin_has_each_assignment_error_at_its_own_rate(service, heron, device):
    rates = {r["name"]: r["value"] for r in service.devices["ibm_kingston"].properties["qubits"][0]}
    zero, one = device.twin().probabilities(
        [f"bit[1] c; {gate} c[0] = measure $0;" for gate in ("", "x $0;")]
    )
    assert zero["1"] == pytest.approx(rates["prob_meas1_prep0"])
    assert one["0"] == pytest.approx(rates["prob_meas0_prep1"], abs=1e-3)
    assert one["0"] > 3 * zero["1"]


def test_jobs_are_split_only_at_ibms_limits(device, program):
    assert device.batches([program] * 16, 4000) == [Batch(programs=tuple(range(16)), shots=4000)]
    jobs = device.batches([program] * 3, 7_000_001)
    assert len(jobs) == 3 and sum(job.shots for job in jobs) == 7_000_001
    assert all(job.programs == (0, 1, 2) and 3 * job.shots <= 10**7 for job in jobs)
    with pytest.raises(NotSubmittedError, match="too much for one job"):
        device.submit([program] * 3, 7_000_001, "tag")


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (rules.ProgramSize(1e-4, 10_000_000, 1), [((0, 1), 1000), ((2,), 1000)]),
        (rules.ProgramSize(1e-4, 1, 2**24), [((0, 1), 1000), ((2,), 1000)]),
        (rules.ProgramSize(5.0, 1, 1), [((0, 1, 2), 500)] * 2),
    ],
    ids=["control system", "size", "three hours"],
)
def test_long_programs_are_spread_over_jobs(size, expected):
    jobs = rules.split_into_jobs([size] * 3, 1000)
    assert [(job.programs, job.shots) for job in jobs] == expected


@pytest.mark.parametrize("shots", [1, 31, 1009, 4000, 3_333_331, 9_999_991])
def test_shots_that_twirling_adds_are_planned_and_within_the_limit(shots):
    jobs = rules.split_into_jobs([rules.ProgramSize(1e-4, 1, 1)] * 3, shots, twirled=True)
    assert 0 <= sum(job.shots for job in jobs) - shots < 32 * len(jobs)
    for job in jobs:
        variants, each = rules.twirling_split(job.shots)
        assert variants * each == job.shots <= 10**7 / 3 and variants > min(shots, 32) / 2


def test_a_ceiling_is_passed_on_and_never_rounded_up(service, device, program):
    device.submit([program], 4000, "tag", Cost(qpu_seconds=7.9))
    assert service.jobs[0].request["cost"] == 7
    with pytest.raises(NotSubmittedError, match="whole seconds"):
        device.submit([program], 4000, "tag", Cost(qpu_seconds=3.9))
    service.jobs[0].request["cost"] = 1
    status = device.status(service.jobs[0].id)
    assert status.state == "failed" and "cap on QPU time" in status.detail


def test_a_long_wait_is_followed_by_a_new_calibration(service, device, program, monkeypatch):
    job = device.submit([program], 10, "tag")
    label = device.read(program).get_instructions("measure")[0].qubits[0]._index
    service.devices["ibm_manila"].break_qubit(label)
    monkeypatch.setattr("qaop_qasm.backends._freshness._FRESH_SECONDS", 0)
    device.status(job)
    assert label not in [qubit.label for qubit in device.device.qubits]
    with pytest.raises(QaopError, match=f"Qubit {label} is faulty"):
        device.validate([program], 10)


def test_cancelling_stops_a_job_and_leaves_an_ended_one_alone(service, device, program):
    ended = device.submit([program], 10, "first")
    assert device.status(ended).state == "done"
    service.hold = True
    waiting = device.submit([program], 10, "second")
    for job in (ended, waiting, waiting):
        device.cancel(job)
    assert [device.status(job).state for job in (ended, waiting)] == ["done", "cancelled"]


def test_the_free_instance_pays_and_jobs_are_found_on_any(service, program, monkeypatch):
    service.instances = {"paid": "premium", "lab": "open"}
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", "paid")
    paid = open_target(service.target).submit([program], 10, "on-paid")
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    device = open_target(service.target)
    assert device.find("on-paid", "") == paid and device.status(paid).state == "done"
    assert "instance lab (open plan)" in device.price([program], 10).basis
    device.submit([program], 10, "on-free")
    assert [job.crn for job in service.jobs] == [crn_of("paid"), crn_of("lab")]


@pytest.mark.parametrize("route", ["the plan", "the devices"])
def test_a_free_instance_that_cannot_be_looked_up_does_not_make_way_for_a_paid_one(
    service, program, monkeypatch, route
):
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    if route == "the plan":
        service.overrides["GET", "open"] = error(503, 0, "Down")
    else:
        service.overrides["GET", "backends"] = lambda: (
            service.overrides.clear() or error(403, 1200, "Denied")
        )
    with pytest.raises(NotSubmittedError, match=r"instance lab.*QISKIT_IBM_INSTANCE"):
        open_target(service.target).submit([program], 10, "tag")
    assert service.jobs == []


def test_a_saved_account_is_used_on_the_instance_that_is_named(
    service, program, monkeypatch, tmp_path
):
    saved = str(tmp_path / "qiskit-ibm.json")
    monkeypatch.setattr(
        "qiskit_ibm_runtime.accounts.management._DEFAULT_ACCOUNT_CONFIG_JSON_FILE", saved
    )
    given = {name: service.env[f"QISKIT_IBM_{name.upper()}"] for name in ("token", "url")}
    QiskitRuntimeService.save_account(**given, instance="paid")
    monkeypatch.delenv("QISKIT_IBM_TOKEN")
    open_target(service.target).submit([program], 10, "named")
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    open_target(service.target).submit([program], 10, "saved")
    assert [job.crn for job in service.jobs] == [crn_of("lab"), crn_of("paid")]


def test_circuits_go_in_a_version_of_qpy_that_the_service_takes(service, device, program):
    device.submit([program], 10, "tag")
    sent = service.jobs[0].request["params"]["quantum_program"]["circuits"]
    assert sent["qpy_version"] == SERVICE_MAX_SUPPORTED_QPY_VERSION


def test_the_live_list_has_status_and_queue(service, heron, device, heron_program):
    service.hold = True
    device.submit([heron_program], 10, "tag")
    rows = [row for row in providers()["ibm"].listings(True) if row.kind == "hardware"]
    assert [(row.name, row.qubits, row.status, row.queue) for row in rows] == [
        ("ibm:ibm_berlin", 120, "online", 0),
        ("ibm:ibm_kingston", 156, "online", 1),
    ]


@pytest.mark.parametrize("signed_in", [True, False])
@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("ibm:ibm_kingstn", "Did you mean ibm:ibm_kingston?"),
        ("ibm:ibm_torino", "retired: simulate it with ibm:fake_torino"),
        ("ibm:ibm_boston", "ibm:fake_boston models it"),
    ],
)
def test_a_device_that_is_not_there_gets_advice(service, heron, monkeypatch, signed_in, name, hint):
    if not signed_in:
        monkeypatch.delenv("QISKIT_IBM_TOKEN")
    with pytest.raises(QaopError) as refusal:
        open_target(name).snapshot()
    assert hint in str(refusal.value)


def test_a_result_that_lacks_anything_is_refused(device, program):
    programs = [program] * 2
    whole = json.loads(device.download(device.submit(programs, 100, "whole")))
    short = json.loads(device.download(device.submit(programs, 60, "short")))
    assert len(device.decode(json.dumps(whole), programs)) == 2
    for data in ([], whole["data"][:1], [whole["data"][0], short["data"][1]]):
        with pytest.raises(QaopError, match="Fetch again"):
            device.decode(json.dumps(whole | {"data": data}), programs)


def test_a_device_without_a_fake_is_not_said_to_have_one(service):
    with pytest.raises(QaopError, match="no device ibm_phoenix") as refusal:
        open_target("ibm:ibm_phoenix").snapshot()
    assert "fake" not in str(refusal.value)
