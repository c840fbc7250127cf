"""The command line's options as keyword arguments: typed for an editor, and listed for help()."""

import inspect
import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import wraps
from os import PathLike
from typing import Any, Literal, ParamSpec, TypeAlias, TypedDict, TypeVar, get_args, get_origin

from qaop_qasm._base.errors import suggestion
from qaop_qasm._base.options import (
    Chain,
    CircuitOptions,
    DeviceOptions,
    ProblemOptions,
    check_switch,
)
from qaop_qasm._base.progress import each_warning_once
from qaop_qasm._data.options import DataOptions
from qaop_qasm._resources.options import MachineOptions
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions

FilePath: TypeAlias = str | PathLike[str]
Keywords: TypeAlias = Mapping[str, Any]

GROUPS = (
    *(DataOptions, ProblemOptions, CircuitOptions),
    *(RunOptions, SpendOptions, WaitOptions, DeviceOptions, MachineOptions),
)

_P = ParamSpec("_P")
_R = TypeVar("_R")


class FitKeywords(TypedDict, total=False):
    columns: Sequence[str | int] | str | int | None
    drop: Sequence[str | int] | str | int | None
    label: str | int | None
    labels: object
    sheet: str | int | None
    transpose: bool
    missing: Literal["refuse", "drop", "mean"]
    header: int | None
    delimiter: str | None
    decimal: Literal["auto", "point", "comma"]
    encoding: str | None
    k: int
    standardize: bool
    neighbors: int
    graph: Literal["neighbors", "supervised"]
    lambda1: float
    lambda2: float
    iterations: int | Literal["best"]


class DeviceKeywords(TypedDict, total=False):
    no_verbatim: bool
    single_tasks: bool
    dynamical_decoupling: bool
    twirling: bool
    fractional_gates: bool


class CircuitKeywords(FitKeywords, total=False):
    form: str
    small: bool
    chain: Chain
    epsilon: float
    eigenvalue_bits: int | None
    projection_bits: int | None
    scale: float | None
    shift: float | None
    rho: float | None
    approximate: bool
    fraction_bits: int | None
    newton_steps: int | None
    series_terms: int | None
    angle_bits: int | None
    width: int | None
    copies: int | None
    gap: str | tuple[float, float] | None


class EmitKeywords(CircuitKeywords, DeviceKeywords, total=False):
    pass


class EstimateKeywords(EmitKeywords, total=False):
    shots: int | Literal["auto", "budget"]
    precision: float | None
    seed: int | None
    counts_only: bool
    state_fidelity: bool
    feedback: bool
    checked_readout: bool
    placements: int | Literal["all"]
    qubits: Sequence[int] | str | None


class CappedKeywords(EstimateKeywords, total=False):
    max_cost: float | None
    max_qpu_seconds: float | None


class RunKeywords(CappedKeywords, total=False):
    resubmit: bool
    wait: bool
    timeout: float | None


def taking(allowed: type) -> Callable[[Callable[_P, _R]], Callable[_P, _R]]:
    """List the keywords for ``help()``, and refuse a misspelt one: it might have been a cap."""

    def decorate(function: Callable[_P, _R]) -> Callable[_P, _R]:
        named = inspect.signature(function).parameters
        known = (named.keys() - {"options"}) | allowed.__annotations__.keys()
        switches = {name for name, each in named.items() if each.annotation is bool}

        @wraps(function)
        def checked(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
            for name in keywords.keys() - known:
                raise TypeError(f"There is no keyword argument {name!r}.{suggestion(name, known)}")
            for name in keywords.keys() & switches:
                check_switch(name, keywords[name])
            with each_warning_once():
                return function(*arguments, **keywords)

        checked.__doc__ = "\n".join([inspect.getdoc(function) or "", *_listing(known)])
        return checked

    return decorate


def _listing(names: Collection[str]) -> Iterator[str]:
    """The defaults and the help texts of the command line, under its headings."""
    for group in GROUPS:
        if entries := [entry for entry in fields(group) if entry.name in names]:
            yield f"\n{group.topic} options:"
        for entry in entries:
            choices = get_args(entry.type) if get_origin(entry.type) is Literal else ()
            among = f" One of {', '.join(map(repr, choices))}." if choices else ""
            yield _entry(f"{entry.name}={entry.default!r}: {entry.metadata['help']}{among}")
        if group is DataOptions and "labels" in names:
            yield _entry("labels=None: One label for each sample, in place of a label column.")


def _entry(text: str) -> str:
    return textwrap.fill(text, 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
