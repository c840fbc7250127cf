"""The hardware form's core for k = 3 and 4, on couplers that need no swap.

    feature - component - component - sigma - sigma - sigma - flag        a line

In a fork, the second component qubit joins the second sigma qubit and not the first. The rotation
applies the same phases as a plain multiplexor, but to parities that a searched network of cx brings
together (a parity network, as in Amy, Azimzadeh and Mosca, arXiv 1712.01859).
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers, padded, places_in
from qaop_qasm._circuits.forms.form import Shape
from qaop_qasm._circuits.forms.multiplexed.laid_out_estimation import laid_out_estimation
from qaop_qasm._circuits.forms.multiplexed.plan import Plan, has_small_core
from qaop_qasm._circuits.synthesis.isometry import Synthesis
from qaop_qasm._circuits.synthesis.lookup import INDEX_BITS, shortest_lookup
from qaop_qasm._circuits.synthesis.multiplexor import prepare_real_state, walsh_coefficients
from qaop_qasm._circuits.synthesis.parity_network import (
    Network,
    ParityRequirements,
    find_network,
)
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.gate import Gate, define_gate
from qaop_qasm._qasm.operation import Operation, relabelled


def laid_out_core(
    problem: Problem, plan: Plan, top: Synthesis, shape: Shape, fused: bool
) -> tuple[Gate, Gate, Gate] | None:
    """The preparation, the phase estimation and the rotation; None where this does not apply."""
    bits, single = plan.data.bits, plan.rounds[0]
    if not has_small_core(problem, plan) or (rotating := _rotating_network(bits)) is None:
        return None
    near, far = sorted(top.inputs, key=top.line.index)
    # Wire 0 lies next to the feature register, and copies the input that lies further in.
    index_bits = (top.inputs.index(far), top.inputs.index(near))
    registers = {"component": INDEX_BITS, "sigma": bits}
    if plan.rounded:
        joined = INDEX_BITS + (shape == "fork")
        couplers = ((0, 1), (1, joined), *pairwise(range(INDEX_BITS, INDEX_BITS + bits)))
        estimation, parities = _rounded_estimation(problem, plan, index_bits, couplers)
        readers, held = [INDEX_BITS + places_in(parity)[0] for parity in parities], {}
    elif found := laid_out_estimation(problem.sigma_squared, plan.data, shape, index_bits):
        readers, parities = found.readers, found.parities
        held = {qubit: places_in(parity) for qubit, parity in zip(readers, parities, strict=True)}
        estimation = define_gate(
            "estimate_sigma",
            "short_estimation_gate",
            registers,
            symbol="G",
            grid=plan.data,
            eigenvalues=problem.sigma_squared,
            held=held,
            operations=found.operations,
        )
    else:
        return None
    amplitudes = single.amplitudes.ravel()
    steps = relabelled(_rotation(amplitudes, parities, rotating), [*readers, INDEX_BITS + bits])
    if plan.rounded:
        del registers["component"]
        steps = relabelled(steps, range(-INDEX_BITS, bits + 1))
    rotation = define_gate(
        "rotate_flag",
        "rotate_flag_gate",
        registers | {"flag": 1},
        rho=single.rho,
        fused=fused,
        amplitudes=amplitudes,
        held=held,
        operations=steps,
    )
    return _preparation(problem, top, near, far), estimation, rotation


def rounded_estimation(problem: Problem, plan: Plan) -> Gate:
    """For a rounded plan on qubits that may all meet."""
    couplers = tuple(combinations(range(INDEX_BITS + plan.data.bits), 2))
    return _rounded_estimation(problem, plan, (0, 1), couplers)[0]


def _rounded_estimation(
    problem: Problem, plan: Plan, index_bits: tuple[int, int], couplers: tuple[tuple[int, int], ...]
) -> tuple[Gate, list[int]]:
    """The gate, and for each wire after the index's the mask of the reading's bit on it."""
    grid = plan.data
    index_wires = (index_bits.index(0), index_bits.index(1))
    table = tuple(grid.readings(problem.sigma_squared))
    lookup = shortest_lookup(table, grid.bits, index_wires, couplers)
    places = np.argsort(lookup.holders).tolist()
    gate = define_gate(
        "estimate_sigma",
        "rounded_estimation_gate",
        {"component": INDEX_BITS, "sigma": grid.bits},
        grid=grid,
        eigenvalues=problem.sigma_squared,
        operations=relabelled(lookup.operations, [*index_bits, *(INDEX_BITS + p for p in places)]),
    )
    return gate, [2**place for place in places]


def _preparation(problem: Problem, top: Synthesis, near: int, far: int) -> Gate:
    width = len(top.line)
    outer_bit, inner_bit = top.inputs.index(near), top.inputs.index(far)
    outer, inner = width + outer_bit, width + inner_bit
    weights = padded(problem.betas[0])
    if np.ptp(weights) == 0:
        steps = [Operation("h", (qubit,)) for qubit in (inner, outer)]
    else:
        # The copying adds the outer qubit to the inner one, so start from the state that becomes β.
        outer_mask, inner_mask = 2**outer_bit, 2**inner_bit
        after_copying = [j ^ inner_mask if j & outer_mask else j for j in range(len(weights))]
        steps = prepare_real_state(weights[after_copying], range(width, width + INDEX_BITS))
    copies = [(inner, near), (near, far), (outer, inner), (inner, near), (near, far)]
    steps += [Operation("cx", pair) for pair in copies]
    registers = {"feature": width, "component": INDEX_BITS}
    return define_gate("prepare", "prepare_gate", registers, operations=steps)


@cache
def _rotating_network(bits: int) -> Network | None:
    """It brings the flag's variable together with each parity of the reading's bits."""
    own_variables = 2 ** np.arange(bits + 1)
    flag_variable = 2**bits

    def unrestored(wires: Integers) -> Integers:
        """The wrong variables on the register's wires. The flag's own wire may keep some."""
        wrong = np.bitwise_count(wires ^ own_variables)
        return np.asarray(wrong[:, :bits].sum(axis=1), dtype=np.int64)

    required = ParityRequirements([flag_variable + parity for parity in range(2**bits)], unrestored)
    return find_network(own_variables[None], list(pairwise(range(bits + 1))), required)


def _rotation(amplitudes: Floats, parities: Sequence[int], network: Network) -> list[Operation]:
    """The flag's ry for each reading, as rz in the basis where |0⟩ is |+⟩.

    Args:
        parities: For each wire of the register, the mask of the reading's bits that it holds.
    """
    flag = len(parities)
    flag_variable = 2**flag
    readings = np.arange(len(amplitudes))
    on_wires = [np.bitwise_count(readings & parity) % 2 for parity in parities]
    register_values = sum(values * 2**wire for wire, values in enumerate(on_wires))
    angles_by_register_value = 2 * np.arcsin(amplitudes)[np.argsort(register_values)]
    coefficients = walsh_coefficients(angles_by_register_value)
    wires = list(network.start)
    steps, visits = [Operation("h", (flag,))], {wires[flag]: (1, flag)}
    for control, target in network.moves:
        wires[target] ^= wires[control]
        steps.append(Operation("cx", (control, target)))
        visits.setdefault(wires[target], (len(steps), target))
    for parity, (position, wire) in reversed(visits.items()):
        if parity & flag_variable:
            # Whatever parity is left on the flag's wire only flips signs, which this shift undoes.
            angle = float(coefficients[parity ^ wires[flag]])
            steps.insert(position, Operation("rz", (wire,), (angle,)))
    return [*steps, Operation("h", (flag,)), Operation("s", (flag,))]
