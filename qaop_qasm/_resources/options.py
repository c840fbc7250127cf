"""The machine to estimate for. This loads on ``qaop --help``, so it imports nothing heavy."""

from dataclasses import dataclass

from qaop_qasm._base.options import OptionGroup, option


@dataclass(frozen=True, kw_only=True)
class MachineOptions(OptionGroup):
    """A surface code on gate-based qubits."""

    # Above 0.001 one of QDK's factories has no data, and the search of the other does not end.
    error_rate: float = option(
        1e-3, "The error rate of each physical operation.", low=1e-12, high=1e-3
    )
    error_budget: float = option(
        0.01, "The highest acceptable chance that a shot fails.", above=0, high=0.5
    )
    gate_time: int = option(50, "Nanoseconds for a physical gate.", low=1, high=10**7)
    measurement_time: int = option(100, "Nanoseconds for a measurement.", low=1, high=10**7)
