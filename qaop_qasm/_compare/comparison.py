"""The comparison as a value. Its JSON is what ``qaop compare --json`` prints: only add to it.

A figure that the counts cannot give is None, and the result's ``notes`` say why.
"""

from typing import Literal

from pydantic import Field, InstanceOf

from qaop_qasm._base.files import Document, Record
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.registry import MODULES
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.resources import Resources
from qaop_qasm._run.analysis.criteria import CheckName
from qaop_qasm._run.analysis.interval import LEVEL, Interval
from qaop_qasm._run.folder.results import ResultState
from qaop_qasm.protocol import Cost, Coupler, Device, Kind, Qubit

Matrix = tuple[tuple[float, ...], ...]
Outcome = Literal["better", "worse", "undecided", "unmeasured"]
FindingOutcome = Literal["demonstrated", "not demonstrated", "undecided", "unmeasured"]
CheckOutcome = Literal["passed", "failed", "open"]


class FindingCheck(Record):
    """One of the finding's four claims. It is ``open`` until the counts show it true or false."""

    name: CheckName
    outcome: CheckOutcome
    text: str


class Finding(Record):
    """Whether the target did the iteration: ``step`` and ``coherence`` pass, and no check fails.

    Attributes:
        round: With feedback, the round that decided it, whose ``checks`` these are.
    """

    outcome: FindingOutcome
    text: str
    checks: tuple[FindingCheck, ...] = ()
    round: int | None = None


class Verdict(Record):
    """Whether the raw figure beats its baseline. Only ``better`` says that it does.

    Attributes:
        baseline: Do-nothing for the iteration. For a module with a state fidelity it is the higher
            of the two, and for any other program uniform noise.
        shots_to_decide: The shots for each circuit that would probably settle an undecided case.
    """

    outcome: Outcome
    baseline: Literal["do-nothing", "uniform noise"]
    text: str
    shots_to_decide: int | None = None


class References(Record):
    """The lines beside a fidelity. ``shot_limit`` is the best that this many shots can show."""

    uniform_noise: float
    do_nothing: float | None
    shot_limit: float


class Mitigated(Record):
    """The figures after readout correction. No verdict rests on them."""

    state_fidelity: Interval | None = None
    hellinger_fidelity: Interval | None = None
    acceptance: Interval | None = None


class Budget(Record):
    """Parts of the infidelity, which add up to 1 - ``state_fidelity``.

    Attributes:
        algorithm: What the noiseless program loses to its finite registers.
        approximation: What it loses to the gates that --approximate dropped.
        earlier_rounds: What a round of feedback inherits with its measured start.
        noise_model: What the target's noise model predicts; None if no model was run.
        rest: Whatever none of these explains, shot noise included.
    """

    algorithm: float
    approximation: float
    earlier_rounds: float
    noise_model: Interval | None
    rest: Interval


class Bar(Record):
    """One outcome in the computational basis.

    Attributes:
        outcome: Its bits, with the least significant rightmost.
        feature: With ``component``, the entry of A that it stands for; both count from 0.
    """

    outcome: str
    feature: int | None = None
    component: int | None = None
    ideal: float
    measured: Interval


class Distribution(Record):
    """The ideal and measured distributions. ``left_out`` counts outcomes too small to list."""

    bars: tuple[Bar, ...]
    left_out: int


class Iterate(Record):
    """What was measured after an iteration: the last one, or with feedback each of them.

    Attributes:
        objective: Of the classical eigenvectors under this β.
        state_fidelity: With the classical A after the same number of iterations.
        step, finding: With feedback, of that round alone and from its own start.
    """

    iteration: int
    beta: tuple[Interval, ...]
    objective: Interval
    state_fidelity: Interval | None
    do_nothing_fidelity: float
    step: Interval | None = None
    finding: Finding | None = None
    lowers_objective: bool | None = None


