"""Reversible logic without the gates that make no difference on any input."""

from collections.abc import Collection, Iterator, Sequence
from itertools import product

from qaop_qasm._qasm.operation import Operation
from qaop_qasm._targets.compilation.toffolis.functions import NOT_GATES, WireFunctions

# Each is the gate named by the rest of its name, under a control on its first qubit.
_CONTROLLED = ("cy", "cz", "ch", "cp", "crx", "cry", "crz")
_TWO_QUBIT_GATES = {"cx": 1, "ccx": 3}
# A pass undoes one level of nested computing and uncomputing at the least.
_MOST_PASSES = 12
_MOST_MERGED_BACK = 8


def simplified(
    steps: Sequence[Operation], width: int, zeros: Collection[int], *, originals: bool = False
) -> list[Operation]:
    """Unitary steps that do the same, phases included, whenever the given wires start at 0.

    Args:
        originals: Take a control from the wire that has held its function longest. That can make
            a copy needless, but gives the original more partners.
    """
    current = list(steps)
    for _ in range(_MOST_PASSES):
        shorter = _Pass(WireFunctions(current, width, zeros), originals).run(current)
        if shorter == current:
            break
        current = shorter
    return current


def _cost(steps: Sequence[Operation]) -> int:
    return sum(_TWO_QUBIT_GATES.get(step.name, 0) for step in steps)


class _Pass:
    """Until something reads a wire, only the sum of the conditions that flip it matters."""

    def __init__(self, functions: WireFunctions, originals: bool) -> None:
        self.functions, self.originals = functions, originals
        self.kept: list[Operation | None] = []
        # For each wire, the position and condition of each NOT gate on it since it was read.
        self.unread: list[dict[int, int]] = [{} for _ in functions.held]
        # The wires that hold each function or its negation, the longest-standing first.
        self.holders: dict[int, list[int]] = {}
        for wire, function in enumerate(functions.held):
            self.holders.setdefault(functions.unsigned(function), []).append(wire)

    def run(self, steps: Sequence[Operation]) -> list[Operation]:
        for step in steps:
            before = [self.functions.held[wire] for wire in step.qubits]
            if step.name in NOT_GATES:
                self._add_not(step)
            else:
                self._add_other(step)
            self.functions.apply(step)
            for wire, function in zip(step.qubits, before, strict=True):
                old, new = map(self.functions.unsigned, (function, self.functions.held[wire]))
                if old != new:
                    self.holders[old].remove(wire)
                    self.holders.setdefault(new, []).append(wire)
        return [step for step in self.kept if step]

    def _add_other(self, step: Operation) -> None:
        controls = step.qubits if step.name in ("cz", "cp") else step.qubits[:1]
        for control in controls if step.name in _CONTROLLED else ():
            if self.functions.held[control] == 0:
                return
            if self.functions.held[control] == self.functions.one:
                others = tuple(wire for wire in step.qubits if wire != control)
                step = step._replace(name=step.name[1:], qubits=others)
                break
        self.kept.append(step)
        for wire in step.qubits:
            self.unread[wire].clear()

    def _add_not(self, step: Operation) -> None:
        target, condition = step.qubits[-1], self.functions.condition(step)
        best = min(self._spellings(condition, target, [step]), key=_cost)
        for position, other in list(self.unread[target].items())[: -_MOST_MERGED_BACK - 1 : -1]:
            earlier = self.kept[position]
            assert earlier
            if (earlier.name == "x") != (step.name == "x"):
                continue
            both = self._spellings(condition ^ other, target, [step, earlier])
            merged = min(both, key=_cost, default=None)
            if merged is not None and (not merged or _cost(merged) < _cost([earlier, *best])):
                self.kept[position], best = None, merged
                del self.unread[target][position]
                break
        self._keep(best, target)

    def _keep(self, steps: Sequence[Operation], target: int) -> None:
        """Keep a spelling, which leaves every wire but the target as it was."""
        held = self.functions.held
        before = {wire: held[wire] for step in steps for wire in step.qubits}
        for step in steps:
            if step.qubits[-1] == target:
                self.unread[target][len(self.kept)] = self.functions.condition(step)
            for control in step.qubits[:-1]:
                self.unread[control].clear()
            self.kept.append(step)
            self.functions.apply(step)
        for wire, function in before.items():
            held[wire] = function

    def _spellings(
        self, condition: int, target: int, hints: Sequence[Operation]
    ) -> Iterator[list[Operation]]:
        """Ways to flip the target on a condition now, some with the controls of the hints."""
        held, one, unsigned = self.functions.held, self.functions.one, self.functions.unsigned

        def completed(steps: list[Operation], flipped: int) -> list[Operation]:
            return steps if flipped == condition else [*steps, Operation("x", (target,))]

        if not unsigned(condition):
            yield completed([], 0)
            return
        controls = [[self._source(wire, target) for wire in step.qubits[:-1]] for step in hints]
        named = [wire for wires in controls for wire in wires]
        for wire in named + self._holders(condition, target):
            if unsigned(held[wire] ^ condition) == 0:
                yield completed([Operation("cx", (wire, target))], held[wire])
        for first in named:
            for second in self._holders(condition ^ held[first], target)[:1]:
                copies = [Operation("cx", (wire, target)) for wire in (first, second)]
                yield completed(copies, held[first] ^ held[second])
        for pair in controls:
            if len(set(pair)) < 2:
                continue
            for signs in product((0, one), repeat=2):
                literals = [held[wire] ^ sign for wire, sign in zip(pair, signs, strict=True)]
                if unsigned((flipped := self.functions.product(*literals)) ^ condition) == 0:
                    nots = [Operation("x", (w,)) for w, s in zip(pair, signs, strict=True) if s]
                    yield completed([*nots, Operation("ccx", (*pair, target)), *nots], flipped)

    def _holders(self, function: int, target: int) -> list[int]:
        wires = self.holders.get(self.functions.unsigned(function), ())
        return [wire for wire in wires if wire != target]

    def _source(self, control: int, target: int) -> int:
        return self._holders(self.functions.held[control], target)[0] if self.originals else control
