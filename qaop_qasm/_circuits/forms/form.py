"""What a form of the whole algorithm provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypeVar

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.control import control_of
from qaop_qasm._circuits.model import Model, Parameters
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram

Shape = Literal["line", "fork"]

_PlanT = TypeVar("_PlanT")


class FeatureLine(NamedTuple):
    """The path of qubits that the feature register is to take, as the synthesis sees it.

    Attributes:
        link_errors: The fidelity lost to one gate on each link, in order.
        idle_error: That lost when one qubit waits for one layer of gates.
        input_place: The place next to the component register.
    """

    link_errors: tuple[float, ...] | None = None
    idle_error: float = 0.0
    input_place: int = 0


@dataclass(frozen=True)
class Tailoring:
    """What a device changes in the text.

    Attributes:
        any_angle: A two-qubit rotation by any angle costs one gate.
        line: The best path that has the component register at one end.
        forked_line: The best that has it on a branch from the middle, for the shape ``fork``.
        shape: Lay the core out on couplers of this shape, where that is possible.
        rounded: Round the eigenvalues to their register, where that saves gates and meets ε.
    """

    any_angle: bool = False
    line: FeatureLine = FeatureLine()
    forked_line: FeatureLine | None = None
    shape: Shape | None = None
    rounded: bool = False


class Form(ABC, Generic[_PlanT]):
    """One way to build the ``iteration`` program.

    Attributes:
        options: The fields of ``CircuitOptions`` that it acts on.
        tailored: Whether its text depends on the device.
        fuses: Whether ``--chain fused`` shortens it.
        rotation: How the names start of the gates whose angles its control circuit changes.
    """

    options: frozenset[str]
    tailored = False
    fuses = False
    rotation = "rotate_flag"

    @abstractmethod
    def plan(self, problem: Problem, options: CircuitOptions) -> _PlanT:
        """The widths and constants that meet ε, which hold for every device."""

    @abstractmethod
    def program(
        self, problem: Problem, options: CircuitOptions, plan: _PlanT, tailoring: Tailoring
    ) -> PortableProgram:
        """The text, with ``options.form`` among its parameters.

        A shot is accepted when the role ``flags`` reads all 1 and ``eigenvalue`` all 0. The roles
        ``feature`` and ``component`` then hold the answer.
        """

    @abstractmethod
    def model(self, problem: Problem, parameters: Parameters) -> Model:
        """What the program with these stored parameters should reach."""

    def control(self, program: PortableProgram) -> PortableProgram | None:
        """The control circuit, made from the program's text as it stands."""
        return control_of(program, self.rotation)

    def answer(self, problem: Problem) -> Answer:
        return Answer(problem)
