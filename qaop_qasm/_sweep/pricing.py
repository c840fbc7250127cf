"""What a sweep would cost and show, worked out without sending or writing anything.

Its JSON is what ``qaop sweep --dry-run --json`` prints: only add to it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import Record
from qaop_qasm._problem.stopping import is_lowered
from qaop_qasm._run.execution.approval import Spending, caps_in_force
from qaop_qasm._run.execution.replacement import lacking, needs_replacing
from qaop_qasm._run.folder.ledger import Caps, Job, total_cost
from qaop_qasm._run.folder.status import read_status
from qaop_qasm._run.folder.store import POINTS, TargetStore, find_head, read_caps, target_stores
from qaop_qasm._run.options import SpendOptions
from qaop_qasm._run.planning.amounts import cost_words
from qaop_qasm._run.planning.cautions import cautions_on
from qaop_qasm._run.planning.estimate import Estimate, TargetEstimate, estimate_jobs, estimate_round
from qaop_qasm._run.planning.prepare import prepare_targets
from qaop_qasm._run.planning.request import Request
from qaop_qasm._run.planning.rounds import rounds_by_target
from qaop_qasm._run.planning.unused_options import review_targets
from qaop_qasm._sweep.grid import Coordinates
from qaop_qasm._sweep.local import PointTask, for_each_point
from qaop_qasm._sweep.point import Point
from qaop_qasm._sweep.progress import counting, each_warning_once
from qaop_qasm._sweep.request import SweepRequest, check_free_for_sweep, plan_sweep
from qaop_qasm._sweep.spending import chargeable_jobs, combined
from qaop_qasm._sweep.table import objective_warning
from qaop_qasm._sweep.workers import Workers
from qaop_qasm.protocol import Cost, Kind, RemoteTarget, Target

Progress = Literal["new", "started", "done", "refused"]


class PointEstimate(Record):
    """What one point still has to run, with every round of feedback.

    Attributes:
        billable: If not, ``cost`` is what the device that it models would charge.
        state: ``started`` if the folder holds its run, and ``done`` if that has finished.
        predicted_fidelity, predicted_step: With feedback, of the last round.
        chance: Of ``demonstrated``; with feedback, in the round where it is least.
        note: Why it is refused.
    """

    data: str
    features: int
    k: int
    iterations: int
    lambda2: float
    form: str
    chain: str
    repeat: int
    target: str
    kind: Kind
    billable: bool = False
    state: Progress
    circuits: int = 0
    shots: int = 0
    qubits: int | None = None
    two_qubit_gates: int | None = None
    predicted_step: float | None = None
    predicted_fidelity: float | None = None
    do_nothing_fidelity: float | None = None
    chance: float | None = None
    lowers_objective: bool | None = None
    cost: Cost | None = None
    note: str = ""

    @property
    def coordinates(self) -> Coordinates:
        return Coordinates._make(getattr(self, axis) for axis in Coordinates._fields)


class SweepEstimate(Record):
    """A sweep's remaining work.

    Attributes:
        total: What would be paid.
        total_on_devices: The same with each model at the price of its device.
        by_target: Each target's part of that.
        seed: With which the sweep would draw these very circuits.
    """

    points: tuple[PointEstimate, ...]
    total: Cost | None
    total_on_devices: Cost | None
    by_target: dict[str, Cost | None]
    seed: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Remaining:
    """A point's estimate, and the rows of it that the caps are checked on."""

    summary: PointEstimate
    rows: Sequence[TargetEstimate] = ()


