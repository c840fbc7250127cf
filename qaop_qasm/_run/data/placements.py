"""The counts of placements, which share their shots: split in two, and added up."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._base.files import sha256
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.data.counts import Probabilities, SettingCounts
from qaop_qasm._run.data.tally import bit_table
from qaop_qasm._run.design.reference import program_bits
from qaop_qasm._run.design.setting import ControlSetting, MirroredSetting, Setting
from qaop_qasm.protocol import Counts

# Many figures are looked at, so each must be this many standard errors from independence.
_CORRELATED = 4


class Readable(Protocol):
    """Anything that says what a placement's classical bits are for."""

    @property
    def bits(self) -> Roles: ...

    @property
    def checked(self) -> Mapping[int, int]: ...


@dataclass(frozen=True)
class CommonBits:
    """One set of classical bits on which the outcomes of several placements can be added.

    Each placement is compiled for its own qubits, so its checks of the readout are its own, and it
    may use an eigenvalue bit as one. Where they differ, a single check stands for all of a
    placement's, and an eigenvalue bit that a placement lacks is read without error.
    """

    placements: Sequence[Readable]

    @cached_property
    def widest(self) -> int:
        """The position of the placement whose bits, and so whose settings, are the common ones."""
        widths = [len(program_bits(each.bits)) for each in self.placements]
        return widths.index(max(widths))

    @cached_property
    def bits(self) -> Roles:
        own = self.placements[self.widest].bits
        if self._are_alike or not self.checked:
            return own
        return {**own, "checks": tuple(self.checked)}

    @cached_property
    def checked(self) -> Mapping[int, int]:
        if self._are_alike or not any(each.checked for each in self.placements):
            return self.placements[0].checked
        return {self._width: program_bits(self.placements[self.widest].bits)[0]}

    def table(self, position: int, outcomes: Integers, setting: Setting) -> Integers:
        """That placement's outcomes, which are rows as from ``bit_table``, on the common bits."""
        if self._are_alike:
            return outcomes
        own = self.placements[position]
        table = np.zeros((len(outcomes), self._width + len(self.checked)), outcomes.dtype)
        table[:, list(getattr(setting, "ones", ()))] = 1
        for role, bits in self.placements[self.widest].bits.items():
            if role != "checks" and (held := list(own.bits.get(role, ()))):
                table[:, list(bits[: len(held)])] = outcomes[:, held]
        differs = outcomes[:, list(own.checked)] != outcomes[:, list(own.checked.values())]
        for check, bit in self.checked.items():
            table[:, check] = table[:, bit] ^ differs.any(axis=1)
        return table

    def mixture(self, exact: Sequence[Probabilities], setting: Setting) -> dict[str, float]:
        """The mean of the placements' probabilities."""
        tables = [self.table(i, bit_table(each), setting) for i, each in enumerate(exact)]
        weights = np.concatenate([list(each.values()) for each in exact]) / len(exact)
        return _histogram(np.vstack(tables), weights)

    @cached_property
    def _are_alike(self) -> bool:
        first, *others = self.placements
        return all((each.bits, each.checked) == (first.bits, first.checked) for each in others)

    @cached_property
    def _width(self) -> int:
        """The program's own bits. It may declare more than it reads, and added checks follow."""
        last = program_bits(self.placements[self.widest].bits)[-1]
        added = [bit for each in self.placements for bit in each.checked if bit > last]
        return min(added, default=last + 1)


class _Split(NamedTuple):
    """A circuit's distinct outcomes, and how many shots of each are in either share."""

    table: Integers
    selection: Integers
    held_out: Integers


