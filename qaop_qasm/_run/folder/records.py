"""The JSON files of a run folder. Later releases must read them, so fields are only ever added."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveInt

from qaop_qasm._base.files import Document, FolderDocument, Record
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._qasm.program import Prediction
from qaop_qasm._qasm.resources import Resources
from qaop_qasm._run.design.setting import AnySetting
from qaop_qasm._run.options import Shots
from qaop_qasm.protocol import Cost, Device, Kind, TargetOptions

FolderName = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$")]


class Command(Record):
    """All that makes two commands the same run, but for the seed.

    Attributes:
        problem: The problem's fingerprint.
        text: The hash of the program, if it came from a file.
        targets: The names that the user asked for, sorted.
    """

    program: str
    problem: str | None
    circuit_options: CircuitOptions | None
    text: str | None
    targets: tuple[str, ...]
    target_options: TargetOptions
    shots: Shots
    counts_only: bool
    feedback: bool
    checked_readout: bool = False


class Head(FolderDocument):
    """What run.json and feedback.json share."""

    command: Command
    seed: int
    created: str


class Round(Record):
    """A run's place in a chain of feedback, counted from 1."""

    number: PositiveInt
    of: PositiveInt


class RunRecord(Head):
    """run.json.

    Attributes:
        targets: The folders under targets/, with those that the user asked for first.
        reference: The folder whose exact probabilities are the program's ideal distribution.
    """

    versions: dict[str, str]
    targets: tuple[FolderName, ...]
    reference: FolderName | None = None
    round: Round | None = None


class FeedbackRecord(Head):
    """feedback.json. ``chains`` gives each target's folder under rounds/."""

    rounds: PositiveInt
    chains: dict[str, FolderName]


class Offer(Record):
    """Another number of shots, its price, and its chance of ``demonstrated``."""

    shots: int
    cost: Cost | None
    chance: float


class Forecast(Record):
    """What the target's model predicts. The pessimistic figures are at twice its errors.

    Attributes:
        fidelity_to_pass: What the finding needs; None if there can be no finding.
        chance: Of ``demonstrated``; ``endless_chance`` is that with unlimited shots.
        auto: What ``--shots auto`` would buy instead, with the shots of all circuits together.
        offers: Smaller values of ``--shots``.
        fidelity_by_errors: For hardware, the fidelity at multiples of the calibrated errors.
    """

    fidelity: float | None = None
    acceptance: float | None = None
    do_nothing_fidelity: float | None = None
    step: float | None = None
    pessimistic_fidelity: float | None = None
    fidelity_to_pass: float | None = None
    chance: float | None = None
    pessimistic_chance: float | None = None
    endless_chance: float | None = None
    auto: Offer | None = None
    offers: tuple[Offer, ...] = ()
    fidelity_by_errors: dict[int, float] = {}


class StoredCircuit(Record):
    """A setting, and the hash of the exact program that measures it.

    Attributes:
        shots: None in format 1, where every circuit has the target's.
    """

    setting: AnySetting
    sha256: str
    shots: int | None = None


class TargetRecord(FolderDocument):
    """target.json, which never changes. ``remote`` targets are the ones that charge.

    Attributes:
        shots: Of the plain program.
        checked: Under checked readout, each bit of the role ``checks`` and the bit that it copies.
    """

    name: str
    kind: Kind
    remote: bool
    twin_of: str | None
    options: TargetOptions
    seed: int
    shots: int
    layout: dict[str, tuple[int, ...]]
    bits: dict[str, tuple[int, ...]]
    resources: Resources
    prediction: Prediction | None
    forecast: Forecast
    circuits: tuple[StoredCircuit, ...]
    device: Device
    checked: dict[int, int] = {}


class Results(Document):
    """One job's file under results/, keyed by the settings' names.

    Attributes:
        ideal_sample: More shots of the plain program, from a reference with no exact result.
    """

    counts: dict[str, dict[str, NonNegativeInt]]
    probabilities: dict[str, dict[str, float]] = {}
    ideal_sample: dict[str, NonNegativeInt] = {}


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
