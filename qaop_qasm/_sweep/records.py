"""sweep.json, which is also what ``qaop sweep --json`` prints: only add to it."""

from typing import Literal

from pydantic import JsonValue

from qaop_qasm._base.files import FolderDocument, Record
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.forms.noiseless import NO_STEP
from qaop_qasm._compare.comparison import FindingOutcome, Outcome
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.folder.status import TargetState
from qaop_qasm._run.options import Shots
from qaop_qasm._sweep.grid import Coordinates
from qaop_qasm.protocol import Kind, TargetOptions

CSV = "sweep.csv"
PLOTS: dict[Literal["svg", "pdf"], str] = {"svg": "sweep.svg", "pdf": "sweep.pdf"}


class Common(Record):
    """What all the points of a folder share, so that they belong in one table.

    Attributes:
        data: A hash of all the features and the labels of the first data set.
        problem_options: With the defaults in place of the options that can be swept.
        circuit_options: Its form and chain are those of a point whose folder names none.
        more_options: Each other option of a run that was given, such as ``placements``.
    """

    data: str
    problem_options: ProblemOptions
    circuit_options: CircuitOptions
    device_options: TargetOptions
    shots: Shots
    counts_only: bool
    feedback: bool
    checked_readout: bool = False
    more_options: dict[str, JsonValue] = {}


class Row(Record):
    """One point. A figure that it does not have is None, and ``note`` says why.

    Its fields are the columns of sweep.csv, so new ones go last.

    Attributes:
        state: Its run's; ``refused`` if it has none, and ``unsent`` between rounds of feedback.
        verdict: Against do-nothing, from the raw figure.
        folder: Its run folder, from the sweep's.
        date: The day, in UTC, on which the run or round was made and its jobs first sent.
        objective: Of the classical eigenvectors under the measured ``beta``.
        model_step, model_state_fidelity: For hardware, those of its noise model.
        round, rounds: With feedback, the round that the row is of, and how many the run has.
        earlier_rounds: A row for each finished round before the last. Its ``iterations`` is its
            round, and its step and finding are of that round alone.
    """

    features: int
    k: int
    iterations: int
    lambda2: float
    target: str
    kind: Kind
    simulated: bool
    state: TargetState | Literal["refused"]
    verdict: Outcome = "unmeasured"
    state_fidelity: Interval | None = None
    do_nothing_fidelity: float | None = None
    mitigated_state_fidelity: Interval | None = None
    hellinger_fidelity: Interval | None = None
    acceptance: Interval | None = None
    ideal_acceptance: float | None = None
    qubits: int | None = None
    two_qubit_gates: int | None = None
    depth: int | None = None
    shots: int | None = None
    accepted_shots: int | None = None
    billed_dollars: float | None = None
    billed_qpu_seconds: float | None = None
    folder: str | None = None
    note: str = ""
    finding: FindingOutcome = "unmeasured"
    step: Interval | None = None
    schmidt_number: int | None = None
    data: str = ""
    form: str = ""
    chain: str = ""
    repeat: int = 1
    round: int | None = None
    rounds: int | None = None
    date: str | None = None
    calibrated: str | None = None
    lowers_objective: bool | None = None
    objective: Interval | None = None
    classical_objective: float | None = None
    start_objective: float | None = None
    control_shots: int | None = None
    model_step: Interval | None = None
    model_state_fidelity: Interval | None = None
    beta: tuple[Interval, ...] = ()
    classical_beta: tuple[float, ...] = ()
    earlier_rounds: tuple["Row", ...] = ()

    @property
    def coordinates(self) -> Coordinates:
        return Coordinates._make(getattr(self, axis) for axis in Coordinates._fields)

    @property
    def has_step(self) -> bool:
        """Whether iterating changes the weights, which are equal at the start."""
        if not (weights := [beta**2 for beta in self.classical_beta]):
            return self.k > 1 and self.lambda2 > 0
        return max(weights) - min(weights) > NO_STEP

    @property
    def falls_short(self) -> bool:
        return self.has_step and self.finding != "demonstrated"

    @property
    def in_flight(self) -> bool:
        return self.state in ("queued", "running", "ready")


class Sweep(FolderDocument):
    """A sweep as its last command left it. It is written in the lowest format that holds it.

    Attributes:
        data: The name of the first data set.
        version: The release that scored the rows.
        more_data: The hash of each further data set, by its name.
    """

    format: int = 3
    data: str
    version: str
    seed: int
    common: Common
    more_data: dict[str, str] = {}
    rows: tuple[Row, ...] = ()

    @property
    def data_hashes(self) -> dict[str, str]:
        return {self.data: self.common.data, **self.more_data}

    @property
    def figure(self) -> str:
        """The field of a row on which its verdict rests."""
        return "hellinger_fidelity" if self.common.counts_only else "state_fidelity"
