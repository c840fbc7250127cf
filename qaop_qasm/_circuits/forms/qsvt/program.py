"""The text: the start, and then calls of the block encoding alternating with phases."""

from typing import Any

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._circuits.forms.control import ControlPlan, stored_control
from qaop_qasm._circuits.forms.qsvt.phases import phases_of
from qaop_qasm._circuits.forms.qsvt.plan import PolynomialPlan
from qaop_qasm._circuits.modules.qsvt import block_encoding, projector_phase
from qaop_qasm._qasm.program import PortableProgram, Prediction, assemble

_ROLES = {
    "feature": ["feature"],
    "component": ["component"],
    "eigenvalue": ["block"],
    "flags": ["flag"],
}


def transformation(
    matrix: Floats,
    plan: PolynomialPlan,
    prediction: Prediction,
    control: ControlPlan | None,
    **header: Any,
) -> PortableProgram:
    """Σ |f⟩|f⟩ → Σ p(G)|f⟩|f⟩, from G's entries and the polynomial. The rest is for comments."""
    width = qubits_for(len(matrix))
    outer, *inner = phases_of(plan.coefficients).tolist()
    first_half = [
        projector_phase.gate(phase, f"projector_phase_{number}")
        for number, phase in enumerate(inner[: plan.degree // 2], 1)
    ]
    return assemble(
        "iteration",
        {"feature": width, "component": width, "block": 1, "flag": 1},
        template="qsvt_iteration",
        parameters={
            "form": "qsvt",
            "gap": [plan.spec.low, plan.spec.high],
            "degree": plan.degree,
            "coefficients": [*plan.coefficients],
            **stored_control(control),
        },
        roles=_ROLES,
        prediction=prediction,
        start=block_encoding.start_gate(len(matrix)) if width else None,
        encoding=block_encoding.gate(matrix),
        phases=first_half + first_half[-2::-1],
        outer=outer,
        plan=plan,
        **header,
    )
