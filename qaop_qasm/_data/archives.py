"""Compressed files and zip archives, unpacked within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.names import choose_part
from qaop_qasm._data.table import check_bytes

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_CHUNK_BYTES = 2**24
_ENCRYPTED = 1
_ABOUT = re.compile(r"readme|licen[cs]e|citation|index$", re.IGNORECASE)
# What an archive's table is most likely called, and failing that, what else it may be.
_LIKELY = {".csv", ".tsv", ".data", ".dat", ".arff", ".xlsx", ".mat", ".parquet", ".npz"}
_POSSIBLE = {".txt", ".gz", ".bz2", ".xz", ""}
# Members that make an archive an office document.
_DOCUMENT_PARTS = {"mimetype", "[Content_Types].xml"}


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


class ZipArchive:
    """A zip file whose members are together within the limit."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        with _refusing_damage(name):
            self._file = zipfile.ZipFile(io.BytesIO(content))
        entries = self._file.infolist()
        check_bytes(name, sum(entry.file_size for entry in entries))
        # macOS adds a hidden companion of every file.
        self.members = [
            entry.filename
            for entry in entries
            if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith("._")
        ]

    def read(self, member: str) -> bytes:
        if self._file.getinfo(member).flag_bits & _ENCRYPTED:
            raise QaopError(f"{self._name} is protected by a password. Unpack it first.")
        with _refusing_damage(self._name), self._file.open(member) as stream:
            return bounded(self._name, stream)

    def choose(self, wanted: str | None) -> tuple[str, str | None]:
        """The member that holds the table, and ``wanted`` if that must be a part of the member."""
        if _DOCUMENT_PARTS.intersection(self.members):
            raise QaopError(
                f"{self._name} is an office file, but not xlsx. Save it as CSV or xlsx."
            )
        paths = {member: PurePosixPath(member.lower()) for member in self.members}
        paths = {m: p for m, p in paths.items() if p.name[:1] != "." and not _ABOUT.match(p.stem)}
        tables = [member for member, path in paths.items() if path.suffix in _LIKELY]
        tables = tables or [member for member, path in paths.items() if path.suffix in _POSSIBLE]
        has_parts = len(tables) == 1 and paths[tables[0]].suffix in (".xlsx", ".mat", ".npz")
        inner = wanted if has_parts and wanted not in self.members else None
        outer = None if inner else wanted
        return choose_part(self._name, "file", self.members, tables or list(paths), outer), inner


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except QaopError:
        raise
    except NotImplementedError as error:
        raise QaopError(f"{name} is packed in a way that is not read. Unpack it first.") from error
    except (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise QaopError(f"{name} is damaged or unfinished. Save or copy it again.") from error
