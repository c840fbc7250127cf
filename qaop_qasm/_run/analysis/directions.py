"""A as the counts give it, and the angle between its columns and the principal directions."""

from collections.abc import Sequence

import numpy as np

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._run.analysis.interval import LEVEL, Interval, bounded
from qaop_qasm._run.analysis.recovery import recover_state
from qaop_qasm._run.data.counts import UnavailableError
from qaop_qasm._run.data.tally import Tally
from qaop_qasm._run.design.paulis import basis_of
from qaop_qasm._run.design.setting import StateSetting

_ZERO = 1e-9
# A column with less than this share of the largest weight is bent by incoherent errors alone.
_LIGHT_COLUMN = 0.05


def recover_projection(
    answer: Answer,
    settings: Sequence[StateSetting],
    tallies: Sequence[Tally],
    *,
    resample: bool = True,
) -> tuple[Floats, Floats]:
    """A, and the same from resampled counts. Of the problem, only the sizes are used."""
    rows, columns = answer.matrix.shape
    fixed = [pair for pair in zip(settings, tallies, strict=True) if not pair[0].draws]
    bases = [basis_of(setting, tally.kept) for setting, tally in fixed]
    counts = np.array([tally.accepted for _, tally in fixed])
    best, repeats = recover_state(bases, counts, resample=resample)
    grids = np.vstack([best, repeats]).reshape(-1, 2 ** qubits_for(columns), 2 ** qubits_for(rows))
    matrices = answer.projections(grids.swapaxes(1, 2)[:, :rows, :columns])
    norms = np.linalg.norm(matrices, axis=(1, 2), keepdims=True)
    if norms.min() < _ZERO:
        raise UnavailableError(
            "A is not recovered: the measured state lies on the padding, the basis states that "
            "stand for no feature or component."
        )
    # No measurement sees the sign of the whole. By convention a column's largest entry is positive.
    sign = np.copysign(1, (matrices[0].max(axis=0) + matrices[0].min(axis=0)).sum())
    matrices = sign * matrices / norms
    return matrices[0], matrices[1:]


def direction_error(answer: Answer, measured: Floats, repeats: Floats) -> Interval:
    """The largest angle, in degrees, between a recovered column and its principal direction.

    The interval is a triangle inequality: the true angle cannot be further off than the recovered
    columns are from what unlimited shots would give. With no ``repeats`` it has no width.
    """
    angles = _angles(answer, answer.problem.basis, measured)
    tilts = [upper_quantile(each) for each in _angles(answer, measured, repeats).T if len(each)]
    angle, margins = angles.max(), np.array(tilts or 0.0)
    below, above = angle - (angles - margins).max(), (angles + margins).max() - angle
    return bounded(angle, below, above, most=90.0)


def principal_angles(matrix: Floats, others: Floats) -> Floats:
    """In degrees and largest first, between a column space and one other or a stack of them."""
    basis, bases = np.linalg.qr(matrix).Q, np.linalg.qr(others).Q
    sines = np.linalg.svd(bases - basis @ (basis.T @ bases), compute_uv=False)
    return np.asarray(np.degrees(np.arcsin(np.minimum(sines, 1))))


def upper_quantile(distances: Floats) -> float:
    return float(np.quantile(distances, LEVEL, method="weibull"))


def _angles(answer: Answer, matrix: Floats, others: Floats) -> Floats:
    """One for each column; or, where no register tells the components apart, for their span."""
    weights = answer.problem.beta**2
    is_heavy = weights >= _LIGHT_COLUMN * weights.max()
    matrix, others = matrix[:, is_heavy], others[..., is_heavy]
    if not answer.shows_beta:
        return principal_angles(matrix, others)[..., :1]
    lengths = np.linalg.norm(matrix, axis=0) * np.linalg.norm(others, axis=-2)
    cosines = np.abs((matrix * others).sum(axis=-2)) / lengths.clip(_ZERO**2)
    return np.asarray(np.degrees(np.arccos(cosines.clip(max=1))))
