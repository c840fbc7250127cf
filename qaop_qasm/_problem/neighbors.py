"""Nearest neighbours, with ties settled the same way on every machine.

A fast search, whose rounding and order among ties vary, only proposes candidates. The choice is
made on distances computed term by term, and a sample whose candidates might leave out a rival is
searched again with more of them.
"""

from collections.abc import Callable

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._base.progress import working

# Squared distances this close, relative to their size, are equal but for rounding.
_TIE = 1e-9
_BLOCK_CELLS = 2**21
_BLOCK_ROWS = 2048
# Below this many samples, searching takes less time than importing scikit-learn.
_FEW_SAMPLES = 5000

_Search = Callable[[Floats, int], Integers]


def nearest_neighbors(samples: Floats, count: int) -> Integers:
    """Each sample's ``count`` nearest others; of equally near ones, the earliest rows."""
    # A power of two changes no comparison, and keeps squares from overflowing or vanishing.
    points = np.ldexp(samples, -np.frexp(np.abs(samples).max())[1]) + 0.0
    found = np.empty((len(points), count), dtype=np.int64)
    order, first = _grouped_copies(points)
    # Past the first count + 1 copies of a sample, a copy is no other sample's neighbour.
    surplus = np.arange(len(points)) - first > count
    found[order[surplus]] = order[first[surplus, None] + np.arange(count)]
    kept = np.sort(order[~surplus])
    points = points[kept]
    found[kept] = kept[_exact_neighbors(points, count)]
    return found


def _grouped_copies(points: Floats) -> tuple[Integers, Integers]:
    """The rows ordered so that copies are adjacent, and where each one's run of copies starts."""
    keys = np.ascontiguousarray(points).view(f"V{points.shape[1] * points.itemsize}").ravel()
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.concatenate([[True], keys[1:] != keys[:-1]])
    return order, np.maximum.accumulate(np.where(starts, np.arange(len(keys)), 0))


def _exact_neighbors(points: Floats, count: int) -> Integers:
    size, features = points.shape
    lengths = np.einsum("ij,ij->i", points, points)
    search = _direct_search(points, lengths) if size < _FEW_SAMPLES else _indexed_search(points)
    rounding = 16 * (features + 2) * np.finfo(float).eps
    found = np.empty((size, count), dtype=np.int64)
    pending, width = np.arange(size), count + 4
    while len(pending):
        width = min(width, size)
        step = min(_BLOCK_ROWS, max(1, _BLOCK_CELLS // width))
        blocks, unsure = np.split(pending, range(step, len(pending), step)), []
        with working("Finding nearest neighbours", len(blocks)) as advance:
            for rows in blocks:
                candidates = np.sort(search(points[rows], width))
                squared = _squared_distances(points, rows, candidates)
                reach = squared.max(axis=1)
                squared[candidates == rows[:, None]] = np.inf
                found[rows], last = _nearest(candidates, squared, count)
                # The search expands |a - b|², so its error grows with the distance from the origin.
                margin = _TIE * last + rounding * (lengths[rows] + reach)
                unsure.append(rows[(reach - last <= margin) & (width < size)])
                advance()
        pending, width = np.concatenate(unsure), 4 * width
    return found


def _nearest(candidates: Integers, squared: Floats, count: int) -> tuple[Integers, Floats]:
    """The nearest of each row's ascending candidates, and the last one's squared distance."""
    last = np.partition(squared, count - 1)[:, count - 1, None]
    levelled = np.where(np.abs(squared - last) <= _TIE * last, last, squared)
    nearest = np.argsort(levelled, kind="stable")[:, :count]
    return np.take_along_axis(candidates, nearest, axis=1), last[:, 0]


def _squared_distances(points: Floats, rows: Integers, candidates: Integers) -> Floats:
    first, second = np.repeat(rows, candidates.shape[1]), candidates.ravel()
    squared = np.empty(len(first))
    step = max(1, _BLOCK_CELLS // points.shape[1])
    for start in range(0, len(first), step):
        block = slice(start, start + step)
        differences = points[first[block]] - points[second[block]]
        squared[block] = np.einsum("ij,ij->i", differences, differences)
    return squared.reshape(candidates.shape)


def _direct_search(points: Floats, lengths: Floats) -> _Search:
    def search(queries: Floats, width: int) -> Integers:
        blocks = np.array_split(queries, 1 + len(queries) * len(points) // _BLOCK_CELLS)
        distances = (lengths - 2 * (block @ points.T) for block in blocks)
        return np.vstack(
            [np.argpartition(block, width - 1)[:, :width].copy() for block in distances]
        )

    return search


def _indexed_search(points: Floats) -> _Search:
    from sklearn.neighbors import NearestNeighbors

    # Past about ten features a tree visits most samples anyway, and more slowly.
    index = NearestNeighbors(algorithm="kd_tree" if points.shape[1] <= 10 else "brute").fit(points)
    return lambda queries, width: index.kneighbors(queries, width, return_distance=False)
