"""The SDK's failures as one clear line each. Its own wording can hold a credential."""

import json
import re
from typing import Any

import requests
from ibm_cloud_sdk_core import ApiException
from qiskit_ibm_runtime.accounts import AccountNotFoundError, InvalidAccountError
from qiskit_ibm_runtime.exceptions import IBMInputValueError

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.text import one_line
from qaop_qasm.protocol import TemporaryError

_CREDENTIAL = re.compile(r"\b(?:Bearer|apikey) \S+|\beyJ[\w-]+\.[\w.=-]+", re.IGNORECASE)
_LONGEST_QUOTE = 400
_WHERE = "set QISKIT_IBM_TOKEN, or save the key with QiskitRuntimeService.save_account"
_REFUSED = (
    f"IBM Quantum refused the credentials, which are wrong or have expired. Make an API key, then "
    f"{_WHERE}."
)


class NoCredentialsError(QaopError):
    """The SDK found no account in its usual places."""


def explain(error: Exception, key: str = "") -> QaopError:
    """What went wrong with a request, without the API key or any token."""
    if isinstance(error, QaopError):
        return error
    if isinstance(error, AccountNotFoundError):
        return NoCredentialsError(f"No IBM Quantum credentials were found. To give them, {_WHERE}.")
    if (response := _response(error)) is not None:
        return _refusal(response, key, signing_in=isinstance(error, InvalidAccountError))
    match _failed_request(error):
        case requests.Timeout():
            return TemporaryError("IBM Quantum did not answer in time. Try again later.")
        case requests.JSONDecodeError():
            return TemporaryError("IBM Quantum's reply was cut short or garbled. Try again.")
        case requests.RequestException():
            return TemporaryError(
                "The connection to IBM Quantum failed. Check the network, and try again."
            )
    return QaopError(
        f"IBM's client raised an unexpected {type(error).__name__}. Check that "
        "QiskitRuntimeService().backends() works with the same account."
    )


def explain_sign_in(error: Exception) -> QaopError:
    """As ``explain``, where a fault that is not the service's lies in the account's settings."""
    if isinstance(error, IBMInputValueError):
        return QaopError(
            "This IBM API key has no instance that fits the account's settings. Set "
            "QISKIT_IBM_INSTANCE, or the saved account's instance, to one of its instances' CRNs."
        )
    unusable = isinstance(error, InvalidAccountError | ValueError | OSError)
    if unusable and _failed_request(error) is None and not isinstance(error, QaopError):
        return QaopError(
            "The IBM account's settings are not usable. Check the QISKIT_IBM_ variables and "
            "~/.qiskit/qiskit-ibm.json."
        )
    return explain(error)


def status_code(error: BaseException) -> int | None:
    response = _response(error)
    return None if response is None else int(response.status_code)


def quoted(text: object, key: str) -> str:
    """The service's words as a short line that holds no credential."""
    words = str(text).replace(key, "[hidden]") if key else str(text)
    return " ".join(one_line(_CREDENTIAL.sub("[hidden]", words)).split())[:_LONGEST_QUOTE]


def cause_in(report: str) -> str:
    """The cause in a failed job's result, which may be an error in JSON, a traceback or a line."""
    if "Traceback" in report:
        return report.strip().splitlines()[-1]
    return _reason(report) or report


def _refusal(response: Any, key: str, *, signing_in: bool) -> QaopError:
    code = response.status_code
    if code == 429:
        return TemporaryError(
            "IBM Quantum is limiting the rate of requests (HTTP 429). Try again in a minute."
        )
    if code == 408 or code >= 500:
        return TemporaryError(f"IBM Quantum had a server error (HTTP {code}). Try again later.")
    if code == 401 or signing_in:
        return QaopError(_REFUSED)
    # Without the key to look for, the service's words cannot be made safe.
    reason = quoted(_reason(response.text), key).rstrip(".") if key else ""
    return QaopError(
        f"IBM Quantum refused the request (HTTP {code}){f': {reason}' if reason else ''}. "
        "Check the instance's plan, limits and access on the IBM Quantum Platform."
    )


def _reason(text: str) -> str:
    try:
        body = json.loads(text)
        first = body["errors"][0] if "errors" in body else body["error"]
        return f"{first['message']} {first.get('solution', '')}"
    except (ValueError, LookupError, TypeError):
        return ""


def _response(error: BaseException) -> Any:
    failure = _failed_request(error)
    name = "http_response" if isinstance(failure, ApiException) else "response"
    return getattr(failure, name, None)


def _failed_request(error: BaseException | None) -> Any:
    """The HTTP failure behind an SDK error. One behind an error of ours is an earlier matter."""
    while error is not None and not isinstance(error, QaopError):
        if isinstance(error, requests.RequestException | ApiException):
            return error
        error = error.__cause__ or error.__context__
    return None