class Recovery(Record):
    """A as the measurements alone give it, with unit Frobenius norm.

    Attributes:
        projection: n rows of k.
        error: The Frobenius distance from the classical A, up to the sign of the whole matrix.
        principal_angles: Between the two column spaces, in degrees, largest first.
        right_signs: Entries whose interval excludes 0 on the side of the classical entry.
        wrong_signs: Those whose interval excludes 0 on the other side.
        unsure_signs: Those whose interval holds 0. Zeros of the classical A are in no count.
    """

    projection: tuple[tuple[Interval, ...], ...]
    error: Interval
    principal_angles: tuple[Interval, ...]
    objective: Interval | None
    right_signs: int
    wrong_signs: int
    unsure_signs: int

    @property
    def matrix(self) -> Matrix:
        """The values of ``projection``, without their intervals."""
        return tuple(tuple(entry.value for entry in row) for row in self.projection)


class LabelScores(Record):
    """Cross-validated prediction of the label in the reduced space, by a linear model."""

    label: str
    metric: Literal["r2", "accuracy"]
    folds: int
    rows: int
    measured: Interval
    classical: Interval
    pca: Interval


class CircuitSummary(Record):
    """The compiled program. ``layout`` has each role's qubits as the target labels them."""

    text: str = Field(default="", exclude=True, repr=False)
    layout: dict[str, tuple[int, ...]]
    resources: Resources
    options: CircuitOptions | None


class UsedCalibration(Record):
    """The calibration of the qubits and couplers that a circuit uses, in all its placements."""

    qubits: tuple[Qubit, ...]
    couplers: tuple[Coupler, ...]


class Provenance(Record):
    """Where a result came from. With feedback, jobs and costs cover all the rounds.

    Attributes:
        imported: By SHA-256, the names of the files that the program's counts were imported from.
    """

    folder: str
    created: str
    seed: int
    versions: dict[str, str]
    jobs: tuple[str, ...]
    calibrated: str | None
    estimated_cost: Cost | None
    billed_cost: Cost | None
    imported: dict[str, str] = {}


class PlacementResult(Record):
    """One placement. Its figures are from the held-out shots, so no selection flatters them.

    Attributes:
        qubits: All that it uses. ``layout`` has those of each role at the end.
        kept: Whether the result's own figures include it.
        hellinger_fidelity: In place of the state fidelity, for a program measured in one basis.
        predicted_fidelity: By the noise model, if there were placements to select from.
    """

    qubits: tuple[int, ...]
    kept: bool
    step: Interval | None = None
    state_fidelity: Interval | None = None
    hellinger_fidelity: Interval | None = None
    predicted_fidelity: float | None = None
    two_qubit_gates: int
    layout: dict[str, tuple[int, ...]] = Field(repr=False)

    @property
    def fidelity(self) -> Interval | None:
        return self.state_fidelity or self.hellinger_fidelity


class AcrossPlacements(Record):
    """The mean of all the placements, kept or not, and whether they agree within shot noise."""

    step: Interval | None
    state_fidelity: Interval | None
    consistent: bool | None


