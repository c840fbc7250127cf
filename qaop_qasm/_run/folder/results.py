"""A run folder's content, as the comparison reads it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from pydantic import JsonValue

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import Prediction, Roles
from qaop_qasm._qasm.resources import Resources
from qaop_qasm._run.data.counts import ExperimentCounts, SettingCounts
from qaop_qasm._run.folder.records import Command, PlacementRecord
from qaop_qasm.protocol import Cost, Device, JobState, Kind

ResultState = JobState | Literal["waiting"]


@dataclass(frozen=True, kw_only=True)
class TargetResult:
    """Everything that one target returned for one experiment.

    Attributes:
        twin_of: The device for which this simulator was added, if the user did not ask for it.
        text: The compiled program, measured in the computational basis.
        detail: Why it failed, or what it is waiting for.
        checked, parameters, replicate, placement, fidelity_by_errors: As in its record.
        jobs, estimated, billed: Of the whole target, whose experiments share them.
        imported: By SHA-256, the names of the imported files that hold the program's counts. Not
            those of calibration alone, which independent runs can have in common by chance.
        bit_order_conflict: A sentence if the imported files disagree on the order of the bits.
    """

    target: str
    kind: Kind
    twin_of: str | None
    state: ResultState
    detail: str
    text: str = field(repr=False)
    layout: Roles
    bits: Roles
    resources: Resources
    prediction: Prediction | None
    device: Device = field(repr=False)
    circuits: tuple[SettingCounts, ...] = field(repr=False)
    jobs: tuple[str, ...]
    estimated: Cost | None
    billed: Cost | None
    checked: Mapping[int, int] = field(default_factory=dict)
    fidelity_by_errors: Mapping[int, float] = field(default_factory=dict)
    parameters: Mapping[str, JsonValue] | None = None
    replicate: int = 0
    imported: Mapping[str, str] = field(default_factory=dict)
    placement: PlacementRecord | None = None
    bit_order_conflict: str | None = None

    @cached_property
    def counts(self) -> ExperimentCounts:
        progress = f"(state: {self.state}). {self.detail}"
        return ExperimentCounts(self.circuits, self.checked, progress)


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
    """One program of a run folder, as it stood when it was read.

    Attributes:
        program: The module's name, or the file name of a user's own program.
        problem: None for a user's own program.
        ideal: For any program but ``iteration``, its noiseless distribution.
        ideal_shots: How many shots ``ideal`` was estimated from; None if it is exact.
        feedback: For a round of feedback, whose chain belongs to the first of ``results``.
        left_out: Of the whole folder: by target, the programs that it could not run, and why.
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
    left_out: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    command: Command | None = field(default=None, repr=False)

    @property
    def answer(self) -> Answer | None:
        """The state that the iteration should make from this run's own start."""
        if self.program == "iteration" and self.problem and self.options:
            return form_named(self.options.form).answer(self.problem)
        return None
