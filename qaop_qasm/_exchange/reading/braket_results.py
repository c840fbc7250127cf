"""Braket's result objects, and the ``results.json`` of a task or a program set.

The files are read with Braket's schemas. Its result classes would ask S3 for a set's parts, and
lose shots in rounding probabilities.
"""

import posixpath
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._exchange.reading.histogram import (
    Histogram,
    histogram_of,
    histogram_of_probabilities,
    is_instance,
    numbered,
)

PartReader = Callable[[str], Any]
"""The JSON of a file that a result names, by its relative path; None if there is no such file."""

_PROGRAM_SETS = "braket.tasks.program_set_quantum_task_result"


def is_braket_document(document: Mapping[str, Any]) -> bool:
    return "braketSchemaHeader" in document


def histograms_in_braket_document(
    place: str, document: Mapping[str, Any], read_part: PartReader
) -> list[Histogram]:
    from braket.task_result import GateModelTaskResult

    if "programResults" in document:
        return _of_program_set(place, document, read_part)
    if "taskMetadata" not in document:
        raise QaopError(f"{place} is not a complete Braket result. Give the task's results.json.")
    result = GateModelTaskResult.parse_obj(document)
    task = result.taskMetadata
    shots = getattr(task, "numSuccessfulShots", None) or task.shots
    source = getattr(result.additionalMetadata.action, "source", None)
    return [_of_schema(place, result, shots, source)]


def braket_histograms(place: str, result: Any) -> list[Histogram] | None:
    """None if the object is not one of Braket's results."""
    if is_instance(result, "braket.tasks", "GateModelQuantumTaskResult"):
        task, source = result.task_metadata, result.additional_metadata.action
        measurements = result.measurements if result.measurements_copied_from_device else None
        shots = getattr(task, "numSuccessfulShots", None) or task.shots
        columns, program = result.measured_qubits, getattr(source, "source", None)
        return [
            _histogram(
                place, columns, measurements, result.measurement_probabilities, shots, program
            )
        ]
    if is_instance(result, _PROGRAM_SETS, "ProgramSetQuantumTaskResult"):
        entries = [(entry, each) for each in result for entry in each.entries]
        return [_of_entry(where, *entry) for where, entry in numbered(place, entries)]
    return None


def _of_entry(place: str, entry: Any, composite: Any) -> Histogram:
    if not is_instance(entry, _PROGRAM_SETS, "MeasuredEntry"):
        return _failed(place, composite.program.source)
    measurements = entry.measurements if entry.measurements_from_device else None
    columns, shots = entry.measured_qubits, composite.shots_per_executable
    return _histogram(place, columns, measurements, entry.probabilities, shots, entry.program)


def _of_program_set(place: str, index: Mapping[str, Any], read_part: PartReader) -> list[Histogram]:
    from braket.task_result import ProgramSetExecutableResult

    def part(entry: Any, folder: str = "") -> Any:
        """A part of the result, which is either there or the name of a file."""
        if not isinstance(entry, str):
            return entry
        if (found := read_part(posixpath.join(folder, entry))) is None:
            raise QaopError(
                f"{place} is a program set whose file {posixpath.join(folder, entry)} is missing. "
                "Download the task's whole folder from S3."
            )
        return found

    executables = []
    for entry in index["programResults"]:
        folder = posixpath.dirname(entry) if isinstance(entry, str) else ""
        program = part(entry)
        source = part(program["source"], folder)["source"]
        executables += [(part(each, folder), source) for each in program["executableResults"]]
    shots = part(index["taskMetadata"])["requestedShots"] // len(executables)
    return [
        _of_schema(where, ProgramSetExecutableResult.parse_obj(executable), shots, source)
        if "measuredQubits" in executable
        else _failed(where, source)
        for where, (executable, source) in numbered(place, executables)
    ]


def _of_schema(place: str, result: Any, shots: int, program: str | None) -> Histogram:
    measurements, probabilities = result.measurements or None, result.measurementProbabilities
    return _histogram(place, result.measuredQubits, measurements, probabilities, shots, program)


def _histogram(
    place: str,
    columns: Sequence[int] | None,
    measurements: Any,
    probabilities: Mapping[str, float] | None,
    shots: int,
    program: str | None,
) -> Histogram:
    if not columns or (measurements is None and not probabilities):
        raise QaopError(f"{place} holds no measurements. Run the circuit with shots.")
    if measurements is None:
        found = histogram_of_probabilities(place, (probabilities or {}).items(), shots)
    else:
        found = histogram_of(place, Counter(map(tuple, measurements)).items())
    if len(set(columns)) < len(columns) or any(len(key) != len(columns) for key in found.counts):
        raise QaopError(f"{place} is damaged: a shot does not give one bit for each qubit.")
    return replace(found, notation="Braket", program=program, qubits=tuple(columns))


def _failed(place: str, program: str) -> Histogram:
    return Histogram(place=place, counts={}, notation="Braket", program=program)
