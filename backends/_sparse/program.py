"""A text as a unitary body and an ending, and how weights become outcomes and counts."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from qaop_qasm._qasm.deferral import defer_measurements
from qaop_qasm._qasm.reader import Source, parse

from .._simulation.groups import Table, independent_groups, steps_within

_Key = TypeVar("_Key", int, str)


class SplitProgram:
    """Measurements are deferred. Programs that differ only in their basis share a body."""

    def __init__(self, source: Source, bits: Container[int]) -> None:
        """``bits`` are those that no other group of qubits writes over."""
        self.source = source
        deferred = defer_measurements(source)
        records = {bit: wire for bit, wire in deferred.records.items() if bit in bits}
        self.deferred = replace(deferred, records=records)
        calls, cut = self.deferred.body, len(self.deferred.body)
        last = {(wire,) for wire in self.deferred.wires.values()}
        while cut and calls[cut - 1].qubits in last:
            cut -= 1
        self.body, self.ending = tuple(calls[:cut]), calls[cut:]
        self.measured = sum(1 << wire for wire in set(self.deferred.records.values()))

    def family(self) -> Hashable:
        definitions = self.source.definitions.items()
        return self.deferred.width, self.body, *((name, *d.body) for name, d in definitions)

    def outcome(self, index: int) -> str:
        """The bits that a basis state is read as. Wire w is bit w of its index."""
        records, bits = self.deferred.records, reversed(range(self.source.bit_count))
        return "".join(str(index >> records[bit] & 1) if bit in records else "0" for bit in bits)

    def table(self, weights: Iterable[tuple[int, float]]) -> Table:
        """The probability of each outcome, from that of each basis state."""
        summed = summed_by(self.measured.__and__, weights)
        return dict(sorted((self.outcome(index), weight) for index, weight in summed.items()))


def programs_in(text: str) -> list[SplitProgram]:
    """A program for each independent group of the text's qubits."""
    source = parse(text)
    groups = independent_groups(source.body, capacity=math.inf)
    if len(groups) == 1:
        return [SplitProgram(source, range(source.bit_count))]
    writers = {step.bit: step.qubits[0] for step in source.body if step.bit is not None}
    return [
        SplitProgram(
            replace(source, registers={}, body=steps_within(group, source.body)),
            {bit for bit, qubit in writers.items() if qubit in group},
        )
        for group in groups
    ]


def families(programs: Iterable[SplitProgram]) -> list[list[SplitProgram]]:
    grouped = defaultdict(list)
    for program in programs:
        grouped[program.family()].append(program)
    return list(grouped.values())


def summed_by(key: Callable[[int], int], weights: Iterable[tuple[int, float]]) -> dict[int, float]:
    sums: dict[int, float] = defaultdict(float)
    for index, weight in weights:
        sums[key(index)] += weight
    # Sorted and rounded, so that a seed's counts do not hang on the order of the sums.
    return {index: float(f"{weight:.12g}") for index, weight in sorted(sums.items())}


def draw(random: np.random.Generator, shots: int, weights: Mapping[_Key, float]) -> Counter[_Key]:
    chances = np.array(list(weights.values()))
    shares = random.multinomial(shots, chances / chances.sum()).tolist()
    return Counter({key: share for key, share in zip(weights, shares, strict=True) if share})
