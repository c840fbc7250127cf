"""Phase estimation of AAᵀ, |u_j⟩|0⟩ → |u_j⟩|β_j²⟩, from copies of |A⟩ alone (section III.B).

One copy serves every bit of the register at once: it is swapped by an angle proportional to the
register's value.
"""

import numpy as np

from qaop_qasm._base.arrays import Complexes
from qaop_qasm._base.limits import MAX_DENSITY_BITS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._circuits.model import Model, Parameters, state_of
from qaop_qasm._circuits.modules.estimation import partial_swaps, qft
from qaop_qasm._circuits.modules.estimation.density import Evolution
from qaop_qasm._circuits.modules.preparation import encoding
from qaop_qasm._problem.problem import Problem, register_widths
from qaop_qasm._qasm.program import PortableProgram

_DEFAULT_BITS = 2
_DEFAULT_COPIES = 128


def program(problem: Problem, options: CircuitOptions) -> PortableProgram:
    copies, bits = options.copies or _DEFAULT_COPIES, options.projection_bits or _DEFAULT_BITS
    if bits > MAX_DENSITY_BITS:
        bits = MAX_DENSITY_BITS
        notes.info(
            "density_phase_estimation is limited to %d bits, since each further bit takes four "
            "times as many copies of the state.",
            bits,
        )
    evolution = _evolution(problem, bits)
    feature = register_widths(problem)[0]
    sample = problem.projection.sum(axis=1, keepdims=True)
    return partial_swaps.assemble_with_copies(
        "density_phase_estimation",
        {"feature": feature, "beta": bits},
        problem,
        options,
        evolution,
        copies,
        {"bits": bits},
        swap=partial_swaps.gate(feature, evolution.times[1] / copies, bits),
        fourier=qft.gate(bits),
        sample=encoding.gate("prepare_input", sample, "the sample input"),
        readings=np.square(np.abs(_read(evolution.branches(copies)))).sum(axis=(1, 2, 3)),
    )


def model(problem: Problem, parameters: Parameters) -> Model:
    evolution = _evolution(problem, parameters["bits"])

    def in_features(state: Complexes) -> Complexes:
        return np.asarray(np.einsum("fe,re...->fr...", problem.basis, _read(state)[:, :, 0]))

    return Model(
        roles=("feature", "beta"),
        state=state_of(in_features(evolution.branches(parameters["copies"]))),
        start=state_of(in_features(evolution.state)),
        discarded=partial_swaps.DISCARDED,
        ideal=state_of(in_features(evolution.ideal())),
        do_nothing_fidelity=evolution.do_nothing_fidelity,
    )


def _evolution(problem: Problem, bits: int) -> Evolution:
    """The top reading stands for the eigenvalue 1, which would otherwise wrap round to 0."""
    size = 2**bits
    state = np.broadcast_to(problem.beta[:, None] / np.sqrt(size), (size, problem.k, 1))
    times = 2 * np.pi * (size - 1) / size * np.arange(size, dtype=float)
    return Evolution(state.astype(complex), problem.beta**2, times)


def _read(state: Complexes) -> Complexes:
    """The inverse Fourier transform of the control register."""
    return np.fft.fft(state, axis=0, norm="ortho")
