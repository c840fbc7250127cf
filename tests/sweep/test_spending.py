"""On the in-memory remote target, each point and each round costs one dollar or one QPU second."""

from functools import partial

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.folder.store import read_caps
from qaop_qasm.protocol import NotSubmittedError
from tests.support.braket_service import BraketService
from tests.support.runs import IRIS, InMemoryRemote, json_of, refused

WAIT = {"wait": True}


def states(sweep):
    return [row.state for row in sweep.rows]


def recording(answers):
    """Gives the answers in turn, and keeps the dollars that it was asked for."""

    def confirm(estimate):
        confirm.asked.append(estimate.total.dollars)
        return answers[len(confirm.asked) - 1]

    confirm.asked = []
    return confirm


def on_job(remote, number, action):
    def hook():
        if len(remote.jobs) == number:
            action()

    return hook


def interrupt():
    raise KeyboardInterrupt


def test_one_question_covers_all_points_and_a_repeat_sends_nothing(sweep):
    remote, confirm = InMemoryRemote(), recording([True])
    assert states(sweep(remote, confirm=confirm)) == ["queued"] * 2
    rows = sweep(remote, confirm=confirm).rows
    assert (confirm.asked, len(remote.jobs)) == ([2], 2)
    assert [(r.state, r.simulated, r.billed_dollars) for r in rows] == [("done", False, 1)] * 2


def test_a_no_runs_nothing_and_leaves_the_folder_free(sweep, folder):
    remote = InMemoryRemote()
    with pytest.raises(QaopError, match="Nothing was sent"):
        sweep(remote, "aer", confirm=False)
    assert (remote.jobs, (folder / "points").exists()) == ([], False)
    assert states(sweep(remote, shots=50, over=[1])) == ["queued"]


@pytest.mark.parametrize("cap", [0.5, 1.5])
def test_the_cap_is_on_the_sum(sweep, cap):
    remote = InMemoryRemote()
    with pytest.raises(QaopError, match=r"needs \$2.00"):
        sweep(remote, max_cost=cap)
    assert remote.jobs == []


def test_the_cap_is_kept_and_counts_points_that_are_no_longer_named(sweep):
    remote = InMemoryRemote()
    sweep(remote, max_cost=2)
    with pytest.raises(QaopError, match=r"needs \$1.00, after \$2.00"):
        sweep(remote, over=[2])
    sweep(remote, over=[2], max_cost=3)
    assert len(remote.jobs) == 3


def test_a_point_stores_no_cap_that_was_not_given(sweep, folder):
    remote = InMemoryRemote()
    for _ in range(2):
        sweep(remote, max_cost=2)
    stored = [read_caps(file.parent) for file in folder.glob("points/*/*/caps.json")]
    assert [caps.qpu_seconds for caps in stored] == [None, None]


def test_the_jobs_time_limits_share_the_cap(sweep):
    remote = InMemoryRemote(unit="qpu_seconds")
    with pytest.raises(QaopError, match="Add --max-qpu-seconds"):
        sweep(remote, max_cost=100)
    sweep(remote, max_qpu_seconds=5)
    assert [job.ceiling.qpu_seconds for job in remote.jobs] == pytest.approx([2.5, 2.5])


def test_a_price_that_rises_midway_is_asked_about_and_capped(sweep):
    remote, confirm = InMemoryRemote(), recording([True, False])
    remote.after_create = lambda: setattr(remote, "rate", 0.02)
    with pytest.raises(QaopError, match="Nothing more was sent"):
        sweep(remote, confirm=confirm)
    assert (confirm.asked, len(remote.jobs)) == ([2, 2], 1)
    remote.rate = 0.01
    rows = sweep(remote, over=[2, 3], max_cost=3.5).rows
    assert ([row.state for row in rows], len(remote.jobs)) == (["queued", "refused"], 2)
    assert "--max-cost" in rows[1].note


