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
        total, sampled = (np.take_along_axis(s, classes, 1) for s in (self.total, self.sampled))
        unused = np.zeros_like(total)
        return Scores(total, sampled, self.draws, unused, unused, self.sampled_in_start)


def term_scores(reference: ReferenceState, settings: Sequence[StateSetting]) -> TermScores:
    """A drawn basis stands for all that were not fixed, by the inverse of its chance."""
    state = reference.state
    bases = [basis_of(setting, reference.rule.kept) for setting in settings]
    pairs = [TermPairs(state, basis.turned) for basis in bases]
    columns = 2 ** qubits_for(2 * max(len(each.values) for each in pairs) + 2)
    own, ideal = np.zeros((2, len(settings), columns))
    for row, (basis, each) in enumerate(zip(bases, pairs, strict=True)):
        expectations = each.expectations(ys_of(basis, state.width))
        signed = (expectations * [1, -1]).ravel()
        own[row, : len(signed)] = signed * 0.5 ** basis.turned.bit_count()
        ideal[row, : len(signed)] = (each.probabilities.repeat(2) + signed).clip(0) / 2
    draws: Floats = np.array([setting.draws for setting in settings], dtype=float)
    sampled = own * np.array([[1 / each.chance if each.draws else 0] for each in settings])
    total = np.where(draws[:, None], sampled * draws[:, None] / max(draws.sum(), 1), own)
    return TermScores(total, sampled, draws, ideal, np.zeros_like(own), 0 * draws, pairs)


def _classes(pairs: TermPairs, table: Integers) -> Integers:
    lacking = len(pairs.values)
    numbers = np.array([pairs.values.get(value, lacking) for value in pairs.values_in(table)])
    return np.asarray(2 * numbers + (table @ pairs.turned & 1))
