"""Every figure of a comparison, by the part of the page that it belongs to."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_atomically
from qaop_qasm._base.progress import working
from qaop_qasm._compare import summary
from qaop_qasm._compare.comparison import ComparisonRecord
from qaop_qasm._compare.module_table import ModuleTable
from qaop_qasm._report.acceptance import acceptance_charts
from qaop_qasm._report.budget import budget_charts
from qaop_qasm._report.chart import Chart, Format
from qaop_qasm._report.chip import chip_chart
from qaop_qasm._report.circuit import circuit_charts
from qaop_qasm._report.distribution import distribution_chart
from qaop_qasm._report.fidelity import fidelity_charts
from qaop_qasm._report.gates import gate_charts
from qaop_qasm._report.iterations import iteration_charts
from qaop_qasm._report.modules import module_charts
from qaop_qasm._report.projection import projection_chart
from qaop_qasm._report.step import step_charts
from qaop_qasm._run.folder.store import folder_name


def charts_by_topic(comparison: ComparisonRecord) -> dict[str, list[Chart]]:
    """A twin has its row wherever targets are listed, but no figure of its own."""
    if comparison.has_several_modules:
        return {"modules": list(module_charts(ModuleTable(comparison))), "gates": []}
    instance = comparison.instance
    asked = summary.asked(comparison)
    stems: list[str] = []
    for result in asked:
        stems.append(folder_name(result.name + (" simulated" if result.simulated else ""), stems))
    named = list(zip(asked, stems, strict=True))
    distributions = (distribution_chart(result, comparison, stem) for result, stem in named)
    projections = (projection_chart(result, comparison.problem, stem) for result, stem in named)
    evidence = [*step_charts(comparison), *fidelity_charts(comparison)]
    return {
        "evidence": evidence[:2],
        "placements": list(filter(None, (chip_chart(result, stem) for result, stem in named))),
        "losses": [*budget_charts(comparison), *acceptance_charts(comparison)],
        "distributions": [*evidence[2:], *filter(None, distributions)],
        "iterations": list(iteration_charts(instance, asked)) if instance else [],
        "projections": list(filter(None, projections)),
        "circuit": list(circuit_charts(comparison)),
        "gates": gate_charts(named),
    }


def save_figures(
    comparison: ComparisonRecord, folder: str | os.PathLike[str], form: Format = "svg"
) -> list[Path]:
    return save_charts(charts_by_topic(comparison), folder, form)


def save_charts(
    by_topic: Mapping[str, Sequence[Chart]], folder: str | os.PathLike[str], form: Format
) -> list[Path]:
    """Write one file for each figure, and return their paths."""
    if form not in ("svg", "pdf"):
        raise QaopError(f"Figures are saved as svg or pdf, not {form!r}.")
    charts = [chart for topic in by_topic.values() for chart in topic]
    paths = [Path(folder) / f"{chart.name}.{form}" for chart in charts]
    with working("Drawing the figures", len(charts)) as advance:
        for chart, path in zip(charts, paths, strict=True):
            write_atomically(path, chart.content(form))
            advance()
    return paths
