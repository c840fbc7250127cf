"""A task's result in S3. A program set's many files are joined into Braket's one-file form."""

from __future__ import annotations

import json
import posixpath
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from qaop_qasm.protocol import ResultLostError

from .capabilities import PROGRAM_SET, Json
from .catalog import region_of

if TYPE_CHECKING:
    from .cloud import Cloud

_PARALLEL_DOWNLOADS = 8
_INDEX = "results.json"
_ABSENT = {"failureMetadata": {"failureReason": "A circuit's result is not in S3"}}


class StoredResult:
    """Only a file that S3 says is absent counts as absent. Any other failure is raised."""

    def __init__(self, cloud: Cloud, task: Json) -> None:
        self._cloud, self._task = cloud, task
        self._region = region_of(task["quantumTaskArn"])
        self._bucket, self._folder = task["outputS3Bucket"], task["outputS3Directory"]

    def has_partial_results(self) -> bool:
        """Whether a set that failed or was cancelled left the circuits that ran, and are billed."""
        if not self._is_stopped_set:
            return False
        # Braket promises this count only for a completed task.
        has_shots = bool(self._task.get("numSuccessfulShots"))
        return has_shots or self._part(self._folder, _INDEX) is not None

    def shots_run(self) -> int | None:
        """None if neither the task nor its result tells."""
        stated: int | None = self._task.get("numSuccessfulShots")
        if stated is None and self._task["status"] == "COMPLETED":
            return int(self._task["shots"])
        if stated or not self._is_stopped_set:
            return stated or 0
        with suppress(ResultLostError):
            stated = self._metadata(self._index()[1]).get("successfulShots", stated)
        return stated

    def whole(self) -> str:
        text, index = self._index()
        if "programResults" not in index:
            return text
        with ThreadPoolExecutor(_PARALLEL_DOWNLOADS) as pool:
            programs = list(pool.map(self._program, index["programResults"]))
        joined = {"programResults": programs, "taskMetadata": self._metadata(index)}
        return json.dumps(index | joined | {"s3Location": None})

    @property
    def _is_stopped_set(self) -> bool:
        action = self._task.get("actionMetadata", {}).get("actionType", PROGRAM_SET)
        return bool(action == PROGRAM_SET and self._task["status"] != "COMPLETED")

    def _index(self) -> tuple[str, Any]:
        text, index = self._cloud.read_json(self._region, self._bucket, f"{self._folder}/{_INDEX}")
        if not isinstance(index, dict):
            return text, {}
        self._bucket, self._folder = index.get("s3Location") or (self._bucket, self._folder)
        return text, index

    def _metadata(self, index: Json) -> dict[str, Any]:
        stored = self._part(self._folder, index.get("taskMetadata", {}))
        return stored or {"requestedShots": self._task["shots"]}

    def _program(self, entry: str | Json) -> Json:
        if (program := self._part(self._folder, entry)) is None:
            return {"executableResults": [_ABSENT]}
        own = posixpath.dirname(f"{self._folder}/{entry}")
        executables = [self._part(own, each) or _ABSENT for each in program["executableResults"]]
        source = self._part(own, program["source"])
        return program | {"source": source, "executableResults": executables}

    def _part(self, folder: str, part: str | Json) -> dict[str, Any] | None:
        """A part of the result, which is either there or the name of a file."""
        if not isinstance(part, str):
            return dict(part)
        try:
            return dict(self._cloud.read_json(self._region, self._bucket, f"{folder}/{part}")[1])
        except ResultLostError:
            return None
