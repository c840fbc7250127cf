"""The exact distribution of one group's outcomes, as arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm.protocol import Counts

from .groups import MOST_LISTED_OUTCOMES, Table, keys_of

Factor = tuple[list[int], Floats]
"""Some bits, and their probabilities with an axis for each."""

BYTES_PER_OUTCOME = 16
_ROUNDING_ERROR = 1e-15


@dataclass(frozen=True)
class ExactOutcomes:
    """The possible outcomes, as integers. ``bits`` names their binary digits, the highest first.

    Attributes:
        bit_count: The length of a key. Its other bits are 0.
    """

    bit_count: int
    bits: Sequence[int]
    outcomes: Integers
    probabilities: Floats

    @classmethod
    def product_of(cls, bit_count: int, factors: Iterable[Factor]) -> Self:
        """The joint distribution of independent factors, without its negligible outcomes."""
        bits: list[int] = []
        outcomes, weights = np.zeros(1, dtype=np.int64), np.ones(1)
        for own_bits, own_weights in factors:
            weights = np.outer(weights, own_weights).ravel()
            kept = np.flatnonzero(weights > _ROUNDING_ERROR)
            if bits:
                earlier, own = np.divmod(kept, own_weights.size)
                outcomes = outcomes[earlier] * own_weights.size + own
            else:
                outcomes = kept
            bits, weights = bits + own_bits, weights[kept]
        return cls(bit_count, bits, outcomes, weights / weights.sum())

    def table(self) -> Table | None:
        """Each outcome's probability; None if there are too many to list."""
        if len(self.outcomes) > MOST_LISTED_OUTCOMES:
            return None
        return dict(zip(self._keys(self.outcomes), self.probabilities.tolist(), strict=True))

    def marginal(self, bits: Sequence[int]) -> "ExactOutcomes":
        """The distribution of some of the circuit's bits, renumbered from 0 in the order given."""
        places = {bit: place for place, bit in enumerate(reversed(self.bits))}
        own = [position for position, bit in enumerate(bits) if bit in places]
        values = np.zeros_like(self.outcomes)
        for position in own:
            values = values << 1 | self.outcomes >> places[bits[position]] & 1
        summed = np.bincount(values, self.probabilities)
        outcomes = np.flatnonzero(summed)
        return ExactOutcomes(len(bits), own, outcomes, summed[outcomes].astype(float))

    def sample(self, shots: int, random: np.random.Generator) -> Counts:
        drawn = random.multinomial(shots, self.probabilities)
        seen = drawn > 0
        keys = self._keys(self.outcomes[seen])
        return dict(sorted(zip(keys, drawn[seen].tolist(), strict=True)))

    def _keys(self, outcomes: Integers) -> list[str]:
        digits = np.zeros((len(outcomes), self.bit_count), dtype=np.uint8)
        for place, bit in enumerate(reversed(self.bits)):
            digits[:, -1 - bit] = outcomes >> place & 1
        return keys_of(digits)
