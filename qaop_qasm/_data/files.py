"""Opening a file or standard input, and telling its format from its content."""

import io
import sys
from dataclasses import replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.progress import notes
from qaop_qasm._data import matlab, parquet
from qaop_qasm._data.archives import ZIP, ZipArchive, bounded, decompressed
from qaop_qasm._data.arff_files import is_arff, read_arff
from qaop_qasm._data.delimited import read_text
from qaop_qasm._data.encoding import text_lines
from qaop_qasm._data.examples import EXAMPLES, PREFIX
from qaop_qasm._data.numpy_files import read_npy, read_npz
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, check_bytes, quoted
from qaop_qasm._data.table_structure import structured_table
from qaop_qasm._data.workbook import read_workbook

_UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"ARROW1": "an Arrow file",
    b"\x89HDF": "an HDF5 file",
    b"%PDF-": "a PDF file",
    b"version https://git-lfs": "a Git LFS pointer",
} | {bytes([0x80, protocol]): "a pickle, which is never loaded" for protocol in range(2, 6)}


def file_table(path: Path, options: DataOptions) -> Table:
    """The table in a file, or on standard input when the path is ``-``."""
    piped = str(path) == "-"
    name = "standard input" if piped else path.name.encode(errors="replace").decode()
    # No name holds the bytes here, so that they are freed once they are text.
    return _content_table(name, _standard_input(name) if piped else _file_content(path), options)


def _content_table(name: str, content: bytes, options: DataOptions, zipped: bool = False) -> Table:
    content = decompressed(name, content)
    if content.startswith(ZIP):
        return _archive_table(name, content, options, zipped)
    for signature, description in _UNREAD_FORMATS.items():
        if content.startswith(signature):
            raise QaopError(f"{name} is {description}. Save the data as CSV, xlsx or .npy.")
    if content.startswith(b"\x93NUMPY"):
        refuse_unused(name, options)
        return read_npy(name, content, options)
    if matlab.SIGNATURE.match(content):
        refuse_unused(name, options, "sheet")
        return matlab.read_matlab(name, content, options)
    if parquet.SIGNATURE.match(content):
        refuse_unused(name, options)
        return parquet.read_parquet(name, content, transpose=options.transpose)
    refuse_unused(name, options, "header", "delimiter", "encoding")
    lines = text_lines(name, content, options.encoding)
    del content
    if is_arff(lines):
        if options.header is None and not options.delimiter and not options.transpose:
            return read_arff(name, lines)
        notes.warning(
            f"{name} is ARFF, but with --header, --delimiter or --transpose it is read as plain "
            "text, so a declared class may become a feature."
        )
    raw = read_text(name, lines, options)
    del lines
    return structured_table(raw, options)


def refuse_unused(name: str, options: DataOptions, *used: str) -> None:
    """Refuse an option about a file's form that means nothing for this source."""
    for option in ("sheet", "header", "delimiter", "encoding"):
        if option not in used and getattr(options, option) is not None:
            raise QaopError(f"--{option} does not apply to {name}. Leave it out.")


def _archive_table(name: str, content: bytes, options: DataOptions, zipped: bool) -> Table:
    archive = ZipArchive(name, content)
    if arrays := [member for member in archive.members if member.endswith(".npy")]:
        refuse_unused(name, options, "sheet")
        return read_npz(name, {member: archive.read(member) for member in arrays}, options)
    if any(
        member.startswith("xl/workbook") and member.endswith(".xml") for member in archive.members
    ):
        refuse_unused(name, options, "sheet", "header")
        return structured_table(read_workbook(name, content, options.sheet), options)
    if zipped:
        raise QaopError(f"{name} holds another archive. Unpack it first.")
    member, sheet = archive.choose(options.sheet)
    table = _content_table(name, archive.read(member), replace(options, sheet=sheet), zipped=True)
    return replace(table, form=f"file {quoted(member)}, {table.form}")


def _standard_input(name: str) -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise QaopError("Nothing is piped to standard input. Pipe the data in, or name a file.")
    stream = getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
    return bounded(name, stream)


def _file_content(path: Path) -> bytes:
    try:
        check_bytes(path.name, path.stat().st_size)
        with path.open("rb") as file:
            return bounded(path.name, file)
    except FileNotFoundError as error:
        beside = [file.name for file in path.parent.glob("*.*")]
        hint = suggestion(path.name, beside) or suggestion(
            PREFIX + path.name, [PREFIX + name for name in EXAMPLES if name in path.name.lower()]
        )
        raise QaopError(f"There is no file {path}.{hint or ' Check the path.'}") from error
    except OSError as error:
        raise QaopError(f"Cannot read {path}: {error.strerror}. Name a data file.") from error
