"""What a backend provides.

Register a ``Provider`` in the entry-point group ``qaop_qasm.backends``. The entry's name is the
part of a target's name before the colon. Programs cross this boundary as text, and results as
``Counts``. Raise ``QaopError`` for whatever the user can mend, and never put a credential in one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import Record

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

Kind = Literal["hardware", "noisy simulator", "ideal simulator", "imported"]
"""``imported`` is for counts that a user brings, whose source is unknown. No backend has it."""
JobState = Literal["queued", "running", "done", "failed", "cancelled"]

Counts = dict[str, int]
"""Shots by outcome. A key has one character for each declared bit, with bit 0 rightmost."""


class Qubit(Record):
    """A usable qubit, under the label that the device gives it. Times are in seconds.

    Attributes:
        misreads: The chances of reading 1 for 0 and 0 for 1, whose mean is ``readout_error``.
        gate_seconds: Of one pulse, such as ``sx``.
    """

    label: int
    gate_error: float = 0.0
    readout_error: float = 0.0
    misreads: tuple[float, float] | None = None
    t1: float | None = None
    t2: float | None = None
    gate_seconds: float | None = None
    readout_seconds: float | None = None
    reset_seconds: float | None = None


class Coupler(Record):
    """A usable pair. For ``cx`` and ``ecr`` the order is the direction; otherwise list it once."""

    qubits: tuple[int, int]
    error: float = 0.0
    seconds: float | None = None


class Device(Record):
    """What the compiler needs to know. Errors are average gate infidelities.

    Attributes:
        qubits: Leave out the faulty ones. A simulator lists as many as it can hold.
        couplers: Leave out the dead ones. None lets any two qubits meet, without error.
        entanglers: Native two-qubit gates; ``rzz`` and ``rxx`` get angles in (0, π/2].
        physical: Whether the compiler chooses qubits. If not, a program keeps its numbering.
        portable: Whether the target takes portable text as it is, with no compilation.
        dynamic: Whether it can measure and reset in mid-circuit.
        delays: Whether ``spell`` takes Qiskit's ``delay``. If not, a user's delays become barriers.
        calibrated: When the errors were measured, as an ISO 8601 date.
    """

    qubits: tuple[Qubit, ...]
    couplers: tuple[Coupler, ...] | None = None
    entanglers: tuple[Literal["cz", "cx", "ecr", "rzz", "rxx"], ...] = ("cz",)
    physical: bool = False
    portable: bool = False
    dynamic: bool = False
    delays: bool = False
    calibrated: str | None = None


class TargetOptions(Record):
    """Choices that only some targets act on.

    Attributes:
        single_tasks: Asks ``batches`` for one program a job. It is not stored with a run, and so
            may change when the run is resumed.
    """

    verbatim: bool = True
    dynamical_decoupling: bool = False
    twirling: bool = False
    fractional_gates: bool = False
    single_tasks: bool = Field(default=False, exclude=True)


class Cost(Record):
    """A price or a bill. A part is None where the provider does not charge in that unit.

    Attributes:
        most_dollars: Where ``dollars`` is a guess, the most that can be billed. Caps count this.
    """

    dollars: float | None = None
    most_dollars: float | None = None
    qpu_seconds: float | None = None
    basis: str = ""


class Batch(Record):
    """One job: each of the listed programs, by position, for the same number of shots."""

    programs: tuple[int, ...]
    shots: int


class JobStatus(Record):
    """Where a job stands. ``detail`` is the provider's reason or the place in the queue."""

    state: JobState
    detail: str = ""


class Listing(Record):
    """A row of ``qaop targets``."""

    name: str
    kind: Kind
    qubits: int | None = None
    description: str = ""
    status: str | None = None
    queue: int | None = None


class NotSubmittedError(QaopError):
    """The service certainly created no job. Any other failure of ``submit`` leaves that open."""


class TemporaryError(QaopError):
    """A request that changes nothing failed, and may work if it is repeated."""


class ResultLostError(QaopError):
    """The job has ended, and the service has no usable result. Its circuits may be bought again."""


class JobMissingError(ResultLostError):
    """The job's own destination does not know it. Never raise this from another account."""


class OutOfReachError(QaopError):
    """The job is, or may be, in an account that the present credentials do not open."""


class Target(ABC):
    """Somewhere that programs run.

    Attributes:
        name: The full name, such as ``ibm:fake_kingston``.
        kind: Only a real quantum processor is ``hardware``.
        libraries: The distributions whose versions a run should record.
        ignores: The device options and caps that have no effect here, as in ``no_verbatim``.
    """

    name: str
    kind: Kind
    libraries: tuple[str, ...] = ()
    ignores: frozenset[str] = frozenset()

    @property
    @abstractmethod
    def device(self) -> Device:
        """The qubits, couplers and gates on offer."""

    @abstractmethod
    def spell(self, circuit: QuantumCircuit) -> str:
        """The native text of a routed circuit, without a header comment.

        The circuit holds ``u``, the device's entanglers, ``measure`` and perhaps ``reset``,
        ``barrier`` or control flow. A qubit's index is its label, and there is one bit register.
        """

    @abstractmethod
    def read(self, text: str) -> QuantumCircuit:
        """Native text as a circuit of Qiskit's standard gates, indexed by label."""

    def validate(self, programs: Sequence[str], shots: int) -> None:  # noqa: B027
        """Raise ``QaopError`` if the target would reject any of these programs.

        Raise ``TemporaryError``, last, if it would take them but cannot now, as when it is offline.
        """

    def price(self, programs: Sequence[str], shots: int) -> Cost | None:
        """What running each program would cost here, or on the device that this one models."""
        return None

    def snapshot(self) -> dict[str, Any] | None:
        """JSON from which ``Provider.open_snapshot`` rebuilds a local model of this target."""
        return None


