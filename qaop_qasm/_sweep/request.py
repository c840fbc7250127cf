"""A sweep as it was asked for, and how it fits into what its folder already holds."""

import hashlib
import os
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import chain, count, product
from pathlib import Path
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import FOLDER_FORMAT, read_document
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.unused_options import given
from qaop_qasm._base.version import VERSION
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._run.folder.store import POINTS, SWEEP, check_free, find_head
from qaop_qasm._run.options import RunOptions
from qaop_qasm._run.planning.unused_options import review_programs
from qaop_qasm._sweep.grid import CIRCUIT_AXES, SweptValues, axis_values, make_grid
from qaop_qasm._sweep.point import Point, data_prefix, plain_name, point_name
from qaop_qasm._sweep.recipe import Instances
from qaop_qasm._sweep.records import CSV, PLOTS, Common, Sweep
from qaop_qasm._targets.registry import as_stored, open_target
from qaop_qasm.protocol import RemoteTarget, Target, TargetOptions


@dataclass(frozen=True, kw_only=True)
class SweepRequest:
    """Every combination of data set, values and repeat, on open targets.

    Attributes:
        datasets: By their hashes.
        swept: The axes that ``--over`` named.
        names: For each local target that was given as text, what a worker can open it by.
    """

    datasets: dict[str, Dataset] = field(repr=False)
    axes: dict[str, list[Any]]
    swept: frozenset[str]
    repeats: int
    targets: dict[str, Target]
    names: dict[str, str]
    problem: ProblemOptions
    circuit: CircuitOptions
    options: RunOptions
    target_options: TargetOptions

    @property
    def services(self) -> dict[str, RemoteTarget]:
        return {name: each for name, each in self.targets.items() if isinstance(each, RemoteTarget)}


@dataclass(frozen=True)
class SweepPlan:
    """The points of one command. ``stored`` has the rows that the last command left."""

    stored: Sweep
    instances: Instances
    points: list[Point]


def make_sweep_request(
    datasets: Sequence[Dataset],
    over: SweptValues,
    targets: Sequence[object],
    *,
    repeats: int = 1,
    problem: ProblemOptions,
    circuit: CircuitOptions,
    options: RunOptions,
    target_options: TargetOptions,
) -> SweepRequest:
    """Check the values and open the targets, given as names, snapshot files or SDK objects."""
    if isinstance(repeats, bool) or not isinstance(repeats, int | np.integer) or repeats < 1:
        raise QaopError(f"--repeats must be a whole number, at least 1, not {repeats!r}.")
    if options.shots == "budget":
        raise QaopError(
            "--shots budget spends the cap on one run, and a sweep's points can be added to later. "
            "Give --precision or a number of --shots; --dry-run prices them."
        )
    by_hash: dict[str, Dataset] = {}
    for dataset in datasets:
        if (same := by_hash.get(digest := _hash_of(dataset))) is not None:
            raise QaopError(
                f"{same.name} and {dataset.name} are the same data. Name it once, and give "
                "--repeats to run it again."
            )
        by_hash[digest] = dataset
    axes = axis_values(over, problem, circuit, max(len(each.features) for each in datasets))
    opened, names = _open(targets, target_options)
    return SweepRequest(
        datasets=by_hash,
        axes=axes,
        swept=frozenset(over),
        repeats=int(repeats),
        targets=opened,
        names=names,
        problem=problem,
        circuit=circuit,
        options=options,
        target_options=target_options,
    )


def check_free_for_sweep(folder: Path) -> None:
    if os.path.lexists(folder / SWEEP):
        return
    check_free(folder)
    if find_head(folder):
        raise QaopError(f"{folder} holds a run, not a sweep. Choose another folder with -o.")
    for name in (CSV, *PLOTS.values(), POINTS.name):
        if os.path.lexists(folder / name):
            raise QaopError(
                f"{folder} holds {name} but no {SWEEP}, so it is not a sweep that can be resumed. "
                "Choose another folder with -o."
            )


def plan_sweep(request: SweepRequest, folder: Path) -> SweepPlan:
    """Reads the folder, and writes nothing. Until a point has a run, anything may still change."""
    sweep = read_document(folder / SWEEP, Sweep) if os.path.lexists(folder / SWEEP) else None
    if sweep and (folder / POINTS).exists():
        _check_same(request, sweep, folder)
    else:
        sweep = _new(request)
    sweep = _with_data_sets(request, sweep, folder)
    name_of = {digest: name for name, digest in sweep.data_hashes.items()}
    datasets = {name_of[h]: replace(each, name=name_of[h]) for h, each in request.datasets.items()}
    sizes = {name: len(each.features) for name, each in datasets.items()}
    grid = make_grid(request.axes, sizes, request.repeats, len(request.targets))
    instances = Instances(datasets, sweep.model_copy(update={"rows": ()}))
    points = [
        Point(folder, point_name(sweep, at), at, target.name, target.kind)
        for at in dict.fromkeys(map(instances.settled, grid))
        for target in request.targets.values()
    ]
    _review(request, max(1, *(point.coordinates.iterations for point in points)))
    is_plain = all(point.name == plain_name(point.coordinates) for point in points)
    if not is_plain or sweep.common.more_options:
        sweep = sweep.model_copy(update={"format": Sweep.model_fields["format"].default})
    return SweepPlan(sweep, instances, points)


