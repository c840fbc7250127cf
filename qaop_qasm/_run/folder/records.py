"""The JSON files of a run folder. Later releases must read them, so fields are only ever added."""

from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import (
    Field,
    JsonValue,
    NonNegativeInt,
    PositiveInt,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from qaop_qasm._base.files import Document, FolderDocument, Record
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._qasm.program import Prediction
from qaop_qasm._qasm.resources import Resources
from qaop_qasm._run.design.circuits import Part
from qaop_qasm._run.design.reference import program_bits
from qaop_qasm._run.options import Placements, Shots
from qaop_qasm.protocol import Cost, Device, Kind, TargetOptions

FolderName = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$")]
FileStem = Annotated[str, Field(pattern=r"^\w[\w.-]*$")]

SINGLE = "program"
"""The name of the experiment in a ``target.json`` that has only one, and so does not name it."""


class RunDocument(FolderDocument):
    """A file of a run folder. It is written in the lowest format that is read rightly."""

    format: int = 3


class Command(Record):
    """All that makes two commands the same run, but for the seed.

    Attributes:
        program: A module, a file, ``all``, or several modules with commas between them.
        problem: The problem's fingerprint.
        text: The hash of the program, if it came from a file.
        targets: The names that the user asked for, sorted.
        budget: Under ``--shots budget``, each target's share of the first caps, for each round.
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
    state_fidelity: bool = False
    placements: Placements = 1
    qubits: tuple[int, ...] | None = None
    precision: float | None = None
    budget: Cost | None = None


class Head(RunDocument):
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
        programs: Where the command names several, those that some target runs.
    """

    versions: dict[str, str]
    targets: tuple[FolderName, ...]
    reference: FolderName | None = None
    round: Round | None = None
    programs: tuple[FileStem, ...] = ()


class FeedbackRecord(Head):
    """feedback.json. ``chains`` gives each target's folder under rounds/."""

    rounds: PositiveInt
    chains: dict[str, FolderName]


class PricedShots(Record):
    """Another number of shots, its price, and its chance of ``demonstrated``."""

    shots: int
    cost: Cost | None
    chance: float


class ModulePrediction(Record):
    """For a module whose state fidelity is measured, or one of several programs.

    Attributes:
        cost: What its circuits would cost in a run of their own.
        is_lost_in_noise: Whether its shots could not tell its output from uniform noise.
    """

    name: str
    cost: Cost | None
    is_lost_in_noise: bool


class NoisyPrediction(Record):
    """What the target's noise model predicts. The pessimistic figures are at twice its errors.

    Attributes:
        fidelity_to_pass: What the finding needs; None if there can be no finding.
        chance: Of ``demonstrated``; ``endless_chance`` is that with unlimited shots.
        auto: What ``--shots auto`` would buy instead, with the shots of all circuits together.
        offers: Smaller values of ``--shots``.
        fidelity_by_errors: For hardware, the fidelity at multiples of the calibrated errors.
        failing_checks: Those of the finding's checks that would fail with unlimited shots.
        fails_without_noise: Whether the program itself, and not the device, is why they would.
        shorter_with: The changes of options that are left for shortening the circuit.
        step_margin, fidelity_margin: Half the widths of their 95% intervals.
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
    auto: PricedShots | None = None
    offers: tuple[PricedShots, ...] = ()
    fidelity_by_errors: dict[int, float] = {}
    failing_checks: tuple[str, ...] = ()
    fails_without_noise: bool = False
    shorter_with: tuple[str, ...] = ()
    step_margin: float | None = None
    fidelity_margin: float | None = None
    module: ModulePrediction | None = None


class PlacementRecord(Record):
    """Where an experiment lies, in a run with ``--placements`` or ``--qubits``.

    Attributes:
        qubits: All that it uses, with any that swaps pass through.
        fidelity_by_errors: What the noise model predicts for it, by multiple of the errors.
    """

    qubits: tuple[int, ...]
    fidelity_by_errors: dict[int, float] = {}


class ExperimentRecord(Record):
    """One program as it was compiled for one set of a target's qubits.

    Attributes:
        prediction, forecast: Without noise, and under the target's noise model. The first of
            several placements has the forecast of their headline.
        checked: Under checked readout, each bit of the role ``checks`` and the bit that it copies.
        parameters: Those from which a module's model is rebuilt.
    """

    program: str
    replicate: int = 0
    layout: dict[str, tuple[int, ...]]
    bits: dict[str, tuple[int, ...]]
    resources: Resources
    prediction: Prediction | None
    forecast: NoisyPrediction
    checked: dict[int, int] = {}
    parameters: dict[str, JsonValue] | None = None
    placement: PlacementRecord | None = None


class StoredCircuit(Record):
    """A circuit of the design, with the hash of its exact text.

    Attributes:
        width: Its number of classical bits, where counts of any other width are to be refused.
    """

    id: FileStem
    parts: tuple[Part, ...]
    sha256: str
    shots: int
    width: int | None = None


class TargetRecord(RunDocument):
    """target.json, which never changes. ``remote`` targets are the ones that charge.

    A single experiment is stored as formats 1 and 2 have it: its keys stand at the top, and each
    circuit has a ``setting`` in place of an id and parts.

    Attributes:
        shots: Of the plain program.
        left_out: The programs that the target cannot run, each with the reason.
    """

    name: str
    kind: Kind
    remote: bool
    twin_of: str | None
    options: TargetOptions
    seed: int
    shots: int
    experiments: tuple[ExperimentRecord, ...] = Field(min_length=1)
    circuits: tuple[StoredCircuit, ...]
    device: Device
    left_out: dict[str, str] = {}

    @property
    def is_single(self) -> bool:
        """Whether there is one experiment, and a circuit for each of its settings and no more."""
        plain = (
            [part.setting.name for part in circuit.parts] == [circuit.id] and not circuit.width
            for circuit in self.circuits
        )
        return len(self.experiments) == 1 and not self.left_out and all(plain)

    def experiment_of(self, part: Part) -> ExperimentRecord:
        key = part.experiment, part.replicate
        return next(each for each in self.experiments if (each.program, each.replicate) == key)

    def least_width(self, circuit: StoredCircuit) -> int:
        """The classical bits that the circuit's parts read."""
        last = 0
        for part in circuit.parts:
            own = self.experiment_of(part)
            last = max(last, *(part.bits or (0, *program_bits(own.bits), *own.checked)))
        return last + 1

    @model_validator(mode="before")
    @classmethod
    def _from_single(cls, fields: Any) -> Any:
        circuits = fields.get("circuits") if isinstance(fields, dict) else None
        if not isinstance(circuits, list) or "experiments" in fields:
            return fields
        own = {key: fields[key] for key in ExperimentRecord.model_fields if key in fields}
        return fields | {
            "experiments": [own | {"program": SINGLE}],
            "circuits": [_with_one_part(circuit, fields.get("shots")) for circuit in circuits],
        }

    @model_validator(mode="after")
    def _has_each_parts_experiment(self) -> "TargetRecord":
        known = {(each.program, each.replicate) for each in self.experiments}
        used = {(part.experiment, part.replicate) for c in self.circuits for part in c.parts}
        if known != used:
            raise ValueError("its circuits are not those of its experiments")
        return self

    @model_serializer(mode="wrap")
    def _as_single(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields: dict[str, Any] = serialize(self)
        if not self.is_single:
            return fields
        (own,) = fields.pop("experiments")
        del own["program"], own["replicate"], fields["left_out"]
        if own["placement"] is None:
            del own["placement"]
        circuits = [
            {
                "setting": each["parts"][0]["setting"],
                "sha256": each["sha256"],
                "shots": each["shots"],
            }
            for each in fields["circuits"]
        ]
        return {**fields, **own, "circuits": circuits}


def _with_one_part(circuit: Any, shots: object) -> object:
    """In format 1 every circuit has the target's shots."""
    if not isinstance(circuit, dict) or not isinstance(setting := circuit.get("setting"), dict):
        return circuit
    part = {"experiment": SINGLE, "setting": setting}
    own = {"id": setting.get("name"), "parts": [part], "shots": circuit.get("shots") or shots}
    return circuit | own


class Results(Document):
    """One job's file under results/, keyed by the circuits' ids.

    Attributes:
        probabilities: A simulator's exact distribution of a circuit that has one part.
        marginals: The same for each part of a circuit that has several.
        ideal_sample: More shots of the plain program, from a reference with no exact result.
    """

    counts: dict[str, dict[str, NonNegativeInt]]
    probabilities: dict[str, dict[str, float]] = {}
    ideal_sample: dict[str, NonNegativeInt] = {}
    marginals: dict[str, list[dict[str, float]]] = {}


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
