"""qaop import: the counts of exported circuits."""

from pathlib import Path
from typing import Annotated

import typer

from qaop_qasm._cli.runs import AsJson, show_status


def command(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A folder made by qaop export.")],
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Counts as JSON or CSV, results from IBM or Braket, or folders of such files.",
        ),
    ],
    bit_order: Annotated[
        str | None,
        typer.Option(
            metavar="bit0-right|bit0-left",
            help="Which end of an outcome holds c[0]. Needed only if the circuit bit-order was not "
            "run.",
        ),
    ] = None,
    circuits: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="The circuit of each result in turn, if they are not named: as 1-9 or "
            "counts,control.",
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Set aside all counts that were imported before.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Store the counts that a machine gave for exported circuits.

    They may come in parts. If any file is refused, none is stored.

    \b
    Examples:
      qaop import h2 results.json
      qaop import h2 folder-of-csv-files
      qaop import fez job-d3k1-result.json --circuits 1-10
    """
    from qaop_qasm._exchange.importing import import_counts

    status = import_counts(
        folder, files, bit_order=bit_order, circuits=circuits or (), replace=replace
    )
    show_status(status, as_json=as_json)
