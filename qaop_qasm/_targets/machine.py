"""A machine that qaop does not reach: its circuits are exported, and its counts imported."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_MACHINE_NAME, MAX_MACHINE_QUBITS
from qaop_qasm._base.text import one_line
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import (
    Cost,
    Device,
    LocalTarget,
    Qubit,
    RemoteTarget,
    Target,
    TargetOptions,
    TemporaryError,
)

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_ONLY_WHEN_SENDING = frozenset({"dynamical_decoupling", "twirling"})


class Machine(Target):
    """It takes the text of the target that it is ``like``, and shares that one's noise model.

    With no such target, any two of its qubits can meet, and its model has no noise.
    """

    kind = "imported"

    def __init__(self, name: str, like: object = None, options: TargetOptions | None = None):
        if not 0 < len(name := one_line(name).strip()) <= MAX_MACHINE_NAME:
            raise QaopError(f"--machine needs a name of 1 to {MAX_MACHINE_NAME} characters.")
        self.name = f"imported:{name}"
        self.like = None if like is None else open_target(like, options)
        self._dialect = self.like or open_target("aer")
        self.libraries = self._dialect.libraries
        self.ignores = self._dialect.ignores | _ONLY_WHEN_SENDING

    @property
    def has_noise_model(self) -> bool:
        return self._dialect.kind != "ideal simulator"

    @cached_property
    def device(self) -> Device:
        if self.like:
            return self.like.device
        qubits = tuple(Qubit(label=label) for label in range(MAX_MACHINE_QUBITS))
        return self._dialect.device.model_copy(update={"qubits": qubits})

    def spell(self, circuit: "QuantumCircuit") -> str:
        return self._dialect.spell(circuit)

    def read(self, text: str) -> "QuantumCircuit":
        return self._dialect.read(text)

    def validate(self, programs: Sequence[str], shots: int) -> None:
        """Neither a device that is offline nor a model that is too small stops an export."""
        try:
            self._dialect.validate(programs, shots)
        except TemporaryError:
            pass
        except QaopError:
            capacity = self._dialect.capacity if isinstance(self._dialect, LocalTarget) else None
            if capacity is None or max(map(self._qubits_in_use, programs)) <= capacity:
                raise

    def price(self, programs: Sequence[str], shots: int) -> Cost | None:
        return self._dialect.price(programs, shots)

    def snapshot(self) -> dict[str, Any] | None:
        return self._dialect.snapshot()

    def twin(self) -> Target:
        return model_of(self._dialect)

    def _qubits_in_use(self, text: str) -> int:
        return len({qubit for step in self.read(text).data for qubit in step.qubits})


def model_of(target: Target) -> Target:
    """The local model that predicts a target's results. A simulator is its own."""
    return target.twin() if isinstance(target, RemoteTarget | Machine) else target
