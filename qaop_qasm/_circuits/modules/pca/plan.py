"""The register and the arithmetic with which quantum PCA keeps the top k components equally.

The grid follows from the spectrum and the widths from bounds on the error. The fidelity is worked
out last, only to be reported.
"""

import math
from dataclasses import dataclass

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_EIGENVALUE_BITS
from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._base.text import fidelity_text
from qaop_qasm._circuits.modules.estimation.grid import Grid, tune_grid
from qaop_qasm._circuits.modules.estimation.leakage import prediction_from
from qaop_qasm._circuits.modules.pca.angle import Angle, Cutoff, choose_angle
from qaop_qasm._qasm.program import Prediction

# The part of the amplitude error √ε that leakage may take. The arithmetic gets what it leaves.
_LEAK_SHARE = 0.7
# Predictions are rounded to this.
_PRECISION = 1e-12
_SETTINGS = ("eigenvalue_bits", "rho", "fraction_bits", "newton_steps", "series_terms")


@dataclass(frozen=True)
class Filter:
    """Phase estimation on a grid, and the flag's angle as a function of the reading."""

    grid: Grid
    angle: Angle

    def accepted(self, spectrum: Floats) -> Floats:
        """Each component's amplitude on an accepted shot, unnormalised and leakage included."""
        flagged = _chances(spectrum, self.grid) @ self.angle.amplitudes()
        return np.asarray(np.sqrt(spectrum / spectrum.sum()) * flagged)

    def prediction(self, spectrum: Floats, k: int) -> Prediction:
        wanted = (np.arange(len(spectrum)) < k) / np.sqrt(k)
        return prediction_from(self.accepted(spectrum).astype(complex), wanted)


def do_nothing_fidelity(spectrum: Floats, k: int) -> float:
    return float(np.sqrt(spectrum[:k]).sum() ** 2 / k / spectrum.sum())


def plan_filter(spectrum: Floats, k: int, options: CircuitOptions) -> tuple[Filter, Prediction]:
    """For a descending spectrum, a filter that meets ε, or with a warning the one asked for."""
    if np.append(spectrum, 0)[k] == spectrum[k - 1]:
        raise QaopError(
            f"Eigenvalues {k} and {k + 1} are equal, so no threshold of quantum_pca separates "
            "them. Choose another -k."
        )
    allowed = math.sqrt(max(options.epsilon, _PRECISION))
    leak, grid = _narrowest_grid(spectrum, k, _LEAK_SHARE * allowed, options.eigenvalue_bits)
    tolerance = allowed - min(leak, _LEAK_SHARE * allowed)
    plan = Filter(grid, choose_angle(_cut(spectrum, k, grid), tolerance, options))
    prediction = plan.prediction(spectrum, k)
    if not prediction.acceptance:
        raise QaopError(
            "The amplitude of quantum_pca's flag rounds to 0, so no shot would be accepted. "
            "Raise --fraction-bits or --rho."
        )
    if 1 - prediction.fidelity > options.epsilon:
        _report_shortfall(spectrum, k, options, prediction)
    return plan, prediction


def grid_and_cutoff(spectrum: Floats, k: int, bits: int) -> tuple[Grid, Cutoff]:
    """The best that a register of the given width allows."""
    grid = _narrowest_grid(spectrum, k, 0, bits)[1]
    return grid, _cut(spectrum, k, grid)


def _narrowest_grid(
    spectrum: Floats, k: int, allowed: float, given: int | None
) -> tuple[float, Grid]:
    """The leak and the grid of the first width that leaks no more than allowed, or of the last."""
    for bits in [given] if given else range(1, MAX_EIGENVALUE_BITS + 1):
        # The next eigenvalue needs a reading of its own only when it is near the threshold.
        grids = (tune_grid(spectrum[:n], bits, shift=0.0) for n in (k, k + 1))
        best = min(((_leak(spectrum, k, grid), grid) for grid in grids), key=lambda pair: pair[0])
        if best[0] <= allowed:
            break
    return best


def _cut(spectrum: Floats, k: int, grid: Grid) -> Cutoff:
    """The threshold midway between eigenvalues k and k + 1, and the floor at the first of them."""
    last, following = np.append(spectrum, 0)[k - 1 : k + 1] / grid.step
    top = 2**grid.bits - 1
    threshold = max(1, math.ceil(min((last + following) / 2, top)))
    return Cutoff(grid.bits, threshold, max(threshold, round(min(last, top))))


def _leak(spectrum: Floats, k: int, grid: Grid) -> float:
    """A bound on √infidelity with exact arithmetic, in which no wrong reading cancels another."""
    cut = _cut(spectrum, k, grid)
    weights = np.outer(np.sqrt(grid.turns(spectrum) * 2**grid.bits / cut.floor), cut.weights())
    misses = np.abs(weights - (np.arange(len(spectrum)) < k)[:, None])
    return float(np.linalg.norm((_chances(spectrum, grid) * misses).sum(axis=1)) / math.sqrt(k))


def _chances(spectrum: Floats, grid: Grid) -> Floats:
    """The chance of each reading, as ``[eigenvalue, reading]``."""
    size = 2**grid.bits
    offsets = grid.turns(spectrum)[:, None] - np.arange(size) / size
    offsets -= offsets.round()
    return np.asarray(np.square(np.sinc(size * offsets) / np.sinc(offsets)))


def _report_shortfall(
    spectrum: Floats, k: int, options: CircuitOptions, prediction: Prediction
) -> None:
    shortfall = f"quantum_pca reaches only fidelity {fidelity_text(prediction.fidelity)}"
    given = ["--" + name.replace("_", "-") for name in _SETTINGS if getattr(options, name)]
    if given:
        notes.warning("%s. Leave out or change %s.", shortfall, " or ".join(given))
        return
    raise QaopError(
        f"{shortfall} with the limit of {MAX_EIGENVALUE_BITS} bits, as eigenvalue {k} is "
        f"{spectrum[k - 1]:.3g} of the largest and the next is {np.append(spectrum, 0)[k]:.3g}. "
        "Use --standardize, another -k or a larger --epsilon."
    )
