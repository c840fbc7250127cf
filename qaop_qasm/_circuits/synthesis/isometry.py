"""The shortest circuit that we can find for a real isometry."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import polar
from threadpoolctl import threadpool_limits

from qaop_qasm._base.arrays import Floats, qubits_for
from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_ISOMETRY_CELLS, MAX_ISOMETRY_ROWS
from qaop_qasm._base.progress import working
from qaop_qasm._circuits.synthesis.cost import GateCost
from qaop_qasm._circuits.synthesis.disentangling import WIDEST_WHOLE
from qaop_qasm._circuits.synthesis.stages import StagedCircuit, build
from qaop_qasm._circuits.synthesis.standard_gates import evolved
from qaop_qasm._circuits.synthesis.weighted_isometry import WeightedIsometry, reordered
from qaop_qasm._qasm.operation import Operation, relabelled

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Synthesis:
    """Operations that take |j⟩, with bit b of j on qubit ``inputs[b]``, to column j.

    The other qubits start in 0. Only a global phase, common to all columns, is left free.

    Attributes:
        matrix: The columns that the operations give, with a power of two of rows.
        line: Every qubit, in order. Two-qubit gates join only its neighbours.
        fitted: False if the operations come from the exact decomposition alone.
    """

    operations: tuple[Operation, ...]
    inputs: tuple[int, ...]
    matrix: Floats
    line: tuple[int, ...]
    fitted: bool


def inner_input_places(width: int, count: int) -> range:
    """Where the input can start, other than at an end. The line's far half mirrors these."""
    return range(1, (width + 1) // 2) if count == 2 and width <= WIDEST_WHOLE else range(0)


def synthesize_isometry(
    columns: Floats,
    *,
    any_angle: bool = False,
    link_errors: Sequence[float] | None = None,
    idle_error: float = 0.0,
    input_place: int = 0,
    approximate: bool = False,
) -> Synthesis:
    """A circuit for orthonormal columns, checked against them. Equal calls give equal results.

    Args:
        any_angle: A ``crz`` of any angle costs no more than a ``cz``.
        link_errors: The error of a gate on each link of the line, in order.
        idle_error: The error of a qubit that waits for one layer of gates.
        input_place: Where on the line the inputs should start, if that can be had.
        approximate: With ``link_errors``, give up exactness while the predicted fidelity rises.
            All columns count alike, so that no gate is tuned to the answer's β.
    """
    rows, count = columns.shape
    width = qubits_for(rows)
    if rows > MAX_ISOMETRY_ROWS or 2 ** (width + qubits_for(count)) > MAX_ISOMETRY_CELLS:
        raise QaopError(
            f"A basis of {count} vectors of {rows} features is too large for a circuit: the limits "
            f"are {MAX_ISOMETRY_ROWS} features and {MAX_ISOMETRY_CELLS} entries, with both sides "
            "rounded up to powers of two. Use fewer features or components."
        )
    if not np.allclose(columns.T @ columns, np.eye(count), rtol=0, atol=_TOLERANCE / 10):
        raise QaopError("The basis is not orthonormal. Fit the problem again from its data.")
    errors = (0.0,) * (width - 1) if link_errors is None else tuple(link_errors)
    if len(errors) != max(0, width - 1) or not all(0 <= error <= 1 for error in errors):
        raise QaopError(
            f"A line of {width} qubits needs an error between 0 and 1 for each link, not {errors}. "
            "Check the target's calibration."
        )
    inputs = range(input_place, input_place + qubits_for(count))
    cost = GateCost(errors, approximate and link_errors is not None, idle_error, inputs)
    target = np.pad(columns.astype(float), [(0, 2**width - rows), (0, 0)])
    return _synthesize(target.tobytes(), count, input_place, cost, any_angle)


@lru_cache(maxsize=32)
def _synthesize(
    entries: bytes, count: int, input_place: int, cost: GateCost, any_angle: bool
) -> Synthesis:
    target = np.frombuffer(entries).reshape(-1, count)
    with threadpool_limits(1), working("Fitting a circuit to the eigenvectors"):
        # No circuit could meet columns that rounding has left slightly askew.
        isometry = WeightedIsometry(polar(target)[0], np.ones(count), input_place=input_place)
        circuit = build(isometry, cost, any_angle=any_angle)
        start = replace(isometry, input_place=circuit.input_place).start
        matrix = _checked(circuit, start, target, approximate=cost.approximate)
    matrix.flags.writeable = False
    operations = tuple(relabelled(circuit.operations, circuit.line))
    inputs = circuit.line[circuit.input_place :][: qubits_for(isometry.count)]
    return Synthesis(operations, inputs, matrix, circuit.line, circuit.fitted)


def _checked(circuit: StagedCircuit, start: Floats, target: Floats, *, approximate: bool) -> Floats:
    """The columns that the gates give, found by running them."""
    images = evolved(circuit.operations, start)
    images *= np.exp(-1j * np.angle(np.vdot(reordered(target, circuit.line), images)))
    matrix = reordered(images.real, tuple(np.argsort(circuit.line).tolist())).copy()
    distance = 0 if approximate else np.abs(matrix - target).max()
    if not distance + np.abs(images.imag).max() <= _TOLERANCE:
        raise AssertionError("the circuit does not give the isometry")
    return matrix
