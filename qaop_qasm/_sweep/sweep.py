"""Starts a sweep, or takes up the one that its folder holds."""

import hashlib
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import FOLDER_FORMAT, read_document, write_atomically, write_document
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._base.version import VERSION
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._report.chart import Format
from qaop_qasm._run.execution.approval import Confirm
from qaop_qasm._run.folder.store import POINTS, SWEEP, check_free, find_head, locked
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions
from qaop_qasm._run.planning.unused_options import review_programs, review_targets
from qaop_qasm._sweep.grid import make_grid
from qaop_qasm._sweep.local import run_local
from qaop_qasm._sweep.plot import sweep_chart
from qaop_qasm._sweep.point import Point, score
from qaop_qasm._sweep.progress import counting, each_warning_once
from qaop_qasm._sweep.recipe import Instances
from qaop_qasm._sweep.records import Common, Row, Sweep
from qaop_qasm._sweep.remote import Sender
from qaop_qasm._sweep.spending import SweepSpending
from qaop_qasm._sweep.table import sweep_csv
from qaop_qasm._targets.registry import as_stored, open_target
from qaop_qasm.protocol import RemoteTarget, Target, TargetOptions

CSV = "sweep.csv"
PLOTS: dict[Format, str] = {"svg": "sweep.svg", "pdf": "sweep.pdf"}


def run_sweep(
    dataset: Dataset,
    over: Mapping[str, Iterable[float]],
    targets: Iterable[object],
    folder: Path,
    *,
    problem: ProblemOptions,
    circuit: CircuitOptions,
    options: RunOptions,
    target_options: TargetOptions,
    confirm: Confirm | bool,
    spending: SpendOptions,
    waiting: WaitOptions,
    workers: int | None = None,
) -> Sweep:
    """Run every point that is not yet done, and write the table and the plot.

    Args:
        over: The values of any of ``features``, ``k``, ``iterations`` and ``lambda2``.
        targets: Names, snapshot files or SDK objects.
        confirm: Whether billable jobs may be sent, or a function that decides from the estimate.
        spending: Its caps hold for the whole folder.
        workers: Processes for the local points; by default, up to one for each core.

    Raises:
        QaopError: If the sweep is refused. One point's refusal is in its row instead.
    """
    if workers is not None and not (isinstance(workers, int) and workers >= 1):
        raise QaopError(f"--workers must be a whole number, at least 1, not {workers!r}.")
    form_named(circuit.form)
    given = list(targets)
    grid = make_grid(over, problem, len(dataset.features), len(given))
    common = _common(dataset, problem, circuit, options, target_options)
    opened, names = _open(given, target_options)
    services = {name: each for name, each in opened.items() if isinstance(each, RemoteTarget)}

    _check_free(folder)
    with locked(folder), each_warning_once():
        stored = _take_up(folder, dataset, common, options.seed)
        instances = Instances(dataset, stored.model_copy(update={"rows": ()}))
        places = product(dict.fromkeys(map(instances.settled, grid)), opened.items())
        points = [Point(folder, at, name, each.kind) for at, (name, each) in places]
        longest = max(1, *(point.coordinates.iterations for point in points))
        review_programs(replace(problem, iterations=longest), circuit, options, [*opened.values()])
        review_targets([*opened.values()], target_options, spending, waiting)
        billable = [point for point in points if point.target in services]
        sender = Sender(
            instances, services, SweepSpending(folder, spending, confirm, services.values())
        )
        sender.send(billable, resubmit=spending.resubmit)
        free = [point for point in points if point.target not in services]
        if workers and not free:
            notes.warning("--workers has no effect without a local target.")
        rows = _finished(stored, free)
        local = [point for point in free if point not in rows]
        with counting(f"Sweeping {len(local):,} local points", len(local)) as advance:
            for row in run_local(local, instances, opened, names, workers):
                rows[Point(folder, row.coordinates, row.target, row.kind)] = row
                advance()
        if waiting.waits:
            sender.wait(waiting.timeout)
        with counting("Comparing the billable points", len(billable)) as advance:
            for point in billable:
                rows[point] = score(point, sender.troubles.get(point, ""))
                advance()
        ordered = tuple(rows[point] for point in points)
        sweep = stored.model_copy(
            update={"rows": ordered, "version": VERSION, "format": FOLDER_FORMAT}
        )
        _write(sweep, folder)
    return sweep


