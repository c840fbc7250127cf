"""Toffoli gates in three CNOTs each, with the fewest corrections that cancel their signs.

Margolus's gate (Barenco et al., arXiv quant-ph/9503016, section 6.2) is a Toffoli gate but for the
sign (-1)^(a·(1 + b)·t), where the target t meets the control a once and b twice. Along each path
the exponents of these signs add up to one Boolean function. The circuit is exact if that function
is constant, so finding corrections is solving a linear system modulo 2. A Toffoli gate that is
later undone, or whose target starts or ends at 0, drops out of the sum (Maslov, arXiv 1508.03273).
"""

import math
import random
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.compilation.toffolis.functions import NOT_GATES, WireFunctions

AT_ZERO = "at_zero"
"""The name of a step that is no gate, but states that its wire is now in |0⟩."""

_Placed = tuple[int, Operation]
"""A gate, and how many of the circuit's steps come before it."""


class _Correction(NamedTuple):
    """A change to the circuit that multiplies each path by (-1)^exponent.

    Attributes:
        cost: The two-qubit gates that it adds.
        exchanged: The position of a Toffoli gate whose two controls change parts.
    """

    exponent: int
    cost: int
    gates: tuple[_Placed, ...] = ()
    exchanged: int | None = None


class _Span:
    """Gaussian elimination modulo 2. A set of vectors is an integer with a bit for each."""

    def __init__(self) -> None:
        self.rows: dict[int, tuple[int, int]] = {}

    def add(self, vector: int, members: int) -> bool:
        """Whether the vector, which is the sum of those members, was outside the span."""
        rest, used = self.reduced(vector)
        if rest:
            self.rows[rest.bit_length()] = rest, used ^ members
        return bool(rest)

    def reduced(self, vector: int) -> tuple[int, int]:
        """What is left of a vector, 0 if it is in the span, and the members taken from it."""
        used = 0
        while row := self.rows.get(vector.bit_length()):
            vector, used = vector ^ row[0], used ^ row[1]
        return vector, used


