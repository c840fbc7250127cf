"""qaop resources: what a program would cost on a fault-tolerant machine."""

import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._cli.runs import AsJson
from qaop_qasm._cli.terminal import print_table
from qaop_qasm._data.options import DataOptions
from qaop_qasm._resources.options import MachineOptions

if TYPE_CHECKING:
    from qaop_qasm._resources.records import FaultTolerantCost, PhysicalCost

_UNITS = ((86_400, "days"), (3_600, "h"), (60, "min"), (1, "s"), (1e-3, "ms"), (1e-6, "µs"))


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="DATA|DIR", help="Data, such as example:iris, or a folder from qaop emit."
        ),
    ],
    machine: MachineOptions,
    problem: ProblemOptions,
    data: DataOptions,
    circuit: CircuitOptions,
    module: Annotated[
        str | None, typer.Option("--module", help="One module in place of the whole iteration.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Estimate a program's qubits and time on a surface code, offline.

    \b
    Examples:
      qaop resources example:iris --standardize --form qsvt
      qaop resources data.csv --form paper --error-rate 1e-4 --error-budget 0.001
      qaop emit example:iris --standardize --module all -o out
      qaop resources out --module reciprocal --json
    """
    from qaop_qasm._resources.cost import fault_tolerant_cost, opened_programs

    programs = opened_programs(source, module, data, problem, circuit)
    cost = fault_tolerant_cost(programs, module, machine)
    if as_json:
        print(cost.model_dump_json(indent=2))
    else:
        _show(cost)


def _show(cost: "FaultTolerantCost") -> None:
    counts, assumed = cost.logical, cost.assumptions
    logical = {
        "Program": cost.program,
        "Logical qubits": counts.qubits,
        "Two-qubit gates": counts.two_qubit_gates,
        "Toffolis": counts.toffolis,
        "T gates": counts.t_gates,
        "Rotations": counts.rotations,
        "Acceptance": "unknown" if cost.acceptance is None else f"{cost.acceptance:.3g}",
    }
    print_table(list(logical), [list(logical.values())])
    print()
    print_table(
        [
            "Physical qubits",
            "In factories",
            "Code distance",
            "Time per shot",
            "Per accepted shot",
            "Chance of failure",
        ],
        map(_row, cost.estimates),
    )
    machine = (
        f"Each physical operation has the error rate {assumed.error_rate:g}; a gate takes "
        f"{assumed.gate_time:,} ns and a measurement {assumed.measurement_time:,} ns. The error "
        f"budget is {assumed.error_budget:g}."
    )
    print(f"\nAssumptions, for {assumed.estimator}:")
    for note in (machine, *assumed.notes):
        print(
            textwrap.fill(
                note, 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
            )
        )


def _row(cost: "PhysicalCost") -> list[object]:
    times = map(_duration, (cost.seconds_per_shot, cost.seconds_per_accepted_shot))
    sizes = cost.physical_qubits, cost.factory_qubits, cost.code_distance
    return [*sizes, *times, f"{cost.error:.2g}"]


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return "unknown"
    size, unit = next((pair for pair in _UNITS if seconds >= pair[0]), _UNITS[-1])
    return f"{seconds / size:.3g} {unit}"
