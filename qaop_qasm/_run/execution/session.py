"""One command's work on a run folder: its open targets, and what has gone wrong so far."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.folder.ledger import Job
from qaop_qasm._run.folder.records import TargetRecord
from qaop_qasm._run.folder.status import RunStatus, read_status
from qaop_qasm._run.folder.store import TargetStore, target_stores
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import OutOfReachError, RemoteTarget, Target, TemporaryError

_TRIES = 10


class _Fault(NamedTuple):
    place: Path
    message: str
    tries_left: int
    is_out_of_reach: bool


class Session:
    """Keeps each fault to the job that it belongs to, so that the other jobs go on.

    Args:
        held: Targets that are already open, perhaps with credentials that only they have.

    Attributes:
        misses: For each job's token, how often the service has had no result to give.
    """

    def __init__(self, folder: Path, held: Iterable[Target] = ()) -> None:
        self.folder = folder
        self._targets = {target.name: target for target in held}
        self.misses: Counter[str] = Counter()
        self._faults: dict[str, _Fault] = {}

    def target(self, record: TargetRecord) -> Target:
        if record.name not in self._targets:
            self._targets[record.name] = open_target(record.name, record.options)
        return self._targets[record.name]

    def service(self, record: TargetRecord) -> RemoteTarget:
        target = self.target(record)
        if not isinstance(target, RemoteTarget):
            raise QaopError(f"{record.name} took jobs when the run was made, but is now local.")
        return target

    def remote_jobs(self) -> list[tuple[TargetStore, Job]]:
        stores = [store for store in target_stores(self.folder) if store.record.remote]
        return [(store, job) for store in stores for job in store.jobs()]

    @contextmanager
    def isolated(self, store: TargetStore, *tasks: str) -> Iterator[None]:
        """Record a fault of the block against these tasks, such as jobs' tokens, and go on."""
        try:
            yield
        except Exception as error:
            for task in tasks:
                tries = self._faults[task].tries_left if task in self._faults else _TRIES
                left = tries - 1 if isinstance(error, TemporaryError) else 0
                message, is_far = describe(error, store.record), isinstance(error, OutOfReachError)
                self._faults[task] = _Fault(store.path, message, left, is_far)
        else:
            for task in tasks:
                self._faults.pop(task, None)

    def failed(self, task: str) -> bool:
        return task in self._faults

    def cannot_reach(self, task: str) -> bool:
        return self.failed(task) and self._faults[task].is_out_of_reach

    def gave_up(self, task: str) -> bool:
        return self.failed(task) and self._faults[task].tries_left <= 0

    def status(self) -> RunStatus:
        troubles = {fault.place: fault.message for fault in reversed(self._faults.values())}
        return read_status(self.folder, troubles)


def describe(error: Exception, record: TargetRecord) -> str:
    """A fault in words. Only a ``QaopError`` is promised to hold no credential."""
    if isinstance(error, QaopError):
        return str(error)
    words = "" if record.remote else f": {error}"
    return f"{record.name} raised an unexpected {type(error).__name__}{words}."
