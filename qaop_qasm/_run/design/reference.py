"""The state that a program should make, and the rule that accepts a shot of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from qaop_qasm._base.arrays import Floats, Integers, qubits_for
from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.model import Model, State
from qaop_qasm._problem.problem import encoded_state
from qaop_qasm._qasm.program import Roles

MAX_TERMS = 2**14
_NEGLIGIBLE_AMPLITUDE = 1e-9


class AcceptanceRule(NamedTuple):
    """How a shot is read.

    Attributes:
        kept: The classical bits that hold the state, least significant first.
        required: The value that each of some other bits must have for the shot to be accepted.
    """

    kept: tuple[int, ...]
    required: Mapping[int, int]


@dataclass(frozen=True, eq=False)
class StateTerms:
    """A pure state as its terms: a row of ``table`` has a term's qubits, from qubit 0."""

    table: Integers
    amplitudes: NDArray[Any]

    @classmethod
    def of_vector(cls, vector: Floats) -> Self:
        (indices,) = np.nonzero(vector)
        return cls(indices[:, None] >> np.arange(qubits_for(len(vector))) & 1, vector[indices])

    @property
    def width(self) -> int:
        return int(self.table.shape[1])

    @cached_property
    def vector(self) -> NDArray[Any]:
        """All 2ⁿ amplitudes, so only for a narrow state."""
        vector = np.zeros(2**self.width, self.amplitudes.dtype)
        vector[self.table @ (1 << np.arange(self.width))] = self.amplitudes
        return vector

    def fidelity(self, other: "StateTerms") -> float:
        own = dict(zip(map(bytes, self.table), self.amplitudes, strict=True))
        matching = [own.get(bytes(term), 0) for term in other.table]
        return min(1.0, float(abs(np.vdot(matching, other.amplitudes)) ** 2))


@dataclass(frozen=True, eq=False)
class ReferenceState:
    """What the accepted shots of a program are compared with.

    Attributes:
        start: What the program would leave if its gate did nothing, where that is known.
        mixed_start_fidelity: In place of ``start``, where that would be a mixed state.
        is_recovered: Whether the state is also to be recovered from the counts alone. That takes
            a real, narrow state, and bases that do not depend on it.
    """

    state: StateTerms
    rule: AcceptanceRule
    start: StateTerms | None = None
    mixed_start_fidelity: float | None = None
    is_recovered: bool = False

    @property
    def do_nothing_fidelity(self) -> float | None:
        return self.state.fidelity(self.start) if self.start else self.mixed_start_fidelity

    @property
    def noise_fidelity(self) -> float:
        """That of uniform noise."""
        return 0.5**self.state.width


def state_bits(bits: Roles) -> tuple[int, ...]:
    """The iteration's bits that make up a state vector's index, least significant first."""
    return (*bits["feature"], *bits.get("component", ()))


def program_bits(bits: Roles) -> tuple[int, ...]:
    """Every bit that is measured, but for the checks of checked readout."""
    return tuple(sorted({bit for role, own in bits.items() if role != "checks" for bit in own}))


def iteration_rule(bits: Roles) -> AcceptanceRule:
    required = dict.fromkeys(bits.get("eigenvalue", ()), 0) | dict.fromkeys(bits["flags"], 1)
    return AcceptanceRule(state_bits(bits), required)


def iteration_reference(answer: Answer, bits: Roles) -> ReferenceState:
    state, start = map(StateTerms.of_vector, (answer.state, encoded_state(answer.start)))
    return ReferenceState(state, iteration_rule(bits), start, is_recovered=True)


def module_reference(model: Model, bits: Roles) -> ReferenceState:
    """A module's model on its classical bits. Raises ``QaopError`` if it has no pure state there.

    Scratch qubits that are measured are part of the state, so that a fault in one is not ignored.
    """
    state = model.ideal if model.discarded else model.state
    if state is None:
        raise QaopError("Its output is a mixed state.")
    if len(state) > MAX_TERMS:
        raise QaopError(f"Its state has {len(state):,} terms, and the limit is {MAX_TERMS:,}.")
    widths = [len(bits.get(role, ())) for role in model.roles]
    held = [bit for role in model.roles for bit in bits.get(role, ())]
    required = {
        bit: value >> place & 1
        for role, value in model.accept.items()
        for place, bit in enumerate(bits.get(role, ()))
    }
    traced_out = [bit for role in model.discarded for bit in bits.get(role, ())]
    scratch = sorted(set(program_bits(bits)) - {*held, *required, *traced_out})
    rule = AcceptanceRule((*held, *scratch), required)
    start = _terms(model.start, widths, len(scratch)) if model.start else None
    return ReferenceState(
        _terms(state, widths, len(scratch)), rule, start, model.do_nothing_fidelity
    )


def _terms(state: State, widths: Sequence[int], zeros: int) -> StateTerms:
    """Its keys are values of registers of these widths. Then come ``zeros`` qubits at 0."""
    terms = {key: value for key, value in state.items() if abs(value) > _NEGLIGIBLE_AMPLITUDE}
    if any(value >> width for key in terms for value, width in zip(key, widths, strict=True)):
        raise QaopError("The program does not measure all of its state.")
    rows = [
        [value >> i & 1 for value, width in zip(key, widths, strict=True) for i in range(width)]
        for key in terms
    ]
    amplitudes = np.array(list(terms.values()), dtype=complex)
    table = np.pad(np.array(rows, dtype=np.int64), ((0, 0), (0, zeros)))
    return StateTerms(table, amplitudes / np.linalg.norm(amplitudes))
