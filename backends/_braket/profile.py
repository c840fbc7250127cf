"""A device's facts in this package's own format: a built-in profile, or a saved calibration."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveInt, model_validator

from qaop_qasm._base.files import Document, Record, read_document

DEAD = 0.5
"""The error that Braket reports for a qubit or an edge that failed its calibration."""

_Rate = Annotated[float, Field(ge=0, le=1)]
_Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_Label = Annotated[int, Field(ge=0, lt=10_000)]


class QubitErrors(Record):
    """The average infidelity of a pulse, the assignment errors of 0 and of 1, T1 and T2."""

    gate: _Rate
    readout: tuple[_Rate, _Rate]
    t1: _Seconds | None = None
    t2: _Seconds | None = None


class Errors(Record):
    """Typical rates, and those of the qubits and edges that have their own.

    Attributes:
        edges: Keyed like ``"3-12"``, lower label first.
        assumed: Whether the device left a kind of error out, so that a rate is a guess.
    """

    typical_qubit: QubitErrors
    typical_edge: _Rate
    qubits: dict[int, QubitErrors] = {}
    edges: dict[str, _Rate] = {}
    assumed: bool = False

    def of_qubit(self, label: int) -> QubitErrors:
        return self.qubits.get(label, self.typical_qubit)

    def of_edge(self, first: int, second: int) -> float:
        return self.edges.get(edge_name(first, second), self.typical_edge)


class Durations(Record):
    """Seconds for each kind of operation. ``serial`` says that one gate is played at a time."""

    pulse: _Seconds
    entangler: _Seconds
    readout: _Seconds | None = None
    reset: _Seconds | None = None
    serial: bool = False


class Limits(Record):
    """What one task may hold. A device without program sets takes one program a task."""

    least_shots: PositiveInt
    most_shots: PositiveInt
    programs: PositiveInt = 1
    total_shots: PositiveInt
    gates: PositiveInt | None = None
    must_measure_all: bool = False


class Prices(Record):
    """List prices in US dollars."""

    task: NonNegativeFloat = 0.0
    shot: NonNegativeFloat = 0.0
    minute: NonNegativeFloat = 0.0


class Profile(Document):
    """All that compiling, checking, pricing and modelling need.

    Attributes:
        native_gates: Those allowed in a verbatim box.
        service_gates: Those that the service compiles.
        edges: None when every pair is connected.
        durations: None when the times of the gates are unknown.
        prices: None when the device publishes none.
    """

    device: str
    date: str | None
    simulator: Literal["state vector", "density matrix"] | None = None
    native_gates: tuple[str, ...]
    service_gates: tuple[str, ...]
    qubits: Annotated[tuple[_Label, ...], Field(min_length=1, max_length=1_000)]
    edges: tuple[tuple[int, int], ...] | None
    errors: Errors
    durations: Durations | None = None
    limits: Limits
    prices: Prices | None

    @model_validator(mode="after")
    def _edges_join_qubits(self) -> Self:
        labels = set(self.qubits)
        if not all(a < b and {a, b} <= labels for a, b in self.edges or ()):
            raise ValueError("an edge must join two listed qubits, lower label first")
        return self


def edge_name(first: int, second: int) -> str:
    return f"{min(first, second)}-{max(first, second)}"


def built_in(name: str) -> Profile:
    """A profile made from Braket's properties of its date. docs/targets.md credits the sources.

    Errors, T1 and T2 are medians over the working qubits and edges, or an ion trap's device-wide
    figures. Emerald's limit on shots is the one to which it has since been lowered.
    """
    return read_document(Path(__file__).with_name("profiles") / f"{name}.json", Profile)
