"""The live target against the stand-in, through the unmodified AWS clients."""

import json
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest
from qiskit.quantum_info import hellinger_fidelity

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm._targets.registry import open_target, providers
from qaop_qasm._targets.snapshot import write_snapshot
from qaop_qasm.protocol import Batch, TargetOptions
from tests.support.braket_programs import asymmetric, program_giving

DEVICES = ("garnet", "cepheus", "forte", "ibex", "sv1", "dm1")


def fetched(name, job, programs):
    """Counts, by way of a new target, as the next day's process would get them."""
    target = open_target(name)
    assert target.status(job).state == "done"
    return target.decode(target.download(job), programs)


@pytest.mark.parametrize("verbatim", [True, False])
@pytest.mark.parametrize("device", DEVICES)
def test_every_device_returns_the_programs_distribution(service, device, verbatim):
    target = open_target(f"braket:{device}", TargetOptions(verbatim=verbatim))
    circuit, state = asymmetric(4, seed=1)
    programs = [compile_circuit("asymmetric", circuit, target).text, program_giving("1101", target)]
    target.validate(programs, 2000)
    counts = [Counter(), Counter()]
    for number, batch in enumerate(target.batches(programs, 2000)):
        texts = [programs[i] for i in batch.programs]
        job = target.submit(texts, batch.shots, f"token-{number}")
        for i, part in zip(batch.programs, fetched(target.name, job, texts), strict=True):
            counts[i].update(part)
    assert hellinger_fidelity(counts[0], state.probabilities_dict()) > 0.995
    assert counts[1] == {"1101": 2000}
    assert len(service.jobs) == (1 if device in ("garnet", "cepheus", "ibex") else 2)
    is_qpu = device not in ("sv1", "dm1")
    assert ("verbatim" in service.jobs[0].programs[0]) == (verbatim and is_qpu)
    assert target.kind == ("hardware" if is_qpu else "ideal simulator")


def test_opening_makes_no_request_and_following_needs_no_calibration(service):
    target = open_target("braket:cepheus")
    assert service.requests == []
    programs = [program_giving("10", target)]
    job = target.submit(programs, 10, "token")
    assert not any("pulses" in path for _, path in service.requests)
    service.requests.clear()
    assert fetched(target.name, job, programs) == [{"10": 10}]
    assert not any(path.startswith("/device") for _, path in service.requests)


def test_the_request_bears_our_token_and_no_comment(service):
    target = open_target("braket:garnet")
    target.submit(["// from patients.csv\n" + program_giving("10", target)], 7, "our-token")
    request = service.jobs[0].request
    assert (request["clientToken"], request["shots"]) == ("our-token", 7)
    assert request["outputS3Bucket"] == "amazon-braket-eu-north-1-123456789012"
    assert "patients" not in request["action"]


def test_a_users_own_folder_and_reservation_are_honoured(service, monkeypatch):
    target = open_target("braket:garnet")
    window = "arn:aws:braket:eu-north-1:123456789012:reservation/mine"
    service.buckets["amazon-braket-mine"] = {}
    monkeypatch.setenv("AMZN_BRAKET_TASK_RESULTS_S3_URI", "s3://amazon-braket-mine/lab/")
    monkeypatch.setenv("AMZN_BRAKET_RESERVATION_DEVICE_ARN", target.arn)
    monkeypatch.setenv("AMZN_BRAKET_RESERVATION_TIME_WINDOW_ARN", window)
    job = target.submit([program_giving("1", target)], 5, "token")
    assert service.jobs[0].request["associations"][0]["arn"] == window
    assert target.usage(job).dollars == 0
    assert list(service.buckets) == ["amazon-braket-mine"]
    assert all(key.startswith("lab/") for key in service.buckets["amazon-braket-mine"])


def test_shots_past_the_limit_are_split_into_tasks_that_the_service_takes(service):
    target = open_target("braket:ibex")
    programs = [program_giving(outcome, target) for outcome in ("001", "011", "100", "110")]
    batches, shots = target.batches(programs, 4001), Counter()
    for number, batch in enumerate(batches):
        target.submit([programs[i] for i in batch.programs], batch.shots, f"token-{number}")
        shots.update(dict.fromkeys(batch.programs, batch.shots))
    assert shots == dict.fromkeys(range(4), 4001)
    assert batches[-1] == Batch(programs=(0, 1, 2, 3), shots=1333)
    billed = sum(target.usage(task.id).dollars for task in service.jobs)
    assert billed == pytest.approx(3 * 0.30 + 4 * 4001 * 0.0235)
    assert target.price(programs, 4001).dollars == pytest.approx(billed)


def test_a_simulator_bills_its_least_duration(service):
    target = open_target("braket:sv1")
    programs = [program_giving("10", target)]
    job = target.submit(programs, 10, "token")
    assert target.usage(job).dollars == pytest.approx(3 / 60 * 0.075)
    assert target.price(programs, 10).dollars == target.usage(job).dollars
    assert target.snapshot() is None
    assert target.twin().sample(programs, 10, seed=0) == [{"10": 10}]


@pytest.mark.parametrize(("width", "hours"), [(31, 6), (32, 11)])
def test_a_simulators_bound_is_its_longest_run_at_that_width(service, width, hours):
    programs = [f"qubit[{n}] q; bit[{n}] c; ry(0.1) q; c = measure q;" for n in (width, 2)]
    cost = open_target("braket:sv1").price(programs, 10)
    assert cost.most_dollars == pytest.approx((hours + 6) * 60 * 0.075)


