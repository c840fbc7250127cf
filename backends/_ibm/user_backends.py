"""Targets around Qiskit backends that the user holds. Only a known kind of backend is run."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer.backends.aerbackend import AerBackend
from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.fake_provider.fake_backend import FakeBackendV2

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import working
from qaop_qasm.protocol import Counts, Target, TargetOptions

from .._aer import provider as aer
from .._flat import labels_of
from .._simulation.aer_shots import aer_counts
from .._simulation.trajectories import affordable_work, by_shots, check_width
from .account import check_is_processor
from .calibration import Calibration, GateCalibration, QubitCalibration
from .catalog import calibration_of_fake, fake_calibration, fake_folders
from .live import LiveTarget
from .target import ModelTarget, model_name, open_model

_GATES = {"id", "rz", "sx", "x", "cz", "cx", "ecr", "reset"}


def adopt(backend: Any, options: TargetOptions) -> Target:
    if isinstance(backend, IBMBackend):
        check_is_processor(backend)
        return LiveTarget(f"ibm:{backend.name}", options, backend)
    if isinstance(backend, FakeBackendV2):
        return _fake(backend, options)
    if isinstance(backend, AerBackend):
        noise = backend.options.noise_model
        is_noisy = noise is not None and not noise.is_ideal()
    elif isinstance(backend, GenericBackendV2 | BasicSimulator):
        is_noisy = getattr(backend, "_noise_info", False)
    else:
        raise QaopError(
            f"qaop cannot tell whether a {type(backend).__name__} is a real device. Pass an IBM "
            "backend, one of its fakes or an Aer simulator."
        )
    return UserSimulator(backend) if is_noisy else aer.open("aer", options)


class UserSimulator(ModelTarget):
    """The user's own noisy simulator. It runs the programs itself, under its own noise model."""

    def __init__(self, backend: Any) -> None:
        calibration = _calibration_of(backend)
        super().__init__(f"ibm:{calibration.backend}", calibration)
        self._backend = backend

    def validate(self, programs: Sequence[str], shots: int) -> None:
        super().validate(programs, shots)
        # Its noise may join any qubits, so it holds them all at once.
        for text in programs:
            check_width(len(labels_of(self._circuit(text))))

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        self.validate(programs, shots)
        circuits = [self._circuit(text) for text in programs]
        work = affordable_work([(circuit, None) for circuit in circuits], shots, noisy=True)
        random = np.random.default_rng(seed % 2**64)
        with working("Sampling", work) as advance:
            return [
                aer_counts(self._backend, circuit, shots, random, by_shots(advance, circuit))
                for circuit in circuits
            ]

    def probabilities(self, programs: Sequence[str]) -> None:
        return None

    def marginals(self, programs: Sequence[str], bits: Sequence[Sequence[Sequence[int]]]) -> None:
        return None

    def scaled(self, factor: float) -> None:
        return None

    def snapshot(self) -> None:
        return None


def _fake(backend: Any, options: TargetOptions) -> Target:
    configuration = backend.configuration().to_dict()
    calibration = calibration_of_fake(backend.name, configuration, backend.properties().to_dict())
    city = backend.name.removeprefix("fake_")
    stock = fake_calibration(city) if city in fake_folders() else None
    if stock and (stock.qubits, stock.gates) == (calibration.qubits, calibration.gates):
        return open_model(f"ibm:{backend.name}", stock, options)
    return open_model(model_name(calibration), calibration, options)


def _calibration_of(backend: Any) -> Calibration:
    target = backend.target
    offered = _GATES & set(target.operation_names)
    if isinstance(backend, AerBackend):
        # A noise model narrows the gates that Aer will run, but not its target.
        offered &= {"reset", *backend.configuration().basis_gates}
    entanglers = offered & {"cz", "cx", "ecr"}
    if target.build_coupling_map() is None or len(entanglers) != 1 or not {"rz", "sx"} <= offered:
        raise QaopError(
            "qaop cannot tell which gates this simulator's noise model expects. Give it a "
            "coupling map and the basis rz, sx and one of cz, cx or ecr, as from_backend does."
        )
    readouts = target["measure"]
    readout_errors = {
        place[0]: figures.error or 0.0 for place, figures in readouts.items() if figures
    }
    working = [label for label in range(target.num_qubits) if readout_errors.get(label, 0.0) < 1]
    everywhere = dict.fromkeys((label,) for label in working)
    gates = [
        GateCalibration(
            name=name,
            qubits=place,
            error=getattr(figures, "error", None) or 0.0,
            seconds=getattr(figures, "duration", None) or 0.0,
        )
        for name in sorted(offered)
        for place, figures in (everywhere if None in target[name] else target[name]).items()
        if set(place) <= set(working)
    ]
    return Calibration(
        backend="own_" + "_".join(re.findall(r"[A-Za-z0-9]+", backend.name))[:90],
        repetition_delay=0.0,
        control_flow=tuple(flow for flow in ("if_else", "while_loop") if flow in target),
        qubits=tuple(_qubit_of(target, label, readout_errors.get(label, 0.0)) for label in working),
        gates=tuple(gate for gate in gates if gate.error < 1),
    )


def _qubit_of(target: Any, label: int, readout_error: float) -> QubitCalibration:
    times = target.qubit_properties[label] if target.qubit_properties else None
    return QubitCalibration(
        label=label,
        t1=getattr(times, "t1", None) or 0.0,
        t2=getattr(times, "t2", None) or 0.0,
        false_one=readout_error,
        false_zero=readout_error,
        readout_seconds=getattr(target["measure"].get((label,)), "duration", None) or 0.0,
    )
