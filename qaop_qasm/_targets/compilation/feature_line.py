"""The qubits that the feature register is likely to get, found before its gates exist.

The synthesis needs their errors, and the placement needs the gates. So a proxy for the program is
placed first: layers of gates along a line, with the component, eigenvalue and flag beside it.
"""

from itertools import pairwise
from statistics import mean
from typing import NamedTuple

from qaop_qasm._circuits.forms.form import FeatureLine
from qaop_qasm._targets.compilation.placement import place
from qaop_qasm._targets.compilation.rate_sensitivity import (
    ONE_QUBIT_PAULI,
    REJECTION_WEIGHT,
    TWO_QUBIT_PAULI,
    RateSensitivity,
    WireSensitivity,
)
from qaop_qasm._targets.compilation.rates import Rates

_ANGLES_FOR_A_GATE = 3
_PULSES_FOR_A_GATE = 2
_STATE_ASSIGNMENT = (0.75, 0.75)
# Typical of a compiled program: the share of the time for which a feature qubit waits, and the
# sensitivity to the eigenvalue's gates and to the flag's.
_WAITING_SHARE = 0.3
_CORE_PAIRS = (1.0, 0.3)
_CORE_PULSES = 2.5


class PlacedLine(NamedTuple):
    """A line, and the proxy's loss on it."""

    loss: float
    line: FeatureLine


def place_line(
    rates: Rates, width: int, columns: int, input_place: int, *, checked: bool
) -> PlacedLine | None:
    """For an isometry of so many qubits and columns; None if the device has no such place."""
    layer = rates.durations.entangler + _PULSES_FOR_A_GATE * rates.durations.pulse
    gates_on_a_link = 2**width * columns / _ANGLES_FOR_A_GATE / max(width - 1, 1)
    proxy = _proxy(width, input_place, gates_on_a_link, seconds=2 * gates_on_a_link * layer)
    if (found := place(proxy, rates, checked=checked)) is None:
        return None
    labels = [found.labels[wire] for wire in range(width)]

    def gate_loss(first: int, second: int) -> float:
        pulses = _PULSES_FOR_A_GATE * (rates.qubits[first].pulse + rates.qubits[second].pulse)
        return min(TWO_QUBIT_PAULI * rates.links[first][second] + ONE_QUBIT_PAULI * pulses, 1)

    waiting = [*labels, found.labels[width]]
    idle_error = mean(rates.qubits[label].idling(layer) for label in waiting)
    links = tuple(gate_loss(*pair) for pair in pairwise(labels))
    return PlacedLine(found.loss, FeatureLine(links, idle_error, input_place))


def _proxy(width: int, input_place: int, gates_on_a_link: float, seconds: float) -> RateSensitivity:
    component, eigenvalue, flag = range(width, width + 3)
    proxy = RateSensitivity(uncomputed=frozenset({eigenvalue}))
    for wire in range(component + 1):
        waiting = seconds * (1 if wire == component else _WAITING_SHARE) / 2
        proxy.wires[wire] = WireSensitivity(0, waiting, waiting, _STATE_ASSIGNMENT)
    proxy.wires[eigenvalue] = WireSensitivity(
        _CORE_PULSES, assignment=(REJECTION_WEIGHT, REJECTION_WEIGHT)
    )
    proxy.wires[flag] = WireSensitivity(_CORE_PULSES, assignment=(0.25, REJECTION_WEIGHT))
    gates = dict.fromkeys(pairwise(range(width)), gates_on_a_link) | {(input_place, component): 1}
    for pair, count in gates.items():
        proxy.pairs[pair] = TWO_QUBIT_PAULI * count
        for wire in pair:
            proxy.wires[wire].pulses += ONE_QUBIT_PAULI * _PULSES_FOR_A_GATE * count
    proxy.pairs.update(zip(pairwise([component, eigenvalue, flag]), _CORE_PAIRS, strict=True))
    return proxy
