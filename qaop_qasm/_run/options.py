"""The options of a run. Loaded on every ``qaop --help``, so it imports nothing heavy."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_PLACEMENTS, MAX_QUBIT_LABEL, MAX_SHOTS
from qaop_qasm._base.options import OptionGroup, option

Shots = int | Literal["auto", "budget"]
DEFAULT_SHOTS = 4000
Placements = int | Literal["all"]


@dataclass(frozen=True, kw_only=True)
class RunOptions(OptionGroup, topic="Shots"):
    """What to measure."""

    shots: Shots = option(
        DEFAULT_SHOTS,
        "Shots for each circuit. Or auto, for the cheapest run that is likely to show whether the "
        "iteration worked; or budget, for the narrowest intervals within --max-cost or "
        "--max-qpu-seconds.",
        low=1,
        high=MAX_SHOTS,
        words={"auto": "auto", "budget": "budget"},
    )
    precision: float | None = option(
        None,
        "In place of --shots: use the fewest shots that measure the step (the share of the "
        "predicted change in the weights) to ± this, at 95% confidence.",
        above=0,
        high=1,
    )
    seed: int | None = option(
        None,
        "Seed for the random measurement bases and the simulators; random if not given.",
        low=0,
    )
    counts_only: bool = option(
        False,
        "Run only the program itself, without the further circuits that measure the state "
        "fidelity and cancel errors in the step.",
    )
    state_fidelity: bool = option(
        False,
        "Measure the state fidelity of one full-size module. It is already measured for the "
        "iteration, for --small, and when several modules run.",
    )
    feedback: bool = option(
        False,
        "Run each iteration as a round of its own, starting from the β measured in the round "
        "before.",
    )
    checked_readout: bool = option(
        False,
        "Copy measured qubits onto spare neighbours, and reject the shots in which a qubit "
        "and its copy read differently.",
    )
    placements: Placements = option(
        1,
        "Run this many copies on separate qubits of the chip, in the same circuits and at the "
        "same price, and keep the best.",
        low=1,
        high=MAX_PLACEMENTS,
        words={"all": "all"},
    )
    qubits: str | None = option(
        None, "Use only these qubits of the device, such as 3,16,21-25.", placeholder="LIST"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.precision is not None and self.shots != DEFAULT_SHOTS:
            raise QaopError(
                "--precision chooses the shots itself. Give either --precision or --shots."
            )
        if self.qubits is not None:
            object.__setattr__(self, "qubits", ",".join(map(str, _labels(self.qubits))))

    @property
    def planned_by(self) -> str | None:
        """The flag that leaves the number of shots to the noise model, if one does."""
        if self.precision is not None:
            return "--precision"
        return None if isinstance(self.shots, int) else f"--shots {self.shots}"

    @property
    def labels(self) -> tuple[int, ...] | None:
        """``qubits``, in ascending order."""
        return None if self.qubits is None else _labels(self.qubits)

    @property
    def chooses_qubits(self) -> bool:
        return self.placements != 1 or self.qubits is not None


def _labels(given: object) -> tuple[int, ...]:
    """From Python they may also come as numbers."""
    is_listed = isinstance(given, Iterable) and not isinstance(given, str)
    text = ",".join(map(str, given)) if is_listed else str(given)  # type: ignore[call-overload]
    labels: set[int] = set()
    for entry in re.split(r"\s*,\s*|\s+", text.strip("[] ")):
        found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", entry)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (1, 0)
        if not first <= last <= MAX_QUBIT_LABEL:
            raise QaopError(
                f"--qubits takes numbers and rising ranges, such as 3,16,21-25, not {entry!r:.40}."
            )
        labels.update(range(first, last + 1))
    return tuple(sorted(labels))


@dataclass(frozen=True, kw_only=True)
class CapOptions(OptionGroup, topic="Spending"):
    """The most that may be spent."""

    max_cost: float | None = option(
        None, "The most that the whole run may cost, in US dollars.", placeholder="DOLLARS", low=0
    )
    max_qpu_seconds: float | None = option(
        None,
        "The most QPU seconds that the whole run may use, on targets that bill by time.",
        placeholder="SECONDS",
        low=0,
    )


@dataclass(frozen=True, kw_only=True)
class SpendOptions(CapOptions, topic="Spending"):
    """What may be spent. These can change when a run is resumed."""

    resubmit: bool = option(
        False, "Send again the jobs that failed, were cancelled, or may never have arrived."
    )


@dataclass(frozen=True, kw_only=True)
class WaitOptions(OptionGroup, topic="Waiting"):
    """Whether to stay until the jobs have ended."""

    wait: bool = option(False, "Wait for the jobs to end.")
    timeout: float | None = option(
        None, "Wait, but for no more than this many seconds.", placeholder="SECONDS", low=0
    )

    @property
    def waits(self) -> bool:
        return self.wait or self.timeout is not None
