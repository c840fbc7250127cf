"""A run folder's content, as the comparison reads it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import Prediction, Roles
from qaop_qasm._qasm.resources import Resources
from qaop_qasm._run.design.setting import Setting
from qaop_qasm.protocol import Cost, Counts, Device, JobState, Kind


@dataclass(frozen=True, kw_only=True)
class CircuitResult:
    """One circuit's outcome. ``counts`` is None until some of its shots have been fetched.

    Attributes:
        shots: How many were asked for; the counts hold fewer while a split run is unfinished.
        probabilities: The exact distribution, which only a local simulator can give.
    """

    setting: Setting
    shots: int
    counts: Counts | None
    probabilities: Mapping[str, float] | None = None


@dataclass(frozen=True, kw_only=True)
class TargetResult:
    """Everything that one target returned.

    Attributes:
        twin_of: The device for which this simulator was added, if the user did not ask for it.
        text: The compiled program, measured in the computational basis.
        detail: Why it failed, or what it is waiting for.
        checked, fidelity_by_errors: As in the target's record and its forecast.
    """

    target: str
    kind: Kind
    twin_of: str | None
    state: JobState
    detail: str
    text: str = field(repr=False)
    layout: Roles
    bits: Roles
    resources: Resources
    prediction: Prediction | None
    device: Device = field(repr=False)
    circuits: tuple[CircuitResult, ...] = field(repr=False)
    jobs: tuple[str, ...]
    estimated: Cost | None
    billed: Cost | None
    checked: Mapping[int, int] = field(default_factory=dict)
    fidelity_by_errors: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Feedback:
    """A run's place in a chain of one-iteration rounds.

    Attributes:
        round: Counted from 1.
        problem: The whole problem, of ``rounds`` iterations from the uniform β.
    """

    round: int
    rounds: int
    problem: Problem = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class StoredRun:
    """A run folder as it stood when it was read.

    Attributes:
        program: The module's name, or the file name of a user's own program.
        problem: None for a user's own program.
        ideal: For any program but ``iteration``, its noiseless distribution.
        ideal_shots: How many shots ``ideal`` was estimated from; None if it is exact.
        feedback: For a round of feedback, whose chain belongs to the first of ``results``.
    """

    folder: Path
    created: str
    program: str
    portable_text: str = field(repr=False)
    problem: Problem | None = field(repr=False)
    options: CircuitOptions | None = field(repr=False)
    ideal: Mapping[str, float] | None = field(repr=False)
    seed: int
    versions: Mapping[str, str] = field(repr=False)
    results: tuple[TargetResult, ...] = field(repr=False)
    feedback: Feedback | None = None
    ideal_shots: int | None = None

    @property
    def answer(self) -> Answer | None:
        """The state that the iteration should make from this run's own start."""
        if self.program == "iteration" and self.problem and self.options:
            return form_named(self.options.form).answer(self.problem)
        return None
