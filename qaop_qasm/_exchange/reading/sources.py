"""The files, folders and objects that a user gives to ``import``."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256
from qaop_qasm._base.limits import MAX_COUNTS_BYTES, MAX_COUNTS_FILES
from qaop_qasm._base.text import one_line
from qaop_qasm._exchange.reading.histogram import Histogram, is_outcome, quoted
from qaop_qasm._exchange.reading.tables import histograms_in_table
from qaop_qasm._exchange.reading.values import histograms_in

_SUFFIXES = (".json", ".csv", ".tsv", ".txt")
_BRAKET_RESULT = "results.json"
# Byte-order marks of joined files, zero-width spaces, padding, and DOS's end of file.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\0\x1a")) | {0xA0: " ", 0x202F: " "}


@dataclass(frozen=True, kw_only=True)
class CountsSource:
    """One file, with any others that it names, or one value from Python.

    Attributes:
        originals: The content of those files by relative path, its own first.
    """

    name: str
    originals: Mapping[str, bytes]
    histograms: list[Histogram]

    @property
    def digest(self) -> str:
        """The file's SHA-256; of several files, that of their digests."""
        digests = [sha256(content) for content in self.originals.values()]
        return digests[0] if len(digests) == 1 else sha256("".join(digests))


def read_sources(given: Iterable[object]) -> Iterator[CountsSource]:
    for each in given:
        if isinstance(each, str | os.PathLike):
            yield from map(_read_file, _files(Path(each)))
        elif isinstance(each, list | tuple) and each and all(map(_is_path, each)):
            yield from read_sources(each)
        else:
            yield _read_value(each)


def _is_path(value: object) -> bool:
    """A list of strings may also be single shots."""
    return isinstance(value, str | os.PathLike) and not is_outcome(value)


def _read_value(value: object) -> CountsSource:
    """An object has no file, so its counts are kept in place of one."""
    histograms = histograms_in("The result", value)
    kept = [
        {"name": h.name, "notation": h.notation, "qubits": h.qubits, "counts": dict(h.counts)}
        for h in histograms
    ]
    content = json.dumps(kept, indent=1, sort_keys=True).encode()
    return CountsSource(
        name="The result", originals={"python.json": content}, histograms=histograms
    )


def _files(path: Path) -> list[Path]:
    """The file itself, or the files of counts in a folder and those under it."""
    if not os.path.isdir(path):  # noqa: PTH112 (never raises)
        return [path]
    found: list[Path] = []
    for seen, (folder, folders, names) in enumerate(os.walk(path, onerror=_refuse_folder)):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        if _BRAKET_RESULT in names and "programs" in folders:  # A program set names its own parts.
            folders.remove("programs")
            names = [name for name in names if name != "metadata.json"]
        found += [Path(folder, name) for name in sorted(names) if _may_hold_counts(name)]
        if max(seen, len(found)) > MAX_COUNTS_FILES:
            raise QaopError(f"{path} is over the limit of {MAX_COUNTS_FILES:,} files of counts.")
    if not found:
        raise QaopError(f"{path} has no JSON or CSV file. Name the files that hold the counts.")
    return found


def _refuse_folder(error: OSError) -> None:
    raise QaopError(f"Cannot read {error.filename}: {error.strerror}. Check the path.") from error


def _may_hold_counts(name: str) -> bool:
    """Not the export's own list, nor the description that IBM's download has beside a result."""
    is_other = name.startswith(".") or name == "circuits.json" or name.endswith("-info.json")
    return name.lower().endswith(_SUFFIXES) and not is_other


def _read_file(path: Path) -> CountsSource:
    place = one_line(path)
    originals = {path.name: _content(path)}

    def read_part(name: str) -> Any:
        relative = PurePosixPath(name)
        part = path.parent / relative
        if not (part.resolve().is_relative_to(path.parent.resolve()) and part.is_file()):
            return None
        if relative.is_absolute() or ".." in relative.parts or len(originals) > MAX_COUNTS_FILES:
            return None
        originals[str(relative)] = content = _content(part)
        return _parsed(one_line(part), _decoded(one_line(part), content))

    text = _decoded(place, originals[path.name])
    if text.lstrip().startswith(("{", '"{')) or path.suffix.lower() == ".json" or _is_list(text):
        histograms = histograms_in(place, _parsed(place, text), read_part)
    else:
        histograms = histograms_in_table(place, text)
    if len(histograms) == 1:
        own_name = path.absolute().parent.name if path.name == _BRAKET_RESULT else path.stem
        possible = (*histograms[0].possible_names, own_name)
        histograms = [replace(histograms[0], possible_names=possible)]
    return CountsSource(name=place, originals=originals, histograms=histograms)


def _is_list(text: str) -> bool:
    opening = "".join(text[:200].split())
    return opening.startswith(("[{", '["'))


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            is_too_large = os.fstat(file.fileno()).st_size > MAX_COUNTS_BYTES
            content = b"" if is_too_large else file.read(MAX_COUNTS_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise QaopError(f"Cannot read {one_line(path)}: {reason}. Check the path.") from error
    if is_too_large or len(content) > MAX_COUNTS_BYTES:
        raise QaopError(
            f"{one_line(path)} is over the limit of {MAX_COUNTS_BYTES // 2**20} MiB for a file of "
            "counts. Give counts in place of single shots, or a file for each circuit."
        )
    return content


def _decoded(place: str, content: bytes) -> str:
    if content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise QaopError(f"{place} is an archive or a workbook. Unpack it, or save it as CSV.")
    # Outcomes and counts are ASCII, so another code page can only garble a title.
    text = content.decode(json.detect_encoding(content), errors="replace").translate(_INVISIBLE)
    if not text.strip():
        raise QaopError(f"{place} is empty. Give a file of counts.")
    return text


def _parsed(place: str, text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise QaopError(f"{place} has the key {quoted(key)} twice. List each one once.")
            found[key] = value
        return found

    try:
        value = json.loads(text, object_pairs_hook=without_repeats)
        if isinstance(value, str):  # A result that was text already, and was saved as JSON again.
            value = json.loads(value, object_pairs_hook=without_repeats)
    except QaopError:
        raise
    except (ValueError, RecursionError) as error:
        raise QaopError(f"{place} is not valid JSON ({error}). Save it with json.dump.") from error
    return value
