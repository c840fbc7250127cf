"""Counts as arrays, with the shots that an acceptance rule accepts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._run.design.reference import AcceptanceRule

_WeightT = TypeVar("_WeightT", int, float)

MIN_ACCEPTED = 10
"""With fewer accepted shots than this, a circuit says nothing useful about the state."""


def passing_checks(
    outcomes: Mapping[str, _WeightT], checked: Mapping[int, int]
) -> dict[str, _WeightT]:
    """The shots in which each check reads as the bit that it copies. The others get weight 0.

    This comes before everything else: to the algorithm, the other shots were never made.
    """
    return {
        key: weight * all(key[~check] == key[~bit] for check, bit in checked.items())
        for key, weight in outcomes.items()
    }


def bit_table(outcomes: Mapping[str, float]) -> Integers:
    """A row for each outcome, with classical bit i in column i."""
    characters = np.frombuffer("".join(outcomes).encode(), np.uint8).reshape(len(outcomes), -1)
    return np.asarray(characters[:, ::-1] == ord("1"), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Tally:
    """One circuit's distinct outcomes.

    Attributes:
        table: The outcomes' bits, as from ``bit_table``.
        weights: Each outcome's count, or its probability.
        kept, required: As in ``AcceptanceRule``.
    """

    table: Integers
    weights: Floats
    kept: tuple[int, ...]
    required: Mapping[int, int]

    @cached_property
    def indices(self) -> Integers:
        return self.table[:, list(self.kept)] @ (1 << np.arange(len(self.kept)))

    @cached_property
    def passes(self) -> NDArray[np.bool_]:
        wanted = list(self.required.values())
        return np.asarray((self.table[:, list(self.required)] == wanted).all(axis=1))

    @cached_property
    def accepted(self) -> Floats:
        """The accepted weight at each index of the state."""
        return self.histogram(self.weights * self.passes)

    @property
    def accepted_weight(self) -> float:
        """The sum of ``accepted``, which a wide state has no room for."""
        return float(self.weights @ self.passes)

    def times(self, shots: float) -> "Tally":
        """The mean counts of that many shots, where the weights are probabilities."""
        return replace(self, weights=self.weights * shots)

    def histogram(self, weights: Floats) -> Floats:
        """A number for each outcome, summed by the state's index."""
        return np.bincount(self.indices, weights, 2 ** len(self.kept)).astype(float)


def tally(outcomes: Mapping[str, float], rule: AcceptanceRule) -> Tally:
    """A circuit's outcomes, of which there must be at least one."""
    return Tally(bit_table(outcomes), np.array(list(outcomes.values()), float), *rule)
