"""What a module should compute, worked out classically and without its gates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qaop_qasm._base.arrays import Complexes, Floats

Parameters = Mapping[str, Any]
"""What a program stores, from which its model is rebuilt."""
Values = Mapping[str, int]
State = Mapping[tuple[int, ...], complex]


@dataclass(frozen=True, kw_only=True)
class IntegerModel:
    """A reversible gate as a function on its registers' integers, with no phase.

    Attributes:
        gate: The gate's name in the text.
        registers: Its registers' widths, in the order of its arguments.
        inputs: The values that each input register may hold. The other registers start at 0.
        function: From the inputs, the final value of each register that changes.
    """

    gate: str
    registers: Mapping[str, int]
    inputs: Mapping[str, range]
    function: Callable[[Values], Values]


@dataclass(frozen=True)
class Action:
    """What a program makes of each basis state that could stand in place of its sample input.

    Attributes:
        inputs: The roles that hold the input. All other qubits start at 0.
        outputs: By the values of those roles, the final state, up to one phase common to all.
    """

    inputs: tuple[str, ...]
    outputs: Mapping[tuple[int, ...], State]


@dataclass(frozen=True, kw_only=True)
class Model:
    """The state that a whole program should reach just before its final measurements.

    Attributes:
        roles: The roles whose values make up a key of ``state``. Every qubit that belongs to
            neither these nor ``accept`` should be back at 0.
        start: The pure state of those roles if the module's gate does nothing. It is None where
            they are then entangled with other qubits.
        accept: The value that each post-selected role must read.
        tolerance: The infidelity allowed.
        integers: For arithmetic, the model on every input and not only on the sample.
        is_on_integers: The whole program is such a gate on its sample, so an outcome is right for
            its input exactly when it is a key of ``state``.
        action: For a small instance, the model on every input.
        acceptance: The chance that the post-selected roles read those values.
        discarded: Roles that are traced out. The state is then mixed, and each key of ``state``
            ends with the number of its branch.
        ideal: Where ``state`` includes an approximation's error, the pure state that it aims at.
        do_nothing_fidelity: That of the unchanged input with ``ideal``.
    """

    roles: tuple[str, ...]
    state: State
    start: State | None = None
    accept: Values = field(default_factory=dict)
    tolerance: float = 1e-9
    integers: IntegerModel | None = None
    is_on_integers: bool = False
    action: Action | None = None
    acceptance: float | None = None
    discarded: tuple[str, ...] = ()
    ideal: State | None = None
    do_nothing_fidelity: float | None = None


def state_of(amplitudes: Complexes | Floats) -> State:
    """An array with one axis for each role as a model's state."""
    return {key: complex(value) for key, value in np.ndenumerate(amplitudes) if value}
