"""One run's step, less that of its control."""

from dataclasses import dataclass

from qaop_qasm._base.arrays import Floats
from qaop_qasm._compare.readings import Readings, UnavailableError
from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.analysis.step import Contrast, contrast_of, reading_component
from qaop_qasm._run.data.tally import MIN_ACCEPTED, tally
from qaop_qasm._run.design.setting import ControlSetting
from qaop_qasm.protocol import Counts


@dataclass(frozen=True)
class MeasuredStep:
    """``net`` is ``own`` less ``control``, and ``miss`` its distance from the ideal move."""

    net: Interval
    miss: Interval
    own: Interval
    control: Interval | None
    control_shots: int | None


def measure_step(readings: Readings, move: Floats) -> MeasuredStep:
    """Raises ``UnavailableError`` if the program or its control has too few accepted shots."""
    positions = reading_component(readings.settings, readings.result.bits)
    own = _contrast(readings, [readings.circuits[i].counts for i in positions], "program")
    controls = [circuit.counts for _, circuit in readings.of_kind(ControlSetting)]
    if not controls:
        return MeasuredStep(own.along(move), own.miss(move), own.along(move), None, None)
    control = _contrast(readings, controls, "control circuit")
    net, shots = own.less(control), sum(sum((counts or {}).values()) for counts in controls)
    return MeasuredStep(
        net.along(move), net.miss(move), own.along(move), control.along(move), shots
    )


def _contrast(readings: Readings, circuits: list[Counts | None], name: str) -> Contrast:
    bits = readings.result.bits
    tallies = [tally(readings.passing(counts), bits) for counts in circuits if counts]
    if not tallies:
        raise UnavailableError(readings.shortfall or f"The counts of the {name} are not in.")
    if sum(each.accepted.sum() for each in tallies) < MIN_ACCEPTED:
        raise UnavailableError(
            f"The step is not measured: the {name} has under {MIN_ACCEPTED} accepted shots."
        )
    return contrast_of(tallies, bits)
