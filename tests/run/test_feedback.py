"""Rounds of one iteration, each started from the β measured before it."""

import numpy as np
import pytest

from qaop_qasm._run.folder.reading import read_runs
from tests.support.runs import IRIS, InMemoryRemote, json_of, refused, succeeded


def test_rounds_follow_the_measured_beta_to_the_classical_answer(folder):
    asked = ("--feedback", "--iterations", 3, "--counts-only", "--shots", 10**6, "--seed", 1)
    succeeded("run", *IRIS, *asked, "--target", "aer", "-o", folder)
    runs = read_runs(folder)
    assert [(run.feedback.round, run.problem.options.iterations) for run in runs] == [
        (1, 1),
        (2, 1),
        (3, 1),
    ]
    for number in (1, 2):
        classical = json_of("fit", *IRIS, "--iterations", number)["beta"]
        gap = np.abs(runs[number].problem.start - classical).max()
        assert 0 < gap < 0.01
    inner = ("run", *IRIS, *asked, "--target", "aer", "-o", runs[0].folder)
    assert "is one round of feedback" in refused(*inner)
    assert runs[2].problem.beta == pytest.approx(runs[2].feedback.problem.beta, abs=0.01)


def test_each_target_has_a_chain_of_its_own(start, folder, remote):
    slow = InMemoryRemote("fake:slow")
    slow.hold = True
    start(slow, remote, "aer", rounds=2)
    assert start("aer", remote, slow, rounds=2).rounds_left == 1
    assert (len(remote.jobs), len(slow.jobs)) == (2, 1)
    slow.hold = False
    assert start(remote, slow, "aer", rounds=2, wait=True).finished
    assert len(read_runs(folder)) == 6


def test_a_failed_round_holds_up_only_its_own_chain(start, remote):
    other = InMemoryRemote("fake:two")
    start(remote, other, rounds=2)
    remote.jobs[0].state = "failed"
    assert start(remote, other, rounds=2, wait=True).stuck
    assert (len(remote.jobs), len(other.jobs)) == (1, 2)
    assert start(remote, other, rounds=2, wait=True, resubmit=True).finished
    assert (len(remote.jobs), len(other.jobs)) == (3, 2)


def test_too_few_accepted_shots_stop_the_chain(start, remote):
    status = start(remote, rounds=2, shots=5, wait=True)
    assert "more --shots" in status.targets[0].error
    assert len(remote.jobs) == 1


def test_the_estimate_lists_every_round():
    asked = ("--feedback", "--iterations", 3, "--counts-only", "--target", "aer")
    assert [row["round"] for row in json_of("estimate", *IRIS, *asked)["targets"]] == [1, 2, 3]


def test_feedback_needs_data_and_a_bounded_number_of_rounds(program, folder):
    asked = ("--feedback", "--target", "aer", "-o", folder)
    assert "Give it data" in refused("run", program, *asked)
    assert "Give it data" in refused("run", *IRIS, "--module", "qft", *asked)
    assert "at most 100" in refused("run", *IRIS, "--iterations", 101, *asked)
