"""The sentences and tables that only the page has."""

from collections.abc import Sequence
from dataclasses import asdict

from qaop_qasm._base.options import OptionGroup
from qaop_qasm._compare.comparison import Instance, Recovery, Result
from qaop_qasm._compare.tables import TextTable
from qaop_qasm._data.table import listed

_MOST_FEATURES = 64
_MOST_COMPONENTS = 4
_MOST_QUBITS = 24
_MOST_LINES = 400
_MOST_CHARACTERS = 40_000


def recovered(recovery: Recovery, instance: Instance) -> TextTable:
    """The corner of the recovered A that fits on a page."""
    columns = range(min(instance.options.k, _MOST_COMPONENTS))
    rows = [
        [name, *(f"{entries[j]:z.3f}" for j in columns)]
        for name, entries in zip(
            instance.features, recovery.projection[:_MOST_FEATURES], strict=False
        )
    ]
    return TextTable(["Feature", *(f"Component {j + 1}" for j in columns)], rows)


def qubits(results: Sequence[Result]) -> TextTable:
    """What each compiled circuit costs, and the qubits on which each role ends."""
    roles = list(dict.fromkeys(role for result in results for role in result.circuit.layout))
    rows = []
    for result in results:
        cost, layout = result.circuit.resources, result.circuit.layout
        counts = (f"{count:,}" for count in (cost.qubits, cost.two_qubit_gates, cost.depth))
        places = (listed(layout.get(role, ()), _MOST_QUBITS) or "-" for role in roles)
        rows.append([result.name, result.kind, *counts, *places])
    header = ["Target", "Kind", "Qubits", "2q gates", "Depth", *map(str.capitalize, roles)]
    return TextTable(header, rows)


def settings(options: OptionGroup, without: Sequence[str] = ()) -> str:
    """The options of a group that have a value."""
    given = (pair for pair in asdict(options).items() if pair[0] not in without)
    return ", ".join(f"{name} = {value}" for name, value in given if value is not None)


def excerpt(program: str) -> str:
    """The start of a program that may run to megabytes."""
    shown = "".join(program[:_MOST_CHARACTERS].splitlines(keepends=True)[:_MOST_LINES])
    if len(shown) == len(program):
        return program
    left = program.count("\n", len(shown))
    return f"{shown}\n// ... and {left:,} more lines, which the run folder holds."
