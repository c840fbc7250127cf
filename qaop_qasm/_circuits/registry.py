"""The modules by name.

Each has ``program(problem, options)``, which returns a runnable ``PortableProgram``, and
``model(problem, parameters)``, which returns its ``Model``. A model uses only the stored
parameters, so that a folder still verifies after the planner has changed.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._circuits.modules.small.instance import SmallInstance
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram

# Each is a file of its name in its family's folder, and an entry in ``modules/small/FAMILY.py``.
_FAMILIES = {
    "qram": "preparation",
    "controlled_phase": "preparation",
    "state_preparation": "preparation",
    "qft": "estimation",
    "phase_estimation_data": "estimation",
    "phase_estimation_projection": "estimation",
    "quantum_pca": "pca",
    "density_exponentiation": "estimation",
    "density_phase_estimation": "estimation",
    "adder": "arithmetic",
    "multiplier": "arithmetic",
    "newton_seed": "arithmetic",
    "newton_step": "arithmetic",
    "reciprocal": "arithmetic",
    "y_value": "rotation",
    "u_beta_sigma": "rotation",
    "arcsin": "arithmetic",
    "controlled_ry": "rotation",
    "uncompute": "rotation",
    "block_encoding": "qsvt",
    "projector_phase": "qsvt",
}
PAPER_STATES = ("psi0", "psi1", "psi2")
MODULES = (*_FAMILIES, *PAPER_STATES, "iteration")


class Module(Protocol):
    def program(self, problem: Problem, options: CircuitOptions) -> PortableProgram: ...

    def model(self, problem: Problem, parameters: Parameters) -> Model: ...


@dataclass(frozen=True)
class _InTwoSizes:
    full: Module
    small: SmallInstance

    def program(self, problem: Problem, options: CircuitOptions) -> PortableProgram:
        return self.small.program(problem) if options.small else self.full.program(problem, options)

    def model(self, problem: Problem, parameters: Parameters) -> Model:
        return (self.small if parameters.get("small") else self.full).model(problem, parameters)


def module_named(name: str) -> Module:
    if name not in MODULES:
        raise QaopError(
            f"There is no module {name!r}.{suggestion(name, MODULES)} "
            f"Choose from {', '.join(MODULES)}."
        )
    if name == "iteration":
        return cast(Module, import_module("qaop_qasm._circuits.forms.iteration"))
    if name in PAPER_STATES:
        states = import_module("qaop_qasm._circuits.forms.paper_states")
        return cast(Module, states.PaperState(PAPER_STATES.index(name)))
    family = _FAMILIES[name]
    full = import_module(f"qaop_qasm._circuits.modules.{family}.{name}")
    small = import_module(f"qaop_qasm._circuits.modules.small.{family}")
    return _InTwoSizes(cast(Module, full), small.INSTANCES[name])
