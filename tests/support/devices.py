"""A device that holds a chosen density matrix, so that every true figure is known exactly."""

from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

import numpy as np

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._compare.build import compare_loaded
from qaop_qasm._compare.finding import Evidence
from qaop_qasm._compare.state import IterationState
from qaop_qasm._problem.problem import encoded_state, register_widths
from qaop_qasm._qasm.program import Prediction
from qaop_qasm._qasm.resources import Resources
from qaop_qasm._run.analysis.expected import ExpectedCounts
from qaop_qasm._run.analysis.fidelity import fidelity_scores
from qaop_qasm._run.data.counts import SettingCounts
from qaop_qasm._run.data.tally import tally
from qaop_qasm._run.design.bases import calibration_settings, state_settings
from qaop_qasm._run.design.reference import iteration_reference
from qaop_qasm._run.design.setting import CONTROL, ControlSetting
from qaop_qasm._run.folder.results import StoredRun, TargetResult
from qaop_qasm.protocol import Device

PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


@dataclass
class KnownDevice:
    """Qubit i of ``density`` is read into bit i: the state's qubits first, and the flags last.

    ``control`` is the density matrix of the control circuit, if the device runs one.
    """

    problem: object
    density: np.ndarray
    bits: dict
    assignment_errors: tuple = (0.0, 0.0)
    control: np.ndarray | None = None
    control_setting: ControlSetting = CONTROL
    ideal_acceptance: float = 0.6
    _known: dict = field(default_factory=dict, init=False, repr=False)

    @property
    def width(self):
        return len(self.density).bit_length() - 1

    @property
    def reference(self):
        return iteration_reference(Answer(self.problem), self.bits)

    def probabilities(self, setting):
        up, down = self.assignment_errors
        confusion = np.array([[1 - up, down], [up, 1 - down]])
        if setting.kind == "calibration":
            columns = [confusion[:, int(bit in setting.ones)] for bit in range(self.width)]
            return reduce(np.kron, reversed(columns))
        blocks = (self.control if setting.kind == "control" else self.density)[None]
        for bit in reversed(range(self.width)):
            pauli, half = PAULIS[getattr(setting, "bases", {}).get(bit, "Z")], 2**bit
            projectors = np.array([PAULIS["I"] + pauli, PAULIS["I"] - pauli]) / 2
            effects = np.tensordot(confusion, projectors, 1)
            traced = np.tensordot(effects, blocks.reshape(-1, 2, half, 2, half), ([2, 1], [1, 3]))
            blocks = traced.swapaxes(0, 1).reshape(-1, half, half)
        return np.maximum(blocks.real.ravel(), 0)

    def accepted(self, *, as_read=False):
        """The unnormalised accepted state. Symmetric assignment errors depolarise."""
        tensor, flip = self.density.reshape([2] * 2 * self.width), self.assignment_errors[0]
        if as_read:
            assert self.assignment_errors[1] == flip
            for axis in range(self.width):
                pair = (axis, axis + self.width)
                mixed = np.multiply.outer(np.eye(2), np.trace(tensor, 0, *pair))
                tensor = (1 - 2 * flip) * tensor + flip * np.moveaxis(mixed, (0, 1), pair)
        size = 2 ** sum(register_widths(self.problem))
        start = sum(2**bit for bit in self.bits["flags"])
        return tensor.reshape(self.density.shape)[start : start + size, start : start + size]

    def fidelity(self, *, as_read=False):
        state, accepted = encoded_state(self.problem.projection), self.accepted(as_read=as_read)
        return (state @ accepted @ state).real / np.trace(accepted).real

    def result(self, shots, seed, *, counts_only=False, exact=False, expected=False, **changes):
        """With ``expected``, each outcome gets its mean count, and no luck is involved."""
        rng, circuits = np.random.default_rng([seed, 1]), []
        settings = state_settings(self.reference, seed)
        settings += [*self._controls, *calibration_settings(self.bits)]
        for setting in settings[:1] if counts_only else settings:
            chances = self._distribution(setting)
            counts = rng.multinomial(shots, chances / chances.sum())
            counts = np.rint(shots * chances).astype(int) if expected else counts
            circuits.append(
                SettingCounts(
                    setting=setting,
                    shots=shots,
                    counts=self._keyed(counts),
                    probabilities=self._keyed(chances) if exact else None,
                )
            )
        fields = {
            "target": "known",
            "kind": "noisy simulator",
            "twin_of": None,
            "state": "done",
            "detail": "",
            "text": "",
            "layout": self.bits,
            "bits": self.bits,
            "resources": Resources(qubits=self.width, toffolis=0, two_qubit_gates=0, depth=0),
            "prediction": Prediction(fidelity=1, acceptance=self.ideal_acceptance),
            "device": Device(qubits=()),
            "circuits": tuple(circuits),
            "jobs": (),
            "estimated": None,
            "billed": None,
        }
        return TargetResult(**fields | changes)

    def expected(self, seed=0):
        answer = Answer(self.problem)
        settings = state_settings(self.reference, seed)
        tallies = [
            tally(self._keyed(self._distribution(setting)), self.reference.rule)
            for setting in settings + self._controls
        ]
        control = None if self.control is None else tallies.pop()
        scores = fidelity_scores(self.reference, settings)
        known = self.ideal_acceptance, self.control_setting
        return ExpectedCounts(answer, self.bits, settings, scores, tallies, control, *known)

    @property
    def _controls(self):
        return [] if self.control is None else [self.control_setting]

    def evidence(self, shots, seed, **options):
        """The step and the finding alone, which is far quicker than a whole comparison."""
        answer = Answer(self.problem)
        return Evidence(IterationState(self.result(shots, seed, **options), answer), answer)

    def _distribution(self, setting):
        if setting.name not in self._known:
            self._known[setting.name] = self.probabilities(setting)
        return self._known[setting.name]

    def compare(self, shots=4000, seed=0, **options):
        """The comparison's result for one run on this device."""
        return compare_results(self.problem, self.result(shots, seed, **options)).results[0]

    def _keyed(self, values):
        return {f"{i:0{self.width}b}": values[i].item() for i in np.flatnonzero(values)}


def device_holding(
    problem, state, *, acceptance=0.6, white_noise=0.0, assignment_errors=(0.0, 0.0)
):
    """Its accepted shots come from ``state``, a vector or a matrix, and its others from |0⟩."""
    state = np.outer(state, state.conj()) if state.ndim == 1 else state
    size, (feature, component) = len(state), register_widths(problem)
    state = (1 - white_noise) * state + white_noise * np.eye(size) / size
    rejected = np.diag(np.eye(size)[0])
    density = np.kron(np.diag([0, acceptance]), state)
    density = density + np.kron(np.diag([1 - acceptance, 0]), rejected)
    bits = {
        "feature": tuple(range(feature)),
        "component": tuple(range(feature, feature + component)),
        "flags": (feature + component,),
    }
    return KnownDevice(
        problem, density, bits, assignment_errors, ideal_acceptance=acceptance or 0.6
    )


def answer(problem):
    return encoded_state(problem.projection)


def compare_results(problem, *results):
    run = StoredRun(
        folder=Path("run"),
        created="2026-01-01T00:00:00+00:00",
        program="iteration",
        portable_text="",
        problem=problem,
        options=CircuitOptions(),
        ideal=None,
        seed=0,
        versions={},
        results=results,
    )
    return compare_loaded({run.folder: [run]})


def covers(estimate, truth):
    return estimate.low - 1e-9 <= truth <= estimate.high + 1e-9
