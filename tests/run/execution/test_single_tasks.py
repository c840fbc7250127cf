"""--single-tasks, on Garnet's stand-in. The run is three circuits of 50 shots.

They cost $0.5175 as one program set, and $1.1175 as three tasks.
"""

import json
import shutil
from collections import Counter

import pytest

import qaop_qasm
from tests.support.runs import OUTCOME, json_of, raising, read_run, succeeded
from tests.support.user import SHOTS, User

SINGLY = "--single-tasks"
pytestmark = pytest.mark.usefixtures("no_forecast")


@pytest.fixture
def user(braket, program, folder):
    return User(braket, program, folder, flags=())


def sizes(braket):
    return [len(task.programs) for task in braket.jobs]


def assert_each_circuit_ran_once(user):
    result = read_run(user.folder).results[0]
    counts = [circuit.counts for circuit in result.circuits]
    assert (result.state, counts) == ("done", [{OUTCOME: SHOTS}, {"000": SHOTS}, {"111": SHOTS}])
    ran = Counter(text for task in user.cloud.jobs for text in user.cloud.circuits_run(task))
    assert list(ran.values()) == [1, 1, 1]
    assert result.billed.dollars == pytest.approx(sum(map(user.cloud.most_owed, user.cloud.jobs)))


def send_one_task_only(user, *flags):
    user.cloud.after_create = lambda: user.cloud.faults.add("quota")
    assert user.run(SINGLY, *flags).returncode == 2
    user.cloud.after_create, user.cloud.faults = lambda: None, set()


def format_of_jobs(folder):
    return json.loads((folder / "targets/braket-garnet/jobs.json").read_text())["format"]


@pytest.mark.parametrize("target", ["braket:garnet", "braket:fake_garnet"])
def test_the_estimate_has_a_fee_for_each_circuit(braket, program, target):
    for flags, dollars in (((), 0.5175), ((SINGLY,), 1.1175)):
        (row,) = json_of("estimate", program, "--target", target, "--shots", 50, *flags)["targets"]
        assert row["cost"]["dollars"] == pytest.approx(dollars)


def test_a_new_run_from_python_is_stored_as_any_other(user, program, folder):
    asked = []
    options = {"shots": SHOTS, "confirm": lambda price: asked.append(price.total.dollars) is None}
    qaop_qasm.run(program, "braket:garnet", folder, single_tasks=True, **options)
    qaop_qasm.run(program, "braket:garnet", folder, wait=True, **options)
    assert (asked, sizes(user.cloud)) == ([pytest.approx(1.1175)], [1, 1, 1])
    assert_each_circuit_ran_once(user)
    assert format_of_jobs(folder) == 1
    assert not [path for path in folder.rglob("*.json") if "single_tasks" in path.read_text()]


def test_a_refused_set_names_the_option_which_is_priced_and_capped(user, folder):
    user.cloud.program_set_fault = "refused"
    first = user.run("--max-cost", 1.11)
    assert "Validation timed out" in first.stderr
    assert SINGLY in first.stderr
    assert "needs $1.12, and --max-cost is 1.11" in user.run(SINGLY).stderr
    assert user.cloud.jobs == []

    assert "To pay: $1.12" in user.run(SINGLY, "--max-cost", 1.12, "--wait").stderr
    for flags in ((), (SINGLY, "--resubmit")):
        assert user.run(*flags).returncode == 0
    assert sizes(user.cloud) == [1, 1, 1]
    assert_each_circuit_ran_once(user)
    assert format_of_jobs(folder) == 3


def test_the_option_is_not_named_where_it_cannot_help(user):
    user.cloud.faults = {"quota"}
    assert SINGLY not in user.run().shown
    user.cloud.faults = {"over_limit"}
    assert SINGLY not in user.run(SINGLY).shown


def test_a_set_that_failed_is_divided_only_with_resubmit(user):
    user.cloud.program_set_fault = "failed"
    assert SINGLY in user.run("--wait").stdout
    assert user.run(SINGLY).returncode == 1
    assert sizes(user.cloud) == [3]
    assert user.run(SINGLY, "--resubmit", "--wait").returncode == 0
    assert_each_circuit_ran_once(user)


def test_only_the_failed_part_of_a_set_is_sent_singly(user):
    user.cloud.failing_programs = {0, 2}
    user.run("--wait")
    assert "2 × 1 task at $0.30" in user.run(SINGLY, "--resubmit", "--wait").stderr
    assert sizes(user.cloud) == [3, 1, 1]
    assert_each_circuit_ran_once(user)


@pytest.mark.parametrize("arrived", [True, False])
def test_an_unanswered_set_is_divided_only_if_it_is_not_found(user, arrived):
    user.cloud.faults = {"500_after_create", "slow_listing"} if arrived else {"drop_before_create"}
    assert SINGLY in user.run().stderr
    user.cloud.faults = set()
    done = user.run(SINGLY, "--resubmit", "--wait")
    assert ("cannot recognise as repeats" in done.stderr) is not arrived
    assert sizes(user.cloud) == ([3] if arrived else [1, 1, 1])
    assert_each_circuit_ran_once(user)


@pytest.mark.parametrize("fault", ["refused", "failed"])
@pytest.mark.parametrize(("flags", "rest"), [((SINGLY,), [1, 1]), ((), [2])])
def test_a_division_that_was_cut_short_goes_on_either_way(user, fault, flags, rest):
    user.cloud.program_set_fault = fault
    user.run("--wait")
    before, again = sizes(user.cloud), ["--resubmit"] if fault == "failed" else []
    user.cloud.program_set_fault, user.cloud.hold = None, True
    send_one_task_only(user, *again)
    assert user.run(*flags, *again).returncode == 0
    user.cloud.hold = False
    assert user.run("--wait").returncode == 0
    assert sizes(user.cloud) == [*before, 1, *rest]
    assert_each_circuit_ran_once(user)


def test_a_single_task_whose_reply_is_lost_is_found_again(user, monkeypatch):
    user.cloud.program_set_fault = "refused"
    user.run()
    with monkeypatch.context() as patch:
        patch.setattr(user.cloud, "after_create", lambda: user.cloud.faults.add("slow_listing"))
        patch.setattr("qaop_qasm._run.execution.sending.notes.info", raising(KeyboardInterrupt))
        assert user.run(SINGLY).returncode == 130
    user.cloud.faults = set()
    assert user.run(SINGLY, "--resubmit", "--wait").returncode == 0
    assert_each_circuit_ran_once(user)


@pytest.mark.parametrize("sent", [[3], [1, 1, 1], [1, 2]])
@pytest.mark.parametrize("flags", [(), (SINGLY,)])
def test_a_copy_takes_up_what_was_sent_in_either_way(user, program, tmp_path, sent, flags):
    user.cloud.faults = {"quota"}
    user.run()
    user.cloud.faults = set()
    copy = User(user.cloud, program, shutil.copytree(user.folder, tmp_path / "copy"), flags=())
    if sent == [1, 2]:
        send_one_task_only(user)
    user.run(*([SINGLY] if sent == [1, 1, 1] else []))
    assert copy.run(*flags, "--wait").returncode == 0
    assert sizes(user.cloud) == sent
    assert_each_circuit_ran_once(copy)


def test_a_sweep_may_be_resumed_with_it(braket, folder):
    sweep = ("sweep", "example:iris", "--standardize", "--columns", "1,2", "--shots", SHOTS)
    sweep += ("--target", braket.target, "--counts-only", "--yes", "--wait", "-o", folder)
    succeeded(*sweep)
    assert json_of(*sweep, SINGLY)["rows"][0]["state"] == "done"
    assert sizes(braket) == [1]