class LocalTarget(Target):
    """A simulator in this process. Of its device's qubits it can hold ``capacity``, or all."""

    capacity: int | None = None

    @abstractmethod
    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        """Run each native program. The same seed gives the same counts."""

    def probabilities(self, programs: Sequence[str]) -> list[dict[str, float]] | None:
        """Exact outcome probabilities, keyed like counts; None if they are out of reach."""
        return None

    def marginals(
        self, programs: Sequence[str], bits: Sequence[Sequence[Sequence[int]]]
    ) -> list[list[dict[str, float]]] | None:
        """For each program, exact probabilities of each part of its bits; None if out of reach.

        ``bits[program][part]`` lists classical bits, and the first is a key's rightmost character.
        Override this where a part can be found without the distribution of all the bits.
        """
        if (tables := self.probabilities(programs)) is None:
            return None
        return [
            [_marginal(table, part) for part in parts]
            for table, parts in zip(tables, bits, strict=True)
        ]

    def scaled(self, factor: float) -> LocalTarget | None:
        """This model with every error rate multiplied by the factor; None if that can't be had."""
        return None


def _marginal(table: Mapping[str, float], bits: Sequence[int]) -> dict[str, float]:
    summed: dict[str, float] = {}
    for outcome, probability in table.items():
        key = "".join(outcome[-1 - bit] for bit in reversed(bits))
        summed[key] = summed.get(key, 0.0) + probability
    return summed


class RemoteTarget(Target):
    """A service that charges for jobs.

    Opening one makes no request, and following a job needs no calibration.

    Attributes:
        deduplicates: Whether submitting a token again returns the first job, and creates none.
        remembers_tokens: Whether it does so for a time at least. An unanswered job then keeps its
            token under --resubmit.
    """

    deduplicates: bool = False
    remembers_tokens: bool = False

    def job_destination(self) -> str | None:
        """Where a new job would go, such as an account and a region. It is stored, so no secret."""
        return None

    def at(self, destination: str | None) -> AbstractContextManager[object]:
        """A block in which calls concern that destination, or raise ``OutOfReachError``.

        With None the job's destination was not recorded, so ``find`` must look everywhere.
        """
        return nullcontext()

    def cautions(self, cost: Cost, shared: Cost) -> list[str]:
        """Warnings to show before the user confirms, as on a low balance or a long wait.

        Args:
            cost: Of the jobs for this target.
            shared: Of the jobs for every target that has this one's destination.
        """
        return []

    @abstractmethod
    def twin(self) -> LocalTarget:
        """A local model, at the current calibration, that runs the same text."""

    @abstractmethod
    def batches(self, programs: Sequence[str], shots: int) -> list[Batch]:
        """The fewest jobs within the service's limits that give each program its shots."""

    @abstractmethod
    def submit(
        self, programs: Sequence[str], shots: int, token: str, ceiling: Cost | None = None
    ) -> str:
        """Create at most one job, marked with the token, and return its id.

        ``ceiling`` is for services that can stop a job when it has used that much.
        """

    @abstractmethod
    def find(self, token: str, since: str) -> str | None:
        """The id of the first job made with the token after an ISO 8601 time, if one is listed.

        None lets the job be paid for again, so a search that fails in any part must raise.
        """

    @abstractmethod
    def status(self, job: str) -> JobStatus:
        """Ask once, without waiting."""

    @abstractmethod
    def download(self, job: str) -> str:
        """A finished job's whole result as the provider gives it, as JSON text."""

    @abstractmethod
    def decode(self, result: str, programs: Sequence[str]) -> list[Counts]:
        """Counts for each of the job's programs, offline; empty for one that alone failed."""

    def failure_reasons(self, result: str, programs: Sequence[str]) -> list[str]:
        """Why the programs that ``decode`` left empty failed, where the result tells."""
        return []

    @abstractmethod
    def usage(self, job: str) -> Cost | None:
        """What a finished job was billed, where the service tells."""

    @abstractmethod
    def cancel(self, job: str) -> None:
        """Stop a job. One that has already ended is left alone."""


class Provider(ABC):
    """A family of targets."""

    @abstractmethod
    def open(self, name: str, options: TargetOptions) -> Target:
        """The target of that full name. An unknown one gets an error with a suggestion."""

    @abstractmethod
    def listings(self, live: bool) -> list[Listing]:
        """The targets on offer. Unless ``live``, this needs no network and no credentials."""

    def open_snapshot(self, content: Mapping[str, Any], options: TargetOptions) -> Target | None:
        """A local model from ``Target.snapshot`` or the provider's own JSON; None if neither."""
        return None

    def adopt(self, device: object, options: TargetOptions) -> Target | None:
        """A target around an SDK object that the user holds; None if it is another SDK's."""
        return None
