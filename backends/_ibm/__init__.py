"""IBM Quantum: live devices, and local noise models of them.

The provider of ``ibm:`` targets imports an SDK only when a target needs one.
"""

import re
import sys
from collections.abc import Mapping
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm.protocol import Listing, Provider, Target, TargetOptions

from . import catalog
from .calibration import Calibration

_DEVICE = re.compile(r"ibm:ibmq?_[a-z0-9_]{1,60}")


class IbmProvider(Provider):
    def open(self, name: str, options: TargetOptions) -> Target:
        if _DEVICE.fullmatch(name):
            from .live import LiveTarget

            return LiveTarget(name, options)
        city = name.removeprefix("ibm:fake_")
        if city not in catalog.fake_folders():
            raise QaopError(
                f"There is no target {name!r}.{catalog.closest(name)} `qaop targets` lists them."
            )
        from .target import open_model

        return open_model(name, catalog.fake_calibration(city), options)

    def listings(self, live: bool) -> list[Listing]:
        if not live:
            return catalog.known_devices() + catalog.fakes()
        from .account import Account

        return catalog.live_devices(Account().devices()) + catalog.fakes()

    def open_snapshot(self, content: Mapping[str, Any], options: TargetOptions) -> Target | None:
        if (calibration := Calibration.from_snapshot(content)) is None:
            return None
        from .target import model_name, open_model

        return open_model(model_name(calibration), calibration, options)

    def adopt(self, device: object, options: TargetOptions) -> Target | None:
        # Whoever holds a backend has imported its base class already.
        if not isinstance(device, getattr(sys.modules.get("qiskit.providers"), "BackendV2", ())):
            return None
        from .user_backends import adopt

        return adopt(device, options)


provider = IbmProvider()
