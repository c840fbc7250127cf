"""What a device can do and how well, taken from IBM's configuration and properties."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveInt, ValidationError, model_validator

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import Record
from qaop_qasm.protocol import Coupler, Device, Qubit

FRACTIONAL_GATES = ("rx", "rzz")
_ENTANGLERS: tuple[Literal["cz", "cx", "ecr"], ...] = ("cz", "cx", "ecr")
_CONTROL_FLOW = ("if_else", "while_loop")
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_USUAL_REPETITION_DELAY_US = 250.0
_SNAPSHOT_KEY = "ibm_calibration"

Label = Annotated[int, Field(ge=0, lt=100_000)]
Probability = Annotated[float, Field(ge=0, le=1)]
Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class QubitCalibration(Record):
    """A working qubit. ``false_one`` is the chance of reading 1 from 0. A time of 0 is unknown."""

    label: Label
    t1: Seconds = 0.0
    t2: Seconds = 0.0
    false_one: Probability = 0.0
    false_zero: Probability = 0.0
    readout_seconds: Seconds = 0.0


class GateCalibration(Record):
    """A gate, or a reset, that works on these qubits in this order."""

    name: str
    qubits: tuple[Label, ...]
    error: Probability = 0.0
    seconds: Seconds = 0.0


class Calibration(Record):
    """A device at one time, without its faulty qubits and dead couplers. Snapshots store this.

    Attributes:
        dt: The seconds in a tick of its clock.
        alignment: A pulse or a measurement can start only at a multiple of this many ticks.
    """

    backend: Annotated[str, Field(pattern=r"^[\w.-]{1,100}$")]
    calibrated: Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d[\w:.+ -]*$")] | None = None
    repetition_delay: Seconds
    dt: Seconds | None = None
    alignment: PositiveInt = 1
    control_flow: tuple[str, ...] = ()
    qubits: Annotated[tuple[QubitCalibration, ...], Field(min_length=1)]
    gates: tuple[GateCalibration, ...]

    @model_validator(mode="after")
    def _gates_fit_the_qubits(self) -> Self:
        for gate in self.gates:
            width = 2 if gate.name in (*_ENTANGLERS, "rzz") else len(gate.qubits)
            if not len(gate.qubits) == len(self.qubit.keys() & gate.qubits) == width > 0:
                raise ValueError("a gate is on the wrong qubits")
        return self

    @classmethod
    def from_snapshot(cls, content: Mapping[str, Any]) -> Self | None:
        """None if the snapshot is another provider's."""
        if _SNAPSHOT_KEY not in content:
            return None
        try:
            return cls.model_validate(content[_SNAPSHOT_KEY])
        except ValidationError as error:
            raise QaopError("The IBM snapshot is damaged. Save it again.") from error

    def snapshot(self) -> dict[str, Any]:
        # A snapshot that came without these is saved again as it came.
        usual = {"dt": None, "alignment": 1}
        omitted = {name for name, value in usual.items() if getattr(self, name) == value}
        return {_SNAPSHOT_KEY: self.model_dump(mode="json", exclude=omitted)}

    @cached_property
    def qubit(self) -> dict[int, QubitCalibration]:
        return {qubit.label: qubit for qubit in self.qubits}

    @cached_property
    def gate(self) -> dict[tuple[str, tuple[int, ...]], GateCalibration]:
        """By name and qubits. A symmetric gate is found in either order."""
        symmetric = [gate for gate in self.gates if gate.name in ("cz", "rzz")]
        mirrored = {(gate.name, gate.qubits[::-1]): gate for gate in symmetric}
        return mirrored | {(gate.name, gate.qubits): gate for gate in self.gates}

    @cached_property
    def basis(self) -> frozenset[str]:
        return frozenset(gate.name for gate in self.gates)

    def seconds(self, name: str, qubits: tuple[int, ...]) -> float:
        """How long a gate, a reset or a measurement takes; 0 if that is unknown."""
        if name == "measure" and qubits[0] in self.qubit:
            return self.qubit[qubits[0]].readout_seconds
        gate = self.gate.get((name, qubits))
        return gate.seconds if gate else 0.0

    def without_fractional_gates(self) -> "Calibration":
        gates = tuple(gate for gate in self.gates if gate.name not in FRACTIONAL_GATES)
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return Calibration.model_validate(fields | {"gates": gates})

    def device(self) -> Device:
        entangler = ([name for name in _ENTANGLERS if name in self.basis] or _ENTANGLERS)[0]
        fractional = "rzz" in self.basis
        couplers: dict[tuple[int, ...], GateCalibration] = {}
        for gate in self.gates:
            if gate.name in _ENTANGLERS and (not fractional or ("rzz", gate.qubits) in self.gate):
                pair = tuple(sorted(gate.qubits)) if gate.name == "cz" else gate.qubits
                couplers.setdefault(pair, gate)
        return Device(
            qubits=tuple(map(self._described, self.qubits)),
            couplers=tuple(
                Coupler(qubits=(first, second), error=gate.error, seconds=gate.seconds or None)
                for (first, second), gate in sorted(couplers.items())
            ),
            entanglers=(entangler, "rzz") if fractional else (entangler,),
            physical=True,
            dynamic="reset" in self.basis,
            delays=self.dt is not None,
            calibrated=self.calibrated,
        )

    def _described(self, qubit: QubitCalibration) -> Qubit:
        place = (qubit.label,)
        pulse = self.gate.get(("sx", place)) or self.gate.get(("u2", place))
        return Qubit(
            label=qubit.label,
            gate_error=pulse.error if pulse else 0.0,
            readout_error=(qubit.false_one + qubit.false_zero) / 2,
            misreads=(qubit.false_one, qubit.false_zero),
            t1=qubit.t1 or None,
            t2=qubit.t2 or None,
            gate_seconds=pulse.seconds or None if pulse else None,
            readout_seconds=qubit.readout_seconds or None,
            reset_seconds=self.seconds("reset", place) or None,
        )


