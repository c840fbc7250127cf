"""Every file of an emit folder against its module's model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import FORMAT
from qaop_qasm._base.progress import notes, working
from qaop_qasm._circuits.model import Model
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._emit.emission import ProgramSet
from qaop_qasm._emit.folder import file_names, main_file, read_emission
from qaop_qasm._emit.manifest import MANIFEST
from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.simulator import TooLargeError
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._verify.action import Origin
from qaop_qasm._verify.check import Check, check_program

Status = Literal["passed", "failed", "unchecked"]

_WITHOUT_Z_ROTATION = {"r", "cz", "rzz", "barrier", "measure"}


@dataclass(frozen=True, kw_only=True)
class FileCheck:
    """What was found in one file.

    Attributes:
        edited: Its hash is not the manifest's. That fails it, even if its meaning is the same.
        check: None for target text that is too large to simulate.
    """

    program: str
    file: str
    edited: bool
    check: Check | None

    @property
    def status(self) -> Status:
        if self.edited or (self.check and not self.check.passed):
            return "failed"
        return "passed" if self.check else "unchecked"

    def summary(self) -> dict[str, Any]:
        """A file's entry in ``qaop verify --json``. A figure is None where it does not apply.

        ``model_fidelity`` compares the simulated state with the model's, rounding included.
        ``fidelity`` and ``do_nothing_fidelity`` compare that state, and the unchanged input, with
        the exact result.
        """
        check = self.check or Check()
        return {
            "program": self.program,
            "file": self.file,
            "status": self.status,
            "edited": self.edited,
            "failure": check.failure,
            "model_fidelity": check.fidelity,
            "fidelity": check.ideal_fidelity,
            "do_nothing_fidelity": check.do_nothing_fidelity,
            "acceptance": check.acceptance,
            "inputs_checked": check.inputs_checked,
            "inputs_possible": check.inputs_possible,
        }


@dataclass(frozen=True)
class FolderCheck:
    """A verdict for each program file, and whatever is wrong with the rest of the folder."""

    verdicts: tuple[FileCheck, ...]
    damage: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.damage and all(verdict.status != "failed" for verdict in self.verdicts)

    def summary(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "passed": self.passed,
            "files": [verdict.summary() for verdict in self.verdicts],
            "damage": list(self.damage),
        }


def verify_folder(folder: Path) -> FolderCheck:
    try:
        emission = read_emission(folder)
    except QaopError as error:
        if not (folder / MANIFEST).is_file():
            raise
        return FolderCheck((), (str(error),))
    return verify_emission(emission)


def verify_emission(emission: ProgramSet) -> FolderCheck:
    verdicts: list[FileCheck] = []
    with working("Simulating the programs", len(emission.programs)) as advance:
        for name in emission.programs:
            verdicts += _verdicts(emission, name)
            advance()
    others = emission.edited - {verdict.file for verdict in verdicts}
    damage = [f"{file} is missing or was changed after it was written." for file in sorted(others)]
    if not verdicts:
        damage.append(f"{MANIFEST} lists no program.")
    return FolderCheck(tuple(verdicts), tuple(damage))


def _verdicts(emission: ProgramSet, name: str) -> Iterator[FileCheck]:
    program, problem = emission.programs[name], emission.problem
    portable_file, target_file = file_names(emission, name)

    @cache
    def model() -> Model:
        return module_named(name).model(problem, program.parameters)

    @cache
    def compiled() -> CompiledProgram:
        kept = emission.target_programs[name]()
        return kept if emission.stored else replace(kept, circuit=kept.target.read(kept.text))

    def origin() -> Origin | None:
        """A portable text that failed is no measure of the others."""
        if not (check and check.passed):
            return None
        return _origin_of(program, compiled()) if target_file else Origin(program, program.layout)

    def verdict(file: str, check: Check | None) -> FileCheck:
        return FileCheck(program=name, file=file, edited=file in emission.edited, check=check)

    check = _attempted(lambda: check_program(program, model()))
    yield verdict(portable_file, check or Check(failure="the state is too large to simulate"))
    if target_file:
        yield verdict(
            target_file, _attempted(lambda: _check_target(program, compiled(), model(), origin()))
        )
    if flat := emission.flat_programs.get(name):
        yield verdict(
            main_file(name), _attempted(lambda: check_program(flat, model(), flat.source, origin()))
        )
    if name == "iteration" and check and check.passed:
        _warn_if_coarse(check, emission.options.epsilon)


def _origin_of(portable: PortableProgram, compiled: CompiledProgram) -> Origin | None:
    """None in a folder of an earlier release, which does not say where the roles start."""
    if compiled.circuit is None or not compiled.input_layout:
        return None
    has_free_phases = compiled.circuit.count_ops().keys() <= _WITHOUT_Z_ROTATION
    return Origin(portable, compiled.input_layout, has_free_phases)


def _check_target(
    portable: PortableProgram, compiled: CompiledProgram, model: Model, origin: Origin | None
) -> Check:
    program = replace(portable, text=compiled.text, layout=compiled.layout)
    if compiled.circuit is None:
        return check_program(program, model)
    if compiled.circuit.has_control_flow_op():
        return Check(failure="it has an if or a loop, which qaop emit never writes")
    source = Source(
        # A qubit that no gate touches is absent from physical text.
        registers=dict(compiled.layout),
        bit_registers={"c": tuple(range(compiled.circuit.num_clbits))},
        body=operations_of(compiled.circuit),
    )
    return check_program(program, model, source, origin)


def _attempted(check: Callable[[], Check]) -> Check | None:
    """The check, with what stops it as its failure; None if the state is too large."""
    try:
        return check()
    except TooLargeError:
        return None
    except QaopError as error:
        return Check(failure=str(error).removesuffix("."))
    except (LookupError, TypeError, ValueError, ArithmeticError, MemoryError) as error:
        # A module's parameters are free-form JSON, so only its model can find them wanting.
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        return Check(failure=f"its entry in {MANIFEST} is damaged ({cause})")


def _warn_if_coarse(check: Check, epsilon: float) -> None:
    if check.ideal_fidelity is not None and 1 - check.ideal_fidelity > epsilon:
        notes.warning(
            "The iteration matches the options that it was built with, but its infidelity with "
            "the classical answer, %.3g, is over --epsilon %g.",
            1 - check.ideal_fidelity,
            epsilon,
        )
