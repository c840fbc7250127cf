"""An estimate in the terminal, and the question that follows it."""

import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import each_warning_once, notes
from qaop_qasm._base.text import one_line
from qaop_qasm._cli.terminal import print_table
from qaop_qasm._run.planning.amounts import chance_text, cost_words

if TYPE_CHECKING:
    from qaop_qasm._run.planning.estimate import Estimate, TargetEstimate


def show_estimate(estimate: "Estimate") -> None:
    for row in estimate.targets:
        if row.modules:
            _show_modules(row)
    rows = []
    for row in estimate.targets:
        price = cost_words(row.cost)
        free = f"free ({price} on the device)" if price else "free"
        figures = (
            *(row.predicted_step, row.predicted_fidelity, row.pessimistic_fidelity),
            *(row.do_nothing_fidelity, row.predicted_acceptance),
        )
        rows.append(
            (
                *(row.label, row.circuits, row.shots, row.two_qubit_gates, *map(_figure, figures)),
                (price or "unknown") if row.billable else free,
            )
        )
    sizes = ["Target", "Circuits", "Shots", "2q gates"]
    header = [*sizes, "Step", "Fidelity", "If errors double", "Do-nothing", "Acceptance", "Cost"]
    if has_modules := any(row.modules for row in estimate.targets):
        print_table([*header[:3], "Cost"], [(*row[:3], row[-1]) for row in rows])
    else:
        print_table(header, rows)
    print()
    for row in estimate.targets:
        if row.billable and row.cost and row.cost.basis:
            print(one_line(f"{row.label}: {row.cost.basis}."))
        for line in _prospects(row):
            print(one_line(f"{row.label}: {line}"))
    key = (
        "Step, fidelity and acceptance are predicted from the calibrated error rates. "
        '"If errors double" is the fidelity at twice those rates.'
    )
    if has_modules:
        key = "Fidelities are predictions. A module's cost is that of running it alone."
    print(key)
    summary, on_devices = (
        f"To pay: {_estimate_total(estimate)}.",
        cost_words(estimate.total_on_devices),
    )
    if len(rows) > 1 and on_devices != cost_words(estimate.total):
        summary += f" With devices in place of models: {on_devices}."
    print(summary)
    for warning in estimate.warnings:
        notes.warning("%s", warning)


def _show_modules(row: "TargetEstimate") -> None:
    print(one_line(f"On {row.label}:"))
    print_table(
        ["Module", "Qubits", "2q gates", "Circuits", "Shots", "Fidelity", "Do-nothing", "Cost"],
        (
            (
                *(each.module, each.qubits, each.two_qubit_gates, each.circuits, each.shots),
                _figure(each.predicted_fidelity),
                _figure(each.do_nothing_fidelity),
                cost_words(each.cost) or "-",
            )
            for each in row.modules
        ),
    )
    print()


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def _prospects(row: "TargetEstimate") -> Iterator[str]:
    from qaop_qasm._run.planning.remedies import POOR_CHANCE

    if shared := _placements_text(row):
        yield f"{shared} The model has no crosstalk between them."
    if row.chance is not None and row.pessimistic_chance is not None:
        worse = f", and {chance_text(row.pessimistic_chance)} if errors double"
        ending = "" if row.kind == "ideal simulator" else worse
        yield f"the chance of demonstrating the iteration is {chance_text(row.chance)}{ending}."
    margins = {"step": row.step_margin, "fidelity": row.fidelity_margin}
    if widths := [f"±{margin:.2g} on the {name}" for name, margin in margins.items() if margin]:
        yield f"expect 95% intervals of {' and '.join(widths)}."
    if row.auto:
        order = f"{row.auto.shots:,} shots in all, for {cost_words(row.auto.cost)}"
        if row.auto.chance >= POOR_CHANCE:
            yield f"--shots auto would settle the finding with {order}."
        else:
            yield f"--shots auto would take {order}, and is unlikely to demonstrate the iteration."
    if checked := row.checked_fidelity:
        needed = row.forecast.fidelity_to_pass or 0
        short = f", which is still under the {needed:.3f} needed" if checked <= needed else ""
        yield f"--checked-readout would raise the fidelity to {checked:.3f}{short}."


def _placements_text(row: "TargetEstimate") -> str:
    from qaop_qasm._run.analysis.selection import kept_count

    if (count := len(row.placements)) > 1:
        best = "best" if kept_count(count) == 1 else f"best {kept_count(count)}"
        return (
            f"{count} placements (sets of qubits) share each circuit, and the prediction is for "
            f"the {best}."
        )
    counts = sorted({len(each.placements) for each in row.modules})
    if max(counts, default=0) <= 1:
        return ""
    span = " to ".join(map(str, dict.fromkeys([counts[0], counts[-1]])))
    return f"each module has {span} placements, and its prediction is for the best third."


def _estimate_total(estimate: "Estimate") -> str:
    unpriced = any(row.billable and not row.is_priced for row in estimate.targets)
    parts = [cost_words(estimate.total), "an unknown amount" if unpriced else ""]
    return " + ".join(filter(None, parts)) or "nothing"


def confirm(estimate: "Estimate", *, yes: bool) -> bool:
    # The price must reach the person who is asked, even when standard output goes to a file.
    # Its warnings are shown with every question, even those that an earlier one had.
    with redirect_stdout(sys.stderr), each_warning_once():
        show_estimate(estimate)
    if yes:
        return True
    if not (sys.stdin and sys.stdin.isatty()):
        raise QaopError(
            "These jobs were not sent: they are billable, and there is no terminal to ask on. "
            "Add --yes to accept the estimate."
        )
    print(f"Send them, for {_estimate_total(estimate)}? [y/N] ", end="", file=sys.stderr)
    sys.stderr.flush()
    return sys.stdin.readline().strip().lower() in ("y", "yes")
