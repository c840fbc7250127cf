"""On the in-memory remote target, each point and each round costs one dollar."""

import pytest

from tests.support.cli import qaop
from tests.support.runs import IRIS, InMemoryRemote, files_in, json_of, refused


def test_it_gives_the_bill_and_sends_and_writes_nothing(sweep, folder):
    remote = InMemoryRemote()
    estimate = sweep(remote, "aer", repeats=2, dry_run=True)
    assert (estimate.total.dollars, remote.jobs, folder.exists()) == (4, [], False)
    assert [point.billable for point in estimate.points] == [True, False] * 4
    rows = sweep(remote, repeats=2, waiting={"wait": True}).rows
    assert sum(row.billed_dollars for row in rows) == 4


def test_it_prices_only_what_the_folder_has_not_sent(sweep, folder):
    remote = InMemoryRemote()
    remote.hold = True
    sweep(remote, over=[1], rounds=3)
    before = files_in(folder)
    estimate = sweep(remote, over=[1, 2], rounds=3, dry_run=True)
    assert [(p.state, p.cost.dollars) for p in estimate.points] == [("started", 2), ("new", 3)]
    assert (files_in(folder), len(remote.jobs)) == (before, 1)


def test_a_job_that_may_have_arrived_is_priced_again_only_with_resubmit(sweep):
    def interrupt():
        raise KeyboardInterrupt

    remote = InMemoryRemote()
    remote.before_create = interrupt
    with pytest.raises(KeyboardInterrupt):
        sweep(remote, over=[1])
    assert sweep(remote, over=[1], dry_run=True).total is None
    assert sweep(remote, over=[1], dry_run=True, resubmit=True).total.dollars == 1


def test_it_warns_of_a_cap_that_earlier_points_have_used(sweep):
    remote = InMemoryRemote()
    sweep(remote, max_cost=3)
    for over, is_over in (([2], False), ([2, 3], True)):
        warnings = " ".join(sweep(remote, over=over, dry_run=True).warnings)
        assert ("would be refused" in warnings) == is_over


def test_models_are_priced_as_their_devices():
    target = ("--target", "braket:fake_garnet", "--counts-only", "--shots", 1000)
    (alone,) = json_of("estimate", *IRIS, *target)["targets"]
    price = alone["cost"]["dollars"]
    words = ("sweep", *IRIS, *target, "--repeats", 2, "--dry-run")
    estimate = json_of(*words, "--max-cost", 2 * price)
    assert estimate["total"] is None
    assert estimate["total_on_devices"]["dollars"] == pytest.approx(2 * price)
    assert estimate["points"][1]["predicted_fidelity"] == alone["predicted_fidelity"]
    assert not any("cap" in warning for warning in estimate["warnings"])
    done = qaop(*words, "--max-cost", 2 * price - 0.01, "--over", "k=2,5")
    assert f"To pay: nothing. With devices in place of models: ${2 * price:.2f}" in done.stdout
    assert "over the cap" in done.stderr
    assert (done.returncode, done.stdout.count("-k is 5")) == (1, 1)


def test_only_a_dry_run_needs_no_folder():
    assert "with -o" in refused("sweep", *IRIS, "--target", "aer")
