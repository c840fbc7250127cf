"""The real state that best explains the counts. Nothing here sees the classical answer.

The model is a real pure state mixed with white noise. Magnitudes start from the plain counts and
signs from the measured coherences; alternating projections then fit both to every basis.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._run.design.paulis import Basis, rotated

_STARTS = 12
_SIGN_STEPS_PER_QUBIT = 20
_FIT_STEPS = 40
# Up to this size, one product with a basis's matrix is quicker than a pass for each qubit.
_LARGEST_MATRIX = 64
_TINY = 1e-12


def recover_state(
    bases: Sequence[Basis], counts: Floats, *, resample: bool = True
) -> tuple[Floats, Floats]:
    """The state up to its overall sign, and the states that resampled counts give, one a row.

    Args:
        bases: The fixed bases, with the computational one first. Drawn ones depend on the answer.
        counts: The accepted counts, one row for each basis.
    """
    rng = np.random.default_rng(0)
    size = counts.shape[1]
    shots = counts.sum(axis=1, keepdims=True)
    observed = (counts / shots)[:, None]
    guess = _first_guess(bases, observed, rng)
    # Where few amplitudes are large, no single qubit links them, and the guess can be a trap.
    scattered = np.abs(guess) * rng.choice([-1.0, 1.0], (_STARTS, 1, size))
    state = _best_fit(bases, observed, np.concatenate([guess[None], scattered]))[0]
    if not resample:
        return state, np.empty((0, size))

    repeats = min(100, max(20, 8192 // size))
    smoothed = (counts + 1 / size) / (shots + 1)
    resampled = rng.multinomial(shots.astype(np.int64), smoothed[:, None], (len(bases), repeats))
    frequencies = resampled / shots[:, None]
    guesses = _first_guess(bases, frequencies, rng)
    others = _best_fit(bases, frequencies, np.stack(np.broadcast_arrays(state, guesses)))
    return state, others * np.where(others @ state < 0, -1.0, 1.0)[:, None]


def _first_guess(bases: Sequence[Basis], frequencies: Floats, rng: np.random.Generator) -> Floats:
    """Let each amplitude's sign follow those of its neighbours, weighted by their coherences."""
    size = frequencies.shape[-1]
    indices, width = np.arange(size), qubits_for(size)
    links = []
    for flip in (1 << qubit for qubit in range(width)):
        observed = frequencies[bases.index(Basis(flip))]
        links.append((indices ^ flip, observed[:, indices & ~flip] - observed[:, indices | flip]))
    degrees = sum(np.abs(coherence) for _, coherence in links) + _TINY
    signs = rng.normal(size=frequencies[0].shape)
    for _ in range(_SIGN_STEPS_PER_QUBIT * width):
        pull = sum(coherence * signs[:, neighbour] for neighbour, coherence in links)
        signs = _unit(signs / 4 + pull / degrees)
    return np.asarray(np.copysign(np.sqrt(frequencies[0]), signs))


def _best_fit(bases: Sequence[Basis], frequencies: Floats, states: Floats) -> Floats:
    """Refine ``states[start, experiment]``, and keep each experiment's likeliest."""
    size = states.shape[-1]
    noise = np.full((*states.shape[:-1], 1), 0.1)
    for _ in range(_FIT_STEPS):
        pull, blamed = np.zeros(states.shape), np.zeros(noise.shape)
        likelihood = np.zeros(states.shape[:-1])
        for basis, observed in zip(bases, frequencies, strict=True):
            amplitudes = _rotated(states, basis)
            model = (1 - noise) * np.abs(amplitudes) ** 2 + noise / size + _TINY
            pull += _rotated(amplitudes * np.sqrt(observed / model), basis, back=True).real
            blamed += noise * (observed / model).mean(axis=-1, keepdims=True)
            likelihood += (observed * np.log(model)).sum(axis=-1)
        states, noise = _unit(pull), blamed / len(bases)
    return np.asarray(states[likelihood.argmax(axis=0), np.arange(states.shape[1])])


def _rotated(states: NDArray[Any], basis: Basis, *, back: bool = False) -> NDArray[Any]:
    if (size := states.shape[-1]) > _LARGEST_MATRIX:
        return rotated(states, basis, back=back)
    flat = states.reshape(-1, size) @ _matrix(basis, size, back)
    return np.asarray(flat.reshape(states.shape))


@lru_cache(maxsize=128)
def _matrix(basis: Basis, size: int, back: bool) -> NDArray[Any]:
    return rotated(np.eye(size), basis, back=back)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + _TINY))
