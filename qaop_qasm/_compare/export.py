"""The recovered A and the data under it as CSV, beside their classical values."""

from pathlib import Path

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_atomically
from qaop_qasm._base.text import csv_text
from qaop_qasm._compare.comparison import ComparisonRecord
from qaop_qasm._run.folder.store import folder_name


def export_projections(comparison: ComparisonRecord, folder: Path) -> list[Path]:
    """Write two files for each result that has a recovered A, and return their paths."""
    problem = comparison.problem
    if problem is None:
        raise QaopError(f"{comparison.program} has no projection to export. Leave out --export.")
    recovered = [(result, result.recovery) for result in comparison.results if result.recovery]
    if not recovered:
        reasons = " ".join(comparison.results[0].notes)
        raise QaopError(f"No target has a recovered A to export. {reasons}")
    columns = [f"{kind}_{j + 1}" for kind in ("measured", "classical") for j in range(problem.k)]
    label = [] if problem.labels is None else [problem.label or "label"]
    stems: list[str] = []
    paths = []
    for result, recovery in recovered:
        stems.append(folder_name(result.name + (" simulated" if result.simulated else ""), stems))
        classical = problem.basis * np.array(result.classical_beta)
        both = np.hstack([recovery.matrix, classical])
        entries = [[name, *row] for name, row in zip(problem.features, both.tolist(), strict=True)]
        points = (problem.samples @ both).tolist()
        for point, value in zip(points, problem.labels or (), strict=False):
            point.append(value)
        for suffix, text in (
            ("projection", csv_text(["feature", *columns], entries)),
            ("projected", csv_text(columns + label, points)),
        ):
            paths.append(folder / f"{stems[-1]}-{suffix}.csv")
            write_atomically(paths[-1], text)
    return paths
