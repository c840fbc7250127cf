"""The paper's step 1: Σ σ_j |u_j⟩|v_j⟩ → Σ_{j ≤ k} |u_j⟩|v_j⟩ / √k on an accepted shot.

The data's sample axis is first rotated down to n dimensions, which leaves the matrix √G and makes
v_j = u_j. The result is then the projector on the top k components, as a state.
"""

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.model import IntegerModel, Model, Parameters, state_of
from qaop_qasm._circuits.modules.arithmetic import arcsin, inverse_root, sample
from qaop_qasm._circuits.modules.arithmetic.constants import affine, clamp, is_below
from qaop_qasm._circuits.modules.arithmetic.wiring import cleaned, define, kept_width
from qaop_qasm._circuits.modules.estimation import phase_estimation_data
from qaop_qasm._circuits.modules.pca.angle import Angle
from qaop_qasm._circuits.modules.pca.plan import Filter, do_nothing_fidelity, plan_filter
from qaop_qasm._circuits.modules.preparation import encoding
from qaop_qasm._circuits.modules.rotation import controlled_ry
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.gate import Gate
from qaop_qasm._qasm.program import PortableProgram, assemble

_DATA = "the data for quantum_pca"
_ANGLE_GATE = "pca_angle"


def angle_gate(plan: Angle) -> Gate:
    """The gate on ``sigma``, ``theta`` and ``scratch``."""
    cut, root, series = plan.cut, inverse_root.steps_gate(plan.root), arcsin.steps_gate(plan.arcsin)
    registers = {
        "sigma": cut.bits,
        "theta": plan.arcsin.bits,
        "clamped": cut.bits,
        "raised": 1,
        "root": plan.root.bits,
        "newton": kept_width(root),
        "scaled": plan.scale.bits,
        "passes": 1,
        "amplitude": plan.arcsin.y_bits,
        "series": kept_width(series),
    }
    steps = define(
        f"{_ANGLE_GATE}_steps",
        "quantum_pca_angle_gate",
        registers,
        plan=plan,
        clamp=clamp(cut.bits, cut.floor),
        inverse_root=root,
        scale=affine(plan.scale, "scale_root", "root", "scaled", "rho sqrt(floor / reading)"),
        compare=is_below(cut.bits, cut.threshold),
        arcsin=series,
    )
    return cleaned(_ANGLE_GATE, steps)


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    width = register_widths(problem)[0]
    encoding.check_size(_DATA, 2 * width)
    plan, expected = plan_filter(problem.spectrum, problem.k, options)
    angle, series = angle_gate(plan.angle), plan.angle.arcsin
    keep = define(
        "keep_top",
        "quantum_pca_gate",
        {"sigma": plan.grid.bits, "flag": 1},
        held=series.bits,
        angle=angle,
        rotate=controlled_ry.gate(series.bits, series.fraction_bits),
    )
    registers = {"feature": width, "sample": width, "eigenvalue": plan.grid.bits, "flags": 1}
    return assemble(
        "quantum_pca",
        {**registers, "scratch": keep.registers["scratch"]},
        parameters={
            "eigenvalue_bits": plan.grid.bits,
            "fraction_bits": series.fraction_bits,
            "newton_steps": len(plan.angle.root.steps),
            "series_terms": series.terms,
            "rho": plan.angle.rho,
            "scratch": angle.registers["scratch"],
            "plan": sample.stored(plan),
        },
        unmeasured=("scratch",),
        problem=problem,
        plan=plan,
        expected=expected,
        do_nothing_fidelity=do_nothing_fidelity(problem.spectrum, problem.k),
        prepare=encoding.gate(
            "prepare_data", _with_weights(problem, np.sqrt(problem.spectrum)), _DATA
        ),
        estimate=phase_estimation_data.gate(problem, plan.grid),
        keep=keep,
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    plan = sample.restored(Filter, parameters["plan"])
    registers = {"sigma": plan.grid.bits, "theta": plan.angle.arcsin.bits}
    return Model(
        roles=("feature", "sample"),
        state=state_of(_with_weights(problem, plan.accepted(problem.spectrum))),
        start=state_of(_with_weights(problem, np.sqrt(problem.spectrum / problem.spectrum.sum()))),
        accept={"eigenvalue": 0, "flags": 1},
        acceptance=plan.prediction(problem.spectrum, problem.k).acceptance,
        ideal=state_of(problem.basis @ problem.basis.T),
        do_nothing_fidelity=do_nothing_fidelity(problem.spectrum, problem.k),
        integers=IntegerModel(
            gate=_ANGLE_GATE,
            registers={**registers, "scratch": parameters["scratch"]},
            inputs={"sigma": range(2**plan.grid.bits)},
            function=lambda given: {"theta": plan.angle(given["sigma"])},
        ),
    )


def _with_weights(problem: Problem, weights: Floats) -> Floats:
    return np.asarray(problem.eigenvectors * weights @ problem.eigenvectors.T)
