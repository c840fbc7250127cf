"""An experiment: one program on one set of qubits, and the settings in which it is measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

from pydantic import JsonValue

from qaop_qasm._base.limits import MAX_SHOTS
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._run.design.bases import calibration_settings, setting_in, state_settings
from qaop_qasm._run.design.reference import ReferenceState, state_bits
from qaop_qasm._run.design.setting import (
    CONTROL,
    COUNTS,
    AnySetting,
    ControlSetting,
    MirroredSetting,
    Setting,
    StateSetting,
)
from qaop_qasm._run.design.weights import weights_basis
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.pairing import same_entanglers


class ShotAllocation(NamedTuple):
    """The shots of an experiment's circuits.

    Attributes:
        main: Of the program in the control's basis, on which the step mostly rests.
        other: Of each other setting.
        control: Of the control, if they differ from ``main``.
        main_name: The name of the setting that gets ``main``.
    """

    main: float
    other: float
    control: float | None = None
    main_name: str = COUNTS.name

    def of(self, setting: AnySetting) -> float:
        if setting.kind == "control":
            return self.control or self.main
        return self.main if setting.name == self.main_name else self.other


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """Without a reference state, it is measured in the computational basis alone.

    Attributes:
        seed: Draws the bases.
        answer: What the whole iteration should compute; None for any other program.
        parameters: Those from which a module's model, and so its reference state, is rebuilt.
        replicate: Tells apart copies of one program on a target, from 0.
    """

    compiled: CompiledProgram
    seed: int
    reference: ReferenceState | None = None
    answer: Answer | None = None
    parameters: Mapping[str, JsonValue] | None = None
    replicate: int = 0
    most_shots: ClassVar[int] = MAX_SHOTS
    _texts: dict[str, str] = field(default_factory=dict, init=False, repr=False)

    @property
    def name(self) -> str:
        return self.compiled.name

    @cached_property
    def bases(self) -> list[StateSetting]:
        return state_settings(self.reference, self.seed) if self.reference else [COUNTS]

    @cached_property
    def control(self) -> ControlSetting | None:
        """None where there is no step, or an edit has left the control with other gates."""
        compiled, answer, move = self.compiled, self.answer, self.compiled.control_move
        if compiled.control is None or answer is None or answer.ideal_move is None:
            return None
        if compiled.circuit is not None:
            both = map(compiled.target.read, (compiled.text, compiled.control))
            if not same_entanglers(*both, angles=move is None):
                return None
        if move is None:
            return CONTROL
        if answer.shows_beta:
            return MirroredSetting(name=CONTROL.name, move=move)
        if (basis := weights_basis(answer)) is None:
            return None
        bases = setting_in(basis, state_bits(compiled.bits)).bases
        return MirroredSetting(name=CONTROL.name, move=move, bases=bases)

    @cached_property
    def settings(self) -> list[AnySetting]:
        """All but calibration. The control follows the plain program, so that they share a job."""
        control = [self.control] if self.control else []
        return [COUNTS, *control, *(basis for basis in self.bases if basis != COUNTS)]

    @cached_property
    def calibrations(self) -> list[AnySetting]:
        """An assignment error that the program has acted on cannot be undone afterwards.

        Nor can one where the service chooses the qubits: it may calibrate others than it reads.
        Whoever runs exported circuits is asked to keep to the same qubits.
        """
        circuit, target = self.compiled.circuit, self.compiled.target
        branches = circuit is not None and circuit.has_control_flow_op()
        keeps_qubits = target.device.physical or target.kind == "imported"
        can_mitigate = target.kind != "ideal simulator" and keeps_qubits and not branches
        return [*calibration_settings(self.compiled.bits)] if can_mitigate else []

    def text(self, setting: Setting) -> str:
        if setting.name not in self._texts:
            self._texts[setting.name] = setting.text(self.compiled)
        return self._texts[setting.name]
