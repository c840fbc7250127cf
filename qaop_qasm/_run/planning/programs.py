"""What a run runs: modules built from data, programs of an emit folder, or a user's file."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pydantic import JsonValue

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._circuits.registry import MODULES, module_named
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions
from qaop_qasm._emit.emission import ALL, ProgramSet, emit
from qaop_qasm._emit.folder import file_names, read_emission
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.expansion import measured_bits
from qaop_qasm._qasm.foreign import load_program, with_delays_for
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._run.folder.store import find_head
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm._targets.compilation.side_by_side import Region
from qaop_qasm.protocol import Target

ITERATION = "iteration"


class Programs(ABC):
    """One program, or several of one problem. Nothing is built until it is needed.

    Attributes:
        label: How the command named them.
        file_hash: Identifies programs that were read from disk, and so may hold anything.
    """

    names: tuple[str, ...]
    label: str
    problem: Problem | None = None
    options: CircuitOptions | None = None
    file_hash: str | None = None
    edited_target_files: Sequence[str] = ()

    @abstractmethod
    def text(self, name: str) -> str:
        """The portable text, or the user's own."""

    @abstractmethod
    def width(self, name: str) -> int: ...

    @abstractmethod
    def compiled_for(self, name: str, target: Target, *, checked: bool) -> CompiledProgram: ...

    def parameters(self, name: str) -> Mapping[str, JsonValue] | None:
        """Those of a module's model."""
        return None

    def answer_of(self, name: str) -> Answer | None:
        """What it should compute, if it is the whole iteration."""
        if name == ITERATION and self.problem and self.options:
            return form_named(self.options.form).answer(self.problem)
        return None

    @property
    def answer(self) -> Answer | None:
        """The same where the iteration is the only program."""
        return self.answer_of(self.label)


class Modules(Programs):
    """Modules that are built from a problem, and tailored to each target."""

    problem: Problem
    options: CircuitOptions

    def __init__(
        self, problem: Problem, options: CircuitOptions, modules: Sequence[str] = ()
    ) -> None:
        for name in modules:
            if name != ALL:
                module_named(name)
        asked = modules or [ITERATION]
        self.problem, self.options = problem, options
        self.names = tuple(name for name in MODULES if name in asked or ALL in asked)
        self.label = ALL if ALL in asked else ",".join(self.names)
        self._built: dict[str, ProgramSet] = {}

    def text(self, name: str) -> str:
        return self._portable(name).text

    def width(self, name: str) -> int:
        return len(self._portable(name).source.qubits)

    def parameters(self, name: str) -> Mapping[str, JsonValue]:
        return self._portable(name).parameters

    def compiled_for(self, name: str, target: Target, *, checked: bool) -> CompiledProgram:
        return self._emission(name).compiled_for(name, target, checked=checked)

    def _portable(self, name: str) -> PortableProgram:
        return self._emission(name).programs[name]

    def _emission(self, name: str) -> ProgramSet:
        if name not in self._built:
            self._built[name] = emit(self.problem, self.options, [name])
        return self._built[name]


class EmittedModules(Modules):
    """An emission's programs as they stand: by default the only one, or else the iteration."""

    def __init__(self, emission: ProgramSet, modules: Sequence[str] = ()) -> None:
        asked = emission.programs if ALL in modules else modules
        names = [emission.chosen(name) for name in asked] or [emission.chosen(None)]
        super().__init__(emission.problem, emission.options, names)
        self._built = dict.fromkeys(self.names, emission)
        if not modules and len(emission.programs) > 1:
            notes.info(
                "Taking only %s of the %d emitted programs. Add --module all for every one.",
                *(self.label, len(emission.programs)),
            )
        if emission.edited:
            edited = ", ".join(sorted(emission.edited))
            notes.warning("Edited since qaop emit, and used as found: %s.", edited)
        self.file_hash = sha256("".join(_texts_as_found(emission, name) for name in self.names))
        target_files = (file_names(emission, name)[1] for name in self.names)
        self.edited_target_files = [f for f in target_files if f and f in emission.edited]

    def compiled_for(self, name: str, target: Target, *, checked: bool) -> CompiledProgram:
        emission = self._emission(name)
        compiled = _emitted_for(emission, name, target, checked)
        if any(file in emission.edited for file in file_names(emission, name)):
            compiled.warn_of_dropped_barriers()
        return compiled


