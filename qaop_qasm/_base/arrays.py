"""Array types, the zero-padding that turns a matrix into register amplitudes, and rounding."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]


def qubits_for(size: int) -> int:
    """The width of a register that can index ``size`` values; 0 for a single value."""
    return (size - 1).bit_length()


def places_in(mask: int) -> list[int]:
    """The places of a mask's ones, from the lowest."""
    return [place for place in range(mask.bit_length()) if mask >> place & 1]


def padded(array: Floats) -> Floats:
    """The array with every axis zero-padded to a power of two."""
    return np.pad(array, [(0, 2 ** qubits_for(size) - size) for size in array.shape])


def apportioned(probabilities: Mapping[str, float], shots: int) -> dict[str, int]:
    """Counts by largest remainder. Rounding each one alone would lose or invent shots."""
    total = math.fsum(probabilities.values())
    shares = {outcome: p / total * shots for outcome, p in sorted(probabilities.items())}
    counts = {outcome: math.floor(share) for outcome, share in shares.items()}
    by_remainder = sorted(shares, key=lambda outcome: counts[outcome] - shares[outcome])
    for outcome in by_remainder[: shots - sum(counts.values())]:
        counts[outcome] += 1
    return counts
