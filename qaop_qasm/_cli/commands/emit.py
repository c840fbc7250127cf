"""qaop emit"""

from pathlib import Path
from typing import Annotated

import typer

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._cli.advice import advise
from qaop_qasm._cli.runs import Module
from qaop_qasm._cli.terminal import print_table
from qaop_qasm._data.options import DataOptions


def command(
    data: Annotated[str, typer.Argument(metavar="DATA", help="A data file, or example:iris.")],
    output: Annotated[Path, typer.Option("-o", "--output", help="The folder to write.")],
    reading: DataOptions,
    problem: ProblemOptions,
    circuit: CircuitOptions,
    device: DeviceOptions,
    module: Module = None,
    target: Annotated[
        list[str] | None, typer.Option(help="Compile for this one target too; see qaop targets.")
    ] = None,
    flat: Annotated[
        bool,
        typer.Option(
            "--flat",
            help="Write only standard gates, on one qubit register and one bit register.",
        ),
    ] = False,
    qasm: Annotated[
        int, typer.Option(metavar="2|3", help="The version of OpenQASM. Version 2 is always flat.")
    ] = 3,
) -> None:
    """Write OpenQASM for the whole iteration or for single modules.

    \b
    Examples:
      qaop emit example:iris --standardize -o out
      qaop emit data.csv --standardize --target ibm:fake_kingston -o kingston
      qaop emit example:iris --standardize --form paper --module all -o paper
      qaop emit example:iris --standardize --qasm 2 -o for-pytket
    """
    from qaop_qasm._circuits.forms.registry import form_named
    from qaop_qasm._data.load import load_dataset
    from qaop_qasm._emit.emission import emission_target, emit, flat_version
    from qaop_qasm._emit.folder import write_emission
    from qaop_qasm._emit.unused_options import review_emission
    from qaop_qasm._problem.build import build_problem

    if target and len(target) > 1:
        raise QaopError("A folder holds the text for one --target. Emit a folder for each.")
    version = flat_version(qasm, flat)
    opened = emission_target(target[0] if target else None, circuit, device)
    built = build_problem(load_dataset(data, reading), problem)
    emission = emit(built, circuit, module or ["iteration"], *opened, flat=version)
    entries = write_emission(emission, output).programs
    review_emission(emission, opened[0], device)
    if "iteration" in entries:
        advise(built, circuit)
    print_table(
        ["file", "qubits", "Toffolis", "other two-qubit gates", "depth"],
        [
            [output / text.file, text.qubits, text.toffolis, text.two_qubit_gates, text.depth]
            for entry in entries.values()
            for text in (entry, None if version else entry.portable)
            if text
        ],
    )
    if "iteration" in entries and (predicted := entries["iteration"].prediction):
        baseline = form_named(circuit.form).answer(built).do_nothing_fidelity
        print(
            f"\nWithout noise: fidelity {predicted.fidelity:.6f}, "
            f"acceptance {predicted.acceptance:.4g}. "
            f"Doing nothing has fidelity {baseline:.6f}."
        )
