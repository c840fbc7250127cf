"""The circuits of a run. Each has an id, and parts that say what its bits are for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, zip_longest

from qaop_qasm._base.files import Record
from qaop_qasm._run.design.experiment import Experiment, ShotAllocation
from qaop_qasm._run.design.setting import AnySetting
from qaop_qasm._targets.compilation.side_by_side import joined_text


class Part(Record):
    """One experiment's share of a circuit.

    Attributes:
        experiment: The name of its program.
        bits: The circuit's classical bits that are the program's bits 0, 1, ...; None if all are.
    """

    experiment: str
    setting: AnySetting
    replicate: int = 0
    bits: tuple[int, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """``id`` is unique on its target, and a safe file name."""

    id: str
    text: str = field(repr=False)
    shots: int
    parts: tuple[Part, ...]


def circuits_of(
    experiment: Experiment, settings: Iterable[AnySetting], shots: ShotAllocation
) -> list[Circuit]:
    """A circuit for each setting, with the experiment alone in it."""
    return [
        Circuit(
            id=setting.name,
            text=experiment.text(setting),
            shots=int(shots.of(setting)),
            parts=(
                Part(experiment=experiment.name, setting=setting, replicate=experiment.replicate),
            ),
        )
        for setting in settings
    ]


def side_by_side(own: Mapping[Experiment, Sequence[Circuit]]) -> list[Circuit]:
    """The circuits of experiments on disjoint qubits, joined kind by kind.

    A joined circuit gets the most shots that any of its parts asked for.
    """
    if len(own) == 1:
        return [circuit for circuits in own.values() for circuit in circuits]
    target = next(iter(own)).compiled.target
    kinds = dict.fromkeys(_kind(circuit) for circuits in own.values() for circuit in circuits)
    joined = []
    for kind in kinds:
        of_kind = ([c for c in circuits if _kind(c) == kind] for circuits in own.values())
        for number, row in enumerate(zip_longest(*of_kind), 1):
            members: list[Circuit] = [circuit for circuit in row if circuit]
            text, widths = joined_text([member.text for member in members], target)
            ends, names = list(accumulate(widths)), {member.id for member in members}
            parts = (
                part.model_copy(update={"bits": tuple(range(end - width, end))})
                for member, width, end in zip(members, widths, ends, strict=True)
                for part in member.parts
            )
            joined.append(
                Circuit(
                    id=names.pop() if len(names) == 1 else f"{kind}-{number}-mixed",
                    text=text,
                    shots=max(member.shots for member in members),
                    parts=tuple(parts),
                )
            )
    return joined


def prefixed(circuits: Iterable[Circuit], prefix: str) -> list[Circuit]:
    """With ids that tell them from the circuits of other programs."""
    return [replace(circuit, id=f"{prefix}.{circuit.id}") for circuit in circuits]


def _kind(circuit: Circuit) -> str:
    (part,) = circuit.parts
    return part.setting.kind
