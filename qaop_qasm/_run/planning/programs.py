"""What a run runs: a module built from data, a program of an emit folder, or a user's file."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions
from qaop_qasm._emit.emission import ALL, ProgramSet, emit
from qaop_qasm._emit.folder import file_names, read_emission
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.delays import with_delays_for
from qaop_qasm._qasm.expansion import measured_bits
from qaop_qasm._qasm.foreign import load_program
from qaop_qasm._run.folder.store import find_head
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm.protocol import Target

ITERATION = "iteration"


@dataclass(frozen=True, kw_only=True)
class Subject:
    """A program. Nothing is built until it is needed, which on resuming is never.

    Attributes:
        file_hash: Identifies a program that was read from disk, and so may hold anything.
        compiled_for: Takes the target, and whether to check the readout.
    """

    name: str
    problem: Problem | None = field(repr=False)
    options: CircuitOptions | None
    file_hash: str | None
    text: Callable[[], str] = field(repr=False)
    width: Callable[[], int] = field(repr=False)
    compiled_for: Callable[[Target, bool], CompiledProgram] = field(repr=False)

    @property
    def answer(self) -> Answer | None:
        """The state that it should make, if it is the whole iteration."""
        if self.name == ITERATION and self.problem and self.options:
            return form_named(self.options.form).answer(self.problem)
        return None


def module_subject(problem: Problem, options: CircuitOptions, module: str = ITERATION) -> Subject:
    if module == ALL:
        raise QaopError("A run takes one program. Name one --module.")
    emission = cache(lambda: emit(problem, options, [module]))
    return Subject(
        name=module,
        problem=problem,
        options=options,
        file_hash=None,
        text=lambda: emission().programs[module].text,
        width=lambda: len(emission().programs[module].source.qubits),
        compiled_for=lambda target, checked: emission().compiled_for(
            module, target, checked=checked
        ),
    )


def emitted_subject(emission: ProgramSet, module: str | None = None) -> Subject:
    """One program as it stands: the only one, or by default the iteration."""
    name = emission.chosen(module)
    if emission.edited:
        notes.warning(
            "Edited since qaop emit, and used as found: %s.", ", ".join(sorted(emission.edited))
        )
    portable_file, target_file = file_names(emission, name)
    if portable_file in emission.edited:
        _read_edited(portable_file, lambda: emission.programs[name].source)
    if target_file and target_file in emission.edited:
        _read_edited(target_file, lambda: emission.target_program(name))
    text, compiled = emission.programs[name].text, emission.target_program(name)
    return Subject(
        name=name,
        problem=emission.problem,
        options=emission.options,
        file_hash=sha256(text + (compiled.text if compiled else "")),
        text=lambda: text,
        width=lambda: len(emission.programs[name].source.qubits),
        compiled_for=partial(_emitted_for, emission, name),
    )


def file_subject(path: Path) -> Subject:
    text, circuit = load_program(path)

    def compiled_for(target: Target, checked: bool) -> CompiledProgram:
        taken = with_delays_for(target, circuit, path.name)
        compiled = compile_circuit(path.name, taken, target, checked=checked)
        return replace(compiled, bits={**compiled.bits, "result": measured_bits(circuit)})

    return Subject(
        name=path.name,
        problem=None,
        options=None,
        file_hash=sha256(text),
        text=lambda: text,
        width=lambda: circuit.num_qubits,
        compiled_for=compiled_for,
    )


def open_subject(
    source: str,
    module: str | None,
    data: DataOptions,
    problem: ProblemOptions,
    circuit: CircuitOptions,
) -> Subject:
    """The subject that a command line names. Options that could have no effect are refused."""
    path = Path(source)
    is_folder = os.path.isdir(source)  # noqa: PTH112 (never raises)
    if not is_folder and path.suffix.lower() not in (".qasm", ".qasm2", ".qasm3"):
        built = build_problem(load_dataset(source, data), problem)
        return module_subject(built, circuit, module or ITERATION)
    if (data, problem, circuit) != (DataOptions(), ProblemOptions(), CircuitOptions()):
        raise QaopError(
            f"{source} is run as it stands, so the data, problem and circuit options do not "
            "apply. Leave them out, or name the data instead."
        )
    if is_folder and find_head(path):
        raise QaopError(
            f"{source} is a run folder. To resume it, repeat the command that made it; "
            "qaop fetch gets its results."
        )
    if is_folder:
        return emitted_subject(read_emission(path), module)
    if module:
        raise QaopError(f"{source} is a single program. Leave out --module.")
    return file_subject(path)


def _read_edited(file: str, read: Callable[[], object]) -> None:
    try:
        read()
    except QaopError as error:
        raise QaopError(f"{file} cannot be read. {error} Mend it, or emit it again.") from error


def _emitted_for(emission: ProgramSet, name: str, target: Target, checked: bool) -> CompiledProgram:
    compiled = emission.compiled_for(name, target, checked=checked)
    kept = emission.target_program(name)
    if not (emission.stored and kept) or kept.text == compiled.text:
        return compiled
    portable_file, target_file = file_names(emission, name)
    if target_file in emission.edited:
        notes.warning(
            "%s runs %s, without the edits to %s.", target.name, portable_file, target_file
        )
    if target.kind != "ideal simulator":
        notes.warning(
            "The text emitted for %s is not used, as the target or its options differ: the "
            "portable text is compiled for %s. To tailor the program, emit it for that target.",
            emission.target_name,
            target.name,
        )
    return compiled
