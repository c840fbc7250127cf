"""Search for the shortest gate patterns that fit small isometries, and rewrite their table.

Random walks find patterns whose angles reach every direction; fits to random isometries rank them.
It takes about fifteen CPU minutes.

Usage: python scripts/search_patterns.py ["WIDTH COLUMNS INPUT_PLACE ANY_ANGLE" ...]
"""

import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from qaop_qasm._base.arrays import qubits_for
from qaop_qasm._circuits.synthesis import pattern_table
from qaop_qasm._circuits.synthesis.ansatz import Ansatz
from qaop_qasm._circuits.synthesis.cost import idle_layers
from qaop_qasm._circuits.synthesis.fit import fit
from qaop_qasm._circuits.synthesis.isometry import inner_input_places
from qaop_qasm._circuits.synthesis.patterns import brick, brick_length, mutated, written
from qaop_qasm._circuits.synthesis.weighted_isometry import WeightedIsometry

MOST_COLUMNS = {3: 8, 4: 6, 5: 4}
MOVES_PER_GATE = 150
CANDIDATES = 40
TRIALS = 16
KEPT = 4
RELIABLE = 0.6
SHALLOW_WALKS = 12


def rank(pattern, isometry, any_angle, random):
    """The number of directions in which the angles move the isometry."""
    ansatz = Ansatz.blank(isometry.width, pattern, any_angle=any_angle).scrambled(random)
    tangents = isometry.tangents(ansatz, isometry.columns).astype(float)
    floor = 1e-12 if isometry.conditions < 200 else 1e-9
    return (np.linalg.eigvalsh(tangents.T @ tangents) > floor).sum()


def full_rank_near(pattern, isometry, any_angle, random):
    """Walk at random, never losing rank, to another pattern of full rank; None if none is met."""
    best = rank(pattern, isometry, any_angle, random)
    for _ in range(MOVES_PER_GATE * min(len(pattern), 20)):
        trial = mutated(pattern, isometry.width, random)
        if Ansatz.blank(isometry.width, trial, any_angle=any_angle).freedom < best:
            continue
        if (reached := rank(trial, isometry, any_angle, random)) >= best:
            pattern, best = trial, reached
            if best >= isometry.conditions:
                return pattern
    return None


def success(pattern, isometry, any_angle, random, rival):
    """The share of random isometries that one fit meets. Stops when far behind the rival's."""
    blank = Ansatz.blank(isometry.width, pattern, any_angle=any_angle)
    met = 0
    for trial in range(TRIALS):
        if met + 1 < max(rival, 0.25) * trial * 0.8:
            break
        columns = np.linalg.qr(random.normal(size=isometry.columns.shape))[0]
        if len(columns) == isometry.count:
            columns[:, 0] *= np.linalg.det(columns)
        met += fit(blank.scrambled(random), replace(isometry, columns=columns)).exact
    return met / TRIALS


def shortened(pattern, isometry, random):
    plain = [index for index, step in enumerate(pattern) if not step.is_yy]
    if not plain or random.random() < 0.25:
        return brick(isometry, len(pattern) - 1)
    index = random.choice(plain)
    return pattern[:index] + pattern[index + 1 :]


def best_shorter(longer, isometry, any_angle, random):
    """The most successful patterns of one gate less, with their rates."""
    rates, misses = {}, 0
    for _ in range(CANDIDATES):
        ranked = [p for p in sorted(rates, key=rates.get, reverse=True) if rates[p]][:KEPT]
        if misses == 4 or (ranked and rates[ranked[0]] > 0.8):
            break
        if ranked and random.random() < 0.8:
            start = ranked[random.integers(len(ranked))]
        else:
            start = shortened(longer[random.integers(len(longer))], isometry, random)
        pattern = full_rank_near(start, isometry, any_angle, random)
        misses += pattern is None
        if pattern and pattern not in rates:
            rival = max(rates.values(), default=0)
            rates[pattern] = success(pattern, isometry, any_angle, random, rival)
    return {p: rates[p] for p in sorted(rates, key=rates.get, reverse=True)[:KEPT] if rates[p]}


def waiting(pattern, isometry):
    inputs = range(isometry.input_place, isometry.input_place + qubits_for(isometry.count))
    return idle_layers([step.link for step in pattern], inputs)


def shallower(pattern, isometry, any_angle, random):
    """Walk at random among patterns of full rank, never to one in which qubits wait longer."""
    for _ in range(MOVES_PER_GATE * len(pattern)):
        trial = mutated(pattern, isometry.width, random)
        if (
            waiting(trial, isometry) <= waiting(pattern, isometry)
            and Ansatz.blank(isometry.width, trial, any_angle=any_angle).freedom
            >= isometry.conditions
            and rank(trial, isometry, any_angle, random) >= isometry.conditions
        ):
            pattern = trial
    return pattern


def with_shallow(found, isometry, any_angle, random):
    """Also, for each length, the patterns with the least waiting that meet any trial."""
    patterns = list(found)
    for length in sorted({len(pattern) for pattern in found}):
        starts = [pattern for pattern in found if len(pattern) == length]
        walks = [
            shallower(start, isometry, any_angle, random)
            for start in (starts * SHALLOW_WALKS)[:SHALLOW_WALKS]
        ]
        least = min(waiting(start, isometry) for start in starts)
        new = [pattern for pattern in dict.fromkeys(walks) if waiting(pattern, isometry) < least]
        new.sort(key=lambda pattern: waiting(pattern, isometry))
        working = (pattern for pattern in new if success(pattern, isometry, any_angle, random, 0))
        patterns += islice(working, KEPT)
    return sorted(patterns, key=len)


def search(width, count, input_place, any_angle):
    """The patterns that met any trial, from the shortest to the first that is reliable."""
    random = np.random.default_rng([width, count, any_angle])
    isometry = WeightedIsometry(np.eye(2**width, count), np.ones(count), input_place=input_place)
    isometry = replace(isometry, columns=isometry.start)
    length = brick_length(isometry, isometry.conditions + 2 * width, any_angle=any_angle)
    longer, found = [brick(isometry, length)], []
    while len(longer[0]) > 1 and (rates := best_shorter(longer, isometry, any_angle, random)):
        print(width, count, input_place, any_angle, len(longer[0]) - 1, *rates.values(), flush=True)
        longer = list(rates)
        found = longer + ([] if max(rates.values()) >= RELIABLE else found)
    # With more columns the core outlasts the isometry, whose depth then hardly matters.
    return with_shallow(found, isometry, any_angle, random) if count == 2 else found


def shape_of(row):
    return row.rpartition(" ")[0]


def main():
    table = Path(pattern_table.__file__)
    heading = table.read_text().splitlines()[:3]
    shapes = sys.argv[1:] or [
        f"{width} {count} {input_place} {any_angle}"
        for width, most in MOST_COLUMNS.items()
        for count in range(1, most + 1)
        for input_place in (0, *inner_input_places(width, count))
        for any_angle in (0, 1)
    ]
    rows = [row for row in pattern_table.PATTERNS.splitlines() if shape_of(row) not in shapes]
    for shape in shapes:
        width, count, input_place, any_angle = map(int, shape.split())
        patterns = search(width, count, input_place, bool(any_angle))
        rows += [f"{shape} {written(pattern)}" for pattern in patterns]
    rows.sort(key=shape_of)
    table.write_text("\n".join([*heading, *rows, '"""', ""]))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
