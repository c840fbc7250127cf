"""A comparison's figures as rows of text, in the same words wherever they are shown."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._compare.comparison import (
    ComparisonRecord,
    Finding,
    Instance,
    Mitigated,
    References,
    Result,
    Verdict,
)
from qaop_qasm._run.analysis.interval import Interval

_COMPONENTS_SHOWN = 8
_STEP = ".2f"
_OFFSET = "ideal 0; from the control circuit, a reference run"
_ANGLE = "between the spans of the two A; the directions check has an angle of its own"
_ANSWERS = {
    "better": "yes",
    "worse": "no, worse",
    "undecided": "undecided",
    "unmeasured": "not measured",
}
_BEATEN = {
    "better": "beaten",
    "worse": "not reached",
    "undecided": "too close to call",
    "unmeasured": "no verdict",
}

Row = tuple[str, str, str]


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def title(comparison: ComparisonRecord) -> str:
    """What was run, in one line."""
    instance = comparison.instance
    if instance is None:
        return f"{comparison.program}, against its ideal simulation"
    options = instance.options
    scaling = ", standardised" if options.standardize else ""
    return (
        f"{instance.data}{scaling}: {len(instance.features)} features to {options.k}, "
        f"λ2 = {options.lambda2:g}, "
        f"{options.iterations} {'iterations' if options.iterations > 1 else 'iteration'}"
    )


def heading(result: Result) -> str:
    """A result's name, with what kind of target it is."""
    twin = f", to compare with {result.twin_of}" if result.twin_of else ""
    return f"{result.name} ({result.kind}{twin})"


def overview(comparison: ComparisonRecord) -> TextTable:
    """One row for each result: its finding, the figures behind that, and its verdict."""
    results = comparison.results
    columns: dict[str, list[str]] = {
        "Target": [r.name for r in results],
        "Kind": [r.kind for r in results],
    }
    if comparison.instance:
        columns["Finding"] = [r.finding.outcome if r.finding else "-" for r in results]
    if any(r.step for r in results):
        columns["Step"] = [_shown(r.step, _STEP) for r in results]
    if any(r.state_fidelity for r in results):
        columns["State fidelity"] = [_shown(r.state_fidelity) for r in results]
    else:
        columns["Hellinger fidelity"] = [_shown(r.hellinger_fidelity) for r in results]
    beats = f"Beats {baseline_words(results[0].verdict)}"
    columns[beats] = [_ANSWERS[r.verdict.outcome] for r in results]
    return TextTable(list(columns), list(zip(*columns.values(), strict=True)))


def baseline_words(verdict: Verdict) -> str:
    """What a verdict measures against, as it reads in a sentence."""
    return "doing nothing" if verdict.baseline == "do-nothing" else verdict.baseline


def starts_without_pca(comparison: ComparisonRecord, result: Result) -> bool:
    """Whether the form finds the components itself, so that no register holds the weights β²."""
    problem, options = comparison.problem, result.circuit.options
    return bool(problem and options and not form_named(options.form).answer(problem).shows_beta)


def key_figures(result: Result) -> list[tuple[str, str]]:
    """The few figures that stand beside a finding, each with its name."""
    figures = {
        "Step": _text(result.step, _STEP),
        "State fidelity": _text(result.state_fidelity),
        "Hellinger fidelity": "" if result.state_fidelity else _text(result.hellinger_fidelity),
    }
    if result.do_nothing_fidelity is not None and result.finding is None:
        beaten = _BEATEN[result.verdict.outcome]
        figures["Do-nothing"] = f"{result.do_nothing_fidelity:.4f} {beaten}"
    figures["Rejected by readout checks"] = _text(result.rejected_by_checks, ".3f")
    figures["Errors as a multiple of calibrated"] = _text(result.error_multiple, ".1f")
    return [(name, text) for name, text in figures.items() if text]


def conclusion(result: Result) -> str:
    """The finding; or the verdict, for a program that has none."""
    return (result.finding or result.verdict).text


def remarks(result: Result) -> list[str]:
    """The notes that neither the finding nor the verdict has quoted."""
    return [note for note in result.notes if note not in conclusion(result) + result.verdict.text]


def unentangled_fidelity(result: Result) -> float | None:
    """The most that a state without entanglement can score, if the answer has any."""
    beta = result.classical_beta or ()
    return max(beta) ** 2 if len(beta) > 1 else None


def checks(finding: Finding) -> TextTable:
    return TextTable(
        ("Check", "Outcome", "Why"), [(c.name, c.outcome, c.text) for c in finding.checks]
    )


def details(result: Result) -> TextTable:
    """Every figure that the result has, each beside what it should be read against."""
    rows = [*_finding(result), *_fidelities(result), *_answer(result), *_budget(result)]
    return TextTable(
        ("Figure", "Value [95% interval]", "Reference"), [row for row in rows if row[1]]
    )