class SplitShots:
    """Each shot goes to the selection or is held out, for all the placements in it at once.

    Placements may be correlated, by crosstalk or by drift. Were each split by itself, a shot that
    helped to select one could then flatter its neighbour.

    Args:
        circuits: For each placement, its counts in each setting.
    """

    def __init__(
        self, circuits: Sequence[Sequence[SettingCounts]], share: float, seed: int
    ) -> None:
        self._circuits = [{each.setting.name: each for each in own} for own in circuits]
        self._names = [n for n in self._circuits[0] if all(n in own for own in self._circuits)]
        self._splits = {
            name: _split(joint, share, f"{seed} {name}")
            for name in self._names
            if (joint := self._circuits[0][name].joint)
        }

    def selection(self, placement: int) -> tuple[SettingCounts, ...]:
        return tuple(self._own(placement, name, held_out=False) for name in self._names)

    def held_out(self, placement: int) -> tuple[SettingCounts, ...]:
        return tuple(self._own(placement, name, held_out=True) for name in self._names)

    def pooled(
        self, kept: Sequence[int], common: CommonBits
    ) -> tuple[tuple[SettingCounts, ...], float]:
        """The held-out shots of these placements as one experiment's, and their design effect.

        Correlated placements tell less than their number of shots says. The counts are divided by
        the design effect (Rao and Scott), so that every interval made from them is wide enough.
        """
        first = self._circuits[kept[common.widest]]
        tables = {
            name: [
                common.table(position, self._table(placement, name), first[name].setting)
                for position, placement in enumerate(kept)
            ]
            for name in self._splits
        }
        weights = {name: split.held_out for name, split in self._splits.items()}
        effect = _design_effect([(tables[name], weights[name]) for name in tables])

        def added(name: str) -> SettingCounts:
            exact = [self._circuits[each][name].probabilities or {} for each in kept]
            counts = None
            if name in tables:
                shots = np.tile(weights[name], len(kept)) / effect
                counts = _whole(_histogram(np.vstack(tables[name]), shots))
            mixture = common.mixture(exact, first[name].setting) if all(exact) else None
            setting = first[name].setting
            if isinstance(setting, ControlSetting):
                setting = _mean_control(
                    [self._circuits[each][name].setting for each in kept], setting
                )
            return replace(
                _with_counts(first[name], counts), setting=setting, probabilities=mixture
            )

        return tuple(map(added, self._names)), effect

    def _own(self, placement: int, name: str, *, held_out: bool) -> SettingCounts:
        circuit = self._circuits[placement][name]
        if (split := self._splits.get(name)) is None:
            return circuit
        shots = split.held_out if held_out else split.selection
        return _with_counts(circuit, _whole(_histogram(self._table(placement, name), shots)))

    def _table(self, placement: int, name: str) -> Integers:
        return self._splits[name].table[:, list(self._circuits[placement][name].bits or ())]


def _mean_control(controls: Sequence[Setting], widest: ControlSetting) -> ControlSetting:
    """Texts that are tailored to different qubits can have controls whose moves differ."""
    moves = [each.move for each in controls if isinstance(each, MirroredSetting)]
    if not moves:
        return widest
    mean = np.sum(moves, axis=0) / len(controls)
    return MirroredSetting.model_validate(dict(widest) | {"move": mean.tolist()})


def _split(joint: Counts, share: float, seed: str) -> _Split:
    ordered = dict(sorted(joint.items()))
    shots = np.array(list(ordered.values()))
    # Unlike a Generator's, these numbers are the same in every release of NumPy.
    selection = np.random.RandomState(int(sha256(seed)[:8], 16)).binomial(shots, share)
    return _Split(bit_table(ordered).astype(np.int8), selection, shots - selection)


def _with_counts(circuit: SettingCounts, counts: Counts | None) -> SettingCounts:
    received = sum((circuit.counts or {}).values())
    return replace(circuit, counts=counts or None, received=received, joint=None, bits=None)


def _keys(table: Integers) -> list[str]:
    text, width = (table[:, ::-1] + ord("0")).astype(np.uint8).tobytes().decode(), table.shape[1]
    return [text[start : start + width] for start in range(0, len(text), width)]


def _histogram(table: Integers, weights: Floats | Integers) -> dict[str, float]:
    keys, rows = np.unique(_keys(table), return_inverse=True)
    return dict(zip(keys.tolist(), np.bincount(rows, weights).tolist(), strict=True))


def _whole(histogram: Mapping[str, float]) -> Counts:
    """Rounding the running total loses no shots, and favours no outcome."""
    shots = np.diff(np.rint(np.cumsum([0, *histogram.values()])))
    return {key: int(count) for key, count in zip(histogram, shots, strict=True) if count}


def _design_effect(circuits: Sequence[tuple[Sequence[Integers], Integers]]) -> float:
    """Kish's: the variance of a sum over placements, over what independent ones would give.

    It is the largest for any of a shot's bits, or for how common its outcome is, which follows the
    fidelity. It is 1 unless significantly above that.

    Args:
        circuits: For each, the placements' outcomes in every row, and the shots of the rows.
    """
    together, apart, null_variance = (defaultdict[int, float](float) for _ in range(3))
    for tables, shots in circuits:
        if len(tables) == 1 or (total := shots.sum()) < 2:
            continue
        _, outcome = np.unique(_keys(np.vstack(tables)), return_inverse=True)
        frequency = np.bincount(outcome, np.tile(shots, len(tables))) / (total * len(tables))
        commonness = frequency[outcome].reshape(len(tables), -1)
        for index, figure in enumerate([commonness, *np.moveaxis(np.array(tables), 2, 0)]):
            centred = figure - (figure @ shots / total)[:, None]
            squares = (centred**2).sum(axis=0)
            together[index] += centred.sum(axis=0) ** 2 @ shots
            apart[index] += squares @ shots
            # From the shots themselves, since a rare error's coincidences are far from normal.
            null_variance[index] += 2 * (squares**2 - (centred**4).sum(axis=0)) @ shots
    return max(
        (
            float(together[index] / own)
            for index, own in apart.items()
            if together[index] - own > _CORRELATED * math.sqrt(max(null_variance[index], 0)) + 1e-9
        ),
        default=1.0,
    )
