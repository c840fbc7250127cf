"""Readout errors from two calibration circuits, and their inverse, one bit at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._run.analysis.interval import Interval, Z, bounded
from qaop_qasm._run.data.tally import Tally, bit_table, passing_checks
from qaop_qasm._run.design.paulis import on_qubit

_LEAST_CONTRAST = 0.3


@dataclass(frozen=True, eq=False)
class Readout:
    """Independent errors on each classical bit.

    Attributes:
        flips: ``flips[v, i]`` is the chance that bit i reads wrong when its qubit holds v.
        doubts: Independent changes to ``flips``, each of one standard error of the calibration.
        survivals: Under checked readout, the chance that a checked bit passes at 0 and at 1.
    """

    flips: Floats
    doubts: tuple[Floats, ...] = ()
    survivals: Mapping[int, Floats] = field(default_factory=dict)

    @property
    def invertible(self) -> bool:
        """Whether every bit tells 0 from 1 well enough, and surely enough, to be corrected."""
        doubt = np.sqrt(sum(change**2 for change in self.doubts) + 0 * self.flips)
        return bool((1 - (self.flips + Z * doubt).sum(axis=0) >= _LEAST_CONTRAST).all())

    def blur(self, distributions: Floats, bits: Sequence[int]) -> Floats:
        """Distributions over the bits, as they would be read."""
        return _tensored([self._confusion(bit) for bit in bits], distributions)

    def unblur(self, distributions: Floats, bits: Sequence[int]) -> Floats:
        """The inverse of ``blur``, which may leave negative entries."""
        return _tensored([self._inverse(bit) for bit in bits], distributions)

    def rescore(self, scores: Floats, bits: Sequence[int]) -> Floats:
        """Scores for outcomes as read, whose mean is that of ``scores`` on the true outcomes."""
        return _tensored([self._inverse(bit).T for bit in bits], scores)

    def credit(self, tally: Tally) -> Floats:
        """What a shot of each outcome adds to the accepted shots: 0 or 1 if readout is perfect.

        A rejected shot may be a misread good one, so the correction comes before post-selection.
        """
        credit = self.unthinning(tally)
        for bit, wanted in tally.required.items():
            credit *= self._inverse(bit)[wanted, tally.table[:, bit]]
        return credit

    def unthinning(self, tally: Tally) -> Floats:
        """How many shots each one stands for, since checks reject more of a 1 than of a 0."""
        stands_for = np.ones(len(tally.weights))
        for bit, survival in self.survivals.items():
            stands_for /= survival[tally.table[:, bit]]
        return stands_for

    def effective_shots(self, tally: Tally) -> float:
        """How many perfectly read, accepted shots the corrected tally is worth."""
        credit = self.credit(tally)
        total = float(tally.weights @ credit)
        return total**2 / float(tally.weights @ credit**2) if total > 0 else 0.0

    def variance(self, figure: Callable[["Readout"], float]) -> float:
        """The variance that the calibration's own shots give to a corrected figure."""

        def shifted(change: Floats) -> float:
            return figure(replace(self, flips=self.flips + change))

        return sum((shifted(change) - shifted(-change)) ** 2 / 4 for change in self.doubts)

    def _confusion(self, bit: int) -> Floats:
        up, down = self.flips[:, bit]
        return np.array([[1 - up, down], [up, 1 - down]])

    def _inverse(self, bit: int) -> Floats:
        up, down = self.flips[:, bit]
        return np.asarray(np.array([[1 - down, -down], [-up, 1 - up]]) / (1 - up - down))


def perfect_readout(tally: Tally) -> Readout:
    """The readout under which every corrected figure is the raw one."""
    return Readout(np.zeros((2, tally.table.shape[1])))


def calibrated_readout(
    zeros: Mapping[str, int],
    ones: Mapping[str, int],
    bits: Sequence[int],
    checked: Mapping[int, int] | None = None,
) -> Readout:
    """The readout of ``bits``, from the counts of preparing them all as 0 and all as 1."""
    flips = np.zeros((2, len(next(iter(zeros)))))
    doubts, checked = [], checked or {}
    for value, counts in enumerate(passing_checks(each, checked) for each in (zeros, ones)):
        wrong = (bit_table(counts)[:, list(bits)] != value).astype(float)
        weights = np.array(list(counts.values()), dtype=float)
        shots = weights.sum()
        rates = flips[value, list(bits)] = weights @ wrong / shots
        # Half an error on each bit keeps a flawless calibration from claiming certainty.
        moments = (wrong.T * weights @ wrong + np.eye(len(bits)) / 2) / shots
        for column in np.linalg.cholesky((moments - np.outer(rates, rates)) / shots).T:
            doubts.append(np.zeros_like(flips))
            doubts[-1][value, list(bits)] = column
    survivals = {
        bit: np.array([_survival(counts, check, bit) for counts in (zeros, ones)])
        for check, bit in checked.items()
    }
    return Readout(flips, tuple(doubts), survivals)


def _survival(counts: Mapping[str, int], check: int, bit: int) -> float:
    return sum(passing_checks(counts, {check: bit}).values()) / sum(counts.values())


def corrected_acceptance(tallies: Sequence[Tally], readout: Readout) -> Interval:
    """The share of shots that would have been accepted with perfect readout."""
    weights = np.concatenate([tally.weights for tally in tallies])
    shots = weights.sum()
    stands_for = weights @ np.concatenate([readout.unthinning(tally) for tally in tallies]) / shots

    def mean(readout: Readout, power: int = 1) -> float:
        credit = np.concatenate([readout.credit(tally) for tally in tallies])
        return float(weights @ (credit / stands_for) ** power / shots)

    value = mean(readout)
    margin = Z * np.sqrt((mean(readout, 2) - value**2 + 1 / shots) / shots + readout.variance(mean))
    return bounded(value, margin, margin)


def _tensored(matrices: Sequence[Floats], vectors: Floats) -> Floats:
    for qubit, matrix in enumerate(matrices):
        vectors = on_qubit(matrix, qubit, vectors)
    return vectors
