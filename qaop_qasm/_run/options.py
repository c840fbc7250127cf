"""The options of a run. Loaded on every ``qaop --help``, so it imports nothing heavy."""

from dataclasses import dataclass
from typing import Literal

from qaop_qasm._base.limits import MAX_SHOTS
from qaop_qasm._base.options import OptionGroup, option

Shots = int | Literal["auto"]


@dataclass(frozen=True, kw_only=True)
class RunOptions(OptionGroup, topic="Shots"):
    """What to measure."""

    shots: Shots = option(
        4000,
        "Shots for each circuit, or auto for the cheapest run that settles the finding.",
        low=1,
        high=MAX_SHOTS,
        words={"auto": "auto"},
    )
    seed: int | None = option(
        None, "Seeds the drawn bases and the simulators; drawn if not given.", low=0
    )
    counts_only: bool = option(
        False, "Run the program alone, with no control and no state fidelity."
    )
    state_fidelity: bool = option(
        False,
        "Measure the state fidelity of one full-size module. Small or several modules, and the "
        "iteration, get it anyway.",
    )
    feedback: bool = option(
        False, "Run one iteration a round, each from the β measured in the round before."
    )
    checked_readout: bool = option(
        False, "Copy qubits onto spare neighbours, and reject the shots in which they differ."
    )


@dataclass(frozen=True, kw_only=True)
class SpendOptions(OptionGroup, topic="Spending"):
    """What may be spent. These can change when a run is resumed."""

    max_cost: float | None = option(
        None, "Cap on the whole run, in US dollars.", placeholder="DOLLARS", low=0
    )
    max_qpu_seconds: float | None = option(
        None,
        "Cap on the whole run, for targets that bill in QPU time.",
        placeholder="SECONDS",
        low=0,
    )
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
