"""The kinds of circuit in a run. Each knows how it is built and what its counts are for."""

from abc import ABC, abstractmethod
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Discriminator, Tag

from qaop_qasm._base.files import Record
from qaop_qasm._targets.compilation.compiled import CompiledProgram


class Setting(Record, ABC):
    """How one circuit differs from the plain program.

    Attributes:
        name: Unique in its experiment, and a safe file name.
        least_format: The first folder format whose releases read this kind rightly.
    """

    name: str
    least_format: ClassVar[int] = 2

    @abstractmethod
    def text(self, compiled: CompiledProgram) -> str:
        """The circuit in the target's dialect."""


class StateSetting(Setting):
    """The program, read in a product basis that is fixed by the widths or drawn at random.

    Attributes:
        kind: ``counts`` is the computational basis.
        bases: The classical bits that are measured in X or Y; the rest are measured in Z.
        draws: How many of the independent draws gave this setting; 0 if it is fixed.
        chance: The probability that one draw gives this setting.
    """

    kind: Literal["counts", "basis"] = "basis"
    bases: dict[int, Literal["X", "Y"]] = {}
    draws: int = 0
    chance: float = 0.0

    def text(self, compiled: CompiledProgram) -> str:
        return compiled.measured_in(self.bases)


class ControlSetting(Setting):
    """The level control: the program with a rotation that makes no step."""

    kind: Literal["control"] = "control"

    def text(self, compiled: CompiledProgram) -> str:
        assert compiled.control, "only a program that has a control is given this setting"
        return compiled.control


class MirroredSetting(ControlSetting):
    """A control that moves the weights the other way. Read as level, it would double the step.

    Attributes:
        move: d′, its change of the weights β² when the program's is the ideal one.
        bases: As in ``StateSetting``. Only a form whose counts do not show β needs any.
    """

    least_format: ClassVar[int] = 3
    move: tuple[float, ...]
    bases: dict[int, Literal["X", "Y"]] = {}

    def text(self, compiled: CompiledProgram) -> str:
        return compiled.control_measured_in(self.bases)


class CalibrationSetting(Setting):
    """In place of the program, the bits in ``ones`` are prepared as 1, and all are read."""

    kind: Literal["calibration"] = "calibration"
    ones: tuple[int, ...]

    def text(self, compiled: CompiledProgram) -> str:
        return compiled.calibration(self.ones)


def _kind(setting: Any) -> str:
    """Format 1 stored no kind: only a calibration had ``ones``."""
    fields = dict(setting) if isinstance(setting, dict | Setting) else {}
    kind = fields.get("kind") or ("basis" if fields.get("ones") is None else "calibration")
    if kind == "control" and "move" in fields:
        return "mirrored"
    return "basis" if kind == "counts" else str(kind)


AnySetting = Annotated[
    Annotated[StateSetting, Tag("basis")]
    | Annotated[ControlSetting, Tag("control")]
    | Annotated[MirroredSetting, Tag("mirrored")]
    | Annotated[CalibrationSetting, Tag("calibration")],
    Discriminator(_kind),
]
COUNTS = StateSetting(name="counts", kind="counts")
CONTROL = ControlSetting(name="control")
