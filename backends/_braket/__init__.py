"""Amazon Braket: its local simulator, its devices, and offline models of them."""

import json
import sys
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import FORMAT
from qaop_qasm.protocol import Listing, Provider, Target, TargetOptions

from . import catalog


class BraketProvider(Provider):
    """Each method imports only what it needs, as every command that names a target loads this."""

    def open(self, name: str, options: TargetOptions) -> Target:
        if name == "braket:local":
            from .local import LocalSimulator

            return LocalSimulator()
        if name in (f"braket:fake_{fake}" for fake in catalog.FAKES):
            from .model import DeviceModel
            from .profile import built_in

            return DeviceModel(name, built_in(name.removeprefix("braket:fake_")), options)
        from .live import LiveDevice

        arn = catalog.arn_of(name)
        # One name for a device however it is written, or a run could take it twice.
        return LiveDevice(catalog.name_of(arn), arn, options)

    def listings(self, live: bool) -> list[Listing]:
        in_the_cloud = catalog.live_listings() if live else catalog.cloud_listings()
        return catalog.local_listings() + in_the_cloud

    def open_snapshot(self, content: Mapping[str, Any], options: TargetOptions) -> Target | None:
        from .capabilities import is_capabilities, profile_of
        from .model import DeviceModel
        from .profile import Profile

        try:
            if "braket" in content:
                profile = Profile.model_validate(content["braket"])
            elif "deviceCapabilities" in content:  # The output of `aws braket get-device`.
                title = f"{content.get('providerName', '')} {content.get('deviceName', '')}"
                profile = profile_of(json.loads(content["deviceCapabilities"]), title.strip())
            elif is_capabilities(content):
                profile = profile_of(content)
            else:
                return None
        except (ValidationError, json.JSONDecodeError, TypeError) as error:
            raise QaopError("The Braket snapshot is damaged. Save it again.") from error
        if profile.format > FORMAT:
            raise QaopError("The Braket snapshot is from a later release. Upgrade qaop-qasm.")
        if profile.simulator:
            raise QaopError("A Braket simulator has no calibration to model. Use braket:local.")
        return DeviceModel.of(profile, options)

    def adopt(self, device: Any, options: TargetOptions) -> Target | None:
        local = _is_a(device, "braket.devices.local_simulator", "LocalSimulator")
        if not local and not _is_a(device, "braket.aws.aws_device", "AwsDevice"):
            return None
        if device._noise_model is not None:
            raise QaopError(
                "qaop cannot apply a Braket noise model. "
                "Pass the device without one, or use a braket:fake_ target."
            )
        if local:
            if device.name not in ("StateVectorSimulator", "DensityMatrixSimulator"):
                raise QaopError(f"qaop cannot run on {device.name}. Use LocalSimulator().")
            return self.open("braket:local", options)
        from .cloud import Cloud
        from .live import LiveDevice

        cloud = Cloud.of_device(device)
        return LiveDevice(catalog.name_of(device.arn), device.arn, options, cloud)


def _is_a(device: object, module: str, name: str) -> bool:
    # Whoever holds such an object has imported its module, so the slow import is never ours.
    return isinstance(device, getattr(sys.modules.get(module), name, ()))


provider = BraketProvider()
