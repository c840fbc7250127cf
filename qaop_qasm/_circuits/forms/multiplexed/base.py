"""The plan, the model and the assembly that the hardware and table forms share."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from pydantic import JsonValue

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.chain import Call, chained, check_length
from qaop_qasm._circuits.forms.control import stored_control
from qaop_qasm._circuits.forms.form import FeatureLine, Form, Tailoring
from qaop_qasm._circuits.forms.multiplexed.mirror import mirrored_control
from qaop_qasm._circuits.forms.multiplexed.plan import Plan, make_plan, plan_with
from qaop_qasm._circuits.forms.multiplexed.rotation import normalisers
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.modules.estimation.leakage import prediction_from
from qaop_qasm._circuits.synthesis.isometry import Synthesis, synthesize_isometry
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram, Prediction


class Stages(NamedTuple):
    """A program's calls, as ``chained`` takes them."""

    opening: list[Call]
    estimate: list[Call]
    rounds: list[list[Call]]
    closing: list[Call]


class MultiplexedForm(Form[Plan]):
    """``any_input`` says whether the registers must also read the eigenvalues beyond the top k."""

    options = frozenset(
        {"chain", "epsilon", "eigenvalue_bits", "projection_bits", "scale", "shift", "rho"}
    )
    tailored = True
    fuses = True
    template: str
    any_input: bool

    @abstractmethod
    def stages(
        self,
        problem: Problem,
        options: CircuitOptions,
        plan: Plan,
        tailoring: Tailoring,
        top: Synthesis,
    ) -> Stages:
        """The calls, given the change of basis onto the top k eigenvectors."""

    def plan(self, problem: Problem, options: CircuitOptions) -> Plan:
        check_length(problem.options.iterations, options)
        return make_plan(problem, options, any_input=self.any_input)

    def program(
        self, problem: Problem, options: CircuitOptions, plan: Plan, tailoring: Tailoring
    ) -> PortableProgram:
        top = top_synthesis(problem, options, tailoring.line, any_angle=tailoring.any_angle)
        stages = self.stages(problem, options, plan, tailoring, top)
        dynamic = options.chain == "dynamic"
        names = [call.gate.name for calls in stages.rounds for call in calls]
        rotations = [name for name in names if name.startswith(self.rotation)]
        return chained(
            self.template,
            **stages._asdict(),
            dynamic=dynamic,
            parameters={
                "form": options.form,
                **plan_parameters(problem, options, plan, top),
                **stored_control(mirrored_control(problem, plan, rotations, dynamic=dynamic)),
            },
            prediction=_predicted(problem, plan, top),
            problem=problem,
            plan=plan,
            options=options,
            normalisers=normalisers(problem),
        )

    def model(self, problem: Problem, parameters: Parameters) -> Model:
        plan = stored_plan(problem, parameters)
        basis = np.array(parameters.get("basis", problem.basis))
        return Model(
            roles=("feature", "component"),
            state=state_of(basis * plan.accepted / np.linalg.norm(plan.accepted)),
            accept={"eigenvalue": 0, "flags": 2 ** len(plan.rounds) - 1},
            acceptance=plan.prediction.acceptance,
        )


def top_synthesis(
    problem: Problem, options: CircuitOptions, line: FeatureLine, *, any_angle: bool
) -> Synthesis:
    """The change of basis onto the top k eigenvectors."""
    return synthesize_isometry(
        problem.basis,
        any_angle=any_angle,
        link_errors=line.link_errors,
        idle_error=line.idle_error,
        input_place=line.input_place,
        approximate=options.approximate,
    )


def plan_parameters(
    problem: Problem, options: CircuitOptions, plan: Plan, top: Synthesis
) -> dict[str, JsonValue]:
    """What ``stored_plan`` reads, and the basis that the gates make if it is approximate."""
    return {
        "chain": options.chain,
        "data": plan.data.model_dump(),
        "projections": [single.projection.model_dump() for single in plan.rounds],
        "rho": [single.rho for single in plan.rounds],
        **({"rounded": True} if plan.rounded else {}),
        **({} if _is_exact(problem, top) else {"basis": top.matrix.tolist()}),
    }


def stored_plan(problem: Problem, parameters: Parameters) -> Plan:
    return plan_with(
        problem,
        parameters["chain"],
        Grid.model_validate(parameters["data"]),
        [Grid.model_validate(grid) for grid in parameters["projections"]],
        parameters["rho"],
        rounded=parameters.get("rounded", False),
    )


def _predicted(problem: Problem, plan: Plan, top: Synthesis) -> Prediction:
    """The plan's prediction, or that of an approximate basis."""
    if _is_exact(problem, top):
        return plan.prediction
    rough = prediction_from(top.matrix * plan.accepted, _exact_basis(problem, top) * problem.beta)
    error = round(plan.prediction.fidelity - rough.fidelity, 12)
    return rough.model_copy(update={"approximation_error": error})


def _is_exact(problem: Problem, top: Synthesis) -> bool:
    return bool(np.allclose(top.matrix, _exact_basis(problem, top), rtol=0, atol=1e-8))


def _exact_basis(problem: Problem, top: Synthesis) -> Floats:
    return np.pad(problem.basis, [(0, len(top.matrix) - problem.n), (0, 0)])
