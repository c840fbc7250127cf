"""What the target's calibration said of the qubits that a circuit uses."""

import re
from collections.abc import Iterable

from qaop_qasm._compare.comparison import UsedCalibration
from qaop_qasm._run.folder.results import TargetResult

_COMMENT = re.compile(r"//.*")
_PHYSICAL_QUBIT = re.compile(r"\$(\d+)")


def used_calibration(results: Iterable[TargetResult]) -> UsedCalibration | None:
    """Of one target's experiments. None where a service, or nobody, chooses the qubits."""
    labels: set[int] = set()
    pairs: set[frozenset[int]] = set()
    for result in results:
        if not (device := result.device).physical:
            return None
        # The layout alone would miss the qubits that swaps pass through.
        labels.update(*result.layout.values())
        for statement in _COMMENT.sub("", result.text).split(";"):
            if "barrier" not in statement:
                labels |= (operands := frozenset(map(int, _PHYSICAL_QUBIT.findall(statement))))
                pairs.add(operands)
    return UsedCalibration(
        qubits=tuple(qubit for qubit in device.qubits if qubit.label in labels),
        couplers=tuple(each for each in device.couplers or () if frozenset(each.qubits) in pairs),
    )
