"""The paper's states ψ0, ψ1 and ψ2 (section III.B): the first iteration, cut at its equations.

They are cuts of the hardware form, whose change of basis comes last and so ends each of them too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats, qubits_for
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.chain import ROLES, Call
from qaop_qasm._circuits.forms.form import Tailoring
from qaop_qasm._circuits.forms.hardware import HardwareForm
from qaop_qasm._circuits.forms.multiplexed import gates
from qaop_qasm._circuits.forms.multiplexed.base import plan_parameters, stored_plan, top_synthesis
from qaop_qasm._circuits.forms.multiplexed.plan import Plan
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.estimation.basis_change import basis_change
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.modules.estimation.short_estimation import omitted_phases
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.gate import define_gate
from qaop_qasm._qasm.program import PortableProgram, assemble

_AT_ZERO = np.ones((1, 1, 1, 1))


@dataclass(frozen=True)
class PaperState:
    """The module for one state: 0 is prepared, 1 has its eigenvalues read, 2 its flag rotated."""

    stage: int

    def program(self, problem: Problem, options: CircuitOptions) -> PortableProgram:
        return self.variants(problem, options, [Tailoring()])[0]

    def variants(
        self, problem: Problem, options: CircuitOptions, tailorings: Sequence[Tailoring]
    ) -> list[PortableProgram]:
        """The distinct texts that the tailorings lead to."""
        # A shortened change of basis would make another state, and a different one on each device.
        options = replace(options, approximate=False)
        plan = HardwareForm().plan(problem, options)
        built = [self._program(problem, options, plan, choice) for choice in tailorings]
        return list({variant.text: variant for variant in built}.values())

    def model(self, problem: Problem, parameters: Parameters) -> Model:
        plan = stored_plan(problem, parameters)
        roles = ("feature", "component", "eigenvalue", "flags")
        before = self.stage - 1
        return Model(
            roles=roles,
            state=state_of(_amplitudes(problem, plan, self.stage)),
            start=state_of(_amplitudes(problem, plan, before) if self.stage else _AT_ZERO),
        )

    def _program(
        self, problem: Problem, options: CircuitOptions, plan: Plan, tailoring: Tailoring
    ) -> PortableProgram:
        line = (tailoring.shape == "fork" and tailoring.forked_line) or tailoring.line
        top = top_synthesis(problem, options, line, any_angle=tailoring.any_angle)
        first = plan.rounds[0]
        stages = [
            gates.preparation_calls(problem, top),
            [
                *_estimation("sigma", problem.sigma_squared, plan.data),
                *_estimation("beta", first.eigenvalues, first.projection),
            ],
            [Call(gates.rotation("rotate_flag", plan.data, first, options.chain == "fused"))],
        ]
        calls = [call for stage in stages[: self.stage + 1] for call in stage]
        calls.append(Call(basis_change("top_eigenvectors", top).gate))
        feature, component = register_widths(problem)
        registers = {"feature": feature, "component": component, "sigma": plan.data.bits}
        return assemble(
            f"psi{self.stage}",
            {**registers, "beta": first.projection.bits, "flag": 1},
            template="paper_state",
            parameters=plan_parameters(problem, options, plan, top),
            roles=ROLES,
            problem=problem,
            stage=self.stage,
            plan=plan,
            called=[call.gate for call in calls],
            calls=calls,
        )


def _estimation(register: str, eigenvalues: Floats, grid: Grid) -> list[Call]:
    calls = gates.estimation_calls(
        f"estimate_{register}", register, eigenvalues, grid, None, fresh=True
    )
    index = range(qubits_for(len(eigenvalues)))
    reading = range(index.stop, index.stop + grid.bits)
    if operations := omitted_phases(eigenvalues, grid, index, reading):
        registers = {"component": len(index), register: grid.bits}
        name = f"restore_phases_{register}"
        calls.append(
            Call(define_gate(name, "estimation_phases_gate", registers, operations=operations))
        )
    return calls


def _amplitudes(problem: Problem, plan: Plan, stage: int) -> Complexes:
    """As ``[feature, component, eigenvalue, flag]``. Register C has the eigenvalue's low bits."""
    first = plan.rounds[0]
    readings: Complexes = np.ones((problem.k, 1), dtype=complex)
    flag = np.ones((1, 1))
    if stage >= 1:
        sigma = plan.data.amplitudes(problem.sigma_squared)
        beta = first.projection.amplitudes(first.eigenvalues)
        readings = np.einsum("jb,jc->jbc", beta, sigma).reshape(problem.k, -1)
    if stage == 2:
        ones = first.amplitudes.T.ravel()
        flag = np.column_stack([np.sqrt(1 - ones**2), ones])
    state = (problem.basis * problem.betas[0])[:, :, None, None] * readings[:, :, None] * flag
    return np.asarray(state.round(14))
