"""A whole comparison in one sentence."""

from collections import Counter
from collections.abc import Sequence

from qaop_qasm._compare import summary
from qaop_qasm._compare.comparison import ComparisonRecord, Result
from qaop_qasm._compare.tables import baseline_words
from qaop_qasm._problem.stopping import not_lowered


def headline(comparison: ComparisonRecord) -> str:
    """The findings, or else the verdicts. A simulator counts only where there is nothing else."""
    asked = summary.asked(comparison)
    judged = [result for result in asked if not result.simulated] or asked
    origins = {"imported" if result.kind == "imported" else "hardware" for result in judged}
    kinds = " and ".join(sorted(origins))
    noun = "simulation" if judged[0].simulated else f"{kinds} run"
    if len(judged) > 1:
        noun += "s"
    outcomes = Counter((result.finding or result.verdict).outcome for result in judged)
    kind = "finding" if comparison.instance else "verdict"
    silent, undecided = outcomes["unmeasured"], outcomes["undecided"]
    if silent == len(judged):
        options = comparison.instance.options if comparison.instance else None
        if options and (options.k == 1 or not options.lambda2):
            return f"With {'k = 1' if options.k == 1 else 'λ2 = 0'} there is no step to test"
        return f"There is no {kind} on the {noun}"

    if comparison.instance:
        verb, aim, shown = "demonstrate", "the iteration", outcomes["demonstrated"]
    else:
        verb, aim, shown = "beat", baseline_words(judged[0].verdict), outcomes["better"]
    if _is_unfinished(comparison, judged):
        aim += " so far"
    if len(judged) == 1 and undecided:
        return f"It is undecided whether the {noun} {verb}s {aim}"
    if len(judged) == 1:
        return f"The {noun} {f'{verb}s' if shown else f'does not {verb}'} {aim}"
    clauses = [f"{shown} of {len(judged)} {noun} {verb}{'s' if shown == 1 else ''} {aim}"]
    if undecided:
        clauses.append(f"{undecided} {'is' if undecided == 1 else 'are'} undecided")
    if silent:
        clauses.append(f"{silent} {'has' if silent == 1 else 'have'} no {kind}")
    return "; ".join(clauses)


def caveat(comparison: ComparisonRecord) -> str:
    """A step can be well made and still lead uphill. Empty if it does not."""
    if comparison.instance is None:
        return ""
    # Runs of feedback may be in different rounds.
    rounds = sorted({result.iteration for result in comparison.results if result.iteration})
    sentences = (not_lowered(comparison.instance.objective[: last + 1]) for last in rounds[::-1])
    return next(filter(None, sentences), "")


def _is_unfinished(comparison: ComparisonRecord, results: Sequence[Result]) -> bool:
    last = comparison.instance.options.iterations if comparison.instance else None
    return any(result.state != "done" or result.iteration != last for result in results)
