"""Emitted programs, their folders and their verification."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from qiskit import QuantumCircuit, qasm2, qasm3

from qaop_qasm._api.keywords import EmitKeywords, FilePath, taking
from qaop_qasm._api.projection import problem_of
from qaop_qasm._base.options import CircuitOptions, DeviceOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._emit import emission as stage
from qaop_qasm._emit.folder import read_emission, write_emission
from qaop_qasm._emit.unused_options import review_emission
from qaop_qasm._qasm.program import Prediction
from qaop_qasm._qasm.resources import Resources, count_resources
from qaop_qasm._targets.compilation.compiler import compile_program
from qaop_qasm._targets.registry import open_target
from qaop_qasm._verify import folder as verifying

if TYPE_CHECKING:
    from braket.circuits import Circuit

_LINES_SHOWN = 400


class Program:
    """One module as OpenQASM. An ``Emission`` holds them."""

    def __init__(self, _emission: stage.ProgramSet, _name: str) -> None:
        self._emission = _emission
        self._portable = _emission.programs[_name]
        self._compiled = _emission.target_program(_name)
        self._flat = _emission.flat_programs.get(_name)

    @property
    def name(self) -> str:
        return self._portable.name

    @property
    def target(self) -> str | None:
        """The target that ``text`` is compiled for; None if it is portable."""
        return self._emission.target_name if self._compiled else None

    @property
    def text(self) -> str:
        """Flat text if that was asked for, or else the target's, or else the portable text."""
        return (self._flat or self._compiled or self._portable).text

    @property
    def portable_text(self) -> str:
        return self._portable.text

    @property
    def layout(self) -> dict[str, tuple[int, ...]]:
        """Each role's qubits at the end of ``text``, least significant first."""
        return dict((self._compiled or self._portable).layout)

    @property
    def bits(self) -> dict[str, tuple[int, ...]]:
        """The classical bits that each role is measured into, least significant first."""
        return dict(self._portable.bits)

    @cached_property
    def resources(self) -> Resources:
        """``qubits``, ``toffolis``, ``two_qubit_gates`` and ``depth`` of ``text``."""
        if self._flat:
            return count_resources(self._flat.source)
        compiled = self._compiled
        return compiled.resources if compiled else count_resources(self._portable.source)

    @property
    def prediction(self) -> Prediction | None:
        """The noiseless ``fidelity`` and ``acceptance``, for the iteration."""
        return self._portable.prediction

    def to_qiskit(self) -> QuantumCircuit:
        """``text`` as a Qiskit circuit, with its qubits numbered as in ``layout``."""
        if self._flat:
            return (qasm2 if self._emission.flat == 2 else qasm3).loads(self.text)
        compiled = self._compiled
        return compiled.target.read(compiled.text) if compiled else qasm3.loads(self.text)

    def to_braket(self) -> "Circuit":
        """A Braket circuit of ``text``; or, for another provider's target, of ``portable_text``.

        Raises:
            QaopError: The program measures in mid-circuit, or is too wide for ``braket:local``.
        """
        from braket.circuits import Circuit

        if self._compiled and (self.target or "").startswith("braket:"):
            return Circuit.from_ir(self._compiled.text)
        return Circuit.from_ir(compile_program(self._portable, open_target("braket:local")).text)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Program {self._summary()}>"

    def _summary(self) -> str:
        counts = self.resources
        return (
            f"{self.name} ({self.target or 'portable'}): {counts.qubits:,} qubits, "
            f"{counts.toffolis:,} Toffolis, {counts.two_qubit_gates:,} two-qubit gates"
        )

    def _repr_html_(self) -> str:
        return self._folded(is_open=True)

    def _folded(self, *, is_open: bool) -> str:
        lines = self.text.splitlines()
        if len(lines) > _LINES_SHOWN:
            lines[_LINES_SHOWN:] = [f"... and {len(lines) - _LINES_SHOWN:,} more lines in .text"]
        text = escape("\n".join(lines))
        return (
            f"<details{' open' if is_open else ''}><summary>{escape(self._summary())}</summary>"
            f'<pre style="max-height: 32em; overflow: auto">{text}</pre></details>'
        )


class Emission(Mapping[str, Program]):
    """Programs by module name. ``emit`` and ``load`` make one."""

    def __init__(self, _emission: stage.ProgramSet) -> None:
        self._emission = _emission

    def __getitem__(self, name: str) -> Program:
        return Program(self._emission, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._emission.programs)

    def __len__(self) -> int:
        return len(self._emission.programs)

    def save(self, folder: FilePath) -> None:
        """Write what ``qaop emit -o`` writes."""
        write_emission(self._emission, Path(folder))

    def __repr__(self) -> str:
        return f"<Emission of {', '.join(self) or 'no programs'}>"

    def _repr_html_(self) -> str:
        return "".join(program._folded(is_open=len(self) == 1) for program in self.values())


class Verification:
    """What ``verify`` found. It is true only if it passed."""

    def __init__(self, _verification: verifying.FolderCheck) -> None:
        self._verification = _verification

    @property
    def passed(self) -> bool:
        return self._verification.passed

    def to_dict(self) -> dict[str, Any]:
        """What ``qaop verify --json`` prints."""
        return self._verification.summary()

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<Verification: {'passed' if self.passed else 'FAILED'}>"


@taking(EmitKeywords)
def emit(
    data: object,
    *,
    module: str | Iterable[str] = "iteration",
    target: object = None,
    flat: bool = False,
    qasm: Literal[2, 3] = 3,
    **options: Unpack[EmitKeywords],
) -> Emission:
    """Build OpenQASM programs.

    Args:
        data: What ``fit`` takes, or a ``Projection``.
        module: A module's name, several, or ``all``.
        target: A name, a snapshot file, a Qiskit backend or a Braket device to compile for.
        flat: Whether ``text`` has one register of each kind and only standard gates.
        qasm: The version of OpenQASM. Version 2 is always flat.
        options: Those of ``qaop emit``, listed below.

    Examples:
        >>> import qaop_qasm as qaop
        >>> programs = qaop.emit("example:iris", standardize=True)
        >>> programs["iteration"]
        <Program iteration (portable): 5 qubits, 0 Toffolis, 6 two-qubit gates>
        >>> programs.save("circuit")  # Writes circuit/iteration.qasm.
    """
    circuit, device = CircuitOptions.among(options), DeviceOptions.among(options)
    version = stage.flat_version(qasm, flat)
    opened = stage.emission_target(target, circuit, device)
    modules = [module] if isinstance(module, str) else list(module)
    if not modules:
        notes.warning("The list of modules is empty, so nothing is emitted.")
    emission = stage.emit(problem_of(data, options), circuit, modules, *opened, flat=version)
    review_emission(emission, opened[0], device)
    return Emission(emission)


def load(folder: FilePath) -> Emission:
    """Open a folder that ``qaop emit`` or ``Emission.save`` wrote.

    Examples:
        >>> import qaop_qasm as qaop
        >>> qaop.emit("example:iris", module=["qft", "adder"]).save("modules")
        >>> qaop.load("modules")
        <Emission of qft, adder>
    """
    return Emission(read_emission(Path(folder)))


def verify(programs: Emission | FilePath) -> Verification:
    """Simulate each program of an emission or a folder, and compare it with its model.

    Examples:
        >>> import qaop_qasm as qaop
        >>> qaop.verify(qaop.emit("example:iris", standardize=True))
        <Verification: passed>
    """
    if isinstance(programs, Emission):
        return Verification(verifying.verify_emission(programs._emission))
    return Verification(verifying.verify_folder(Path(programs)))
