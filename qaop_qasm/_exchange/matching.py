"""Which exported circuit each histogram is for."""

import re
from collections.abc import Sequence
from pathlib import PurePath, PureWindowsPath

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.files import sha256
from qaop_qasm._base.progress import notes
from qaop_qasm._exchange.bit_order import KNOWN_ANSWER
from qaop_qasm._exchange.reading.histogram import Histogram, quoted
from qaop_qasm._qasm.reader import Source, parse
from qaop_qasm._run.folder.imports import ExportedCircuit

_MARK = re.compile(r"^// Circuit (\S+) of a qaop export, mark (\w+)", re.MULTILINE)
_NUMBERS = re.compile(r"(\d{1,6})(?:-(\d{1,6}))?")
_ANGLE_DIGITS = 9


def marking_comment(name: str, mark: str) -> str:
    return f"// Circuit {name} of a qaop export, mark {mark}\n"


def parsed_or_none(text: str | None) -> Source | None:
    try:
        return None if text is None else parse(text)
    except QaopError:
        return None


def gates_digest(text: str | None) -> str | None:
    """The same for two texts that differ only in comments, spacing, names and measurements."""
    if (source := parsed_or_none(text)) is None:
        return None
    steps = [
        (step.name, step.qubits, [round(a, _ANGLE_DIGITS) + 0.0 for a in step.angles])
        for step in source.body
        if step.bit is None
    ]
    return sha256(repr(steps))


class CircuitMatcher:
    """A circuit is known by its name, by its file's name, or by the text in a result."""

    def __init__(self, circuits: Sequence[ExportedCircuit]) -> None:
        self._circuits = circuits
        self._by_alias = {
            alias.lower(): circuit
            for circuit in circuits
            for alias in (circuit.name, PurePath(circuit.file).stem)
        }

    def listed(self, words: Sequence[str]) -> list[ExportedCircuit]:
        """The circuits of ``--circuits``: names, and numbers or ranges of their files."""
        found: list[ExportedCircuit] = []
        for word in (part.strip() for each in words for part in each.split(",")):
            if (numbers := _NUMBERS.fullmatch(word)) is None:
                found.append(self._named(word, "--circuits"))
                continue
            first, last = int(numbers[1]), int(numbers[2] or numbers[1])
            if not 1 <= first <= last <= len(self._circuits):
                raise QaopError(
                    f"--circuits has {word}, but the circuits are numbered 1-{len(self._circuits)}."
                )
            found += self._circuits[first - 1 : last]
        return found

    def check_claim(self, histogram: Histogram, circuit: ExportedCircuit) -> None:
        """Refuse ``--circuits`` where the result itself says otherwise."""
        if (own := self._stated(histogram)) and circuit not in own:
            raise QaopError(
                f"{histogram.place} is for {own[0].name}, and --circuits says {circuit.name}. "
                "Leave out --circuits."
            )

    def matched(
        self, place: str, histograms: Sequence[Histogram]
    ) -> tuple[list[ExportedCircuit], bool]:
        """The circuits of one file's histograms, and whether only their positions tell."""
        candidates = [self._candidates(each) for each in histograms]
        if all(len(own) == 1 for own in candidates):
            return [own[0] for own in candidates], False
        first, outcome = self._circuits[0], next(iter(histograms[0].counts), "")
        # Only a different width shows that the known-answer circuit is the one that was left out.
        is_skipped = first.name == KNOWN_ANSWER and len(outcome) > first.width
        expected = self._circuits[1:] if is_skipped and not histograms[0].qubits else self._circuits
        pairs = zip(expected, candidates, strict=False)
        fits = all(circuit in own or not own for circuit, own in pairs)
        if len(histograms) == len(expected) and fits:
            return list(expected), True
        if len(histograms) == 1:
            raise QaopError(
                f"{place} does not say which circuit it is for. Name the file after its circuit, "
                f"as {self._circuits[-1].name}.json, or give --circuits."
            )
        raise QaopError(
            f"{place} has {len(histograms)} results that do not all name their circuits, and the "
            f"export has {len(self._circuits)}. List them in order with --circuits, by their "
            "names or their files' numbers, as in 1-3,7."
        )

    def _stated(self, histogram: Histogram) -> list[ExportedCircuit]:
        by_text = self._with_text(histogram)
        if histogram.name is None:
            return by_text
        named = self._named(histogram.name, histogram.place)
        if by_text and named not in by_text:
            raise QaopError(f"{histogram.place} holds a result of the circuit {by_text[0].name}.")
        return [named]

    def _candidates(self, histogram: Histogram) -> list[ExportedCircuit]:
        """A name that may be the circuit's decides only what the result itself leaves open."""
        stated = self._stated(histogram)
        names = filter(None, (*histogram.possible_names, histogram.only_key))
        hinted = filter(None, map(self._find, names))
        return [circuit for circuit in hinted if circuit in stated or not stated][:1] or stated

    def _with_text(self, histogram: Histogram) -> list[ExportedCircuit]:
        if found := _MARK.search(histogram.program or ""):
            circuit = self._find(found[1])
            if circuit is None or circuit.mark != found[2]:
                raise QaopError(
                    f"{histogram.place} is the result of a circuit from another export. "
                    "Import it into the folder that it came from."
                )
            return [circuit]
        gates = gates_digest(histogram.program)
        same = [circuit for circuit in self._circuits if gates and circuit.gates == gates]
        if gates and not same:
            notes.warning(
                "A result holds a circuit whose gates match no exported circuit. It was compiled "
                "again, or it belongs to another export."
            )
        return same

    def _find(self, name: str) -> ExportedCircuit | None:
        own = PureWindowsPath(name.strip()).name  # It takes either kind of slash.
        return self._by_alias.get(own.lower().removesuffix(".qasm"))

    def _named(self, name: str, place: str) -> ExportedCircuit:
        if circuit := self._find(name):
            return circuit
        hint = suggestion(name, [circuit.name for circuit in self._circuits])
        raise QaopError(
            f"{place}: the export has no circuit {quoted(name)}.{hint} See circuits.json."
        )
