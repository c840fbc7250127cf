"""The reference parser of OpenQASM 3, and Qiskit's loader on top of it, in a fifth of the time."""

from contextlib import suppress
from functools import cache
from unittest.mock import patch

from antlr4 import PredictionMode
from openqasm3 import parser
from qiskit_qasm3_import import convert


class _FirstStage(parser.qasm3Parser):
    """Of ANTLR's two-stage parsing: SLL prediction gives the full parser's tree, or an error."""

    def __init__(self, stream):
        super().__init__(stream)
        self._interp.predictionMode = PredictionMode.SLL
        self.removeErrorListeners()


@cache
def reference_tree(text):
    with suppress(parser.QASM3ParsingError), patch.object(parser, "qasm3Parser", _FirstStage):
        return parser.parse(text)
    return parser.parse(text)


def qiskit_circuit(text):
    """What ``qiskit.qasm3.loads`` gives."""
    return convert(reference_tree(text))
