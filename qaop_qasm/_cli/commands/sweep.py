"""qaop sweep: one run for each data set, combination of values, repeat and target."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._base.text import one_line
from qaop_qasm._cli import estimates, runs
from qaop_qasm._cli.terminal import command_line, print_table
from qaop_qasm._data.options import DataOptions
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions
from qaop_qasm._run.planning.amounts import chance_text, cost_words

if TYPE_CHECKING:
    from qaop_qasm._sweep.pricing import SweepEstimate
    from qaop_qasm._sweep.records import Sweep


def command(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="DATA...", help="Files, or examples such as example:iris."),
    ],
    targets: runs.Targets,
    options: RunOptions,
    spending: SpendOptions,
    waiting: WaitOptions,
    problem: ProblemOptions,
    data: DataOptions,
    circuit: CircuitOptions,
    device: DeviceOptions,
    folder: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="DIR", help="The sweep's folder; optional for --dry-run."
        ),
    ] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(
            "--over",
            metavar="NAME=VALUES",
            help="Values of features, k, iterations, lambda2, form or chain, such as k=1,2 or "
            "iterations=1-4. Give it several times to run every combination.",
        ),
    ] = None,
    repeats: Annotated[
        int, typer.Option("--repeats", help="Independent runs of each combination.")
    ] = 1,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Price and predict every point, and run or send nothing."),
    ] = False,
    workers: Annotated[
        int | None,
        typer.Option("--workers", help="Processes for local points; by default, up to the cores."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            "--scheduler",
            metavar="ADDRESS",
            help="Run the local points on this Dask cluster, whose workers must see the folder.",
        ),
    ] = None,
    yes: Annotated[
        bool,
        typer.Option(
            "--yes",
            "-y",
            help="Accept the total cost without being asked.",
            rich_help_panel=SpendOptions.topic,
        ),
    ] = False,
    as_json: runs.AsJson = False,
) -> None:
    """Run a grid of data sets, sizes, settings and targets, and write one CSV and a plot.

    Repeating the command resumes the sweep. Its billable points are priced together, and the
    caps hold for their sum.

    \b
    Examples:
      qaop sweep example:iris --standardize --over lambda2=0.01,0.03,0.1 --target aer -o sweep
      qaop sweep example:iris example:wine --standardize --target ibm:fake_kingston --dry-run
      qaop sweep my.csv --standardize --over features=4,8 --target braket:garnet --shots auto -o iqm
    """
    from qaop_qasm._data.load import load_dataset
    from qaop_qasm._sweep.grid import parse_axes
    from qaop_qasm._sweep.pricing import estimate_sweep
    from qaop_qasm._sweep.request import make_sweep_request
    from qaop_qasm._sweep.workers import Workers
    from qaop_qasm._targets.registry import target_options

    if folder is None and not dry_run:
        raise QaopError("Name the sweep's folder with -o, or give --dry-run to see its price.")
    axes, where = parse_axes(over or ()), Workers(processes=workers, scheduler=scheduler)
    request = make_sweep_request(
        [load_dataset(source, data) for source in sources],
        axes,
        targets,
        repeats=repeats,
        problem=problem,
        circuit=circuit,
        options=options,
        target_options=target_options(device),
    )
    if dry_run or folder is None:
        estimate = estimate_sweep(request, folder, spending=spending, workers=where)
        _end_dry_run(estimate, as_json=as_json, is_seeded=options.seed is not None)
        return

    from qaop_qasm._sweep.sweep import run_sweep

    confirm = partial(estimates.confirm, yes=yes)
    with runs.interruptible("Repeat the command to resume; no point is run twice."):
        sweep = run_sweep(
            request, folder, confirm=confirm, spending=spending, waiting=waiting, workers=where
        )
    if all(row.state == "refused" for row in sweep.rows):
        raise QaopError(f"Every point was refused. The first: {sweep.rows[0].note}")
    if as_json:
        print(sweep.model_dump_json(indent=2))
    else:
        _show(sweep, folder)
    unfinished = [row for row in sweep.rows if row.state != "done"]
    if waiting.timeout is not None and any(row.in_flight for row in unfinished):
        notes.warning("The wait of %g s ran out. The jobs go on.", waiting.timeout)
    if any(waiting.waits or not row.in_flight for row in unfinished):
        raise typer.Exit(1)


def _show(sweep: "Sweep", folder: Path) -> None:
    from qaop_qasm._sweep.records import CSV, PLOTS
    from qaop_qasm._sweep.table import overview, reasons, tally_of

    print(*tally_of(sweep), end="\n\n")
    print_table(*overview(sweep))
    print()
    for line in reasons(sweep):
        print(one_line(line))
    if all(row.simulated for row in sweep.rows):
        print("Every point is simulated.")
    written = [folder / name for name in (CSV, *PLOTS.values()) if (folder / name).exists()]
    print(one_line(f"Wrote {', '.join(map(str, written))}."))
    if any(row.state in ("failed", "cancelled", "unknown") for row in sweep.rows):
        print("Billable jobs that gave no result are sent again only with --resubmit.")
    if any(row.in_flight or row.state == "unsent" for row in sweep.rows):
        print("Repeat the command to go on; with --wait it stays until the jobs have ended.")
    elif any(row.state == "done" for row in sweep.rows):
        print(one_line(f"Next: {command_line('compare', folder, '--html', 'report.html')}"))


def _end_dry_run(estimate: "SweepEstimate", *, as_json: bool, is_seeded: bool) -> None:
    refused = [point for point in estimate.points if point.state == "refused"]
    if len(refused) == len(estimate.points):
        raise QaopError(f"Every point was refused. The first: {refused[0].note}")
    if as_json:
        print(estimate.model_dump_json(indent=2))
    else:
        _show_points(estimate)
        _show_totals(estimate)
        if not is_seeded:
            print(
                f"Some points may choose measurement bases at random. Give --seed {estimate.seed} "
                "to get the ones priced here."
            )
    for warning in estimate.warnings:
        notes.warning("%s", warning)
    if refused:
        raise typer.Exit(1)


def _show_points(estimate: "SweepEstimate") -> None:
    from qaop_qasm._compare.tables import TextTable
    from qaop_qasm._sweep.table import beside, each_note_once, place_columns

    lines = []
    for point in estimate.points:
        figures = (point.predicted_step, point.predicted_fidelity)
        unpriced = "unknown" if point.billable else "free"
        lines.append(
            (
                *(point.target, point.circuits, point.shots, point.two_qubit_gates or 0),
                *("-" if figure is None else f"{figure:.3f}" for figure in figures),
                "-" if point.chance is None else chance_text(point.chance),
                (cost_words(point.cost) or unpriced) if point.circuits else point.state,
            )
        )
    header = ("Target", "Circuits", "Shots", "2q gates", "Step", "Fidelity", "Chance", "Cost")
    print_table(*beside(place_columns(estimate.points), TextTable(header, lines)))
    print()
    for line in each_note_once([(point, point.target, point.note) for point in estimate.points]):
        print(one_line(line))
    print("Step, fidelity and the chance of demonstrating the iteration are predictions.")


def _show_totals(estimate: "SweepEstimate") -> None:
    billable = {point.target for point in estimate.points if point.billable}
    for target, cost in estimate.by_target.items():
        if price := cost_words(cost):
            total = price if target in billable else f"free ({price} on the device)"
            print(one_line(f"{target}: {total}"))
    unpriced = any(p.billable and p.circuits and not cost_words(p.cost) for p in estimate.points)
    parts = [cost_words(estimate.total), "an unknown amount" if unpriced else ""]
    summary = f"To pay: {' + '.join(filter(None, parts)) or 'nothing'}."
    if cost_words(estimate.total_on_devices) != cost_words(estimate.total):
        summary += f" With devices in place of models: {cost_words(estimate.total_on_devices)}."
    print(f"{summary} Nothing was run or sent.")
