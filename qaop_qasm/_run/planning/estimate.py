"""What a run would cost and show, worked out without sending anything."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from pydantic import Field, computed_field

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import Record
from qaop_qasm._base.progress import working
from qaop_qasm._base.unused_options import warn_of_unused
from qaop_qasm._run.analysis.criteria import acceptance_criteria
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.folder.ledger import Caps, Job, total_cost
from qaop_qasm._run.folder.records import NoisyPrediction, PricedShots, TargetRecord
from qaop_qasm._run.folder.status import TargetInRound
from qaop_qasm._run.options import CapOptions
from qaop_qasm._run.planning.amounts import chance_text, cost_words, dollars_text
from qaop_qasm._run.planning.budget import SAFE_HEADROOM, with_budget
from qaop_qasm._run.planning.cautions import cautions_on
from qaop_qasm._run.planning.groups import checked_fidelity
from qaop_qasm._run.planning.prepare import PreparedTarget, prepare_targets
from qaop_qasm._run.planning.programs import ITERATION
from qaop_qasm._run.planning.remedies import POOR_CHANCE, remedy, shorter_circuit
from qaop_qasm._run.planning.request import Request
from qaop_qasm._run.planning.rounds import round_count, round_request
from qaop_qasm.protocol import Cost, Target

_MANY_DOLLARS = 100
_MANY_QPU_SECONDS = 60
_WORTH_CHECKING = 0.005
# Past this many qubits, simulating the program again with its checks can take minutes.
_WIDEST_TRIED = 10


class ModuleEstimate(Record):
    """One module on one target.

    Attributes:
        cost: What it would cost in a run of its own.
        lost_in_noise: Whether these shots could not tell its output from uniform noise.
    """

    module: str
    circuits: int
    shots: int
    qubits: int
    two_qubit_gates: int
    predicted_fidelity: float | None
    do_nothing_fidelity: float | None
    cost: Cost | None
    lost_in_noise: bool
    placements: tuple[tuple[int, ...], ...] = ()


class TargetEstimate(TargetInRound):
    """One target, in one round if there is feedback.

    Attributes:
        billable: If not, ``cost`` is what the device that it models would charge.
        drawn: Whether some circuits were drawn at random, so that their number hangs on the seed.
        shots: Over all its circuits.
        two_qubit_gates: In each circuit but those for calibration.
        pessimistic_fidelity, pessimistic_chance: At twice the calibrated errors.
        chance: That the finding will be ``demonstrated``.
        auto: What ``--shots auto`` would buy, where these shots cost over twice as much.
        checked_fidelity: With ``--checked-readout``, where that would be clearly higher.
        step_margin, fidelity_margin: The predicted half-widths of their 95% intervals.
        obstacle: Why the target cannot take jobs now, if it cannot.
        modules: Of several programs, or of a module whose state fidelity is measured. The sizes
            above are then the largest, and the predictions are those of the iteration.
        placements: With ``--placements`` or ``--qubits``, the qubits of each. The predictions are
            then for the headline, and the sizes are those of the largest placement.
        left_out: The modules that the target cannot run, each with the reason.
    """

    billable: bool
    jobs: int
    circuits: int
    drawn: bool
    shots: int
    qubits: int
    two_qubit_gates: int
    predicted_fidelity: float | None
    predicted_acceptance: float | None
    ideal_acceptance: float | None
    do_nothing_fidelity: float | None
    cost: Cost | None
    obstacle: str | None = None
    predicted_step: float | None = None
    pessimistic_fidelity: float | None = None
    chance: float | None = None
    pessimistic_chance: float | None = None
    auto: PricedShots | None = None
    checked_fidelity: float | None = None
    step_margin: float | None = None
    fidelity_margin: float | None = None
    modules: tuple[ModuleEstimate, ...] = ()
    placements: tuple[tuple[int, ...], ...] = ()
    left_out: dict[str, str] = {}
    forecast: NoisyPrediction = Field(default=NoisyPrediction(), exclude=True, repr=False)

    @property
    def is_priced(self) -> bool:
        cost = self.cost or Cost()
        return cost.dollars is not None or cost.qpu_seconds is not None


class Estimate(Record):
    """The work that is still to be sent.

    Attributes:
        headroom: By what factor a job may exceed its estimated QPU time, if that is capped.
        cautions: Warnings from outside the rows, such as on an account's balance.
    """

    targets: tuple[TargetEstimate, ...]
    seed: int
    headroom: float | None = Field(default=None, exclude=True)
    cautions: tuple[str, ...] = Field(default=(), exclude=True)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total(self) -> Cost | None:
        """Of the billable targets."""
        return total_cost(row.cost for row in self.targets if row.billable)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total_on_devices(self) -> Cost | None:
        """The same with each model at the price of its device."""
        return total_cost(row.cost for row in self.targets)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> list[str]:
        """At most one of each kind for a target."""
        found: dict[tuple[str, str], str] = {}
        for row in self.targets:
            for kind, warning in _warnings(row):
                found.setdefault((row.target, kind), warning)
        return [*found.values(), *_warnings_on_the_total(self), *self.cautions]

    def within(self, dollars: float | None = None, qpu_seconds: float | None = None) -> str:
        """Sentences on the ``--shots`` that such an amount buys; empty if that is unknown."""
        caps = Caps(dollars=dollars, qpu_seconds=qpu_seconds)
        predictions = [row.forecast for row in self.targets if row.billable]

        def fit(choices: Sequence[PricedShots]) -> bool:
            return caps.cover(total_cost(choice.cost for choice in choices) or Cost())

        autos, lead = [each.auto for each in predictions if each.auto and each.auto.cost], ""
        are_promising = all(each.chance >= POOR_CHANCE for each in autos)
        if autos and len(autos) == len(predictions) and are_promising and fit(autos):
            lead = "--shots auto fits the cap, and buys what the finding needs. "
        if not predictions or not all(each.offers for each in predictions):
            return lead
        ladders = [{offer.shots: offer for offer in each.offers} for each in predictions]
        for shots in sorted(set.intersection(*map(set, ladders)), reverse=True):
            if fit(choices := [ladder[shots] for ladder in ladders]):
                return (
                    f"{lead}The cap buys --shots {shots}, at which the chance of demonstrating the "
                    f"iteration is {chance_text(min(choice.chance for choice in choices))}. "
                    "--shots budget would share the cap among the circuits more usefully."
                )
        return f"{lead}The cap does not buy even the fewest shots that could give a finding."


def estimate_run(request: Request, caps: CapOptions | None = None) -> Estimate:
    """Compile, validate and price the run, with every round of feedback."""
    caps = caps or CapOptions()
    if request.options.shots != "budget":
        warn_of_unused(
            caps, ["max_cost", "max_qpu_seconds"], "on an estimate without --shots budget"
        )
    request = with_budget(request, caps)
    if not request.options.feedback:
        prepared = prepare_targets(request, predict=True)
        rows = [
            _with_checks_tried(_estimate_prepared(entry, None), request, entry)
            for entry in prepared
        ]
    else:
        numbers, rows = range(1, round_count(request) + 1), []
        with working("Estimating the rounds", len(numbers) * len(request.targets)) as advance:
            for target in request.targets:
                for number in numbers:
                    rows.append(estimate_round(request, target, number))
                    advance()
    cautions = cautions_on(request.targets, [(row.target, row.cost) for row in rows])
    return Estimate(targets=tuple(rows), seed=request.seed, cautions=cautions)


def estimate_round(request: Request, target: Target, number: int) -> TargetEstimate:
    (entry,) = prepare_targets(round_request(request, target, number), predict=True)
    return _estimate_prepared(entry, number)


def estimate_jobs(record: TargetRecord, jobs: Sequence[Job], number: int | None) -> TargetEstimate:
    cost, experiments = total_cost(job.estimated for job in jobs), record.experiments
    experiment = next((each for each in experiments if each.program == ITERATION), experiments[0])
    is_of_iteration = experiment.program == ITERATION or not experiment.forecast.module
    predicted = experiment.forecast if is_of_iteration else NoisyPrediction()
    shots = sum(len(job.circuits) * job.shots for job in jobs)
    is_unstarted = not any(job.replaces or job.requested for job in jobs)
    saves = is_unstarted and predicted.auto and _price(cost) > 2 * _price(predicted.auto.cost)
    return TargetEstimate(
        target=record.name,
        round=number,
        kind=record.kind,
        billable=record.remote,
        jobs=len(jobs),
        circuits=len({circuit for job in jobs for circuit in job.circuits}),
        drawn=any(getattr(part.setting, "draws", 0) for c in record.circuits for part in c.parts),
        shots=shots,
        qubits=max(each.resources.qubits for each in experiments),
        two_qubit_gates=max(each.resources.two_qubit_gates for each in experiments),
        predicted_fidelity=predicted.fidelity,
        predicted_acceptance=predicted.acceptance,
        ideal_acceptance=experiment.prediction.acceptance if experiment.prediction else None,
        do_nothing_fidelity=predicted.do_nothing_fidelity,
        cost=cost,
        predicted_step=predicted.step,
        pessimistic_fidelity=predicted.pessimistic_fidelity,
        step_margin=predicted.step_margin,
        fidelity_margin=predicted.fidelity_margin,
        chance=predicted.chance,
        pessimistic_chance=predicted.pessimistic_chance,
        auto=predicted.auto if saves else None,
        forecast=predicted,
        modules=tuple(_modules(record)),
        placements=()
        if len({each.program for each in experiments}) > 1
        else _placements(record, experiment.program),
        left_out=record.left_out,
    )


def _modules(record: TargetRecord) -> Iterator[ModuleEstimate]:
    for each in record.experiments:
        if (predicted := each.forecast.module) is None or each.replicate:
            continue
        own = [c for c in record.circuits if each.program in (p.experiment for p in c.parts)]
        yield ModuleEstimate(
            module=predicted.name,
            circuits=len(own),
            shots=sum(circuit.shots for circuit in own),
            qubits=each.resources.qubits,
            two_qubit_gates=each.resources.two_qubit_gates,
            predicted_fidelity=each.forecast.fidelity,
            do_nothing_fidelity=each.forecast.do_nothing_fidelity,
            cost=predicted.cost,
            lost_in_noise=predicted.is_lost_in_noise,
            placements=_placements(record, each.program),
        )


def _placements(record: TargetRecord, program: str) -> tuple[tuple[int, ...], ...]:
    own = (each.placement for each in record.experiments if each.program == program)
    return tuple(placement.qubits for placement in own if placement)


def _price(cost: Cost | None) -> float:
    return (cost.dollars or cost.qpu_seconds or 0) if cost else 0


def _with_checks_tried(
    row: TargetEstimate, request: Request, entry: PreparedTarget
) -> TargetEstimate:
    plain = row.predicted_fidelity
    if plain is None or request.options.checked_readout or not entry.record.device.physical:
        return row
    if row.qubits > _WIDEST_TRIED or row.modules or request.options.chooses_qubits:
        return row
    with suppress(QaopError):
        if (checked := checked_fidelity(request, entry.target) or 0) > plain + _WORTH_CHECKING:
            return row.model_copy(update={"checked_fidelity": checked})
    return row


def _estimate_prepared(entry: PreparedTarget, number: int | None) -> TargetEstimate:
    row = estimate_jobs(entry.record, entry.jobs, number)
    return row.model_copy(update={"obstacle": entry.obstacle})


def _warnings_on_the_total(estimate: Estimate) -> Iterable[str]:
    total = estimate.total or Cost()
    if (total.dollars or 0) >= _MANY_DOLLARS or (total.qpu_seconds or 0) >= _MANY_QPU_SECONDS:
        circuits = max(row.circuits for row in estimate.targets if row.billable)
        fewer = f", and so does --counts-only, which runs 1 circuit in place of {circuits:,}"
        if any(len(row.modules) > 1 for row in estimate.targets):
            fewer = ", and so does naming fewer modules"
        fewer = fewer if circuits > 1 else ""
        autos = (row.auto for row in estimate.targets if row.billable and row.auto)
        has_auto = any(each.chance >= POOR_CHANCE for each in autos)
        auto = "--shots auto buys only what the finding needs. " if has_auto else ""
        yield f"This is a large bill. {auto}A smaller --shots lowers it{fewer}."
    if total.most_dollars is not None:
        yield (
            "Part of this price is a guess at a running time. The bill can be as much as "
            f"{dollars_text(total.most_dollars)}, which is the figure that --max-cost must cover."
        )
    if estimate.headroom is not None and estimate.headroom < SAFE_HEADROOM:
        yield (
            "--max-qpu-seconds leaves little room above the estimate. A job that reaches its share "
            "of the cap is stopped and billed, and gives no result."
        )


def _warnings(row: TargetEstimate) -> Iterable[tuple[str, str]]:
    where = row.label
    fidelity, baseline = row.predicted_fidelity, row.do_nothing_fidelity
    if row.obstacle:
        yield "obstacle", f"{row.target} cannot take these jobs now. {row.obstacle}"
    if row.billable and not row.is_priced:
        yield "cost", f"The price of {row.target} is not known."
    for each in row.modules:
        if each.lost_in_noise:
            price = f" It would cost {words}." if (words := cost_words(each.cost)) else ""
            yield (
                f"noise in {each.module}",
                f"On {where}, {each.module} has {each.two_qubit_gates:,} two-qubit gates, and by "
                f"the device's calibration its output cannot be told from noise.{price}",
            )
    acceptance, ideal = row.predicted_acceptance, row.ideal_acceptance
    if acceptance and ideal:
        _, too_many = acceptance_criteria(Interval.around(acceptance, 0), ideal)
        if too_many.fails:
            yield (
                "acceptance",
                f"On {where} the predicted acceptance is {acceptance:.2g} against an ideal "
                f"{ideal:.2g}, so most accepted shots would get through by an error and show "
                f"nothing. {shorter_circuit(row.forecast)} may help.",
            )
    if baseline is None:
        return
    if acceptance == 0:
        yield "chance", f"On {where} no shot would be accepted. Check the program."
    elif fidelity is None:
        yield (
            "model",
            f"The fidelity on {where} cannot be predicted: the circuit is too large for its noise "
            f"model. {shorter_circuit(row.forecast)} may fit.",
        )
    elif row.chance is not None and row.chance < POOR_CHANCE:
        chance = (
            f"On {where} the chance of demonstrating the iteration is {chance_text(row.chance)}."
        )
        yield "chance", f"{chance} {remedy(row.forecast, fidelity, row.checked_fidelity)}"
