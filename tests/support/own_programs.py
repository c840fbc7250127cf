"""A user's text, loaded from a file as ``qaop run`` loads it."""

from qaop_qasm._qasm.foreign import load_program, with_delays_for
from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm._targets.registry import open_target

TWO = 'OPENQASM 2.0; include "qelib1.inc";\n'
THREE = 'OPENQASM 3.0; include "stdgates.inc";\n'


def loaded(text, folder):
    path = folder / "own.qasm"
    path.write_text(text, encoding="utf-8")
    return load_program(path)[1]


def outcomes(text, folder, shots=1000):
    """The chance of each outcome on aer: exact, or sampled if the program branches."""
    aer = open_target("aer")
    circuit = with_delays_for(aer, loaded(text, folder), "own")
    programs = [compile_circuit("own", circuit, aer).text]
    if exact := aer.probabilities(programs):
        return {key: chance for key, chance in exact[0].items() if chance > 1e-12}
    return {key: count / shots for key, count in aer.sample(programs, shots, 0)[0].items()}
