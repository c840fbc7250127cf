"""Targets, estimates and runs."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, Unpack

from qaop_qasm._api.comparison import Comparison, compare
from qaop_qasm._api.keywords import (
    CappedKeywords,
    CircuitKeywords,
    FilePath,
    Keywords,
    RunKeywords,
    taking,
)
from qaop_qasm._api.programs import Emission, Program
from qaop_qasm._api.projection import problem_of
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._base.progress import each_warning_once
from qaop_qasm._data.options import DataOptions
from qaop_qasm._exchange.importing import import_counts
from qaop_qasm._run.execution.follow import cancel_run, fetch_run, run_status
from qaop_qasm._run.execution.start import start_run
from qaop_qasm._run.folder.status import RunStatus
from qaop_qasm._run.options import CapOptions, RunOptions, SpendOptions, WaitOptions
from qaop_qasm._run.planning.estimate import Estimate, estimate_run
from qaop_qasm._run.planning.programs import (
    EmittedModules,
    Modules,
    Programs,
    open_programs,
)
from qaop_qasm._run.planning.request import Request, make_request
from qaop_qasm._run.planning.unused_options import review_request
from qaop_qasm._targets.registry import list_targets, save_snapshot, target_options
from qaop_qasm.protocol import Listing


class Run:
    """A run folder. It can stand wherever a path can.

    Args:
        targets: The SDK objects through which to reach the services; by default each target is
            opened by its name, with the SDK's usual credentials.
    """

    def __init__(self, folder: FilePath, *, targets: object = ()) -> None:
        self._folder, self._targets = Path(folder), listed(targets)

    @property
    def folder(self) -> Path:
        return self._folder

    def status(self) -> RunStatus:
        """Ask where the jobs stand. The attributes are the keys of ``qaop status --json``."""
        return run_status(self._folder, self._targets)

    def fetch(self, *, wait: bool = False, timeout: float | None = None) -> RunStatus:
        """Store the results that are ready. This never sends a job."""
        waiting = WaitOptions(wait=wait, timeout=timeout)
        return _unless_faulty(fetch_run(self._folder, waiting, self._targets))

    def cancel(self) -> RunStatus:
        """Stop the jobs that have not ended. Results are kept."""
        return _unless_faulty(cancel_run(self._folder, self._targets))

    def import_counts(
        self,
        *results: object,
        bit_order: Literal["bit0-right", "bit0-left"] | None = None,
        circuits: Sequence[str] | str = (),
        replace: bool = False,
    ) -> RunStatus:
        """Store the counts of exported circuits: all that are given, or else none.

        Args:
            results: Each a file or folder, counts, or a result of Qiskit, Braket or pytket; a
                mapping from circuits' names to counts or results; or a list of them in the order
                of ``circuits.json``.
            bit_order: Where ``c[0]`` stands in an outcome, if the bit-order circuit was not run.
            circuits: The circuit of each result in turn, for results that do not name theirs.
            replace: Whether to set aside all the counts that were imported before.
        """
        named = [circuits] if isinstance(circuits, str) else circuits
        with each_warning_once():
            return import_counts(
                self._folder, results, bit_order=bit_order, circuits=named, replace=replace
            )

    def compare(self) -> Comparison:
        """Compare the stored results with the classical answer."""
        return compare(self)

    def __fspath__(self) -> str:
        return str(self._folder)

    def __repr__(self) -> str:
        return f"Run({str(self._folder)!r})"


def targets(*, live: bool = False) -> list[Listing]:
    """The targets on offer; if ``live``, with the clouds' status and queues.

    Examples:
        >>> import qaop_qasm as qaop
        >>> kinds = {target.name: target.kind for target in qaop.targets()}
        >>> kinds["braket:garnet"], kinds["braket:fake_garnet"]
        ('hardware', 'noisy simulator')
    """
    return list_targets(live=live)


def snapshot(target: object, path: FilePath) -> None:
    """Save a device's calibration. The file can then be given as a target, offline.

    Examples:
        >>> import qaop_qasm as qaop
        >>> qaop.snapshot("braket:fake_ibex", "ibex.json")
        >>> program = qaop.emit("example:iris", standardize=True, target="ibex.json")["iteration"]
        >>> program.resources.two_qubit_gates
        6
    """
    save_snapshot(target, Path(path))


@taking(CappedKeywords)
def estimate(
    source: object,
    target: object,
    *,
    module: str | Sequence[str] | None = None,
    **options: Unpack[CappedKeywords],
) -> Estimate:
    """Price a run and predict its fidelity, without sending anything.

    Args:
        source, target, module: As for ``run``.
        options: Those of ``qaop estimate``, listed below.

    Returns:
        A record whose attributes are the keys of ``qaop estimate --json``.

    Examples:
        >>> import qaop_qasm as qaop
        >>> price = qaop.estimate("example:iris", "braket:fake_ibex", shots=100, counts_only=True)
        >>> round(price.targets[0].cost.dollars, 2)  # What the real device would charge.
        2.65
    """
    return estimate_run(request_of(source, target, module, options), CapOptions.among(options))


@taking(RunKeywords)
def run(
    source: object,
    target: object,
    folder: FilePath,
    *,
    module: str | Sequence[str] | None = None,
    confirm: bool | Callable[[Estimate], bool] = False,
    **options: Unpack[RunKeywords],
) -> Run:
    """Start a run, or resume it. Calling this again never submits a job twice.

    Args:
        source: What ``emit`` takes, an ``Emission`` or ``Program``, an emit folder or a .qasm file.
        target: A name, a snapshot file, a Qiskit backend or a Braket device; or a list of them.
        folder: Where the run is kept.
        module: A module's name, several, or ``"all"``, in place of the whole iteration.
        confirm: Billable jobs are sent only if this is True, or returns True for the estimate.
        options: Those of ``qaop run``, listed below.

    Raises:
        QaopError: The run was refused, or a target met a fault. The folder keeps all the rest.

    Examples:
        >>> import qaop_qasm as qaop
        >>> run = qaop.run("example:iris", "aer", "run", standardize=True, seed=1)
        >>> run.compare()["aer"].finding.outcome
        'demonstrated'
    """
    spending, waiting = SpendOptions.among(options), WaitOptions.among(options)
    request = request_of(source, target, module, options)
    _unless_faulty(
        start_run(
            request, Path(folder), confirm=consent(confirm), spending=spending, waiting=waiting
        )
    )
    return Run(folder, targets=request.targets)


def listed(given: object) -> Sequence[object]:
    return given if isinstance(given, list | tuple) else [given]


def consent(confirm: bool | Callable[[Estimate], bool]) -> Callable[[Estimate], bool]:
    """Only True itself agrees to a cost: the answer "no" from ``input`` is truthy too."""
    return lambda price: (confirm(price) if callable(confirm) else confirm) is True


def request_of(
    source: object, target: object, module: str | Sequence[str] | None, options: Keywords
) -> Request:
    measuring, device = RunOptions.among(options), DeviceOptions.among(options)
    programs = _programs(source, module, options)
    request = make_request(programs, listed(target), measuring, target_options(device))
    review_request(request, SpendOptions.among(options), WaitOptions.among(options))
    return request


def _programs(source: object, module: str | Sequence[str] | None, options: Keywords) -> Programs:
    modules = [module] if module and isinstance(module, str) else list(module or ())
    if isinstance(source, Emission | Program):
        if unused := CircuitKeywords.__annotations__.keys() & options.keys():
            raise QaopError(f"This program is already built. Give {min(unused)} to emit instead.")
        named = [source.name] if isinstance(source, Program) else []
        return EmittedModules(source._emission, modules or named)
    circuit = CircuitOptions.among(options)
    if isinstance(source, str | os.PathLike) and "labels" not in options:
        data, problem = DataOptions.among(options), ProblemOptions.among(options)
        return open_programs(os.fspath(source), modules, data, problem, circuit)
    return Modules(problem_of(source, options), circuit, modules)


def _unless_faulty(status: RunStatus) -> RunStatus:
    if faults := [f"{target.label}: {target.error}" for target in status.asked if target.error]:
        raise QaopError(f"{' '.join(faults)} Whatever else the run has is kept in {status.folder}.")
    return status
