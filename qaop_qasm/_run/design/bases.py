"""The bases in which a state is measured.

A state that is to be recovered gets, on a few qubits, every basis that a real state needs. On more
it gets a fixed set, from which A can be recovered, and bases drawn by importance for the operators
that the fixed set leaves out. Any other state gets those of ``term_bases``.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._qasm.program import Roles
from qaop_qasm._run.design.paulis import Basis, coverage, distribution, shares_left, walsh
from qaop_qasm._run.design.reference import ReferenceState, program_bits
from qaop_qasm._run.design.setting import COUNTS, CalibrationSetting, StateSetting
from qaop_qasm._run.design.term_bases import term_bases

EXHAUSTIVE_QUBITS = 3
DRAWS = 16
NEGLIGIBLE_WEIGHT = 1e-12


def state_settings(reference: ReferenceState, seed: int) -> list[StateSetting]:
    """The plain program, then the other bases that the state fidelity needs."""
    measured = reference.rule.kept
    if not reference.is_recovered:
        chosen = term_bases(reference.state, seed)
        return [COUNTS, *(setting_in(basis, measured, n, chance) for basis, n, chance in chosen)]
    fixed = fixed_bases(len(measured))
    others = [setting_in(basis, measured) for basis in fixed[1:]]
    return [COUNTS, *others, *_drawn_settings(reference.state.vector, fixed, measured, seed)]


def calibration_settings(bits: Roles) -> list[CalibrationSetting]:
    return [
        CalibrationSetting(name="calibration-0", ones=()),
        CalibrationSetting(name="calibration-1", ones=program_bits(bits)),
    ]


def fixed_bases(width: int) -> list[Basis]:
    """The bases that depend on the width alone, with the computational one first."""
    size = 2**width
    if width > EXHAUSTIVE_QUBITS:
        return [Basis(), *(Basis(1 << qubit) for qubit in range(width)), Basis(size - 1)]
    # An operator with an odd number of Ys has expectation 0 in a real state.
    return [
        Basis(turned, in_y)
        for turned, in_y in product(range(size), repeat=2)
        if in_y & ~turned == 0 and in_y.bit_count() % 2 == 0
    ]


def weight_left(state: Floats, fixed: Sequence[Basis]) -> Floats:
    """Σ⟨P⟩²/d over the operators that no fixed basis measures, by the mask of their Xs and Ys."""
    size = len(state)
    weights = walsh(walsh(state**2) ** 2) / size
    for basis in fixed:
        measured = walsh(distribution(state, basis)) ** 2 / (size * coverage(basis, fixed, size))
        weights -= np.bincount(np.arange(size) & basis.turned, measured, size)
    return np.where(weights > NEGLIGIBLE_WEIGHT, weights, 0.0)


def _drawn_settings(
    state: Floats, fixed: Sequence[Basis], measured: Sequence[int], seed: int
) -> list[StateSetting]:
    weights, size = weight_left(state, fixed), len(state)
    if not weights.any():
        return []
    rng = np.random.default_rng(seed)
    masks = rng.choice(size, DRAWS, p=weights / weights.sum())
    settings = []
    for basis, draws in Counter(_draw(state, int(mask), fixed, rng) for mask in masks).items():
        squares = walsh(distribution(state, basis)) ** 2
        chance = squares @ shares_left(basis, fixed, size) / (size * weights.sum())
        settings.append(setting_in(basis, measured, draws, float(chance)))
    return settings


def _draw(state: Floats, x_mask: int, fixed: Sequence[Basis], rng: np.random.Generator) -> Basis:
    """Draw an unmeasured operator with this X part by ⟨P⟩², and fill its identities at random."""
    size = len(state)
    z_masks = np.arange(size)
    weights = walsh(state * state[z_masks ^ x_mask]) ** 2
    for basis in fixed:
        if x_mask & ~basis.turned == 0:
            weights[z_masks & basis.turned == basis.in_y & x_mask] = 0
    z_mask = int(rng.choice(size, p=weights / weights.sum()))
    turned, in_y = x_mask, x_mask & z_mask
    for qubit in range(qubits_for(size)):
        if not (x_mask | z_mask) >> qubit & 1:
            letter = int(rng.integers(3))
            turned |= (letter > 0) << qubit
            in_y |= (letter > 1) << qubit
    return Basis(turned, in_y)


def setting_in(
    basis: Basis, measured: Sequence[int], draws: int = 0, chance: float = 0
) -> StateSetting:
    letters = [basis.letter(qubit) for qubit in range(len(measured))]
    return StateSetting(
        name="basis-" + "".join(reversed(letters)).lower(),
        bases={
            bit: "X" if letter == "X" else "Y"
            for bit, letter in zip(measured, letters, strict=True)
            if letter != "Z"
        },
        draws=draws,
        chance=chance,
    )
