"""Qiskit's result objects, and the results that IBM's Sampler and Executor let one download."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_COUNTS_BYTES
from qaop_qasm._exchange.reading.histogram import Histogram, histogram_of, is_instance, numbered

_REGISTER = "c"
_FLIPS = "measurement_flips."
# IBM's decoder is meant for trusted input: other types make it import modules or load circuits.
_TYPES_OF_COUNTS = {
    *("PrimitiveResult", "SamplerPubResult", "PubResult", "DataBin", "BitArray"),
    *("ndarray", "Result"),
}


def is_qiskit_document(document: Mapping[str, Any]) -> bool:
    keys = document.keys()
    return (
        "__type__" in keys or {"schema_version", "data"} <= keys or {"results", "success"} <= keys
    )


def decoded_by_qiskit(place: str, document: Mapping[str, Any]) -> object:
    """The result object that a file stands for."""
    if "success" in document:
        from qiskit.result import Result

        return Result.from_dict(dict(document))
    _check_unpacked_size(place, document)
    if "__type__" in document:
        from qiskit_ibm_runtime import RuntimeDecoder

        decode = RuntimeDecoder().object_hook
        return json.loads(
            json.dumps(document),
            object_hook=lambda part: (
                decode(part) if part.get("__type__") in _TYPES_OF_COUNTS else part
            ),
        )
    from qiskit_ibm_runtime.decoders.executor.decoder import ExecutorResultDecoder
    from qiskit_ibm_runtime.decoders.executor_sampler.decoder import ClientSideSamplerResultDecoder

    result = ExecutorResultDecoder.decode(json.dumps(document))
    is_samplers = ClientSideSamplerResultDecoder.is_applicable(result)
    return ClientSideSamplerResultDecoder.decode(result) if is_samplers else result


def qiskit_histograms(place: str, result: Any) -> list[Histogram] | None:
    """None if the object is not one of Qiskit's results."""
    if is_instance(result, "qiskit.primitives", "PrimitiveResult"):
        return [_of_pub(where, pub) for where, pub in numbered(place, result)]
    if is_instance(result, "qiskit.primitives", "PubResult"):
        return [_of_pub(place, result)]
    if is_instance(result, "qiskit.primitives", "BitArray"):
        return [_histogram(place, result.get_counts())]
    if is_instance(result, "qiskit.result", "Result"):
        places = numbered(place, range(len(result.results)))
        return [_of_experiment(where, result, index) for where, index in places]
    if is_instance(result, "qiskit_ibm_runtime.results.quantum_program", "QuantumProgramResult"):
        return [_of_executor_item(where, item) for where, item in numbered(place, result)]
    return None


def _of_pub(place: str, pub: Any) -> Histogram:
    bits = _register(place, dict(pub.data.items()))
    if not is_instance(bits, "qiskit.primitives", "BitArray"):
        raise QaopError(f"{place} holds no measured bits. Run the circuits with a Sampler.")
    name = (pub.metadata.get("circuit_metadata") or {}).get("name")
    return _histogram(place, bits.get_counts(), name)


def _of_experiment(place: str, result: Any, index: int) -> Histogram:
    experiment = result.results[index]
    if not experiment.success:
        return Histogram(place=place, counts={}, notation="Qiskit")
    header = experiment.header or {}
    names = (header.get("metadata") or {}).get("name"), header.get("name")
    return _histogram(place, result.get_counts(index), *names)


def _of_executor_item(place: str, item: Any) -> Histogram:
    from qiskit.primitives import BitArray

    # Not the SDK's undo_twirling, which changes the caller's result in place.
    registers = {
        name: array ^ item[_FLIPS + name] if _FLIPS + name in item else array
        for name, array in item.items()
        if not name.startswith(_FLIPS) and array.dtype == np.bool_
    }
    bits = BitArray.from_bool_array(_register(place, registers), order="little")
    return _histogram(place, bits.get_counts())


def _register(place: str, registers: Mapping[str, Any]) -> Any:
    if _REGISTER in registers:
        return registers[_REGISTER]
    if len(registers) != 1:
        raise QaopError(
            f"{place} has no measured register {_REGISTER}. Run the circuits with a Sampler, and "
            "keep their measurements."
        )
    return next(iter(registers.values()))


def _histogram(place: str, counts: Mapping[str, Any], *names: object) -> Histogram:
    known = tuple(name for name in names if isinstance(name, str))
    return replace(histogram_of(place, counts.items()), notation="Qiskit", possible_names=known)


def _check_unpacked_size(place: str, document: object) -> None:
    """The arrays are compressed, so a small file could otherwise fill the memory."""
    room, pending = MAX_COUNTS_BYTES, [document]
    while pending:
        part = pending.pop()
        if isinstance(part, Mapping | list):
            pending += part.values() if isinstance(part, Mapping) else part
        elif isinstance(part, str):
            try:
                room -= len(zlib.decompressobj().decompress(base64.b64decode(part), room + 1))
            except (ValueError, zlib.error):
                continue  # Ordinary text.
        if room < 0:
            raise QaopError(
                f"{place} unpacks to more than the limit of {MAX_COUNTS_BYTES // 2**20} MiB. "
                "Save its counts as JSON."
            )
