"""The gates that a user's OpenQASM 3 may call without defining them: Qiskit's, and Braket's.

Each has its maker's exact matrix, since a global phase shows under ``ctrl @``. Of pragmas only
Braket's are known. Any other may change what a program means, so it is refused.
"""

import math
import re
from ast import literal_eval
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import openqasm3
from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library

from qaop_qasm._qasm.circuits import BRAKET_ALIASES, standard_model
from qaop_qasm._qasm.expansion import check_size
from qaop_qasm._qasm.reader import UnreadableError

_WITHOUT_EFFECT = re.compile(r"braket\s+(verbatim|result\s+probability\b.*)")
_UNITARY = re.compile(r"braket\s+unitary\s*\((.*)\)([^()]+)")
_LONGEST_QUOTE = 50


def known_gate(name: str, angles: Sequence[Any], *, braket: bool) -> Gate:
    """The gate of a call. Braket's names need ``braket``: others count ``gpi`` in whole turns."""
    if braket and name in _BRAKET_GATES:
        count, make = _BRAKET_GATES[name]
    else:
        model = standard_model(BRAKET_ALIASES.get(name, name) if braket else name)
        if not isinstance(model, Gate):
            is_brakets = name in BRAKET_ALIASES or name in _BRAKET_GATES
            hint = ". Braket's gates are known only in a file with no include" if is_brakets else ""
            raise UnreadableError(f"gate '{name}' is not defined{hint}")
        count, make = len(model.params), model.base_class
    if len(angles) != count:
        raise UnreadableError(f"{name} takes {count} angles, not {len(angles)}")
    return make(*angles)


def pragma_gate(command: str) -> tuple[library.UnitaryGate, list[ast.Expression]] | None:
    """The gate that a pragma applies, with its qubits; None if it applies none."""
    command = command.strip()
    if _WITHOUT_EFFECT.fullmatch(command):
        return None
    if (found := _UNITARY.fullmatch(command)) is None:
        raise UnreadableError(f"the pragma {command[:_LONGEST_QUOTE]!r} is not supported")
    [barrier] = openqasm3.parse(f"barrier {found[2]};").statements
    check_size(4 ** len(barrier.qubits))
    try:
        matrix = np.array(literal_eval(re.sub(r"\s*im\b", "j", found[1])), dtype=complex)
    except (ValueError, SyntaxError):
        raise UnreadableError("a unitary of anything but plain numbers is not supported") from None
    # Braket's first qubit is the most significant, and Qiskit's the least.
    return library.UnitaryGate(matrix), barrier.qubits[::-1]


def _gate(body: QuantumCircuit, *angles: Any) -> Gate:
    gate = Gate(body.name, body.num_qubits, list(angles))
    gate.definition = body
    return gate


def _phase_on(first: int, second: int) -> Callable[[Any], Gate]:
    """A phase on the state in which the two qubits hold these values."""

    def make(angle: Any) -> Gate:
        body = QuantumCircuit(2, name=f"cphaseshift{first}{second}")
        zeros = [qubit for qubit, value in enumerate((first, second)) if not value]
        body.x(zeros)
        body.cp(angle, 0, 1)
        body.x(zeros)
        return _gate(body, angle)

    return make


def _phased_swap(angle: Any) -> Gate:
    body = QuantumCircuit(2, name="pswap")
    body.cx(0, 1)
    body.p(angle, 1)
    body.cx(1, 0)
    body.cx(0, 1)
    return _gate(body, angle)


def _phased_flip(phase: Any) -> Gate:
    body = QuantumCircuit(1, name="gpi")
    body.x(0)
    body.rz(2 * phase, 0)
    return _gate(body, phase)


def _molmer_sorensen(first_phase: Any, second_phase: Any, angle: Any) -> Gate:
    body = QuantumCircuit(2, name="ms")
    body.rz(-first_phase, 0)
    body.rz(-second_phase, 1)
    body.rxx(angle, 0, 1)
    body.rz(first_phase, 0)
    body.rz(second_phase, 1)
    return _gate(body, first_phase, second_phase, angle)


_BRAKET_GATES: dict[str, tuple[int, Callable[..., Gate]]] = {
    "cphaseshift00": (1, _phase_on(0, 0)),
    "cphaseshift01": (1, _phase_on(0, 1)),
    "cphaseshift10": (1, _phase_on(1, 0)),
    "pswap": (1, _phased_swap),
    "xy": (1, lambda angle: library.XXPlusYYGate(-angle)),
    "gpi": (1, _phased_flip),
    "gpi2": (1, lambda phase: library.RGate(math.pi / 2, phase)),
    "ms": (3, _molmer_sorensen),
}
