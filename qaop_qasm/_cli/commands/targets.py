"""qaop targets: what programs can run on, and snapshots of it."""

import json
from pathlib import Path
from typing import Annotated

import typer

from qaop_qasm._base.progress import notes
from qaop_qasm._cli.groups import GroupedCommand
from qaop_qasm._cli.runs import AsJson
from qaop_qasm._cli.terminal import print_table

command = typer.Typer(rich_markup_mode=None)


@command.callback(invoke_without_command=True)
def _targets(
    context: typer.Context,
    live: Annotated[
        bool, typer.Option("--live", help="Ask the clouds for their devices, status and queues.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List the simulators and devices. Only --live needs an account.

    \b
    Examples:
      qaop targets
      qaop targets --live
      qaop targets snapshot braket:garnet -o garnet.json
    """
    if context.invoked_subcommand:
        return
    from qaop_qasm._targets.registry import list_targets

    listings = list_targets(live=live)
    if as_json:
        print(json.dumps({"targets": [row.model_dump() for row in listings]}, indent=2))
        return
    live_columns = ["Status", "Queue"] if live else []
    rows = []
    for row in listings:
        state = [_shown(row.status), _shown(row.queue)] if live else []
        rows.append([row.name, row.kind, _shown(row.qubits), *state, row.description])
    print_table(["Target", "Kind", "Qubits", *live_columns, "Description"], rows)


@command.command("snapshot", cls=GroupedCommand)
def _snapshot(
    target: Annotated[str, typer.Argument(metavar="TARGET", help="A device, or a model of one.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The JSON file to write.")
    ],
) -> None:
    """Save a device's calibration, for use offline as a --target.

    \b
    Examples:
      qaop targets snapshot ibm:ibm_kingston -o kingston.json
      qaop run data.csv --standardize --target kingston.json -o run
    """
    from qaop_qasm._targets.registry import save_snapshot

    save_snapshot(target, output)
    notes.info("Wrote %s. Give it as a --target to simulate this calibration.", output)


def _shown(value: object) -> str:
    return "-" if value is None else str(value)
