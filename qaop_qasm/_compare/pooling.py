"""``compare --pool``: each target's runs as replicates, such as those of several days."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import NamedTuple, get_args

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import flag_of
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.comparison import (
    CheckOutcome,
    Finding,
    FindingCheck,
    FindingOutcome,
    Pooled,
    Result,
)
from qaop_qasm._compare.finding import origin_words
from qaop_qasm._run.analysis.criteria import CHECK_OF, CheckName, Criterion
from qaop_qasm._run.analysis.interval import Interval, bounded
from qaop_qasm._run.analysis.random_effects import are_consistent, random_effects
from qaop_qasm._run.analysis.step import HALF
from qaop_qasm._run.analysis.witness import fidelity_to_pass
from qaop_qasm._run.design.setting import ControlSetting
from qaop_qasm._run.folder.results import StoredRun, TargetResult

# Student's quantile is 12.7 for two runs, 4.3 for three, and 2.8 for five.
_FEW_RUNS = 3


class Replicate(NamedTuple):
    """A result, with the run and the counts that it was made from."""

    result: Result
    run: StoredRun
    counts: TargetResult

    @property
    def folder(self) -> str:
        return self.result.provenance.folder

    @property
    def sources(self) -> set[tuple[str, object]]:
        """What it cannot have in common with an independent run."""
        provenance = self.result.provenance
        return {
            ("a seed", provenance.seed),
            *(("a job", job) for job in provenance.jobs),
            *(("an imported file", digest) for digest in self.counts.imported),
        }


def pool_runs(replicates: Sequence[Replicate]) -> tuple[Pooled, ...]:
    """One for each program on each target that the user asked for."""
    groups: dict[tuple[str, str], list[Replicate]] = {}
    for each in replicates:
        if not each.result.twin_of:
            groups.setdefault((each.run.program, each.result.target), []).append(each)
    has_several = len({program for program, _ in groups}) > 1
    return tuple(
        _pooled(f"{program} on {target}" if has_several else target, own)
        for (program, target), own in groups.items()
    )


def _pooled(name: str, replicates: Sequence[Replicate]) -> Pooled:
    counted, notes = _independent(replicates)
    _check_same_circuit(counted)
    results, first = [each.result for each in counted], replicates[0]
    steps = [each.step for each in results if each.step]
    fidelities = [each.state_fidelity for each in results if each.state_fidelity]
    step, fidelity = (random_effects(own) if own else None for own in (steps, fidelities))
    fits = [fit for fit, own in ((step, steps), (fidelity, fidelities)) if fit and len(own) > 1]
    mean_step, mean_fidelity = step.mean if step else None, None
    if fidelity:
        mean = fidelity.mean
        mean_fidelity = bounded(mean.value, mean.value - mean.low, mean.high - mean.value)
    answer = (counted or replicates)[0].run.answer
    return Pooled(
        name=name,
        target=first.result.target,
        module=first.result.module,
        kind=first.result.kind,
        runs=len(counted),
        folders=tuple(each.folder for each in counted),
        finding=_finding(results, mean_step, mean_fidelity, answer) if answer else None,
        step=mean_step,
        state_fidelity=mean_fidelity,
        step_spread=step.spread if step and len(steps) > 1 else None,
        state_fidelity_spread=fidelity.spread if fidelity and len(fidelities) > 1 else None,
        consistent=are_consistent(fits) if fits else None,
        notes=(*notes, *_cautions(results, len(steps), len(fidelities))),
    )


def _independent(replicates: Sequence[Replicate]) -> tuple[list[Replicate], list[str]]:
    """Of runs that are not independent the earliest counts, so that no result has a say in it."""
    counted, notes, owners = [], [], dict[tuple[str, object], str]()
    for each in sorted(replicates, key=lambda each: (each.result.provenance.created, each.folder)):
        result = each.result
        # One that is left out for want of accepted shots must still count against the finding.
        if not (result.step or result.state_fidelity or _has_failed(result)):
            notes.append(f"{each.folder} is left out: it has neither a step nor a state fidelity.")
            continue
        if shared := min(each.sources & owners.keys(), key=str, default=None):
            notes.append(
                f"{each.folder} is left out: it shares {shared[0]} with {owners[shared]}, so the "
                "two are not independent."
            )
        else:
            counted.append(each)
        owners = dict.fromkeys(each.sources, each.folder) | owners
    return counted, notes


def _has_failed(result: Result) -> bool:
    return result.finding is not None and result.finding.outcome == "not demonstrated"


def _check_same_circuit(replicates: Sequence[Replicate]) -> None:
    """Runs of one instance may stand side by side, and still not measure the same thing."""
    for each in replicates[1:]:
        first, own = _conditions(replicates[0]), _conditions(each)
        if different := [name for name in first | own if first.get(name) != own.get(name)]:
            raise QaopError(
                f"{replicates[0].folder} and {each.folder} differ in their {different[0]}, so "
                "they are not repeats of one experiment. Leave out one of them, or --pool."
            )


def _conditions(replicate: Replicate) -> dict[str, object]:
    """All that the user chose and that changes the expected figures. Shots and seed do not."""
    run, result, command = replicate.run, replicate.result, replicate.run.command
    conditions: dict[str, object] = {
        "--feedback": run.feedback is not None,
        "rounds so far": result.iteration,
        "data": None if run.answer or not run.problem else run.problem.name,
    }
    if options := run.options:
        conditions |= {flag_of(entry): getattr(options, entry.name) for entry in fields(options)}
    if command and run.answer and replicate.counts.prediction is None:
        conditions["edits to the text"] = command.text
    if command and result.kind != "ideal simulator":
        conditions |= {
            "--checked-readout": command.checked_readout,
            "--placements": command.placements,
            "--qubits": command.qubits,
            "--counts-only": command.counts_only,
            "device options": command.target_options,
            "use of a control circuit": bool(replicate.counts.counts.of_kind(ControlSetting)),
        }
    return conditions


def _cautions(results: Sequence[Result], steps: int, fidelities: int) -> Iterator[str]:
    if len(results) == 1:
        yield "There is one run, so these are its own figures, and no spread between runs is known."
    for name, count in (("step", steps), ("state fidelity", fidelities)):
        if 0 < count < len(results):
            yield f"Only {count} of the {len(results)} runs measured the {name}."


def _finding(
    results: Sequence[Result], step: Interval | None, fidelity: Interval | None, answer: Answer
) -> Finding:
    """The means face the thresholds of a single run. Its other checks are made run by run."""
    findings = [each.finding for each in results if each.finding]
    if len(findings) == 1:
        return findings[0]
    failed, line = sum(map(_has_failed, results)), fidelity_to_pass(answer)
    earlier = _earlier_steps(results)
    weakest = min(earlier, key=lambda number: earlier[number].low, default=0)
    if is_earlier := bool(step and earlier and earlier[weakest].low < step.low):
        step = earlier[weakest]
    criteria = [
        *([Criterion("step", step, HALF, must_be_shown=True)] if step else []),
        *([Criterion("fidelity", fidelity, line, must_be_shown=True)] if fidelity else []),
    ]
    outcome: FindingOutcome = "demonstrated"
    if 2 * failed > len(findings) or any(each.fails for each in criteria):
        outcome = "not demonstrated"
    elif not (step and fidelity):
        outcome = "unmeasured"
    elif 2 * failed == len(findings) or any(each.is_open for each in criteria):
        outcome = "undecided"
    origin = "" if outcome == "unmeasured" else origin_words(results[0].kind)
    sentences = [f"{outcome.capitalize()}{origin}."]
    sentences += map(_sentence, criteria)
    if is_earlier:
        sentences.append(f"That step is of round {weakest}, the weakest.")
    if tally := Counter(each.outcome for each in findings):
        listed = ", ".join(f"{count} {name}" for name, count in tally.most_common())
        sentences.append(f"Run by run: {listed}.")
    if outcome == "undecided" and len(findings) <= _FEW_RUNS:
        sentences.append("So few runs say little about their spread, which widens the intervals.")
    checks = tuple(_check(name, criteria, findings) for name in get_args(CheckName))
    return Finding(outcome=outcome, text=" ".join(sentences), checks=checks)


def _earlier_steps(results: Sequence[Result]) -> dict[int, Interval]:
    """The mean step of each round of feedback but the last."""
    by_round: dict[int, list[Interval]] = {}
    for each in (iterate for result in results for iterate in result.steps):
        if each.step and each.iteration != results[0].iteration:
            by_round.setdefault(each.iteration, []).append(each.step)
    return {number: random_effects(steps).mean for number, steps in by_round.items()}


def _check(
    name: CheckName, criteria: Sequence[Criterion], findings: Sequence[Finding]
) -> FindingCheck:
    """From the mean, where one is taken, and otherwise as in most of the runs."""
    runs = Counter(
        check.outcome for each in findings for check in each.checks if check.name == name
    )
    mean = next((each for each in criteria if CHECK_OF[each.name] == name), None)
    outcome: CheckOutcome = "open"
    if 2 * runs["failed"] > len(findings) or (mean and mean.fails):
        outcome = "failed"
    elif mean.is_shown if mean else 2 * runs["passed"] > len(findings):
        outcome = "passed"
    text = f"It passed in {runs['passed']} of {len(findings)} runs, and failed in {runs['failed']}."
    return FindingCheck(
        name=name, outcome=outcome, text=f"{_sentence(mean)} {text}" if mean else text
    )


def _sentence(criterion: Criterion) -> str:
    name, spec = ("step", "z.2f") if criterion.name == "step" else ("state fidelity", "z.3f")
    verb = "is under" if criterion.fails else "may be under" if criterion.is_open else "is above"
    return (
        f"The mean {name}, {criterion.estimate:{spec}}, {verb} the {criterion.threshold:{spec}} "
        "that it must pass."
    )
