"""The programs of one problem, portable and perhaps compiled for a target."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, DeviceOptions
from qaop_qasm._base.progress import notes, working
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._circuits.registry import MODULES, PAPER_STATES, module_named
from qaop_qasm._emit.advice import note_cost_of_raw_data
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram, QasmVersion, Roles
from qaop_qasm._targets.registry import open_target, target_options
from qaop_qasm.protocol import Target, TargetOptions

if TYPE_CHECKING:
    from qaop_qasm._targets.compilation.compiled import CompiledProgram

ALL = "all"
_TAILORED = (*PAPER_STATES, "iteration")


@dataclass(frozen=True, kw_only=True)
class ProgramSet:
    """Programs by module name.

    Attributes:
        target_programs: For each module that was compiled, a function that gives the result, so
            that a folder can be opened without loading its target's SDK.
        flat_programs: Each module as flat text of the OpenQASM version ``flat``, if that is set.
        stored: Whether the texts came from a folder, and so must be used as they stand.
        edited: The files of that folder that have changed since they were written.
    """

    problem: Problem
    options: CircuitOptions
    programs: Mapping[str, PortableProgram]
    target_name: str | None = None
    target_options: TargetOptions = TargetOptions()
    target_programs: Mapping[str, Callable[[], "CompiledProgram"]] = field(default_factory=dict)
    flat: QasmVersion | None = None
    flat_programs: Mapping[str, PortableProgram] = field(default_factory=dict)
    stored: bool = False
    edited: frozenset[str] = frozenset()

    def chosen(self, module: str | None) -> str:
        """The name of one program: by default the only one, or else the iteration."""
        names = list(self.programs)
        name = module or (names[0] if len(names) == 1 else "iteration")
        if name not in names:
            raise QaopError(f"No {name} was emitted. Choose from {', '.join(names)} with --module.")
        return name

    def target_program(self, name: str) -> "CompiledProgram | None":
        """The module's text for the emission's own target, if there is one."""
        return self.target_programs[name]() if name in self.target_programs else None

    def compiled_for(
        self, name: str, target: Target, *, checked: bool = False
    ) -> "CompiledProgram":
        kept = (
            self.target_program(name) if target.name == self.target_name and not checked else None
        )
        if kept and _dialect(kept.target) == _dialect(target):
            return replace(kept, target=target)
        if name in _TAILORED and not self.stored:
            return _tailored(name, self.problem, self.options, target, checked=checked)[1]
        start = None
        if (
            name in PAPER_STATES
            and "iteration" in self.programs
            and self.options.form == "hardware"
        ):
            with suppress(QaopError):  # A state may fit where the whole iteration does not.
                start = self.compiled_for("iteration", target, checked=checked).input_layout
        return _compiled(self.programs[name], target, checked=checked, input_layout=start)


def emission_target(
    wanted: object, circuit: CircuitOptions, device: DeviceOptions
) -> tuple[Target | None, TargetOptions]:
    """The target to compile for, if any. Options that would have no effect are refused."""
    options = target_options(device)
    if wanted is not None:
        return open_target(wanted, options), options
    if circuit.approximate or device != DeviceOptions():
        raise QaopError("--approximate and the device options need a device. Add --target.")
    return None, options


def flat_version(qasm: object, flat: bool) -> QasmVersion | None:
    """The version of the flat text that the options ask for. OpenQASM 2 is always flat."""
    if qasm not in (2, 3):
        raise QaopError(f"--qasm must be 2 or 3, not {qasm!r}.")
    return 2 if qasm == 2 else 3 if flat else None


def emit(
    problem: Problem,
    options: CircuitOptions,
    modules: Iterable[str] = ("iteration",),
    target: Target | None = None,
    opened_with: TargetOptions | None = None,
    flat: QasmVersion | None = None,
) -> ProgramSet:
    """Build the named modules. Under ``all``, one that can't be had is passed over, with a note."""
    asked = list(dict.fromkeys(modules))
    builders = {name: module_named(name) for name in (MODULES if ALL in asked else asked)}
    if "approximate" not in form_named(options.form).options and options.approximate:
        raise QaopError("--approximate shortens only the hardware form. Leave out one of the two.")
    programs, compiled = {}, {}
    with working("Building the circuits", len(builders)) as advance:
        for name, module in builders.items():
            try:
                if target and name in _TAILORED:
                    programs[name], compiled[name] = _tailored(name, problem, options, target)
                else:
                    programs[name] = module.program(problem, options)
                    if target:
                        compiled[name] = _compiled(programs[name], target)
            except QaopError as error:
                if name in asked:
                    raise
                if name == "iteration":  # Never left out: if it is refused too, that is raised.
                    programs[name] = module.program(problem, options)
                elif target and name in PAPER_STATES:
                    with suppress(QaopError):
                        programs[name] = module.program(problem, options)
                outcome = "stays portable" if name in programs else "is left out"
                notes.warning("%s %s. %s", name, outcome, error)
            advance()
    flat_programs = {}
    for name in list(programs) if flat else ():
        try:
            flat_programs[name] = _flattened(programs[name], compiled.get(name), flat or 3)
        except QaopError as error:
            if name in (*asked, "iteration"):
                raise
            notes.warning("%s is left out. %s", name, error)
            del programs[name]
    if "iteration" in programs:
        note_cost_of_raw_data(problem, options, programs["iteration"])
    return ProgramSet(
        problem=problem,
        options=options,
        programs=programs,
        target_name=target.name if target else None,
        target_options=opened_with or TargetOptions(),
        target_programs={
            name: partial(compiled.__getitem__, name)
            for name, program in compiled.items()
            if program.circuit is not None
        },
        flat=flat,
        flat_programs=flat_programs,
    )


def _flattened(
    program: PortableProgram, compiled: "CompiledProgram | None", version: QasmVersion
) -> PortableProgram:
    from qaop_qasm._emit.flattening import flat_program

    return flat_program(program, compiled, version)


def _tailored(
    name: str, problem: Problem, options: CircuitOptions, target: Target, *, checked: bool = False
) -> tuple[PortableProgram, "CompiledProgram"]:
    from qaop_qasm._emit import tailoring  # Portable text needs no Qiskit.

    if name in PAPER_STATES:
        stage = PAPER_STATES.index(name)
        return tailoring.tailored_state(stage, problem, options, target, checked=checked)
    return tailoring.tailored_iteration(problem, options, target, checked=checked)


def _compiled(
    program: PortableProgram,
    target: Target,
    *,
    checked: bool = False,
    input_layout: Roles | None = None,
) -> "CompiledProgram":
    from qaop_qasm._targets.compilation.compiler import compile_program

    return compile_program(program, target, checked=checked, input_layout=input_layout)


def _dialect(target: Target) -> object:
    """What options such as --no-verbatim and --fractional-gates change."""
    return target.device.entanglers, target.device.physical
