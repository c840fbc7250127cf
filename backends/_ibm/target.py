"""What IBM's live devices and their local models have in common, and the local model."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_SHOTS
from qaop_qasm._base.progress import notes
from qaop_qasm.protocol import Batch, Cost, Counts, Device, Target, TargetOptions

from .._flat import read_flat, write_flat
from .._model import NoiseModelTarget
from .._options import BRAKET_ONLY
from . import rules
from .calibration import FRACTIONAL_GATES, Calibration
from .lowering import lower

if TYPE_CHECKING:
    from .._simulation.simulator import Simulator

_REMEMBERED_CHARACTERS = 2**25


class IbmTarget(Target):
    """A target described by a calibration, which has the fractional gates only if in use."""

    calibration: Calibration
    ignores = BRAKET_ONLY
    libraries = ("qiskit", "qiskit-aer", "qiskit-ibm-runtime")

    def __init__(self, name: str) -> None:
        self.name = name
        self._circuits: dict[str, QuantumCircuit] = {}
        self._checked: set[str] = set()
        self._sizes: dict[str, rules.ProgramSize] = {}

    @cached_property
    def device(self) -> Device:
        return self.calibration.device()

    def spell(self, circuit: QuantumCircuit) -> str:
        return write_flat(circuit, partial(lower, calibration=self.calibration), physical=True)

    def read(self, text: str) -> QuantumCircuit:
        return self._circuit(text).copy()

    def validate(self, programs: Sequence[str], shots: int) -> None:
        if not 1 <= shots <= MAX_SHOTS:
            raise QaopError(f"{self.name} takes 1 to {MAX_SHOTS:,} shots, not {shots:,}.")
        self._check_instructions(programs)

    def price(self, programs: Sequence[str], shots: int) -> Cost:
        return Cost(
            qpu_seconds=sum(self._job_seconds(programs, shots)),
            basis=f"{rules.JOB_OVERHEAD_SECONDS:g} s a job, and for each shot the circuit's "
            f"duration plus {rules.seconds_between_shots(self.calibration) * 1e6:g} microseconds",
        )

    def snapshot(self) -> dict[str, Any] | None:
        return self.calibration.snapshot()

    def batches(self, programs: Sequence[str], shots: int) -> list[Batch]:
        return rules.split_into_jobs([self._size(text) for text in programs], shots)

    def _job_seconds(self, programs: Sequence[str], shots: int) -> list[float]:
        seconds = [self._size(text).shot_seconds for text in programs]
        return [
            rules.JOB_OVERHEAD_SECONDS + job.shots * sum(seconds[i] for i in job.programs)
            for job in self.batches(programs, shots)
        ]

    def _forget_programs(self) -> None:
        for memory in (self._circuits, self._checked, self._sizes):
            memory.clear()

    def _check_instructions(self, programs: Sequence[str]) -> None:
        for text in programs:
            if text not in self._checked:
                rules.check_circuit(self.name, self._circuit(text), self.calibration)
                rules.check_branches(self.name, self._circuit(text), self.kind)
                self._checked.add(text)

    def _size(self, text: str) -> rules.ProgramSize:
        if text not in self._sizes:
            self._sizes[text] = rules.size_of(text, self._circuit(text), self.calibration)
        return self._sizes[text]

    def _circuit(self, text: str) -> QuantumCircuit:
        """A shared circuit, not to be changed: a run reads each text at several stages."""
        if text not in self._circuits:
            if sum(map(len, self._circuits)) >= _REMEMBERED_CHARACTERS:
                self._forget_programs()
            self._circuits[text] = read_flat(text)
        return self._circuits[text]


class ModelTarget(NoiseModelTarget, IbmTarget):
    """A local noise model that runs the very text that the device would get."""

    ignores = BRAKET_ONLY | {"dynamical_decoupling", "twirling"}

    def __init__(self, name: str, calibration: Calibration) -> None:
        super().__init__(name)
        self.calibration = calibration

    def validate(self, programs: Sequence[str], shots: int) -> None:
        from .._simulation.trajectories import check_groups

        super().validate(programs, shots)
        for text in programs:
            check_groups(self._circuit(text))

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        self.validate(programs, shots)
        return self._simulator.sample(programs, shots, seed)

    def _check_native(self, programs: Sequence[str]) -> None:
        self._check_instructions(programs)

    def _new_simulator(self, factor: float) -> "Simulator":
        from .._simulation.simulator import Simulator
        from .noise import CalibratedNoise

        return Simulator(self._circuit, CalibratedNoise(self.calibration, factor))


def open_model(name: str, calibration: Calibration, options: TargetOptions) -> ModelTarget:
    return ModelTarget(name, gates_chosen(name, calibration, options))


def model_name(calibration: Calibration) -> str:
    """A name that cannot be taken for the device's own, or for a model of another day."""
    day = f"_{calibration.calibrated[:10]}" if calibration.calibrated else ""
    return f"ibm:model_of_{calibration.backend}{day}"


def gates_chosen(name: str, calibration: Calibration, options: TargetOptions) -> Calibration:
    if not options.fractional_gates:
        return calibration.without_fractional_gates()
    if calibration.basis.isdisjoint(FRACTIONAL_GATES):
        notes.warning("--fractional-gates has no effect on %s, which has none.", name)
    return calibration
