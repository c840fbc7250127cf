"""A figure with its 95% interval."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from qaop_qasm._base.arrays import Floats

LEVEL = 0.95
Z = NormalDist().inv_cdf((1 + LEVEL) / 2)


@dataclass(frozen=True)
class Interval:
    """A value, and the ends of its 95% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, margin: float) -> "Interval":
        return cls(value, value - margin, value + margin)

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"

    def mapped(self, monotonic: Callable[[float], float]) -> "Interval":
        """The estimate of a rising or falling function of the same quantity."""
        low, high = sorted([monotonic(self.low), monotonic(self.high)])
        return Interval(monotonic(self.value), low, high)


def bounded(value: float, below: float, above: float, *, most: float = 1.0) -> Interval:
    """An estimate, with the given margins, of a quantity that lies between 0 and ``most``.

    A value past ``most`` is lowered first, so that overshooting cannot raise the low end. One under
    0 stays there, because raising it would bias the figure upwards.
    """
    value = min(float(value), most)
    low, high = value - float(below), value + float(above)
    return Interval(value, max(low, 0.0) if value >= 0 else low, min(max(high, 0.0), most))


def resampled(value: float, repeats: Floats) -> Interval:
    """An estimate whose interval is the middle of what repeated experiments gave."""
    low, high = np.quantile(repeats, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], method="weibull")
    return Interval(float(value), float(min(low, value)), float(max(high, value)))


def proportion(successes: float, trials: float) -> Interval:
    """A binomial proportion with Wilson's interval, which stays honest at 0 and at 1."""
    value = successes / trials
    centre = (successes + Z**2 / 2) / (trials + Z**2)
    margin = Z * (successes * (1 - value) + Z**2 / 4) ** 0.5 / (trials + Z**2)
    return bounded(value, max(value - centre + margin, 0), max(centre + margin - value, 0))
