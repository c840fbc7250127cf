"""qaop export: a run's circuits as files, for a machine that qaop does not reach."""

from pathlib import Path
from typing import Annotated

import typer

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._cli import advice, runs
from qaop_qasm._data.options import DataOptions
from qaop_qasm._run.options import RunOptions


def command(
    source: runs.Source,
    machine: Annotated[
        str, typer.Option(metavar="NAME", help="What to call the machine in the results.")
    ],
    folder: Annotated[Path, typer.Option("-o", "--output", metavar="RUN", help="The run folder.")],
    options: RunOptions,
    problem: ProblemOptions,
    data: DataOptions,
    circuit: CircuitOptions,
    device: DeviceOptions,
    module: runs.Module = None,
    target: Annotated[
        list[str] | None,
        typer.Option(help="Compile for this device or snapshot, which is also the noise model."),
    ] = None,
    qasm: Annotated[int, typer.Option(metavar="2|3", help="The version of OpenQASM.")] = 3,
    as_json: runs.AsJson = False,
) -> None:
    """Write a run's circuits as files, to run on any machine.

    The circuits go to RUN/export, and qaop import brings their counts back.

    \b
    Examples:
      qaop export data.csv --standardize --machine H2-1 --qasm 2 -o h2
      qaop export data.csv --standardize --machine fez --target ibm:ibm_fez --shots auto -o fez
      qaop export example:iris --standardize --module all --small --machine lab -o modules
    """
    from qaop_qasm._exchange.exporting import export_run
    from qaop_qasm._run.planning.programs import open_programs
    from qaop_qasm._run.planning.request import make_request
    from qaop_qasm._run.planning.unused_options import review_request
    from qaop_qasm._targets.machine import Machine
    from qaop_qasm._targets.registry import target_options

    if target and len(target) > 1:
        raise QaopError("An export is for one --target. Export a folder for each.")
    opened = Machine(machine, target[0] if target else None, target_options(device))
    programs = open_programs(source, module or [], data, problem, circuit)
    request = make_request(programs, [opened], options, target_options(device))
    review_request(request)
    advice.advise_on_run(request)
    runs.show_status(export_run(request, folder, qasm), as_json=as_json)