class Result(Record):
    """One target of one run; with feedback, its latest round that has counts.

    Attributes:
        name: The target, with whatever it takes to tell it from the other results.
        module: None for a user's own program.
        simulated: None for imported counts, of which it is not known.
        success: For a gate on integers, the share of shots whose output is right for their input.
        twin_of: The target for which this simulator was added.
        iteration: How many iterations the classical A that it is compared with has had.
        finding: Only the whole iteration has one.
        step: The change of β² as a share of the predicted one: ``uncontrolled_step`` less
            ``control_step``, or the former alone in a run that has no control circuit.
        schmidt_number: The least that the low end of the raw state fidelity certifies.
        circuits: Those that measure the state. ``shots`` counts what has been fetched of them.
        shots_per_circuit: Of the plain program. Under ``--shots auto`` the other bases have fewer.
        rejected_by_checks: The share of shots that checked readout rejected. ``acceptance`` is
            among the rest.
        noiseless_fidelity: What the program reaches with no noise and unlimited shots.
        error_multiple: For hardware, how many times its calibrated errors would explain the
            state fidelity.
        normalized_fidelity: The Hellinger fidelity, on a scale from uniform noise (0) to ideal (1).
        placements: With ``--placements`` or ``--qubits``. Where there are several, the other
            figures are from the held-out shots of those that are kept, ``accepted_shots`` counts a
            shot once for each of them, and ``circuit`` is that of the best.
        lowers_objective: Whether ``classical_objective`` is under that of the start, which is PCA.
        beta: The last of ``steps``, beside ``classical_beta``.
    """

    name: str
    target: str
    kind: Kind
    simulated: bool | None
    twin_of: str | None
    state: ResultState
    module: str | None = None
    iteration: int | None = None
    finding: Finding | None = None
    step: Interval | None = None
    uncontrolled_step: Interval | None = None
    control_step: Interval | None = None
    schmidt_number: int | None = None
    verdict: Verdict
    notes: tuple[str, ...]
    circuits: int
    shots_per_circuit: int
    shots: int
    accepted_shots: int | None = None
    control_shots: int | None = None
    rejected_by_checks: Interval | None = None
    state_fidelity: Interval | None = None
    do_nothing_fidelity: float | None = None
    state_references: References | None = None
    hellinger_fidelity: Interval | None = None
    success: Interval | None = None
    do_nothing_success: float | None = None
    hellinger_references: References | None = None
    normalized_fidelity: Interval | None = None
    total_variation: Interval | None = None
    acceptance: Interval | None = None
    ideal_acceptance: float | None = None
    mitigated: Mitigated | None = None
    error_budget: Budget | None = None
    noiseless_fidelity: float | None = Field(default=None, exclude=True, repr=False)
    error_multiple: Interval | None = None
    beta: tuple[Interval, ...] | None = None
    classical_beta: tuple[float, ...] | None = None
    classical_objective: float | None = None
    lowers_objective: bool | None = None
    steps: tuple[Iterate, ...] = Field(default=(), repr=False)
    recovery: Recovery | None = Field(default=None, repr=False)
    label_scores: LabelScores | None = None
    distribution: Distribution | None = Field(default=None, repr=False)
    placements: tuple[PlacementResult, ...] = Field(default=(), repr=False)
    across_placements: AcrossPlacements | None = Field(default=None, repr=False)
    device: Device | None = Field(default=None, exclude=True, repr=False)
    calibration: UsedCalibration | None = Field(default=None, repr=False)
    circuit: CircuitSummary = Field(repr=False)
    provenance: Provenance = Field(repr=False)


class Instance(Record):
    """The classical answer. ``betas`` and ``objective`` start before the first iteration."""

    data: str
    fingerprint: str
    options: ProblemOptions
    features: tuple[str, ...]
    label: str | None
    sigma_squared: tuple[float, ...]
    betas: Matrix
    objective: tuple[float, ...]
    projection: Matrix


class Pooled(Record):
    """One target's independent runs together. The step and the fidelity are means over runs.

    Attributes:
        runs, folders: Those that were counted. ``notes`` say why any other was not.
        step_spread, state_fidelity_spread: The standard deviation between runs, less shot noise.
        consistent: Whether the runs agree within their own intervals; None for a single run.
    """

    name: str
    target: str
    module: str | None
    kind: Kind
    runs: int
    folders: tuple[str, ...]
    finding: Finding | None
    step: Interval | None
    state_fidelity: Interval | None
    step_spread: float | None
    state_fidelity_spread: float | None
    consistent: bool | None
    notes: tuple[str, ...]


class LeftOut(Record):
    """A module that a target could not run."""

    module: str
    target: str
    folder: str
    reason: str


class ComparisonRecord(Document):
    """Every result of one program on one instance, or of several modules.

    Attributes:
        program: The module's name, several with commas between them, or the name of a user's file.
        data: The names of the data sets from which the modules were built.
        instance: Present only for the iteration, as is ``problem``, which holds the data.
        pooled: None without ``--pool``.
        confidence: The level of every interval.
    """

    program: str
    confidence: float = LEVEL
    results: tuple[Result, ...]
    instance: Instance | None = Field(repr=False)
    problem: InstanceOf[Problem] | None = Field(default=None, exclude=True, repr=False)
    portable_text: str = Field(default="", exclude=True, repr=False)
    left_out: tuple[LeftOut, ...] = ()
    pooled: tuple[Pooled, ...] | None = None
    data: tuple[str, ...] = Field(default=(), exclude=True, repr=False)

    @property
    def modules(self) -> list[str]:
        """Those that were run or left out, in the order of the algorithm."""
        named = {result.module for result in self.results} | {each.module for each in self.left_out}
        return [module for module in MODULES if module in named]

    @property
    def has_several_modules(self) -> bool:
        return len(self.modules) > 1
