"""The accepted state of one experiment, against its reference state."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.comparison import Iterate, Mitigated, References
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.analysis.beta import component_counts, estimate_beta, estimate_objective
from qaop_qasm._run.analysis.criteria import Criterion, acceptance_criteria
from qaop_qasm._run.analysis.directions import recover_projection
from qaop_qasm._run.analysis.distances import corrected_hellinger
from qaop_qasm._run.analysis.expected import ENDLESS_SHOTS
from qaop_qasm._run.analysis.fidelity import (
    Fidelity,
    best_provable_fidelity,
    estimate_fidelity,
    fidelity_scores,
)
from qaop_qasm._run.analysis.interval import Interval, proportion
from qaop_qasm._run.analysis.readout import Readout, corrected_acceptance, measured_readout
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.data.counts import UnavailableError
from qaop_qasm._run.data.tally import MIN_ACCEPTED, Tally, passing_checks, tally
from qaop_qasm._run.design.reference import ReferenceState, iteration_reference, program_bits
from qaop_qasm._run.folder.results import TargetResult

MOST_MITIGATED_QUBITS = 16


@dataclass(frozen=True)
class MeasuredState:
    """Each figure raises ``UnavailableError`` if the counts cannot give it."""

    result: TargetResult
    reference: ReferenceState

    @cached_property
    def tallies(self) -> list[Tally]:
        """One for each basis that has counts."""
        return self.result.counts.tallies(self.reference.rule, self.result.counts.bases)

    @property
    def accepted_shots(self) -> int:
        return round(sum(each.accepted_weight for each in self.tallies))

    @property
    def acceptance(self) -> Interval | None:
        """Among the shots that pass any checks of the readout."""
        shots = self.result.counts.passing_shots
        return proportion(self.accepted_shots, shots) if shots else None

    @property
    def ideal_acceptance(self) -> float | None:
        return self.result.prediction.acceptance if self.result.prediction else None

    @property
    def acceptance_criteria(self) -> list[Criterion]:
        """Empty where the measured or the ideal acceptance is not known."""
        measured, ideal = self.acceptance, self.ideal_acceptance
        return [*acceptance_criteria(measured, ideal)] if measured and ideal is not None else []

    @cached_property
    def plain(self) -> Tally:
        """The tally in the computational basis."""
        plain = tally(self.result.counts.plain_counts(), self.reference.rule)
        self._check_accepted([plain])
        return plain

    @cached_property
    def complete(self) -> list[Tally]:
        """A tally for every setting. With one missing, the fidelity would lack its operators."""
        counts = self.result.counts
        if len(self.tallies) < len(counts.bases):
            raise UnavailableError(counts.shortfall or "Some circuits returned no counts.")
        self._check_accepted(self.tallies)
        if not self._has_enough_bases:
            flag = (
                "without --counts-only" if self.reference.is_recovered else "with --state-fidelity"
            )
            raise UnavailableError(
                "Counts in one basis cannot see signs or lost coherence. "
                f"Run {flag} to measure the state fidelity."
            )
        return self.tallies

    @cached_property
    def scores(self) -> Scores:
        return fidelity_scores(self.reference, self.result.counts.settings)

    @cached_property
    def fidelity(self) -> Fidelity:
        """The raw state fidelity."""
        tallies = self.complete
        return estimate_fidelity(self.scores, tallies)

    def exact_fidelity(self) -> Fidelity | None:
        """What unlimited shots of the same circuits would give, where a simulator has told."""
        exact = [circuit.probabilities for circuit in self.result.counts.bases]
        if not self._has_enough_bases or not all(exact):
            return None
        passing = (passing_checks(each, self.result.checked) for each in filter(None, exact))
        tallies = [tally(each, self.reference.rule).times(ENDLESS_SHOTS) for each in passing]
        if min(each.accepted_weight for each in tallies) < MIN_ACCEPTED:
            return None
        return estimate_fidelity(self.scores, tallies)

    def references(self) -> References:
        accepted = self.accepted_shots / len(self.complete)
        return References(
            uniform_noise=self.reference.noise_fidelity,
            do_nothing=self.do_nothing_fidelity,
            shot_limit=best_provable_fidelity(self.scores, accepted),
        )

    @property
    def do_nothing_fidelity(self) -> float | None:
        return self.reference.do_nothing_fidelity

    def readout(self) -> Readout | None:
        """The calibrated readout; None if the run has no calibration circuits."""
        return measured_readout(self.result.counts, program_bits(self.result.bits))

    def mitigated(self) -> Mitigated | None:
        tallies, readout, state = self.complete, self.readout(), self.reference.state
        if readout is None:
            return None
        if state.width > MOST_MITIGATED_QUBITS and not self.reference.is_recovered:
            raise UnavailableError(
                f"Readout is not mitigated on over {MOST_MITIGATED_QUBITS} bits."
            )
        if min(readout.effective_shots(each) for each in tallies) < MIN_ACCEPTED:
            raise UnavailableError(
                "Readout is not mitigated: too few accepted shots are left after the correction."
            )
        return Mitigated(
            state_fidelity=estimate_fidelity(self.scores, tallies, readout).estimate,
            hellinger_fidelity=corrected_hellinger(np.abs(state.vector) ** 2, self.plain, readout),
            acceptance=corrected_acceptance(tallies, readout),
        )

    @property
    def _has_enough_bases(self) -> bool:
        """One is enough only for a basis state."""
        is_basis_state = len(self.reference.state.amplitudes) == 1
        return len(self.result.counts.bases) > 1 or (
            is_basis_state and not self.reference.is_recovered
        )

    def _check_accepted(self, tallies: Sequence[Tally]) -> None:
        if min(each.accepted_weight for each in tallies) >= MIN_ACCEPTED:
            return
        accepted, shots = self.accepted_shots, self.result.counts.shots
        prediction = self.result.prediction
        if accepted:
            lead = f"Only {accepted:,} of {shots:,} shots were accepted"
        else:
            lead = f"None of the {shots:,} shots was accepted"
        remedy = "Run again with more --shots."
        expected = prediction.acceptance * self.result.counts.passing_shots if prediction else 0
        if any(each.name == "too few" and each.fails for each in self.acceptance_criteria):
            remedy = f"About {expected:,.0f} should have been: check the program and the device."
        elif accepted:
            enough = int(np.ceil(3 * MIN_ACCEPTED * shots / accepted))
            remedy = f"Run again with --shots {enough} or more."
        across = f" in {len(self.tallies)} circuits" if len(self.tallies) > 1 else ""
        raise UnavailableError(f"{lead}{across}, and each circuit needs {MIN_ACCEPTED}. {remedy}")


class IterationState(MeasuredState):
    """The whole iteration's, against a classical A."""

    answer: Answer

    def __init__(self, result: TargetResult, answer: Answer) -> None:
        super().__init__(result, iteration_reference(answer, result.bits))
        self.answer = answer

    @property
    def problem(self) -> Problem:
        return self.answer.problem

    @property
    def do_nothing_fidelity(self) -> float:
        return self.answer.do_nothing_fidelity

    @property
    def is_mostly_errors(self) -> bool:
        return any(each.name == "too many" and each.fails for each in self.acceptance_criteria)

    @cached_property
    def recovered(self) -> tuple[Floats, Floats]:
        """A, and the same from resampled counts."""
        return recover_projection(self.answer, self.result.counts.settings, self.complete)

    def iterate(self) -> Iterate:
        """β and its objective from the component register, with any state fidelity."""
        result, problem = self.result, self.problem
        self._check_accepted([self.plain])
        shots = component_counts(result.counts.plain_counts(), result.bits, problem.k)
        if shots.sum() < MIN_ACCEPTED:
            raise UnavailableError(
                "β is not measured: no accepted shot gave one of the k components."
            )
        try:
            fidelity = self.fidelity.estimate
        except UnavailableError:
            fidelity = None
        return Iterate(
            iteration=problem.options.iterations,
            beta=estimate_beta(shots),
            objective=estimate_objective(problem, shots),
            state_fidelity=fidelity,
            do_nothing_fidelity=self.answer.do_nothing_fidelity,
        )
