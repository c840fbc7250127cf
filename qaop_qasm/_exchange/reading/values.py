"""The histograms in a value, whether it was read from JSON or passed from Python."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._exchange.reading.braket_results import (
    PartReader,
    braket_histograms,
    histograms_in_braket_document,
    is_braket_document,
)
from qaop_qasm._exchange.reading.histogram import (
    Histogram,
    histogram_of,
    histogram_of_probabilities,
    is_instance,
    is_outcome,
    numbered,
    quoted,
)
from qaop_qasm._exchange.reading.qiskit_results import (
    decoded_by_qiskit,
    is_qiskit_document,
    qiskit_histograms,
)

_CONTENT_KEYS = ("counts", "probabilities", "circuits", "results")
_EXPECTED = 'Give counts as {"CIRCUIT": {"0101": 12, ...}, ...}.'
_DEEPEST = 6


def histograms_in(
    place: str, value: object, read_part: PartReader = lambda _: None, depth: int = 0
) -> list[Histogram]:
    """Those of an SDK's result, of a histogram, or of a list or a mapping of such values."""
    if (found := _of_sdk(place, value, read_part)) is not None:
        return found
    if depth > _DEEPEST or not isinstance(value, Mapping | list | tuple):
        kind = "nothing" if value is None else f"a value of type {type(value).__name__}"
        raise QaopError(f"{place} has {kind} where counts belong. {_EXPECTED}")
    if not value:
        raise QaopError(f"{place} has no counts. Leave out a circuit that has not run.")
    if not isinstance(value, Mapping):
        if all(isinstance(shot, str) for shot in value):
            return [histogram_of(place, Counter(value).items())]
        results = numbered(place, value)
        return [
            h for where, each in results for h in histograms_in(where, each, read_part, depth + 1)
        ]
    holders = [key for key, each in value.items() if not _is_scalar(each)]
    if not holders and any(map(is_outcome, value)):
        return [histogram_of(place, value.items())]
    if len(holders) == 1 and holders[0] in _CONTENT_KEYS:
        return _of_record(place, value, holders[0], read_part, depth)
    return [
        _named(histogram, str(name))
        for name, each in value.items()
        for histogram in histograms_in(f"{place}, {quoted(name)}", each, read_part, depth + 1)
    ]


def _is_scalar(value: object) -> bool:
    return value is None or isinstance(value, str) or hasattr(value, "__float__")


def _named(histogram: Histogram, name: str) -> Histogram:
    if histogram.name not in (None, name):
        raise QaopError(f"{histogram.place} is nested too deeply. {_EXPECTED}")
    return replace(histogram, name=name)


def _of_record(
    place: str, record: Mapping[Any, Any], key: str, read_part: PartReader, depth: int
) -> list[Histogram]:
    """Counts or probabilities beside other facts, such as ``name`` and ``shots``."""
    content = record[key]
    if key == "probabilities" and "shots" in record and isinstance(content, Mapping):
        found = [histogram_of_probabilities(place, content.items(), record["shots"])]
    else:
        found = histograms_in(place, content, read_part, depth + 1)
    if len(found) > 1 or found[0].name:
        return found
    if key == "probabilities" and "shots" not in record:
        raise QaopError(f'{place} has probabilities without shots. Add "shots" beside them.')
    name = record.get("name", record.get("circuit"))
    # Alone, the key may be the circuit's name: "counts" is one.
    only_key = key if len(record) == 1 else None
    return [replace(found[0], name=None if name is None else str(name), only_key=only_key)]


def _of_sdk(place: str, value: Any, read_part: PartReader) -> list[Histogram] | None:
    try:
        if isinstance(value, Mapping):
            if is_braket_document(value):
                return histograms_in_braket_document(place, value, read_part)
            if is_qiskit_document(value):
                value = decoded_by_qiskit(place, value)
            elif {"qubits", "bits"} <= value.keys():
                value = _decoded_by_pytket(place, value)
        for read in (qiskit_histograms, braket_histograms, _pytket_histograms):
            if (found := read(place, value)) is not None:
                return found
    except QaopError:
        raise
    except Exception as error:  # The SDKs' errors share no base class.
        reason = type(error).__name__
        raise QaopError(
            f"{place} is an SDK's result that cannot be decoded ({reason}). Download it again, or "
            "save its counts as JSON."
        ) from error
    return None


def _decoded_by_pytket(place: str, document: Mapping[str, Any]) -> object:
    if not find_spec("pytket"):
        raise QaopError(f"{place} is a result of pytket. Run pip install pytket to read it.")
    from pytket.backends.backendresult import BackendResult

    return BackendResult.from_dict(dict(document))


def _pytket_histograms(place: str, result: Any) -> list[Histogram] | None:
    if not is_instance(result, "pytket.backends.backendresult", "BackendResult"):
        return None
    # A compiler may add scratch bits beside the circuit's own register.
    bits: Sequence[Any] = [bit for bit in result.c_bits if bit.reg_name == "c"] or result.c_bits
    counts = result.get_counts(sorted(bits, reverse=True))
    return [replace(histogram_of(place, counts.items()), notation="pytket")]
