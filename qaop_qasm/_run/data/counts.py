"""Counts as they enter a run, whatever their source, and sorted by what they are for."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import NamedTuple, TypeVar

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.data.tally import Tally, passing_checks, tally
from qaop_qasm._run.design.circuits import Part
from qaop_qasm._run.design.reference import AcceptanceRule
from qaop_qasm._run.design.setting import COUNTS, AnySetting, Setting, StateSetting
from qaop_qasm.protocol import Counts

_SettingT = TypeVar("_SettingT", bound=Setting)

Probabilities = Mapping[str, float]


class UnavailableError(Exception):
    """The counts cannot give a figure. The message says why, and becomes a note on the result."""


class CircuitCounts(NamedTuple):
    """What has come back for one circuit.

    Attributes:
        shots: How many were ordered.
        probabilities: For each part, its exact distribution, which only a simulator can give.
    """

    parts: Sequence[Part]
    shots: int
    counts: Counts | None
    probabilities: Sequence[Probabilities] | None = None


@dataclass(frozen=True, kw_only=True)
class SettingCounts:
    """The same for one setting of one experiment. ``counts`` is None until some have come.

    Attributes:
        joint, bits: Where it shares a circuit, all of that circuit's counts, and its own bits.
        received: The shots that have come, if ``counts`` are a share or a sum of placements'.
    """

    setting: AnySetting
    shots: int
    counts: Counts | None
    probabilities: Probabilities | None = None
    joint: Counts | None = None
    bits: Sequence[int] | None = None
    received: int | None = None


def validated(counts: Mapping[str, int], width: int, *, exact: bool = True) -> Counts:
    """The one entrance for a circuit's counts. The error's clause follows "do not fit: ".

    Args:
        width: The circuit's classical bits; unless ``exact``, the fewest that it can have.
    """
    for outcome, shots in counts.items():
        if not isinstance(outcome, str) or outcome.strip("01"):
            raise QaopError(f"the outcome {outcome!r:.40} is not a string of 0s and 1s")
        if not isinstance(shots, Integral) or isinstance(shots, bool) or shots < 0:
            raise QaopError(f"{shots!r:.40} is not a number of shots")
    widths = sorted(set(map(len, counts)))
    if len(widths) > 1:
        raise QaopError(f"some outcomes have {widths[0]} bits and others {widths[-1]}")
    if widths and (widths[0] != width if exact else widths[0] < width):
        raise QaopError(f"the outcomes have {widths[0]} bits, and the circuit has {width}")
    return {outcome: int(shots) for outcome, shots in counts.items()}


def by_experiment(circuits: Iterable[CircuitCounts]) -> dict[tuple[str, int], list[SettingCounts]]:
    """Each setting's counts on the program's own bits, by experiment and replicate."""
    found: dict[tuple[str, int], list[SettingCounts]] = {}
    for parts, shots, counts, exact in circuits:
        for index, part in enumerate(parts):
            found.setdefault((part.experiment, part.replicate), []).append(
                SettingCounts(
                    setting=part.setting,
                    shots=shots,
                    counts=_marginal(counts, part.bits) if counts and part.bits else counts,
                    probabilities=exact[index] if exact else None,
                    joint=counts if part.bits else None,
                    bits=part.bits,
                )
            )
    return found


def _marginal(counts: Counts, bits: Sequence[int]) -> Counts:
    characters = np.frombuffer("".join(counts).encode(), np.uint8).reshape(len(counts), -1)
    chosen = np.ascontiguousarray(characters[:, [~bit for bit in reversed(bits)]])
    outcomes, positions = np.unique(chosen.view(f"S{len(bits)}").ravel(), return_inverse=True)
    shots = np.bincount(positions, list(counts.values()))
    return {outcome.decode(): int(n) for outcome, n in zip(outcomes, shots, strict=True)}


@dataclass(frozen=True)
class ExperimentCounts:
    """All that has come back for one experiment.

    Attributes:
        checked: Under checked readout, each check's bit and the bit that it copies.
        progress: Where the jobs stand, in words that explain missing shots.
    """

    circuits: Sequence[SettingCounts]
    checked: Mapping[int, int] = field(default_factory=dict)
    progress: str = ""

    def of_kind(self, kind: type[_SettingT]) -> list[tuple[_SettingT, SettingCounts]]:
        return [(c.setting, c) for c in self.circuits if isinstance(c.setting, kind)]

    @cached_property
    def settings(self) -> tuple[StateSetting, ...]:
        """Those that measure the state."""
        return tuple(setting for setting, _ in self.of_kind(StateSetting))

    @cached_property
    def bases(self) -> tuple[SettingCounts, ...]:
        """The counts of ``settings``, in their order."""
        return tuple(circuit for _, circuit in self.of_kind(StateSetting))

    @cached_property
    def plain(self) -> SettingCounts:
        """The program in the computational basis."""
        return next(circuit for circuit in self.bases if circuit.setting.name == COUNTS.name)

    def passing(self, counts: Counts) -> Counts:
        return passing_checks(counts, self.checked)

    def plain_counts(self) -> Counts:
        if counts := self.plain.counts:
            return self.passing(counts)
        raise UnavailableError(self.shortfall or "The target returned no counts.")

    def tallies(self, rule: AcceptanceRule, circuits: Iterable[SettingCounts]) -> list[Tally]:
        """The accepted counts of those circuits that have any counts."""
        return [tally(self.passing(each.counts), rule) for each in circuits if each.counts]

    @cached_property
    def shots(self) -> int:
        """Those that have come of the circuits that measure the state."""
        return _total(self.bases)

    @cached_property
    def counted_shots(self) -> int:
        """``shots``; or with placements, the held-out ones once for each that is kept."""
        return sum(sum((each.counts or {}).values()) for each in self.bases)

    @cached_property
    def passing_shots(self) -> int:
        """Those of ``counted_shots`` that checked readout does not reject."""
        return sum(sum(self.passing(each.counts or {}).values()) for each in self.bases)

    @property
    def shortfall(self) -> str | None:
        """A sentence on the shots that are missing, if any are."""
        ordered = sum(circuit.shots for circuit in self.bases)
        if self.shots >= ordered:
            return None
        amount = f"Only {self.shots:,} of {ordered:,} shots are" if self.shots else "No shots are"
        return f"{amount} in {self.progress}".strip()

    @property
    def excess(self) -> str | None:
        """A sentence on the circuits that have more shots than were ordered, if any have."""
        over = [circuit for circuit in self.circuits if _total([circuit]) > circuit.shots]
        if not over:
            return None
        return (
            f"The counts hold {_total(over):,} shots where {sum(c.shots for c in over):,} were "
            "ordered. If they were scaled or counted twice, the intervals here are too narrow."
        )


def summed(parts: Iterable[Mapping[str, Counts]]) -> dict[str, Counts]:
    """Counts by circuit id, added up circuit by circuit."""
    totals: dict[str, Counter[str]] = {}
    for part in parts:
        for identifier, counts in part.items():
            totals.setdefault(identifier, Counter()).update(counts)
    return {identifier: dict(counts) for identifier, counts in totals.items()}


def _total(circuits: Iterable[SettingCounts]) -> int:
    return sum(each.received or sum((each.counts or {}).values()) for each in circuits)
