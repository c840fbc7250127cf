"""Bases for the fidelity with any pure state, drawn from its terms and never from a dense vector.

A product basis measures some qubits with a string P of Xs and Ys, and reads a value r from the
rest in Z. With ψ_r for the part of ψ that has that value, and m qubits under P,

    |ψ⟩⟨ψ| = Σ_P Σ_r 2⁻ᵐ ⟨ψ_r|P|ψ_r⟩ · P ⊗ |r⟩⟨r|.

So each basis gives one part of the fidelity, and its *weight* is that part's value in ψ itself.
The weights add up to 1. This is direct fidelity estimation (Flammia and Liu, arXiv:1104.4695) with
all the Pauli operators that differ only in their Zs taken together.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats, Integers
from qaop_qasm._run.design.paulis import Basis
from qaop_qasm._run.design.reference import StateTerms

BASES = 16
"""The most bases that are measured beside the computational one."""

_FEWEST_DRAWS = 8
_PILOT_DRAWS = 128
# Of the weight outside the computational basis, this share stays with the draws, unless none does.
_LEAST_DRAWN = 0.05
_NEGLIGIBLE_WEIGHT = 1e-9
_PROPOSALS = 64


@dataclass(frozen=True, eq=False)
class TermPairs:
    """A state's terms, paired with those that differ from them on just the qubits of a mask."""

    state: StateTerms
    mask: int

    @cached_property
    def turned(self) -> Integers:
        return _bits_of(self.mask, self.state.width)

    @cached_property
    def values(self) -> dict[bytes, int]:
        """A number for each value r that some term has on the other qubits."""
        distinct = dict.fromkeys(self.values_in(self.state.table))
        return {value: number for number, value in enumerate(distinct)}

    def values_in(self, table: Integers) -> Iterator[bytes]:
        return map(bytes, np.packbits(table * (1 - self.turned), axis=1))

    def expectations(self, in_y: Integers) -> Floats:
        """⟨ψ_r|P|ψ_r⟩, with a row for each r. Each row of ``in_y`` marks the Ys of one P."""
        signs = 1 - 2 * (self.state.table @ in_y.T & 1)
        terms = (self._products[:, None] * signs * 1j ** (in_y.sum(axis=1) % 4)).real
        return self._by_value(terms)

    def weights(self, in_y: Integers) -> Floats:
        return np.asarray((self.expectations(in_y) ** 2).sum(axis=0) * 0.5 ** self.turned.sum())

    @property
    def probabilities(self) -> Floats:
        """‖ψ_r‖²."""
        return self._by_value(np.abs(self.state.amplitudes) ** 2)

    def draw(self, rng: np.random.Generator) -> Basis:
        """One of this mask's bases, by weight, through rejection sampling."""
        bound = (self._by_value(np.abs(self._products)) ** 2).sum()
        while True:
            proposed = rng.integers(2, size=(_PROPOSALS, self.state.width)) * self.turned
            squares = (self.expectations(proposed) ** 2).sum(axis=0)
            for in_y in proposed[rng.random(_PROPOSALS) * bound < squares]:
                return Basis(self.mask, _mask_of(in_y))

    @cached_property
    def _products(self) -> Complexes:
        """Each amplitude times the conjugate of its partner's."""
        table, amplitudes = self.state.table, self.state.amplitudes
        known = dict(zip(map(bytes, table), amplitudes, strict=True))
        partners = [known.get(bytes(term), 0) for term in table ^ self.turned]
        return np.asarray(amplitudes * np.conj(partners), dtype=complex)

    @cached_property
    def _numbers(self) -> list[int]:
        return [self.values[value] for value in self.values_in(self.state.table)]

    def _by_value(self, terms: Floats) -> Floats:
        sums = np.zeros((len(self.values), *terms.shape[1:]))
        np.add.at(sums, self._numbers, terms)
        return sums


def ys_of(basis: Basis, width: int) -> Integers:
    """The basis as ``TermPairs.expectations`` takes it."""
    return _bits_of(basis.in_y, width)[None]


def term_bases(state: StateTerms, seed: int) -> list[tuple[Basis, int, float]]:
    """The bases beside the computational one, each with its draws and the chance of one draw.

    A basis that would be drawn about once anyway is fixed, and has no draws.
    """
    sampler = _Sampler(state, np.random.default_rng(seed))
    if sampler.total < _NEGLIGIBLE_WEIGHT:
        return []
    pilot = {basis: sampler.weight(basis) for basis in islice(sampler, _PILOT_DRAWS)}
    heaviest = sorted(pilot, key=pilot.__getitem__, reverse=True)[:BASES]
    if sampler.total - sum(map(pilot.__getitem__, heaviest)) < _NEGLIGIBLE_WEIGHT:
        return [(basis, 0, 0.0) for basis in heaviest]
    fixed: list[Basis] = []
    left = sampler.total
    for basis in heaviest[: BASES - _FEWEST_DRAWS]:
        is_heavy = pilot[basis] * (BASES - len(fixed)) >= left
        if is_heavy and left - pilot[basis] >= _LEAST_DRAWN * sampler.total:
            fixed.append(basis)
            left -= pilot[basis]
    others = (basis for basis in sampler if basis not in fixed)
    drawn = Counter(islice(others, BASES - len(fixed)))
    return [
        *((basis, 0, 0.0) for basis in fixed),
        *((basis, draws, sampler.weight(basis) / left) for basis, draws in drawn.items()),
    ]


class _Sampler:
    """Bases other than the computational one, by weight. ``total`` is the sum of their weights."""

    def __init__(self, state: StateTerms, rng: np.random.Generator) -> None:
        self._state, self._rng = state, rng
        self._chances = np.abs(state.amplitudes) ** 2
        self._pairs: dict[int, TermPairs] = {}
        self.total = float(1 - self._chances @ self._chances)

    def __iter__(self) -> Iterator[Basis]:
        """A mask's weight is the chance that two distinct terms, drawn by |ψ|², differ on it."""
        table, chances = self._state.table, self._chances
        while True:
            first = self._choice(chances * (1 - chances))
            second = self._choice(np.where(np.arange(len(table)) == first, 0, chances))
            yield self._pairs_for(_mask_of(table[first] ^ table[second])).draw(self._rng)

    def weight(self, basis: Basis) -> float:
        return float(self._pairs_for(basis.turned).weights(ys_of(basis, self._state.width))[0])

    def _choice(self, weights: Floats) -> int:
        return int(self._rng.choice(len(weights), p=weights / weights.sum()))

    def _pairs_for(self, mask: int) -> TermPairs:
        return self._pairs.setdefault(mask, TermPairs(self._state, mask))


def _bits_of(mask: int, width: int) -> Integers:
    return np.array([mask >> qubit & 1 for qubit in range(width)], dtype=np.int64)


def _mask_of(bits: Integers) -> int:
    return sum(1 << int(qubit) for qubit in np.flatnonzero(bits))
