"""Devices that run the emitted program and its control with one chosen fault.

Qiskit evolves the density matrix from the text. A fault takes the place of the gate that rotates
the flag, in both circuits, as a device's would.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qiskit.quantum_info import DensityMatrix, Kraus, Operator

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms.control import control_of, planned_control
from qaop_qasm._emit.emission import emit
from qaop_qasm._run.design.setting import MirroredSetting
from tests.support.devices import KnownDevice
from tests.support.reference_parser import qiskit_circuit

ROTATION = "rotate_flag"
LOWER, ON_0, ON_1 = np.array([[0, 1], [0, 0]]), np.diag([1, 0]), np.diag([0, 1])


@dataclass
class Faults:
    """Each public method gives a ``KnownDevice``. Iris and Wine are small enough."""

    problem: object

    def none(self, assignment_errors=(0.0, 0.0)):
        return self._device(assignment_errors=assignment_errors)

    def no_rotation(self, assignment_errors=(0.0, 0.0)):
        return self._device(rotation=lambda _: self._level, assignment_errors=assignment_errors)

    def biased_readout(self):
        """With no rotation: a device that rotates and reads wrongly has still made the step."""
        return self.no_rotation(assignment_errors=(0.02, 0.25))

    def permuted_table(self, order):
        """Component j gets the angle of component ``order[j]``."""
        moved = np.arange(2 ** len(self._eigenvalue))
        moved[self._readings] = self._readings[list(order)]
        permutation = np.kron(np.eye(2), np.eye(len(moved))[:, moved])
        return self._device(rotation=lambda own: Operator(permutation.T @ own.data @ permutation))

    def dephased_component(self):
        return self._device(on_component=[ON_0, ON_1])

    def decayed_component(self):
        return self._device(on_component=[ON_0, LOWER])

    def half_decayed_component(self):
        """With no rotation, so that any step is the decay's."""
        decay = [ON_0 + ON_1 / 2**0.5, LOWER / 2**0.5]
        return self._device(rotation=lambda _: self._level, on_component=decay)

    def mimicking_flag(self):
        """No rotation, but the flag decays by the eigenvalue, just as the rotation would."""
        gains = (self.problem.betas[-1] / self.problem.betas[0]) ** 2
        survival = np.ones(2 ** len(self._eigenvalue))
        survival[self._readings] = gains / gains.max()
        kept = np.kron(ON_0, np.eye(len(survival))) + np.kron(ON_1, np.diag(survival**0.5))
        decay = Kraus([kept, np.kron(LOWER, np.diag((1 - survival) ** 0.5))])
        return self._device(rotation=lambda _: Kraus(self._level).compose(decay))

    def turned_data(self, degrees=27):
        """Every column of A is turned by that angle, as if the device held other data."""
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return self._device(on_feature=[np.array([[cos, -sin], [sin, cos]])])

    def named(self):
        """Every fault that must not be demonstrated."""
        return {
            "no rotation": self.no_rotation,
            "table permuted": lambda: self.permuted_table(np.roll(range(self.problem.k), 1)),
            "dephased component": self.dephased_component,
            "component decays to 0": self.decayed_component,
            "component half decays": self.half_decayed_component,
            "biased readout": self.biased_readout,
            "flag mimics the step": self.mimicking_flag,
            "data turned by 27°": self.turned_data,
        }

    @cached_property
    def _program(self):
        return emit(self.problem, CircuitOptions(), ["iteration"]).programs["iteration"]

    @cached_property
    def _circuits(self):
        programs = (self._program, control_of(self._program, ROTATION))
        return [qiskit_circuit(p.text).remove_final_measurements(inplace=False) for p in programs]

    @property
    def _eigenvalue(self):
        return self._program.layout["eigenvalue"]

    @cached_property
    def _level(self):
        """One angle for every eigenvalue, as in the control of earlier releases."""
        level = control_of(replace(self._program, parameters={}), ROTATION)
        (step,) = qiskit_circuit(level.text).get_instructions(ROTATION)
        return Operator(step.operation)

    @cached_property
    def _readings(self):
        """What the eigenvalue register holds for each component, as the flag is rotated."""
        circuit, component = self._circuits[0], self._program.layout["component"]
        before = circuit.copy()
        del before.data[[step.name for step in circuit.data].index(ROTATION) :]
        joint = DensityMatrix(before).probabilities([*self._eigenvalue, *component])
        return joint.reshape(2 ** len(component), -1).argmax(axis=1)[: self.problem.k]

    def _device(
        self,
        rotation=lambda own: own,
        on_component=None,
        on_feature=None,
        assignment_errors=(0.0, 0.0),
    ):
        layout, states = self._program.layout, []
        for circuit in self._circuits:
            state = DensityMatrix.from_int(0, (2,) * circuit.num_qubits)
            for step in circuit.data:
                gate, qubits = Operator(step.operation), map(circuit.qubits.index, step.qubits)
                state = state.evolve(rotation(gate) if step.name == ROTATION else gate, [*qubits])
            for qubit in layout["component"] if on_component else ():
                state = state.evolve(Kraus(on_component), [qubit])
            if on_feature:
                state = state.evolve(Kraus(on_feature), layout["feature"][:1])
            states.append(state.data)
        control = MirroredSetting(name="control", move=planned_control(self._program).move)
        ideal = self._program.prediction.acceptance
        own, mirrored = states
        return KnownDevice(
            self.problem, own, dict(layout), assignment_errors, mirrored, control, ideal
        )
