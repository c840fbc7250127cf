"""The benchmark's sections, each printed as Markdown."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from instances import LARGE, TARGETS
from processes import cost_of_python

TITLES = {
    "hardware": "`hardware`",
    "checked": "Checked",
    "approximate": "`--approximate`",
    "vf2": "Qiskit's layout",
    "isometry": "`Isometry`",
    "table": "`table`",
    "table3": "`table`, 3 + 3 bits",
    "textbook": "Textbook",
    "pytket": "pytket",
    "answer": "Answer",
    "answer-checked": "Answer, checked",
}
GRID_TARGETS = ("kingston", "garnet", "forte")
GRID_COLUMNS = {
    "gates": ("Two-qubit gates", ","),
    "checks": ("Checks", ","),
    "depth": ("Depth", ","),
    "seconds": ("CPU s", ".2f"),
    "megabytes": ("Peak MB", ".0f"),
    "noiseless": ("Noiseless", ".4f"),
    "fidelity": ("Fidelity", ".3f"),
    "accepted": ("Accepted", ".3f"),
    "step": ("Step", ".2f"),
}
SAME_BITS_SHAPE = (16, 2)


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(title, *columns, text_columns=1):
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * text_columns + "--:|" * (len(columns) - text_columns))


def shown(figures, key, form=","):
    """A figure, the reason why there is none, or a dash if it was out of reach."""
    if isinstance(figures, str):
        return figures
    return "–" if figures.get(key) is None else format(figures[key], form)


def counts(choice, measurements):
    contenders = ("hardware", "approximate", "isometry", "table", "textbook", "pytket", "answer")
    titles = [*map(TITLES.get, contenders), "Answer, unrouted", "`hardware`, random data"]
    heading("Two-qubit gates on Kingston", "Instance", *titles)
    for instance in choice.instances:
        found = [measurements.of(instance, name, "kingston") for name in contenders]
        random = measurements.of(instance.random_twin(), "hardware", "kingston")
        gates = [shown(figures, "gates") for figures in found]
        row(instance.label, *gates, shown(found[0], "answer_unrouted"), shown(random, "gates"))


def fidelity(choice, measurements):
    contenders = [name for name in TITLES if name not in ("table3", "pytket")]
    heading("Fidelity on Kingston", "Instance", "Do-nothing", *map(TITLES.get, contenders))
    for instance in choice.instances:
        found = [measurements.of(instance, name, "kingston") for name in contenders]
        fidelities = [shown(figures, "fidelity", ".3f") for figures in found]
        row(instance.label, shown(found[0], "do_nothing", ".3f"), *fidelities)


def devices(choice, measurements):
    targets = [name for name in TARGETS if name != "kingston"]
    title = "Fidelity on other devices: `hardware` / checked / the answer"
    heading(title, "Instance", *(TARGETS[name][0] for name in targets))
    for instance in choice.instances:
        cells = [
            " / ".join(
                shown(measurements.of(instance, contender, target), "fidelity", ".3f")
                for contender in ("hardware", "checked", "answer")
            )
            for target in targets
        ]
        row(instance.label, *cells)


def finding(choice, measurements):
    targets, contenders = (
        ("kingston", "garnet"),
        ("hardware", "checked", "isometry", "table", "textbook"),
    )
    runs = [f"A run on {TARGETS[name][0]}" for name in targets]
    title = "At the default λ2: a run's step and finding, then each contender's step on Kingston"
    heading(title, "Instance", *runs, *map(TITLES.get, contenders), text_columns=3)
    for instance in (each.at_default_lambda2() for each in choice.instances):
        rehearsed = [measurements.of(instance, "hardware", name, "rehearse") for name in targets]
        endless = [measurements.of(instance, name, "kingston") for name in contenders]
        findings = [f"{run['step']}, {run['finding']}" for run in rehearsed]
        row(instance.label, *findings, *map(_starred_step, endless))


def _starred_step(figures):
    """With a star if the iteration would not be demonstrated."""
    has_failed = isinstance(figures, dict) and figures.get("demonstrated") is False
    return shown(figures, "step", ".2f") + ("\\*" if has_failed else "")


def grid(choice, measurements):
    titles = [title for title, _ in GRID_COLUMNS.values()]
    for target in choice.targets:
        heading(TARGETS[target][0], "Instance", "Contender", *titles, text_columns=2)
        for instance in choice.instances:
            for contender in choice.contenders:
                if contender != "table3" or (instance.size, instance.k) == SAME_BITS_SHAPE:
                    figures = measurements.of(instance, contender, target)
                    cells = [shown(figures, key, form) for key, (_, form) in GRID_COLUMNS.items()]
                    row(instance.label, TITLES[contender], *cells)


def speed(choice, _):
    heading("`qaop emit` for Kingston, start to exit", "Instance", "Wall s", "CPU s", "Peak MB")
    for instance in [*choice.instances, LARGE]:
        with tempfile.TemporaryDirectory() as folder:
            source = instance.source()
            if not instance.example:
                np.save(path := Path(folder, "data.npy"), source)
                source = path
            wall, cpu, peak = cost_of_python(
                *("-m", "qaop_qasm", "emit", source, "--standardize"),
                *("--lambda2", instance.lambda2),
                *(("--columns", instance.columns) if instance.columns else ()),
                *("-k", instance.k, "--target", "ibm:fake_kingston", "-o", Path(folder, "out")),
            )
        row(instance.label, f"{wall:.1f}", f"{cpu:.1f}", f"{peak:.0f}")


def noisy_run(*_):
    print("\n### A noisy local run\n\n```text", flush=True)
    _run_script("noisy_run.py")
    print("```")


def arithmetic(*_):
    print("\n### The reciprocal and arcsin\n", flush=True)
    _run_script("arithmetic.py")


def _run_script(name):
    subprocess.run([sys.executable, Path(__file__).parents[1] / name], check=True)


SECTIONS = {
    section.__name__.replace("_", "-"): section
    for section in (counts, fidelity, devices, finding, grid, speed, noisy_run, arithmetic)
}
