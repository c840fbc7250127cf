"""From outcomes as they were written to a circuit's bits, with bit 0 rightmost."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._exchange.bit_order import KNOWN_ANSWER, found_order, why_inconclusive
from qaop_qasm._exchange.matching import gates_digest, parsed_or_none
from qaop_qasm._exchange.reading.histogram import SDK_NOTATIONS, Histogram
from qaop_qasm._run.folder.imports import BitOrder, ExportedCircuit, ImportedFile
from qaop_qasm.protocol import Counts

_LONGEST_DECIMAL = 1000


class WrittenCounts(NamedTuple):
    """A circuit's counts as strings of its width, in an order that is still to be found."""

    circuit: ExportedCircuit
    notation: str
    counts: Counts

    def ordered(self, order: BitOrder) -> Counts:
        step = 1 if order == "bit0-right" else -1
        return dict(sorted((outcome[::step], shots) for outcome, shots in self.counts.items()))


def are_decimal(histograms: Iterable[Histogram]) -> bool:
    """Whether strings of digits are integers, as JSON makes of Cirq's keys. 10 alone is not."""
    keys = {key for each in histograms if each.notation == "strings" for key in each.counts}
    has_leading_zero = any(key.startswith("0") and key != "0" for key in keys)
    return any(key.strip("01") for key in keys) and not has_leading_zero


def written_counts(
    histogram: Histogram, circuit: ExportedCircuit, *, decimal: bool
) -> WrittenCounts:
    notation, counts, width = histogram.notation, dict(histogram.counts), circuit.width
    if histogram.qubits is not None:
        counts = _by_bit(histogram, histogram.qubits, circuit)
    elif notation == "hexadecimal":
        counts = {outcome.zfill(width): shots for outcome, shots in counts.items()}
    elif notation == "integers" or (notation == "strings" and decimal):
        notation = "integers"
        counts = {f"{int(key[:_LONGEST_DECIMAL]):0{width}b}": n for key, n in counts.items()}
    for outcome in counts:
        if outcome.strip("01"):
            raise QaopError(f"{histogram.place} has the outcome {outcome:.40}. Write 0s and 1s.")
        if len(outcome) != width:
            remedy = "Give the register c alone, and check that these are that circuit's counts."
            if len(outcome) < width and notation == "strings":
                remedy = "A spreadsheet drops leading zeros unless the column is text."
            raise QaopError(
                f"{histogram.place} has an outcome of width {len(outcome)}, and the circuit "
                f"{circuit.name} has {width} bits. {remedy}"
            )
    return WrittenCounts(circuit, notation, counts)


def _by_bit(histogram: Histogram, columns: Sequence[int], circuit: ExportedCircuit) -> Counts:
    """If the circuit was compiled again, only the text that ran says which qubit a bit read."""
    measured = circuit.measured
    source = parsed_or_none(histogram.program)
    if source and gates_digest(histogram.program) != circuit.gates:
        ran = {step.bit: step.qubits[0] for step in source.body if step.bit is not None}
        if ran.keys() == measured.keys():
            measured = ran
        elif ran and set(ran.values()) != set(measured.values()):
            raise QaopError(
                f"{histogram.place} measured {len(ran)} bits, and the circuit {circuit.name} "
                f"measures {len(measured)}. Check that these are that circuit's counts."
            )
    if missing := set(measured.values()).difference(columns):
        raise QaopError(
            f"{histogram.place} lacks qubit {min(missing)}, which {circuit.name} reads."
        )
    places = [columns.index(measured[b]) if b in measured else None for b in range(circuit.width)]
    counts: Counter[str] = Counter()
    for row, shots in histogram.counts.items():
        counts["".join("0" if place is None else row[place] for place in reversed(places))] += shots
    return dict(counts)


@dataclass
class OrderEvidence:
    """All that is known of the bit order of each notation, and the rule that decides from it.

    Attributes:
        stated: What ``--bit-order`` says. It concerns only outcomes that no SDK labels.
        earlier: The files that were imported before.
    """

    stated: BitOrder | None
    earlier: Sequence[ImportedFile]
    _in_this_import: dict[str, set[BitOrder]] = field(default_factory=dict)

    def take(
        self, place: str, written: Iterable[WrittenCounts], *, by_position: bool
    ) -> dict[str, BitOrder]:
        """The orders that one file's own counts of the known-answer circuit show."""
        found: dict[str, BitOrder] = {}
        for circuit, notation, counts in written:
            if circuit.name != KNOWN_ANSWER:
                continue
            if order := found_order(counts):
                self._check_consistent(place, notation, order, found)
                found[notation] = order
                self._in_this_import.setdefault(notation, set()).add(order)
            elif by_position:
                raise QaopError(
                    f"{place}: {why_inconclusive(counts)} The results may not be in the order of "
                    "circuits.json. List their circuits with --circuits."
                )
            elif self.stated:
                notes.warning("%s: %s", place, why_inconclusive(counts))
            else:
                raise QaopError(
                    f"{place}: {why_inconclusive(counts)} Check that these are its counts, or "
                    "give --bit-order."
                )
        return found

    def order(self, place: str, notation: str, own: Mapping[str, BitOrder]) -> BitOrder:
        """The nearest evidence decides: the file's own, then this import's, then the folder's."""
        if notation in own:
            return own[notation]
        found = self._in_this_import.get(notation, set())
        if len(found) == 1:
            return min(found)
        before = {order for file in self.earlier if (order := file.found_orders.get(notation))}
        if self.stated and notation not in SDK_NOTATIONS:
            if before - {self.stated}:
                notes.warning("%s is read as %s, unlike earlier files.", place, self.stated)
            return self.stated
        if len(found | before) == 1:
            return min(before)
        if not found | before and notation in SDK_NOTATIONS:
            return "bit0-right"
        problem = "other files show both orders" if found | before else "nothing shows their order"
        raise QaopError(
            f"{place} has outcomes whose bit 0 may be at either end, and {problem}. Include the "
            f"counts of the circuit {KNOWN_ANSWER}, or give --bit-order bit0-right (as Qiskit "
            "writes them) or bit0-left (as pytket, Cirq, Braket and PennyLane do)."
        )

    def _check_consistent(
        self, place: str, notation: str, order: BitOrder, own: Mapping[str, BitOrder]
    ) -> None:
        if own.get(notation, order) != order:
            raise QaopError(f"{place} has counts of {KNOWN_ANSWER} in both orders. Split the file.")
        if self.stated not in (None, order) and notation not in SDK_NOTATIONS:
            raise QaopError(
                f"The {KNOWN_ANSWER} circuit in {place} shows {order}, and --bit-order says "
                f"{self.stated}. Leave out --bit-order."
            )
        for file in self.earlier:
            was_assumed = notation in file.bit_orders and notation not in file.found_orders
            if was_assumed and file.bit_orders[notation] != order:
                notes.warning(
                    "%s shows %s, and %s was read as %s. If both came from one tool, import "
                    "them all again with --replace.",
                    *(place, order, file.name, file.bit_orders[notation]),
                )
