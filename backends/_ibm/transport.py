"""HTTP for the SDK's clients, with a time limit and without their blind resending.

Left alone, a client waits for ever, and repeats a job's creation up to five times after a server
error. IBM has no key by which to tell such requests apart, so each can become a paid job.
"""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from requests import PreparedRequest, RequestException, Response
from requests.adapters import HTTPAdapter
from urllib3.exceptions import ConnectTimeoutError

from qaop_qasm._base.errors import QaopError

_CONNECT_SECONDS = 10.0
_READ_SECONDS = 120.0
_CREATION_SECONDS = 900.0


class Transport(HTTPAdapter):  # type: ignore[misc]
    """Sends each request once, and at most one that creates a job.

    Attributes:
        creating: Whether a request to create a job may have left this machine.
        answer: The reply to that request, if one came.
    """

    def __init__(self) -> None:
        super().__init__(max_retries=0)
        self.creating = False
        self.answer: Response | None = None

    def send(self, request: PreparedRequest, **options: Any) -> Response:
        if request.method != "POST" or not urlsplit(request.url).path.rstrip("/").endswith("/jobs"):
            return super().send(request, **options | {"timeout": (_CONNECT_SECONDS, _READ_SECONDS)})
        if self.creating:
            raise QaopError("IBM Quantum redirected the request.")
        self.creating = True
        timeout = (_CONNECT_SECONDS, _CREATION_SECONDS)
        try:
            self.answer = super().send(request, **options | {"timeout": timeout})
        except RequestException as error:
            # urllib3 files refused connections and failed look-ups under this class too.
            reasons = (getattr(cause, "reason", None) for cause in error.args)
            self.creating = not any(isinstance(reason, ConnectTimeoutError) for reason in reasons)
            raise
        return self.answer


@contextmanager
def without_resending(client: Any) -> Iterator[Transport]:
    """Route a client's requests through a new transport. The client may be the user's own."""
    session, transport = client._session, Transport()
    usual = session.adapters
    session.adapters = {"https://": transport, "http://": transport}
    try:
        yield transport
    finally:
        session.adapters = usual
        transport.close()


@contextmanager
def quiet_sdk() -> Iterator[None]:
    """Hold back the SDK's warnings, which repeat our messages and can quote a credential."""
    logger = logging.getLogger("qiskit_ibm_runtime")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)
