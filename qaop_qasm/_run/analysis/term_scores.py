"""Scores for the bases of ``term_bases``, whose states may be far too wide to tabulate.

A shot's score depends only on its *class*: the value r of the qubits read in Z, and the parity of
the others. Class 2r + parity has a column, and the last two are for any r that the state lacks.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers, qubits_for
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.paulis import basis_of
from qaop_qasm._run.design.reference import ReferenceState
from qaop_qasm._run.design.setting import StateSetting
from qaop_qasm._run.design.term_bases import TermPairs, ys_of

_INDISTINCT = 1e-12
# Of the start share from a single shot.
_MOST_DEVIATION = 10


@dataclass(frozen=True, eq=False)
class TermScores(Scores):
    """``pairs`` has each setting's pairing of the terms."""

    pairs: Sequence[TermPairs] = ()

    def binned(self, tallies: Sequence[Tally]) -> list[Tally]:
        width, binned = qubits_for(self.total.shape[1]), []
        for pairs, each in zip(self.pairs, tallies, strict=True):
            classes = _classes(pairs, each.table[:, list(each.kept)])
            table = np.column_stack([classes[:, None] >> np.arange(width) & 1, each.passes])
            binned.append(Tally(table, each.weights, tuple(range(width)), {width: 1}))
        return binned

    def by_outcome(self) -> Scores:
        width = self.pairs[0].state.width
        outcomes = np.arange(2**width)[:, None] >> np.arange(width) & 1
        classes = np.array([_classes(pairs, outcomes) for pairs in self.pairs])
        total, sampled, start_share = (
            np.take_along_axis(scores, classes, 1)
            for scores in (self.total, self.sampled, self.start_share)
        )
        unused = np.zeros_like(total)
        return Scores(total, sampled, self.draws, unused, start_share, self.sampled_in_start)


def term_scores(reference: ReferenceState, settings: Sequence[StateSetting]) -> TermScores:
    """A drawn basis stands for all that were not fixed, by the inverse of its chance.

    As in ``pooled_scores``, the error that these draws would make on the unchanged input is taken
    off in proportion to ``start_share``, so that no draw overstates a gate that did nothing.
    """
    state, start = reference.state, reference.start or reference.state
    bases = [basis_of(setting, reference.rule.kept) for setting in settings]
    pairs = [TermPairs(state, basis.turned) for basis in bases]
    columns = 2 ** qubits_for(2 * max(len(each.values) for each in pairs) + 2)
    own, ideal, in_start, in_noise = np.zeros((4, len(settings), columns))
    for row, (basis, each) in enumerate(zip(bases, pairs, strict=True)):
        turned, in_y = basis.turned.bit_count(), ys_of(basis, state.width)
        known = slice(2 * len(each.values))
        own[row, known] = (each.expectations(in_y) * [1, -1]).ravel() * 0.5**turned
        ideal[row, known] = _class_probabilities(each, in_y, each)
        in_start[row, known] = _class_probabilities(TermPairs(start, basis.turned), in_y, each)
        parities = [0.5, 0.5] if turned else [1, 0]
        in_noise[row, known] = np.tile(parities, len(each.values)) * 0.5 ** (state.width - turned)
    draws: Floats = np.array([setting.draws for setting in settings], dtype=float)
    sampled = own * np.array([[1 / each.chance if each.draws else 0] for each in settings])
    total = np.where(draws[:, None], sampled * draws[:, None] / max(draws.sum(), 1), own)
    is_fixed = (draws == 0)[:, None]
    start_share = _start_share(in_start * is_fixed, ideal * is_fixed, in_noise * is_fixed)
    total -= ((total * in_start).sum() - state.fidelity(start)) * start_share
    sampled_in_start = (sampled * in_start).sum(axis=1)
    return TermScores(total, sampled, draws, ideal, start_share, sampled_in_start, pairs)


def _class_probabilities(of: TermPairs, in_y: Integers, classes: TermPairs) -> Floats:
    """In the state ``of``, for the values r that the state of ``classes`` has."""
    by_parity = (of.probabilities[:, None] + of.expectations(in_y) * [1, -1]).clip(0) / 2
    rows = [by_parity[of.values[r]] if r in of.values else (0, 0) for r in classes.values]
    return np.ravel(rows)


def _start_share(in_start: Floats, ideal: Floats, in_noise: Floats) -> Floats:
    """The smallest scores with a mean of 1 in the start, and 0 in ψ and in white noise.

    They are all 0 where the start is so like those two that they would add more shot noise than
    the draws have.
    """
    others = np.column_stack([ideal.ravel(), in_noise.ravel() / in_noise.max()])
    apart = in_start - (others @ np.linalg.lstsq(others, in_start.ravel())[0]).reshape(ideal.shape)
    spread = (apart**2).sum()
    is_usable = spread > _INDISTINCT and (ideal * apart**2).sum() < (_MOST_DEVIATION * spread) ** 2
    return np.asarray(apart / spread) if is_usable else np.zeros_like(apart)


def _classes(pairs: TermPairs, table: Integers) -> Integers:
    lacking = len(pairs.values)
    numbers = np.array([pairs.values.get(value, lacking) for value in pairs.values_in(table)])
    return np.asarray(2 * numbers + (table @ pairs.turned & 1))