def estimate_sweep(
    request: SweepRequest, folder: Path | None, *, spending: SpendOptions, workers: Workers
) -> SweepEstimate:
    """Compile and price every point. What the folder has already sent is not priced again."""
    if folder is None:
        with TemporaryDirectory() as empty:
            return estimate_sweep(request, Path(empty), spending=spending, workers=workers)
    check_free_for_sweep(folder)
    targets, names = request.targets, request.names
    task = PointTask(partial(_remaining, resubmit=spending.resubmit), _refused, writes=False)
    found: dict[Point, _Remaining] = {}
    with each_warning_once():
        plan = plan_sweep(request, folder)
        review_targets([*targets.values()], request.target_options, None, None)
        with (
            workers.opened(sum(point.target in names for point in plan.points)) as executor,
            counting(f"Pricing {len(plan.points):,} points", len(plan.points)) as advance,
        ):
            pricing = for_each_point(task, plan.points, plan.instances, targets, names, executor)
            for point, remaining in pricing:
                found[point] = remaining
                advance()
    points = tuple(found[point].summary for point in plan.points)
    due = {point: found[point].rows for point in plan.points if found[point].rows}
    seed, caps = plan.stored.seed, caps_in_force(spending, read_caps(folder))
    earlier = [job for path in folder.glob(f"{POINTS}/*/*") for job in chargeable_jobs(path)]
    whole = combined(
        {point: _as_spending(rows) for point, rows in due.items()}, seed, earlier, caps
    )
    on_devices = _sum(points)
    warnings = [
        *_on_the_caps(whole, on_devices),
        *whole.estimate.warnings,
        *cautions_on(targets.values(), whole.costs),
        objective_warning(points),
    ]
    return SweepEstimate(
        points=points,
        total=_sum([point for point in points if point.billable]),
        total_on_devices=on_devices,
        by_target={name: _sum([p for p in points if p.target == name]) for name in targets},
        seed=seed,
        warnings=tuple(filter(None, warnings)),
    )


def _remaining(point: Point, request: Request, *, resubmit: bool) -> _Remaining:
    (target,), problem = request.targets, request.programs.problem
    assert problem, "every point has a problem"
    state: Progress = "new"
    rows: list[TargetEstimate] = []
    if find_head(point.folder):
        state = "done" if read_status(point.folder, {}).finished else "started"
        for store in target_stores(point.folder):
            if store.record.twin_of is None and (jobs := _unsent(store, target, resubmit)):
                rows.append(estimate_jobs(store.record, jobs, None))
    elif not request.options.feedback:
        for entry in prepare_targets(request, predict=True):
            row = estimate_jobs(entry.record, entry.jobs, None)
            rows.append(row.model_copy(update={"obstacle": entry.obstacle}))
    for rounds in rounds_by_target(request, point.folder):
        numbers = range(rounds.started + 1, rounds.total + 1)
        rows += [estimate_round(request, target, number) for number in numbers]
    of_last = ("qubits", "two_qubit_gates", "predicted_step", "predicted_fidelity")
    summary = PointEstimate(
        **point.coordinates._asdict(),
        **(rows[-1].model_dump(include={*of_last, "do_nothing_fidelity"}) if rows else {}),
        target=point.target,
        kind=point.kind,
        billable=isinstance(target, RemoteTarget),
        state=state,
        circuits=sum(row.circuits for row in rows),
        shots=sum(row.shots for row in rows),
        chance=min((row.chance for row in rows if row.chance is not None), default=None),
        lowers_objective=is_lowered(problem.objective),
        cost=total_cost(row.cost for row in rows),
    )
    return _Remaining(summary, rows)


def _unsent(store: TargetStore, target: Target, resubmit: bool) -> list[Job]:
    """The jobs that a sweep would send, were the service to have no news of them."""
    repeats_safely = isinstance(target, RemoteTarget) and target.deduplicates
    jobs = []
    for job in store.jobs():
        if not job.replaced and (
            job.state == "unsent" or (job.state == "unknown" and repeats_safely)
        ):
            jobs.append(job)
        elif resubmit and needs_replacing(store, job):
            jobs.append(job.but(circuits=lacking(store, job)))
    return [job.but(estimated=target.price(store.programs(job), job.shots)) for job in jobs]


def _refused(point: Point, reason: str) -> _Remaining:
    at = point.coordinates._asdict()
    return _Remaining(
        PointEstimate(**at, target=point.target, kind=point.kind, state="refused", note=reason)
    )


def _as_spending(rows: Sequence[TargetEstimate]) -> Spending:
    costs = [(row.target, row.cost) for row in rows]
    return Spending(
        estimate=Estimate(targets=tuple(rows), seed=0), earlier=(), caps=Caps(), costs=costs
    )


def _sum(points: Sequence[PointEstimate]) -> Cost | None:
    total = total_cost(point.cost for point in points)
    return total and total.model_copy(update={"basis": ""})


def _on_the_caps(whole: Spending, on_devices: Cost | None) -> Iterator[str]:
    try:
        whole.headroom()
    except QaopError as refusal:
        yield f"The sweep would be refused. {refusal}"
        return
    if on_devices and not whole.caps.cover(on_devices):
        yield f"On the devices the sweep would cost {cost_words(on_devices)}, over the cap."
