"""Placements and pooled runs as text, in the same words wherever they are shown."""

from collections.abc import Iterable, Iterator, Sequence

from qaop_qasm._compare.comparison import ComparisonRecord, Pooled, Result
from qaop_qasm._compare.tables import TextTable, figure_or_dash

POOLED_KEY = (
    "Each figure is a mean over independent runs. Its interval covers their shots, and the spread "
    "between them."
)
_YES_OR_NO = {True: "yes", False: "no", None: "-"}


def qubit_list(qubits: Iterable[int]) -> str:
    """As ``--qubits`` takes them, with ranges for three or more in a row."""
    runs: list[list[int]] = []
    for qubit in sorted(qubits):
        if runs and runs[-1][-1] == qubit - 1:
            runs[-1].append(qubit)
        else:
            runs.append([qubit])
    return ",".join(f"{run[0]}-{run[-1]}" if run[2:] else ",".join(map(str, run)) for run in runs)


def placements(result: Result) -> TextTable:
    """A row for each placement."""
    own = result.placements
    columns: dict[str, list[str]] = {
        "Placement": [str(number) for number in range(1, len(own) + 1)],
        "Qubits": [qubit_list(each.qubits) for each in own],
        "2q gates": [str(each.two_qubit_gates) for each in own],
        "Step": [figure_or_dash(each.step, "z.2f") for each in own],
        "State fidelity": [figure_or_dash(each.state_fidelity) for each in own],
        "Hellinger fidelity": [figure_or_dash(each.hellinger_fidelity) for each in own],
        "Predicted": [figure_or_dash(each.predicted_fidelity) for each in own],
        "Kept": ["yes" if each.kept else "" for each in own],
    }
    if any(each.hellinger_fidelity for each in own):
        del columns["Predicted"]  # It is a state fidelity.
    return _table(columns)


def across_placements(result: Result) -> str:
    """A sentence on all the placements, kept or not; empty if there is nothing to say."""
    if (across := result.across_placements) is None or across.consistent is None:
        return ""
    means = [
        f"the mean {name} is {figure_or_dash(estimate, spec)}"
        for name, estimate, spec in (
            ("step", across.step, "z.2f"),
            ("state fidelity", across.state_fidelity, "z.3f"),
        )
        if estimate
    ]
    differ = "no more" if across.consistent else "more"
    return (
        f"Over all the placements, {' and '.join(means)}. They differ by {differ} than shot noise "
        "explains."
    )


def pooled(own: Sequence[Pooled]) -> TextTable:
    """A row for each target whose runs were pooled."""
    columns: dict[str, list[str]] = {
        "Target": [each.name for each in own],
        "Kind": [each.kind for each in own],
        "Runs": [str(each.runs) for each in own],
        "Finding": [each.finding.outcome if each.finding else "-" for each in own],
        "Step": [figure_or_dash(each.step, "z.2f") for each in own],
        "State fidelity": [figure_or_dash(each.state_fidelity) for each in own],
        "Runs agree": [_YES_OR_NO[each.consistent] for each in own],
    }
    return _table(columns)


def pooled_remarks(comparison: ComparisonRecord) -> Iterator[str]:
    """Each target's pooled finding, and the notes on which runs were counted."""
    for each in comparison.pooled or ():
        texts = [each.finding.text] if each.finding else []
        if each.consistent is False:
            texts.append("The runs differ by more than their own intervals explain.")
        if texts or each.notes:
            yield f"{each.name}: {' '.join([*texts, *each.notes])}"


def _table(columns: dict[str, list[str]]) -> TextTable:
    """Without the columns that have no figure."""
    columns = {name: cells for name, cells in columns.items() if set(cells) != {"-"}}
    return TextTable(list(columns), list(zip(*columns.values(), strict=True)))
