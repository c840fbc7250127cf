"""imports.json: the circuits that were exported for a machine, and the counts that came back."""

from itertools import permutations
from typing import Literal

from pydantic import PositiveInt

from qaop_qasm._base.files import Document, Record

BitOrder = Literal["bit0-right", "bit0-left"]

EXPORT = "export"
"""The folder of a run that goes to the machine."""


class ExportedCircuit(Record):
    """A file under export/.

    Attributes:
        name: The id of a circuit of the design, or the name of the known-answer circuit.
        width: Its number of classical bits.
        measured: The qubit that each bit reads last.
        mark: Begins the SHA-256 of the circuit's text, and stands in the file's first comment.
        gates: The SHA-256 of its gates, which identifies a result that kept no comment.
    """

    name: str
    file: str
    shots: int
    width: int
    measured: dict[int, int]
    mark: str
    gates: str | None


class HistogramDigest(Record):
    """Identifies one circuit's counts, however their file is saved."""

    circuit: str
    sha256: str


class ImportedFile(Record):
    """One file, or one value from Python.

    Attributes:
        number: Counted from 1; names its counts under results/ and its copy under raw/.
        sha256: Of the file as it was given.
        circuits: The circuit of each of its histograms, in order.
        counted: Those of the histograms that the folder did not have already.
        bit_orders: For each way of writing outcomes in it, the order in which they were read.
        found_orders: Those that its own counts of the known-answer circuit showed.
    """

    number: PositiveInt
    name: str
    sha256: str
    imported: str
    circuits: tuple[str, ...]
    counted: tuple[HistogramDigest, ...]
    bit_orders: dict[str, BitOrder]
    found_orders: dict[str, BitOrder]


class Imports(Document):
    """Writing this file completes an import: results/ and raw/ count only as far as it lists.

    Attributes:
        like: The target that the circuits were compiled for, if any.
    """

    like: str | None = None
    qasm: Literal[2, 3] = 3
    exported: tuple[ExportedCircuit, ...] = ()
    files: tuple[ImportedFile, ...] = ()

    @property
    def bit_order_conflict(self) -> str | None:
        """A sentence if a file with no evidence of its own was read against another's evidence."""
        for shown, assumed in permutations(self.files, 2):
            for notation, order in shown.found_orders.items():
                used = assumed.bit_orders.get(notation, order)
                if used != order and notation not in assumed.found_orders:
                    return (
                        f"{assumed.name} was read as {used}, but {shown.name} shows {order}. If "
                        "both came from one tool, import them all again with --replace."
                    )
        return None
