"""OpenQASM 2 text, without its comments, as a circuit.

Qiskit's loader is told of the gates that Qiskit writes without defining them. If the text declares
one of those itself, the loader ignores its body or, when it is opaque, mistakes every later gate
for another. So it is told only of names that no file declares.
"""

import re
from pathlib import Path

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Barrier, Delay, Instruction

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_QASM_BYTES
from qaop_qasm._base.progress import notes
from qaop_qasm._qasm.reader import UnreadableError

_DECLARED = re.compile(r"\b(?:gate|opaque|[qc]reg)\s+(\w+)")
_INCLUDED = re.compile(r"""\binclude\s*["']([^"'\n]+)["']""")
_COMMENT = re.compile(r"//[^\n]*")
# PennyLane writes this on any number of qubits. With no modifiers, it cannot affect a count.
_GLOBAL_PHASE = re.compile(r"(\bif\s*\([^();]*\)\s*)?\bgphase\s*\([^;{}]*;")
# Qiskit's exporter numbers each further length of delay.
_DELAY = re.compile(r"delay(_\d+)?")


def load_version_2(code: str, folder: Path) -> QuantumCircuit:
    declared = {"delay", *_declared_names(code, folder)}
    if "gphase" not in declared:
        code = _GLOBAL_PHASE.sub(lambda found: "\n" * found[0].count("\n"), code)
    extras = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in declared]
    try:
        return qasm2.loads(
            code,
            include_path=[folder],
            custom_instructions=extras,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except qasm2.QASM2Error as error:
        raise UnreadableError(re.sub(r"^<input>:(\d+),\d+:", r"line \1:", error.message)) from error


def meaning_of_opaque(gate: Instruction, code: str) -> Instruction:
    """The delay or standard gate that an ``opaque`` one stands for, as Qiskit writes them."""
    shape = len(gate.params), gate.num_qubits
    if _DELAY.fullmatch(gate.name) and shape == (1, 1):
        [ticks] = gate.params
        if ticks == int(ticks):
            return Delay(int(ticks), "dt")
        notes.warning(
            "OpenQASM 2 counts delays in whole steps of dt. A delay of any other length becomes a "
            "barrier."
        )
        return Barrier(1)
    for known in qasm2.LEGACY_CUSTOM_INSTRUCTIONS:
        if (known.name, known.num_params, known.num_qubits) == (gate.name, *shape):
            return known.constructor(*gate.params)
    found = re.search(rf"\bopaque\s+{re.escape(gate.name)}\b", code)
    place = f"line {code.count(chr(10), 0, found.start()) + 1}: " if found else ""
    raise UnreadableError(f"{place}the gate {gate.name} is opaque, so nothing says what it does")


def _declared_names(code: str, folder: Path) -> set[str]:
    """The names that the text declares, and the files that it includes."""
    names: set[str] = set()
    pending, seen = [code], {folder / "qelib1.inc"}
    while pending:
        text = pending.pop()
        names.update(_DECLARED.findall(text))
        for path in {folder / name for name in _INCLUDED.findall(text)} - seen:
            seen.add(path)
            if not path.is_file():
                continue  # The loader says so, with the line.
            if path.stat().st_size > MAX_QASM_BYTES:
                raise QaopError(
                    f"{path} is over the limit of {MAX_QASM_BYTES // 2**20} MiB of text."
                )
            pending.append(_COMMENT.sub("", path.read_text("utf-8", errors="replace")))
    return names
