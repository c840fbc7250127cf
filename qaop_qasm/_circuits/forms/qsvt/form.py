"""The qsvt form: Σ |f⟩|f⟩ → Σ β_j |u_j⟩|u_j⟩, with no eigenvector computed.

S iterations make β_j a function of σ_j² alone. So one polynomial of G, which follows that
function above a gap and vanishes below it, does the quantum PCA and every iteration at once.
"""

from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.control import planned_control
from qaop_qasm._circuits.forms.form import Form, Tailoring
from qaop_qasm._circuits.forms.noiseless import STEP_ERROR, noiseless_step
from qaop_qasm._circuits.forms.qsvt.answer import SymmetricAnswer
from qaop_qasm._circuits.forms.qsvt.control import control_polynomial, with_control_phases
from qaop_qasm._circuits.forms.qsvt.plan import PolynomialPlan, plan_polynomial
from qaop_qasm._circuits.forms.qsvt.polynomial import values
from qaop_qasm._circuits.forms.qsvt.program import transformation
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.qsvt.block_encoding import check_size
from qaop_qasm._problem.gram import gram_matrix
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram, Prediction


class QsvtForm(Form[PolynomialPlan]):
    options = frozenset({"epsilon", "gap"})

    def answer(self, problem: Problem) -> Answer:
        return SymmetricAnswer(problem)

    def plan(self, problem: Problem, options: CircuitOptions) -> PolynomialPlan:
        check_size(problem.n)
        plan = plan_polynomial(problem.spectrum, problem.n, problem.options, options)
        step, _ = noiseless_step(problem, values(plan.coefficients, problem.sigma_squared))
        if abs(step - 1) > STEP_ERROR:
            notes.warning(
                "This program is within --epsilon of the answer without changing the weights as "
                "predicted: even with no noise the step is %.2f, where 1 is ideal. %s",
                step,
                "Give a --gap whose upper edge is nearer the k-th eigenvalue, or leave it out."
                if plan.promised
                else "Lower --epsilon, or raise --lambda2.",
            )
        return plan

    def program(
        self, problem: Problem, options: CircuitOptions, plan: PolynomialPlan, tailoring: Tailoring
    ) -> PortableProgram:
        amplitudes = _amplitudes(problem, plan.coefficients)
        acceptance = float(amplitudes @ amplitudes)
        fidelity = float(amplitudes[: problem.k] @ problem.beta) ** 2 / acceptance
        return transformation(
            gram_matrix(problem),
            plan,
            Prediction(fidelity=min(1.0, fidelity), acceptance=acceptance),
            control_polynomial(problem, _spectrum(problem), plan),
            problem=problem,
            baseline=problem.beta.sum() ** 2 / problem.n,
        )

    def control(self, program: PortableProgram) -> PortableProgram | None:
        plan = planned_control(program)
        return with_control_phases(program, plan) if plan else None

    def model(self, problem: Problem, parameters: Parameters) -> Model:
        amplitudes = _amplitudes(problem, parameters["coefficients"])
        # The eigenvectors that are not stored span the rest, and share the eigenvalue 0.
        basis = np.linalg.qr(problem.eigenvectors, mode="complete").Q
        acceptance = float(amplitudes @ amplitudes)
        return Model(
            roles=("feature", "component"),
            state=state_of(basis * amplitudes @ basis.T / np.sqrt(acceptance)),
            accept={"eigenvalue": 0, "flags": 1},
            acceptance=acceptance,
        )


def _amplitudes(problem: Problem, coefficients: Sequence[float]) -> Floats:
    """The accepted amplitude of each of the n states |u_j⟩|u_j⟩."""
    return np.asarray(values(coefficients, _spectrum(problem)) / np.sqrt(problem.n))


def _spectrum(problem: Problem) -> Floats:
    return np.pad(problem.spectrum, (0, problem.n - len(problem.spectrum)))
