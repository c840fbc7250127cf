"""Groups of options, declared once for the command line and the library.

This module loads on every ``qaop --help``, so it imports nothing heavy.
"""

import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self, get_args, get_origin

from qaop_qasm._base import limits
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes

Chain = Literal["static", "dynamic", "fused"]
_WORDS_FOR_FALSE = ("no", "n", "false", "f", "off", "none", "never", "0")


class _Best(int):
    """Stands for ``--iterations best`` until a ``Problem`` knows the number."""


BEST: int = _Best(0)


def option(
    default: Any,
    description: str,
    *,
    flag: str | None = None,
    placeholder: str | None = None,
    low: float | None = None,
    above: float | None = None,
    high: float | None = None,
    words: Mapping[str, object] | None = None,
) -> Any:
    """A field of an option group, with its help text and its range.

    Args:
        placeholder: What stands for its value in ``--help``.
        words: What may be given in place of a number, and the value that each stands for.
    """
    shown = {"help": description, "flag": flag, "placeholder": placeholder}
    allowed = {"low": low, "above": above, "high": high, "words": words or {}}
    return field(default=default, metadata={**shown, **allowed})


def flag_of(entry: Field[Any]) -> str:
    return str(entry.metadata["flag"] or "--" + entry.name.replace("_", "-"))


@dataclass(frozen=True, kw_only=True)
class OptionGroup:
    """Checks each field against its choices and range on construction."""

    topic: ClassVar[str]
    """Its heading in ``--help``, and in the ``help()`` of a function."""

    def __init_subclass__(cls, topic: str | None = None) -> None:
        cls.topic = topic or cls.__name__.removesuffix("Options")

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        """The group, from those of the given values that belong to it."""
        names = {entry.name for entry in fields(cls)}
        return cls(**{name: value for name, value in given.items() if name in names})

    def __post_init__(self) -> None:
        for entry in fields(self):
            value, flag = getattr(self, entry.name), flag_of(entry)
            kinds = get_args(entry.type) or (entry.type,)
            words = entry.metadata["words"]
            if isinstance(value, str) and value in words:
                object.__setattr__(self, entry.name, words[value])
            elif any(value is meaning for meaning in words.values()):
                continue
            elif entry.type is bool:
                check_switch(entry.name, value)
            elif get_origin(entry.type) is Literal:
                if value not in kinds:
                    raise QaopError(f"{flag} must be one of {', '.join(kinds)}, not {value!r}.")
            elif (int in kinds or float in kinds) and not (value is None and type(None) in kinds):
                number = _checked_number(flag, value, int in kinds, entry.metadata)
                object.__setattr__(self, entry.name, number)


def check_switch(name: str, value: object) -> None:
    """Python takes any word for true, so one that means false would do the opposite."""
    if isinstance(value, str) and value.strip().lower() in _WORDS_FOR_FALSE:
        raise QaopError(f"{name} must be True or False, not {value!r}.")


def _checked_number(flag: str, value: object, whole: bool, bounds: Any) -> float:
    given: Any = value
    if not isinstance(value, Integral if whole else Real) or not -math.inf < given < math.inf:
        wanted = " or ".join([f"a {'whole' if whole else 'finite'} number", *bounds["words"]])
        raise QaopError(f"{flag} must be {wanted}, not {value!r}.")
    number = int(given) if whole else float(given)
    if bounds["low"] is not None and number < bounds["low"]:
        raise QaopError(f"{flag} must be at least {bounds['low']:,}, not {value}.")
    if bounds["above"] is not None and number <= bounds["above"]:
        raise QaopError(f"{flag} must be above {bounds['above']:,}, not {value}.")
    if bounds["high"] is not None and number > bounds["high"]:
        raise QaopError(f"{flag} must be at most {bounds['high']:,}, not {value}.")
    return number


@dataclass(frozen=True, kw_only=True)
class ProblemOptions(OptionGroup, topic="Algorithm"):
    """The projection to compute."""

    k: int = option(2, "The number of components to keep.", flag="-k", low=1)
    standardize: bool = option(False, "Divide each feature by its standard deviation.")
    neighbors: int = option(5, "Nearest neighbours that the graph joins to each sample.", low=1)
    graph: Literal["neighbors", "supervised"] = option(
        "neighbors", "Join nearest neighbours, or samples of the same --label class."
    )
    lambda1: float = option(0.01, "Weight λ1 of the graph Laplacian.", low=0)
    lambda2: float = option(0.1, "Regulariser λ2.", low=0)
    iterations: int = option(
        1,
        "The number of iterations S. The word best picks the S with the lowest classical "
        "objective.",
        low=1,
        high=limits.MAX_ITERATIONS,
        words={"best": BEST},
    )


