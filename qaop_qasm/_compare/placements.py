"""A target's placements as one result: selected on some of the shots, and measured on the rest."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from statistics import fmean

from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.model import Model
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._compare.comparison import AcrossPlacements, PlacementResult
from qaop_qasm._compare.distribution import assess_distribution
from qaop_qasm._compare.draft import ResultDraft
from qaop_qasm._compare.finding import Evidence
from qaop_qasm._compare.state import IterationState, MeasuredState
from qaop_qasm._qasm.program import Prediction
from qaop_qasm._run.analysis.criteria import Criterion, step_criteria
from qaop_qasm._run.analysis.distances import estimate_distances
from qaop_qasm._run.analysis.fidelity import Fidelity, estimate_fidelity
from qaop_qasm._run.analysis.interval import Interval, Z, bounded
from qaop_qasm._run.analysis.random_effects import are_consistent, random_effects
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.analysis.selection import SELECTION_SHARE, SelectionFigures, select
from qaop_qasm._run.analysis.witness import fidelity_to_pass
from qaop_qasm._run.data.counts import SettingCounts, UnavailableError
from qaop_qasm._run.data.placements import CommonBits, SplitShots
from qaop_qasm._run.design.reference import module_reference
from qaop_qasm._run.folder.results import StoredRun, TargetResult

# In each basis. A placement's own figure decides no finding, so it may rest on fewer than one does.
_FEWEST_ACCEPTED = 2


@dataclass(frozen=True, kw_only=True)
class Headline(TargetResult):
    """The held-out shots of the kept placements, as if one experiment had made them."""

    placements: Sequence[PlacementResult] = field(repr=False)
    across_placements: AcrossPlacements
    design_effect: float


def with_headlines(run: StoredRun) -> StoredRun:
    """The run with one result for each target. A twin keeps the placements that its device does."""
    by_target: dict[tuple[str, str | None], list[TargetResult]] = {}
    for result in run.results:
        by_target.setdefault((result.target, result.twin_of), []).append(result)
    if len(by_target) == len(run.results):
        return run
    estimator, results, kept_on = _Estimator(run), [], dict[str, Sequence[int]]()
    for (target, twin_of), placements in by_target.items():
        if len(placements) == 1:
            results.append(placements[0])
            continue
        shots = SplitShots([each.circuits for each in placements], SELECTION_SHARE, run.seed)
        if twin_of in kept_on:
            kept = kept_on[twin_of]
        else:
            kept = kept_on[target] = select(
                [
                    estimator.candidate(replace(each, circuits=shots.selection(position)))
                    for position, each in enumerate(placements)
                ]
            )
        results.append(_headline(placements, kept, shots, estimator))
    return replace(run, results=tuple(results))


def add_placements(draft: ResultDraft, result: TargetResult) -> None:
    """For a run with ``--placements`` or ``--qubits``, once the draft has its other figures."""
    if isinstance(result, Headline):
        draft.add(placements=result.placements, across_placements=result.across_placements)
        for note in _notes(result):
            draft.note(note)
    elif result.placement:
        figures = {name: draft.figures.get(name) for name in ("step", "state_fidelity")}
        draft.add(placements=[_described(result, kept=True).model_copy(update=figures)])
    if result.placement:
        draft.add(device=result.device)


def _notes(headline: Headline) -> Iterator[str]:
    if not headline.counts.shots:
        yield "Until counts are in, the placements are selected by their predictions alone."
        return
    kept = sum(each.kept for each in headline.placements)
    yield (
        f"The figures are for the best {f'{kept} ' if kept > 1 else ''}of "
        f"{len(headline.placements)} placements, selected on a third of the shots and measured on "
        "the rest."
    )
    if headline.kind == "noisy simulator":
        yield "The model has no crosstalk, so real placements may do worse side by side."
    if headline.design_effect > 1:
        yield (
            "The kept placements' outcomes are correlated from shot to shot, as by crosstalk or "
            f"drift. Their counts are divided by {headline.design_effect:.1f}, to widen the "
            "intervals to match."
        )


def _described(result: TargetResult, *, kept: bool) -> PlacementResult:
    assert result.placement, "a run that chooses qubits records them"
    return PlacementResult(
        qubits=result.placement.qubits,
        kept=kept,
        layout=dict(result.layout),
        two_qubit_gates=result.resources.two_qubit_gates,
        predicted_fidelity=result.placement.fidelity_by_errors.get(1),
    )


def _headline(
    placements: Sequence[TargetResult],
    kept: Sequence[int],
    shots: SplitShots,
    estimator: "_Estimator",
) -> Headline:
    own, fidelities = [], []
    for position, whole in enumerate(placements):
        held_out = replace(whole, circuits=shots.held_out(position))
        fidelity = estimator.fidelity(held_out)
        fidelities += [fidelity] if fidelity else []
        figures = {
            "step": estimator.step(held_out),
            "state_fidelity": fidelity and fidelity.estimate,
            "hellinger_fidelity": estimator.hellinger(held_out),
        }
        own.append(_described(whole, kept=position in kept).model_copy(update=figures))
    chosen = [placements[position] for position in kept]
    common = CommonBits(chosen)
    circuits, design_effect = shots.pooled(kept, common)
    pooled = replace(
        chosen[0],
        circuits=circuits,
        bits=common.bits,
        checked=common.checked,
        prediction=_mean_prediction(chosen),
        fidelity_by_errors=_fidelity_by_errors(chosen),
    )
    return Headline(
        **{each.name: getattr(pooled, each.name) for each in fields(pooled)},
        placements=own,
        across_placements=_across([each.step for each in own if each.step], fidelities),
        design_effect=design_effect,
    )


def _mean_prediction(chosen: Sequence[TargetResult]) -> Prediction | None:
    """Texts that are tailored to different qubits can differ a little even without noise."""
    predictions = [each.prediction for each in chosen if each.prediction]
    if len(predictions) < len(chosen):
        return None
    names = ("fidelity", "acceptance", "approximation_error")
    means = {name: fmean(getattr(each, name) for each in predictions) for name in names}
    return predictions[0].model_copy(update=means)


def _fidelity_by_errors(chosen: Sequence[TargetResult]) -> dict[int, float]:
    curves = [each.placement.fidelity_by_errors if each.placement else {} for each in chosen]
    factors = sorted(set.intersection(*map(set, curves)))
    noiseless = _mean_prediction(chosen)
    if len(factors) <= 1 or noiseless is None:
        return {}
    return {0: noiseless.fidelity} | {f: fmean(curve[f] for curve in curves) for f in factors}


def _across(steps: Sequence[Interval], fidelities: Sequence[Fidelity]) -> AcrossPlacements:
    """All placements share their drawn bases, so that part of the margin does not average out."""
    step = random_effects(steps) if len(steps) > 1 else None
    fit, fidelity = None, None
    if len(fidelities) > 1:
        fit = random_effects(
            [Interval.around(each.estimate.value, Z * each.shot_deviation) for each in fidelities]
        )
        shared = fmean(max(f.margin**2 - (Z * f.shot_deviation) ** 2, 0) for f in fidelities)
        margin = math.hypot(fit.mean.high - fit.mean.value, math.sqrt(shared))
        fidelity = bounded(fit.mean.value, margin, margin)
    fits = [each for each in (step, fit) if each]
    return AcrossPlacements(
        step=step.mean if step else None,
        state_fidelity=fidelity,
        consistent=are_consistent(fits) if fits else None,
    )


class _Estimator:
    """The few figures of a single placement. Each is None if its counts cannot give it."""

    def __init__(self, run: StoredRun) -> None:
        self._run, self._answer = run, run.answer
        self._scores: Scores | None = None

    def candidate(self, result: TargetResult) -> SelectionFigures:
        fidelity, criteria = self.fidelity(result), list[Criterion]()
        # Not the directions: recovering A is slow, and wrong ones lower the fidelity anyway.
        if evidence := self._evidence(result):
            criteria += evidence.state.acceptance_criteria
            criteria += step_criteria(evidence.step.estimate) if evidence.step else ()
            if fidelity:
                line = fidelity_to_pass(evidence.own)
                criteria.append(Criterion("fidelity", fidelity.estimate, line))
        return SelectionFigures(
            fidelity.estimate if fidelity else self.hellinger(result),
            result.placement.fidelity_by_errors.get(1) if result.placement else None,
            any(each.fails for each in criteria),
        )

    def step(self, result: TargetResult) -> Interval | None:
        evidence = self._evidence(result)
        return evidence.step.net if evidence and evidence.step else None

    def fidelity(self, result: TargetResult) -> Fidelity | None:
        bases = result.counts.bases
        if len(bases) == 1 or (state := self._state(result)) is None:
            return None
        accepted = [each.accepted_weight for each in state.tallies]
        if len(accepted) < len(bases) or min(accepted) < _FEWEST_ACCEPTED:
            return None
        # Scores are indexed by the state's outcomes, which are the same on any qubits.
        self._scores = self._scores or state.scores
        return estimate_fidelity(self._scores, state.tallies)

    def hellinger(self, result: TargetResult) -> Interval | None:
        """It stands in for the state fidelity of a program that is measured in one basis."""
        if len(result.counts.bases) > 1:
            return None
        plain: tuple[SettingCounts, ...] = (result.counts.plain,)
        if self._answer is None:
            draft = assess_distribution(replace(result, circuits=plain), self._run)
            return draft.figures.get("hellinger_fidelity")
        with suppress(UnavailableError):
            accepted = IterationState(result, self._answer).plain.accepted
            return estimate_distances(self._answer.state**2, accepted).hellinger
        return None

    def _evidence(self, result: TargetResult) -> Evidence | None:
        answer = self._answer
        return Evidence(IterationState(result, answer), answer) if answer else None

    def _state(self, result: TargetResult) -> MeasuredState | None:
        if self._answer:
            return IterationState(result, self._answer)
        with suppress(QaopError):
            if model := self._model:
                return MeasuredState(result, module_reference(model, result.bits))
        return None

    @cached_property
    def _model(self) -> Model | None:
        run = self._run
        if run.problem is None or (parameters := run.results[0].parameters) is None:
            return None
        return module_named(run.program).model(run.problem, parameters)
