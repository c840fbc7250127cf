"""Seeded restarts over patterns and qubit orders, within budgets of work."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qaop_qasm._circuits.synthesis.ansatz import Ansatz, Pattern
from qaop_qasm._circuits.synthesis.cost import GateCost
from qaop_qasm._circuits.synthesis.fit import AngleFit, fit
from qaop_qasm._circuits.synthesis.patterns import brick, brick_length, searched_patterns
from qaop_qasm._circuits.synthesis.weighted_isometry import Line, WeightedIsometry

_ATTEMPTS_FOR_A_PATTERN = 12
_SECONDS_FOR_A_PATTERN = 0.4
# Spare angles, as a share of those needed. The tighter the pattern, the more fits fail.
_SPARE_SHARES = (0, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64)
_TIGHT_SHARE = 0.02
_TIGHT_UP_TO = 600
# An entangler's own angle is worth less than a turn, as it weakens the gate.
_ANY_ANGLE_MARGIN = 3


class Candidate(NamedTuple):
    """A fit to the isometry with its qubit ``line[p]`` at place p."""

    fit: AngleFit
    line: Line


@dataclass
class Search:
    """Fits to one isometry.

    Attributes:
        reorders: Whether the isometry's qubits may take any order along the line.
        spent: Nominal seconds. Counting steps, and reading no clock, keeps runs repeatable.
    """

    isometry: WeightedIsometry
    cost: GateCost
    any_angle: bool
    reorders: bool
    spent: float = 0.0
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def attempts(self, seconds: float, most: int) -> Iterator[int]:
        """Count up from 0 until the work is spent or ``most`` is reached."""
        limit = self.spent + seconds
        for attempt in range(most):
            if self.spent < limit:
                yield attempt

    def refit(self, ansatz: Ansatz, line: Line) -> Candidate:
        """A fit that starts from the circuit's angles."""
        result = fit(ansatz, self.isometry.along(line))
        size, count = self.isometry.columns.shape
        sweep = len(ansatz.links) * (1.8e-5 + 1.5e-9 * size * (size + count))
        algebra = 2.5e-11 * ansatz.freedom**2 * (size - self.isometry.kept) * count
        self.spent += result.steps * (1.5e-4 + sweep + algebra)
        return Candidate(result, line)

    def restart(self, pattern: Pattern, *, shuffled: bool) -> Candidate:
        """A fit from random angles, in a random order of qubits if asked and allowed."""
        width = self.isometry.width
        line = self.random.permutation(width) if shuffled and self.reorders else np.arange(width)
        blank = Ansatz.blank(width, pattern, any_angle=self.any_angle)
        return self.refit(blank.scrambled(self.random), tuple(line.tolist()))

    def exact(self, shorter_than: int) -> Candidate | None:
        """The first exact fit, trying the shortest and cheapest patterns first."""
        for patterns in self._lengths():
            if len(patterns[0]) >= shorter_than:
                break
            seconds = _SECONDS_FOR_A_PATTERN * len(patterns)
            for attempt in self.attempts(seconds, _ATTEMPTS_FOR_A_PATTERN * len(patterns)):
                found = self.restart(patterns[attempt // 3 % len(patterns)], shuffled=attempt > 0)
                if found.fit.exact:
                    return found
        return None

    def _lengths(self) -> Iterator[list[Pattern]]:
        isometry, any_angle = self.isometry, self.any_angle
        searched = sorted(searched_patterns(isometry, any_angle=any_angle), key=self.cost.of_gates)
        for _, patterns in groupby(sorted(searched, key=len), key=len):
            yield list(patterns)
        shares = [
            s for s in _SPARE_SHARES if s >= _TIGHT_SHARE or isometry.conditions <= _TIGHT_UP_TO
        ]
        margin = _ANY_ANGLE_MARGIN if any_angle else 1
        # The first gates act on known states, and waste about two angles for each qubit.
        needs = [
            int(isometry.conditions * (1 + margin * s)) + 2 * isometry.width - 4 for s in shares
        ]
        for length in sorted({brick_length(isometry, need, any_angle=any_angle) for need in needs}):
            yield [brick(isometry, length)]
