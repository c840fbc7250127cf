"""``manifest.json``, which lists an emit folder's files and says how to read their results."""

from typing import Annotated

from pydantic import JsonValue, StringConstraints

from qaop_qasm._base.files import FolderDocument, Record
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._qasm.program import Prediction, QasmVersion
from qaop_qasm._qasm.resources import Resources
from qaop_qasm.protocol import TargetOptions

MANIFEST = "manifest.json"
LATEST_FORMAT = 3
"""Only of a folder that an earlier release would misread. It would call flat text verified without
reading it, and judge a small instance by the full-size model."""

# Never a path: a manifest decides which files are read and replaced.
FileName = Annotated[str, StringConstraints(pattern=r"^\w[\w.]*$")]


class Text(Resources):
    """One file of a program, with its resources. Only target text has an ``input_layout``."""

    file: FileName
    layout: dict[str, tuple[int, ...]]
    input_layout: dict[str, tuple[int, ...]] | None = None


class Entry(Text):
    """A program. When ``file`` holds target or flat text, ``portable`` is what it was made from.

    Attributes:
        compiled: The target text, where ``file`` is its flat form.
        control: The file of the control circuit that was compiled together with the target text.
    """

    bits: dict[str, tuple[int, ...]]
    parameters: dict[str, JsonValue]
    prediction: Prediction | None = None
    portable: Text | None = None
    compiled: Text | None = None
    control: FileName | None = None


class CompiledFor(Record):
    """The target, and the file with its calibration where it has one."""

    name: str
    options: TargetOptions
    snapshot: FileName | None = None


class Manifest(FolderDocument):
    """``files`` has the SHA-256 of every other file that was written."""

    format: int = LATEST_FORMAT
    versions: dict[str, str]
    options: CircuitOptions
    target: CompiledFor | None = None
    flat: QasmVersion | None = None
    programs: dict[str, Entry]
    files: dict[FileName, str]
