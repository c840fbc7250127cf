import pytest

from qaop_qasm._targets.registry import open_target
from tests.support.ibm_programs import lopsided, text_for
from tests.support.ibm_service import IbmService


@pytest.fixture
def service(monkeypatch):
    """The stand-in with one small device, which is far quicker to load than a Heron."""
    with IbmService() as running:
        running.shrink()
        for name, value in running.env.items():
            monkeypatch.setenv(name, value)
        yield running


@pytest.fixture
def heron(service):
    """Has the stand-in serve its devices of full size. Ask for it before ``device``."""
    service.serve("kingston", "berlin")


@pytest.fixture
def device(service):
    return open_target(service.target)


@pytest.fixture(scope="session")
def program():
    """Text for the stand-in's Manila, which has the fake's calibration."""
    return text_for(open_target("ibm:fake_manila"), lopsided())


@pytest.fixture(scope="session")
def heron_program():
    return text_for(open_target("ibm:fake_kingston"), lopsided())
