"""A campaign as one HTML page, and as the figures on it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from qaop_qasm._base.progress import working
from qaop_qasm._base.unused_options import joined
from qaop_qasm._compare.comparison import Result
from qaop_qasm._report.calibration import calibration_tables
from qaop_qasm._report.chart import Chart, shortened
from qaop_qasm._report.gates import gate_charts
from qaop_qasm._report.iterations import iteration_charts
from qaop_qasm._report.latex import latex_text
from qaop_qasm._report.methods import graph_words, scaling_words, statistics
from qaop_qasm._report.page import page_environment
from qaop_qasm._run.folder.store import folder_name
from qaop_qasm._sweep import table
from qaop_qasm._sweep.campaign import tables
from qaop_qasm._sweep.campaign.reading import Campaign, ComparedPoint
from qaop_qasm._sweep.campaign.sizes import size_charts
from qaop_qasm._sweep.grid import CIRCUIT_AXES, varying
from qaop_qasm._sweep.plot import longest_axis, sweep_chart
from qaop_qasm._sweep.table import data_names

_MOST_INSTANCES = 8
_INSTANCE_AXES = ("data", "features", "k", "lambda2")


def campaign_html(campaign: Campaign) -> str:
    sweep, results = campaign.sweep, campaign.results
    page = page_environment().get_template("campaign.html.j2")
    with working("Drawing the page"):
        return page.render(
            campaign=campaign,
            results=results,
            instance=True,
            title=tables.title(campaign),
            tallies=list(table.tally_of(sweep)),
            caveat=table.objective_warning(sweep.rows),
            reasons=list(tables.remarks(campaign)),
            campaign_tables=tables,
            instances=len(_by_instance(campaign)),
            most_instances=_MOST_INSTANCES,
            charts=campaign_charts(campaign),
            calibrations=list(calibration_tables(results)),
            latex=latex_text(tables.captioned_tables(campaign)),
            methods=" ".join(_methods(campaign)),
            versions=_versions(results),
        )


def campaign_charts(campaign: Campaign) -> dict[str, list[Chart]]:
    """Every figure, by the part of the page that it belongs to."""
    sweep, gates = campaign.sweep, []
    sizes: list[Chart] = []
    stems: list[str] = []
    for target, points in campaign.by_target.items():
        stems.append(
            folder_name(f"{target} simulated" if points[0].row.simulated else target, stems)
        )
        sizes += size_charts([point.row for point in points], sweep.figure, stems[-1])
        smallest = min(points, key=lambda point: point.result.circuit.resources.two_qubit_gates)
        gates.append((smallest.result, stems[-1]))
    is_over_size = longest_axis(sweep.rows) in (None, "features")
    return {
        "sizes": sizes,
        "settings": [] if is_over_size else list(filter(None, [sweep_chart(sweep)])),
        "iterations": list(_iteration_charts(campaign)),
        "gates": gate_charts(gates),
    }


def _by_instance(campaign: Campaign) -> list[list[ComparedPoint]]:
    """The points that lie on one classical course, longest courses first."""
    groups: dict[object, list[ComparedPoint]] = {}
    for point in campaign.points:
        if point.result.steps:
            instance = tuple(getattr(point.row, axis) for axis in _INSTANCE_AXES)
            groups.setdefault(instance, []).append(point)
    return sorted(groups.values(), key=lambda own: -max(point.row.iterations for point in own))


def _iteration_charts(campaign: Campaign) -> Iterator[Chart]:
    for number, points in enumerate(_by_instance(campaign)[:_MOST_INSTANCES], 1):
        longest = max(points, key=lambda point: point.row.iterations)
        where = shortened(longest.row.coordinates.words(_INSTANCE_AXES).replace(" = ", "="), 60)
        for chart in iteration_charts(longest.instance, list(_series(points))):
            # The page explains these figures once, above them all.
            name, heading = f"instance-{number}-{chart.name}", f"{chart.title}: {where}"
            yield replace(chart, name=name, title=heading, caption="")


def _series(points: Sequence[ComparedPoint]) -> Iterator[Result]:
    """For each target, form and chain, one result that holds the iterates of all its runs."""
    axes = [axis for axis in varying(p.row.coordinates for p in points) if axis in CIRCUIT_AXES]
    groups: dict[str, list[Result]] = {}
    for point in points:
        name = ", ".join(filter(None, [point.row.target, point.row.coordinates.words(axes)]))
        groups.setdefault(name, []).append(point.result)
    for name, results in groups.items():
        steps = tuple(step for result in results for step in result.steps)
        yield results[0].model_copy(update={"name": name, "steps": steps})


def _methods(campaign: Campaign) -> Iterator[str]:
    """For a user to adapt for a paper. Each simulation is called one."""
    common, rows = campaign.sweep.common, [point.row for point in campaign.points]
    options = common.problem_options

    def values(axis: str) -> str:
        found = sorted({getattr(row, axis) for row in rows})
        return joined(
            [f"{each:g}" if isinstance(each, float) else str(each) for each in found], "or"
        )

    if not rows:
        return
    graph, scaling = graph_words(options), scaling_words(options)
    yield (
        f"The data ({data_names(rows)}) were {scaling}, "
        f"and their first n = {values('features')} features reduced to k = {values('k')} by "
        f"S = {values('iterations')} iterations of quantum A-Optimal Projection (Duan et al., "
        f"arXiv:1812.09782), with {graph}, λ1 = {options.lambda1:g} and λ2 = {values('lambda2')}."
    )
    chain = "one iteration a round" if common.feedback else f"{values('chain')} chain"
    yield (
        f"The circuits ({values('form')} form, {chain}, ε = {common.circuit_options.epsilon:g}) "
        f"were made with qaop-qasm {_versions(campaign.results).get('qaop-qasm', '')}, from a "
        "classical analysis of the data."
    )
    for target, points in campaign.by_target.items():
        place = "on quantum hardware" if points[0].row.kind == "hardware" else "in simulation"
        runs = "was 1 run" if len(points) == 1 else f"were {len(points):,} runs"
        yield f"There {runs} {place} ({target})."
    yield statistics(campaign.results, is_pooled=bool(campaign.repeats))
    yield "Findings are not corrected for the number of points."


def _versions(results: Sequence[Result]) -> dict[str, str]:
    numbers: dict[str, set[str]] = {}
    for result in results:
        for name, number in result.provenance.versions.items():
            numbers.setdefault(name, set()).add(number)
    return {name: joined(sorted(own), "and") for name, own in numbers.items()}
