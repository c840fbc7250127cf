"""The few figures and sentences that answer the user's question, for the terminal and the page."""

from collections.abc import Callable, Iterable, Sequence

from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._compare.comparison import ComparisonRecord, Instance, Result
from qaop_qasm._compare.tables import TextTable, overview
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
        "Fidelity": lambda r: _plus_minus(r.state_fidelity, 3),
        "Hellinger fidelity": lambda r: "" if r.state_fidelity else _ends(r.hellinger_fidelity),
        "Its noise model": lambda r: _number(modelled_fidelity(r)),
        "Ideal simulator": lambda r: _number(noiseless_fidelity(comparison, r)),
    }
    cells = {name: [cell(result) for result in results] for name, cell in columns.items()}
    shown = {name: [text or "-" for text in texts] for name, texts in cells.items() if any(texts)}
    return TextTable(list(shown), list(zip(*shown.values(), strict=True)))


def modelled_fidelity(result: Result) -> float | None:
    """What the target's noise model gives for the same circuits, with unlimited shots if it can."""
    budget = result.error_budget
    if budget is None or budget.noise_model is None or result.kind == "ideal simulator":
        return None
    return _planned_fidelity(result) - budget.noise_model.value


def noiseless_fidelity(comparison: ComparisonRecord, result: Result) -> float | None:
    """What the program reaches without noise: as planned, unless its ideal twin disagrees."""
    if result.error_budget and result.error_budget.noise_model:
        return _planned_fidelity(result)
    for each in comparison.results:
        is_same_run = each.provenance.folder == result.provenance.folder
        if is_same_run and each.kind == "ideal simulator" and each.state_fidelity:
            return each.state_fidelity.value if result.error_budget else None
    return None


def weights(result: Result, instance: Instance) -> dict[str, str]:
    """β² at the start, as measured and as predicted; empty if it was not measured."""
    if not (result.beta and result.classical_beta):
        return {}
    return {
        "start": _squares(instance.betas[0]),
        "measured": _squares([each.value for each in result.beta]),
        "predicted": _squares(result.classical_beta),
    }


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
        return f"All {number} rounds are demonstrated, so round {number}, shown here, decided it."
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


def _planned_fidelity(result: Result) -> float:
    assert result.error_budget, "the plan's losses are part of the error budget"
    budget = result.error_budget
    return 1 - budget.algorithm - budget.approximation - budget.earlier_rounds


def _plus_minus(estimate: Interval | None, digits: int) -> str:
    """With the longer side of its interval, since the other may have been cut at 1."""
    if estimate is None:
        return ""
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return f"{estimate.value:z.{digits}f} ± {max(margin, 10**-digits):.{digits}f}"


def _ends(estimate: Interval | None) -> str:
    return "" if estimate is None else f"{estimate:.3f}"


def _number(fidelity: float | None) -> str:
    return "" if fidelity is None else f"{min(fidelity, 1):z.3f}"


def _short_of_one(fidelity: float) -> str:
    return f"{fidelity:.3f}" if fidelity < 0.999 else f"{fidelity:.5f}"


def _squares(beta: Iterable[float]) -> str:
    squares = [f"{each**2:.3f}" for each in beta]
    return " ".join(squares[:_WEIGHTS_SHOWN]) + (" …" if len(squares) > _WEIGHTS_SHOWN else "")
