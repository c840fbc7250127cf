"""Does one task for each local point, here or on workers that share the sweep's folder."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Generic, TypeVar

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import read_document
from qaop_qasm._base.progress import notes
from qaop_qasm._base.version import VERSION
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.folder.store import SWEEP
from qaop_qasm._run.planning.request import Request
from qaop_qasm._sweep.point import Point
from qaop_qasm._sweep.progress import held_warnings
from qaop_qasm._sweep.recipe import Instances, request_for
from qaop_qasm._sweep.records import Row, Sweep
from qaop_qasm._sweep.scoring import score, trouble_of
from qaop_qasm._sweep.workers import outside_fork
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import Target, TargetOptions

_Outcome = TypeVar("_Outcome")

# The SDKs' simulators and parsers are not safe to share between an executor's threads.
_ONE_POINT_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class PointTask(Generic[_Outcome]):
    """What to do with a point's request, and what to give for a point that is refused."""

    perform: Callable[[Point, Request], _Outcome]
    refuse: Callable[[Point, str], _Outcome]
    writes: bool

    def on(self, sweep: Sweep, point: Point, problem: Problem, target: Target) -> _Outcome:
        try:
            return self.perform(point, request_for(sweep, point, problem, target))
        except QaopError as error:
            return self.refuse(point, str(error))


def _run(point: Point, request: Request) -> Row:
    return score(point, trouble_of(start_run(request, point.folder)))


RUNNING = PointTask(_run, score, writes=True)


def for_each_point(
    task: PointTask[_Outcome],
    points: Sequence[Point],
    instances: Instances,
    targets: Mapping[str, Target],
    names: Mapping[str, str],
    executor: Executor | None,
) -> Iterator[tuple[Point, _Outcome]]:
    """Each point's outcome, as it ends.

    Args:
        names: What a worker can open each target by. The points of any other target, such as an
            SDK's object or one that charges, stay in this process.
    """
    sweep, here = instances.sweep, []
    sent: dict[Future[tuple[_Outcome, list[str]]], Point] = {}
    losses: list[BaseException] = []
    try:
        for point in points:
            try:
                problem = instances.problem(point.coordinates)
            except QaopError as error:
                yield point, task.refuse(point, str(error))
                continue
            if executor is None or point.target not in names:
                here.append((point, problem))
                continue
            anywhere = replace(point, sweep_folder=point.sweep_folder.absolute())
            work = (task, sweep, anywhere, problem, names[point.target], VERSION)
            sent[executor.submit(partial(outside_fork, _on_worker), *work)] = point
        for point, problem in here:
            with _ONE_POINT_AT_A_TIME:
                outcome = task.on(sweep, point, problem, targets[point.target])
            yield point, outcome
        for future in as_completed(sent):
            try:
                outcome, warnings = future.result()
            except Exception as error:
                if not _is_loss(error):
                    raise
                losses.append(error)
                continue
            for warning in warnings:
                notes.warning("%s", warning)
            yield sent[future], outcome
    except BrokenExecutor as error:
        losses.append(error)
    except ImportError as error:
        if not sent:
            raise
        raise QaopError(f"A worker lacks {error.name}. Install qaop-qasm on each.") from error
    if losses:
        raise QaopError(
            "A worker was lost, perhaps for lack of memory. The finished points are kept: repeat "
            "the command, with fewer workers on each machine."
        ) from losses[0]


def _is_loss(error: Exception) -> bool:
    """Dask gives a lost worker's point to another, and raises only once it has killed several."""
    is_killed = type(error).__name__ == "KilledWorker"
    return is_killed or isinstance(error, BrokenExecutor | CancelledError)


def _on_worker(
    task: PointTask[_Outcome], sweep: Sweep, point: Point, problem: Problem, name: str, version: str
) -> tuple[_Outcome, list[str]]:
    if version != VERSION:
        raise QaopError(f"A worker has qaop-qasm {VERSION}. Install {version} there, as here.")
    if task.writes:
        _check_shared(sweep, point)
    with _ONE_POINT_AT_A_TIME, held_warnings() as warnings:
        target = _opened(name, sweep.common.device_options, _changed(name))
        return task.on(sweep, point, problem, target), warnings


@lru_cache(maxsize=8)
def _opened(name: str, options: TargetOptions, changed: int | None) -> Target:
    return open_target(name, options)


def _changed(name: str) -> int | None:
    """When a snapshot was last written: a cluster's workers outlast a day's calibration."""
    return Path(name).stat().st_mtime_ns if os.path.isfile(name) else None  # noqa: PTH113 (never raises)


def _check_shared(sweep: Sweep, point: Point) -> None:
    """A worker with a disk of its own would return rows whose counts are nowhere to be found."""
    head = point.sweep_folder / SWEEP
    seen = read_document(head, Sweep) if head.exists() else None
    if seen is None or (seen.seed, seen.common) != (sweep.seed, sweep.common):
        raise QaopError(
            f"A worker does not see this sweep at {point.sweep_folder}. Give -o a folder that "
            "every worker has under that same path."
        )
