"""qaop run: start a run, or resume it."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._cli import advice, estimates, runs
from qaop_qasm._data.options import DataOptions
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions


def command(
    source: runs.Source,
    targets: runs.Targets,
    folder: Annotated[Path, typer.Option("-o", "--output", metavar="RUN", help="The run folder.")],
    options: RunOptions,
    spending: SpendOptions,
    waiting: WaitOptions,
    problem: ProblemOptions,
    data: DataOptions,
    circuit: CircuitOptions,
    device: DeviceOptions,
    module: runs.Module = None,
    yes: Annotated[
        bool,
        typer.Option(
            "--yes",
            "-y",
            help="Accept the cost without being asked.",
            rich_help_panel=SpendOptions.topic,
        ),
    ] = False,
    as_json: runs.AsJson = False,
) -> None:
    """Run on simulators and devices. Repeating the command resumes the run.

    Anything billable is priced first, and sent only after a confirmation or --yes.

    \b
    Examples:
      qaop run example:wine --standardize --target ibm:fake_kingston -o run
      qaop run data.csv --standardize --target braket:garnet --shots auto --max-cost 30 -o garnet
      qaop run data.csv --standardize --lambda2 0.03 --iterations 3 --feedback --target aer -o three
      qaop run example:iris --standardize --module all --small --target ibm:fake_fez -o modules
      qaop run bell.qasm --target aer --target braket:fake_forte -o bell
    """
    from qaop_qasm._run.execution.start import start_run
    from qaop_qasm._run.planning.programs import open_programs
    from qaop_qasm._run.planning.request import make_request, modules_to_run
    from qaop_qasm._run.planning.unused_options import review_request
    from qaop_qasm._targets.registry import target_options

    with runs.interruptible("Repeat the command to resume; nothing is sent twice."):
        programs = open_programs(
            source, modules_to_run(module or [], folder), data, problem, circuit
        )
        request = make_request(programs, targets, options, target_options(device))
        review_request(request, spending, waiting)
        advice.advise_on_run(request)
        confirm = partial(estimates.confirm, yes=yes)
        status = start_run(request, folder, confirm=confirm, spending=spending, waiting=waiting)
    runs.show_status(status, as_json=as_json)
    runs.end_unless_well(status, waiting.timeout)
