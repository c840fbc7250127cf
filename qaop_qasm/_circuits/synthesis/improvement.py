"""Cheaper circuits than the first exact one: shorter patterns, and gates dropped or moved."""

from collections.abc import Iterator

import numpy as np

from qaop_qasm._circuits.synthesis.ansatz import Ansatz, Pattern, kinds_of
from qaop_qasm._circuits.synthesis.patterns import brick, mutated, searched_patterns
from qaop_qasm._circuits.synthesis.search import Candidate, Search

_SECONDS_FOR_SHORT_PATTERNS = 0.4
_SECONDS_FOR_EDITS = 0.5
_SWEEPS = 6
_EDITS_FOR_A_GATE = 8
_APPROXIMATION_EFFORT = 3
_LENGTH_RATIO = 1.25
# In angles. Past these, the little that edits to an exact circuit find is not worth the time.
_LARGEST_EDITED = 600
_LARGEST_PRUNED = 200


def improved(search: Search, first: Candidate | None, ceiling: float) -> Candidate | None:
    """The cheapest circuit found, starting from ``first``; None if none is below the ceiling."""
    descent = _LocalSearch(search, ceiling)
    if first:
        descent.offer(first)
    if search.cost.approximate or search.isometry.conditions <= _LARGEST_EDITED:
        if descent.may_need_fewer_angles:
            descent.try_short_patterns()
        descent.try_edits()
    return descent.best


class _LocalSearch:
    def __init__(self, search: Search, ceiling: float) -> None:
        self.search, self.ceiling = search, ceiling
        self.best: Candidate | None = None
        columns = search.isometry.columns
        # Entries that are zero or repeat hint at a structure.
        distinct = len(np.unique(np.abs(columns).round(10)))
        self.may_need_fewer_angles = search.cost.approximate or distinct <= columns.size / 2 + 1

    def offer(self, candidate: Candidate) -> None:
        cost = self.search.cost.of_fit(candidate.fit, self.search.isometry.count)
        if cost < self.ceiling:
            self.best, self.ceiling = candidate, cost

    def try_short_patterns(self) -> None:
        for sweep in self.search.attempts(_SECONDS_FOR_SHORT_PATTERNS, _SWEEPS):
            for pattern in self._short_patterns():
                if self._may_win(pattern):
                    self.offer(self.search.restart(pattern, shuffled=sweep > 0))

    def try_edits(self) -> None:
        search, isometry, cost = self.search, self.search.isometry, self.search.cost
        edits = [self._moved] if cost.prefers_some_patterns or cost.approximate else []
        searched = searched_patterns(isometry, any_angle=search.any_angle)
        if self.may_need_fewer_angles:
            edits += [self._dropped, self._rewritten]
        elif isometry.conditions <= _LARGEST_PRUNED and not searched:
            edits.append(self._dropped)
        if cost.approximate:
            edits.append(self._added)
        if not (self.best and edits):
            return
        effort = _APPROXIMATION_EFFORT if cost.approximate else 1
        most = effort * _EDITS_FOR_A_GATE * len(self.best.fit.ansatz.pattern)
        for attempt in search.attempts(effort * _SECONDS_FOR_EDITS, most):
            edits[attempt % len(edits)](self.best)

    def _may_win(self, pattern: Pattern) -> bool:
        return self.search.cost.of_gates(pattern) < self.ceiling

    def _short_patterns(self) -> Iterator[Pattern]:
        isometry, length = self.search.isometry, 0
        while 2 * length <= isometry.conditions:
            plain, with_yy = brick(isometry, length, with_yy=False), brick(isometry, length)
            # YY gates pay for themselves only after a few layers.
            if plain != with_yy and length < 4 * isometry.width:
                yield plain
            yield with_yy
            length = max(length + 1, int(length * _LENGTH_RATIO))

    def _dropped(self, best: Candidate) -> None:
        self._refit(self._less_one(best.fit.ansatz), best)

    def _added(self, best: Candidate) -> None:
        self._refit(self._plus_one(best.fit.ansatz), best)

    def _moved(self, best: Candidate) -> None:
        shorter = self._less_one(best.fit.ansatz)
        self._refit(shorter and self._plus_one(shorter), best)

    def _rewritten(self, best: Candidate) -> None:
        """Start afresh on a nearby pattern, which alone can change the YY gates and the line."""
        random, pattern = self.search.random, best.fit.ansatz.pattern
        for _ in range(len(pattern)):
            gone = random.permutation(len(pattern))[: random.integers(3)]
            shorter = tuple(step for index, step in enumerate(pattern) if index not in gone)
            if kinds_of(shorter) is not None:
                if self._may_win(trial := mutated(shorter, self.search.isometry.width, random)):
                    self.offer(self.search.restart(trial, shuffled=random.random() < 0.5))
                return

    def _less_one(self, ansatz: Ansatz) -> Ansatz | None:
        plain = [index for index, step in enumerate(ansatz.pattern) if not step.is_yy]
        return ansatz.without(int(self.search.random.choice(plain))) if plain else None

    def _plus_one(self, ansatz: Ansatz) -> Ansatz | None:
        index, link = self.search.random.integers([len(ansatz.pattern) + 1, ansatz.width - 1])
        return ansatz.with_gate(int(index), int(link))

    def _refit(self, trial: Ansatz | None, best: Candidate) -> None:
        needed = 0 if self.may_need_fewer_angles else self.search.isometry.conditions
        if trial and trial.freedom >= needed and self._may_win(trial.pattern):
            self.offer(self.search.refit(trial, best.line))