def _common(
    dataset: Dataset,
    problem: ProblemOptions,
    circuit: CircuitOptions,
    options: RunOptions,
    target_options: TargetOptions,
) -> Common:
    digest = hashlib.sha256(repr((dataset.values.shape, dataset.labels)).encode())
    digest.update(np.ascontiguousarray(dataset.values, "<f8").data)
    usual = ProblemOptions()
    return Common(
        data=digest.hexdigest(),
        problem_options=replace(
            problem, k=usual.k, iterations=usual.iterations, lambda2=usual.lambda2
        ),
        circuit_options=circuit,
        device_options=as_stored(target_options),
        shots=options.shots,
        counts_only=options.counts_only,
        feedback=options.feedback,
        checked_readout=options.checked_readout,
    )


def _open(
    given: Sequence[object], options: TargetOptions
) -> tuple[dict[str, Target], dict[str, str]]:
    """Each target by its name, and for those given as text, that text."""
    if not given:
        raise QaopError("A sweep needs a target. Name one with --target; qaop targets lists them.")
    opened, names = {}, {}
    for wanted in given:
        target = open_target(wanted, options)
        if target.name in opened:
            raise QaopError(f"The sweep has {target.name} twice. Name it once.")
        opened[target.name] = target
        if isinstance(wanted, str | os.PathLike):
            names[target.name] = os.fspath(wanted)
    return opened, names


def _check_free(folder: Path) -> None:
    if os.path.lexists(folder / SWEEP):
        return
    check_free(folder)
    if find_head(folder):
        raise QaopError(f"{folder} holds a run, not a sweep. Choose another folder with -o.")
    for name in (CSV, *PLOTS.values(), POINTS.name):
        if os.path.lexists(folder / name):
            raise QaopError(
                f"{folder} holds {name} but no {SWEEP}, so it is not a sweep to take up. "
                "Choose another folder with -o."
            )


def _take_up(folder: Path, dataset: Dataset, common: Common, seed: int | None) -> Sweep:
    """The stored sweep, or a new one. Until a point has a folder, anything may still change."""
    stored = read_document(folder / SWEEP, Sweep) if os.path.lexists(folder / SWEEP) else None
    if stored and (folder / POINTS).exists():
        different = [name for name, value in common if value != getattr(stored.common, name)]
        if seed not in (None, stored.seed):
            different.append("seed")
        if different:
            raise QaopError(
                f"{folder} holds a sweep that differs in its "
                f"{', '.join(different).replace('_', ' ')}. Only the values and the targets can "
                "change: repeat the rest of its command, or choose another folder with -o."
            )
        return stored
    seed = secrets.randbelow(10**9) if seed is None else seed
    sweep = Sweep(data=dataset.name, version=VERSION, seed=seed, common=common)
    write_document(folder / SWEEP, sweep)
    return sweep


def _finished(stored: Sweep, points: Sequence[Point]) -> dict[Point, Row]:
    """The rows that this release has already scored, where their runs are still there."""
    known = {(row.coordinates, row.target): row for row in stored.rows if row.state == "done"}
    rows = {}
    for point in points if stored.version == VERSION else ():
        with suppress(QaopError):
            if (row := known.get((point.coordinates, point.target))) and find_head(point.folder):
                rows[point] = row
    return rows


def _write(sweep: Sweep, folder: Path) -> None:
    write_document(folder / SWEEP, sweep)
    write_atomically(folder / CSV, sweep_csv(sweep))
    chart = sweep_chart(sweep)
    for form, name in PLOTS.items():
        if chart:
            write_atomically(folder / name, chart.content(form))
        else:
            (folder / name).unlink(missing_ok=True)
