"""Consent and caps, through the library, on a service that charges a dollar a job."""

import re

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.planning.programs import OwnProgram
from qaop_qasm._run.planning.request import make_request
from tests.support.runs import InMemoryRemote, refused, succeeded


def test_by_default_the_library_sends_nothing(remote, program, folder):
    with pytest.raises(QaopError, match="not confirmed"):
        start_run(make_request(OwnProgram(program), ["aer", remote]), folder)
    assert remote.jobs == []
    assert not folder.exists()


def test_one_question_covers_all_targets_and_only_what_is_unsent(start, remote):
    other, asked = InMemoryRemote("fake:two", "qpu_seconds", most_shots=60), []
    for _ in range(2):
        start(remote, other, "aer", confirm=lambda estimate: asked.append(estimate) or True)
    (estimate,) = asked
    assert [(row.target, row.jobs) for row in estimate.targets] == [
        ("fake:one", 1),
        ("fake:two", 2),
    ]
    assert (estimate.total.dollars, estimate.total.qpu_seconds) == pytest.approx((1, 1))


def test_the_cap_is_on_the_sum_over_targets(start, remote):
    other = InMemoryRemote("fake:two")
    with pytest.raises(QaopError, match=r"needs \$2\.00, and --max-cost is 1\.99"):
        start(remote, other, max_cost=1.99)
    assert remote.jobs == other.jobs == []
    start(remote, other, max_cost=2)
    assert len(remote.jobs) == len(other.jobs) == 1


@pytest.mark.parametrize(
    ("unit", "cap", "words"),
    [
        (None, "max_cost", "price of fake:one is not known"),
        (None, "max_qpu_seconds", "price of fake:one is not known"),
        ("qpu_seconds", "max_cost", "Add --max-qpu-seconds"),
        ("dollars", "max_qpu_seconds", "Add --max-cost"),
    ],
)
def test_a_cap_that_cannot_be_enforced_stops_the_run(start, unit, cap, words):
    remote = InMemoryRemote(unit=unit)
    with pytest.raises(QaopError, match=words):
        start(remote, **{cap: 10**6})
    assert remote.jobs == []


def test_an_unknown_price_is_flagged_to_whoever_confirms(start):
    asked = []
    with pytest.raises(QaopError, match="not confirmed"):
        start(InMemoryRemote(unit=None), confirm=asked.append)
    assert asked[0].warnings == ["The price of fake:one is not known."]


def test_the_ceilings_of_all_jobs_add_up_to_the_cap(start):
    remote = InMemoryRemote(unit="qpu_seconds", most_shots=75)
    start(remote, max_qpu_seconds=8)
    assert [job.ceiling.qpu_seconds for job in remote.jobs] == pytest.approx([6, 2])


def test_a_job_without_a_bill_counts_for_all_that_it_was_allowed(start):
    remote = InMemoryRemote(unit="qpu_seconds")
    remote.usage = lambda job: None
    start(remote, max_qpu_seconds=8)
    remote.jobs[0].state = "failed"
    with pytest.raises(QaopError, match=r"needs 1\.0 QPU s, after 8\.0 QPU s"):
        start(remote, resubmit=True)
    assert len(remote.jobs) == 1


def test_a_cap_outlives_its_command_and_counts_what_was_billed(start, remote):
    remote.markup = 1.5
    start(remote, max_cost=2.25)
    remote.jobs[0].state = "failed"
    with pytest.raises(QaopError, match=r"after \$1\.50 .* --max-cost is 2\.25"):
        start(remote, resubmit=True)
    assert len(remote.jobs) == 1
    assert start(remote, resubmit=True, max_cost=2.5, wait=True).finished


def test_a_job_that_may_exist_counts_against_the_cap(start, remote):
    remote.before_create = lambda: 1 / 0
    assert start(remote, max_cost=1.5).targets[0].state == "unknown"
    with pytest.raises(QaopError, match=r"after \$1\.00"):
        start(remote, resubmit=True)


def test_a_resumed_job_is_priced_anew(start, remote):
    start(remote, max_cost=5)
    remote.jobs[0].state, remote.markup, remote.rate = "cancelled", 0, 0.06
    with pytest.raises(QaopError, match=r"needs \$6\.00"):
        start(remote, resubmit=True)


def test_the_cap_and_the_question_cover_every_round(start, remote):
    with pytest.raises(QaopError, match=r"needs \$3\.00"):
        start(remote, rounds=3, max_cost=2.5)
    asked = []
    status = start(
        remote, rounds=3, max_cost=3, wait=True, confirm=lambda e: asked.append(e) or True
    )
    assert status.finished
    assert [[row.round for row in estimate.targets] for estimate in asked] == [[1, 2, 3]]


def test_rounds_stop_when_bills_run_over_the_cap(start, remote):
    remote.markup = 2
    with pytest.raises(QaopError, match="nothing more was sent"):
        start(remote, rounds=3, max_cost=3.5, wait=True)
    assert len(remote.jobs) == 1


def test_a_price_that_rises_between_rounds_is_confirmed_again(start, remote):
    remote.after_create = lambda: setattr(remote, "rate", 0.02)
    answers = [True, False]
    with pytest.raises(QaopError, match="Nothing more was sent"):
        start(remote, rounds=2, wait=True, confirm=lambda _: answers.pop(0))
    assert len(remote.jobs) == 1


def test_a_refusal_names_shots_that_the_cap_does_buy(braket, folder):
    run = ("run", "example:iris", "--standardize", "--target", braket.target, "--seed", 1)
    run += ("--max-cost", 20, "--yes", "-o", folder)
    refusal = refused(*run)
    assert "--shots auto fits the cap" in refusal
    succeeded(*run, "--shots", re.search(r"The cap buys --shots (\d+)", refusal)[1])
    assert 15 < sum(map(braket.most_owed, braket.jobs)) <= 20
