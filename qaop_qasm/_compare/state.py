"""The accepted state of one run of the iteration, against a classical A."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.comparison import Iterate, Mitigated, References
from qaop_qasm._compare.readings import Readings, UnavailableError
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.analysis.beta import component_counts, estimate_beta, estimate_objective
from qaop_qasm._run.analysis.distances import corrected_hellinger
from qaop_qasm._run.analysis.fidelity import Fidelity, best_provable_fidelity, estimate_fidelity
from qaop_qasm._run.analysis.interval import Interval, proportion
from qaop_qasm._run.analysis.prediction import ENDLESS_SHOTS, is_mostly_errors
from qaop_qasm._run.analysis.readout import corrected_acceptance, perfect_readout
from qaop_qasm._run.analysis.scores import Scores, fidelity_scores
from qaop_qasm._run.data.tally import MIN_ACCEPTED, Tally, passing_checks, state_bits, tally


@dataclass(frozen=True)
class MeasuredState:
    """Each figure raises ``UnavailableError`` if the counts cannot give it."""

    readings: Readings
    answer: Answer

    @property
    def problem(self) -> Problem:
        return self.answer.problem

    @cached_property
    def tallies(self) -> list[Tally]:
        """One for each circuit that has counts."""
        return [tally(counts, self.readings.result.bits) for counts in self.readings.fetched]

    @property
    def accepted_shots(self) -> int:
        return round(sum(each.accepted.sum() for each in self.tallies))

    @property
    def acceptance(self) -> Interval | None:
        """Among the shots that pass any checks of the readout."""
        shots = self.readings.passing_shots
        return proportion(self.accepted_shots, shots) if shots else None

    @property
    def is_mostly_errors(self) -> bool:
        measured, planned = self.acceptance, self.readings.result.prediction
        return bool(measured and planned and is_mostly_errors(measured.low, planned.acceptance))

    @cached_property
    def plain(self) -> Tally:
        """The tally in the computational basis."""
        plain = tally(self.readings.plain_counts(), self.readings.result.bits)
        self._check_accepted([plain])
        return plain

    @cached_property
    def complete(self) -> list[Tally]:
        """A tally for every setting. With one missing, the fidelity would lack its operators."""
        readings = self.readings
        if len(self.tallies) < len(readings.circuits):
            raise UnavailableError(readings.shortfall or "Some circuits returned no counts.")
        self._check_accepted(self.tallies)
        if len(readings.circuits) == 1:
            raise UnavailableError(
                "Counts in one basis cannot see signs or lost coherence. "
                "Run without --counts-only to measure the state fidelity."
            )
        return self.tallies

    @cached_property
    def scores(self) -> Scores:
        readings = self.readings
        return fidelity_scores(self.answer, readings.settings, state_bits(readings.result.bits))

    @cached_property
    def fidelity(self) -> Fidelity:
        """The raw state fidelity."""
        tallies = self.complete
        return estimate_fidelity(self.scores, tallies, perfect_readout(tallies[0]))

    def exact_fidelity(self) -> Fidelity | None:
        """What unlimited shots of the same circuits would give, where a simulator has told."""
        exact = [circuit.probabilities for circuit in self.readings.circuits]
        if len(exact) == 1 or not all(exact):
            return None
        result = self.readings.result
        tallies = [
            tally(passing_checks(each, result.checked), result.bits).times(ENDLESS_SHOTS)
            for each in filter(None, exact)
        ]
        if min(each.accepted.sum() for each in tallies) < MIN_ACCEPTED:
            return None
        return estimate_fidelity(self.scores, tallies, perfect_readout(tallies[0]))

    def references(self) -> References:
        accepted = self.accepted_shots / len(self.complete)
        return References(
            uniform_noise=1 / len(self.answer.state),
            do_nothing=self.answer.do_nothing_fidelity,
            shot_limit=best_provable_fidelity(self.scores, accepted),
        )

    def iterate(self) -> Iterate:
        """β and its objective from the component register, with any state fidelity."""
        readings, problem = self.readings, self.problem
        self._check_accepted([self.plain])
        shots = component_counts(readings.plain_counts(), readings.result.bits, problem.k)
        if shots.sum() < MIN_ACCEPTED:
            raise UnavailableError("β is not measured: the accepted shots fell on padding.")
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

    def mitigated(self) -> Mitigated | None:
        tallies, readout = self.complete, self.readings.readout()
        if readout is None:
            return None
        if min(readout.effective_shots(each) for each in tallies) < MIN_ACCEPTED:
            raise UnavailableError(
                "Readout is not mitigated: too few accepted shots are left after the correction."
            )
        return Mitigated(
            state_fidelity=estimate_fidelity(self.scores, tallies, readout).estimate,
            hellinger_fidelity=corrected_hellinger(self.answer.state**2, self.plain, readout),
            acceptance=corrected_acceptance(tallies, readout),
        )

    def _check_accepted(self, tallies: Sequence[Tally]) -> None:
        if min(each.accepted.sum() for each in tallies) >= MIN_ACCEPTED:
            return
        accepted, shots = self.accepted_shots, self.readings.shots
        prediction = self.readings.result.prediction
        if accepted:
            lead = f"Only {accepted:,} of {shots:,} shots were accepted"
        else:
            lead = f"None of the {shots:,} shots was accepted"
        remedy = "Run again with more --shots."
        if prediction and not accepted and prediction.acceptance * shots >= MIN_ACCEPTED:
            expected = prediction.acceptance * shots
            remedy = f"About {expected:,.0f} should have been: check the program and the device."
        elif accepted:
            enough = int(np.ceil(3 * MIN_ACCEPTED * shots / accepted))
            remedy = f"Run again with --shots {enough} or more."
        across = f" in {len(self.tallies)} circuits" if len(self.tallies) > 1 else ""
        raise UnavailableError(f"{lead}{across}, and each circuit needs {MIN_ACCEPTED}. {remedy}")
