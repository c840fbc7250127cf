"""Grids of runs."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Literal, Unpack, overload

from qaop_qasm._api.keywords import FilePath, RunKeywords, taking
from qaop_qasm._api.projection import dataset_of
from qaop_qasm._api.runs import consent, listed
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions
from qaop_qasm._run.planning.estimate import Estimate
from qaop_qasm._sweep.grid import SweptValues
from qaop_qasm._sweep.pricing import SweepEstimate, estimate_sweep
from qaop_qasm._sweep.request import make_sweep_request
from qaop_qasm._sweep.sweep import run_sweep
from qaop_qasm._sweep.table import tidy_records
from qaop_qasm._sweep.workers import Workers
from qaop_qasm._targets.registry import target_options


@overload
def sweep(
    data: object,
    target: object,
    folder: FilePath,
    *,
    over: SweptValues | None = None,
    workers: int | None = None,
    confirm: bool | Callable[[Estimate], bool] = False,
    repeats: int = 1,
    dry_run: Literal[False] = False,
    scheduler: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[RunKeywords],
) -> list[dict[str, Any]]: ...


@overload
def sweep(
    data: object,
    target: object,
    folder: FilePath | None = None,
    *,
    over: SweptValues | None = None,
    workers: int | None = None,
    confirm: bool | Callable[[Estimate], bool] = False,
    repeats: int = 1,
    dry_run: Literal[True],
    scheduler: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[RunKeywords],
) -> SweepEstimate: ...


@taking(RunKeywords)
def sweep(
    data: object,
    target: object,
    folder: FilePath | None = None,
    *,
    over: SweptValues | None = None,
    workers: int | None = None,
    confirm: bool | Callable[[Estimate], bool] = False,
    repeats: int = 1,
    dry_run: bool = False,
    scheduler: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[RunKeywords],
) -> list[dict[str, Any]] | SweepEstimate:
    """Run every combination of the values on every target, or resume doing so.

    Args:
        data: What ``fit`` takes, or a list of several paths, 2-D arrays or data frames.
        over: Values for any of ``features``, ``k``, ``iterations``, ``lambda2``, ``form`` and
            ``chain``.
        workers: Processes for the local points; by default, up to one for each core.
        repeats: Independent runs of each combination.
        dry_run: Only price and predict the points. It needs no folder, and sends nothing.
        scheduler: The address of a Dask cluster for the local points, in place of ``workers``.
        executor: Any other executor for them. Its workers must see the folder.
        target, folder, confirm: As for ``run``.
        options: Those of ``qaop sweep``, listed below. The caps hold for the whole sweep.

    Returns:
        The rows of ``sweep.csv``, ready for ``pandas.DataFrame``. Check their ``state``: a point
        that was refused or has not finished raises nothing. A dry run gives a record whose
        attributes are the keys of ``qaop sweep --dry-run --json``.

    Examples:
        >>> import qaop_qasm as qaop
        >>> values = {"lambda2": [0.05, 0.1]}
        >>> rows = qaop.sweep("example:iris", "aer", "sweep", over=values, workers=1)
        >>> [(row["lambda2"], row["state"]) for row in rows]
        [(0.05, 'done'), (0.1, 'done')]
    """
    spending, waiting = SpendOptions.among(options), WaitOptions.among(options)
    where = Workers(processes=workers, scheduler=scheduler, executor=executor)
    place = None if folder is None else Path(folder)
    request = make_sweep_request(
        [dataset_of(source, options) for source in _sources(data)],
        over or {},
        listed(target),
        repeats=repeats,
        problem=ProblemOptions.among(options),
        circuit=CircuitOptions.among(options),
        options=RunOptions.among(options),
        target_options=target_options(DeviceOptions.among(options)),
    )
    if dry_run:
        return estimate_sweep(request, place, spending=spending, workers=where)
    if place is None:
        raise QaopError("A sweep needs a folder to keep its runs in. Only a dry run does not.")
    swept = run_sweep(
        request, place, confirm=consent(confirm), spending=spending, waiting=waiting, workers=where
    )
    return tidy_records(swept.rows)


def _sources(data: object) -> Sequence[object]:
    """A list is one table if its entries are rows, and several if they are tables themselves."""

    def is_table(entry: object) -> bool:
        return isinstance(entry, str | os.PathLike) or len(getattr(entry, "shape", ())) == 2

    is_several = isinstance(data, list | tuple) and data and all(map(is_table, data))
    return listed(data) if is_several else [data]
