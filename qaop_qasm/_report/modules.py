"""The figures and the methods paragraph of a comparison of several modules."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import cycle
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from qaop_qasm._compare.comparison import Result
from qaop_qasm._compare.module_table import ModuleTable, plus_minus
from qaop_qasm._compare.tables import TextTable
from qaop_qasm._report.chart import (
    INK,
    KIND_COLOURS,
    MARKERS,
    MUTED,
    ORANGE,
    PURPLE,
    SKY,
    TRACK,
    Chart,
    intervals,
    legend,
    shortened,
)
from qaop_qasm._report.methods import place_of
from qaop_qasm._run.folder.store import folder_name

_WIDE = 6.4
_LEGEND_CHARACTERS = 30
_NAMED_OUTLIERS = 3


def module_charts(table: ModuleTable) -> Iterator[Chart]:
    """Every module on every target; then each device against its own noise model."""
    if not any(map(table.fidelity, table.comparison.results)):
        return
    is_checked = any(result.rejected_by_checks for result in table.comparison.results)
    columns, rows = len(table.columns), len(table.comparison.modules)
    yield Chart(
        name="modules",
        title=f"{table.title}, with checked readout" if is_checked else table.title,
        caption=" ".join(["Raw values, each with its 95% interval.", *table.selections()]),
        kinds=[result.kind for result in table.first_results.values()],
        height=0.6 + 0.17 * (columns // 2 + 1) + rows * max(0.17, 0.07 * columns),
        width=_WIDE,
        draw=partial(_draw_modules, table),
    )
    stems: list[str] = []
    for name, device in table.first_results.items():
        for model_name, model in table.first_results.items():
            is_its_model = model.twin_of == device.target and model.kind == "noisy simulator"
            if is_its_model and model.provenance.folder == device.provenance.folder:
                stems.append(folder_name(name, stems))
                own, modelled = table.columns[name], table.columns[model_name]
                yield Chart(
                    name=f"{stems[-1]}-against-its-model",
                    title=f"{table.figure_name} on {name} against its noise model",
                    caption="A module under the diagonal did worse than the calibration predicts.",
                    kinds=[device.kind, model.kind],
                    height=3.9,
                    draw=partial(_draw_against_model, table, own, modelled),
                )


def circuit_sizes(table: ModuleTable) -> TextTable:
    """A row for each module on each target that was asked for."""
    rows = []
    for result in table.comparison.results:
        size, layout = result.circuit.resources, result.circuit.layout
        qubits = sorted({qubit for role in layout.values() for qubit in role})
        counts = (size.qubits, size.two_qubit_gates, size.depth, result.circuits, result.shots)
        mitigated = plus_minus(result.mitigated.state_fidelity if result.mitigated else None)
        if not result.twin_of:
            listed = shortened(" ".join(map(str, qubits)), 60)
            rows.append([result.name, *(f"{count:,}" for count in counts), mitigated, listed])
    sizes = ["Qubits", "2q gates", "Depth", "Circuits", "Shots"]
    return TextTable(["Module", *sizes, "Readout mitigated", "Qubits used"], rows)


def module_methods(table: ModuleTable) -> str:
    """For a user to adapt for a paper. Each simulation is called one."""
    comparison = table.comparison
    versions = {r.provenance.versions.get("qaop-qasm", "unknown") for r in comparison.results}
    sentences = [
        "The modules of quantum A-Optimal Projection (Duan et al., arXiv:1812.09782) were built "
        f"for {' and '.join(comparison.data)} with qaop-qasm {' and '.join(sorted(versions))}."
    ]
    for name, first in table.first_results.items():
        if not first.twin_of:
            own = table.columns[name].values()
            sentences.append(
                f"We sampled {len(own)} of them {place_of(first)}, with "
                f"{sum(result.shots for result in own):,} shots behind the figures."
            )
    sentences += table.selections()
    if table.has_state_fidelity:
        sentences.append(
            "Each output's fidelity with the state of a classical model of the module is a direct "
            "fidelity estimate (Flammia and Liu, arXiv:1104.4695), without readout mitigation. "
            "It includes the errors of preparing the input and of reading the output."
        )
    else:
        sentences.append("The counts were compared with the ideal ones by Hellinger fidelity.")
    sentences.append(
        f"Intervals are at {comparison.confidence:.0%} for each figure on its own, and do not "
        "cover drift."
    )
    return " ".join(sentences)


def _draw_modules(table: ModuleTable, figure: Figure) -> None:
    axes, modules = figure.subplots(), table.comparison.modules
    for row in range(0, len(modules), 2):
        axes.axhspan(row - 0.5, row + 0.5, color=TRACK, linewidth=0, zorder=0)
    key: list[tuple[Artist, str]] = []
    used, spare = set[str](), cycle((PURPLE, ORANGE, SKY))
    for number, (name, own) in enumerate(table.columns.items()):
        kind = table.first_results[name].kind
        colour = next(spare) if KIND_COLOURS[kind] in used else KIND_COLOURS[kind]
        used.add(colour)
        offset = 0.7 * ((number + 0.5) / len(table.columns) - 0.5)
        points = {
            modules.index(module) + offset: estimate
            for module, result in own.items()
            if (estimate := table.fidelity(result))
        }
        if points:
            style: dict[str, Any] = {
                "marker": MARKERS[number % len(MARKERS)],
                "markersize": 4,
                "clip_on": False,
            }
            mark = intervals(axes, [*points], [*points.values()], colour, across=True, **style)
            key.append((mark, f"{shortened(name, _LEGEND_CHARACTERS)} ({kind})"))
    baselines = {
        row: value
        for row, module in enumerate(modules)
        if (value := table.do_nothing_fidelity(module)) is not None
    }
    if baselines:
        (mark,) = axes.plot([*baselines.values()], [*baselines], "|", color=INK, clip_on=False)
        key.append((mark, "doing nothing"))
    lowest = min(each.low for each in map(table.fidelity, table.comparison.results) if each)
    axes.set(xlim=(min(lowest, 0) - 0.01, 1.01), ylim=(len(modules) - 0.5, -0.5))
    axes.set_xlabel(table.figure_name)
    axes.set_yticks(range(len(modules)), modules)
    axes.tick_params("y", length=0, labelcolor=INK)
    legend(figure, key, 2)


def _draw_against_model(
    table: ModuleTable, device: Mapping[str, Result], model: Mapping[str, Result], figure: Figure
) -> None:
    axes = figure.subplots()
    axes.axline((0, 0), (1, 1), color=MUTED, linewidth=0.8)
    points = {}
    for module, result in device.items():
        measured = table.fidelity(result)
        if measured and module in model and (predicted := table.fidelity(model[module])):
            colour = KIND_COLOURS[result.kind]
            intervals(axes, [predicted.value], [measured], colour)
            intervals(axes, [measured.value], [predicted], colour, across=True)
            points[module] = predicted.value, measured.value
    by_distance = sorted(points, key=lambda module: -abs(points[module][0] - points[module][1]))
    for module in by_distance[:_NAMED_OUTLIERS]:
        axes.annotate(module, points[module], (-5, -10), textcoords="offset points", ha="right")
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), xlabel="Noise model", ylabel="Device")
    axes.set_aspect("equal")
