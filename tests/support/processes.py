"""The qaop command in a process of its own, without the seconds that its imports take.

Each is forked from a server that has done nothing but import, so it shares no state with the test
or with another command. ``cli.qaop_process`` is for tests of the interpreter's own start and end.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from qaop_qasm._cli.app import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        "qaop_qasm._cli.app",
        "qaop_qasm._compare.build",
        "qaop_qasm._run.execution.start",
        "qaop_qasm.backends._braket.cloud",
        "qaop_qasm.backends._braket.live",
        "qaop_qasm.backends._ibm.live",
        "qaop_qasm.backends._ibm.sampler",
        "qaop_qasm.backends._simulation.simulator",
    ]
)


class Started:
    """The command, still running, with the parts of ``subprocess.Popen`` that the tests use."""

    def __init__(self, *arguments):
        (out, its_out), (err, its_err) = (_CONTEXT.Pipe(duplex=False) for _ in range(2))
        self.args = [str(word) for word in arguments]
        self._waiting = threading.Lock()
        place = dict(os.environ), os.getcwd()  # noqa: PTH109
        self._process = _CONTEXT.Process(target=_run, args=(self.args, *place, its_out, its_err))
        with out, err, its_out, its_err:
            self._process.start()
            self.stdout, self.stderr = (os.fdopen(os.dup(end.fileno())) for end in (out, err))

    @property
    def returncode(self):
        return self._process.exitcode

    def send_signal(self, number):
        os.kill(self._process.pid, number)

    def kill(self):
        self._process.kill()

    def wait(self):
        with self._waiting:  # The server reports the exit status once, and a stand-in waits too.
            self._process.join()

    def communicate(self):
        with ThreadPoolExecutor(2) as readers:
            texts = tuple(readers.map(lambda stream: stream.read(), (self.stdout, self.stderr)))
        self.wait()
        return texts

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.communicate()
        self.stdout.close()
        self.stderr.close()


def finished(*arguments):
    """Run the command to its end; returns ``returncode``, ``stdout`` and ``stderr``."""
    with Started(*arguments) as process:
        texts = process.communicate()
    return subprocess.CompletedProcess(process.args, process.returncode, *texts)


def _run(words, environment, folder, out, err):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    os.dup2(out.fileno(), sys.stdout.fileno())
    os.dup2(err.fileno(), sys.stderr.fileno())
    # A suite that runs in a shell's background would pass on its deafness to Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    main(words)
