"""Requests to AWS.

This uses boto3 itself. The Braket SDK would replace our client token with a random one, fetch a
calibration link from outside the endpoint, and take seconds to import.
"""

import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any, Self

import boto3
import botocore.session
from botocore import exceptions
from botocore.config import Config

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.version import VERSION
from qaop_qasm.protocol import NotSubmittedError, TemporaryError

from .catalog import SIMULATOR_REGIONS
from .failures import SignInError, cause_of, error_code, explain, has_expired, http_status, scrubbed

_TIMEOUTS = {"connect_timeout": 10.0, "read_timeout": 60.0}
_THROTTLE_PAUSES = (0.2, 0.8)
# A proxy error is not among these: urllib3 also reports a reply that broke off as one.
_NEVER_SENT = (
    exceptions.ConnectTimeoutError,
    exceptions.EndpointConnectionError,
    exceptions.CredentialRetrievalError,
    exceptions.NoCredentialsError,
    exceptions.ParamValidationError,
    exceptions.PartialCredentialsError,
)


class Cloud:
    """An AWS account, by default with credentials from boto3's usual places.

    Args:
        endpoints: Braket's address in each region where the user has chosen one.
    """

    def __init__(
        self,
        session: Any = None,
        bucket: str | None = None,
        endpoints: Mapping[str, str] | None = None,
    ) -> None:
        with self._explained("read the AWS configuration"):
            self._session = session or boto3.Session(region_name=os.environ.get("AWS_REGION"))
        self._bucket = bucket or os.environ.get("AMZN_BRAKET_OUT_S3_BUCKET")
        self._endpoints = endpoints or {}
        self._clients: dict[tuple[str, str, int], Any] = {}
        self._default_buckets: dict[str, str] = {}
        self._account: str | None = None

    @classmethod
    def of_device(cls, device: Any) -> Self:
        """The account, region and address to which an ``AwsDevice`` would send its own tasks.

        Those are its Braket client's, which need not have come from its boto3 session.
        """
        session, client = device.aws_session.boto_session, device.aws_session.braket_client
        region, credentials = client.meta.region_name, client._get_credentials()
        if credentials is not session.get_credentials():
            core = botocore.session.get_session()
            core._credentials = credentials  # The object itself, so that it can still be renewed.
            session = boto3.Session(botocore_session=core, region_name=region)
        return cls(session, device.aws_session._default_bucket, {region: client.meta.endpoint_url})

    @property
    def simulator_region(self) -> str:
        usual: str = self._session.region_name
        return usual if usual in (*SIMULATOR_REGIONS, *self._endpoints) else SIMULATOR_REGIONS[0]

    def account(self, region: str) -> str:
        """The number of the account that the credentials belong to, asked in that region."""
        if self._account is None:
            with self._explained("identify the AWS account"):
                self._account = str(self._client("sts", region).get_caller_identity()["Account"])
        return self._account

    def ask(self, purpose: str, region: str, operation: str, **request: object) -> Any:
        """Make a Braket request that is safe to repeat."""
        with self._explained(purpose):
            return getattr(self._client("braket", region), operation)(**request)

    def search(self, what: str, region: str, filters: list[dict[str, Any]]) -> Iterator[Any]:
        """Every page of ``devices``, ``quantum_tasks`` or ``spending_limits``."""
        with self._explained(f"list {what.replace('_', ' ')} in {region}"):
            paginator = self._client("braket", region).get_paginator(f"search_{what}")
            yield from paginator.paginate(filters=filters)

    def create_task(
        self, purpose: str, region: str, request: Mapping[str, object], remedy: str
    ) -> str:
        """Send the request once, and again only after it was turned away for coming too fast.

        botocore's own retries are off. They trust a deduplication window that AWS does not state,
        and would let a late refusal hide an early attempt that did create the task.

        Args:
            remedy: What else to try if the request is found invalid, or gets no answer.
        """
        pauses = list(_THROTTLE_PAUSES)
        while True:
            try:
                client = self._client("braket", region, attempts=1)
                return str(client.create_quantum_task(**request)["quantumTaskArn"])
            except Exception as error:
                if pauses and http_status(error) == 429:
                    time.sleep(pauses.pop(0))
                    continue
                refused = http_status(error) in set(range(400, 500)) - {408, 409}
                message = str(explain(purpose, error, self._secrets))
                if error_code(error) == "ValidationException":
                    message = f"{message} {remedy}".rstrip()
                if refused or isinstance(error, _NEVER_SENT) or has_expired(error):
                    raise NotSubmittedError(message) from None
                raise QaopError(
                    f"Braket did not confirm the request to {purpose} ({cause_of(error)}), "
                    f"so the task may exist. {remedy}".rstrip()
                ) from None

    def result_folder(self, region: str) -> tuple[str, str]:
        """The bucket and prefix that the Braket SDK would use. The default bucket is created."""
        if uri := os.environ.get("AMZN_BRAKET_TASK_RESULTS_S3_URI"):
            bucket, _, prefix = uri.removeprefix("s3://").partition("/")
            return bucket, prefix.strip("/") or "tasks"
        if not self._bucket and region not in self._default_buckets:
            try:
                with self._explained("prepare the S3 bucket for results"):
                    self._default_buckets[region] = self._created_bucket(region)
            except (SignInError, TemporaryError):
                raise
            except QaopError as error:
                raise QaopError(
                    f"{error} To use a bucket that exists, set AMZN_BRAKET_TASK_RESULTS_S3_URI to "
                    "s3://BUCKET/FOLDER."
                ) from None
        return self._bucket or self._default_buckets[region], "tasks"

    def read_json(self, region: str, bucket: str, key: str) -> tuple[str, Any]:
        """A whole file from S3, as text and parsed."""
        with self._explained("download the result"):
            content = self._client("s3", region).get_object(Bucket=bucket, Key=key)["Body"].read()
        try:
            return content.decode(), json.loads(content)
        except ValueError:
            raise TemporaryError(
                "The Braket result arrived truncated. It is still in S3: fetch it again."
            ) from None

    def scrubbed(self, text: object) -> str:
        """A provider's words on one line, without keys, tokens or signed links."""
        return scrubbed(text, self._secrets)

    def _client(self, service: str, region: str, attempts: int = 3) -> Any:
        if (service, region, attempts) not in self._clients:
            # Braket words a device's properties to suit the schema version that the client names.
            agent = f"BraketSchemas/{version('amazon-braket-schemas')} qaop-qasm/{VERSION}"
            retries = {"mode": "standard", "total_max_attempts": attempts}
            endpoint = self._endpoints.get(region) or os.environ.get("BRAKET_ENDPOINT")
            self._clients[service, region, attempts] = self._session.client(
                service,
                region_name=region,
                endpoint_url=endpoint if service == "braket" else None,
                config=Config(user_agent_extra=agent, retries=retries, **_TIMEOUTS),
            )
        return self._clients[service, region, attempts]

    def _created_bucket(self, region: str) -> str:
        bucket = f"amazon-braket-{region}-{self.account(region)}"
        # S3 refuses to be told its own default region.
        where = {"CreateBucketConfiguration": {"LocationConstraint": region}}
        try:
            self._client("s3", region).create_bucket(
                Bucket=bucket, **({} if region == "us-east-1" else where)
            )
        except exceptions.ClientError as error:
            if error_code(error) not in ("BucketAlreadyOwnedByYou", "OperationAborted"):
                raise
        return bucket

    @property
    def _secrets(self) -> list[str]:
        with suppress(Exception):  # Whatever is wrong with the credentials is reported elsewhere.
            return [*filter(None, self._session.get_credentials().get_frozen_credentials()[:3])]
        return []

    @contextmanager
    def _explained(self, purpose: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            known = exceptions.BotoCoreError, exceptions.ClientError, ValueError
            if not isinstance(error, known) and not has_expired(error):
                raise
            # The original is dropped, as AWS can quote the signed request in it.
            raise explain(purpose, error, self._secrets) from None
