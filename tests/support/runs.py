"""Runs as a user makes them, and a service small enough to be interrupted at every step."""

import json
import os
from collections import Counter
from types import SimpleNamespace

from qaop_qasm import QaopError
from qaop_qasm._run.folder.reading import read_runs
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import Batch, Cost, JobStatus, RemoteTarget
from tests.support.cli import qaop

IRIS = ("example:iris", "--standardize", "--lambda2", 1)
# Its one outcome reads otherwise backwards.
PROGRAM = """OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
bit[3] c;
x q[0];
cx q[0], q[1];
c = measure q;
"""
OUTCOME = "011"


def read_run(folder):
    """The run in a folder that holds one program."""
    (run,) = read_runs(folder)
    return run


def succeeded(*arguments):
    done = qaop(*arguments)
    assert done.returncode == 0, done.stderr
    return done


def json_of(*arguments):
    return json.loads(succeeded(*arguments, "--json").stdout)


def refused(*arguments):
    """The last line of a command that ends as a user's mistake does."""
    done = qaop(*arguments)
    assert (done.returncode, done.stderr.count("Error: ")) == (2, 1), done.stderr
    return done.stderr.splitlines()[-1]


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def counts_of(folder):
    return read_run(folder).results[0].circuits[0].counts


def raising(error):
    def hook(*_):
        raise error

    return hook


def send_a_duplicate(start, remote, monkeypatch):
    """A job arrives unanswered and is not yet listed, so that --resubmit makes a second."""
    with monkeypatch.context() as patch:
        patch.setattr(remote, "find", lambda *_: None)
        patch.setattr(remote, "after_create", raising(QaopError("No reply.")))
        start(remote)
        patch.setattr(remote, "after_create", lambda: None)
        start(remote, resubmit=True)


def fail_writes(monkeypatch, should_fail):
    """Fill the disk for each file, given as its path and new content, that the function picks."""
    replace = os.replace

    def replace_or_fail(draft, path):
        with open(draft, "rb") as file:  # noqa: PTH123
            if should_fail(str(path), file.read()):
                raise OSError(28, "No space left on device")
        replace(draft, path)

    monkeypatch.setattr(os, "replace", replace_or_fail)


class InMemoryRemote(RemoteTarget):
    """A third party's service, in memory. It runs on aer, and charges ``rate`` for each shot.

    Attributes:
        unit: "dollars", "qpu_seconds", or None for a service that names no price.
        markup: The bill, as a multiple of the price.
        before_create, after_create, before_status: Called inside those requests.
    """

    kind = "hardware"

    def __init__(self, name="fake:one", unit="dollars", rate=0.01, most_shots=10**6):
        self.name, self.unit, self.rate, self.most_shots = name, unit, rate, most_shots
        self.jobs, self.hold, self.markup = [], False, 1
        self.before_create = self.after_create = self.before_status = lambda: None
        self._aer = open_target("aer")

    @property
    def device(self):
        return self._aer.device

    def spell(self, circuit):
        return self._aer.spell(circuit)

    def read(self, text):
        return self._aer.read(text)

    def twin(self):
        return self._aer

    def price(self, programs, shots):
        return Cost(**{self.unit: self.rate * shots * len(programs)}) if self.unit else None

    def batches(self, programs, shots):
        sizes = [min(self.most_shots, left) for left in range(shots, 0, -self.most_shots)]
        return [Batch(programs=tuple(range(len(programs))), shots=size) for size in sizes]

    def submit(self, programs, shots, token, ceiling=None):
        self.before_create()
        if not (self.deduplicates and self.find(token, "")):
            job = {"programs": programs, "shots": shots, "token": token, "ceiling": ceiling}
            self.jobs.append(SimpleNamespace(**job, state="done"))
        self.after_create()
        return str(max(i for i, job in enumerate(self.jobs) if job.token == token))

    def find(self, token, since):
        return next((str(i) for i, job in enumerate(self.jobs) if job.token == token), None)

    def status(self, job):
        self.before_status()
        state = self.jobs[int(job)].state
        return JobStatus(state="queued" if self.hold and state == "done" else state)

    def download(self, job):
        kept = self.jobs[int(job)]
        return json.dumps(self._aer.sample(kept.programs, kept.shots, int(job)))

    def decode(self, result, programs):
        return [Counter(counts) for counts in json.loads(result)]

    def usage(self, job):
        kept = self.jobs[int(job)]
        return self.price(kept.programs, kept.shots * self.markup)

    def cancel(self, job):
        if self.status(job).state in ("queued", "running"):
            self.jobs[int(job)].state = "cancelled"
