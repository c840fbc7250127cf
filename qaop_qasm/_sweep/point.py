"""One instance on one target, which is an ordinary run, and where it lies in the sweep's folder."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._run.folder.store import POINTS, find_head, folder_name, target_stores
from qaop_qasm._sweep.grid import CIRCUIT_AXES, Coordinates
from qaop_qasm._sweep.records import Sweep
from qaop_qasm.protocol import Kind

_NAME = re.compile(
    r"(?P<prefix>.+_)?n(?P<features>\d+)_k(?P<k>\d+)_s(?P<iterations>\d+)"
    r"_lambda(?P<lambda2>\d+(\.\d+)?(e[-+]\d+)?)"
    r"(_form-(?P<form>.+?))?(_chain-(?P<chain>[a-z]+))?(_repeat(?P<repeat>\d+))?"
)


@dataclass(frozen=True)
class Point:
    """``name`` is that of the folder which holds these coordinates' runs on all targets."""

    sweep_folder: Path
    name: str
    coordinates: Coordinates
    target: str
    kind: Kind

    @property
    def place(self) -> Path:
        """The run folder, from the sweep's."""
        return POINTS / self.name / folder_name(self.target, ())

    @property
    def folder(self) -> Path:
        return self.sweep_folder / self.place


def point_name(sweep: Sweep, at: Coordinates) -> str:
    """Leaves out what a plain sweep also has, so that it can gain an axis and keep its points."""
    parts = [f"{data_prefix(sweep, at.data)}{plain_name(at)}"]
    for axis in CIRCUIT_AXES:
        if getattr(at, axis) != getattr(sweep.common.circuit_options, axis):
            parts.append(f"{axis}-{getattr(at, axis)}")
    if at.repeat > 1:
        parts.append(f"repeat{at.repeat}")
    return "_".join(parts)


def plain_name(at: Coordinates) -> str:
    """The only kind of name before format 3."""
    return f"n{at.features}_k{at.k}_s{at.iterations}_lambda{at.lambda2!r}"


def data_prefix(sweep: Sweep, data: str) -> str:
    if data == sweep.data:
        return ""
    return f"{folder_name(data, ())[:24]}-{sweep.more_data[data][:6]}_"


def stored_points(folder: Path, sweep: Sweep) -> list[Point]:
    """Every point that has a run, whichever command made it, in the order of a grid."""
    data = list(sweep.data_hashes)
    targets = list(dict.fromkeys(row.target for row in sweep.rows))

    def order(point: Point) -> tuple[object, ...]:
        at = point.coordinates
        known = targets.index(point.target) if point.target in targets else len(targets)
        return data.index(at.data), at, known, point.target

    return sorted(_found(folder, sweep), key=order)


def _found(folder: Path, sweep: Sweep) -> Iterator[Point]:
    for path in folder.glob(f"{POINTS}/*/*"):
        try:
            if (head := find_head(path)) is None or not (stores := target_stores(path)):
                continue
            at, name = _coordinates(sweep, path.parent.name), path.parent.name
            point = Point(folder, name, at, head.command.targets[0], stores[0].record.kind)
            if point.folder != path:
                raise QaopError("The sweep did not create it.")
            yield point
        except QaopError as error:
            notes.warning("%s is left out. %s", path, error)


def _coordinates(sweep: Sweep, name: str) -> Coordinates:
    data = {data_prefix(sweep, each): each for each in sweep.data_hashes}
    if not (found := _NAME.fullmatch(name)) or (prefix := found["prefix"] or "") not in data:
        raise QaopError("The sweep did not create it.")
    usual = sweep.common.circuit_options
    return Coordinates(
        data=data[prefix],
        features=int(found["features"]),
        k=int(found["k"]),
        iterations=int(found["iterations"]),
        lambda2=float(found["lambda2"]),
        form=found["form"] or usual.form,
        chain=found["chain"] or usual.chain,
        repeat=int(found["repeat"] or 1),
    )
