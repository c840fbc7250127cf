"""sweep.json, which is also what ``qaop sweep --json`` prints: only add to it."""

from typing import Literal

from qaop_qasm._base.files import FolderDocument, Record
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._compare.comparison import FindingOutcome, Outcome
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.folder.ledger import Stage
from qaop_qasm._run.options import Shots
from qaop_qasm._sweep.grid import Coordinates
from qaop_qasm.protocol import Kind, TargetOptions


class Common(Record):
    """What all the points of a folder share, so that they belong in one table.

    Attributes:
        data: A hash of all the features and the labels.
        problem_options: With the defaults in place of the options that can be swept.
    """

    data: str
    problem_options: ProblemOptions
    circuit_options: CircuitOptions
    device_options: TargetOptions
    shots: Shots
    counts_only: bool
    feedback: bool
    checked_readout: bool = False


class Row(Record):
    """One point. A figure that it does not have is None, and ``note`` says why.

    Its fields are the columns of sweep.csv, so new ones go last.

    Attributes:
        state: Its run's; ``refused`` if it has none, and ``unsent`` between rounds of feedback.
        verdict: Against do-nothing, from the raw figure.
        folder: Its run folder, from the sweep's.
    """

    features: int
    k: int
    iterations: int
    lambda2: float
    target: str
    kind: Kind
    simulated: bool
    state: Stage | Literal["refused"]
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

    @property
    def coordinates(self) -> Coordinates:
        return Coordinates(self.features, self.k, self.iterations, self.lambda2)

    @property
    def in_flight(self) -> bool:
        return self.state in ("queued", "running", "ready")


class Sweep(FolderDocument):
    """A sweep as its last command left it. ``version`` is the release that scored the rows."""

    data: str
    version: str
    seed: int
    common: Common
    rows: tuple[Row, ...] = ()

    @property
    def figure(self) -> str:
        """The field of a row on which its verdict rests."""
        return "hellinger_fidelity" if self.common.counts_only else "state_fidelity"
