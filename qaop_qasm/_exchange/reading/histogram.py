"""One circuit's counts as they were given, before their circuit and bit order are known."""

import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from qaop_qasm._base.arrays import apportioned
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_PROGRAM_WIDTH, MAX_SHOTS
from qaop_qasm._base.text import one_line

Notation = Literal["strings", "tuples", "integers", "hexadecimal", "Qiskit", "Braket", "pytket"]
"""How outcomes are written. One tool writes them one way, so a bit order holds for a notation."""
SDK_NOTATIONS = ("Qiskit", "Braket", "pytket")

_DIGITS = re.compile(r"(?:0b|\|)?([0-9][0-9 _]*)[>⟩]?")
_HEXADECIMAL = re.compile(r"0[xX][0-9a-fA-F]+")
_TUPLE = re.compile(r"[(\[][01,\s]+[)\]]|[01](\s*,\s*[01])+")
_NUMPY_SCALAR = re.compile(r"np\.u?int\d+\(([01])\)")
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACED_THOUSANDS = re.compile(r"\d{1,3}([\s'’_]\d{3})+")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_PROBABILITY_SLACK = 0.01
_LONGEST_QUOTE = 40


@dataclass(frozen=True, kw_only=True)
class Histogram:
    """Shots by outcome. It is empty only for a circuit that an SDK reports as failed.

    Attributes:
        place: Where it was found, for messages.
        counts: A key is the digits as written: decimal for ``integers``, and otherwise bits, or
            digits that may yet prove to be decimal. An SDK's have bit 0 rightmost.
        name: The circuit that it is said to be for, which must then exist.
        possible_names: Names that count only if a circuit bears them, such as the file's.
        only_key: The last such name: ``{"counts": ...}`` may name a circuit or only wrap one.
        program: The text that ran, where the result includes it.
        qubits: Where a key lists qubits and not bits, the qubit of each character.
    """

    place: str
    counts: Mapping[str, int]
    notation: Notation
    name: str | None = None
    possible_names: tuple[str, ...] = ()
    only_key: str | None = None
    program: str | None = None
    qubits: tuple[int, ...] | None = None


def histogram_of(place: str, entries: Iterable[tuple[object, object]]) -> Histogram:
    """From outcomes with their counts, which are checked."""
    notation, numbers = _by_outcome(place, entries)
    fractions = [number for number in numbers.values() if number != int(number)]
    is_normalised = abs(math.fsum(numbers.values()) - 1) <= _PROBABILITY_SLACK
    if is_normalised and any(isinstance(number, float) for number in numbers.values()):
        raise QaopError(
            f"{place} has probabilities without shots, and the intervals depend on the shots. "
            'Give counts, or JSON of the form {"shots": 1000, "probabilities": {...}}.'
        )
    if fractions:
        raise QaopError(
            f"{place} has the count {fractions[0]:g}, which is not a whole number. "
            "Give the raw counts, before any scaling or mitigation."
        )
    counts = {outcome: int(number) for outcome, number in numbers.items() if number}
    check_shots(place, sum(counts.values()))
    return Histogram(place=place, counts=counts, notation=notation)


def histogram_of_probabilities(
    place: str, entries: Iterable[tuple[object, object]], shots: object
) -> Histogram:
    notation, probabilities = _by_outcome(place, entries)
    number = _number(place, shots)
    if number != int(number):
        raise QaopError(f"{place} has {number:g} shots, which is not a whole number.")
    check_shots(place, int(number))
    total = math.fsum(probabilities.values())
    if abs(total - 1) > _PROBABILITY_SLACK:
        raise QaopError(f"The probabilities in {place} sum to {total:.3g}, not 1. Give them all.")
    counts = apportioned(probabilities, int(number))
    return Histogram(place=place, counts={k: n for k, n in counts.items() if n}, notation=notation)


