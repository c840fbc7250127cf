"""What to try when a run is unlikely to demonstrate the iteration."""

from collections.abc import Iterator

from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._run.folder.records import NoisyPrediction
from qaop_qasm._run.planning.programs import Programs

POOR_CHANCE = 0.5


def shorter_with(programs: Programs) -> Iterator[str]:
    """The ways to a shorter circuit that are not taken already, and that leave a step to test."""
    problem, options = programs.problem, programs.options
    if problem is None or options is None:
        return
    if options.form != "hardware":
        yield "--form hardware"
    if problem.n > 2:
        yield "fewer features"
    if problem.k > 2:
        yield "a smaller -k"
    yield "a larger --epsilon"
    if not problem.options.standardize:
        yield "--standardize"
    is_chained = problem.options.iterations > 1 and options.chain != "fused"
    if is_chained and form_named(options.form).fuses:
        yield "--chain fused"


def shorter_circuit(predicted: NoisyPrediction) -> str:
    ways = ", ".join(predicted.shorter_with)
    return f"A shorter circuit ({ways})" if ways else "A shorter circuit"


def remedy(predicted: NoisyPrediction, fidelity: float, checked_fidelity: float | None) -> str:
    """For a run with a poor chance of ``demonstrated``."""
    step, needed = predicted.step, predicted.fidelity_to_pass
    if needed is None:
        return (
            "The iteration does not change the weights. That needs a -k of 2 or more and a "
            "--lambda2 above 0."
        )
    if (predicted.endless_chance or 0) >= POOR_CHANCE:
        if predicted.auto:
            return f"More shots would help: --shots auto takes {predicted.auto.shots:,} in all."
        return "Only very many shots would settle it. Try --iterations best with --chain fused."
    if fidelity > needed and "acceptance" in predicted.failing_checks:
        cause = "the predicted acceptance is not within a factor of 2 of the ideal one"
    elif fidelity > needed and "directions" in predicted.failing_checks:
        cause = "the recovered columns would be far from the data's principal directions"
    elif fidelity > needed and step is None:
        cause = (
            "this form's step needs a control circuit (a reference run of the same gates with "
            "other angles), and this program has none"
        )
    elif step is not None and fidelity > needed:
        cause = f"the predicted step, {step:.2f}, is too far from the ideal 1"
    else:
        cause = f"the predicted fidelity is {fidelity:.3f}, and must be clearly above {needed:.3f}"
    if predicted.fails_without_noise:
        return (
            f"More shots cannot help: {cause}. The program fails even without noise, so check its "
            "circuit options, and any edits to its text."
        )
    checks = ", as may --checked-readout" if fidelity <= needed < (checked_fidelity or 0) else ""
    return (
        f"More shots cannot help: {cause}. {shorter_circuit(predicted)} or a better device "
        f"may{checks}."
    )