class OwnProgram(Programs):
    """A user's OpenQASM file."""

    def __init__(self, path: Path) -> None:
        self._text, self._circuit = load_program(path)
        self.names, self.label, self.file_hash = (path.name,), path.name, sha256(self._text)

    def text(self, name: str) -> str:
        return self._text

    def width(self, name: str) -> int:
        return int(self._circuit.num_qubits)

    def compiled_for(self, name: str, target: Target, *, checked: bool) -> CompiledProgram:
        taken = with_delays_for(target, self._circuit, name)
        compiled = compile_circuit(name, taken, target, checked=checked)
        return replace(compiled, bits={**compiled.bits, "result": measured_bits(self._circuit)})


def open_programs(
    source: str,
    modules: Sequence[str],
    data: DataOptions,
    problem: ProblemOptions,
    circuit: CircuitOptions,
) -> Programs:
    """The programs that a command line names. Options that could have no effect are refused."""
    path = Path(source)
    is_folder = os.path.isdir(source)  # noqa: PTH112 (never raises)
    if not is_folder and path.suffix.lower() not in (".qasm", ".qasm2", ".qasm3"):
        built = build_problem(load_dataset(source, data), problem)
        return Modules(built, circuit, modules)
    if (data, problem, circuit) != (DataOptions(), ProblemOptions(), CircuitOptions()):
        raise QaopError(
            f"{source} is already built, so the data, problem and circuit options do not apply. "
            "Leave them out, or name the data instead."
        )
    if is_folder and find_head(path):
        raise QaopError(
            f"{source} is a run folder. To resume it, repeat the command that made it; "
            "qaop fetch gets its results."
        )
    if is_folder:
        return EmittedModules(read_emission(path), modules)
    if modules:
        raise QaopError(f"{source} is a single program. Leave out --module.")
    return OwnProgram(path)


def _texts_as_found(emission: ProgramSet, name: str) -> str:
    portable_file, target_file = file_names(emission, name)
    if portable_file in emission.edited:
        _read_edited(portable_file, lambda: emission.programs[name].source)
    if target_file and target_file in emission.edited:
        _read_edited(target_file, lambda: emission.target_program(name))
    compiled = emission.target_program(name)
    return emission.programs[name].text + (compiled.text if compiled else "")


def _read_edited(file: str, read: Callable[[], object]) -> None:
    try:
        read()
    except QaopError as error:
        raise QaopError(f"{file} cannot be read. {error} Correct it, or emit it again.") from error


def _emitted_for(emission: ProgramSet, name: str, target: Target, checked: bool) -> CompiledProgram:
    kept = emission.target_program(name)
    own = kept if target.name == emission.target_name else None
    if own and isinstance(target, Region) and not target.holds(own.circuit):
        notes.warning(
            "The text emitted for %s holds only on its own qubits. For the others that --qubits "
            "or --placements chooses, the program is compiled again.",
            target.name,
        )
        return replace(emission, target_name=None).compiled_for(name, target, checked=checked)
    compiled = emission.compiled_for(name, target, checked=checked)
    if not (emission.stored and kept) or kept.text == compiled.text:
        return compiled
    portable_file, target_file = file_names(emission, name)
    if target_file in emission.edited:
        notes.warning(
            "%s runs %s, without the edits to %s.", target.name, portable_file, target_file
        )
    if own and checked:
        notes.warning(
            "The text emitted for %s has no readout checks, so --checked-readout compiles the "
            "portable text again. To tailor the program too, run it from the data.",
            target.name,
        )
    elif target.kind != "ideal simulator":
        notes.warning(
            "The text emitted for %s is not used, as the target or its options differ: the "
            "portable text is compiled for %s. To tailor the program, emit it for that target.",
            emission.target_name,
            target.name,
        )
    return compiled
