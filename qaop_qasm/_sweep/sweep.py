"""Starts a sweep, or takes up the one that its folder holds."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import FOLDER_FORMAT, write_atomically, write_document
from qaop_qasm._base.progress import notes
from qaop_qasm._base.version import VERSION
from qaop_qasm._run.execution.approval import Confirm
from qaop_qasm._run.folder.store import SWEEP, find_head, locked
from qaop_qasm._run.options import SpendOptions, WaitOptions
from qaop_qasm._run.planning.unused_options import review_targets
from qaop_qasm._sweep.local import RUNNING, for_each_point
from qaop_qasm._sweep.plot import sweep_chart
from qaop_qasm._sweep.point import Point
from qaop_qasm._sweep.progress import counting, each_warning_once
from qaop_qasm._sweep.records import CSV, PLOTS, Row, Sweep
from qaop_qasm._sweep.remote import Sender
from qaop_qasm._sweep.request import SweepRequest, check_free_for_sweep, plan_sweep
from qaop_qasm._sweep.scoring import score
from qaop_qasm._sweep.spending import SweepSpending
from qaop_qasm._sweep.table import objective_warning, sweep_csv
from qaop_qasm._sweep.workers import Workers


def run_sweep(
    request: SweepRequest,
    folder: Path,
    *,
    confirm: Confirm | bool,
    spending: SpendOptions,
    waiting: WaitOptions,
    workers: Workers,
) -> Sweep:
    """Run every point that is not yet done, and write the table and the plot.

    Args:
        confirm: Whether billable jobs may be sent, or a function that decides from the estimate.
        spending: Its caps hold for the whole folder.

    Raises:
        QaopError: If the sweep is refused. One point's refusal is in its row instead.
    """
    targets, services, names = request.targets, request.services, request.names
    check_free_for_sweep(folder)
    with locked(folder), each_warning_once():
        plan = plan_sweep(request, folder)
        write_document(folder / SWEEP, plan.stored)
        review_targets([*targets.values()], request.target_options, spending, waiting)
        billable = [point for point in plan.points if point.target in services]
        free = [point for point in plan.points if point.target not in services]
        if not names:
            for way in workers.chosen:
                notes.warning("%s has no effect without a local target that is given by name.", way)
        rows = _finished(plan.stored, free)
        due = [point for point in free if point not in rows]
        budget = SweepSpending(folder, spending, confirm, services.values())
        sender = Sender(plan.instances, services, budget)
        # A cluster that cannot be reached should stop the command before it has spent anything.
        with workers.opened(sum(point.target in names for point in due)) as executor:
            sender.send(billable, resubmit=spending.resubmit)
            with counting(f"Sweeping {len(due):,} local points", len(due)) as advance:
                finishing = for_each_point(RUNNING, due, plan.instances, targets, names, executor)
                for point, row in finishing:
                    rows[point] = row
                    advance()
        if waiting.waits:
            sender.wait(waiting.timeout)
        with counting("Comparing the billable points", len(billable)) as advance:
            for point in billable:
                rows[point] = score(point, sender.troubles.get(point, ""))
                advance()
        latest = {
            "rows": tuple(rows[point] for point in plan.points),
            "version": VERSION,
            "format": max(plan.stored.format, FOLDER_FORMAT),
        }
        sweep = plan.stored.model_copy(update=latest)
        _write(sweep, folder)
    if warning := objective_warning(sweep.rows):
        notes.warning("%s", warning)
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
    write_atomically(folder / CSV, sweep_csv(sweep.rows))
    chart = sweep_chart(sweep)
    for form, name in PLOTS.items():
        if chart:
            write_atomically(folder / name, chart.content(form))
        else:
            (folder / name).unlink(missing_ok=True)
