"""Feedback: each round is one iteration, started from the β measured in the round before."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.analysis.beta import measured_beta
from qaop_qasm._run.data.counts import ExperimentCounts, by_experiment
from qaop_qasm._run.folder.records import FeedbackRecord, Round, now
from qaop_qasm._run.folder.status import leading_job
from qaop_qasm._run.folder.store import (
    TargetStore,
    chain_folders,
    folder_name,
    round_folder,
    target_stores,
)
from qaop_qasm._run.planning.prepare import PreparedRun
from qaop_qasm._run.planning.programs import Modules
from qaop_qasm._run.planning.request import Request
from qaop_qasm.protocol import Target


@dataclass(frozen=True, kw_only=True)
class TargetRounds:
    """One target's rounds. ``latest`` is its part of the last one that was started."""

    target: Target
    total: int
    started: int
    latest: TargetStore | None
    next_folder: Path

    @property
    def can_go_on(self) -> bool:
        is_idle = self.latest is None or leading_job(self.latest.jobs()).state == "done"
        return is_idle and self.started < self.total


def rounds_by_target(request: Request, folder: Path) -> list[TargetRounds]:
    """Each target's rounds as they stand in the folder; none without feedback."""
    if not request.options.feedback:
        return []
    found, names = [], _chain_names(request)
    for target in request.targets:
        started = chain_folders(folder, names[target.name])
        found.append(
            TargetRounds(
                target=target,
                total=round_count(request),
                started=len(started),
                latest=target_stores(started[-1])[0] if started else None,
                next_folder=round_folder(folder, names[target.name], len(started) + 1),
            )
        )
    return found


def feedback_record(request: Request, first: Iterable[PreparedRun]) -> FeedbackRecord:
    names = _chain_names(request)
    return FeedbackRecord(
        format=max(run.record.format for run in first),
        command=request.command,
        seed=request.seed,
        created=now(),
        rounds=round_count(request),
        chains={target.name: names[target.name] for target in request.targets},
    )


def round_count(request: Request) -> int:
    return _whole(request)[0].options.iterations


def round_request(
    request: Request, target: Target, number: int, start: Floats | None = None
) -> Request:
    """One round on one target. With no ``start`` it follows the classical β, as estimates do."""
    problem, options = _whole(request)
    single = replace(problem.options, iterations=1)
    # A fused rotation assumes the uniform start, and one iteration has nothing to chain.
    options = replace(options, chain="static")

    def starting_at(beta: Floats | None) -> Modules:
        return Modules(replace(problem, options=single, start=beta), options)

    classical = starting_at(problem.betas[number - 1] if number > 1 else None)
    place = Round(number=number, of=round_count(request))
    asked = replace(request, programs=classical, targets=(target,), round=place)
    if start is None:
        return asked
    return replace(asked, programs=starting_at(start), estimated_as=classical)


def next_start(request: Request, finished: TargetStore) -> Floats:
    (experiment,), (circuits,) = (
        finished.record.experiments,
        by_experiment(finished.fetched()).values(),
    )
    counts = ExperimentCounts(circuits, experiment.checked).plain_counts()
    return measured_beta(counts, experiment.bits, _whole(request)[0].k)


def _chain_names(request: Request) -> dict[str, str]:
    """Each target's folder, whatever the order in which the targets were given."""
    names: dict[str, str] = {}
    for target in sorted(target.name for target in request.targets):
        names[target] = folder_name(target, names.values())
    return names


def _whole(request: Request) -> tuple[Problem, CircuitOptions]:
    problem, options = request.programs.problem, request.programs.options
    assert problem and options, "make_request admits feedback only for the iteration"
    return problem, options
