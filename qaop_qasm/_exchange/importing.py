"""Counts from elsewhere, stored in the folder that their circuits were exported from.

Everything is read and checked before anything is written, and one rename then makes it all count.
"""

import json
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import cast, get_args

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256, write_atomically, write_document
from qaop_qasm._base.options import check_switch
from qaop_qasm._base.progress import notes, working
from qaop_qasm._base.text import one_line
from qaop_qasm._data.table import listed
from qaop_qasm._exchange.bit_order import KNOWN_ANSWER
from qaop_qasm._exchange.matching import CircuitMatcher
from qaop_qasm._exchange.outcomes import OrderEvidence, WrittenCounts, are_decimal, written_counts
from qaop_qasm._exchange.reading.histogram import SDK_NOTATIONS
from qaop_qasm._exchange.reading.sources import CountsSource, read_sources
from qaop_qasm._run.data.counts import summed
from qaop_qasm._run.folder.imports import (
    BitOrder,
    ExportedCircuit,
    HistogramDigest,
    ImportedFile,
    Imports,
)
from qaop_qasm._run.folder.records import Results, now
from qaop_qasm._run.folder.status import RunStatus, read_status
from qaop_qasm._run.folder.store import TargetStore, locked, target_stores
from qaop_qasm.protocol import Counts


@dataclass(frozen=True)
class _Matched:
    """A file's counts by circuit. ``is_listed`` if --circuits names several of them."""

    source: CountsSource
    written: list[WrittenCounts]
    by_position: bool
    is_listed: bool


@dataclass(frozen=True)
class _NewFile:
    source: CountsSource
    record: ImportedFile
    counts: dict[str, Counts]


def import_counts(
    folder: Path,
    given: Iterable[object],
    *,
    bit_order: str | None = None,
    circuits: Sequence[str] = (),
    replace: bool = False,
) -> RunStatus:
    """Store the counts in these files, folders and values, or else none of them.

    Args:
        circuits: The circuit of each result in turn, for results that do not name theirs.
        replace: Whether these counts take the place of all that were imported before.
    """
    check_switch("replace", replace)
    if bit_order not in (None, *get_args(BitOrder)):
        raise QaopError(f"--bit-order must be bit0-right or bit0-left, not {bit_order!r}.")
    store, stated = _machine_store(folder), cast(BitOrder | None, bit_order)
    with working("Reading the counts"):
        matched = _matched(list(read_sources(given)), store.imports().exported, circuits)
    with locked(folder):
        ledger = store.imports()
        earlier = () if replace else ledger.files
        new = _new_files(store, matched, earlier, stated)
        if new:
            _store(store, ledger, earlier, new)
    _note_totals(store, new)
    return read_status(folder, {})


def _machine_store(folder: Path) -> TargetStore:
    for store in target_stores(folder):
        if store.record.kind == "imported":
            return store
    raise QaopError(
        f"{folder} was made by qaop run, so none of its circuits waits for counts. Import into a "
        "folder from qaop export."
    )


def _matched(
    sources: Sequence[CountsSource], exported: Sequence[ExportedCircuit], named: Sequence[str]
) -> list[_Matched]:
    matcher = CircuitMatcher(exported)
    histograms = [histogram for source in sources for histogram in source.histograms]
    given = matcher.listed(named)
    if named and len(given) != len(histograms):
        raise QaopError(f"--circuits lists {len(given)} circuits for {len(histograms)} results.")
    for histogram, circuit in zip(histograms, given, strict=False):
        matcher.check_claim(histogram, circuit)
    decimal, remaining, found = are_decimal(histograms), iter(given), []
    for source in sources:
        if named:
            circuits, by_position = [next(remaining) for _ in source.histograms], False
        else:
            circuits, by_position = matcher.matched(source.name, source.histograms)
        written = []
        for histogram, circuit in zip(source.histograms, circuits, strict=True):
            if histogram.counts:
                written.append(written_counts(histogram, circuit, decimal=decimal))
            else:
                notes.warning("%s: the circuit %s failed.", histogram.place, circuit.name)
        found.append(_Matched(source, written, by_position, bool(named) and len(written) > 1))
    if not any(each.written for each in found):
        raise QaopError("There are no counts to import. Name the files that hold them.")
    return found


