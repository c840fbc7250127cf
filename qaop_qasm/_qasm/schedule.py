"""As-late-as-possible scheduling, in any unit of time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

TimedSteps = Sequence[tuple[Sequence[int], float]]
"""For each step of a circuit, the qubits that it occupies and its duration."""


class Schedule(NamedTuple):
    """When the steps of a circuit run.

    Attributes:
        waits: For each step, how long each of its qubits is then idle before it is next needed.
        lead_times: For each qubit, the time from the start of its first step to the circuit's end.
    """

    waits: list[list[float]]
    lead_times: dict[int, float]


def as_late_as_possible(steps: TimedSteps, needed_at_end: Iterable[int] = ()) -> Schedule:
    """Each step ends just as the next step on any of its qubits must start.

    Args:
        needed_at_end: The qubits that wait from their last step until the circuit ends.
    """
    time_left: dict[int, float] = dict.fromkeys(needed_at_end, 0)
    waits = []
    for qubits, duration in reversed(steps):
        end = max([time_left.get(qubit, 0) for qubit in qubits], default=0)
        waits.append([end - time_left.get(qubit, end) for qubit in qubits])
        for qubit in qubits:
            time_left[qubit] = end + duration
    return Schedule(waits[::-1], time_left)


def critical_path(steps: TimedSteps) -> float:
    """The duration of the whole circuit."""
    # Either direction gives the same path. This one adds the durations in the order of time.
    return max(as_late_as_possible(steps[::-1]).lead_times.values(), default=0.0)
