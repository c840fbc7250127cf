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
    from qaop_qasm._compare.comparison import ComparisonRecord, Result
    from qaop_qasm._sweep.campaign.reading import Campaign


def command(
    folders: Annotated[
        list[Path],
        typer.Argument(metavar="RUN...", help="Folders made by qaop run, or one by qaop sweep."),
    ],
    module: Annotated[
        str | None, typer.Option("--module", help="Of several modules, show this one in full.")
    ] = None,
    pool: Annotated[
        bool,
        typer.Option("--pool", help="Combine each target's runs, and test whether they agree."),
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
        typer.Option("--csv", metavar="FILE", help="Write the figures, a row for each target."),
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option("--html", metavar="FILE", help="Write one page that works offline."),
    ] = None,
    latex: Annotated[
        Path | None,
        typer.Option("--latex", metavar="FILE", help="Write the page's tables as LaTeX."),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option("--figures", metavar="DIR", help="Save the page's figures.")
    ] = None,
    figure_format: Annotated[
        Literal["svg", "pdf"] | None,
        typer.Option("--figure-format", help="The format of --figures.  [default: svg]"),
    ] = None,
) -> None:
    """Say whether each target did the iteration, from the stored counts and offline.

    \b
    Examples:
      qaop compare run
      qaop compare modules --module qft
      qaop compare monday tuesday wednesday --pool --json
      qaop compare run --html report.html --figures figures --figure-format pdf
      qaop compare run --csv results.csv --export projections
      qaop compare sweep --html campaign.html --latex tables.tex
    """
    from qaop_qasm._api.campaigns import SweepComparison
    from qaop_qasm._api.comparison import compare

    if figure_format and not figures:
        notes.warning("--figure-format has no effect without --figures DIR. No figure is saved.")
    report = compare(*folders, module=module, pool=pool)
    refusals: list[str] = []
    files = {"--csv": (csv, report.save_csv), "--html": (html, report.save_html)}
    for flag, (path, save) in (files | {"--latex": (latex, report.save_latex)}).items():
        if path:
            with _noting_refusal(flag, refusals):
                save(path)
                notes.info("Wrote %s.", path)
    if export:
        with _noting_refusal("--export", refusals):
            notes.info("Wrote %d CSV files to %s.", len(report.save_projections(export)), export)
    if figures:
        with _noting_refusal("--figures", refusals):
            saved = report.save_figures(figures, figure_format or "svg")
            notes.info("Wrote %d figures to %s.", len(saved), figures)
    if isinstance(report, SweepComparison):
        _show_campaign(report._campaign, as_json=as_json)
    else:
        _show_record(report._comparison, as_json=as_json, pool=pool)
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
        for line in tables.remarks(campaign):
            print(one_line(line))
    if warning := table.objective_warning(sweep.rows):
        notes.warning("%s", warning)


def _show_record(comparison: "ComparisonRecord", *, as_json: bool, pool: bool) -> None:
    if as_json:
        print(comparison.model_dump_json(indent=2))
    elif pool:
        _show_pooled(comparison)
    elif comparison.has_several_modules:
        show_modules(comparison)
    else:
        _show(comparison)


@contextmanager
def _noting_refusal(flag: str, refusals: list[str]) -> Iterator[None]:
    """An output that is refused costs neither the others nor the printed result."""
    try:
        yield
    except QaopError as error:
        refusals.append(f"{flag} was not written. {error}")


def show_modules(comparison: "ComparisonRecord") -> None:
    from qaop_qasm._compare.module_table import ModuleTable

    table = ModuleTable(comparison)
    print(f"{one_line(table.title)}\n")
    print_table(*table.text())
    print()
    for line in (*table.key(), *table.remarks()):
        print(one_line(line))


def show_overview(comparison: "ComparisonRecord") -> None:
    from qaop_qasm._compare import tables
    from qaop_qasm._report.headline import headline

    print(f"{headline(comparison)}.\n")
    print_table(*tables.overview(comparison))
    if key := tables.overview_key(comparison):
        print(f"\n{key}")


def _show_pooled(comparison: "ComparisonRecord") -> None:
    """The runs together, then a row for each."""
    from qaop_qasm._compare import replicate_tables, tables

    if not comparison.has_several_modules:
        print(f"{one_line(tables.title(comparison))}\n")
    print_table(*replicate_tables.pooled(comparison.pooled or ()))
    print()
    for line in (replicate_tables.POOLED_KEY, *replicate_tables.pooled_remarks(comparison)):
        print(one_line(line))
    print()
    (show_modules if comparison.has_several_modules else show_overview)(comparison)


def _show_placements(result: "Result") -> None:
    from qaop_qasm._compare import replicate_tables

    if result.across_placements:
        print()
        print_table(*replicate_tables.placements(result))
        print(replicate_tables.across_placements(result))


def _show(comparison: "ComparisonRecord") -> None:
    """The overview, then in full each target that the user asked for."""
    from qaop_qasm._compare import tables
    from qaop_qasm._report.headline import caveat

    print(one_line(tables.title(comparison)))
    show_overview(comparison)
    if worse := caveat(comparison):
        print(worse)
    for result in comparison.results:
        if result.twin_of:
            continue
        print(f"\n{one_line(tables.heading(result))}\n{one_line(tables.conclusion(result))}")
        if result.finding:
            print(one_line(result.verdict.text))
        if (details := tables.details(result)).rows:
            print()
            print_table(*details)
        if comparison.instance and len(result.steps) > 1:
            print()
            print_table(*tables.by_round(result, comparison.instance))
        _show_placements(result)
        for note in tables.remarks(result):
            print(f"Note: {one_line(note)}")
