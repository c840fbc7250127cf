"""qaop verify: emitted files, simulated and compared with their classical models."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qaop_qasm._base.text import one_line
from qaop_qasm._cli.terminal import print_table

if TYPE_CHECKING:
    from qaop_qasm._verify.folder import FileCheck, FolderCheck


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that qaop emit wrote.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Simulate each emitted file and compare it with its classical model.

    The exit status is 1 if a file differs from its model, was edited, or cannot be read.

    \b
    Examples:
      qaop emit example:iris --standardize --module all -o out
      qaop verify out
      qaop verify out --json
    """
    from qaop_qasm._verify.folder import verify_folder

    verification = verify_folder(folder)
    if as_json:
        print(json.dumps(verification.summary(), indent=2))
    else:
        _show(verification)
    if not verification.passed:
        raise typer.Exit(1)


def _show(verification: "FolderCheck") -> None:
    if verdicts := verification.verdicts:
        print_table(
            ["file", "result", "detail"],
            [
                (v.file, "FAILED" if v.status == "failed" else v.status, _detail(v))
                for v in verdicts
            ],
        )
        totals = Counter(verdict.status for verdict in verdicts)
        print(f"\n{', '.join(f'{count} {status}' for status, count in sorted(totals.items()))}.")
    for line in verification.damage:
        print(f"FAILED: {one_line(line)}")


def _detail(verdict: "FileCheck") -> str:
    check = verdict.check
    edited = "it was edited after qaop emit; " if verdict.edited else ""
    if check is None:
        return f"{edited}too large to simulate as compiled"
    if check.failure:
        return edited + check.failure
    parts = [f"{edited}it still matches its model" if edited else "matches its model"]
    if check.inputs_checked:
        count, every = f"{check.inputs_checked:,}", check.inputs_checked == check.inputs_possible
        parts[0] += f" on all {count} inputs" if every else f" on {count} sampled inputs"
    if check.ideal_fidelity is not None:
        baseline = check.do_nothing_fidelity
        aim = "the classical answer" if verdict.program == "iteration" else "the exact result"
        parts.append(f"fidelity {check.ideal_fidelity:.6f} with {aim}")
        parts[-1] += "" if baseline is None else f" (doing nothing: {baseline:.6f})"
    if check.acceptance is not None:
        parts.append(f"acceptance {check.acceptance:.4g}")
    return "; ".join(parts)
