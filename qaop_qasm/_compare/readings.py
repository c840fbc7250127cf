"""One target's circuits, sorted by what they are for."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.analysis.interval import Interval, proportion
from qaop_qasm._run.analysis.readout import Readout, calibrated_readout
from qaop_qasm._run.data.tally import passing_checks, program_bits
from qaop_qasm._run.design.setting import CalibrationSetting, Setting, StateSetting
from qaop_qasm._run.folder.results import CircuitResult, TargetResult
from qaop_qasm.protocol import Counts

_SettingT = TypeVar("_SettingT", bound=Setting)


class UnavailableError(Exception):
    """The counts cannot give a figure. The message says why, and becomes a note on the result."""


@dataclass(frozen=True)
class Readings:
    """What a target has returned so far."""

    result: TargetResult

    def check(self, folder: object) -> None:
        """Refuse counts that cannot have come from the program."""
        keys = {key for circuit in self.result.circuits for key in circuit.counts or ()}
        widths, least = (
            set(map(len, keys)),
            max((*self.measured_bits, *self.result.checked), default=0) + 1,
        )
        if len(widths) > 1 or min(widths, default=least) < least or set("".join(keys)) - set("01"):
            raise QaopError(
                f"The counts of {self.result.target} in {folder} do not fit its program. "
                "Restore the folder from a copy."
            )

    def of_kind(self, kind: type[_SettingT]) -> list[tuple[_SettingT, CircuitResult]]:
        return [(c.setting, c) for c in self.result.circuits if isinstance(c.setting, kind)]

    @cached_property
    def circuits(self) -> tuple[CircuitResult, ...]:
        """Those that measure the state, with the plain program first."""
        return tuple(circuit for _, circuit in self.of_kind(StateSetting))

    @cached_property
    def settings(self) -> tuple[StateSetting, ...]:
        return tuple(setting for setting, _ in self.of_kind(StateSetting))

    @cached_property
    def fetched(self) -> tuple[Counts, ...]:
        """The counts of those ``circuits`` that have any, less what checked readout rejects."""
        return tuple(self.passing(circuit.counts) for circuit in self.circuits if circuit.counts)

    def passing(self, counts: Counts) -> Counts:
        return passing_checks(counts, self.result.checked)

    @property
    def shots(self) -> int:
        return sum(sum((circuit.counts or {}).values()) for circuit in self.circuits)

    @property
    def passing_shots(self) -> int:
        return sum(sum(counts.values()) for counts in self.fetched)

    @property
    def rejected_by_checks(self) -> Interval | None:
        if not (self.result.checked and self.shots):
            return None
        return proportion(self.shots - self.passing_shots, self.shots)

    @property
    def shots_per_circuit(self) -> int:
        return self.circuits[0].shots

    @property
    def measured_bits(self) -> tuple[int, ...]:
        return program_bits(self.result.bits)

    def plain_counts(self) -> Counts:
        """The counts in the computational basis."""
        if counts := self.circuits[0].counts:
            return self.passing(counts)
        raise UnavailableError(self.shortfall or "The target returned no counts.")

    @property
    def shortfall(self) -> str | None:
        """A sentence on the shots that are missing, if any are."""
        asked = sum(circuit.shots for circuit in self.circuits)
        if self.shots >= asked:
            return None
        amount = f"Only {self.shots:,} of {asked:,} shots are" if self.shots else "No shots are"
        return f"{amount} in (state: {self.result.state}). {self.result.detail}".strip()

    def readout(self) -> Readout | None:
        """The calibrated readout; None if the run has no calibration circuits."""
        calibration = self.of_kind(CalibrationSetting)
        if not calibration:
            return None
        zeros, ones = (circuit.counts for _, circuit in calibration)
        if not zeros or not ones:
            raise UnavailableError("Readout is not mitigated: the calibration counts are not in.")
        passed = all(any(self.passing(counts).values()) for counts in (zeros, ones))
        readout = passed and calibrated_readout(
            zeros, ones, self.measured_bits, self.result.checked
        )
        if not readout or not readout.invertible:
            raise UnavailableError(
                "Readout is not mitigated: the calibration does not tell 0 from 1 on every qubit."
            )
        return readout
