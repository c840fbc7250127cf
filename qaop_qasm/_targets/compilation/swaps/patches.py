"""Connected sets of a device's qubits, in different shapes, on which to look for a routing."""

import random
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from qaop_qasm._base.arrays import Integers

Links = Mapping[int, Mapping[int, float]]

# Qubits grown over all tries together.
_GROWTH_BUDGET = 1200


class Patch(NamedTuple):
    """The label of each of its sites, and the number of couplers between any two of them."""

    labels: Sequence[int]
    distances: Integers


def patches(links: Links, roots: Sequence[int], size: int, count: int) -> list[Patch]:
    """Up to ``count`` shapes, from the most compact to the most drawn out.

    Args:
        roots: The qubits of a connected part of the device that is large enough.
    """
    draw = random.Random(0)
    shapes: dict[bytes, tuple[float, Patch]] = {}
    for _ in range(_GROWTH_BUDGET // size + 1):
        labels = _grown(links, draw.choice(roots), size, draw)
        coupled = np.array([[other in links[label] for other in labels] for label in labels])
        distances = shortest_path(coupled, unweighted=True).astype(np.int64)
        shape = np.array(sorted(np.sort(distances).tolist())).tobytes()
        error = sum(links[label].get(other, 0) for label in labels for other in labels)
        if shape not in shapes or error < shapes[shape][0]:
            shapes[shape] = error, Patch(labels, distances)
    ranked = sorted((patch for _, patch in shapes.values()), key=lambda p: p.distances.sum())
    # Compact shapes win most often, so the ranks are spaced by their squares.
    ranks = np.linspace(0, 1, count) ** 2 * min(len(ranked) - 1, count**2)
    return ranked if len(ranked) <= count else [ranked[rank] for rank in _distinct(ranks.tolist())]


def _distinct(ranks: Sequence[float]) -> list[int]:
    return [max(place, round(rank)) for place, rank in enumerate(ranks)]


def _grown(links: Links, root: int, size: int, draw: random.Random) -> list[int]:
    """Grown outwards from a root, with a preference for qubits that close a loop."""
    depths, noise = {root: 0}, draw.choice((0.5, 2, size))
    while len(depths) < size:
        border: dict[int, list[int]] = {}
        for label, depth in depths.items():
            for other in links[label]:
                if other not in depths:
                    border.setdefault(other, []).append(depth + 1)
        chosen = min(border, key=lambda q: min(border[q]) - len(border[q]) + noise * draw.random())
        depths[chosen] = min(border[chosen])
    return list(depths)
