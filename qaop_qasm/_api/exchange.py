"""Runs on any machine."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Unpack

from qaop_qasm._api.keywords import EstimateKeywords, FilePath, taking
from qaop_qasm._api.runs import Run, request_of
from qaop_qasm._base.options import DeviceOptions
from qaop_qasm._exchange.exporting import export_run
from qaop_qasm._targets.machine import Machine
from qaop_qasm._targets.registry import target_options


@taking(EstimateKeywords)
def export(
    source: object,
    machine: str,
    folder: FilePath,
    *,
    module: str | Sequence[str] | None = None,
    target: object = None,
    qasm: Literal[2, 3] = 3,
    **options: Unpack[EstimateKeywords],
) -> Run:
    """Write a run's circuits as files, to run on any machine. ``Run.import_counts`` ends the run.

    Args:
        source, module: As for ``run``.
        machine: What to call it. The results' target is ``imported:`` and this name.
        folder: Where the run is kept. Its ``export/circuits.json`` lists the files and shots.
        target: A device or snapshot to compile for, which is also the noise model.
        qasm: The version of OpenQASM.
        options: Those of ``qaop export``, listed below.

    Examples:
        >>> import qaop_qasm as qaop
        >>> from pathlib import Path
        >>> run = qaop.export("example:iris", "our-device", "run", standardize=True, qasm=2)
        >>> Path("run/export/circuits.json").exists()
        True
    """
    opened = Machine(machine, target, target_options(DeviceOptions.among(options)))
    export_run(request_of(source, opened, module, options), Path(folder), qasm)
    return Run(folder)
