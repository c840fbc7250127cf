"""The modules by name.

Each has ``program(problem, options)``, which returns a runnable ``PortableProgram``, and
``model(problem, parameters)``, which returns its ``Model``. A model uses only the stored
parameters, so that a folder still verifies after the planner has changed.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram

if TYPE_CHECKING:
    from qaop_qasm._circuits.modules.small.instance import SmallInstance

_PACKAGE = "qaop_qasm._circuits.modules"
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
    name: str

    def program(self, problem: Problem, options: CircuitOptions) -> PortableProgram:
        if options.small:
            return self._small().program(problem)
        return self._full().program(problem, options)

    def model(self, problem: Problem, parameters: Parameters) -> Model:
        instance = self._small() if parameters.get("small") else self._full()
        return instance.model(problem, parameters)

    def _full(self) -> Module:
        return cast(Module, import_module(f"{_PACKAGE}.{_FAMILIES[self.name]}.{self.name}"))

    def _small(self) -> "SmallInstance":
        family = import_module(f"{_PACKAGE}.small.{_FAMILIES[self.name]}")
        return cast("SmallInstance", family.INSTANCES[self.name])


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
    return _InTwoSizes(name)


def is_new_in_format_3(program: PortableProgram) -> bool:
    """Whether a release that reads only up to format 2 has no model for the program."""
    return program.name in PAPER_STATES or bool(program.parameters.get("small"))
