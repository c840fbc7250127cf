"""The values that an eigenvalue register can hold, placed so that the spectrum leaks least."""

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import Record
from qaop_qasm._base.limits import MAX_EIGENVALUE_BITS

_SCAN_PER_BIN = 64
_POLISHED = 64
_EQUAL = 1e-9
# A register resolves an eigenvalue when its likeliest reading is within this relative error.
_RESOLUTION = 0.25
_SAMPLE_BITS = range(3, 9)


class Grid(Record):
    """Phase estimation of exp(2πi·scale·(H - shift)) into ``bits`` qubits.

    With no bits it is the constant ``shift``.
    """

    bits: int
    scale: float
    shift: float

    @property
    def step(self) -> float:
        return float(1 / (self.scale * 2**self.bits))

    def values(self) -> Floats:
        """The eigenvalue that each reading stands for."""
        return self.shift + self.step * np.arange(2**self.bits, dtype=float)

    def turns(self, eigenvalues: Floats) -> Floats:
        """Each eigenvalue's phase under one step of the evolution, in whole turns."""
        return self.scale * (eigenvalues - self.shift)

    def amplitudes(self, eigenvalues: Floats) -> Complexes:
        """What phase estimation leaves in the register, as ``[eigenvalue, reading]``."""
        evolved = np.exp(2j * np.pi * np.outer(self.turns(eigenvalues), range(2**self.bits)))
        return np.fft.fft(evolved, norm="forward")

    def readings(self, eigenvalues: Floats) -> list[int]:
        """The most likely reading of each eigenvalue."""
        return [round(turn * 2**self.bits) % 2**self.bits for turn in self.turns(eigenvalues)]

    def resolves(self, eigenvalues: Floats, within: float = _RESOLUTION) -> bool:
        return bool(np.allclose(self.values()[self.readings(eigenvalues)], eigenvalues, within, 0))

    def is_exact(self, eigenvalues: Floats) -> bool:
        return self.resolves(eigenvalues, 1e-11)


def all_equal(eigenvalues: Floats) -> bool:
    return bool(np.ptp(eigenvalues) <= _EQUAL * eigenvalues.max())


def tune_grid(
    eigenvalues: Floats,
    bits: int,
    *,
    covers_zero: bool = False,
    scale: float | None = None,
    shift: float | None = None,
) -> Grid:
    """The grid on which the eigenvalues leak least and none wraps round.

    Only the spectrum enters, never the rotation or the answer. A leak is weighed by the step
    over the eigenvalue, which is the relative error of the neighbouring reading.

    Args:
        covers_zero: Keep everything from 0 upwards in range too, as any input state needs.
        scale, shift: Keep this one as given.
    """
    if bits == 0:
        return Grid(bits=0, scale=1.0, shift=float(eigenvalues.mean()))
    if scale is not None and shift is not None:
        return Grid(bits=bits, scale=scale, shift=shift)
    top = 2**bits - 1
    if shift is None and scale is None and all_equal(eigenvalues):
        shift = 0.0
    lowest = shift if shift is not None else 0.0 if covers_zero else eigenvalues.min()
    span = eigenvalues.max() - lowest
    if scale is None and span <= 0:
        return Grid(bits=bits, scale=1.0, shift=float(lowest))
    if scale is None:
        steps = span / np.linspace(0.5, top + 0.5, top * _SCAN_PER_BIN + 1)
    else:
        steps = np.array([1 / (scale * 2**bits)])
    shifts = (
        np.full_like(steps, shift) if shift is not None else _shifts(eigenvalues, steps, lowest)
    )
    if covers_zero and shift is None:
        shifts -= steps * (shifts > 0)
    best = np.argsort(_leaks(eigenvalues, steps, shifts, top), kind="stable")[:_POLISHED]
    steps, shifts = steps[best], shifts[best]
    if scale is None:
        polished = _polished(eigenvalues, steps, shifts, fixed_shift=shift is not None)
        allowed = (polished[0] > 0) & ((polished[1] <= 0) | (not covers_zero) | (shift is not None))
        steps = np.concatenate([polished[0][allowed], steps])
        shifts = np.concatenate([polished[1][allowed], shifts])
    # Among exact grids the finest serves other eigenvalues best.
    choice = np.lexsort((steps.round(9), _leaks(eigenvalues, steps, shifts, top).round(20)))[0]
    scale = float(1 / (steps[choice] * 2**bits)) if scale is None else scale
    return Grid(bits=bits, scale=scale, shift=float(shifts[choice]))


def resolving_grid(
    eigenvalues: Floats, bits: int | None, *, scale: float | None = None, shift: float | None = None
) -> Grid:
    """A grid for a phase estimation on its own: as wide as given, or just enough to resolve."""
    if bits and bits > MAX_EIGENVALUE_BITS:
        raise QaopError(
            f"A register may have {MAX_EIGENVALUE_BITS} bits, not {bits}. Lower --width."
        )
    for width in [bits] if bits else _SAMPLE_BITS:
        grid = tune_grid(eigenvalues, width, covers_zero=True, scale=scale, shift=shift)
        if grid.resolves(eigenvalues):
            break
    return grid


def _shifts(eigenvalues: Floats, steps: Floats, lowest: float) -> Floats:
    """For each step, the shift nearest to ``lowest`` that puts the eigenvalues nearest to bins."""
    phasors = np.exp(2j * np.pi * (eigenvalues - lowest) / steps[:, None])
    return np.asarray(lowest + steps * np.angle(phasors @ (1 / eigenvalues)) / (2 * np.pi))


def _leaks(eigenvalues: Floats, steps: Floats, shifts: Floats, top: int) -> Floats:
    positions = (eigenvalues - shifts[:, None]) / steps[:, None]
    wraps = ((positions < -0.5) | (positions >= top + 0.5)).any(axis=1)
    return np.where(wraps, np.inf, steps * (np.sin(np.pi * positions) ** 2 @ (1 / eigenvalues)))


def _polished(
    eigenvalues: Floats, steps: Floats, shifts: Floats, *, fixed_shift: bool
) -> tuple[Floats, Floats]:
    """Weighted least squares through each candidate's readings, exact for two eigenvalues."""
    weights = (1 / eigenvalues) / (1 / eigenvalues).sum()
    readings = np.rint((eigenvalues - shifts[:, None]) / steps[:, None])
    pivot = np.zeros_like(steps) if fixed_shift else readings @ weights
    level = shifts if fixed_shift else np.full_like(steps, eigenvalues @ weights)
    offsets = readings - pivot[:, None]
    spread = offsets**2 @ weights
    slopes = (offsets * (eigenvalues - level[:, None])) @ weights
    fitted = np.divide(slopes, spread, out=steps.copy(), where=spread > 1e-20)
    return fitted, level - fitted * pivot
