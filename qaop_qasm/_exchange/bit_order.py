"""The known-answer circuit, and the order of bits that its counts show.

It reads 1 in bit 0 and 0 in two other bits. With only two bits, a machine that swaps 0 and 1 would
look like one that reverses the order.
"""

import math
from collections.abc import Mapping, Sequence

from qiskit import QuantumCircuit
from scipy.special import bdtr

from qaop_qasm._qasm.circuits import circuit_of
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._run.folder.imports import BitOrder
from qaop_qasm.protocol import Device

KNOWN_ANSWER = "bit-order"
KNOWN_ANSWER_SHOTS = 200
ANSWERS: dict[BitOrder, str] = {"bit0-right": "001", "bit0-left": "100"}

_WIDTH = 3
_BY_QUBIT = "010"
_FALSE_ALARM = 1e-6
# With very many shots, a slight bias in pure noise would be significant too.
_LEAST_RATIO = 2


def known_answer_circuit(
    device: Device, readouts: Sequence[Mapping[int, int]]
) -> QuantumCircuit | None:
    """On the best read of the qubits that the other circuits read. None if the device has too few.

    Args:
        readouts: For each other circuit, the qubit that each bit reads.
    """
    orders = [[readout[bit] for bit in sorted(readout)] for readout in readouts]
    read = {label for labels in orders for label in labels}
    best = sorted(device.qubits, key=lambda q: (q.label not in read, q.readout_error))[:_WIDTH]
    if len(best) < _WIDTH:
        return None
    low, middle, high = sorted(qubit.label for qubit in best)
    # Outcomes that list qubits in place of bits must show here wherever they would be misread.
    in_qubit_order = all(labels == sorted(labels) for labels in orders)
    qubits = (low, middle, high) if in_qubit_order else (middle, low, high)
    flip = Operation("u", (qubits[0],), (math.pi, 0.0, math.pi))
    readings = [Operation("measure", (qubit,), bit=bit) for bit, qubit in enumerate(qubits)]
    return circuit_of([flip, *readings], max(qubits) + 1, _WIDTH)


def found_order(counts: Mapping[str, int]) -> BitOrder | None:
    """The order whose answer is the commonest outcome and, by a sign test, beats its mirror image.

    Either answer needs two wrong readings to become the other, so this holds under any readout
    noise at which a machine is of use.
    """
    for order, answer in ANSWERS.items():
        right, mirrored = counts.get(answer, 0), counts.get(answer[::-1], 0)
        is_commonest = all(right > shots for outcome, shots in counts.items() if outcome != answer)
        is_significant = right > 0 and bdtr(mirrored, right + mirrored, 0.5) < _FALSE_ALARM
        if is_commonest and is_significant and right >= _LEAST_RATIO * mirrored:
            return order
    return None


def why_inconclusive(counts: Mapping[str, int]) -> str:
    """A sentence on counts of the known-answer circuit that show no order."""
    commonest, shots = max(counts, key=counts.__getitem__), sum(counts.values())
    share = f"{counts[commonest]:,} of {shots:,} shots"
    seen = f"The {KNOWN_ANSWER} circuit gave {commonest} in {share}"
    if commonest in ANSWERS.values():
        return f"{seen}, which is too few to show the order of the bits."
    cause = {
        _BY_QUBIT: " The outcomes seem to list qubits, and must list the bits of the register c.",
        "110": " The machine seems to swap 0 and 1.",
        "011": " The machine seems to swap 0 and 1.",
    }
    return f"{seen}, where its answer is 001, or 100 in the other order.{cause.get(commonest, '')}"
