"""What the commands that estimate, start and follow runs have in common."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qaop_qasm._base.progress import notes
from qaop_qasm._base.text import one_line
from qaop_qasm._cli.terminal import command_line, print_table
from qaop_qasm._run.planning.amounts import cost_words

if TYPE_CHECKING:
    from qaop_qasm._run.folder.status import RunStatus, TargetStatus

Source = Annotated[
    str,
    typer.Argument(
        metavar="DATA|DIR|FILE.qasm",
        help="Data, such as example:iris; a folder from qaop emit; or your own OpenQASM file.",
    ),
]
Targets = Annotated[
    list[str],
    typer.Option("--target", help="A name from qaop targets, or a snapshot. Repeat it for more."),
]
Module = Annotated[
    list[str] | None,
    typer.Option(
        "--module",
        help="A module such as qft or adder (docs/modules.md lists them), or all; may be "
        "repeated.  [default: iteration]",
    ),
]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A folder from qaop run or export.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def show_status(status: "RunStatus", *, as_json: bool) -> None:
    """Print the run's state, and end with exit status 2 if this command met a fault."""
    if as_json:
        print(status.model_dump_json(indent=2))
    else:
        print_table(["Target", "Kind", "State", "Shots", "Billed"], map(_row, status.targets))
        print()
        for line in (*_remarks(status), *_advice(status)):
            print(one_line(line))
    errors = [f"{target.label}: {target.error}" for target in status.asked if target.error]
    for error in errors:
        print(f"Error: {one_line(error)}", file=sys.stderr)
    if errors:
        raise typer.Exit(2)


def end_unless_well(status: "RunStatus", timeout: float | None) -> None:
    """End with exit status 1 if a job will give no result, or the time to wait ran out."""
    late = timeout is not None and any(target.in_flight for target in status.asked)
    if late:
        notes.warning("Timed out after %g s of waiting. The jobs go on.", timeout)
    if late or status.stuck:
        raise typer.Exit(1)


@contextmanager
def interruptible(remedy: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        notes.info("Interrupted. Jobs that were sent keep running. %s", remedy)
        raise


def _row(target: "TargetStatus") -> list[str]:
    return [
        target.label,
        target.kind + (", for comparison" if target.twin_of else ""),
        target.state,
        f"{target.shots_fetched:,} of {target.shots:,}",
        cost_words(target.billed) or "-",
    ]


def _remarks(status: "RunStatus") -> Iterator[str]:
    for target in status.targets:
        if target.jobs:
            *earlier, latest = target.jobs
            more = f", and {len(earlier):,} more (see --json)" if earlier else ""
            yield f"{target.label}: job {latest}{more}"
        if target.detail and target.detail != target.error:
            yield f"{target.label}: {target.state}: {target.detail}"


def _advice(status: "RunStatus") -> Iterator[str]:
    remote = {target.state for target in status.asked if target.remote}
    states = {target.state for target in status.asked}
    if remote & {"failed", "cancelled"}:
        yield "To pay for those jobs again, repeat the qaop run command with --resubmit."
    if "unsent" in states:
        yield "Some jobs have not been sent. Repeat the qaop run command to send them."
    if status.rounds_left and not status.stuck:
        yield (
            f"Rounds still to start: {status.rounds_left}. Repeat the qaop run command to go on; "
            "with --wait it takes them all."
        )
    elif any(target.in_flight for target in status.asked):
        yield f"Next: {command_line('fetch', status.folder, '--wait')}"
    elif "waiting" in states:
        yield f"The circuits are in {status.folder / 'export'}, whose README says how to run them."
        yield f"Next: {command_line('import', status.folder)} FILE..."
    elif "done" in states:
        yield f"Next: {command_line('compare', status.folder)}"
