"""Fault-tolerant cost."""

import os
from typing import Unpack

from qaop_qasm._api.keywords import CircuitKeywords, taking
from qaop_qasm._api.programs import Emission, Program
from qaop_qasm._api.projection import problem_of
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._data.options import DataOptions
from qaop_qasm._resources.options import MachineOptions
from qaop_qasm._resources.records import FaultTolerantCost


class ResourceKeywords(CircuitKeywords, total=False):
    error_rate: float
    error_budget: float
    gate_time: int
    measurement_time: int


@taking(ResourceKeywords)
def resources(
    source: object, *, module: str | None = None, **options: Unpack[ResourceKeywords]
) -> FaultTolerantCost:
    """Count a program's logical gates, and estimate its qubits and time on a surface code.

    Args:
        source: What ``emit`` takes, an emit folder, an ``Emission`` or a ``Program``.
        module: One module's name, in place of the whole iteration.
        options: Those of ``qaop resources``, listed below.

    Returns:
        A record whose attributes are the keys of ``qaop resources --json``.

    Examples:
        >>> import qaop_qasm as qaop
        >>> cost = qaop.resources("example:iris", standardize=True)
        >>> cost.logical.qubits, round(cost.acceptance, 2)
        (5, 0.77)
    """
    # It loads QDK and pandas, which looking up any other name of the package should not.
    from qaop_qasm._resources.cost import built_programs, fault_tolerant_cost, opened_programs

    machine, circuit = MachineOptions.among(options), CircuitOptions.among(options)
    if isinstance(source, Emission | Program):
        if unused := CircuitKeywords.__annotations__.keys() & options.keys():
            raise QaopError(f"This program is already built. Give {min(unused)} to emit instead.")
        programs = source._emission
        module = module or (source.name if isinstance(source, Program) else None)
    elif isinstance(source, str | os.PathLike) and "labels" not in options:
        data, problem = DataOptions.among(options), ProblemOptions.among(options)
        programs = opened_programs(os.fspath(source), module, data, problem, circuit)
    else:
        programs = built_programs(problem_of(source, options), circuit, module)
    return fault_tolerant_cost(programs, module, machine)
