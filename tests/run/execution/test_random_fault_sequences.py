"""Runs taken through random sequences of faults, kills, changes of account and commands.

The checks rest on the stand-ins' own books. QAOP_MISHAPS=100 tries that many sequences.
"""

import os
import random
import re
from collections import Counter

import pytest

from tests.support.braket_service import OTHER_ACCOUNT
from tests.support.ibm_service import crn_of
from tests.support.runs import read_run
from tests.support.service import FAULTS
from tests.support.user import AutoUser, User, switch

SEQUENCES = int(os.environ.get("QAOP_MISHAPS", "6"))
STEPS = 10
RESUBMIT = ("run", "--resubmit")
COMMANDS = [("run",), RESUBMIT, RESUBMIT, RESUBMIT, ("fetch",), ("status",), ("cancel",)]
LOST_REPLY = {"500_after_create", "slow_listing"}


class Ordeal:
    """One run under a cap, which its user raises only as far as a message asks."""

    def __init__(self, user, monkeypatch, seed):
        self.user, self.cloud, self.patch = user, user.cloud, monkeypatch
        self.is_ibm = self.cloud.target.startswith("ibm")
        self.random, self.cap, self.lost = random.Random(seed), 0, set()
        self.is_single = False

    def suffer(self):
        command = self.random.choice(COMMANDS) if self.cloud.jobs else RESUBMIT
        self._change_the_world()
        self.cloud.faults = self._faults(command)
        self.cloud.once = set(self.random.sample(sorted(FAULTS), 3))
        could_end = not (self.cloud.hold or self.cloud.faults & {"quota", "offline"})
        if command[0] in ("run", "fetch") and could_end and self._happens(0.3):
            command += ("--wait",)
        with self.patch.context() as patch:
            if self._happens(0.3):
                self._stop_at_a_write(patch)
            if self._raises_the_cap(self._type(command)) and self._happens(0.8):
                self._type(command)

    def follow_the_messages(self):
        self.cloud.faults, self.cloud.once, self.cloud.hold = set(), set(), False
        self.cloud.failing_programs, self.cloud.program_set_fault, command = set(), None, ("run",)
        for _ in range(20):
            done = self._type(command)
            if self._raises_the_cap(done) or self._signs_in_again(done):
                continue
            assert done.returncode != 2, done.shown
            if "with --resubmit" in done.stdout:
                command = RESUBMIT
            elif "Repeat the qaop run command" in done.stdout:
                command = ("run",)
            elif "Next: qaop fetch" in done.stdout:
                command = ("fetch", "--wait")
            else:
                assert (done.returncode, "Next: qaop compare" in done.stdout) == (0, True)
                return
        pytest.fail("The messages lead in a circle.")

    def _type(self, command):
        name, *flags = command
        if name == "run":
            flags += ["--single-tasks"] if self.is_single else []
            done = self.user.run(
                *flags, "--max-qpu-seconds" if self.is_ibm else "--max-cost", self.cap
            )
        else:
            done = self.user.ask(*command)
        print(command, self.cloud.faults, f"exit {done.returncode}", done.shown, sep="\n")
        assert sum(map(self.cloud.most_owed, self.cloud.jobs)) <= self.cap + 1e-6
        kept = (job for job in self.cloud.jobs if job.id not in self.lost)
        paid = Counter(circuit for job in kept for circuit in self.cloud.circuits_run(job))
        assert set(paid.values()) <= {1}
        return done

    def _faults(self, command):
        faults = set(self.random.sample(sorted(FAULTS), self.random.choice([0, 0, 1, 1, 2])))
        if self._happens(0.25):
            faults |= LOST_REPLY
        # A job that is neither listed nor described is beyond any client's knowledge, and IBM
        # has no token by which to recognise a request. Nor has a set that goes as single tasks.
        if command == RESUBMIT and self.cloud.jobs and (self.is_ibm or self.is_single):
            faults.discard("slow_listing")
        if command == RESUBMIT and "slow_listing" in faults:
            faults.discard("job_unseen")
        return faults

    def _change_the_world(self):
        cloud, choice = self.cloud, self.random.choice
        cloud.hold = self._happens(0.3)
        if self._happens(0.3):
            switch(self.patch, cloud.env | choice([{}, cloud.other_place, cloud.other_account]))
        if cloud.jobs and self._happens(0.2):
            job = choice(cloud.jobs)
            choice([cloud.forget, cloud.lose_result])(job)
            if job.deleted or job.status.lower() != "queued":
                self.lost.add(job.id)
        if not self.is_ibm:
            cloud.failing_programs = choice([set(), {0}, {1}])
            cloud.set_ending = choice(["COMPLETED", "FAILED", "CANCELLED"])
            cloud.counts_failed_shots = self._happens(0.5)
            cloud.program_set_fault = choice([None, None, "refused", "failed"])
            self.is_single = self._happens(0.4)

    def _stop_at_a_write(self, patch):
        """A kill just before or after a job's file is replaced, or a full disk."""
        replace, left = os.replace, [self.random.randrange(5)]
        moment = self.random.choice(["before", "after", "full"])

        def replace_or_stop(draft, path):
            left[0] -= bool(re.search(r"jobs\.json|/raw/|/results/", str(path)))
            if left[0] >= 0 or moment == "after":
                replace(draft, path)
            if left[0] < 0:
                raise OSError(28, "No space left") if moment == "full" else KeyboardInterrupt

        patch.setattr(os, "replace", replace_or_stop)

    def _raises_the_cap(self, done):
        if refusal := re.search(r"The run needs (.*), and --max", done.stderr):
            self.cap = sum(map(float, re.findall(r"\d+\.\d+", refusal[1].replace(",", ""))))
        return bool(refusal)

    def _signs_in_again(self, done):
        named = re.search(
            r"sent from the AWS account (\d+)|sent to the instance (\S+),", done.stderr
        )
        if named:
            is_other = named[1] == OTHER_ACCOUNT or named[2] == crn_of("far")
            switch(self.patch, self.cloud.env | (self.cloud.other_account if is_other else {}))
        return bool(named)

    def _happens(self, chance):
        return self.random.random() < chance


def in_pairs(demands):
    positions = tuple(range(len(demands)))
    return [positions[first : first + 2] for first in positions[::2]]


def endure(user, monkeypatch, seed):
    ordeal = Ordeal(user, monkeypatch, seed)
    for _ in range(STEPS):
        ordeal.suffer()
    ordeal.follow_the_messages()
    result = read_run(user.folder).results[0]
    assert result.state == "done"
    assert all(sum(circuit.counts.values()) == circuit.shots for circuit in result.circuits)
    return result


@pytest.mark.parametrize("seed", range(SEQUENCES))
def test_a_run_of_two_jobs_survives(cloud, program, folder, monkeypatch, seed):
    monkeypatch.setattr("qaop_qasm.backends._ibm.rules._groups", in_pairs)
    if cloud.target.startswith("braket"):
        cloud.devices["garnet"].total_shots = 100
    endure(User(cloud, program, folder, flags=()), monkeypatch, seed)


@pytest.mark.usefixtures("compiled_once")
@pytest.mark.parametrize("seed", range(SEQUENCES // 4))
def test_a_run_of_unequal_shots_survives(cloud, folder, monkeypatch, seed):
    result = endure(AutoUser(cloud, folder), monkeypatch, f"auto {seed}")
    assert len({circuit.shots for circuit in result.circuits}) > 1
