"""Runs the points on local simulators, several at a time."""

import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from functools import cache

from sklearn.utils.parallel import Parallel, delayed

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._sweep.point import Point, score, trouble_of
from qaop_qasm._sweep.progress import held_warnings
from qaop_qasm._sweep.recipe import Instances, request_for
from qaop_qasm._sweep.records import Row, Sweep
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import Target

_MOST_WORKERS = 8
# A new process takes about as long to import the SDKs as a few small points take to run.
_POINTS_A_WORKER = 3

_opened = cache(open_target)


def run_local(
    points: Sequence[Point],
    instances: Instances,
    targets: Mapping[str, Target],
    names: Mapping[str, str],
    workers: int | None,
) -> Iterator[Row]:
    """Each point's row, as it ends.

    Args:
        names: What another process can open each target by. An SDK's object has no such name,
            and its points run in this process.
    """
    portable = sum(point.target in names for point in points)
    wanted = workers or min(os.cpu_count() or 1, _MOST_WORKERS, portable // _POINTS_A_WORKER)
    workers = min(wanted, portable)
    sent = []
    for point in points:
        try:
            problem = instances.problem(point.coordinates)
        except QaopError as error:
            yield score(point, str(error))
            continue
        if workers > 1 and point.target in names:
            sent.append(delayed(_run_by_name)(instances.sweep, point, problem, names[point.target]))
        else:
            yield _run(instances.sweep, point, problem, targets[point.target])
    if not sent:
        return
    # Unlike multiprocessing, these workers do not run the caller's script again.
    pool = Parallel(workers, batch_size=1, max_nbytes=None, return_as="generator_unordered")
    try:
        for row, warnings in pool(sent):
            for warning in warnings:
                notes.warning(warning)
            yield row
    except BrokenExecutor as error:
        raise QaopError(
            "A worker was killed, perhaps for lack of memory. The finished points are kept: "
            "repeat the command with fewer --workers."
        ) from error


def _run_by_name(sweep: Sweep, point: Point, problem: Problem, name: str) -> tuple[Row, list[str]]:
    with held_warnings() as warnings:
        return _run(sweep, point, problem, _opened(name, sweep.common.device_options)), warnings


def _run(sweep: Sweep, point: Point, problem: Problem, target: Target) -> Row:
    try:
        status = start_run(request_for(sweep, point.coordinates, problem, target), point.folder)
    except QaopError as error:
        return score(point, str(error))
    return score(point, trouble_of(status))
