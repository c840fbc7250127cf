from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.folder.records import NoisyPrediction
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions
from qaop_qasm._run.planning.programs import Modules, OwnProgram
from qaop_qasm._run.planning.request import make_request
from tests.support.braket_service import BraketService, hasten
from tests.support.ibm_service import IbmService
from tests.support.problems import problem_with
from tests.support.runs import PROGRAM, InMemoryRemote, files_in
from tests.support.user import User

_COMPILED = {}


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr("qaop_qasm._run.execution.follow._FIRST_PAUSE", 0.001)
    hasten(monkeypatch)
    monkeypatch.setattr("urllib3.util.retry.Retry.sleep", lambda *_: None)


@pytest.fixture
def no_forecast(monkeypatch):
    """For tests of sending, in which predicting would take most of the time."""
    monkeypatch.setattr("qaop_qasm._run.planning.groups._prediction", lambda *_: NoisyPrediction())


@pytest.fixture
def compiled_once(monkeypatch):
    """For tests of sending, which start the same few runs again and again."""
    compile_anew = Modules.compiled_for

    def compiled_for(self, name, target, *, checked):
        key = self.text(name), self.options, target.name, target.device, checked
        if key not in _COMPILED:
            _COMPILED[key] = compile_anew(self, name, target, checked=checked)
        return replace(_COMPILED[key], target=target)

    monkeypatch.setattr(Modules, "compiled_for", compiled_for)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "run"


@pytest.fixture
def program(tmp_path):
    path = tmp_path / "own.qasm"
    path.write_text(PROGRAM)
    return path


@pytest.fixture
def serve(monkeypatch, tmp_path, caplog):
    """Starts stand-ins. Afterwards no file and no log may hold one of their secrets."""
    secrets = []

    def start(stack, kind):
        service = stack.enter_context(kind())
        secrets.extend(service.secrets)
        for name, value in service.env.items():
            monkeypatch.setenv(name, value)
        return service

    with ExitStack() as stack:
        yield partial(start, stack)
    logged = "".join(record.getMessage() for record in caplog.get_records("call"))
    kept = b"".join(files_in(tmp_path).values()) + logged.encode()
    assert not [secret for secret in secrets if secret.encode() in kept]


@pytest.fixture
def braket(serve):
    return serve(BraketService)


@pytest.fixture
def ibm(serve):
    service = serve(IbmService)
    service.shrink()
    return service


@pytest.fixture(params=["ibm", "braket"])
def cloud(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def user(cloud, program, folder):
    return User(cloud, program, folder)


@pytest.fixture
def remote():
    return InMemoryRemote()


@pytest.fixture
def start(folder, program):
    """Starts or resumes a run of 100 shots a circuit through the library, and returns its status.

    With ``rounds`` it is feedback on a small problem, and otherwise the one-outcome program.
    """

    def start(*targets, confirm=True, wait=False, rounds=None, shots=100, **spending):
        programs = OwnProgram(program)
        if rounds:
            problem = problem_with([1, 0.3], lambda2=0.3, iterations=rounds)
            programs = Modules(problem, CircuitOptions())
        options = RunOptions(shots=shots, counts_only=True, feedback=bool(rounds))
        return start_run(
            make_request(programs, targets, options),
            folder,
            confirm=confirm,
            spending=SpendOptions(**spending),
            waiting=WaitOptions(wait=wait),
        )

    return start
