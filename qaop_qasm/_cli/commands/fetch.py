"""qaop fetch: store the results that are ready."""

from qaop_qasm._cli import runs
from qaop_qasm._cli.terminal import command_line
from qaop_qasm._run.options import WaitOptions


def command(folder: runs.RunFolder, waiting: WaitOptions, as_json: runs.AsJson = False) -> None:
    """Store a run's finished results. This never sends a job.

    \b
    Examples:
      qaop fetch run
      qaop fetch run --wait
      qaop fetch run --timeout 600
    """
    from qaop_qasm._run.execution.follow import fetch_run

    with runs.interruptible(f"Resume with {command_line('fetch', folder, '--wait')}."):
        status = fetch_run(folder, waiting)
    runs.show_status(status, as_json=as_json)
    runs.end_unless_well(status, waiting.timeout)
