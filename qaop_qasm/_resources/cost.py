"""One program's logical counts, and the machines that could run it."""

import os
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.progress import notes, working
from qaop_qasm._circuits.registry import module_named
from qaop_qasm._circuits.unused_options import warn_of_unused_circuit_options
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions
from qaop_qasm._emit.emission import ALL, ProgramSet, emit
from qaop_qasm._emit.folder import file_names, read_emission
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.resources import count_resources
from qaop_qasm._resources.estimator import logical_counts, physical_costs
from qaop_qasm._resources.options import MachineOptions
from qaop_qasm._resources.records import Assumptions, FaultTolerantCost, LogicalCost

_NOTES = (
    "The code is the rotated surface code with a threshold of 1%, driven by lattice surgery, and "
    "non-Clifford gates run in sequence (Beverland et al., arXiv:2211.07629).",
    "Rotations and Toffolis are made of T states, from Litinski's factories (arXiv:1905.06903) or "
    "rounds of 15-to-1 distillation, whichever does better.",
    "The error budget is for one shot. Among the accepted shots, the share that failed may be as "
    "high as the error divided by the acceptance.",
    "A rejected shot is simply repeated. Reading the answer out takes many accepted shots, and "
    "classical work is not counted.",
)


def opened_programs(
    source: str,
    module: str | None,
    data: DataOptions,
    problem: ProblemOptions,
    circuit: CircuitOptions,
) -> ProgramSet:
    """An emit folder as it stands, or one module built from data."""
    if not os.path.isdir(source):  # noqa: PTH112 (never raises)
        if Path(source).suffix.lower().startswith(".qasm"):
            raise QaopError(f"{source} is a single file. Name its folder from qaop emit, or data.")
        return built_programs(build_problem(load_dataset(source, data), problem), circuit, module)
    if (data, problem, circuit) != (DataOptions(), ProblemOptions(), CircuitOptions()):
        raise QaopError(
            f"{source} holds programs that are already built. Leave out the data, problem and "
            "circuit options, or name the data instead."
        )
    return read_emission(Path(source))


def built_programs(problem: Problem, circuit: CircuitOptions, module: str | None) -> ProgramSet:
    if module == ALL:
        raise QaopError("An estimate is for one program. Name one --module.")
    if circuit.approximate:
        raise QaopError("--approximate is for a noisy device. Leave it out.")
    emission = emit(problem, circuit, [module or "iteration"])
    warn_of_unused_circuit_options(problem.options, circuit, emission.programs.keys())
    return emission


def fault_tolerant_cost(
    emission: ProgramSet, module: str | None, machine: MachineOptions
) -> FaultTolerantCost:
    """Of the portable text of the named program: by default the only one, or the iteration."""
    name = emission.chosen(module)
    program, acceptance = emission.programs[name], _acceptance(emission, name)
    written = count_resources(program.source)
    with working("Estimating the fault-tolerant cost"):
        counts = logical_counts(program.text)
        estimates = physical_costs(counts, machine, acceptance)
    if not estimates:
        raise QaopError(
            f"No code or factory meets --error-budget {machine.error_budget:g} at --error-rate "
            f"{machine.error_rate:g}. Raise the budget, or lower the rate."
        )
    return FaultTolerantCost(
        program=name,
        logical=LogicalCost(
            qubits=counts["numQubits"],
            two_qubit_gates=written.two_qubit_gates,
            toffolis=counts["cczCount"] + counts["ccixCount"],
            t_gates=counts["tCount"],
            rotations=counts["rotationCount"],
            rotation_depth=counts["rotationDepth"],
            measurements=counts["measurementCount"],
        ),
        acceptance=acceptance,
        assumptions=Assumptions(
            **asdict(machine), estimator=f"qdk.qre {version('qdk')}", notes=_NOTES
        ),
        estimates=tuple(estimates),
    )


def _acceptance(emission: ProgramSet, name: str) -> float | None:
    if (file := file_names(emission, name)[0]) in emission.edited:
        notes.warning(
            "%s was edited, so it is costed as found and its acceptance is unknown.", file
        )
        return None
    program = emission.programs[name]
    if program.prediction:
        return program.prediction.acceptance
    model = module_named(name).model(emission.problem, program.parameters)
    return model.acceptance if model.accept else 1.0
