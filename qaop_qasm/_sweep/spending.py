"""One cap and one approval for all the billable points of a sweep."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from qaop_qasm._run.execution.approval import (
    Approval,
    Confirm,
    Spending,
    caps_in_force,
    charged_at_most,
    keep_lower_caps,
    store_caps,
)
from qaop_qasm._run.execution.session import Session
from qaop_qasm._run.folder.ledger import Caps, Job
from qaop_qasm._run.folder.store import POINTS, find_head, read_caps
from qaop_qasm._run.options import SpendOptions
from qaop_qasm._run.planning.estimate import Estimate
from qaop_qasm._sweep.grid import naming_axes, varying
from qaop_qasm._sweep.point import Point
from qaop_qasm.protocol import Cost, Target


class SweepSpending:
    """Counts every job under the folder, even at points that the command no longer names."""

    def __init__(
        self, folder: Path, given: SpendOptions, confirm: Confirm | bool, targets: Iterable[Target]
    ) -> None:
        self._folder, self._given = folder, given
        self._caps = caps_in_force(given, read_caps(folder))
        self._approval = Approval(confirm, targets)
        self._jobs: dict[Path, list[Job]] = {}
        self._headroom: float | None = None

    def keep_lower_caps(self) -> None:
        if (self._folder / POINTS).exists():
            keep_lower_caps(self._folder, self._given)

    def approve(self, due: Mapping[Point, Spending], seed: int) -> None:
        """Refuse, or else get consent to, all that is still to be sent."""
        self._jobs = {path: chargeable_jobs(path) for path in self._folder.glob(f"{POINTS}/*/*")}
        known = self._jobs | {point.folder: own.earlier for point, own in due.items()}
        whole = combined(due, seed, [job for jobs in known.values() for job in jobs], self._caps)
        self._approval.obtain(whole)
        self._headroom = whole.headroom()
        store_caps(self._folder, self._caps)

    def approve_again(self, due: Mapping[Point, Spending], seed: int) -> None:
        """Ask again if the latest estimates come to more than was agreed. Runs check the caps."""
        self._approval.obtain(combined(due, seed, [], Caps()))

    def count_sent(self, point: Point, jobs: Iterable[Job]) -> None:
        self._jobs[point.folder] = chargeable_jobs(point.folder)
        self._approval.count_sent(jobs)

    def share(self, point: Point, own: Spending) -> SpendOptions:
        """The caps on one run: what the others have left, and of QPU time only its own share.

        A run spreads its whole cap over its jobs as time limits, which would leave the rest none.
        """
        others = charged_at_most(
            job for path, jobs in self._jobs.items() if path != point.folder for job in jobs
        )
        seconds = _left(self._caps.qpu_seconds, others.qpu_seconds)
        if seconds is not None and self._headroom:
            used = charged_at_most(own.earlier).qpu_seconds or 0
            planned = (own.estimate.total or Cost()).qpu_seconds or 0
            seconds = min(seconds, used + planned * self._headroom)
        return SpendOptions(
            max_cost=_left(self._caps.dollars, others.dollars), max_qpu_seconds=seconds
        )


def combined(
    due: Mapping[Point, Spending], seed: int, earlier: Iterable[Job], caps: Caps
) -> Spending:
    """The work of several points as that of one run, whose rows name their points."""
    grid = [point.coordinates for point in due]
    axes = varying(grid) or naming_axes(grid)
    rows = [
        row.model_copy(update={"target": f"{row.target} at {point.coordinates.words(axes)}"})
        for point, own in due.items()
        for row in own.estimate.targets
    ]
    return Spending(
        estimate=Estimate(targets=tuple(rows), seed=seed),
        earlier=list(earlier),
        caps=caps,
        costs=[cost for own in due.values() for cost in own.costs],
    )


def chargeable_jobs(folder: Path) -> list[Job]:
    if find_head(folder) is None:
        return []
    return [job for _, job in Session(folder).remote_jobs() if job.chargeable]


def _left(cap: float | None, used: float | None) -> float | None:
    return None if cap is None else max(cap - (used or 0), 0)
