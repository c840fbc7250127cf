"""Someone who types commands on one run against a stand-in."""

import json
from collections import Counter

from tests.support.cli import qaop
from tests.support.runs import OUTCOME, read_run

SHOTS = 50


def switch(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)


def as_format_1(folder):
    """Strip the run's jobs of what that format did not store."""
    for path in folder.glob("targets/*/jobs.json"):
        jobs = json.loads(path.read_text())["jobs"]
        added = ("destination", "sent_as", "lost")
        kept = [{name: job[name] for name in job if name not in added} for job in jobs]
        path.write_text(json.dumps({"format": 1, "jobs": kept}))


class User:
    """Never gets to see a secret or a traceback. The run is the one-outcome program."""

    def __init__(
        self, cloud, program, folder, *, target=None, flags=("--counts-only",), shots=SHOTS
    ):
        self.cloud, self.folder = cloud, folder
        self.command = ("run", program, "--target", target or cloud.target, "--shots", shots)
        self.command += (*flags, "--yes", "-o", folder)

    def run(self, *flags):
        return self._typed(*self.command, *flags)

    def ask(self, command, *flags):
        return self._typed(command, self.folder, *flags)

    def loses_the_reply(self):
        """The job is made, and the command ends without learning of it."""
        self.cloud.faults.update(("500_after_create", "slow_listing"))
        assert "not known whether" in self.run().stdout
        self.cloud.faults.clear()

    def state(self):
        return json.loads(self.ask("status", "--json").stdout)["targets"][0]["state"]

    def has_the_result(self, jobs=1):
        result = read_run(self.folder).results[0]
        assert (result.state, result.circuits[0].counts) == ("done", {OUTCOME: SHOTS})
        assert list(result.jobs) == [job.id for job in self.cloud.jobs]
        return len(self.cloud.jobs) == jobs

    def _typed(self, *arguments):
        done = qaop(*arguments)
        done.shown = done.stdout + done.stderr
        assert not [word for word in (*self.cloud.secrets, "unexpected") if word in done.shown]
        return done


class AutoUser(User):
    """Runs the iteration with ``--shots auto``, which takes two jobs of unequal shots."""

    def __init__(self, cloud, folder):
        if cloud.target.startswith("ibm"):
            cloud.slow_down()
        flags = ("--standardize", "--seed", 1)
        super().__init__(cloud, "example:iris", folder, flags=flags, shots="auto")

    def has_the_result(self, jobs=2):
        result = read_run(self.folder).results[0]
        shots = [circuit.shots for circuit in result.circuits]
        assert (result.state, len(set(shots))) == ("done", 2)
        assert [sum(circuit.counts.values()) for circuit in result.circuits] == shots
        ran = Counter(job.shots for job in self.cloud.jobs for _ in self.cloud.circuits_run(job))
        assert ran == Counter(shots)
        return len(self.cloud.jobs) == jobs
