"""AWS's failures as one clear line each. Its own wording can quote the signed request."""

import re
from collections.abc import Sequence

from botocore import exceptions

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.text import one_line
from qaop_qasm.protocol import ResultLostError, TemporaryError

_LONGEST_REASON = 400
_SECRET = re.compile(
    r"\b(?:AKIA|ASIA)[A-Z0-9]{16}\b"
    r"|https?://[^\s?]*\?\S*"
    r"|https?://[^\s/]*@\S*"
    r"|(?i:(?:x-amz-[\w-]+|credential|signature)\s*[=:]\s*\S+)"
)
_EXPIRED = {"ExpiredToken", "ExpiredTokenException", "RequestExpired", "TokenRefreshRequired"}
_REFUSED = {
    "IncompleteSignatureException",
    "InvalidAccessKeyId",
    "InvalidClientTokenId",
    "InvalidSignatureException",
    "InvalidToken",
    "SignatureDoesNotMatch",
    "UnrecognizedClientException",
}
_THROTTLED = {"SlowDown", "Throttling", "ThrottlingException", "TooManyRequestsException"}
_DENIED = "Attach the AmazonBraketFullAccess policy, and enable the device in the Braket console."
_REMEDIES = {
    "AccessDenied": ("access was denied", _DENIED),
    "AccessDeniedException": ("access was denied", _DENIED),
    "BucketAlreadyExists": ("another account owns the default bucket", ""),
    "DeviceOfflineException": ("the device is offline", "Try later, or choose another target."),
    "DeviceRetiredException": ("the device is retired", "Choose another target."),
    "InvalidObjectState": ("S3 has archived it", "Restore it there, and fetch again."),
    "ServiceQuotaExceededException": (
        "a quota is used up",
        "Let running tasks finish, or raise it in AWS Service Quotas.",
    ),
    "ValidationException": ("the request was rejected", "Correct that, and run the command again."),
}
_NETWORK = (
    exceptions.ConnectionError,
    exceptions.HTTPClientError,
    exceptions.IncompleteReadError,
    exceptions.FlexibleChecksumError,
)


class NotFoundError(QaopError):
    """The account has no such device or task."""


class SignInError(QaopError):
    """The credentials are missing, have expired or were refused."""


def scrubbed(text: object, secrets: Sequence[str]) -> str:
    """A provider's words on one line, without keys, tokens or signed links."""
    words = str(text)
    for secret in secrets:
        words = words.replace(secret, "[hidden]")
    words = " ".join(one_line(_SECRET.sub("[hidden]", words)).split())
    return words[:_LONGEST_REASON].rstrip(".")


def has_expired(error: Exception) -> bool:
    """Whether the client itself found the credentials out of date, and so sent nothing."""
    # For a past AWS_CREDENTIAL_EXPIRATION, botocore raises a bare RuntimeError.
    is_past_its_date = type(error) is RuntimeError and "still expired" in str(error)
    expiries = exceptions.SSOError, exceptions.TokenRetrievalError, exceptions.LoginError
    return is_past_its_date or isinstance(error, expiries)


def explain(purpose: str, error: Exception, secrets: Sequence[str]) -> QaopError:
    code, lead = error_code(error), f"Cannot {purpose}:"
    if isinstance(error, exceptions.NoCredentialsError | exceptions.PartialCredentialsError):
        return SignInError(
            f"{lead} no AWS credentials were found. Run `aws configure`, or set AWS_PROFILE."
        )
    if code in _EXPIRED or has_expired(error):
        return SignInError(
            f"{lead} the AWS credentials have expired. Sign in again, and repeat the command."
        )
    if code in _REFUSED:
        return SignInError(
            f"{lead} AWS refused the credentials ({code}). "
            "Check them with `aws sts get-caller-identity`."
        )
    if code in _THROTTLED or http_status(error) == 429:
        return TemporaryError(f"{lead} AWS is throttling requests. Try again in a minute.")
    if isinstance(error, _NETWORK) or http_status(error) >= 500:
        return TemporaryError(f"{lead} {cause_of(error)}. Try again in a minute.")
    if code == "ResourceNotFoundException":
        return NotFoundError(f"{lead} Braket does not know it. Check the AWS account in use.")
    if code in ("NoSuchKey", "NoSuchBucket"):
        return ResultLostError("The result is not in S3. Its bucket may have been emptied.")
    if code in _REMEDIES:
        cause, remedy = _REMEDIES[code]
        return QaopError(f"{lead} {cause} ({_reason(error, secrets)}). {remedy}".rstrip())
    return QaopError(f"{lead} {_reason(error, secrets)}. Check the AWS configuration.")


def cause_of(error: Exception) -> str:
    if status := http_status(error):
        return f"AWS answered with HTTP {status}"
    if isinstance(error, exceptions.ConnectTimeoutError | exceptions.ReadTimeoutError):
        return "AWS did not answer in time"
    return f"the connection to AWS failed, {type(error).__name__}"


def _reason(error: Exception, secrets: Sequence[str]) -> str:
    if isinstance(error, exceptions.CredentialRetrievalError):  # It quotes a program's output.
        return "the AWS credentials could not be retrieved"
    if not isinstance(error, exceptions.ClientError):
        return scrubbed(error, secrets)
    details = [
        detail
        for failure in error.response.get("programSetValidationFailures", [])[:1]
        for detail in failure.get("errors", [])
    ]
    return scrubbed(" ".join([error.response["Error"].get("Message") or "", *details]), secrets)


def error_code(error: Exception) -> str:
    if isinstance(error, exceptions.ClientError):
        return str(error.response["Error"].get("Code"))
    return ""


def http_status(error: Exception) -> int:
    if isinstance(error, exceptions.ClientError):
        return int(error.response["ResponseMetadata"]["HTTPStatusCode"])
    return 0
