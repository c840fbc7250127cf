"""One cap and one consent for all the billable points of a sweep."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial
from pathlib import Path

from qaop_qasm._base.files import write_document
from qaop_qasm._run.execution.caps import (
    Confirm,
    Consent,
    caps_in_force,
    check_caps,
    most_charged,
    tightened,
)
from qaop_qasm._run.execution.session import Session
from qaop_qasm._run.folder.ledger import Job, total_cost
from qaop_qasm._run.folder.store import CAPS, POINTS, find_head, read_caps
from qaop_qasm._run.options import SpendOptions
from qaop_qasm._run.planning.cautions import cautions_on
from qaop_qasm._run.planning.estimate import Estimate
from qaop_qasm._sweep.grid import varying
from qaop_qasm._sweep.point import Point
from qaop_qasm.protocol import Cost, Target


class Purse:
    """Counts every job under the folder, even at points that the command no longer names."""

    def __init__(self, folder: Path, spending: SpendOptions, confirm: Confirm | bool) -> None:
        self._folder, self._spending = folder, spending
        self.caps = caps_in_force(spending, read_caps(folder))
        self._consent = Consent(confirm)
        self._jobs: dict[Path, list[Job]] = {}
        self._stretch: float | None = None
        self._repeatable: Collection[Path] = ()
        self._targets: Collection[Target] = ()

    def keep_lower_caps(self) -> None:
        """A lower cap must bind later commands even if this one sends nothing."""
        stored = read_caps(self._folder)
        caps = tightened(self._spending, stored)
        if caps != stored and (self._folder / POINTS).exists():
            write_document(self._folder / CAPS, caps)

    def approve(
        self,
        due: Mapping[Point, Estimate],
        seed: int,
        repeatable: Collection[Path],
        targets: Collection[Target],
    ) -> None:
        """Refuse, or else get consent to, all that is still to be sent.

        Args:
            repeatable: The run folders whose unanswered jobs are due again under the same token,
                so that the estimates already hold them.
        """
        self._jobs = {path: _chargeable(path) for path in self._folder.glob(f"{POINTS}/*/*")}
        self._repeatable, self._targets = repeatable, targets
        estimate = _combined(due, seed)
        earlier = [job for path in self._jobs for job in self._settled(path)]
        self._stretch = check_caps(estimate, earlier, self.caps)
        self._consent.obtain(estimate, partial(self._cautions, due))
        if self.caps != read_caps(self._folder):
            write_document(self._folder / CAPS, self.caps)

    def reconfirm(self, due: Mapping[Point, Estimate], seed: int) -> None:
        """Ask again if the points' latest estimates come to more than was agreed."""
        self._consent.obtain(_combined(due, seed), partial(self._cautions, due))

    def count_sent(self, point: Point) -> None:
        known = {job.token for job in self._settled(point.folder)}
        self._jobs[point.folder] = _chargeable(point.folder)
        self._repeatable = set(self._repeatable) - {point.folder}
        self._consent.use([job for job in self._jobs[point.folder] if job.token not in known])

    def allowance(self, point: Point, estimate: Estimate, *, resubmit: bool) -> SpendOptions:
        """The caps on one run: what the others have left, and of QPU time only its own share.

        A run spreads its whole cap over its jobs as time limits, which would leave the rest none.
        """
        others = _charged(
            j for path, jobs in self._jobs.items() if path != point.folder for j in jobs
        )
        dollars = _left(self.caps.dollars, others.dollars)
        seconds = _left(self.caps.qpu_seconds, others.qpu_seconds)
        if seconds is not None and self._stretch:
            used = _charged(self._settled(point.folder)).qpu_seconds or 0
            planned = (estimate.total or Cost()).qpu_seconds or 0
            seconds = min(seconds, used + planned * self._stretch)
        return SpendOptions(max_cost=dollars, max_qpu_seconds=seconds, resubmit=resubmit)

    def _cautions(self, due: Mapping[Point, Estimate]) -> tuple[str, ...]:
        costs = [(point.target, estimate.total) for point, estimate in due.items()]
        return cautions_on(self._targets, costs)

    def _settled(self, folder: Path) -> list[Job]:
        """The jobs of a run that no estimate holds."""
        jobs = self._jobs.get(folder, [])
        if folder not in self._repeatable:
            return jobs
        return [job for job in jobs if job.state != "unknown" or job.replaced]


def _chargeable(folder: Path) -> list[Job]:
    if find_head(folder) is None:
        return []
    return [job for _, job in Session(folder).remote_jobs() if job.chargeable]


def _charged(jobs: Iterable[Job]) -> Cost:
    return total_cost(map(most_charged, jobs)) or Cost()


def _left(cap: float | None, used: float | None) -> float | None:
    return None if cap is None else max(cap - (used or 0), 0)


def _combined(due: Mapping[Point, Estimate], seed: int) -> Estimate:
    axes = varying(point.coordinates for point in due)
    rows = [
        row.model_copy(update={"target": f"{row.target} at {point.coordinates.words(axes)}"})
        for point, estimate in due.items()
        for row in estimate.targets
    ]
    return Estimate(targets=tuple(rows), seed=seed)
