"""qaop cancel: stop a run's jobs."""

import typer

from qaop_qasm._cli.runs import AsJson, RunFolder, show_status


def command(folder: RunFolder, as_json: AsJson = False) -> None:
    """Stop a run's unfinished jobs. Its results are kept.

    \b
    Examples:
      qaop cancel run
    """
    from qaop_qasm._run.execution.follow import cancel_run

    status = cancel_run(folder)
    show_status(status, as_json=as_json)
    if any(target.state == "unknown" for target in status.asked):
        raise typer.Exit(1)  # A job may yet turn up, and run.