def by_round(result: Result, instance: Instance) -> TextTable:
    """Each round of feedback's finding, and β and the objective after it."""
    rows = []
    for step in result.steps:
        shown = [f"{beta.value:.4f}" for beta in step.beta[:_COMPONENTS_SHOWN]]
        classical = [f"{b:.4f}" for b in instance.betas[step.iteration][:_COMPONENTS_SHOWN]]
        rows.append(
            (
                step.iteration,
                step.finding.outcome if step.finding else "-",
                _shown(step.step, _STEP),
                " ".join(shown),
                " ".join(classical),
                f"{step.objective:#.5g}",
                f"{instance.objective[step.iteration]:#.5g}",
                _shown(step.state_fidelity),
            )
        )
    figures = ("β", "Classical β", "Objective", "Classical", "State fidelity")
    return TextTable(("Round", "Finding", "Step", *figures), rows)


def _finding(result: Result) -> Iterator[Row]:
    yield "Step", _text(result.step, _STEP), "the share of the predicted change: ideal 1"
    if result.control_step:
        yield "  before subtracting the offset", _text(result.uncontrolled_step, _STEP), ""
        yield "  offset from errors", _text(result.control_step, _STEP), _OFFSET
    if result.schmidt_number and (bound := unentangled_fidelity(result)):
        reference = f"2 or more means entangled, and needs a fidelity over {bound:.4f}"
        yield "Schmidt number", f"at least {result.schmidt_number}", reference


def _fidelities(result: Result) -> Iterator[Row]:
    mitigated = result.mitigated or Mitigated()
    ideal = "" if result.ideal_acceptance is None else f"ideal {result.ideal_acceptance:.4g}"
    if ideal and result.rejected_by_checks:
        ideal += ", of the shots that pass the readout checks"
    yield "State fidelity", _text(result.state_fidelity), _lines(result.state_references)
    yield "  readout mitigated", _text(mitigated.state_fidelity), ""
    yield (
        "Hellinger fidelity",
        _text(result.hellinger_fidelity),
        _lines(result.hellinger_references),
    )
    yield "  readout mitigated", _text(mitigated.hellinger_fidelity), ""
    yield "  normalised", _text(result.normalized_fidelity), "uniform noise 0"
    yield "Success", _text(result.success), _baseline(result.do_nothing_success)
    yield "Total variation distance", _text(result.total_variation), "ideal 0"
    yield "Rejected by readout checks", _text(result.rejected_by_checks), "ideal 0"
    yield "Acceptance", _text(result.acceptance), ideal
    yield "  readout mitigated", _text(mitigated.acceptance), ""


def _answer(result: Result) -> Iterator[Row]:
    pairs = zip(result.beta or (), (result.classical_beta or ())[:_COMPONENTS_SHOWN], strict=False)
    for j, (measured, classical) in enumerate(pairs, 1):
        yield f"β{j}", _text(measured), f"classical {classical:.4f}"
    if recovery := result.recovery:
        signs = (
            f"{recovery.right_signs} right, {recovery.wrong_signs} wrong, "
            f"{recovery.unsure_signs} unsure"
        )
        yield "Recovered A: error", _text(recovery.error), "the classical A has norm 1"
        yield "  largest angle (°)", _text(recovery.principal_angles[0], ".2f"), _ANGLE
        yield "  signs", signs, ""
        classical_objective = f"classical {result.classical_objective:#.5g}"
        yield "  objective", _text(recovery.objective, "#.5g"), classical_objective
    if scores := result.label_scores:
        metric = "R²" if scores.metric == "r2" else "accuracy"
        others = f"classical A {scores.classical.value:.4f}, PCA {scores.pca.value:.4f}"
        yield f"  cross-validated {metric}", _text(scores.measured), others


def _budget(result: Result) -> Iterator[Row]:
    if budget := result.error_budget:
        yield "Infidelity without noise", f"{budget.algorithm:.4f}", ""
        if budget.approximation:
            yield "  plus dropped gates", f"{budget.approximation:.4f}", ""
        if budget.earlier_rounds:
            yield "  plus earlier rounds", f"{budget.earlier_rounds:.4f}", ""
        if result.kind != "ideal simulator":
            yield "  plus noise model", _text(budget.noise_model), ""
        yield "  plus unexplained", _text(budget.rest), ""
    multiple = _text(result.error_multiple, ".1f")
    yield "Errors as a multiple of calibrated", multiple, "1 if the noise model is right"


def _baseline(do_nothing: float | None) -> str:
    return "" if do_nothing is None else f"doing nothing {do_nothing:.4f}"


def _lines(references: References | None) -> str:
    if references is None:
        return ""
    lines = {
        "doing nothing": references.do_nothing,
        "uniform noise": references.uniform_noise,
        "best that these shots can show": references.shot_limit,
    }
    return ", ".join(f"{name} {value:.4f}" for name, value in lines.items() if value is not None)


def _text(estimate: Interval | None, spec: str = ".4f") -> str:
    if estimate is None:
        return ""
    low, high = format(estimate.low, spec), format(estimate.high, spec)
    return format(estimate.value if low == high else estimate, "z" + spec)


def figure_or_dash(figure: Interval | float | None, spec: str = "z.3f") -> str:
    return "-" if figure is None else format(figure, spec)


def _shown(estimate: Interval | None, spec: str = ".4f") -> str:
    return _text(estimate, spec) or "-"