@dataclass(frozen=True, kw_only=True)
class CircuitOptions(OptionGroup):
    """The circuit to build. Whatever is left as None follows from ``epsilon``."""

    form: str = option("hardware", "Which form of the algorithm: hardware, table, paper or qsvt.")
    small: bool = option(False, "Build each module's small instance, which fits today's devices.")
    chain: Chain = option(
        "static",
        "How iterations are joined: one after another (static), reusing qubits after mid-circuit "
        "measurements (dynamic), or as one precomputed rotation (fused).",
    )
    epsilon: float = option(
        1e-3, "The largest infidelity ε that the program may have without noise.", above=0, high=1
    )
    eigenvalue_bits: int | None = option(
        None, "Qubits in register C, which holds σ².", low=1, high=limits.MAX_EIGENVALUE_BITS
    )
    projection_bits: int | None = option(
        None, "Qubits in register B, which holds β².", low=1, high=limits.MAX_EIGENVALUE_BITS
    )
    scale: float | None = option(
        None, "Phase estimation evolves under exp(2πi·scale·(G - shift)).", above=0
    )
    shift: float | None = option(None, "The eigenvalue of G that register C reads as 0.")
    rho: float | None = option(None, "The factor ρ in the flag's amplitude ρy.", above=0, high=1)
    approximate: bool = option(
        False, "Leave out gates wherever that raises the fidelity predicted on the target."
    )
    fraction_bits: int | None = option(
        None,
        "Bits after the binary point in the paper form's arithmetic.",
        low=2,
        high=limits.MAX_ARITHMETIC_BITS,
    )
    newton_steps: int | None = option(None, "Newton steps of the reciprocal.", low=1, high=8)
    series_terms: int | None = option(None, "Terms of the arcsin series.", low=1, high=32)
    angle_bits: int | None = option(
        None, "Width p of the state preparation's angle register.", low=2, high=32
    )
    width: int | None = option(
        None,
        "Bits in each input register of a module that is built on its own.",
        low=1,
        high=limits.MAX_ARITHMETIC_BITS,
    )
    copies: int | None = option(
        None, "Copies of the state that density exponentiation consumes.", low=1, high=1024
    )
    gap: str | None = option(
        None,
        "For the qsvt form, known bounds on the eigenvalues: σ²(k+1) ≤ LOW and σ²(k) ≥ HIGH, "
        "where σ²(1) = 1.",
        placeholder="LOW,HIGH",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.small and self.form != "hardware":
            notes.warning("--form has no effect with --small, which builds the hardware form.")
            object.__setattr__(self, "form", "hardware")
        if self.gap is not None:
            object.__setattr__(self, "gap", "{!r},{!r}".format(*_edges(self.gap)))

    @property
    def gap_edges(self) -> tuple[float, float] | None:
        return None if self.gap is None else _edges(self.gap)


def _edges(gap: Any) -> tuple[float, float]:
    try:
        low, high = map(float, gap.split(",") if isinstance(gap, str) else gap)
    except (TypeError, ValueError):
        low = high = math.nan
    if not 0 <= low < high <= 1:
        raise QaopError(f"--gap must be LOW,HIGH with 0 ≤ LOW < HIGH ≤ 1, not {gap!r}.")
    return low, high


@dataclass(frozen=True, kw_only=True)
class DeviceOptions(OptionGroup):
    """Choices that only some targets act on."""

    no_verbatim: bool = option(False, "Braket: leave compilation to the service.")
    single_tasks: bool = option(
        False, "Braket: send each circuit as a task of its own, not in a program set."
    )
    dynamical_decoupling: bool = option(False, "IBM: fill idle time with decoupling pulses.")
    twirling: bool = option(False, "IBM: twirl gates and measurements.")
    fractional_gates: bool = option(False, "IBM: use rx and rzz where the device has them.")