def test_find_reads_every_page_and_only_its_own_token(service):
    target = open_target("braket:garnet")
    programs, before = [program_giving("1", target)], datetime.now(UTC) - timedelta(minutes=1)
    jobs = [target.submit(programs, 1, f"token {n}/é") for n in range(5)]
    assert target.find("token 4/é", before.isoformat()) == jobs[4]
    assert target.find("token 5/é", before.isoformat()) is None
    assert target.find("token 4/é", (before + timedelta(hours=1)).isoformat()) is None


def test_a_simulators_task_is_followed_after_the_default_region_changed(service, monkeypatch):
    target = open_target("braket:sv1")
    programs = [program_giving("10", target)]
    job = target.submit(programs, 3, "token")
    monkeypatch.setenv("AWS_REGION", "eu-west-2")
    assert open_target("braket:sv1").find("token", "2020-01-01T00:00:00+00:00") == job
    assert fetched("braket:sv1", job, programs) == [{"10": 3}]


def test_a_queued_task_is_cancelled_and_an_ended_one_left_alone(service):
    target = open_target("braket:garnet")
    programs = [program_giving("1", target)]
    done = target.submit(programs, 5, "first")
    assert target.status(done).state == "done"
    service.hold = True
    queued = target.submit(programs, 5, "second")
    assert (target.status(queued).state, target.status(queued).detail) == ("queued", "position 2")
    assert target.usage(queued) is None
    with pytest.raises(QaopError, match="is queued, so it has no result"):
        target.download(queued)
    for job in (done, queued, queued):
        target.cancel(job)
    assert [target.status(job).state for job in (done, queued)] == ["done", "cancelled"]
    assert target.usage(queued).dollars == 0


def test_one_failed_circuit_does_not_lose_the_rest_of_its_set(service):
    target = open_target("braket:garnet")
    programs = [program_giving(outcome, target) for outcome in ("01", "10", "11")]
    service.failing_programs = {1}
    job = target.submit(programs, 10, "token")
    assert fetched(target.name, job, programs) == [{"01": 10}, {}, {"11": 10}]
    assert target.status(job).detail == "20 of 30 shots ran"
    assert target.usage(job).dollars == pytest.approx(0.30 + 20 * 0.00145)


def test_a_long_wait_is_followed_by_a_new_calibration(service, monkeypatch):
    target, device = open_target("braket:garnet"), service.devices["garnet"]
    job, before = target.submit([program_giving("1", target)], 5, "token"), target.device.couplers
    device.dead_edges = [before[0].qubits]
    target.status(job)
    assert target.device.couplers == before
    monkeypatch.setattr("qaop_qasm.backends._freshness._FRESH_SECONDS", 0)
    target.status(job)
    assert target.device.couplers == before[1:]


def test_a_new_device_with_known_gates_works_by_arn(service):
    device = service.devices["garnet"]
    device.name, device.labels, device.edges = "Opal", [2, 5, 7], [(2, 7), (5, 7)]
    target = open_target(f"braket:{device.arn}")
    programs = [program_giving("10", target)]
    assert fetched(target.name, target.submit(programs, 4, "token"), programs) == [{"10": 4}]


def test_unknown_native_gates_leave_the_service_to_compile(service):
    service.devices["garnet"].native = ("prx", "iswap")
    with pytest.raises(QaopError, match=r"\(iswap, prx\)\. Use --no-verbatim"):
        program_giving("10", open_target("braket:garnet"))
    target = open_target("braket:garnet", TargetOptions(verbatim=False))
    programs = [program_giving("10", target)]
    assert fetched(target.name, target.submit(programs, 4, "token"), programs) == [{"10": 4}]
    assert 0.9 < target.twin().probabilities(programs)[0]["10"] < 1


def test_a_snapshot_models_the_device_offline_as_its_twin_does(service, tmp_path):
    target = open_target("braket:cepheus")
    programs = [program_giving("110", target)]
    write_snapshot(target, tmp_path / "cepheus.json")
    service.requests.clear()
    model = open_target(tmp_path / "cepheus.json")
    assert (model.kind, model.device) == ("noisy simulator", target.device)
    assert model.probabilities(programs) == target.twin().probabilities(programs)
    assert service.requests == []
    assert not any(secret in (tmp_path / "cepheus.json").read_text() for secret in service.secrets)


def test_live_listings_give_status_and_queue_and_leave_out_the_retired(service):
    target = open_target("braket:garnet")
    service.hold, service.devices["ibex"].status = True, "OFFLINE"
    target.submit([program_giving("1", target)], 1, "token")
    rows = {row.name: row for row in providers()["braket"].listings(live=True)}
    assert {name for name, row in rows.items() if row.status} == {f"braket:{d}" for d in DEVICES}
    assert (rows["braket:garnet"].status, rows["braket:garnet"].queue) == ("online", 1)
    assert rows["braket:ibex"].status == "offline"
    assert "braket:fake_garnet" in rows


def test_the_braket_sdk_reads_what_we_submit_and_we_adopt_its_device(service):
    from braket.aws import AwsDevice, AwsQuantumTask
    from braket.ir.openqasm import ProgramSet
    from braket.task_result import ProgramSetTaskResult

    device = AwsDevice(service.devices["garnet"].arn)
    target = open_target(device)
    assert target.name == "braket:garnet"
    programs = [program_giving("110", target), program_giving("100", target)]
    job = target.submit(programs, 6, "token")
    assert len(ProgramSet.parse_raw(service.jobs[0].request["action"]).programs) == 2
    result = AwsQuantumTask(job, device.aws_session).result()
    # Braket puts bit 0 on the left.
    assert [entry[0].counts for entry in result] == [{"011": 6}, {"001": 6}]
    joined = ProgramSetTaskResult.parse_obj(json.loads(target.download(job)))
    assert joined.programResults[1].executableResults[0].measurements == [[0, 0, 1]] * 6
