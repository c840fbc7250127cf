"""qaop compare: what the counts say about each target."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._base.text import one_line
from qaop_qasm._cli.terminal import print_table

if TYPE_CHECKING:
    from qaop_qasm._sweep.campaign.reading import Campaign


def command(
    folders: Annotated[
        list[Path],
        typer.Argument(
            metavar="RUN...", help="Folders made by qaop run or export, or one by qaop sweep."
        ),
    ],
    module: Annotated[
        str | None, typer.Option("--module", help="Of several modules, show this one in full.")
    ] = None,
    pool: Annotated[
        bool,
        typer.Option(
            "--pool", help="Average repeated runs on each target, and test whether they agree."
        ),
    ] = False,
    details: Annotated[
        bool, typer.Option("--details", help="Show each check, and every figure of each target.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    export: Annotated[
        Path | None,
        typer.Option(
            "--export", metavar="DIR", help="Write the recovered A and the projected data as CSV."
        ),
    ] = None,
    csv: Annotated[
        Path | None,
        typer.Option(
            "--csv", metavar="FILE", help="Write the numbers as CSV, a row for each result."
        ),
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option(
            "--html", metavar="FILE", help="Write the report, as one page that works offline."
        ),
    ] = None,
    latex: Annotated[
        Path | None,
        typer.Option("--latex", metavar="FILE", help="Write the report's tables as LaTeX."),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option("--figures", metavar="DIR", help="Save the report's charts.")
    ] = None,
    figure_format: Annotated[
        Literal["svg", "pdf"] | None,
        typer.Option("--figure-format", help="The format of --figures.  [default: svg]"),
    ] = None,
) -> None:
    """Compare each target's results with the ideal ones and with its noise model.

    For the iteration, this says whether each target demonstrated it. For several modules it gives
    a table of their fidelities, and for a sweep the result at each point. It works offline, from
    the stored counts.

    \b
    Examples:
      qaop compare run
      qaop compare run --details
      qaop compare modules --module qft
      qaop compare monday tuesday wednesday --pool --json
      qaop compare run --html report.html --figures figures --figure-format pdf
      qaop compare run --csv results.csv --export projections
      qaop compare sweep --html campaign.html --latex tables.tex
    """
    from qaop_qasm._api.campaigns import SweepComparison
    from qaop_qasm._api.comparison import compare
    from qaop_qasm._data.table import counted

    if figure_format and not figures:
        notes.warning("--figure-format has no effect without --figures DIR. No figure is saved.")
    report = compare(*folders, module=module, pool=pool)
    if details and (as_json or isinstance(report, SweepComparison)):
        circumstance = "with --json, which has every figure" if as_json else "on a sweep"
        notes.warning("--details has no effect %s.", circumstance)
    refusals: list[str] = []
    files = {"--csv": (csv, report.save_csv), "--html": (html, report.save_html)}
    for flag, (path, save) in (files | {"--latex": (latex, report.save_latex)}).items():
        if path:
            with _noting_refusal(flag, refusals):
                save(path)
                notes.info("Wrote %s.", path)
    if export:
        with _noting_refusal("--export", refusals):
            saved = report.save_projections(export)
            notes.info("Wrote %s to %s.", counted(len(saved), "CSV file"), export)
    if figures:
        with _noting_refusal("--figures", refusals):
            saved = report.save_figures(figures, figure_format or "svg")
            notes.info("Wrote %s to %s.", counted(len(saved), "figure"), figures)
    if isinstance(report, SweepComparison):
        _show_campaign(report._campaign, as_json=as_json)
    elif as_json:
        print(report._comparison.model_dump_json(indent=2))
    else:
        print(report.summary(details=details))
    if refusals:
        raise QaopError(" ".join(refusals))


def _show_campaign(campaign: "Campaign", *, as_json: bool) -> None:
    from qaop_qasm._sweep import table
    from qaop_qasm._sweep.campaign import tables

    sweep = campaign.sweep
    if as_json:
        print(json.dumps(campaign.to_dict(), indent=2, ensure_ascii=False))
    else:
        print(one_line(tables.title(campaign)))
        print(*table.tally_of(sweep), end="\n\n")
        print_table(*table.overview(sweep))
        if campaign.repeats:
            print("\nMeans over repeats:")
            print_table(*tables.pooled(campaign))
            print(*tables.pooled_key(campaign), sep="\n")
        for line in tables.remarks(campaign):
            print(one_line(line))
    if warning := table.objective_warning(sweep.rows):
        notes.warning("%s", warning)


@contextmanager
def _noting_refusal(flag: str, refusals: list[str]) -> Iterator[None]:
    """An output that is refused costs neither the others nor the printed result."""
    try:
        yield
    except QaopError as error:
        refusals.append(f"{flag} was not written. {error}")
