"""Grids of runs."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from qaop_qasm._api.keywords import FilePath, RunKeywords, taking
from qaop_qasm._api.projection import dataset_of
from qaop_qasm._api.runs import consent, listed
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions
from qaop_qasm._run.planning.estimate import Estimate
from qaop_qasm._sweep.sweep import run_sweep
from qaop_qasm._sweep.table import tidy_records
from qaop_qasm._targets.registry import target_options


@taking(RunKeywords)
def sweep(
    data: object,
    target: object,
    folder: FilePath,
    *,
    over: Mapping[str, Iterable[float]] | None = None,
    workers: int | None = None,
    confirm: bool | Callable[[Estimate], bool] = False,
    **options: Unpack[RunKeywords],
) -> list[dict[str, Any]]:
    """Run every combination of the values on every target, or resume doing so.

    Args:
        data: What ``fit`` takes.
        over: Values for any of ``features``, ``k``, ``iterations`` and ``lambda2``.
        workers: Processes for the local points; by default, up to one for each core.
        target, folder, confirm: As for ``run``.
        options: Those of ``qaop sweep``, listed below. The caps hold for the whole sweep.

    Returns:
        The rows of ``sweep.csv``, ready for ``pandas.DataFrame``. Check their ``state``: a point
        that was refused or has not finished raises nothing.
    """
    swept = run_sweep(
        dataset_of(data, options),
        over or {},
        listed(target),
        Path(folder),
        problem=ProblemOptions.among(options),
        circuit=CircuitOptions.among(options),
        options=RunOptions.among(options),
        target_options=target_options(DeviceOptions.among(options)),
        confirm=consent(confirm),
        spending=SpendOptions.among(options),
        waiting=WaitOptions.among(options),
        workers=workers,
    )
    return tidy_records(swept.rows)