@pytest.mark.parametrize("moment", ["before_create", "after_create"])
def test_an_interruption_sends_nothing_twice_and_fits_the_same_cap(sweep, moment):
    remote = InMemoryRemote()
    remote.deduplicates = True
    setattr(remote, moment, on_job(remote, 1, interrupt))
    with pytest.raises(KeyboardInterrupt):
        sweep(remote, max_cost=2)
    setattr(remote, moment, lambda: None)
    assert states(sweep(remote, waiting=WAIT)) == ["done"] * 2
    assert len(remote.jobs) == 2


def test_a_job_that_may_have_arrived_is_sent_again_only_on_request(sweep):
    remote = InMemoryRemote()
    remote.before_create = on_job(remote, 0, interrupt)
    with pytest.raises(KeyboardInterrupt):
        sweep(remote, max_cost=2)
    remote.before_create = lambda: None
    assert (states(sweep(remote)), len(remote.jobs)) == (["unknown", "queued"], 1)
    with pytest.raises(QaopError, match="--max-cost"):
        sweep(remote, resubmit=True)
    assert states(sweep(remote, resubmit=True, max_cost=3, waiting=WAIT)) == ["done"] * 2


def test_a_point_that_the_service_refuses_keeps_its_reason_and_the_others_go_on(sweep):
    remote, refusals = InMemoryRemote(), [NotSubmittedError("The queue is full.")]

    def refuse_once():
        if refusals:
            raise refusals.pop()

    remote.before_create = refuse_once
    first, second = sweep(remote, waiting=WAIT).rows
    assert (first.state, second.state) == ("unsent", "done")
    assert "The queue is full." in first.note


def test_feedback_is_priced_for_every_round_and_scored_on_the_last(sweep):
    # The second round accepts about a tenth of its shots, and needs ten.
    remote, sweep = InMemoryRemote(rate=0.001), partial(sweep, shots=1000)
    confirm = recording([True, True])
    sweep(remote, rounds=3, confirm=confirm, max_cost=6)
    midway = sweep(remote, rounds=3, confirm=confirm)
    assert [row.hellinger_fidelity for row in midway.rows] == [None, None]
    confirm = recording([True])
    done = sweep(remote, rounds=3, confirm=confirm, waiting=WAIT)
    assert (states(done), confirm.asked, len(remote.jobs)) == (["done"] * 2, [2], 6)


def test_waiting_through_rounds_asks_once_and_a_timeout_ends_it(sweep):
    remote, confirm = InMemoryRemote(), recording([True])
    assert states(sweep(remote, rounds=2, confirm=confirm, waiting=WAIT)) == ["done"] * 2
    assert confirm.asked == [4]
    remote.hold = True
    assert states(sweep(remote, over=[2], rounds=2, waiting={"timeout": 0.01})) == ["queued"]


def test_the_command_line_against_a_stand_in_for_braket(folder, monkeypatch):
    command = ("sweep", *IRIS, "--over", "k=1,2", "--target", "braket:garnet", "--counts-only")
    command += ("--shots", 100, "-o", folder)
    with BraketService() as service:
        for name, value in service.env.items():
            monkeypatch.setenv(name, value)
        assert "--yes" in refused(*command)
        assert not service.jobs
        rows = json_of(*command, "--yes", "--wait", "--max-cost", 1)["rows"]
        assert [(row["state"], row["kind"]) for row in rows] == [("done", "hardware")] * 2
        assert len(service.jobs) == 2


def test_a_lower_cap_binds_later_commands_though_its_own_sends_nothing(sweep):
    remote = InMemoryRemote()
    remote.hold = True
    sweep(remote, rounds=2, max_cost=10)
    sweep(remote, rounds=2, max_cost=3)
    remote.hold = False
    with pytest.raises(QaopError, match="--max-cost is 3"):
        sweep(remote, rounds=2)
    assert len(remote.jobs) == 2
