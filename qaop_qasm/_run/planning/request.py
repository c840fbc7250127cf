"""A run as it was asked for, and whether a folder holds that same run."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256
from qaop_qasm._base.limits import MAX_FEEDBACK_ROUNDS, MAX_SHOTS_WITH_PLACEMENTS
from qaop_qasm._base.progress import notes
from qaop_qasm._circuits.registry import PAPER_STATES
from qaop_qasm._problem.store import fingerprint
from qaop_qasm._run.folder.records import Command, Head, Round, RunRecord
from qaop_qasm._run.folder.store import find_head
from qaop_qasm._run.options import RunOptions
from qaop_qasm._run.planning.programs import Programs
from qaop_qasm._targets.registry import as_stored, open_target
from qaop_qasm.protocol import Cost, Target, TargetOptions

_DIFFERENCES = {
    "program": "program",
    "problem": "data or problem options",
    "circuit_options": "circuit options",
    "text": "program text",
    "targets": "targets",
    "target_options": "device options",
    "shots": "--shots",
    "precision": "--precision",
    "counts_only": "--counts-only",
    "feedback": "--feedback",
    "checked_readout": "--checked-readout",
    "state_fidelity": "--state-fidelity",
    "placements": "--placements",
    "qubits": "--qubits",
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """Programs on open targets.

    Attributes:
        groups: The names of the programs that lie side by side in the same circuits.
        seed: The one given, or else one drawn for a new run.
        estimated_as: What stood for a round's program in the estimate, before β was measured.
        budget: Under ``--shots budget``, what each target may spend in each round.
    """

    programs: Programs
    groups: tuple[tuple[str, ...], ...]
    targets: tuple[Target, ...]
    options: RunOptions
    target_options: TargetOptions
    seed: int
    round: Round | None = None
    estimated_as: Programs | None = None
    budget: Cost | None = None

    @property
    def measures_modules(self) -> bool:
        """Whether modules are measured in the bases that their state fidelities need."""
        programs = self.programs
        if programs.options is None or programs.answer or self.options.counts_only:
            return False
        is_implied = len(programs.names) > 1 or programs.label in PAPER_STATES
        return is_implied or programs.options.small or self.options.state_fidelity

    def seed_for(self, purpose: str) -> int:
        """Rounds and targets must not share random numbers, or their errors would be correlated."""
        return int(
            sha256(f"{self.seed} {self.round.number if self.round else 0} {purpose}")[:7], 16
        )

    @property
    def command(self) -> Command:
        programs = self.programs
        return Command(
            program=programs.label,
            problem=fingerprint(programs.problem) if programs.problem else None,
            circuit_options=programs.options,
            text=programs.file_hash,
            targets=tuple(sorted(target.name for target in self.targets)),
            target_options=as_stored(self.target_options),
            shots=self.options.shots,
            counts_only=self.options.counts_only,
            feedback=self.options.feedback,
            checked_readout=self.options.checked_readout,
            state_fidelity=self.measures_modules,
            placements=self.options.placements,
            qubits=self.options.labels,
            precision=self.options.precision,
            budget=self.budget,
        )


def make_request(
    programs: Programs,
    targets: Iterable[object],
    options: RunOptions | None = None,
    target_options: TargetOptions | None = None,
) -> Request:
    """Open the targets, given as names, snapshot files or SDK objects. This sends nothing."""
    options, target_options = options or RunOptions(), target_options or TargetOptions()
    if options.state_fidelity and options.counts_only:
        raise QaopError("--counts-only measures no state fidelity. Leave out one of the two.")
    if options.state_fidelity and programs.problem is None:
        raise QaopError(
            f"qaop does not know which state {programs.label} should make. Leave out "
            "--state-fidelity."
        )
    opened: dict[str, Target] = {}
    for given in targets:
        target = open_target(given, target_options)
        if target.name in opened:
            raise QaopError(f"The target {target.name} is given twice. Name it once.")
        opened[target.name] = target
    if not opened:
        raise QaopError("Name a target with --target; qaop targets lists them.")
    if options.planned_by and programs.answer is None:
        raise QaopError(
            f"{options.planned_by} works only for the whole iteration, run on its own. For other "
            "programs, give a number of --shots."
        )
    if options.planned_by and options.counts_only:
        raise QaopError(
            f"{options.planned_by} chooses the shots for a finding, which --counts-only cannot "
            "give. Leave out --counts-only, or give a number of --shots."
        )
    if options.feedback:
        _check_feedback(programs)
    if options.chooses_qubits:
        _check_placements(programs, options)
    return Request(
        programs=programs,
        groups=tuple((name,) for name in programs.names),
        targets=tuple(opened.values()),
        options=options,
        target_options=target_options,
        seed=secrets.randbelow(10**9) if options.seed is None else options.seed,
    )


def check_same_run(request: Request, head: Head, folder: Path) -> None:
    if isinstance(head, RunRecord) and head.round:
        raise QaopError(f"{folder} is one round of feedback. Give -o the folder of the whole run.")
    command = request.command
    different = [
        words
        for name, words in _DIFFERENCES.items()
        if getattr(command, name) != getattr(head.command, name)
    ]
    if request.options.seed not in (None, head.seed):
        different.append("--seed")
    if different:
        raise QaopError(
            f"{folder} holds a run that differs in its {', '.join(different)}. Repeat that "
            "run's command to resume it, or choose another folder with -o. Jobs that were sent "
            "need only qaop fetch."
        )


def modules_to_run(modules: Sequence[str], folder: Path) -> Sequence[str]:
    """Before format 3 a repeated ``--module`` ran only the last. Such a run resumes as it began."""
    head = find_head(folder) if len(modules) > 1 else None
    if head and head.format < 3 and head.command.program == modules[-1]:
        notes.warning(
            "%s holds a run of %s alone, which is resumed. To run several modules, choose "
            "another folder with -o.",
            folder,
            modules[-1],
        )
        return modules[-1:]
    return modules


def _check_placements(programs: Programs, options: RunOptions) -> None:
    if programs.edited_target_files:
        raise QaopError(
            f"{programs.edited_target_files[0]} was edited, and its edits hold only on its own "
            "qubits. Leave out --placements and --qubits, or emit it again."
        )
    if options.placements == 1:
        return
    if options.feedback:
        raise QaopError(
            "--feedback follows one placement from round to round. Run one iteration with "
            "--placements to find the best qubits, and give those to --feedback as --qubits."
        )
    if isinstance(options.shots, int) and options.shots > MAX_SHOTS_WITH_PLACEMENTS:
        raise QaopError(
            f"--placements takes at most {MAX_SHOTS_WITH_PLACEMENTS:,} --shots, since nearly "
            "every shot of a whole chip is an outcome of its own to store."
        )


def _check_feedback(programs: Programs) -> None:
    if programs.answer is None or programs.file_hash:
        raise QaopError(
            "--feedback builds the iteration anew in every round. Give it data, and no --module."
        )
    if not programs.answer.shows_beta:
        raise QaopError("--feedback needs a form whose counts show β. Leave out --form.")
    if programs.answer.problem.options.iterations > MAX_FEEDBACK_ROUNDS:
        raise QaopError(f"--feedback takes at most {MAX_FEEDBACK_ROUNDS} --iterations.")
