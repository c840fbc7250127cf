"""The instances of a sweep: every combination of the values that it is over."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice, product
from numbers import Integral
from typing import Any, NamedTuple

from qaop_qasm._base.errors import QaopError, suggestion
from qaop_qasm._base.limits import MAX_SWEEP_POINTS
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._circuits.forms.registry import form_named

_RANGE = re.compile(r"(\d{1,9})-(\d{1,9})")

SYMBOLS = {"features": "n", "k": "k", "iterations": "S", "lambda2": "λ2"}
"""The axes whose values are numbers."""
CIRCUIT_AXES = ("form", "chain")
_AXES_OF_OVER = (*SYMBOLS, *CIRCUIT_AXES)

SweptValues = Mapping[str, Iterable[float | str]]


class Coordinates(NamedTuple):
    """One run of one instance. It takes the first ``features`` features of its data set."""

    data: str
    features: int
    k: int
    iterations: int
    lambda2: float
    form: str
    chain: str
    repeat: int

    def words(self, axes: Iterable[str]) -> str:
        """The values on the given axes, as in "wine, n = 8, table form"."""
        texts = {axis: f"{symbol} = {getattr(self, axis):g}" for axis, symbol in SYMBOLS.items()}
        texts |= {axis: f"{getattr(self, axis)} {axis}" for axis in CIRCUIT_AXES}
        texts |= {"data": self.data, "repeat": f"repeat {self.repeat}"}
        return ", ".join(texts[axis] for axis in axes)


def parse_axes(words: Iterable[str]) -> dict[str, list[float | str]]:
    """The values in arguments such as ``lambda2=0.1,1``, ``iterations=1-4`` and ``form=qsvt``."""
    axes: dict[str, list[float | str]] = {}
    for word in words:
        name, _, listed = (part.strip() for part in word.partition("="))
        _check_name(name)
        values = axes.setdefault(name, [])
        for entry in map(str.strip, listed.split(",")):
            try:
                if name in CIRCUIT_AXES and entry:
                    values.append(entry)
                elif ends := _RANGE.fullmatch(entry):
                    low, high = sorted(map(int, ends.groups()))
                    values += range(low, high + 1)[: MAX_SWEEP_POINTS + 1]
                else:
                    values.append(int(entry) if entry.isdecimal() else float(entry))
            except ValueError:
                raise QaopError(
                    f"--over takes a name and its values, such as lambda2=0.1,1 or iterations=1-4, "
                    f"not {word!r}."
                ) from None
    return axes


def axis_values(
    over: SweptValues, problem: ProblemOptions, circuit: CircuitOptions, most_features: int
) -> dict[str, list[Any]]:
    """Numbers in rising order, and words as given. An axis that is not swept has its option's.

    Unless it is swept there is no axis ``features``, since each data set then has all its own.
    """
    for name in over:
        _check_name(name)
        fixed = circuit if name in CIRCUIT_AXES else problem
        if getattr(fixed, name, None) != getattr(type(fixed)(), name, None):
            raise QaopError(f"{name} is both swept and set on its own. Give it only with --over.")
    if circuit.small and "form" in over:
        raise QaopError("--small builds the hardware form alone. Leave it out to sweep the form.")
    axes = {}
    for name in _AXES_OF_OVER if "features" in over else _AXES_OF_OVER[1:]:
        fixed = circuit if name in CIRCUIT_AXES else problem
        given = over[name] if name in over else getattr(fixed, name)
        is_single = isinstance(given, str) or not isinstance(given, Iterable)
        values = [given] if is_single else islice(given, MAX_SWEEP_POINTS + 1)
        unique = dict.fromkeys(_checked(name, each, fixed, most_features) for each in values)
        if not unique:
            raise QaopError(f"The sweep over {name} has no values. Give at least one.")
        axes[name] = list(unique) if name in CIRCUIT_AXES else sorted(unique)
    return axes


def make_grid(
    axes: Mapping[str, list[Any]], features: Mapping[str, int], repeats: int, targets: int
) -> list[Coordinates]:
    """``features`` has the number in each data set, which skips the sizes that it cannot give."""
    sizes: list[tuple[str, int]] = []
    for data, most in features.items():
        wanted = axes.get("features", [most])
        sizes += [(data, size) for size in wanted if size <= most]
        if wanted[-1] > most:
            notes.warning(f"{data} has {most:,} features, so its larger sizes are left out.")
    others = [axes[name] for name in _AXES_OF_OVER[1:]]
    if len(sizes) * math.prod(map(len, others)) * repeats * targets > MAX_SWEEP_POINTS:
        raise QaopError(
            f"The sweep has over {MAX_SWEEP_POINTS:,} points, which is the limit. "
            "Give fewer values, repeats or targets."
        )
    combinations = product(sizes, product(*others, range(1, repeats + 1)))
    return [Coordinates._make((*size, *values)) for size, values in combinations]


def varying(grid: Iterable[Coordinates]) -> list[str]:
    """The axes that have more than one value."""
    columns = zip(Coordinates._fields, zip(*grid, strict=True), strict=False)
    return [name for name, values in columns if len(set(values)) > 1]


def naming_axes(grid: Iterable[Coordinates]) -> list[str]:
    """The axes that name a point: the numbers, and whichever others vary."""
    differing = varying(grid)
    return [axis for axis in Coordinates._fields if axis in SYMBOLS or axis in differing]


def _check_name(name: object) -> None:
    if name not in _AXES_OF_OVER:
        raise QaopError(
            f"A sweep cannot be over {name!r}.{suggestion(str(name), _AXES_OF_OVER)} Choose from "
            f"{', '.join(_AXES_OF_OVER)}. For more, name several data sets, repeat --target or "
            "give --repeats."
        )


def _checked(name: str, value: Any, fixed: ProblemOptions | CircuitOptions, features: int) -> Any:
    if name == "form":
        form_named(value)
    if name != "features":
        return getattr(replace(fixed, **{name: value}), name)
    if not isinstance(value, Integral) or not 2 <= int(value) <= features:
        raise QaopError(
            f"The data has {features:,} features, so a sweep can take from 2 to {features:,} of "
            f"them, not {value!r}."
        )
    return int(value)
