"""Braket's task results turned into counts, offline."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from qaop_qasm._base.arrays import apportioned
from qaop_qasm.protocol import Counts, ResultLostError

from .capabilities import Json
from .dialect import FlatProgram, flat_program

_PROBABILITY_SLACK = 0.01
_DECODING_ERRORS = (LookupError, TypeError, ValueError, AttributeError, RecursionError)

_Row = tuple[int, ...]


def decode(result: str, programs: Sequence[str]) -> list[Counts]:
    return [counts for counts, _ in _outcomes(result, programs)]


def failure_reasons(result: str, programs: Sequence[str]) -> list[str]:
    return [reason for counts, reason in _outcomes(result, programs) if reason and not counts]


def _outcomes(result: str, programs: Sequence[str]) -> list[tuple[Counts, str]]:
    """Each circuit's counts, or why it has none. Damage to one does not cost the others."""
    parsed = [flat_program(text) for text in programs]
    try:
        entries, shots = _entries(json.loads(result))
        if len(entries) != len(parsed):
            raise ValueError(f"it holds {len(entries)} circuits, not {len(parsed)}")
    except _DECODING_ERRORS as error:
        raise _damaged(error) from error
    outcomes: list[tuple[Counts, str]] = []
    faults = []
    for entry, program in zip(entries, parsed, strict=True):
        try:
            if _ran(entry):
                outcomes.append((_counts(entry, program, shots), ""))
            else:
                outcomes.append(({}, entry.get("failureMetadata", {}).get("failureReason", "")))
        except _DECODING_ERRORS as error:
            faults.append(error)
            outcomes.append(({}, f"A circuit's result is damaged: {_fault(error)}"))
    if faults and not any(counts for counts, _ in outcomes):
        raise _damaged(faults[0]) from faults[0]
    return outcomes


def _damaged(error: Exception) -> ResultLostError:
    return ResultLostError(
        f"The Braket result is damaged, or is for other programs: {_fault(error)}."
    )


def _fault(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)


def _entries(result: Json) -> tuple[list[Json], int]:
    """Each circuit's outcome or failure, and the shots that each was given."""
    metadata = result["taskMetadata"]
    if "programResults" not in result:
        return [result], metadata.get("numSuccessfulShots") or metadata["shots"]
    entries = [
        max(program["executableResults"], key=_ran, default={"status": "CANCELLED"})
        for program in result["programResults"]
    ]
    return entries, metadata["requestedShots"] // max(len(entries), 1)


def _ran(executable: Json) -> bool:
    return "failureMetadata" not in executable and executable.get("status") != "CANCELLED"


def _counts(entry: Json, program: FlatProgram, shots: int) -> Counts:
    columns = entry["measuredQubits"]
    if missing := set(program.measured.values()).difference(columns):
        raise ValueError(f"qubit {min(missing)} was not measured")
    if len(set(columns)) < len(columns):
        raise ValueError("a qubit is listed twice")
    rows: Mapping[_Row, int]
    if entry.get("measurements"):
        rows = Counter(map(tuple, entry["measurements"]))
    else:
        rows = _apportioned(entry["measurementProbabilities"], shots)
    counts: Counter[str] = Counter()
    for row, count in rows.items():
        if len(row) != len(columns) or not set(row) <= {0, 1}:
            raise ValueError("a shot does not give one bit for each measured qubit")
        counts[program.key(dict(zip(columns, map(int, row), strict=True)))] += count
    return dict(sorted((+counts).items()))


def _apportioned(probabilities: Mapping[str, Any], shots: int) -> dict[_Row, int]:
    total = math.fsum(probabilities.values())
    if not abs(total - 1) <= _PROBABILITY_SLACK or min(probabilities.values()) < 0:
        raise ValueError(f"its probabilities are negative or sum to {total:.3g}")
    return {tuple(map(int, key)): n for key, n in apportioned(probabilities, shots).items()}
