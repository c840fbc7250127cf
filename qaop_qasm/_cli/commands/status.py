"""qaop status: where a run's jobs stand."""

from qaop_qasm._cli.runs import AsJson, RunFolder, show_status


def command(folder: RunFolder, as_json: AsJson = False) -> None:
    """Ask where a run's jobs stand.

    \b
    Examples:
      qaop status run
      qaop status run --json
    """
    from qaop_qasm._run.execution.follow import run_status

    show_status(run_status(folder), as_json=as_json)
