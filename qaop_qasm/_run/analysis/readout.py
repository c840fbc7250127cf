"""Assignment errors from two calibration circuits, and their inverse, one bit at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._run.analysis.interval import Interval, Z, bounded
from qaop_qasm._run.data.counts import ExperimentCounts, UnavailableError
from qaop_qasm._run.data.tally import Tally, bit_table, passing_checks
from qaop_qasm._run.design.paulis import on_qubit
from qaop_qasm._run.design.setting import CalibrationSetting

_LEAST_CONTRAST = 0.3


@dataclass(frozen=True, eq=False)
class Readout:
    """Independent errors on each classical bit.

    Attributes:
        errors: ``errors[v, i]`` is the chance that bit i reads wrong when its qubit holds v.
        uncertainties: Independent changes to ``errors``, each one standard error of calibration.
        pass_rates: Under checked readout, the chance that a checked bit passes at 0 and at 1.
    """

    errors: Floats
    uncertainties: tuple[Floats, ...] = ()
    pass_rates: Mapping[int, Floats] = field(default_factory=dict)

    @property
    def invertible(self) -> bool:
        """Whether every bit tells 0 from 1 well enough, and surely enough, to be corrected."""
        uncertainty = np.sqrt(sum(change**2 for change in self.uncertainties) + 0 * self.errors)
        return bool((1 - (self.errors + Z * uncertainty).sum(axis=0) >= _LEAST_CONTRAST).all())

    def applied(self, distributions: Floats, bits: Sequence[int]) -> Floats:
        """Distributions over the bits, as they would be read."""
        return _tensored([self._assignment_matrix(bit) for bit in bits], distributions)

    def inverted(self, distributions: Floats, bits: Sequence[int]) -> Floats:
        """The inverse of ``applied``, which may leave negative entries."""
        return _tensored([self._inverse(bit) for bit in bits], distributions)

    def rescore(self, scores: Floats, bits: Sequence[int]) -> Floats:
        """Scores for outcomes as read, whose mean is that of ``scores`` on the true outcomes."""
        return _tensored([self._inverse(bit).T for bit in bits], scores)

    def shot_weights(self, tally: Tally) -> Floats:
        """What a shot of each outcome adds to the accepted shots: 0 or 1 if readout is perfect.

        An assignment error may reject a good shot, so the correction comes before post-selection.
        """
        per_shot = self.check_weights(tally)
        for bit, wanted in tally.required.items():
            per_shot *= self._inverse(bit)[wanted, tally.table[:, bit]]
        return per_shot

    def check_weights(self, tally: Tally) -> Floats:
        """How many shots each one stands for, since checks reject more of a 1 than of a 0."""
        stands_for = np.ones(len(tally.weights))
        for bit, pass_rate in self.pass_rates.items():
            stands_for /= pass_rate[tally.table[:, bit]]
        return stands_for

    def effective_shots(self, tally: Tally) -> float:
        """How many perfectly read, accepted shots the corrected tally is worth."""
        per_shot = self.shot_weights(tally)
        total = float(tally.weights @ per_shot)
        return total**2 / float(tally.weights @ per_shot**2) if total > 0 else 0.0

    def variance(self, figure: Callable[["Readout"], float]) -> float:
        """The variance that the calibration's own shots give to a corrected figure."""

        def shifted(change: Floats) -> float:
            return figure(replace(self, errors=self.errors + change))

        return sum((shifted(change) - shifted(-change)) ** 2 / 4 for change in self.uncertainties)

    def _assignment_matrix(self, bit: int) -> Floats:
        up, down = self.errors[:, bit]
        return np.array([[1 - up, down], [up, 1 - down]])

    def _inverse(self, bit: int) -> Floats:
        up, down = self.errors[:, bit]
        return np.asarray(np.array([[1 - down, -down], [-up, 1 - up]]) / (1 - up - down))


def perfect_readout(tally: Tally) -> Readout:
    """The readout under which every corrected figure is the raw one."""
    return Readout(np.zeros((2, tally.table.shape[1])))


def measured_readout(counts: ExperimentCounts, bits: Sequence[int]) -> Readout | None:
    """The readout of an experiment's bits; None if it has no calibration circuits."""
    prepared = {bool(each.ones): own.counts for each, own in counts.of_kind(CalibrationSetting)}
    if not prepared:
        return None
    zeros, ones = prepared.get(False), prepared.get(True)
    if not zeros or not ones:
        raise UnavailableError("Readout is not mitigated: the calibration counts are not in.")
    passed = all(any(counts.passing(each).values()) for each in (zeros, ones))
    readout = passed and calibrated_readout(zeros, ones, bits, counts.checked)
    if not readout or not readout.invertible:
        raise UnavailableError(
            "Readout is not mitigated: the calibration does not tell 0 from 1 on every qubit."
        )
    return readout


def calibrated_readout(
    zeros: Mapping[str, int],
    ones: Mapping[str, int],
    bits: Sequence[int],
    checked: Mapping[int, int] | None = None,
) -> Readout:
    """The readout of ``bits``, from the counts of preparing them all as 0 and all as 1."""
    errors = np.zeros((2, len(next(iter(zeros)))))
    uncertainties, checked = [], checked or {}
    for value, counts in enumerate(passing_checks(each, checked) for each in (zeros, ones)):
        wrong = (bit_table(counts)[:, list(bits)] != value).astype(float)
        weights = np.array(list(counts.values()), dtype=float)
        shots = weights.sum()
        rates = errors[value, list(bits)] = weights @ wrong / shots
        # Half an error on each bit keeps a flawless calibration from claiming certainty.
        moments = (wrong.T * weights @ wrong + np.eye(len(bits)) / 2) / shots
        for column in np.linalg.cholesky((moments - np.outer(rates, rates)) / shots).T:
            uncertainties.append(np.zeros_like(errors))
            uncertainties[-1][value, list(bits)] = column
    pass_rates = {
        bit: np.array([_pass_rate(counts, check, bit) for counts in (zeros, ones)])
        for check, bit in checked.items()
    }
    return Readout(errors, tuple(uncertainties), pass_rates)


def _pass_rate(counts: Mapping[str, int], check: int, bit: int) -> float:
    return sum(passing_checks(counts, {check: bit}).values()) / sum(counts.values())


def corrected_acceptance(tallies: Sequence[Tally], readout: Readout) -> Interval:
    """The share of shots that would have been accepted with perfect readout."""
    weights = np.concatenate([tally.weights for tally in tallies])
    shots = weights.sum()
    stands_for = (
        weights @ np.concatenate([readout.check_weights(tally) for tally in tallies]) / shots
    )

    def mean(readout: Readout, power: int = 1) -> float:
        per_shot = np.concatenate([readout.shot_weights(tally) for tally in tallies])
        return float(weights @ (per_shot / stands_for) ** power / shots)

    value = mean(readout)
    margin = Z * np.sqrt((mean(readout, 2) - value**2 + 1 / shots) / shots + readout.variance(mean))
    return bounded(value, margin, margin)


def _tensored(matrices: Sequence[Floats], vectors: Floats) -> Floats:
    for qubit, matrix in enumerate(matrices):
        vectors = on_qubit(matrix, qubit, vectors)
    return vectors