def _new_files(
    store: TargetStore,
    matched: Sequence[_Matched],
    earlier: Sequence[ImportedFile],
    stated: BitOrder | None,
) -> list[_NewFile]:
    """The files that add anything, with their counts in order and checked."""
    evidence, known, new = OrderEvidence(stated, earlier), list(earlier), list[_NewFile]()
    found = [evidence.take(m.source.name, m.written, by_position=m.by_position) for m in matched]
    first_number = _next_number(store)
    for each, own in zip(matched, found, strict=True):
        name = each.source.name
        if _is_repeat(each, known, stated):
            continue
        notations = dict.fromkeys(written.notation for written in each.written)
        orders = {notation: evidence.order(name, notation, own) for notation in notations}
        counted = _uncounted(each, orders, {digest for file in known for digest in file.counted})
        if not counted:
            continue
        counts = summed({digest.circuit: counts} for digest, counts in counted.items())
        counts.pop(KNOWN_ANSWER, None)
        record = ImportedFile(
            number=first_number + len(new),
            name=one_line(next(iter(each.source.originals))),
            sha256=each.source.digest,
            imported=now(),
            circuits=tuple(written.circuit.name for written in each.written),
            counted=tuple(counted),
            bit_orders=orders,
            found_orders=own,
        )
        known.append(record)
        new.append(_NewFile(each.source, record, store.checked_counts(counts)))
        if each.by_position:
            notes.info(
                "%s names no circuits, so they are taken in the order of circuits.json.", name
            )
    return new


def _is_repeat(given: _Matched, known: Sequence[ImportedFile], stated: BitOrder | None) -> bool:
    """Whether the file was imported before. It is an error if it was then read another way."""
    name, circuits = given.source.name, tuple(each.circuit.name for each in given.written)
    for file in (file for file in known if file.sha256 == given.source.digest):
        used = {order for key, order in file.bit_orders.items() if key not in SDK_NOTATIONS}
        # Two circuits can have the same counts, and so the same bytes in files of their own.
        if file.circuits != circuits and not given.is_listed:
            continue
        if file.circuits != circuits or (stated and used - {stated}):
            raise QaopError(
                f"{name} was imported before, for other circuits or in the other bit order. To "
                "read it anew, import all the files again with --replace."
            )
        notes.info("%s was imported before, and is counted once.", name)
        return True
    return False


def _uncounted(
    given: _Matched, orders: dict[str, BitOrder], counted: set[HistogramDigest]
) -> dict[HistogramDigest, Counts]:
    """The histograms by circuit and digest, without those that the folder has already.

    A file that was saved anew, or has grown, repeats them, and counting one twice would narrow the
    intervals for nothing. But a circuit with a single outcome repeats in an independent run too.
    """
    found: dict[HistogramDigest, Counts] = {}
    repeated = []
    for written in given.written:
        counts = written.ordered(orders[written.notation])
        key = HistogramDigest(circuit=written.circuit.name, sha256=sha256(json.dumps(counts)))
        if key in counted or key in found:
            repeated.append(key)
        found[key] = counts
    is_copy = any(len(found[key]) > 1 for key in repeated) or counted >= found.keys()
    if not is_copy:
        return found
    new = {key: counts for key, counts in found.items() if key not in counted}
    repeats = [key.circuit for key in repeated if key.circuit != KNOWN_ANSWER]
    if repeats:
        notes.info(
            "%s repeats the counts of %s exactly, and they are counted once.",
            given.source.name,
            listed(repeats),
        )
    return new


def _next_number(store: TargetStore) -> int:
    """Past every stored file: those that --replace set aside stay, as may a killed import's."""
    stored = [*(store.path / "raw").glob("*"), *(store.path / "results").glob("*")]
    return max((int(path.stem) for path in stored if path.stem.isdecimal()), default=0) + 1


def _store(
    store: TargetStore, ledger: Imports, kept: Sequence[ImportedFile], new: Sequence[_NewFile]
) -> None:
    updated = ledger.model_copy(update={"files": (*kept, *(each.record for each in new))})
    try:
        for each in new:
            for name, content in each.source.originals.items():
                write_atomically(store.originals_folder(each.record) / name, content)
            write_document(store.results_file(each.record), Results(counts=each.counts))
        write_document(store.imports_file, updated)
    except BaseException:
        if store.imports() != updated:
            for each in new:
                shutil.rmtree(store.originals_folder(each.record), ignore_errors=True)
                with suppress(OSError):
                    store.results_file(each.record).unlink()
        raise


def _note_totals(store: TargetStore, new: Sequence[_NewFile]) -> None:
    if not new:
        return
    orders = {order for each in new for order in each.record.found_orders.values()}
    if orders:
        notes.info("The %s circuit shows %s.", KNOWN_ANSWER, " and ".join(sorted(orders)))
    touched = {name for each in new for name in each.counts}
    pairs = zip(store.record.circuits, store.fetched(), strict=True)
    totals = {c.id: (sum((own.counts or {}).values()), c.shots) for c, own in pairs}
    other = [
        f"{name} ({got:,} for {ordered:,})"
        for name, (got, ordered) in totals.items()
        if name in touched and got != ordered
    ]
    if other:
        notes.warning(
            "Some circuits have more or fewer shots than were ordered, and are used as they are: "
            "%s.",
            listed(other),
        )
