"""A deferred program run with each wire post-selected or traced out once it is finished with.

The wire's place in the state is then reused, so a long chain costs no more memory than one link.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set

import numpy as np

from qaop_qasm._base.progress import Advance, advancing, unreported
from qaop_qasm._qasm.deferral import Deferred
from qaop_qasm._qasm.reader import Source
from qaop_qasm._qasm.simulator import SparseState


class Conditioned:
    """What is left of the state at the end of the program.

    Attributes:
        state: Normalised, unless no shot is accepted. ``places_of`` finds a wire in it.
        environment: The places whose value numbers the branches of a mixed state.
        acceptance: The chance that every required wire holds its value.
    """

    def __init__(
        self,
        source: Source,
        deferred: Deferred,
        required: Mapping[int, int],
        discarded: Set[int],
        advance: Advance = unreported,
    ) -> None:
        """``advance`` is called for each built-in operation."""
        self.state = SparseState(0)
        self.environment: list[int] = []
        self.acceptance = 1.0
        self._places: dict[int, int] = {}
        self._free: list[int] = []
        done = 0
        for calls, finished in _pauses(deferred, required.keys(), discarded).items():
            steps = deferred.body[done:calls]
            placed = [step._replace(qubits=tuple(self.places_of(step.qubits))) for step in steps]
            self.state.run(advancing(source.flattened(placed), advance))
            done = calls
            for wire in required.keys() & finished:
                self._keep(wire, required[wire])
            if not self.acceptance:
                return
            if traced := [wire for wire in finished if wire in discarded]:
                self._trace_out(traced)

    def places_of(self, wires: Iterable[int]) -> list[int]:
        """Where the state holds each wire. One that nothing has touched gets a new place."""
        wires = list(wires)
        new = [wire for wire in dict.fromkeys(wires) if wire not in self._places]
        if len(new) > len(self._free):
            self._free += self.state.widen(len(new) - len(self._free))
        self._places.update((wire, self._free.pop()) for wire in new)
        return [self._places[wire] for wire in wires]

    def _release(self, wires: list[int]) -> list[int]:
        self.places_of(wires)
        return [self._places.pop(wire) for wire in wires]

    def _keep(self, wire: int, value: int) -> None:
        [place] = self._release([wire])
        self.state.keep(place, value)
        self.state.planes[place] = False
        self._free.append(place)
        norm = float(np.linalg.norm(self.state.amplitudes))
        self.acceptance *= norm**2
        self.state.amplitudes = self.state.amplitudes / (norm or 1)

    def _trace_out(self, wires: list[int]) -> None:
        places = self.environment + self._release(wires)
        self.state.trace_out(places)
        self.environment = [place for place in places if self.state.planes[place].any()]
        self._free += [place for place in places if place not in self.environment]


def _pauses(deferred: Deferred, required: Set[int], discarded: Set[int]) -> dict[int, list[int]]:
    """After how many calls to stop, in order, and the wires to deal with there."""
    end = len(deferred.body)
    first_uses = {wire: i for i in reversed(range(end)) for wire in deferred.body[i].qubits}
    # Tracing out is slow, so it waits until a new wire is about to enlarge the state.
    growths = np.array(sorted({*first_uses.values(), end}))
    pauses: dict[int, list[int]] = defaultdict(list, {end: []})
    for wire, calls in deferred.last_uses().items():
        if wire in required:
            pauses[calls].append(wire)
        elif wire in discarded:
            pauses[int(growths[np.searchsorted(growths, calls)])].append(wire)
    return dict(sorted(pauses.items()))
