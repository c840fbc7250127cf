"""Targets by name, by snapshot file or by SDK object, and the list of those on offer."""

import os
from dataclasses import asdict
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.files import read_document
from qaop_qasm._base.options import DeviceOptions
from qaop_qasm._base.progress import notes, working
from qaop_qasm._targets.snapshot import Snapshot, open_snapshot, write_snapshot
from qaop_qasm.protocol import Listing, Provider, Target, TargetOptions


def providers() -> dict[str, Provider]:
    """Every installed provider, by the prefix of its targets' names."""
    return {prefix: entry.load() for prefix, entry in _entries().items()}


def target_options(given: DeviceOptions) -> TargetOptions:
    flags = asdict(given)
    return TargetOptions(verbatim=not flags.pop("no_verbatim"), **flags)


def as_stored(options: TargetOptions) -> TargetOptions:
    """Without the options that may change when a run or a sweep is resumed."""
    return TargetOptions(**options.model_dump())


def open_target(wanted: object, options: TargetOptions | None = None) -> Target:
    """The target that a name, a snapshot's path or an SDK's device object stands for."""
    options = options or TargetOptions()
    if isinstance(wanted, Target):
        return wanted
    if isinstance(wanted, str) and (entry := _entries().get(wanted.partition(":")[0])):
        provider: Provider = entry.load()
        return provider.open(wanted, options)
    if isinstance(wanted, str | os.PathLike):
        path = Path(wanted)
        if path.suffix == ".json" or os.path.isfile(path):  # noqa: PTH113 (never raises)
            return open_snapshot(path, providers().values(), options)
        raise _unknown(str(wanted))
    for provider in providers().values():
        if target := provider.adopt(wanted, options):
            return target
    raise QaopError(
        f"A {type(wanted).__name__} is not a target. "
        "Give a target's name, a Qiskit backend or a Braket device."
    )


def list_targets(*, live: bool = False) -> list[Listing]:
    """Every provider's targets. A cloud that cannot be asked keeps its offline list."""
    return [
        row
        for prefix, provider in sorted(providers().items())
        for row in (_live_listings(prefix, provider) if live else provider.listings(False))
    ]


def save_snapshot(target: object, path: Path) -> None:
    """Write a target's calibration. The only file that this replaces is an earlier snapshot."""
    if os.path.lexists(path):
        try:
            read_document(path, Snapshot)
        except QaopError as error:
            raise QaopError(
                f"{path} exists, and is not a device snapshot. Choose another name."
            ) from error
    with working("Reading the calibration"):
        write_snapshot(open_target(target), path)


def _live_listings(prefix: str, provider: Provider) -> list[Listing]:
    try:
        with working(f"Asking {prefix} for its devices"):
            return provider.listings(True)
    except QaopError as error:
        notes.warning("The %s targets have no live status. %s", prefix, error)
        return provider.listings(False)


def _unknown(name: str) -> QaopError:
    known = [row.name for provider in providers().values() for row in provider.listings(False)]
    prefixed = [full for full in known if full.partition(":")[2] == name]
    hint = f" Did you mean {prefixed[0]}?" if prefixed else suggestion(name, known)
    return QaopError(f"There is no target {name!r}.{hint} `qaop targets` lists them.")


@cache
def _entries() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="qaop_qasm.backends")}
