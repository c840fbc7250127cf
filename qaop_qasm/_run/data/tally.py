"""Counts as arrays, and the rules that accept a shot."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._qasm.program import Roles

_WeightT = TypeVar("_WeightT", int, float)

MIN_ACCEPTED = 10
"""With fewer accepted shots than this, a circuit says nothing useful about the state."""


def state_bits(bits: Roles) -> tuple[int, ...]:
    """The classical bits that make up a state vector's index, least significant first."""
    return (*bits["feature"], *bits.get("component", ()))


def program_bits(bits: Roles) -> tuple[int, ...]:
    """Every bit that is measured, but for the checks of checked readout."""
    return tuple(sorted({bit for role, own in bits.items() if role != "checks" for bit in own}))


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
        kept: The bits that are read as the state's index.
        required: The value that each other bit must have for a shot to be accepted.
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

    def times(self, shots: float) -> "Tally":
        """The mean counts of that many shots, where the weights are probabilities."""
        return replace(self, weights=self.weights * shots)

    def histogram(self, weights: Floats) -> Floats:
        """A number for each outcome, summed by the state's index."""
        return np.bincount(self.indices, weights, 2 ** len(self.kept)).astype(float)


def tally(outcomes: Mapping[str, float], bits: Roles) -> Tally:
    """An iteration's outcomes, of which there must be at least one."""
    required = dict.fromkeys(bits.get("eigenvalue", ()), 0) | dict.fromkeys(bits["flags"], 1)
    return tally_of(outcomes, state_bits(bits), required)


def tally_of(
    outcomes: Mapping[str, float], kept: tuple[int, ...], required: Mapping[int, int]
) -> Tally:
    """Any program's outcomes, of which there must be at least one."""
    return Tally(bit_table(outcomes), np.array(list(outcomes.values()), float), kept, required)
