"""A program's gates with its swaps relabelled, its logic simplified and no Toffoli gate left."""

import random
from collections.abc import Collection, Iterator, Sequence

from qaop_qasm._qasm.operation import Operation, relabelled
from qaop_qasm._qasm.reader import Source
from qaop_qasm._targets.compilation.toffolis.relative_phases import RelativePhases
from qaop_qasm._targets.compilation.toffolis.simplification import simplified

NOT_UNITARY = ("barrier", "measure", "reset")


def prepared_qubits(source: Source) -> set[int]:
    """Each register that a gate outside the definitions touches, as a sample input's gates do."""
    others = {*source.definitions, *NOT_UNITARY}
    touched = {qubit for step in source.body if step.name not in others for qubit in step.qubits}
    registers = source.registers.values()
    return {qubit for register in registers if touched & set(register) for qubit in register}


class Logic:
    """A circuit that may be changed in any way that no state of its inputs would show.

    Each segment between barriers, measurements and resets stays exact by itself. The wires that
    a barrier names count as inputs from there on.

    Attributes:
        ends: The wire on which each qubit ends.
    """

    def __init__(
        self,
        steps: Sequence[Operation],
        width: int,
        inputs: Collection[int],
        *,
        originals: bool = False,
    ) -> None:
        self.ends = list(range(width))
        self._segments: list[tuple[RelativePhases, list[Operation]]] = []
        zeros = set(range(width)).difference(inputs)
        for gates, closing in _segments(list(self._without_swaps(steps))):
            shorter = simplified(gates, width, zeros, originals=originals)
            phases = RelativePhases(shorter, width, zeros)
            self._segments.append((phases, closing))
            zeros = set(phases.zeros_after)
            for step in closing:
                if step.name == "reset":
                    zeros.update(step.qubits)
                elif step.name == "barrier":
                    zeros.difference_update(step.qubits)

    def lowered(self, seed: int = 0, tries: int = 1) -> list[Operation]:
        """One way to write it. Seed 0 keeps each Toffoli gate's controls in order where it can."""
        draw = random.Random(seed) if seed else None
        return [
            step
            for phases, closing in self._segments
            for step in (*phases.lowered(draw, tries if seed else 1), *closing)
        ]

    def _without_swaps(self, steps: Sequence[Operation]) -> Iterator[Operation]:
        for step in steps:
            if step.name == "swap":
                first, second = step.qubits
                self.ends[first], self.ends[second] = self.ends[second], self.ends[first]
            elif step.name == "cswap":
                outer = Operation("cx", step.qubits[:0:-1])
                yield from relabelled([outer, Operation("ccx", step.qubits), outer], self.ends)
            elif step.name != "id":
                yield from relabelled([step], self.ends)


def _segments(steps: Sequence[Operation]) -> Iterator[tuple[list[Operation], list[Operation]]]:
    """Each run of gates, with the step that closes it, if any."""
    gates: list[Operation] = []
    for step in steps:
        if step.name in NOT_UNITARY:
            yield gates, [step]
            gates = []
        else:
            gates.append(step)
    yield gates, []
