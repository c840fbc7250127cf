"""Portable text as other tools read it."""

import copy
import os
import pickle
import re
from functools import cache
from itertools import accumulate, count, pairwise
from types import SimpleNamespace
from unittest.mock import patch

import pyqasm
from qiskit.circuit.library import get_standard_gate_name_mapping

from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.reader import Source, parse
from tests.support.reference_parser import qiskit_circuit, reference_tree

_STANDARD = {"barrier", *get_standard_gate_name_mapping()}
_MEASUREMENT = re.compile(r"^.*= measure .*$", re.MULTILINE)
_REGISTER = re.compile(r"^qubit\[(\d+)\] ", re.MULTILINE)
_PROGRAM_NUMBERS = count()


def read_by_qiskit(text):
    """The flat program that Qiskit's loader makes of the text."""
    circuit = qiskit_circuit(text)
    return Source(
        registers={"q": tuple(range(circuit.num_qubits))},
        bit_registers={"c": tuple(range(circuit.num_clbits))},
        body=list(_expanded(circuit, range(circuit.num_qubits))),
    )


def read_by_pyqasm(text):
    """The flat program that pyqasm unrolls the text to."""
    # pyqasm starts with the reference parser too, which is slow, so it gets a copy of that tree.
    with patch("openqasm3.parse", lambda text, **_: _copied(reference_tree(text))):
        module = pyqasm.loads(text)
    # It copies a gate's body at every call, which pickle does several times as fast.
    with patch("pyqasm.visitor.copy", SimpleNamespace(copy=copy.copy, deepcopy=_copied)):
        module.unroll()
    return parse(pyqasm.dumps(module))


def state_in_qdk(text, width):
    """The amplitudes before the measurements, with qubit q as bit q of an index."""
    context, name = _qdk_context(), f"Program{next(_PROGRAM_NUMBERS)}"
    # The program becomes an operation, with a parameter for each register of qubits.
    context.import_openqasm(_MEASUREMENT.sub("", text), name=name)
    ends = list(accumulate(map(int, _REGISTER.findall(text)), initial=0))
    registers = ", ".join(f"q[{start}..{end - 1}]" for start, end in pairwise(ends))
    call = f"use q = Qubit[{ends[-1]}]; {name}({registers}); Std.Diagnostics.DumpMachine();"
    [state] = context.eval(f"{{ {call} ResetAll(q); }}", save_events=True)["dumps"]
    assert state.qubit_count == width
    return {int(f"{index:0{width}b}"[::-1], 2): state[index] for index in state}


def shots_in_qdk(text, shots):
    """Each shot's outcome, with bit 0 rightmost."""
    _qdk()
    from qdk.openqasm import run

    return [
        "".join("01"[str(bit) == "One"] for register in shot for bit in register)[::-1]
        for shot in run(text, shots=shots, seed=1)
    ]


def _copied(tree):
    return pickle.loads(pickle.dumps(tree))


@cache
def _qdk_context():
    """A new one compiles the standard library, which takes longer than most programs."""
    return _qdk().Context()


def _qdk():
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    import qdk

    return qdk


def _expanded(circuit, labels):
    for step in circuit.data:
        qubits = tuple(labels[circuit.find_bit(qubit).index] for qubit in step.qubits)
        if step.name in _STANDARD:
            bit = circuit.find_bit(step.clbits[0]).index if step.clbits else None
            yield Operation(step.name, qubits, tuple(map(float, step.params)), bit=bit)
        else:
            yield from _expanded(step.operation.definition, qubits)
