"""Consent and caps, through the library, on a service that charges a dollar a job."""

import re

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.planning.programs import OwnProgram
from qaop_qasm._run.planning.request import make_request
from tests.support.runs import Desk, refused, succeeded


def test_by_default_the_library_sends_nothing(desk, program, folder):
    with pytest.raises(QaopError, match="not confirmed"):
        start_run(make_request(OwnProgram(program), ["aer", desk]), folder)
    assert desk.jobs == []
    assert not folder.exists()


def test_one_question_covers_all_targets_and_only_what_is_unsent(start, desk):
    other, asked = Desk("desk:two", "qpu_seconds", most_shots=60), []
    for _ in range(2):
        start(desk, other, "aer", confirm=lambda estimate: asked.append(estimate) or True)
    (estimate,) = asked
    assert [(row.target, row.jobs) for row in estimate.targets] == [
        ("desk:one", 1),
        ("desk:two", 2),
    ]
    assert (estimate.total.dollars, estimate.total.qpu_seconds) == pytest.approx((1, 1))


def test_the_cap_is_on_the_sum_over_targets(start, desk):
    other = Desk("desk:two")
    with pytest.raises(QaopError, match=r"needs \$2\.00, and --max-cost is 1\.99"):
        start(desk, other, max_cost=1.99)
    assert desk.jobs == other.jobs == []
    start(desk, other, max_cost=2)
    assert len(desk.jobs) == len(other.jobs) == 1


@pytest.mark.parametrize(
    ("unit", "cap", "words"),
    [
        (None, "max_cost", "price of desk:one is not known"),
        (None, "max_qpu_seconds", "price of desk:one is not known"),
        ("qpu_seconds", "max_cost", "Add --max-qpu-seconds"),
        ("dollars", "max_qpu_seconds", "Add --max-cost"),
    ],
)
def test_a_cap_that_cannot_be_enforced_stops_the_run(start, unit, cap, words):
    desk = Desk(unit=unit)
    with pytest.raises(QaopError, match=words):
        start(desk, **{cap: 10**6})
    assert desk.jobs == []


def test_an_unknown_price_is_flagged_to_whoever_confirms(start):
    asked = []
    with pytest.raises(QaopError, match="not confirmed"):
        start(Desk(unit=None), confirm=asked.append)
    assert asked[0].warnings == ["The price of desk:one is not known."]


def test_the_ceilings_of_all_jobs_add_up_to_the_cap(start):
    desk = Desk(unit="qpu_seconds", most_shots=75)
    start(desk, max_qpu_seconds=8)
    assert [job.ceiling.qpu_seconds for job in desk.jobs] == pytest.approx([6, 2])


def test_a_job_without_a_bill_counts_for_all_that_it_was_allowed(start):
    desk = Desk(unit="qpu_seconds")
    desk.usage = lambda job: None
    start(desk, max_qpu_seconds=8)
    desk.jobs[0].state = "failed"
    with pytest.raises(QaopError, match=r"needs 1\.0 QPU s, after 8\.0 QPU s"):
        start(desk, resubmit=True)
    assert len(desk.jobs) == 1


def test_a_cap_outlives_its_command_and_counts_what_was_billed(start, desk):
    desk.markup = 1.5
    start(desk, max_cost=2.25)
    desk.jobs[0].state = "failed"
    with pytest.raises(QaopError, match=r"after \$1\.50 .* --max-cost is 2\.25"):
        start(desk, resubmit=True)
    assert len(desk.jobs) == 1
    assert start(desk, resubmit=True, max_cost=2.5, wait=True).finished


def test_a_job_that_may_exist_counts_against_the_cap(start, desk):
    desk.before_create = lambda: 1 / 0
    assert start(desk, max_cost=1.5).targets[0].state == "unknown"
    with pytest.raises(QaopError, match=r"after \$1\.00"):
        start(desk, resubmit=True)


def test_a_resumed_job_is_priced_anew(start, desk):
    start(desk, max_cost=5)
    desk.jobs[0].state, desk.markup, desk.rate = "cancelled", 0, 0.06
    with pytest.raises(QaopError, match=r"needs \$6\.00"):
        start(desk, resubmit=True)


def test_the_cap_and_the_question_cover_every_round(start, desk):
    with pytest.raises(QaopError, match=r"needs \$3\.00"):
        start(desk, rounds=3, max_cost=2.5)
    asked = []
    status = start(desk, rounds=3, max_cost=3, wait=True, confirm=lambda e: asked.append(e) or True)
    assert status.finished
    assert [[row.round for row in estimate.targets] for estimate in asked] == [[1, 2, 3]]


def test_rounds_stop_when_bills_run_over_the_cap(start, desk):
    desk.markup = 2
    with pytest.raises(QaopError, match="nothing more was sent"):
        start(desk, rounds=3, max_cost=3.5, wait=True)
    assert len(desk.jobs) == 1


def test_a_price_that_rises_between_rounds_is_confirmed_again(start, desk):
    desk.after_create = lambda: setattr(desk, "rate", 0.02)
    answers = [True, False]
    with pytest.raises(QaopError, match="Nothing more was sent"):
        start(desk, rounds=2, wait=True, confirm=lambda _: answers.pop(0))
    assert len(desk.jobs) == 1


def test_a_refusal_names_shots_that_the_cap_does_buy(braket, folder):
    run = ("run", "example:iris", "--standardize", "--target", braket.target, "--seed", 1)
    run += ("--max-cost", 20, "--yes", "-o", folder)
    refusal = refused(*run)
    assert "--shots auto fits the cap" in refusal
    succeeded(*run, "--shots", re.search(r"The cap buys --shots (\d+)", refusal)[1])
    assert 15 < sum(map(braket.most_owed, braket.jobs)) <= 20
