"""An emission's programs as flat text, for tools that read no gate definitions.

The portable text is kept beside it for ``qaop run``, which makes the control circuit from its gate
definitions.
"""

from dataclasses import replace

from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm._qasm.flat import flat_operations, flat_text, role_table
from qaop_qasm._qasm.program import PortableProgram, QasmVersion
from qaop_qasm._targets.compilation.compiled import CompiledProgram, header_of


def flat_program(
    program: PortableProgram, compiled: CompiledProgram | None, version: QasmVersion
) -> PortableProgram:
    """Of the target's text if there is one, so that ``q[n]`` is the device's qubit n."""
    if compiled and compiled.circuit is not None:
        program = replace(program, text=compiled.text, layout=compiled.layout)
        operations = iter(operations_of(compiled.target.read(compiled.text)))
        declared = [qubit for qubits in compiled.layout.values() for qubit in qubits]
    else:
        operations = flat_operations(program.source, program.name)
        declared = list(program.source.qubits)
    # Ours only guide qaop's compiler, and Cirq cannot read one.
    steps = [step for step in operations if step.name != "barrier"]
    roles = role_table(program.layout, program.bits)
    text = flat_text(
        steps,
        version,
        qubit_count=max([*declared, *(max(step.qubits) for step in steps)]) + 1,
        bit_count=sum(map(len, program.bits.values())),
        header=f"{header_of(program.text).rstrip()}\n//\n{roles}",
    )
    return replace(program, text=text)
