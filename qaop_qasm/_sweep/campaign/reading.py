"""Every point in a sweep's folder, whichever command made it, with its repeats pooled."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import read_document
from qaop_qasm._base.progress import advancing, notes
from qaop_qasm._base.version import VERSION
from qaop_qasm._compare.comparison import Instance, Pooled, Result
from qaop_qasm._compare.pooling import Replicate, pool_runs
from qaop_qasm._run.folder.store import SWEEP
from qaop_qasm._sweep.grid import Coordinates, naming_axes
from qaop_qasm._sweep.point import Point, stored_points
from qaop_qasm._sweep.progress import counting
from qaop_qasm._sweep.records import Row, Sweep
from qaop_qasm._sweep.scoring import score_in_full


@dataclass(frozen=True)
class ComparedPoint:
    """A point that has a run. ``result`` is named for its target and its coordinates."""

    row: Row
    result: Result
    instance: Instance


@dataclass(frozen=True)
class Repeats:
    """The runs of one instance on one target, as one estimate."""

    coordinates: Coordinates
    pooled: Pooled


@dataclass(frozen=True)
class Campaign:
    """``sweep`` has a row for each point, and for those that its last command saw refused."""

    folder: Path
    sweep: Sweep
    points: Sequence[ComparedPoint]
    repeats: Sequence[Repeats]

    @property
    def results(self) -> list[Result]:
        return [point.result for point in self.points]

    @property
    def by_target(self) -> dict[str, list[ComparedPoint]]:
        groups: dict[str, list[ComparedPoint]] = {}
        for point in self.points:
            groups.setdefault(point.row.target, []).append(point)
        return groups

    def to_dict(self) -> dict[str, Any]:
        """What ``qaop compare SWEEP --json`` prints: only add to it."""
        pooled = [
            each.coordinates._asdict() | each.pooled.model_dump(mode="json")
            for each in self.repeats
        ]
        for each in pooled:
            del each["repeat"]
        return self.sweep.model_dump(mode="json") | {"pooled": pooled}


def sweep_among(folders: Sequence[str | os.PathLike[str]], module: str | None) -> Path | None:
    """The folder, if what is to be compared is a sweep."""
    paths = [Path(folder) for folder in folders]
    sweeps = [path for path in paths if os.path.lexists(path / SWEEP)]
    if sweeps and len(paths) > 1:
        raise QaopError(
            f"{sweeps[0]} is a sweep, which is compared on its own. To set one of its points "
            "beside other runs, name its folder under points/."
        )
    if sweeps and module:
        raise QaopError(f"{sweeps[0]} is a sweep, which runs no modules. Leave out --module.")
    return sweeps[0] if sweeps else None


def read_campaign(folder: Path, *, pool_all: bool = False) -> Campaign:
    """Offline, and without changing the folder.

    Args:
        pool_all: Give a pooled estimate even for an instance that has a single run.
    """
    stored = read_document(folder / SWEEP, Sweep)
    if not (points := stored_points(folder, stored)):
        raise QaopError(f"{folder} is a sweep with no run yet. Repeat its qaop sweep command.")
    axes = naming_axes(point.coordinates for point in points)
    groups: dict[tuple[Coordinates, str], list[Point]] = {}
    for point in points:
        groups.setdefault((point.coordinates._replace(repeat=1), point.target), []).append(point)
    rows, compared, repeats = [], [], []
    with counting(f"Comparing {len(points):,} points", len(points)) as advance:
        for (at, _), group in groups.items():
            replicates = []
            for point in advancing(group, advance):
                row, comparison, runs = score_in_full(point)
                rows.append(row)
                if comparison is None or comparison.instance is None:
                    continue
                result = comparison.results[0]
                name = f"{point.target} at {point.coordinates.words(axes)}"
                compared.append(
                    ComparedPoint(
                        row, result.model_copy(update={"name": name}), comparison.instance
                    )
                )
                # An unfinished run of feedback has not measured what the others have.
                if result.iteration == at.iterations:
                    replicates.append(Replicate(result, runs[-1], runs[-1].results[0]))
            if replicates and (pool_all or len(group) > 1):
                try:
                    (pooled,) = pool_runs(replicates)
                except QaopError as difference:  # The other points are still worth their report.
                    notes.warning("Some repeats are not pooled. %s", difference)
                    continue
                name = f"{pooled.target} at {at.words(axis for axis in axes if axis != 'repeat')}"
                repeats.append(Repeats(at, pooled.model_copy(update={"name": name})))
    rows += _refused(stored, rows)
    sweep = stored.model_copy(update={"rows": tuple(rows), "version": VERSION})
    return Campaign(folder, sweep, compared, repeats)


def _refused(stored: Sweep, rows: Sequence[Row]) -> Iterator[Row]:
    """They have no folder, and a report that left them out would hide what was tried."""
    known = {(row.coordinates, row.target) for row in rows}
    usual = stored.common.circuit_options
    for row in stored.rows:
        if not row.data:  # From before rows had these columns.
            row = row.model_copy(
                update={"data": stored.data, "form": usual.form, "chain": usual.chain}
            )
        if row.state == "refused" and (row.coordinates, row.target) not in known:
            yield row
