"""From run folders to their comparison, offline."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.progress import tracked, working
from qaop_qasm._compare.calibration import used_calibration
from qaop_qasm._compare.comparison import (
    CircuitSummary,
    ComparisonRecord,
    Instance,
    LeftOut,
    Provenance,
    Result,
)
from qaop_qasm._compare.identity import by_instance, whole_problem
from qaop_qasm._compare.iteration import assess_iteration
from qaop_qasm._compare.labels import LabelTask
from qaop_qasm._compare.module import assess_module
from qaop_qasm._compare.placements import add_placements, with_headlines
from qaop_qasm._compare.pooling import Replicate, pool_runs
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.store import fingerprint
from qaop_qasm._run.analysis.interval import proportion
from qaop_qasm._run.folder.ledger import total_cost
from qaop_qasm._run.folder.reading import read_runs
from qaop_qasm._run.folder.results import StoredRun, TargetResult

_QUBITS_NOT_CHOSEN = (
    "qaop did not choose the physical qubits. The mitigated figures hold only if each bit was read "
    "from the same qubit in every circuit."
)


@dataclass(frozen=True)
class _Entry:
    """One result to be. ``rounds`` ends with the one to judge; ``started`` may go further."""

    folder: Path
    rounds: Sequence[tuple[StoredRun, TargetResult]]
    started: Sequence[TargetResult]

    @property
    def result(self) -> TargetResult:
        return self.rounds[-1][1]


def compare_runs(
    folders: Iterable[str | os.PathLike[str]], module: str | None = None, *, pool: bool = False
) -> ComparisonRecord:
    """Compare every target of the given runs: on all their programs, or on the one named."""
    unique: dict[str, Path] = {}
    for folder in folders:
        unique.setdefault(os.path.realpath(folder), Path(folder))
    runs: dict[Path, Sequence[StoredRun]] = {path: read_runs(path) for path in unique.values()}
    return compare_loaded(runs if module is None else _only(module, runs), pool=pool)


def compare_loaded(
    runs: dict[Path, Sequence[StoredRun]], *, pool: bool = False
) -> ComparisonRecord:
    """The same from what ``read_runs`` gave for each folder."""
    if not runs:
        raise QaopError("There is nothing to compare. Name at least one run folder.")
    for folder, found in runs.items():
        if not found:
            raise QaopError(f"{folder} has no round yet. Repeat its qaop run command.")
    placed = {(run.folder, run.program): run.results for found in runs.values() for run in found}
    runs = {
        folder: [with_headlines(run) for run in tracked("Selecting among placements", found)]
        for folder, found in runs.items()
    }
    groups = by_instance(runs)
    firsts = [run for group in groups for run in group]
    with_ideal = {run.program: each for g in groups for run in g for each in g[::-1] if each.ideal}
    problems = [problem for run in firsts if (problem := whole_problem(run))]
    problem = max(problems, key=lambda problem: problem.labels is not None, default=None)
    task = LabelTask(problem) if problem and problem.labels is not None else None

    entries = [entry for folder, found in runs.items() for entry in _entries(folder, found)]
    left_out = dict.fromkeys(
        LeftOut(module=module, target=target, folder=str(run.folder), reason=reason)
        for run in firsts
        for target, reasons in run.left_out.items()
        for module, reason in reasons.items()
    )
    has_several = len({group[0].program for group in groups} | {e.module for e in left_out}) > 1
    results = []
    with working("Comparing", len(entries)) as advance:
        for entry, name in zip(entries, _names(entries, has_several), strict=True):
            run, result = entry.rounds[-1]
            if run.answer:
                draft = assess_iteration(entry.rounds, task)
            else:
                draft = assess_module(run, result, with_ideal.get(run.program, run))
            if result.bit_order_conflict:  # It may explain all the rest, so it comes first.
                draft.notes.insert(0, result.bit_order_conflict)
            add_placements(draft, result)
            own = (e for e in placed[run.folder, run.program] if _identity(e) == _identity(result))
            draft.add(calibration=used_calibration(own))
            draft.note(result.counts.shortfall)
            draft.note(result.counts.excess)
            if draft.figures.get("mitigated") and not result.device.physical:
                draft.note(_QUBITS_NOT_CHOSEN)
            results.append(
                Result(name=name, notes=tuple(draft.notes), **_facts(entry), **draft.figures)
            )
            advance()
    replicates = [Replicate(r, *e.rounds[-1]) for r, e in zip(results, entries, strict=True)]
    return ComparisonRecord(
        program=",".join(group[0].program for group in groups),
        results=tuple(results),
        instance=_instance(problem) if problem else None,
        problem=problem,
        portable_text=entries[0].rounds[-1][0].portable_text,
        left_out=tuple(left_out),
        pooled=pool_runs(replicates) if pool else None,
        data=tuple(dict.fromkeys(run.problem.name for run in firsts if run.problem)),
    )


def _only(module: str, runs: dict[Path, Sequence[StoredRun]]) -> dict[Path, Sequence[StoredRun]]:
    chosen: dict[Path, Sequence[StoredRun]] = {}
    for folder, found in runs.items():
        if own := [replace(run, left_out={}) for run in found if run.program == module]:
            chosen[folder] = own
    if not chosen:
        known = dict.fromkeys(run.program for found in runs.values() for run in found)
        raise QaopError(
            f"No run here holds {module!r}.{suggestion(module, known)} "
            f"They hold {', '.join(known) or 'nothing yet'}."
        )
    return chosen


def _entries(folder: Path, runs: Sequence[StoredRun]) -> Iterator[_Entry]:
    chains: dict[tuple[str, str], list[StoredRun]] = {}
    for run in runs:
        chains.setdefault((run.program, run.results[0].target), []).append(run)
    for chain in chains.values():
        measured = [i for i, run in enumerate(chain) if run.results[0].counts.shots]
        last = max(measured, default=0)
        for result in chain[last].results:
            rounds = [
                (position, run, own)
                for position, run in enumerate(chain)
                for own in run.results
                if _identity(own) == _identity(result)
            ]
            judged = [(run, own) for position, run, own in rounds if position <= last]
            yield _Entry(folder, judged, [own for _, _, own in rounds])


def _identity(result: TargetResult) -> object:
    return result.target, result.twin_of


def _names(entries: Sequence[_Entry], has_several_modules: bool) -> list[str]:
    """The targets, qualified by their folder and then by their device where they clash."""
    programs = [entry.rounds[-1][0].program for entry in entries]
    names = [entry.result.target for entry in entries]
    if has_several_modules:
        names = [f"{program} on {name}" for program, name in zip(programs, names, strict=True)]
    several_folders = len({entry.folder for entry in entries}) > 1
    for suffixes in (
        [f" in {entry.folder}" if several_folders else "" for entry in entries],
        [f" for {entry.result.twin_of}" if entry.result.twin_of else "" for entry in entries],
    ):
        uses = Counter(names)
        names = [n + end if uses[n] > 1 else n for n, end in zip(names, suffixes, strict=True)]
    return names


def _facts(entry: _Entry) -> dict[str, Any]:
    """The fields of a result that take no statistics."""
    run, result = entry.rounds[-1]
    counts = result.counts
    rejected = counts.counted_shots - counts.passing_shots
    return {
        "target": result.target,
        "kind": result.kind,
        "simulated": None if result.kind == "imported" else result.kind != "hardware",
        "twin_of": result.twin_of,
        "state": entry.started[-1].state,
        "module": run.program if run.problem else None,
        "circuits": len(counts.bases),
        "shots_per_circuit": counts.plain.shots,
        "shots": counts.shots,
        "rejected_by_checks": proportion(rejected, counts.counted_shots)
        if result.checked and counts.counted_shots
        else None,
        "circuit": CircuitSummary(
            text=result.text,
            layout=dict(result.layout),
            resources=result.resources,
            options=run.options,
        ),
        "provenance": Provenance(
            folder=str(entry.folder),
            created=entry.rounds[0][0].created,
            seed=run.seed,
            versions=dict(run.versions),
            jobs=tuple(job for own in entry.started for job in own.jobs),
            calibrated=result.device.calibrated,
            estimated_cost=total_cost(own.estimated for own in entry.started),
            billed_cost=total_cost(own.billed for own in entry.started),
            imported=dict(result.imported),
        ),
    }


def _instance(problem: Problem) -> Instance:
    return Instance(
        data=problem.name,
        fingerprint=fingerprint(problem),
        options=problem.options,
        features=problem.features,
        label=problem.label,
        sigma_squared=problem.sigma_squared.tolist(),
        betas=problem.betas.tolist(),
        objective=problem.objective.tolist(),
        projection=problem.projection.tolist(),
    )
