"""qaop fit: the classical algorithm."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._cli.terminal import print_table
from qaop_qasm._data.options import DataOptions

if TYPE_CHECKING:
    from qaop_qasm._problem.fit import Fit
    from qaop_qasm._problem.problem import Problem

_ROWS_SHOWN = 30
_COMPONENTS_SHOWN = 8
_UNEVEN_SCALES = 10


def command(
    source: Annotated[
        str,
        typer.Argument(metavar="DATA", help="A data file, - for standard input, or example:iris."),
    ],
    problem: ProblemOptions,
    data: DataOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Write the projected samples as CSV."),
    ] = None,
    no_normalize: Annotated[
        bool,
        typer.Option(
            "--no-normalize",
            help="Start from β = 1 and never normalise.",
            rich_help_panel=ProblemOptions.topic,
        ),
    ] = False,
) -> None:
    """Compute the A-optimal projection classically.

    \b
    Examples:
      qaop fit example:iris --standardize --lambda2 0.01 --iterations best
      qaop fit data.csv --standardize -k 3 --lambda2 0.01 --iterations best -o projected.csv
      qaop fit data.xlsx --standardize --label species --graph supervised --json
    """
    from qaop_qasm._base.files import write_atomically
    from qaop_qasm._data.load import load_dataset
    from qaop_qasm._problem.fit import fit_dataset

    if output:
        _check_output(output, Path(source))
    fit = fit_dataset(load_dataset(source, data), problem, normalize=not no_normalize)
    if output:
        write_atomically(output, fit.projected_csv())
        notes.info(f"Wrote {len(fit.problem.samples):,} projected samples to {output}.")
    if as_json:
        print(json.dumps(fit.summary(), indent=2))
    else:
        _show(fit)


def _check_output(output: Path, source: Path) -> None:
    if str(output) == "-" or output.suffix.lower() in (".xlsx", ".npy", ".npz", ".json", ".tsv"):
        raise QaopError(f"-o writes a CSV file, not {output}. Give a name such as projected.csv.")
    try:
        if output.is_symlink() or (output.exists() and not output.is_file()):
            raise QaopError(f"{output} is not a plain file. Give -o a name such as projected.csv.")
        if output.exists() and source.exists() and output.samefile(source):
            raise QaopError(f"-o would overwrite the data in {source}. Choose another name.")
    except OSError as error:
        raise QaopError(
            f"Cannot use {error.filename}: {error.strerror}. Check the path."
        ) from error


def _show(fit: "Fit") -> None:
    problem, best, last = fit.problem, fit.best_iteration, len(fit.betas) - 1
    shown = range(min(problem.k, _COMPONENTS_SHOWN))
    print_table(
        ["Component", "σ²", "β"],
        [
            (j + 1, f"{s:.6g}", f"{fit.betas[-1, j]:.6g}")
            for j, s in enumerate(problem.sigma_squared)
        ],
    )
    print()
    print_table(
        ["Iteration", "Objective", *(f"β{j + 1}" for j in shown), ""],
        [
            (
                i,
                f"{value:.6g}",
                *(f"{fit.betas[i, j]:.6g}" for j in shown),
                "best" if i == best else "",
            )
            for i, value in enumerate(fit.objective)
        ],
    )
    print()
    print_table(
        ["Projection A", *(f"{j + 1:>2}" for j in shown)],
        [
            (feature, *(f"{row[j]: .6f}" for j in shown))
            for feature, row in zip(problem.features[:_ROWS_SHOWN], fit.projection, strict=False)
        ],
    )
    if problem.n > _ROWS_SHOWN or problem.k > _COMPONENTS_SHOWN:
        print(f"... of {problem.n:,} features by {problem.k:,} components; --json gives them all.")
    print()
    if best == 0:
        print("The objective is lowest at the start (iteration 0): no iteration here lowers it.")
    else:
        advice = f" Use --iterations {best} to stop there." if best < last else ""
        print(f"The objective is lowest at iteration {best}.{advice}")
    if fit.normalized and (further := _further_advice(problem)):
        print(further)
    print(
        f"Fidelity of doing nothing (the start against the answer): {fit.do_nothing_fidelity:.4f}"
    )


def _further_advice(problem: "Problem") -> str | None:
    """What lies beyond the iterations that were asked for."""
    from qaop_qasm._problem.stopping import best_iterations

    try:
        best = best_iterations(problem.sigma_squared, problem.options.lambda2)
    except QaopError as overshoot:
        spreads = problem.samples.std(axis=0)
        is_uneven = spreads.max() > _UNEVEN_SCALES * spreads[spreads > 0].min()
        if is_uneven and not problem.options.standardize:
            return f"{overshoot} The features' scales differ widely, so try --standardize first."
        return str(overshoot)
    if best > problem.options.iterations:
        return f"It is lower still at iteration {best}, where --iterations best stops."
    return None
