"""Large or weakly entangled isometries, cut into stages that each free the end of the line.

Across all columns, the last m qubits span a space of some rank r. If r fits in fewer than m
qubits, a circuit on those m alone can compress it there, and the others are done with. Any basis
of the space will do, so the stages together need no more angles than one fit of the whole. This
is the sequential preparation of a matrix product state (Schön et al., arXiv quant-ph/0501096).
"""

from typing import NamedTuple

import numpy as np

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._circuits.synthesis.weighted_isometry import Line, WeightedIsometry, reordered

_NEGLIGIBLE = 1e-12
# Past either, stages are much faster to fit than the whole.
WIDEST_WHOLE = 7
_LARGEST_WHOLE = 600
# What a stage wastes on its first gates and its YY gates, in angles for each link.
_OVERHEAD = 3


class Disentangler(NamedTuple):
    """An isometry on the last qubits, and the weighted columns written in its columns."""

    isometry: WeightedIsometry
    coefficients: Floats

    def remainder(self, compressed: Floats) -> Floats:
        """The weighted columns once the isometry's columns have become ``compressed``."""
        return compressed[: self.isometry.kept] @ self.coefficients


def best_line(weighted: Floats, *, approximate: bool) -> Line:
    """An order of qubits in which the segments at the end are little entangled with the rest."""
    width = qubits_for(len(weighted))
    if weighted.shape == (4, 4):
        # Only here does exchanging two qubits change the determinant's sign.
        return (0, 1) if np.linalg.det(weighted) > 0 else (1, 0)

    def cut(segment: Line) -> Floats:
        line = (*(q for q in range(width) if q not in segment), *segment)
        return reordered(weighted, line).reshape(2 ** len(segment), -1)

    def entanglement(segment: Line) -> float:
        if approximate:
            return float(np.linalg.norm(cut(segment), "nuc").round(9))
        return _rank(cut(segment))

    def cost(line: Line) -> tuple[int, float]:
        segments = [line[place:] for place in range(width)]
        saved = 0 if approximate else sum(_saved_angles(cut(segment)) for segment in segments)
        return -saved, sum(map(entanglement, segments))

    grown: Line = ()
    while len(grown) < width:
        grown = min(((q, *grown) for q in range(width)[::-1] if q not in grown), key=entanglement)
    # Padding shows only once the top qubits stand together at the start.
    return min(grown, tuple(range(width)[::-1]), key=cost)


def next_disentangler(whole: WeightedIsometry) -> Disentangler | None:
    """The narrowest stage that is worth taking off, if any."""
    forced = whole.width > WIDEST_WHOLE or whole.conditions > _LARGEST_WHOLE
    weighted = whole.columns * whole.weights
    for width in range(1, whole.width):
        cut = weighted.reshape(2**width, -1)
        rank = _rank(cut)
        kept = 2 ** qubits_for(rank)
        if kept < 2**width and (forced or _saved_angles(cut) > _OVERHEAD * (width - 1)):
            basis, values, _ = np.linalg.svd(cut, full_matrices=False)
            weights = values[:rank] / np.sqrt(np.mean(values[:rank] ** 2))
            return Disentangler(
                WeightedIsometry(basis[:, :rank], weights, kept), basis[:, :rank].T @ cut
            )
    return None


def _rank(cut: Floats) -> int:
    return int(np.linalg.matrix_rank(cut, tol=_NEGLIGIBLE))


def _saved_angles(cut: Floats) -> int:
    """How many fewer angles a stage at this cut needs than it would at full rank."""
    rank = _rank(cut)
    return int((len(cut) - 2 ** qubits_for(rank)) * (cut.shape[1] - rank))
