"""Isolation for the whole suite: loopback only, no real credentials, seeded properties."""

import gc
import os
import random
import runpy
import ssl
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

GUARD = Path(__file__).parent / "guard"

# At its default pace, the collector spends up to half of a test's time walking the SDKs' objects.
gc.set_threshold(100_000)
# No test can cut the power, and waiting for the disk takes longer than the rest of a write.
os.fsync = lambda descriptor: None
# The stand-ins speak plain HTTP, and IBM's client reads every root certificate at each sign-in.
ssl.SSLContext.load_verify_locations = lambda *_, **__: None

if "QAOP_TEST_HOME" not in os.environ:
    for name in list(os.environ):
        if name.startswith(("AWS_", "QISKIT_IBM_", "BRAKET_", "IAM_")):
            del os.environ[name]
    _home = tempfile.TemporaryDirectory(prefix="qaop-test-home-")
    os.environ.update(
        QAOP_TEST_HOME=_home.name,
        HOME=_home.name,
        PYTHONPATH=str(GUARD),
        # Test workers already fill the cores.
        OMP_NUM_THREADS="1",
        OPENBLAS_NUM_THREADS="1",
        RAYON_NUM_THREADS="1",
    )
runpy.run_path(str(GUARD / "sitecustomize.py"))

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def repeatable_seeds(request, monkeypatch):
    """A run that is given no seed draws one, and a test must not pass or fail by that luck."""
    monkeypatch.setattr("secrets.randbelow", random.Random(request.node.nodeid).randrange)
