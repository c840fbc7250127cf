"""The table form, which takes any input state into G's eigenbasis and back.

It meets ε for the input A⁽⁰⁾. An input outside the top k eigenvectors may need a wider register C,
and is clamped where ρy would pass 1.
"""

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.chain import Call
from qaop_qasm._circuits.forms.form import Tailoring
from qaop_qasm._circuits.forms.multiplexed import gates
from qaop_qasm._circuits.forms.multiplexed.base import MultiplexedForm, Stages
from qaop_qasm._circuits.forms.multiplexed.plan import Plan
from qaop_qasm._circuits.modules.estimation.basis_change import (
    basis_change,
    eigenbasis,
)
from qaop_qasm._circuits.synthesis.isometry import Synthesis
from qaop_qasm._problem.problem import Problem


class TableForm(MultiplexedForm):
    template = "table_iteration"
    any_input = True

    def stages(
        self,
        problem: Problem,
        options: CircuitOptions,
        plan: Plan,
        tailoring: Tailoring,
        top: Synthesis,
    ) -> Stages:
        start = [
            *gates.preparation_calls(problem, top),
            Call(basis_change("top_eigenvectors", top).gate),
        ]
        basis = eigenbasis("eigenvectors", problem.eigenvectors, any_angle=tailoring.any_angle)
        return Stages(
            [*start, Call(basis.gate, inverse=True)],
            gates.estimation_calls(
                "estimate_sigma", "sigma", problem.spectrum, plan.data, basis, fresh=True
            ),
            gates.round_calls(plan, options, basis),
            [Call(basis.gate)],
        )
