"""Coherence times and errors of the qubits used, as tables for each calibration of each target."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qaop_qasm._compare.comparison import Result
from qaop_qasm._compare.tables import TextTable
from qaop_qasm.protocol import Coupler, Qubit


class CalibrationTables(NamedTuple):
    """``title`` names the target, its kind and the date."""

    title: str
    qubits: TextTable
    couplers: TextTable


def calibration_tables(results: Iterable[Result]) -> Iterator[CalibrationTables]:
    """Results that share a calibration share its tables, which then have all their qubits."""
    groups: dict[str, list[Result]] = {}
    for result in results:
        if result.calibration and not result.twin_of:
            day = (result.provenance.calibrated or "")[:16].replace("T", " ")
            when = f"calibrated {day}" if day else "date of calibration not known"
            groups.setdefault(f"{result.target} ({result.kind}), {when}", []).append(result)
    for title, own in groups.items():
        used = [result.calibration for result in own if result.calibration]
        qubits = dict.fromkeys(qubit for each in used for qubit in each.qubits)
        couplers = dict.fromkeys(coupler for each in used for coupler in each.couplers)
        yield CalibrationTables(
            title,
            _qubit_table(sorted(qubits, key=lambda qubit: qubit.label), _shared_roles(own)),
            _coupler_table(sorted(couplers, key=lambda coupler: coupler.qubits)),
        )


def roles_by_qubit(layout: Mapping[str, Sequence[int]]) -> dict[int, str]:
    """Such as ``feature[1]``, at the end of the circuit."""
    return {
        qubit: f"{role}[{place}]" if len(qubits) > 1 else role
        for role, qubits in layout.items()
        for place, qubit in enumerate(qubits)
    }


def _shared_roles(results: Sequence[Result]) -> dict[int, str]:
    first, *others = (roles_by_qubit(result.circuit.layout) for result in results)
    return first if all(other == first for other in others) else {}


def _qubit_table(qubits: Sequence[Qubit], roles: Mapping[int, str]) -> TextTable:
    return _without_empty_columns(
        {
            "Qubit": [str(each.label) for each in qubits],
            "Role": [roles.get(each.label, "-") for each in qubits],
            "T1 (µs)": [_scaled(each.t1, 1e6, ",.1f") for each in qubits],
            "T2 (µs)": [_scaled(each.t2, 1e6, ",.1f") for each in qubits],
            "Gate error (%)": [_scaled(each.gate_error, 100, ".3f") for each in qubits],
            "Readout error (%)": [_scaled(each.readout_error, 100, ".2f") for each in qubits],
        }
    )


def _coupler_table(couplers: Sequence[Coupler]) -> TextTable:
    return _without_empty_columns(
        {
            "Pair": ["{}, {}".format(*each.qubits) for each in couplers],
            "Two-qubit gate error (%)": [_scaled(each.error, 100, ".3f") for each in couplers],
            "Duration (ns)": [_scaled(each.seconds, 1e9, ",.0f") for each in couplers],
        }
    )


def _without_empty_columns(columns: Mapping[str, Sequence[str]]) -> TextTable:
    kept = {name: cells for name, cells in columns.items() if set(cells) != {"-"}}
    return TextTable(list(kept), list(zip(*kept.values(), strict=True)))


def _scaled(value: float | None, factor: float, spec: str) -> str:
    """A device that reports no error has 0 stored for it, which must not pass for perfection."""
    return format(value * factor, spec) if value else "-"
