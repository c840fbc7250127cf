"""From the bytes of a text file to its lines."""

import re

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._base.text import marked_encoding
from qaop_qasm._data.table import check_size

_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# Padding, byte-order marks of joined files, zero-width and direction marks, and DOS's end of file.
_INVISIBLE = "\0\ufeff\u200b\u200e\u200f\x1a"
_SAMPLE = 4096


def text_lines(name: str, content: bytes, encoding: str | None) -> list[str]:
    """The lines without their ends, whichever kind those are."""
    text = _decoded(name, content, encoding or marked_encoding(content) or _unmarked_utf16(content))
    head = text[:_SAMPLE].replace("\0", "")
    if len(_CONTROL.findall(head)) > len(head) / 50:
        raise QaopError(
            f"{name} is neither text nor a binary format that qaop reads. Save it as CSV."
        )
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    for character in _INVISIBLE:
        text = text.replace(character, "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_size(name, text.count("\n"), 1)
    return text.split("\n")


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decoded(name: str, content: bytes, encoding: str | None) -> str:
    try:
        return content.decode(encoding or "utf-8")
    except LookupError as error:
        raise QaopError(
            f"--encoding {encoding} is unknown. Use a name such as utf-8, cp1251 or shift_jis."
        ) from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise QaopError(
                f"{name}, row {line} is not {encoding} text. Name its encoding with --encoding."
            ) from error
    # The usual code pages agree on digits and separators, so a wrong guess only garbles names.
    notes.warning(
        f"{name}, row {line} is not UTF-8, so it is read as Windows-1252. "
        "If names look wrong, give --encoding."
    )
    return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
