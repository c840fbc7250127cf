"""Compressed files, and zip and tar archives, unpacked within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.names import choose_part, larger_part
from qaop_qasm._data.table import check_bytes

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = re.compile(rb".{257}ustar(\x0000|  \0)", re.DOTALL)
_CHUNK_BYTES = 2**24
_SAMPLE_BYTES = 4096
_ENCRYPTED = 1
_ABOUT = re.compile(r"readme|licen[cs]e|citation|index$", re.IGNORECASE)
# What an archive's table is most likely called, and failing that, what else it may be.
_LIKELY = {".csv", ".tsv", ".data", ".dat", ".arff", ".xlsx", ".mat", ".parquet", ".npz"}
_POSSIBLE = {".txt", ".gz", ".bz2", ".xz", ""}
_RARE = {".npy", ".mtx", ".xls", ".xlsb", ".ods", ".tab", ".ts", ".libsvm", ".svm"}
_WITH_PARTS = {".xlsx", ".xls", ".xlsb", ".ods", ".mat", ".npz"}
_DAMAGE = (
    *(OSError, EOFError, ValueError),
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
)


def bounded(name: str, stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    """All of a stream, unless it passes the limit."""
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        buffer.write(chunk)
        check_bytes(name, buffer.tell())
    return buffer.getvalue()


def decompressed(name: str, content: bytes) -> bytes:
    """The content without any gzip, bzip2 or xz compression."""
    with _refusing_damage(name):
        if content.startswith(b"\x1f\x8b"):
            return bounded(name, gzip.open(io.BytesIO(content)))
        if re.match(rb"BZh\d1AY&SY", content):
            return bounded(name, bz2.open(io.BytesIO(content)))
        if content.startswith(b"\xfd7zXZ"):
            return bounded(name, lzma.open(io.BytesIO(content)))
    return content


def is_archive(content: bytes) -> bool:
    return content.startswith(_ZIP) or bool(_TAR.match(content))


class Archive:
    """A zip or tar file whose members are together within the limit."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        self._file: zipfile.ZipFile | tarfile.TarFile
        with _refusing_damage(name):
            if content.startswith(_ZIP):
                self._file = zipfile.ZipFile(io.BytesIO(content))
                sizes = {e.filename: e.file_size for e in self._file.infolist() if not e.is_dir()}
            else:
                self._file = tarfile.TarFile(fileobj=io.BytesIO(content))
                sizes = {entry.name: entry.size for entry in self._file if entry.isfile()}
        check_bytes(name, sum(sizes.values()))
        self._sizes = sizes
        # macOS adds a hidden companion of every file.
        self.members = [m for m in sizes if not PurePosixPath(m).name.startswith("._")]

    def read(self, member: str) -> bytes:
        with _refusing_damage(self._name), self._open(member) as stream:
            return bounded(self._name, stream)

    def named(self, wanted: str | None) -> tuple[str, str | None] | None:
        """The member that ``--sheet FILE`` or ``FILE/PART`` names exactly, and the part."""
        for member in self.members:
            if wanted == member or (wanted and wanted.startswith(f"{member}/")):
                return member, wanted[len(member) + 1 :] or None
        return None

    def choose(self, wanted: str | None) -> tuple[str, str | None]:
        """The member that holds the table, and the part of it that is wanted."""
        if found := self.named(wanted):
            return found
        paths = self._candidates()
        kinds = (_LIKELY, _POSSIBLE, _RARE)
        groups = ([m for m, path in paths.items() if path.suffix in kind] for kind in kinds)
        tables = next(filter(None, groups), list(paths))
        has_parts = len(tables) == 1 and paths[tables[0]].suffix in _WITH_PARTS
        inner, outer = (wanted, None) if has_parts else (None, wanted)
        if wanted is None and len(tables) == 1:
            self.refuse_larger_than(tables)
        return choose_part(self._name, "file", self.members, tables, outer), inner

    def refuse_larger_than(self, chosen: Sequence[str]) -> None:
        """Refuse to pass over a larger file of data, unless its name says that it is a copy."""
        size = sum(self._sizes[member] for member in chosen)
        stems = {PurePosixPath(member.lower()).stem for member in chosen}
        for member, path in self._candidates().items():
            is_larger = self._sizes[member] > size and path.stem not in stems
            if is_larger and (path.suffix in _LIKELY | _RARE or self._is_numbers(member)):
                remedy = f"To read it, give --sheet {member}."
                raise larger_part(self._name, "file", member, chosen[0], remedy)

    def _candidates(self) -> dict[str, PurePosixPath]:
        paths = {member: PurePosixPath(member.lower()) for member in self.members}
        return {m: p for m, p in paths.items() if p.name[:1] != "." and not _ABOUT.match(p.stem)}

    def _is_numbers(self, member: str) -> bool:
        """Whether it opens as text with more digits than letters, unlike a description."""
        with _refusing_damage(self._name), self._open(member) as stream:
            opening = stream.read(_SAMPLE_BYTES)
        return len(re.findall(rb"\d", opening)) > len(re.findall(rb"[^\d\s,;.|+-]", opening))

    def _open(self, member: str) -> IO[bytes]:
        if isinstance(self._file, tarfile.TarFile):
            return self._file.extractfile(member) or io.BytesIO()
        if self._file.getinfo(member).flag_bits & _ENCRYPTED:
            raise QaopError(f"{self._name} is protected by a password. Unpack it first.")
        return self._file.open(member)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except QaopError:
        raise
    except NotImplementedError as error:
        raise QaopError(
            f"{name} is compressed in a way that qaop cannot read. Unpack it first."
        ) from error
    except _DAMAGE as error:
        raise QaopError(f"{name} is damaged or unfinished. Save or copy it again.") from error
