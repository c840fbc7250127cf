"""Opening a file or standard input, and telling its format from its content."""

import io
import shlex
import sys
from dataclasses import replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.progress import notes
from qaop_qasm._base.unused_options import warn_of_unused
from qaop_qasm._data import matlab, octave, parquet, sparse_text, typed_text
from qaop_qasm._data.archives import Archive, bounded, decompressed, is_archive
from qaop_qasm._data.arff_files import is_arff, read_arff
from qaop_qasm._data.delimited import read_text
from qaop_qasm._data.encoding import text_lines
from qaop_qasm._data.examples import EXAMPLES, PREFIX
from qaop_qasm._data.names import ChoiceNeededError
from qaop_qasm._data.numpy_files import read_npy, read_npz
from qaop_qasm._data.options import DataOptions
from qaop_qasm._data.table import Table, check_bytes, quoted
from qaop_qasm._data.table_structure import structured_table
from qaop_qasm._data.workbook import read_other_workbook, read_xlsx

_XLS = b"\xd0\xcf\x11\xe0"
_UNREAD_FORMATS: dict[bytes | tuple[bytes, ...], str] = {
    b"ARROW1": "an Arrow file",
    b"\x89HDF": "an HDF5 file",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): "a NetCDF file",
    b"SIMPLE  =  ": "a FITS file",
    b"Octave-1-": "in Octave's binary format, unlike what save -v7 writes",
    (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0"): "an R data file",
    (b"$FL2@", b"$FL3@"): "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"HEADER RECORD*******": "a SAS transport file",
    b"SQLite format 3\0": "an SQLite database",
    (b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd"): "packed with 7z, RAR or Zstandard",
    b"%PDF-": "a PDF file",
    b"version https://git-lfs": "a Git LFS pointer",
    tuple(bytes([0x80, protocol]) for protocol in range(2, 6)): "a pickle, which is never loaded",
}
# Text that declares its format: how to tell it, and how to read it.
_TEXT_FORMATS = (
    (sparse_text.is_matrix_market, sparse_text.read_matrix_market),
    (octave.is_octave, octave.read_octave),
    (typed_text.is_sktime, typed_text.read_sktime),
    (sparse_text.is_libsvm, sparse_text.read_libsvm),
)
# Members that make an archive an office document.
_DOCUMENT_PARTS = {"mimetype", "[Content_Types].xml"}
_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"


def file_table(path: Path, options: DataOptions) -> Table:
    """The table in a file, or on standard input when the path is ``-``."""
    piped = str(path) == "-"
    name = "standard input" if piped else path.name.encode(errors="replace").decode()
    # No name holds the bytes here, so that they are freed once they are text.
    return _content_table(name, _standard_input(name) if piped else _file_content(path), options)


def _content_table(name: str, content: bytes, options: DataOptions, packed: bool = False) -> Table:
    content = decompressed(name, content)
    if is_archive(content):
        return _archive_table(name, content, options, packed)
    if content.startswith(_XLS):
        refuse_unused(name, options, "sheet", "header")
        return structured_table(read_other_workbook(name, content, options.sheet), options)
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
    lines = text_lines(name, content, options.encoding)
    del content
    parts = ["sheet"] if octave.is_octave(lines) else []
    refuse_unused(name, options, "header", "delimiter", "encoding", *parts)
    for is_in_format, read in _TEXT_FORMATS:
        if is_in_format(lines):
            warn_of_unused(
                options, ["header", "delimiter"], f"on {name}, which declares its format"
            )
            return read(name, lines, options)
    if is_arff(lines):
        if options.header is None and not options.delimiter and not options.transpose:
            return read_arff(name, lines)
        notes.warning(
            f"{name} is ARFF, but with --header, --delimiter or --transpose it is read as plain "
            "text, so a declared class may become a feature."
        )
    raw = read_text(name, lines, options)
    del lines
    if not options.transpose and (table := typed_text.orange_table(raw)):
        warn_of_unused(options, ["header"], f"on {name}, which declares its format")
        return table
    return structured_table(raw, options)


def refuse_unused(name: str, options: DataOptions, *used: str) -> None:
    """Refuse an option about a file's form that means nothing for this source."""
    for option in ("sheet", "header", "delimiter", "encoding"):
        if option not in used and getattr(options, option) is not None:
            raise QaopError(f"--{option} does not apply to {name}. Leave it out.")


def _archive_table(name: str, content: bytes, options: DataOptions, packed: bool) -> Table:
    archive = Archive(name, content)
    members = archive.members
    arrays = [member for member in members if member.endswith(".npy")]
    if arrays and not archive.named(options.sheet):
        refuse_unused(name, options, "sheet")
        if options.sheet is None:
            archive.refuse_larger_than(arrays)
        return read_npz(name, {member: archive.read(member) for member in arrays}, options)
    is_xlsx = any(m.startswith("xl/workbook") and m.endswith(".xml") for m in members)
    is_ods = "mimetype" in members and archive.read("mimetype").startswith(_ODS_TYPE)
    if is_xlsx or is_ods or "xl/workbook.bin" in members:
        refuse_unused(name, options, "sheet", "header")
        read = read_xlsx if is_xlsx else read_other_workbook
        return structured_table(read(name, content, options.sheet), options)
    if _DOCUMENT_PARTS.intersection(members):
        raise QaopError(f"{name} is an office file, but no spreadsheet. Save its table as CSV.")
    if packed:
        raise QaopError(f"{name} holds another archive. Unpack it first.")
    member, part = archive.choose(options.sheet)
    try:
        table = _content_table(name, archive.read(member), replace(options, sheet=part), True)
    except ChoiceNeededError as error:
        both = shlex.quote(f"{member}/{error.example}")
        raise QaopError(f"{error} Name its file too, as in --sheet {both}.") from error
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
