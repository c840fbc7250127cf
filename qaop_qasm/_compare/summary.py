"""The few figures and sentences that answer the user's question, for the terminal and the page."""

from collections.abc import Callable, Iterable, Sequence

from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._compare.comparison import ComparisonRecord, Instance, Result
from qaop_qasm._compare.tables import TextTable, overview, starts_without_pca
from qaop_qasm._run.analysis.interval import Interval

_WEIGHTS_SHOWN = 4


def asked(comparison: ComparisonRecord) -> list[Result]:
    """The results of the targets that the user named."""
    return [result for result in comparison.results if not result.twin_of]


def table(comparison: ComparisonRecord) -> TextTable:
    """A row for each target, beside its noise model and the ideal simulator.

    A column that no target has is left out.
    """
    if comparison.instance is None:
        return overview(comparison)
    results = asked(comparison)
    is_mixed = len({result.simulated for result in results}) > 1
    columns: dict[str, Callable[[Result], str]] = {
        "Target": lambda r: r.name,
        "Kind": lambda r: r.kind if is_mixed else "",
        "Finding": lambda r: r.finding.outcome if r.finding else "",
        "Share of predicted change": lambda r: _plus_minus(r.step, 2),
        "Fidelity": lambda r: share_text(r.state_fidelity) if r.state_fidelity else "",
        "Hellinger fidelity": lambda r: "" if r.state_fidelity else _ends(r.hellinger_fidelity),
        "Its noise model": lambda r: _number(modelled_fidelity(r)),
        "Ideal simulator": lambda r: _number(r.noiseless_fidelity),
    }
    cells = {name: [cell(result) for result in results] for name, cell in columns.items()}
    shown = {name: [text or "-" for text in texts] for name, texts in cells.items() if any(texts)}
    return TextTable(list(shown), list(zip(*shown.values(), strict=True)))


def modelled_fidelity(result: Result) -> float | None:
    """What the target's noise model gives for the same circuits, with unlimited shots if it can."""
    budget = result.error_budget
    if budget is None or budget.noise_model is None or result.kind == "ideal simulator":
        return None
    planned = 1 - budget.algorithm - budget.approximation - budget.earlier_rounds
    return planned - budget.noise_model.value


def weights(result: Result, instance: Instance) -> dict[str, str]:
    """β² at the start, as measured and as predicted; empty if it was not measured."""
    if not (result.beta and result.classical_beta):
        return {}
    return {
        "start": _squares(instance.betas[0]),
        "measured": _squares([each.value for each in result.beta]),
        "predicted": _squares(result.classical_beta),
    }


def share_against_weights(comparison: ComparisonRecord, results: Sequence[Result]) -> str:
    """Why the share of the predicted change cannot be worked out from the weights beside it."""
    if not (both := [result for result in results if result.step and result.beta]):
        return ""
    if any(len(result.steps) > 1 for result in both):
        return "The share is that of one round, whereas these weights span all the rounds."
    corrections = []
    if not all(starts_without_pca(comparison, result) for result in both):
        corrections.append("for errors in the start")
    if any(result.control_step for result in both):
        corrections.append("by a control circuit")
    return (
        f"The share is corrected {' and '.join(corrections)}, so it need not match these weights."
    )


def checked_readout(results: Sequence[Result]) -> str:
    """A sentence if checks rejected shots, which raises the figures."""
    shares = {r.name: r.rejected_by_checks.value for r in results if r.rejected_by_checks}
    if not shares:
        return ""
    ends = min(shares.values()), max(shares.values())
    span = " to ".join(dict.fromkeys(f"{end:.0%}" if end >= 0.01 else f"{end:.2%}" for end in ends))
    where = "" if len(shares) == len(results) else f" on {', '.join(shares)}"
    return f"Checked readout rejected {span} of the shots{where}, and the figures are for the rest."


def baseline(results: Sequence[Result]) -> str:
    """A sentence on the fidelity of doing nothing; empty if the program has none."""
    # Runs of feedback differ in it while they are in different rounds.
    known = sorted({r.do_nothing_fidelity for r in results if r.do_nothing_fidelity})
    figure = " or ".join(dict.fromkeys(map(_short_of_one, known)))
    beating = sum(result.verdict.outcome == "better" for result in results)
    if not figure:
        return ""
    if beating:
        some = f"{beating} of the {len(results)} beat{'s' if beating == 1 else ''}"
        who = "this run beats" if len(results) == 1 else some
        return f"Doing nothing has fidelity {figure}, which {who}."
    if any(result.step and result.verdict.outcome != "unmeasured" for result in results):
        return (
            f"Doing nothing already has fidelity {figure}, so only the change in the weights can "
            "show the iteration."
        )
    return f"Doing nothing has fidelity {figure}."


def deciding_round(result: Result) -> str:
    """Under feedback, a sentence on which round the finding and the figures are of."""
    if not (result.finding and (number := result.finding.round)):
        return ""
    if result.finding.outcome == "demonstrated":
        return f"All {number} rounds are demonstrated. The figures are of the last."
    shown = "it" if number == result.iteration else f"round {result.iteration}"
    return f"Round {number} was the weakest and decided the finding. The figures are of {shown}."


def fused_chain(comparison: ComparisonRecord) -> str:
    """A sentence if some result's iterations were fused into one rotation."""
    for result in comparison.results:
        options, count = result.circuit.options, result.iteration or 1
        is_fused = options and options.chain == "fused" and form_named(options.form).fuses
        if is_fused and count > 1 and len(result.steps) <= 1:
            return (
                "The chain is fused: the circuit makes one rotation, whose angles were "
                f"precomputed to equal {count} iterations. It does not iterate on the device."
            )
    return ""


def share_text(estimate: Interval) -> str:
    """With ±, or with both ends where ± would reach past 1."""
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    reach = round(estimate.value, 3) + max(round(margin, 3), 0.001)
    return _ends(estimate) if round(reach, 3) > 1 else _plus_minus(estimate, 3)


def _plus_minus(estimate: Interval | None, digits: int) -> str:
    """With the longer side of its interval."""
    if estimate is None:
        return ""
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return f"{estimate.value:z.{digits}f} ± {max(margin, 10**-digits):.{digits}f}"


def _ends(estimate: Interval | None) -> str:
    return "" if estimate is None else f"{estimate:z.3f}"


def _number(fidelity: float | None) -> str:
    return "" if fidelity is None else f"{min(fidelity, 1):z.3f}"


def _short_of_one(fidelity: float) -> str:
    return f"{fidelity:.3f}" if fidelity < 0.999 else f"{fidelity:.5f}"


def _squares(beta: Iterable[float]) -> str:
    squares = [f"{each**2:.3f}" for each in beta]
    return " ".join(squares[:_WEIGHTS_SHOWN]) + (" …" if len(squares) > _WEIGHTS_SHOWN else "")
