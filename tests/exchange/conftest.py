import shutil

import pytest

from tests.run.conftest import braket, ibm, no_pauses, program, serve  # noqa: F401
from tests.support.machines import as_strings, results_in_pytket
from tests.support.runs import IRIS, succeeded


@pytest.fixture(scope="session")
def pristine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "run"
    flags = ("--machine", "lab", "--qasm", 2, "--shots", 1000, "--seed", 1)
    succeeded("export", *IRIS, *flags, "-o", folder)
    return folder


@pytest.fixture
def folder(pristine, tmp_path):
    """Iris, exported as OpenQASM 2 for 1,000 shots a circuit."""
    return shutil.copytree(pristine, tmp_path / "run")


@pytest.fixture(scope="session")
def results(pristine):
    return results_in_pytket(pristine)


@pytest.fixture
def counts(results):
    """With bit 0 rightmost, the bit-order circuit's included."""
    return as_strings(results, -1)


@pytest.fixture
def expected(counts):
    return {name: own for name, own in counts.items() if name != "bit-order"}
