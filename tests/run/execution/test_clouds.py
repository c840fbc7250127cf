"""The commands against the stand-ins for both clouds."""

import io
import json
import os
import signal
import sys
import threading

import pytest

from tests.support.cli import qaop
from tests.support.processes import Started, finished
from tests.support.runs import IRIS, OUTCOME, json_of, read_run, refused, succeeded


def in_new_process(cloud, *arguments):
    done = finished(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    assert not [secret for secret in cloud.secrets if secret in done.stdout + done.stderr]
    return json.loads(done.stdout)


@pytest.fixture
def command(program, folder):
    """The one-outcome program on Garnet, where its three circuits cost $0.735."""
    return "run", program, "--target", "braket:garnet", "--shots", 100, "-o", folder


def test_from_submission_to_comparison_in_separate_processes(cloud, folder):
    cloud.hold = True
    run = ("run", *IRIS, "--target", cloud.target, "--shots", 1000, "--yes", "-o", folder)
    sent = in_new_process(cloud, *run)["targets"]
    assert [(target["kind"], target["state"], target["twin_of"]) for target in sent] == [
        ("hardware", "queued", None),
        ("noisy simulator", "done", cloud.target),
        ("ideal simulator", "done", cloud.target),
    ]
    (job,) = cloud.jobs
    assert (len(job.programs), job.shots, [job.id]) == (17, 1000, sent[0]["jobs"])

    cloud.hold = False
    assert in_new_process(cloud, "status", folder)["targets"][0]["state"] == "ready"
    assert in_new_process(cloud, "fetch", folder, "--wait")["finished"]
    device, noisy, _ = in_new_process(cloud, "compare", folder)["results"]
    # The stand-in has no noise, and the twin has the calibration's. One sigma is 0.009.
    assert device["state_fidelity"]["value"] > max(0.96, noisy["state_fidelity"]["value"])
    assert device["do_nothing_fidelity"] < 0.86

    (kept,) = {path.parent for path in folder.glob("targets/*/calibration.json")}
    assert json.loads((kept / "raw" / "1.json").read_text())
    billed = read_run(folder).results[0].billed
    assert (billed.dollars, billed.qpu_seconds) in ((pytest.approx(24.95), None), (None, 6))

    asked = len(cloud.requests)
    for words in (run, ("status", folder), ("fetch", folder), ("cancel", folder)):
        assert json_of(*words)["finished"]
    assert len(cloud.requests) == asked


def test_cancel_in_a_separate_process(cloud, program, folder):
    cloud.hold = True
    run = ("run", program, "--target", cloud.target, "--yes", "-o", folder)
    succeeded(*run)
    assert in_new_process(cloud, "cancel", folder)["targets"][0]["state"] == "cancelled"
    assert qaop(*run).returncode == 1
    assert [job.status.lower() for job in cloud.jobs] == ["cancelled"]


def test_without_a_terminal_or_yes_nothing_is_sent(braket, command, folder, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    done = qaop(*command)
    assert done.returncode == 2
    assert "$0.74" in done.stderr
    assert "--yes" in done.stderr.splitlines()[-1]
    assert braket.jobs == []
    assert not folder.exists()


@pytest.mark.parametrize(("answer", "jobs"), [("y", 1), ("", 0), ("no", 0)])
def test_a_terminal_is_asked(braket, command, monkeypatch, answer, jobs):
    keyboard, terminal = os.openpty()
    with os.fdopen(keyboard, "w") as typed, os.fdopen(terminal) as stdin:
        print(answer, file=typed, flush=True)
        monkeypatch.setattr(sys, "stdin", stdin)
        done = qaop(*command)
    assert "Send them, for $0.74? [y/N]" in done.stderr
    assert (len(braket.jobs), done.returncode) == (jobs, 0 if jobs else 2)


def test_the_cap_outranks_yes(braket, command):
    assert "--max-cost is 0.7," in refused(*command, "--yes", "--max-cost", 0.7)
    assert braket.jobs == []
    succeeded(*command, "--yes", "--max-cost", 0.735)
    assert len(braket.jobs) == 1


def test_ibm_is_told_the_cap_on_qpu_time(ibm, program, folder):
    run = ("run", program, "--target", ibm.target, "--counts-only", "--yes", "-o", folder)
    assert "--max-qpu-seconds" in refused(*run, "--max-cost", 1000)
    succeeded(*run, "--max-qpu-seconds", 9.5)
    assert [job.request["cost"] for job in ibm.jobs] == [9]


def test_every_target_is_validated_before_any_is_sent(braket, program, folder):
    targets = ("--target", "braket:garnet", "--target", "braket:forte")
    assert "100" in refused("run", program, *targets, "--shots", 50, "--yes", "-o", folder)
    assert braket.jobs == []
    assert not folder.exists()


def test_one_failed_cloud_does_not_lose_the_other(braket, ibm, command, folder):
    ibm.faults.add("429")
    done = qaop("run", "--target", ibm.target, *command[1:], "--yes", "--wait")
    assert done.returncode == 2
    states = {result.target: result.state for result in read_run(folder).results}
    assert (states[ibm.target], states[braket.target]) == ("queued", "done")
    ibm.faults.clear()
    succeeded(*command, "--target", ibm.target, "--yes", "--wait")
    assert (len(ibm.jobs), len(braket.jobs)) == (1, 1)


def test_shots_past_the_limit_are_split_and_merged(braket, program, folder):
    run = ("run", program, "--target", "braket:forte", "--shots", 5001, "--yes", "--wait")
    succeeded(*run, "-o", folder)
    assert sorted(job.shots for job in braket.jobs) == [2500] * 3 + [2501] * 3
    counts = [circuit.counts for circuit in read_run(folder).results[0].circuits]
    assert counts == [{OUTCOME: 5001}, {"000": 5001}, {"111": 5001}]


def test_only_the_circuits_that_failed_are_sent_again(braket, command, folder):
    braket.failing_programs = {1}
    first = qaop(*command, "--yes", "--wait")
    assert first.returncode == 1
    assert "1 of the job's 3 circuits failed" in first.stdout
    succeeded(*command, "--yes", "--wait", "--resubmit")
    assert braket.jobs[1].programs == [braket.jobs[0].programs[1]]
    counts = [circuit.counts for circuit in read_run(folder).results[0].circuits]
    assert counts == [{OUTCOME: 100}, {"000": 100}, {"111": 100}]


def test_a_time_out_leaves_the_job_running(braket, command, folder):
    braket.hold = True
    assert f"qaop fetch {folder} --wait" in succeeded(*command, "--yes").stdout
    done = qaop("fetch", folder, "--timeout", 0.3)
    assert done.returncode == 1
    assert "queued: position 1" in done.stdout
    assert "Timed out after 0.3 s" in done.stderr
    assert braket.jobs[0].status == "QUEUED"


def test_ctrl_c_leaves_the_job_running_and_says_how_to_resume(braket, command, folder):
    braket.hold = True
    with Started(*command, "--yes", "--wait") as process:
        assert any("shots fetched" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode == 130
    assert "Repeat the command to resume" in rest
    assert "Traceback" not in rest
    braket.hold = False
    assert json_of(*command)["finished"]
    assert len(braket.jobs) == 1


def test_a_second_process_waits_for_the_first_and_sends_nothing(braket, command, folder):
    sending, may_answer = threading.Event(), threading.Event()
    braket.before_create = lambda: (sending.set(), may_answer.wait(120))
    with Started(*command, "--yes", "--wait") as first:
        assert sending.wait(120)
        with Started(*command, "--yes", "--wait", "--resubmit") as second:
            waited = any("Waiting for another qaop process" in line for line in second.stderr)
            may_answer.set()
            second.communicate()
        first.communicate()
    assert (waited, first.returncode, second.returncode, len(braket.jobs)) == (True, 0, 0, 1)
    assert read_run(folder).results[0].circuits[0].counts == {OUTCOME: 100}


def test_feedback_on_a_cloud_takes_a_job_a_round(braket, folder):
    run = ("run", *IRIS, "--feedback", "--iterations", 2, "--target", braket.target)
    run += ("--counts-only", "--shots", 1000, "--yes", "-o", folder)
    first = succeeded(*run)
    assert "To pay: $3.50" in first.stderr
    assert json_of("fetch", folder)["rounds_left"] == 1
    assert len(braket.jobs) == 1
    assert "To pay: $1.75" in succeeded(*run, "--wait").stderr
    assert len(braket.jobs) == 2
    assert json_of("compare", folder)["results"][0]["hellinger_fidelity"]["value"] > 0.99