def _hash_of(dataset: Dataset) -> str:
    digest = hashlib.sha256(repr((dataset.values.shape, dataset.labels)).encode())
    digest.update(np.ascontiguousarray(dataset.values, "<f8").data)
    return digest.hexdigest()


def _open(
    targets: Sequence[object], options: TargetOptions
) -> tuple[dict[str, Target], dict[str, str]]:
    if not targets:
        raise QaopError("A sweep needs a target. Name one with --target; qaop targets lists them.")
    opened, names = {}, {}
    for wanted in targets:
        target = open_target(wanted, options)
        if target.name in opened:
            raise QaopError(f"The sweep has {target.name} twice. Name it once.")
        opened[target.name] = target
        if isinstance(wanted, str | os.PathLike) and not isinstance(target, RemoteTarget):
            is_snapshot = wanted != target.name and os.path.isfile(wanted)  # noqa: PTH113 (never raises)
            names[target.name] = os.fspath(Path(wanted).absolute() if is_snapshot else wanted)
    return opened, names


def _common(request: SweepRequest) -> Common:
    usual = ProblemOptions()
    unswept = replace(
        request.problem, k=usual.k, iterations=usual.iterations, lambda2=usual.lambda2
    )
    return Common(
        data=next(iter(request.datasets)),
        problem_options=unswept,
        circuit_options=request.circuit,
        device_options=as_stored(request.target_options),
        **asdict(request.options),
        more_options={
            name: getattr(request.options, name)
            for name in given(request.options)
            if name not in (*Common.model_fields, "seed", "state_fidelity")
        },
    )


def _new(request: SweepRequest) -> Sweep:
    seed, first = request.options.seed, next(iter(request.datasets.values()))
    return Sweep(
        format=FOLDER_FORMAT,
        data=first.name,
        version=VERSION,
        seed=secrets.randbelow(10**9) if seed is None else seed,
        common=_common(request),
    )


def _check_same(request: SweepRequest, stored: Sweep, folder: Path) -> None:
    asked, held = dict(_common(request)), stored.common
    swept = request.swept.intersection(CIRCUIT_AXES)
    asked["circuit_options"] = replace(
        request.circuit, **{axis: getattr(held.circuit_options, axis) for axis in swept}
    )
    if request.datasets.keys() & stored.data_hashes.values():
        del asked["data"]
    more = asked.pop("more_options")
    different = [name for name, value in asked.items() if value != getattr(held, name)]
    different += [
        name for name in more | held.more_options if more.get(name) != held.more_options.get(name)
    ]
    if request.options.seed not in (None, stored.seed):
        different.append("seed")
    if different:
        raise QaopError(
            f"{folder} holds a sweep that differs in its {', '.join(different).replace('_', ' ')}. "
            "Only the values, repeats and targets can change, and data sets be added: repeat the "
            "rest of its command, or choose another folder with -o."
        )


def _with_data_sets(request: SweepRequest, sweep: Sweep, folder: Path) -> Sweep:
    """A data set is known by its content, and keeps the name under which it first ran."""
    started = [path.name for path in folder.glob(f"{POINTS}/*")]
    known = {
        name: digest
        for name, digest in sweep.data_hashes.items()
        if name == sweep.data or any(each.startswith(data_prefix(sweep, name)) for each in started)
    }
    for digest, dataset in request.datasets.items():
        if digest in known.values():
            continue
        # An edited file would be paid for again, and stand in the table beside its old self.
        if dataset.name in known and known[dataset.name] not in request.datasets:
            raise QaopError(
                f"{folder} holds a sweep that differs in its data named {dataset.name}. Restore "
                "that data, or choose another folder with -o."
            )
        numbered = (f"{dataset.name} ({number})" for number in count(2))
        free = next(name for name in chain([dataset.name], numbered) if name not in known)
        known[free] = digest
    del known[sweep.data]
    return sweep.model_copy(update={"more_data": known})


def _review(request: SweepRequest, most_iterations: int) -> None:
    problem = replace(request.problem, iterations=most_iterations)
    for form, joining in product(*(request.axes[axis] for axis in CIRCUIT_AXES)):
        circuit = replace(request.circuit, form=form, chain=joining)
        review_programs(problem, circuit, request.options, [*request.targets.values()])
