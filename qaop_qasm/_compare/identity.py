"""Which runs may stand in one comparison."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._problem.problem import Problem
from qaop_qasm._problem.store import fingerprint
from qaop_qasm._run.folder.results import StoredRun

_COMMENT = re.compile(r"//.*")


def whole_problem(run: StoredRun) -> Problem | None:
    """The problem whose projection the run should end with; None for any other program."""
    if run.program != "iteration":
        return None
    return run.feedback.problem if run.feedback else run.problem


def by_instance(runs: Mapping[Path, Sequence[StoredRun]]) -> list[list[StoredRun]]:
    """Each folder's programs, in groups that have one right answer; a group for each module.

    Form, chain, shots and seed may differ within a group. Runs of one module that have different
    answers are refused.
    """
    firsts = [
        (folder, run)
        for folder, found in runs.items()
        for run in found
        if run.folder == found[0].folder
    ]
    are_modules = all(run.problem for _, run in firsts)
    groups: dict[str, list[tuple[Path, StoredRun]]] = {}
    for folder, run in firsts:
        groups.setdefault(run.program if are_modules else "", []).append((folder, run))
    for (first_folder, first), *others in groups.values():
        for folder, run in others:
            if difference := _difference(first, run):
                raise QaopError(
                    f"{first_folder} and {folder} are different instances ({difference}), so their "
                    "fidelities cannot be ranked together. Compare each on its own."
                )
    return [[run for _, run in group] for group in groups.values()]


def _difference(first: StoredRun, second: StoredRun) -> str | None:
    one, other = whole_problem(first), whole_problem(second)
    if one is None or other is None:
        if one is other and _statements(first) == _statements(second):
            return None
        if first.program != second.program:
            return f"{first.program} and {second.program}"
        return f"two texts of {first.program}"
    if fingerprint(one) == fingerprint(other):
        return None
    theirs = asdict(other.options)
    differences = [
        f"{name} {value} and {theirs[name]}"
        for name, value in asdict(one.options).items()
        if value != theirs[name]
    ]
    if one.name != other.name:
        differences.insert(0, f"{one.name} and {other.name}")
    return "; ".join(differences) or f"two versions of {one.name}"


def _statements(run: StoredRun) -> list[str]:
    return _COMMENT.sub("", run.portable_text).split()