class RelativePhases:
    """The ways to write unitary steps without Toffoli gates, given the wires that start at 0.

    Attributes:
        zeros_after: The wires that end at 0 on every input.
    """

    def __init__(self, steps: Sequence[Operation], width: int, zeros: Collection[int]) -> None:
        self._steps, self._functions = steps, WireFunctions(steps, width, zeros)
        self._exponent = 0
        self._first_with_condition: dict[int, _Correction] = {}
        self._marks: list[_Placed] = [(0, Operation(AT_ZERO, (wire,))) for wire in sorted(zeros)]
        corrections = list(self._traced())
        self.zeros_after = {wire for wire, held in enumerate(self._functions.held) if not held}
        self._free: list[_Correction] = []
        self._free_span = _Span()
        self._others = [fix for fix in corrections if fix.cost or fix.exchanged is not None]
        for fix in corrections if self._others else ():
            is_free = not fix.cost and fix.exchanged is None
            if is_free and self._free_span.add(fix.exponent, 1 << len(self._free)):
                self._free.append(fix)

    def lowered(self, draw: random.Random | None = None, tries: int = 1) -> list[Operation]:
        """The cheapest of some solutions. Each is exact, up to one phase for all inputs.

        Args:
            draw: Varies which control the target meets twice, and which corrections are preferred.
        """
        solutions = [self._solution(draw) for _ in range(tries)]
        chosen = min(solutions, key=lambda fixes: sum(fix.cost for fix in fixes))
        exchanged = {fix.exchanged for fix in chosen}
        added = defaultdict(list)
        for position, gate in [*(placed for fix in chosen for placed in fix.gates), *self._marks]:
            added[position].append(gate)
        result = []
        for position, step in enumerate(self._steps):
            result += added[position]
            if step.name == "ccx":
                once, twice = step.qubits[1::-1] if position in exchanged else step.qubits[:2]
                result += _margolus(once, twice, step.qubits[2])
            else:
                result.append(step)
        return result + added[len(self._steps)]

    def _solution(self, draw: random.Random | None) -> list[_Correction]:
        """Taking the cheapest corrections first gives a light solution, though not the lightest."""
        others = sorted(
            self._others, key=lambda fix: fix.cost * (draw.uniform(1, 2.5) if draw else 1)
        )
        span, exponent, members = _Span(), self._exponent, 0
        span.rows.update(self._free_span.rows)
        for place, fix in enumerate(others, len(self._free)):
            span.add(fix.exponent, 1 << place)
            if draw and fix.exchanged is not None and draw.getrandbits(1):
                exponent, members = exponent ^ fix.exponent, members | 1 << place
        rest, used = span.reduced(exponent)
        assert not rest, "each Toffoli gate's own corrections cancel its sign"
        members ^= used
        return [fix for place, fix in enumerate([*self._free, *others]) if members >> place & 1]

    def _traced(self) -> Iterator[_Correction]:
        """Every correction on offer. It also adds up the exponent, and marks the wires at 0."""
        functions, held = self._functions, self._functions.held
        yield _Correction(functions.one, 0)
        for wire, function in enumerate(held):
            yield _Correction(function, 0, ((0, Operation("z", (wire,))),))
        for position, step in enumerate(self._steps):
            before = [held[wire] for wire in step.qubits]
            if step.name == "ccx":
                yield from self._for_toffoli(position, step)
            elif step.name == "cx":
                # c + t - (c xor t) = 2·c·t
                control = position, Operation("s", step.qubits[:1])
                gates = control, *_quarter_turns(step.qubits[1], position, position + 1)
                yield _Correction(functions.product(*before), 0, gates)
            functions.apply(step)
            for wire, old in zip(step.qubits, before, strict=True):
                if held[wire] != old:
                    yield _Correction(held[wire], 0, ((position + 1, Operation("z", (wire,))),))
            if step.name in NOT_GATES and not held[step.qubits[-1]]:
                self._marks.append((position + 1, Operation(AT_ZERO, step.qubits[-1:])))

    def _for_toffoli(self, position: int, step: Operation) -> Iterator[_Correction]:
        functions, (*controls, target) = self._functions, step.qubits
        condition, old = functions.condition(step), functions.held[target]
        # The sign is the same for the target's old function and its new one. Taking the lesser
        # gives a gate and its undoing the same symbols.
        lesser = min(old, old ^ condition)
        near, far = (position, position + 1) if lesser == old else (position + 1, position)
        with_each = [functions.product(functions.held[control], lesser) for control in controls]
        with_both = functions.product(condition, lesser)
        self._exponent ^= with_each[0] ^ with_both
        yield _Correction(with_each[0] ^ with_each[1], 0, exchanged=position)
        for control, exponent in zip(controls, with_each, strict=True):
            yield _Correction(exponent, 1, ((near, Operation("cz", (control, target))),))
        # These turns give i^(2·a·b·t - a·b). A controlled S cancels the second term, and so do the
        # opposite turns about any other gate with the same condition.
        turns = _quarter_turns(target, near, far)
        controlled_s = position, Operation("cp", tuple(controls), (math.pi / 2,))
        yield _Correction(with_both, 2, (*turns, controlled_s))
        if first := self._first_with_condition.get(condition):
            opposite = _quarter_turns(target, far, near)
            yield _Correction(first.exponent ^ with_both, 0, (*first.gates, *opposite))
        else:
            self._first_with_condition[condition] = _Correction(with_both, 0, turns)


def _quarter_turns(wire: int, forwards: int, backwards: int) -> tuple[_Placed, _Placed]:
    return (forwards, Operation("s", (wire,))), (backwards, Operation("sdg", (wire,)))


def _margolus(once: int, twice: int, target: int) -> list[Operation]:
    forwards, backwards = (Operation("ry", (target,), (sign * math.pi / 4,)) for sign in (1, -1))
    outer, inner = Operation("cx", (twice, target)), Operation("cx", (once, target))
    return [forwards, outer, forwards, inner, backwards, outer, backwards]
