"""Where the local points run: in this process, in processes of its own, or on any executor."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from multiprocessing.util import Finalize
from typing import Any, TypeVar

import psutil

from qaop_qasm._base.errors import QaopError, optional_library
from qaop_qasm._base.progress import notes

_MOST_WORKERS = 8
# A new process takes about as long to import the SDKs as a few small points take to run.
_POINTS_A_WORKER = 3
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")
_WATCH_SECONDS = 0.2
_CONNECT_SECONDS = 10
_IMPORTED_BY = os.getpid()

_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True, kw_only=True)
class Workers:
    """At most one way to run the local points. With none, up to a process for each core.

    Attributes:
        scheduler: The address of a Dask scheduler.
        executor: The caller's, who also shuts it down.
    """

    processes: int | None = None
    scheduler: str | None = None
    executor: Executor | None = None

    def __post_init__(self) -> None:
        count = self.processes
        if count is not None and not (isinstance(count, int) and count >= 1):
            raise QaopError(f"--workers must be a whole number, at least 1, not {count!r}.")
        if not (self.scheduler is None or (isinstance(self.scheduler, str) and self.scheduler)):
            raise QaopError(
                f"--scheduler takes an address such as tcp://HOST:8786, not {self.scheduler!r}."
            )
        if not isinstance(self.executor, Executor | None):
            raise QaopError(
                f"executor must be a concurrent.futures.Executor, not a "
                f"{type(self.executor).__name__}. A Dask client gives one with get_executor()."
            )
        if len(self.chosen) > 1:
            raise QaopError(f"{' and '.join(self.chosen)} each say where to run. Give only one.")

    @property
    def chosen(self) -> list[str]:
        ways = {"--workers": self.processes, "--scheduler": self.scheduler}
        return [
            name for name, way in (ways | {"executor": self.executor}).items() if way is not None
        ]

    @contextmanager
    def opened(self, points: int) -> Iterator[Executor | None]:
        """An executor for so many points; None if they are best run in this process."""
        usual = min(os.cpu_count() or 1, _MOST_WORKERS, points // _POINTS_A_WORKER)
        processes = min(self.processes or usual, points)
        if self.executor is not None:
            with _Borrowed(self.executor) as executor:
                yield executor
        elif self.scheduler and points:
            with _on_cluster(self.scheduler) as executor:
                yield executor
        elif processes > 1:
            with _in_processes(processes) as executor:
                yield executor
        else:
            yield None


class _Borrowed(Executor):
    """The caller's executor. Shutting this down cancels only the sweep's own waiting work."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._futures: list[Future[Any]] = []

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self._futures.append(self._executor.submit(function, *args, **kwargs))
        return self._futures[-1]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for future in self._futures:
            future.cancel()


@contextmanager
def _on_cluster(address: str) -> Iterator[Executor]:
    distributed = optional_library("distributed", "--scheduler runs on a Dask cluster", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise QaopError(
            f"Cannot reach a Dask scheduler at {address}: {str(error).rstrip('.')}. Give the "
            "address that dask scheduler printed."
        ) from error
    with client:
        if not client.nthreads():
            notes.warning("The scheduler at %s has no workers yet. Waiting for one.", address)
        yield client.get_executor(pure=False)


@contextmanager
def _in_processes(count: int) -> Iterator[Executor]:
    pool = _new_processes(count, threads=max(1, (os.cpu_count() or 1) // count))
    try:
        yield pool
    finally:
        # Cancel none of its futures first: loky would fail on them, and kill no worker.
        pool.shutdown(kill_workers=True)


def outside_fork(function: Callable[..., _Outcome], *arguments: object) -> _Outcome:
    """Call it here or, in a worker that was forked, in a fresh process that this one keeps.

    A fork, which is how ``ProcessPoolExecutor`` starts workers on Linux, copies Qiskit's and Aer's
    thread pools without their threads. The first use of one would wait for ever.
    """
    if os.getpid() == _IMPORTED_BY:
        return function(*arguments)
    outcome: _Outcome = _fresh_process(os.getpid()).submit(function, *arguments).result()
    return outcome


@cache
def _fresh_process(owner: int) -> Any:
    pool = _new_processes(1, threads=1)
    # A worker that exits first waits for its children, and runs no atexit function.
    Finalize(None, pool.shutdown, kwargs={"kill_workers": True}, exitpriority=20)
    return pool


def _new_processes(count: int, threads: int) -> Any:
    # Unlike multiprocessing, these are no forks and do not run the caller's script again.
    from joblib.externals.loky import ProcessPoolExecutor

    limits = {name: os.environ.get(name, str(threads)) for name in _THREAD_LIMITS}
    return ProcessPoolExecutor(count, initializer=_follow, initargs=[os.getpid()], env=limits)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed and cannot say so."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
