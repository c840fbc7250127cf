"""A comparison as tidy CSV, with a row for each result."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import write_atomically
from qaop_qasm._base.text import csv_text
from qaop_qasm._compare.comparison import ComparisonRecord, Mitigated, Result
from qaop_qasm._compare.tables import conclusion, remarks
from qaop_qasm._run.analysis.criteria import CheckName
from qaop_qasm._run.analysis.interval import Interval

_OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".json", ".tsv")
_IDENTITY = ("name", "target", "kind", "simulated", "twin_of", "state", "iteration")
_FIGURES = (
    *("step", "uncontrolled_step", "control_step", "schmidt_number"),
    *("state_fidelity", "do_nothing_fidelity", "hellinger_fidelity"),
    *("acceptance", "ideal_acceptance", "rejected_by_checks", "error_multiple"),
    *("circuits", "shots", "accepted_shots", "control_shots"),
)


def write_table(comparison: ComparisonRecord, path: Path) -> None:
    records = [dict(_record(result)) for result in comparison.results]
    # Every release's table starts with these columns, whatever it has after them.
    check_replaceable(path, header=csv_text(_IDENTITY, ()).rstrip().encode())
    text = csv_text(list(records[0]), (record.values() for record in records))
    # A folder's name that is not valid Unicode must not cost the user the table.
    write_atomically(path, text.encode(errors="replace"))


def cells_of(record: BaseModel, *names: str, prefix: str = "") -> Iterator[tuple[str, object]]:
    """The named fields as columns. An interval takes three, whether or not it was measured."""
    for name in names:
        value = getattr(record, name)
        if Interval in get_args(type(record).model_fields[name].annotation):
            for suffix, part in (("", "value"), ("_low", "low"), ("_high", "high")):
                yield prefix + name + suffix, getattr(value, part, None)
        else:
            yield prefix + name, value


def _record(result: Result) -> Iterator[tuple[str, object]]:
    yield from cells_of(result, *_IDENTITY)
    yield "finding", result.finding.outcome if result.finding else None
    yield "verdict", result.verdict.outcome
    yield from cells_of(result, *_FIGURES)
    yield from cells_of(result.mitigated or Mitigated(), "state_fidelity", prefix="mitigated_")
    yield from cells_of(result.circuit.resources, "qubits", "two_qubit_gates", "depth")
    yield from cells_of(result.provenance, "folder", "seed")
    yield "text", conclusion(result)
    yield "note", " ".join(remarks(result))
    yield from cells_of(result, "module", "success", "do_nothing_success")
    yield from cells_of(result, "lowers_objective")
    checks = {each.name: each.outcome for each in result.finding.checks} if result.finding else {}
    for name in get_args(CheckName):
        yield f"{name}_check", checks.get(name)


def check_replaceable(path: Path, header: bytes) -> None:
    """Data is CSV too, so the name proves nothing: only an earlier table of ours is replaced."""
    if str(path) == "-":
        raise QaopError("The table needs a file, such as results.csv. For a pipe, use --json.")
    if path.suffix.lower() in _OTHER_FORMATS:
        raise QaopError(f"The table is CSV, which {path} is not. Give a name such as results.csv.")
    if not os.path.lexists(path):
        return
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                if file.read(len(header)) in (header, b""):
                    return
    raise QaopError(
        f"The table would replace {path}, which holds something else. Give another name."
    )