def check_shots(place: str, shots: int) -> None:
    if not shots:
        raise QaopError(f"{place} has no shots. Leave out a circuit that has not run.")
    if shots > MAX_SHOTS:
        raise QaopError(f"{place} is over the limit of {MAX_SHOTS:,} shots for one circuit.")


def is_outcome(key: object) -> bool:
    return _outcome(key) is not None


def is_instance(value: object, module: str, name: str) -> bool:
    # Whoever holds such an object has imported its module, so the slow import is never ours.
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def numbered(place: str, results: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    """Each of several results, with the words that say which it is."""
    return ((f"{place}, result {number}", result) for number, result in enumerate(results, 1))


def quoted(value: object) -> str:
    """A user's value, short and on one line."""
    text = one_line(value)
    return f'"{text[:_LONGEST_QUOTE]}…"' if len(text) > _LONGEST_QUOTE else f'"{text}"'


def _by_outcome(
    place: str, entries: Iterable[tuple[object, object]]
) -> tuple[Notation, dict[str, float]]:
    notations: set[Notation] = set()
    numbers: dict[str, float] = {}
    for key, value in entries:
        if (found := _outcome(key)) is None:
            raise QaopError(f"{place} has the outcome {quoted(key)}. Write outcomes as 0s and 1s.")
        notation, digits = found
        if digits in numbers:
            raise QaopError(f"{place} has the outcome {quoted(key)} twice. List each one once.")
        notations.add(notation)
        if type(value) is not int or not 0 <= value <= MAX_SHOTS:
            value = _number(f"{place}, outcome {quoted(key)},", value)
        numbers[digits] = value
    if len(notations) > 1:
        raise QaopError(f"{place} writes its outcomes in two ways. Write them all as 0s and 1s.")
    return next(iter(notations), "strings"), numbers


def _outcome(key: object) -> tuple[Notation, str] | None:
    if isinstance(key, tuple):
        is_bits = key and all(bit in (0, 1) for bit in key)
        return ("tuples", "".join(str(int(bit)) for bit in key)) if is_bits else None
    if isinstance(key, Integral) and not isinstance(key, bool):
        return ("integers", str(key)) if int(key) >= 0 else None
    if not isinstance(key, str) or len(key) > 4 * MAX_PROGRAM_WIDTH:
        return None
    # A spreadsheet keeps leading zeros only after an apostrophe, or in the formula ="0011".
    text = _NUMPY_SCALAR.sub(r"\1", key).strip().lstrip("=").strip("'\"")
    if found := _DIGITS.fullmatch(text):
        return "strings", re.sub(r"[ _]", "", found[1])
    if _HEXADECIMAL.fullmatch(text):
        return "hexadecimal", f"{int(text, 16):b}"
    if _TUPLE.fullmatch(text) and (bits := re.sub(r"[^01]", "", text)):
        return "tuples", bits
    return None


def _number(place: str, value: object) -> float:
    """An ``int`` where the value is written as one."""
    if isinstance(value, str):
        value = _written_number(place, value.strip())
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise QaopError(f"{place} has {quoted(value)} where a number belongs.")
    if value < 0:
        raise QaopError(f"{place} has a negative count. Give the raw counts, before mitigation.")
    if not value <= MAX_SHOTS:
        raise QaopError(f"{place} is over the limit of {MAX_SHOTS:,} shots for one circuit.")
    return int(value) if isinstance(value, Integral) else float(value)


def _written_number(place: str, text: str) -> object:
    if _POINT_OR_THOUSANDS.fullmatch(text):
        raise QaopError(
            f"{place} has {quoted(text)}, whose comma or point could separate either thousands or "
            "decimals. Write counts as plain digits."
        )
    digits = re.sub(r"\D", "", text) if _SPACED_THOUSANDS.fullmatch(text) else text
    if digits.isascii() and digits.isdigit() and len(digits) < _LONGEST_QUOTE:
        return int(digits)
    with_point = text.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    return float(with_point) if _PLAIN_NUMBER.fullmatch(with_point) else text
