"""qaop demo: Iris through every stage, on local simulators."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import BEST, CircuitOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._cli.terminal import command_line

if TYPE_CHECKING:
    from qaop_qasm._run.planning.request import Request

_DEVICE = "ibm:fake_kingston"
_TARGETS = ("aer", "braket:local", _DEVICE, "braket:fake_garnet")
_PROBLEM = ProblemOptions(standardize=True, lambda2=0.01, iterations=BEST)
_CIRCUIT = CircuitOptions(chain="fused")
_SAME_OPTIONS = ("--standardize", "--lambda2", 0.01, "--iterations", "best", "--chain", "fused")
_MODULES = ("all",)
_PARTS = ("qasm", "run", "report.html", "modules", "modules.html")


def command(
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="Where to leave the files.")
    ] = Path("qaop-demo"),
) -> None:
    """Take Iris from data to report on local simulators. Needs no account and costs nothing.

    \b
    Examples:
      qaop demo
      qaop demo -o first-try
    """
    from qaop_qasm._compare.build import compare_runs
    from qaop_qasm._compare.summary import baseline
    from qaop_qasm._data.load import load_dataset
    from qaop_qasm._emit.emission import emit
    from qaop_qasm._emit.folder import file_names, write_emission
    from qaop_qasm._problem.build import build_problem
    from qaop_qasm._report import screen
    from qaop_qasm._report.page import write_page
    from qaop_qasm._run.execution.start import start_run
    from qaop_qasm._run.options import RunOptions
    from qaop_qasm._run.planning.programs import Modules
    from qaop_qasm._run.planning.request import make_request
    from qaop_qasm._targets.registry import open_target

    iris = load_dataset("example:iris")
    problem = build_problem(iris, _PROBLEM)
    targets = {name: open_target(name) for name in _TARGETS}
    request = make_request(Modules(problem, _CIRCUIT), targets.values(), RunOptions(seed=1))
    folder = _place(folder, request)

    first, last = problem.objective[[0, -1]]
    before, after = (", ".join(f"{value:.4f}" for value in beta) for beta in problem.betas[[0, -1]])
    print(
        f"1. Classically, {problem.options.iterations} iterations at λ2 = {_PROBLEM.lambda2:g} "
        f"lower the objective from {first:.3f} to {last:.3f}, by {1 - last / first:.1%}.\n"
        f"   They take β from ({before}) to ({after})."
    )

    emission = emit(problem, _CIRCUIT, target=targets[_DEVICE])
    entry = write_emission(emission, folder / "qasm").programs["iteration"]
    portable, compiled = (folder / "qasm" / str(n) for n in file_names(emission, "iteration"))
    print(
        f"2. Fused into one rotation, they take {entry.qubits} qubits and {entry.two_qubit_gates} "
        "two-qubit gates."
    )
    print(f"   {portable} is for reading.\n   {compiled} is compiled for {_DEVICE}.")

    print(f"3. Running that on {len(targets)} local simulators, into {folder / 'run'}.\n")
    start_run(request, folder / "run")
    comparison = compare_runs([folder / "run"])
    print(*screen.overview(comparison), baseline(comparison.results), sep="\n")
    (device,) = (result for result in comparison.results if result.target == _DEVICE)
    print(f"Under the β measured on {_DEVICE}, the objective is {device.steps[-1].objective:.3f}.")

    write_page(comparison, folder / "report.html")

    print(f"\n4. Running a small instance of every module on {_DEVICE}.\n")
    standardized = build_problem(iris, ProblemOptions(standardize=True))
    small = Modules(standardized, CircuitOptions(small=True), _MODULES)
    start_run(make_request(small, [targets[_DEVICE]], RunOptions(seed=1)), folder / "modules")
    modules = compare_runs([folder / "modules"])
    print(*screen.modules(modules), sep="\n")
    write_page(modules, folder / "modules.html")

    print(f"\n5. Open {folder / 'report.html'} and {folder / 'modules.html'} for the reports.\n")
    words = ["run", "example:wine", *_SAME_OPTIONS, "--target", _DEVICE, "-o", folder / "wine-best"]
    print("Try this next, or put your own CSV file in place of example:wine:")
    print(f"  {command_line(*words)}")


def _place(folder: Path, request: "Request") -> Path:
    """The folder; or one inside it, if the demo would replace the files of another run."""
    candidates = (folder / f"demo-{number}" if number > 1 else folder for number in count(1))
    place = next(each for each in candidates if _is_free_or_ours(each, request))
    if place != folder:
        notes.info("%s holds another run's files, which are kept. This goes in %s.", folder, place)
    return place


def _is_free_or_ours(folder: Path, request: "Request") -> bool:
    from qaop_qasm._run.folder.store import find_head

    with suppress(QaopError):
        if head := find_head(folder / "run"):
            modules = folder / "modules"
            is_ours = find_head(modules) is not None or not os.path.lexists(modules)
            return is_ours and head.command == request.command and head.seed == request.seed
    return not any(os.path.lexists(folder / part) for part in _PARTS)
