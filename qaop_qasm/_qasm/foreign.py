"""A user's own OpenQASM 2 or 3 file, loaded with the meaning that its text has."""

import re
from functools import partial
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_PROGRAM_WIDTH, MAX_QASM_BYTES
from qaop_qasm._base.progress import notes, working
from qaop_qasm._base.text import marked_encoding
from qaop_qasm._qasm.expansion import nested_steps, runnable
from qaop_qasm._qasm.reader import UnreadableError
from qaop_qasm._qasm.version_2 import load_version_2, meaning_of_opaque
from qaop_qasm._qasm.version_3 import load_version_3
from qaop_qasm.protocol import Target

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_VERSION = re.compile(r"\s*OPENQASM\s+(\d+)")
_WIDTH = re.compile(r"(?:\b(?:qubit|bit|[qc]reg\s+\w+)\s*\[\s*|\$)(\d{1,100})")
_VERBATIM = re.compile(r"\bpragma\s+braket\s+verbatim\b")
_LONGEST_REASON = 200


def load_program(path: Path) -> tuple[str, QuantumCircuit]:
    """A file's text, and its circuit in standard gates, on the qubits that it uses."""
    text = _read(path)
    code = _COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), text)
    if not code.strip():
        raise QaopError(f"{path} holds no program. Give an OpenQASM 2 or 3 file.")
    if any(int(width) > MAX_PROGRAM_WIDTH for width in _WIDTH.findall(code)):
        raise QaopError(f"{path} is over the limit of {MAX_PROGRAM_WIDTH:,} qubits or bits.")
    version, physical = _version(code), "$" in code
    try:
        with working(f"Loading {path.name}"):
            loaded = load_version_2(code, path.parent) if version == 2 else load_version_3(code)
            opaque = partial(meaning_of_opaque, code=code)
            circuit = runnable(loaded, path.name, opaque, physical=physical)
    except Exception as error:  # The loaders' errors share no base class.
        if isinstance(error, QaopError) and not isinstance(error, UnreadableError):
            raise
        words = getattr(error, "message", None) or str(error) or type(error).__name__
        reason = words[:_LONGEST_REASON].rstrip(". ")
        raise QaopError(f"Cannot run {path} as OpenQASM {version}: {reason}.") from error
    if _VERBATIM.search(code):
        notes.warning(
            "%s has a verbatim box, but qaop still optimises it and chooses its qubits.", path.name
        )
    elif physical:
        notes.info(
            "%s names physical qubits, but qaop chooses its qubits again on each target.", path.name
        )
    return text, circuit


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_QASM_BYTES + 1)
    except OSError as error:
        raise QaopError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from error
    if len(content) > MAX_QASM_BYTES:
        raise QaopError(f"{path} is over the limit of {MAX_QASM_BYTES // 2**20} MiB of text.")
    encoding = marked_encoding(content)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    # Another code page can only matter outside comments, where the loader then stops at it.
    text = content.decode(encoding or "utf-8-sig", errors="replace")
    return re.sub(r"\r+\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def _version(code: str) -> int:
    if found := _VERSION.match(code):
        return 2 if found[1] == "2" else 3
    return 2 if "qelib1.inc" in code else 3


def with_delays_for(target: Target, circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    """The circuit as it is, or with a barrier for each delay if the target takes none."""
    units = {step.operation.unit for step in nested_steps(circuit.data) if step.name == "delay"}
    # Qiskit's transpiler cannot take both kinds, as it is not told how long dt is.
    is_mixed = "dt" in units and len(units) > 1
    if not units or (target.device.delays and not is_mixed):
        return circuit
    if target.device.delays:
        notes.warning("The delays in %s mix dt with seconds, so they become barriers.", name)
    elif target.kind != "ideal simulator":
        notes.warning("%s takes no delay, so those in %s become barriers.", target.name, name)
    return _without_delays(circuit)


def _without_delays(circuit: QuantumCircuit) -> QuantumCircuit:
    result = circuit.copy_empty_like()
    for step in circuit.data:
        if step.is_control_flow():
            blocks = map(_without_delays, step.operation.blocks)
            step = step.replace(operation=step.operation.replace_blocks(blocks))
        result._append(step.replace(operation=Barrier(1)) if step.name == "delay" else step)
    return result
