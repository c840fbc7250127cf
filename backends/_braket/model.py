"""Offline models of Braket's devices, which run the text that the device would get."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

from qaop_qasm._base.progress import notes
from qaop_qasm.protocol import Counts, TargetOptions

from .._model import NoiseModelTarget
from .dialect import flat_program
from .profile import Profile
from .profiled import ProfiledTarget
from .pulses import aligned, usable_gates

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from .._simulation.simulator import Simulator

_REMEMBERED_CHARACTERS = 2**25


class DeviceModel(NoiseModelTarget, ProfiledTarget):
    libraries = ("qiskit", "qiskit-aer")

    def __init__(self, name: str, profile: Profile, options: TargetOptions) -> None:
        self.name, self.options, self.profile = name, options, profile
        self._executed: dict[str, QuantumCircuit] = {}

    @classmethod
    def of(cls, profile: Profile, options: TargetOptions) -> Self:
        """The model of a calibration, under a name that cannot be taken for the device's."""
        return cls(f"braket:model of {profile.device}", profile, options)

    def validate(self, programs: Sequence[str], shots: int) -> None:
        from .._simulation.groups import independent_groups
        from .._simulation.trajectories import check_width

        super().validate(programs, shots)
        for text in programs:
            check_width(max(map(len, independent_groups(flat_program(text).gates))))

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        self.check_programs(programs)
        return self._simulator.sample(programs, shots, seed)

    def _check_native(self, programs: Sequence[str]) -> None:
        self.check_programs(programs)

    def _new_simulator(self, factor: float) -> Simulator:
        from .._simulation.simulator import Simulator
        from .noise import ProfiledNoise

        if self.profile.errors.assumed and factor == 1:
            notes.warning("%s does not report all its error rates, so some are guessed.", self.name)
        if self.profile.durations is None and factor == 1:
            notes.warning(
                "%s reports no gate times, so its noise model leaves out the decay of idle qubits.",
                self.name,
            )
        return Simulator(self._as_executed, ProfiledNoise(self.profile, factor))

    def _as_executed(self, text: str) -> QuantumCircuit:
        """Remembered, or each multiple of the errors would route the programs again."""
        if text not in self._executed:
            if sum(map(len, self._executed)) >= _REMEMBERED_CHARACTERS:
                self._executed.clear()
            program = flat_program(text if self.verbatim else self._compiled_here(text))
            self._executed[text] = replace(program, gates=tuple(aligned(program.gates))).circuit()
        return self._executed[text]

    def _compiled_here(self, text: str) -> str:
        """Braket's compiler is not at hand, so ours routes. Leaving the swaps out would flatter."""
        from qaop_qasm._targets.compilation.compiler import compile_circuit

        return compile_circuit("the program", self.read(text), self._verbatim_model).text

    @cached_property
    def _verbatim_model(self) -> DeviceModel:
        native = (
            self.profile.native_gates if usable_gates(self.profile.native_gates) else self.gates
        )
        # A barrier that reached the service binds its compiler.
        profile = self.profile.model_copy(update={"native_gates": (*native, "barrier")})
        return DeviceModel(self.name, profile, TargetOptions())
