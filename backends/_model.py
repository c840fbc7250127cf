"""What the local models of all devices share.

A model leaves out the latency of a branch, and the errors that docs/targets.md lists. Where the
service would route the program, as under ``--no-verbatim``, our own router stands in for it.
"""

from __future__ import annotations

import copy
import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_DENSE_QUBITS
from qaop_qasm.protocol import LocalTarget

if TYPE_CHECKING:
    from ._simulation.simulator import Simulator


class NoiseModelTarget(LocalTarget):
    """A device's model. A scaled one compiles and checks as the device does, and only errs more."""

    kind = "noisy simulator"
    capacity = MAX_DENSE_QUBITS
    _factor = 1.0

    def probabilities(self, programs: Sequence[str]) -> list[dict[str, float]] | None:
        self._check_native(programs)
        return self._simulator.probabilities(programs)

    def marginals(
        self, programs: Sequence[str], bits: Sequence[Sequence[Sequence[int]]]
    ) -> list[list[dict[str, float]]] | None:
        self._check_native(programs)
        return self._simulator.marginals(programs, bits)

    def scaled(self, factor: float) -> LocalTarget | None:
        if not 0 <= factor < math.inf:
            raise QaopError(f"Errors can be scaled by a finite factor from 0 up, not by {factor}.")
        # A shallow copy shares the programs that have been read.
        model = copy.copy(self)
        model._factor = self._factor * factor
        vars(model).pop("_simulator", None)
        return model

    def snapshot(self) -> dict[str, Any] | None:
        return super().snapshot() if self._factor == 1 else None

    @cached_property
    def _simulator(self) -> Simulator:
        return self._new_simulator(self._factor)

    @abstractmethod
    def _check_native(self, programs: Sequence[str]) -> None:
        """Raise ``QaopError`` unless the device could play these programs."""

    @abstractmethod
    def _new_simulator(self, factor: float) -> Simulator:
        """One whose errors and rates of decay are this many times the calibrated ones."""
