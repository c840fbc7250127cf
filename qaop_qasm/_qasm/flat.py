"""A program as flat OpenQASM 2 or 3: one register of each kind, and only standard gates.

pytket and Cirq sort registers by name, so several registers would reorder the bits. The gates are
those of the original ``qelib1.inc`` that ``stdgates.inc`` has too, which every loader knows.

Portable text keeps ``inv @``, which Cirq cannot read, because writing out each inverse would hold
every undone gate twice. ``scripts/check_cirq.py`` checks flat text in Cirq.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_FLAT_TEXT_GATES
from qaop_qasm._qasm.circuits import operations_of, standard_gate
from qaop_qasm._qasm.operation import Operation, relabelled
from qaop_qasm._qasm.program import QasmVersion, Roles
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.render import render, spell

_COMMON_GATES = {
    *("id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "u3"),
    *("cx", "cy", "cz", "crz", "ccx"),
}
# A flat program has no ``ctrl @``, so a gate may stand for one that differs by a global phase.
_SAME_UP_TO_PHASE = {"u": "u3", "p": "rz", "u1": "rz"}
_QUARTER_TURNS = {"sx": math.pi / 2, "sxdg": -math.pi / 2}
_NAMES_BY_VERSION = {2: {"cp": "cu1"}, 3: {"cp": "cp", "cry": "cry", "swap": "swap"}}
_BEYOND_VERSION_2 = {
    "if_else": "branches on measured bits, and OpenQASM 2 can only test a whole register",
    "while_loop": "has a while loop, and OpenQASM 2 has no loops",
    "delay": "has a delay, and OpenQASM 2 has no notion of time",
}


def flat_text(
    operations: Iterable[Operation],
    version: QasmVersion,
    *,
    qubit_count: int,
    bit_count: int,
    header: str = "",
) -> str:
    """The text of operations on Qiskit's standard gates, with the header's comments at its top."""
    qubits = [f"q[{qubit}]" for qubit in range(qubit_count)]
    lines = []
    for step in _in_common_gates(operations, version):
        if step.bit is None:
            lines.append(spell([step], qubits))
        elif version == 2:
            lines.append(f"measure {qubits[step.qubits[0]]} -> c[{step.bit}];")
        else:
            lines.append(f"c[{step.bit}] = measure {qubits[step.qubits[0]]};")
    return render(
        "flat",
        version=version,
        # Some loaders open a file in the system's code page.
        header=header.encode("ascii", "backslashreplace").decode(),
        qubit_count=qubit_count,
        bit_count=bit_count,
        body="\n".join(lines),
    )


def flat_operations(source: Source, name: str) -> Iterator[Operation]:
    """The program with its gates expanded, or an error at once if that text would be too long."""
    if (size := source.flat_size(source.body)) > MAX_FLAT_TEXT_GATES:
        raise QaopError(
            f"As flat text {name} would have {size:,} gates, over the limit of "
            f"{MAX_FLAT_TEXT_GATES:,}. Leave out --flat and --qasm 2, or use narrower registers."
        )
    return source.flattened()


def is_flat(circuit: QuantumCircuit) -> bool:
    """Whether ``flat_text`` can write it."""
    return _BEYOND_VERSION_2.keys().isdisjoint(circuit.count_ops())


def check_expressible_in_version_2(circuit: QuantumCircuit, name: str) -> None:
    for statement in circuit.count_ops().keys() & _BEYOND_VERSION_2.keys():
        raise QaopError(f"{name} {_BEYOND_VERSION_2[statement]}. Leave out --qasm 2.")


def role_table(layout: Roles, bits: Roles) -> str:
    """Comments that say which qubits of ``q`` and which bits of ``c`` each role has."""
    return render("flat_roles", layout=layout, bits=bits, listed=_listed)


def _listed(register: str, places: tuple[int, ...]) -> str:
    if len(places) > 2 and places == tuple(range(places[0], places[-1] + 1)):
        return f"{register}[{places[0]}] to {register}[{places[-1]}]"
    return ", ".join(f"{register}[{place}]" for place in places)


def _in_common_gates(operations: Iterable[Operation], version: QasmVersion) -> Iterator[Operation]:
    for step in operations:
        if step.name in ("measure", "reset", "barrier"):
            yield step
        else:
            gates = _equivalent(step.name, len(step.qubits), step.angles, step.inverse, version)
            yield from relabelled(gates, step.qubits)


@lru_cache(maxsize=4096)
def _equivalent(
    name: str, width: int, angles: tuple[float, ...], inverse: bool, version: QasmVersion
) -> tuple[Operation, ...]:
    """Common gates on qubits 0 to ``width`` - 1 that equal the call, up to a global phase."""
    return tuple(_decomposed(standard_gate(name, width, angles, inverse), version))


def _decomposed(gate: Instruction, version: QasmVersion) -> Iterator[Operation]:
    qubits, angles = tuple(range(gate.num_qubits)), tuple(map(float, gate.params))
    other_names = _SAME_UP_TO_PHASE | _NAMES_BY_VERSION[version]
    if gate.name in _COMMON_GATES or gate.name in other_names:
        yield Operation(other_names.get(gate.name, gate.name), qubits, angles)
    elif gate.name in _QUARTER_TURNS:
        yield Operation("rx", qubits, (_QUARTER_TURNS[gate.name],))
    else:
        body = gate.definition
        for step, call in zip(body.data, operations_of(body), strict=True):
            yield from relabelled(_decomposed(step.operation, version), call.qubits)