def calibration_from(
    name: str, configuration: Mapping[str, Any], properties: Mapping[str, Any]
) -> Calibration:
    """From the two documents as IBM serves them, or as the SDK's ``to_dict`` gives them."""
    instructions = configuration.get("supported_instructions", ["reset"])
    offered = {*configuration["basis_gates"], *({"reset"} & set(instructions))}
    reported = {
        (gate["gate"], tuple(gate["qubits"])): _values(gate["parameters"])
        for gate in properties.get("gates", [])
        if gate["gate"] in offered
    }
    readings = properties.get("qubits") or [[]] * configuration["n_qubits"]
    qubits = {
        label: _qubit(label, values)
        for label, values in enumerate(map(_values, readings))
        if _works(values) and _works(reported.get(("sx", (label,)), {}))
    }
    # An instruction that has no figures at all works wherever the configuration offers it.
    places = {gate["name"]: gate.get("coupling_map") for gate in configuration.get("gates", [])}
    for gate in sorted(offered - {gate for gate, _ in reported}):
        anywhere = [] if gate in (*_ENTANGLERS, "rzz") else [[label] for label in qubits]
        reported |= {(gate, tuple(place)): {} for place in places.get(gate) or anywhere}
    dead = {
        (gate, frozenset(place))
        for (gate, place), values in reported.items()
        if gate in ("cz", "rzz") and not _works(values)
    }
    date = properties.get("last_update_date")
    delay, dt = configuration.get("default_rep_delay"), configuration.get("dt")
    timing = configuration.get("timing_constraints") or {}
    return Calibration(
        backend=name,
        calibrated=date if date is None or isinstance(date, str) else date.isoformat(),
        repetition_delay=(_USUAL_REPETITION_DELAY_US if delay is None else delay) * _SECONDS["us"],
        dt=dt * _SECONDS["ns"] if dt else None,
        alignment=math.lcm(
            timing.get("pulse_alignment") or 1, timing.get("acquire_alignment") or 1
        ),
        control_flow=tuple(flow for flow in _CONTROL_FLOW if flow in instructions),
        qubits=tuple(qubits.values()),
        gates=tuple(
            GateCalibration(
                name=gate,
                qubits=place,
                error=values.get("gate_error", 0.0),
                seconds=values.get("gate_length", 0.0),
            )
            for (gate, place), values in reported.items()
            if _works(values)
            and (gate, frozenset(place)) not in dead
            and all(label in qubits for label in place)
        ),
    )


def _values(readings: list[Mapping[str, Any]]) -> dict[str, float]:
    return {
        reading["name"]: reading["value"] * _SECONDS.get(reading.get("unit", ""), 1.0)
        for reading in readings
        if isinstance(reading["value"], int | float)
    }


def _works(values: Mapping[str, float]) -> bool:
    # IBM marks a failed calibration with an error of exactly 1.
    error = max(values.get("gate_error", 0), values.get("readout_error", 0))
    return bool(values.get("operational", 1)) and error < 1


def _qubit(label: int, values: Mapping[str, float]) -> QubitCalibration:
    average = values.get("readout_error", 0.0)
    return QubitCalibration(
        label=label,
        t1=values.get("T1", 0.0),
        t2=values.get("T2", 0.0),
        false_one=values.get("prob_meas1_prep0", average),
        false_zero=values.get("prob_meas0_prep1", average),
        readout_seconds=values.get("readout_length", 0.0),
    )
