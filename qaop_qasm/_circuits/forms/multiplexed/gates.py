"""The preparation, the phase estimations and the multiplexed rotation, in G's eigenbasis."""

from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.chain import Call, undone
from qaop_qasm._circuits.forms.multiplexed.plan import Plan
from qaop_qasm._circuits.modules.estimation.basis_change import BasisChange
from qaop_qasm._circuits.modules.estimation.grid import Grid
from qaop_qasm._circuits.modules.estimation.leakage import FlagRotation
from qaop_qasm._circuits.modules.estimation.short_estimation import estimation_steps
from qaop_qasm._circuits.synthesis.isometry import Synthesis
from qaop_qasm._circuits.synthesis.multiplexor import multiplexed_rotation, prepare_real_state
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.operation import Operation


def preparation_calls(problem: Problem, top: Synthesis) -> list[Call]:
    """Σ β_j |j⟩|j⟩, which the change of basis turns into A⁽⁰⁾."""
    if problem.k == 1:
        return []
    features, components = register_widths(problem)
    component = range(features, features + components)
    weights = np.pad(problem.betas[0], (0, 2**components - problem.k))
    if np.ptp(weights) == 0:
        operations = [Operation("h", (qubit,)) for qubit in component]
    else:
        operations = prepare_real_state(weights, component)
    operations += [Operation("cx", pair) for pair in zip(component, top.inputs, strict=True)]
    registers = {"feature": features, "component": components}
    return [Call(define_gate("prepare", "prepare_gate", registers, operations=operations))]


def round_calls(plan: Plan, options: CircuitOptions, basis: BasisChange | None) -> list[list[Call]]:
    estimated = [single for single in plan.rounds if single.projection.bits]
    # In a static chain, what leaks into register B is still there in the next round.
    fresh = (
        options.chain == "dynamic"
        or len(estimated) == 1
        or all(single.projection.is_exact(single.eigenvalues) for single in estimated)
    )
    rounds = []
    for number, single in enumerate(plan.rounds, 1):
        suffix = f"_{number}" if len(plan.rounds) > 1 else ""
        estimate = estimation_calls(
            f"estimate_beta{suffix}",
            "beta",
            single.eigenvalues,
            single.projection,
            basis,
            fresh=fresh,
        )
        rotate = rotation(f"rotate_flag{suffix}", plan.data, single, options.chain == "fused")
        rounds.append([*estimate, Call(rotate), *undone(estimate)])
    return rounds


def estimation_calls(
    name: str,
    register: str,
    eigenvalues: Floats,
    grid: Grid,
    basis: BasisChange | None,
    *,
    fresh: bool,
) -> list[Call]:
    """Controlled by the feature register in the given basis, or else by its copy ``component``."""
    if not grid.bits:
        return []
    control = "feature" if basis else "component"
    index: Sequence[int] = basis.index if basis else range(qubits_for(len(eigenvalues)))
    spectrum = basis.spectrum(eigenvalues) if basis else eigenvalues
    qubits = range(len(index), len(index) + grid.bits)
    gate = define_gate(
        name,
        "short_estimation_gate",
        {control: len(index), register: grid.bits},
        symbol="G" if register == "sigma" else "A A^T",
        grid=grid,
        eigenvalues=eigenvalues,
        held={},
        operations=estimation_steps(spectrum, grid, index, qubits, fresh=fresh),
    )
    return [Call(gate)]


def rotation(name: str, data: Grid, single: FlagRotation, fused: bool) -> Gate:
    controls = data.bits + single.projection.bits
    amplitudes = single.amplitudes.T.ravel()
    return define_gate(
        name,
        "rotate_flag_gate",
        {"sigma": data.bits, "beta": single.projection.bits, "flag": 1},
        rho=single.rho,
        fused=fused,
        held={},
        amplitudes=amplitudes,
        operations=multiplexed_rotation(
            "ry", 2 * np.arcsin(amplitudes), range(controls), controls, from_zero=True
        ),
    )
