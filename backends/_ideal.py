"""What the ideal simulators in Qiskit's dialect share, and a provider for any one of them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from qaop_qasm._base.errors import QaopError
from qaop_qasm.protocol import (
    Counts,
    Device,
    Listing,
    LocalTarget,
    Provider,
    Qubit,
    Target,
    TargetOptions,
)

from ._options import BRAKET_ONLY, IBM_ONLY

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from ._simulation.simulator import Simulator
    from ._sparse.sampler import Sampler


class IdealTarget(LocalTarget):
    """``width`` is how many qubits it holds, and ``description`` its line in the list."""

    kind = "ideal simulator"
    width: int
    description: str
    portable = False
    ignores = BRAKET_ONLY | IBM_ONLY

    @cached_property
    def device(self) -> Device:
        qubits = tuple(Qubit(label=label) for label in range(self.width))
        return Device(qubits=qubits, entanglers=("cx",), portable=self.portable, dynamic=True)

    def spell(self, circuit: QuantumCircuit) -> str:
        from ._flat import write_flat

        return write_flat(circuit, list, physical=False)

    def read(self, text: str) -> QuantumCircuit:
        from ._flat import read_flat

        return read_flat(text)

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        return self._engine.sample(programs, shots, seed)

    def probabilities(self, programs: Sequence[str]) -> list[dict[str, float]] | None:
        return self._engine.probabilities(programs)

    def marginals(
        self, programs: Sequence[str], bits: Sequence[Sequence[Sequence[int]]]
    ) -> list[list[dict[str, float]]] | None:
        return self._engine.marginals(programs, bits)

    @abstractmethod
    def _new_engine(self) -> Simulator | Sampler:
        """Import the simulator, which is slow to load, and make one."""

    @cached_property
    def _engine(self) -> Simulator | Sampler:
        return self._new_engine()


class IdealProvider(Provider):
    """Offers one simulator, whose name is the provider's."""

    def __init__(self, target: type[IdealTarget]) -> None:
        self._target = target

    def open(self, name: str, options: TargetOptions) -> Target:
        if name != self._target.name:
            raise QaopError(f"There is no target {name}. Did you mean {self._target.name}?")
        return self._target()

    def listings(self, live: bool) -> list[Listing]:
        one = self._target
        return [
            Listing(name=one.name, kind=one.kind, qubits=one.width, description=one.description)
        ]
