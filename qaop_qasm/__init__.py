"""OpenQASM 3 for quantum A-Optimal Projection: emit it, run it, and compare fidelities.

The names in ``__all__`` and the module ``qaop_qasm.protocol`` are public. All else may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.version import VERSION as __version__

if _TYPE_CHECKING:
    from qaop_qasm._api.comparison import Comparison, compare
    from qaop_qasm._api.exchange import export
    from qaop_qasm._api.programs import Emission, Program, Verification, emit, load, verify
    from qaop_qasm._api.projection import Projection, fit
    from qaop_qasm._api.resources import resources
    from qaop_qasm._api.runs import Run, estimate, run, snapshot, targets
    from qaop_qasm._api.sweeps import sweep
    from qaop_qasm._api.transformer import AOptimalProjection

__all__ = [
    "AOptimalProjection",
    "Comparison",
    "Emission",
    "Program",
    "Projection",
    "QaopError",
    "Run",
    "Verification",
    "__version__",
    "compare",
    "emit",
    "estimate",
    "export",
    "fit",
    "load",
    "resources",
    "run",
    "snapshot",
    "sweep",
    "targets",
    "verify",
]

_HOMES = (
    *("projection", "programs", "comparison", "runs"),
    *("exchange", "resources", "sweeps", "transformer"),
)

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that the command line starts without NumPy and the SDKs.
        for home in _HOMES if name in __all__ else ():
            if found := vars(_import_module(f"qaop_qasm._api.{home}")).get(name):
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
