"""The Boolean function that each wire holds, along every path through a circuit.

This is the sum over paths of Dawson et al. (arXiv quant-ph/0408129). The variables are the inputs,
and the outcome of each gate that makes a superposition. What holds for all their values holds on
every path, and so for every input state.
"""

from collections.abc import Collection, Sequence
from functools import cache
from itertools import count

import numpy as np

from qaop_qasm._qasm.circuits import standard_gate
from qaop_qasm._qasm.operation import Operation

NOT_GATES = ("x", "cx", "ccx")
"""By their number of controls."""

_MOST_TABULATED = 14


class WireFunctions:
    """The wires' functions as integers, where ``^`` is their sum modulo 2.

    An integer's low bits are a truth table over the variables that reach a Toffoli gate, if those
    are few. Each higher bit stands for another variable, or for a product that has no table. Equal
    integers are always equal functions. Without tables, equal functions may go unrecognised.

    Attributes:
        held: Each wire's function after the steps applied so far.
        one: The constant 1.
    """

    def __init__(self, steps: Sequence[Operation], width: int, zeros: Collection[int]) -> None:
        tabulated = _variables_in_toffolis(steps, width, zeros)
        if len(tabulated) > _MOST_TABULATED:
            tabulated = []
        rows = 2 ** len(tabulated)
        self.one: int = (1 << rows) - 1
        self._tables: dict[int, int] = {
            variable: self.one // ((1 << 2**place) + 1) << 2**place
            for place, variable in enumerate(tabulated)
        }
        self._variables, self._symbols = count(), count(rows)
        self._products: dict[tuple[int, int], int] = {}
        self.held = [0 if wire in zeros else self._variable() for wire in range(width)]

    def apply(self, step: Operation) -> None:
        if step.name in NOT_GATES:
            self.held[step.qubits[-1]] ^= self.condition(step)
        else:
            for wire in _superposed(step):
                self.held[wire] = self._variable()

    def condition(self, step: Operation) -> int:
        """Where a NOT gate would now flip its target."""
        result = self.one
        for control in step.qubits[:-1]:
            result = self.product(result, self.held[control])
        return result

    def product(self, first: int, second: int) -> int:
        if first <= self.one and second <= self.one:
            return first & second
        if first & 1:
            return second ^ self.product(first ^ self.one, second)
        if second & 1:
            return first ^ self.product(first, second ^ self.one)
        if first == second or not (first and second):
            return min(first, second)
        # As f(f + g) = f + fg, one symbol serves any two of f, g and f + g.
        low, middle, high = sorted((first, second, first ^ second))
        if (low, middle) not in self._products:
            self._products[low, middle] = 1 << next(self._symbols)
        linear = min(first, second) if high in (first, second) else 0
        return self._products[low, middle] ^ linear

    def unsigned(self, function: int) -> int:
        """The same for a function and for its negation, and so 0 for a constant."""
        return function ^ self.one if function & 1 else function

    def _variable(self) -> int:
        return self._tables.get(next(self._variables)) or 1 << next(self._symbols)


def _variables_in_toffolis(
    steps: Sequence[Operation], width: int, zeros: Collection[int]
) -> list[int]:
    """By their order of appearance."""
    variables, reached = count(), 0
    sources = [0 if wire in zeros else 1 << next(variables) for wire in range(width)]
    for step in steps:
        if step.name not in NOT_GATES:
            for wire in _superposed(step):
                sources[wire] = 1 << next(variables)
            continue
        for control in step.qubits[:-1]:
            sources[step.qubits[-1]] |= sources[control]
        if step.name == "ccx":
            reached |= sources[step.qubits[-1]]
    return [variable for variable in range(reached.bit_length()) if reached >> variable & 1]


def _superposed(step: Operation) -> list[int]:
    """The wires whose bit the gate may change."""
    places = _places_changed(step.name, len(step.qubits), len(step.angles))
    return [step.qubits[place] for place in places]


@cache
def _places_changed(name: str, width: int, angle_count: int) -> list[int]:
    # A standard gate's entry that is 0 at these angles, of no special size, is 0 at all angles.
    angles = tuple(1 + place / 7 for place in range(angle_count))
    rows, columns = np.nonzero(standard_gate(name, width, angles, False).to_matrix())
    return [place for place in range(width) if ((rows ^ columns) >> place & 1).any()]
