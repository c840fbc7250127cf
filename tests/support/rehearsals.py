"""Many seeded repeats of one run on a device's model, which is compiled and simulated once."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._compare.finding import Evidence
from qaop_qasm._compare.state import IterationState
from qaop_qasm._data.load import load_dataset
from qaop_qasm._data.options import DataOptions
from qaop_qasm._problem.build import build_problem
from qaop_qasm._run.data.counts import SettingCounts
from qaop_qasm._run.design.bases import calibration_settings
from qaop_qasm._run.design.experiment import Experiment, ShotAllocation
from qaop_qasm._run.design.reference import iteration_reference
from qaop_qasm._run.folder.results import TargetResult
from qaop_qasm._run.planning.model import ModelledExperiment
from qaop_qasm._run.planning.programs import Modules
from qaop_qasm._targets.registry import open_target


@cache
def example(name, features=None, **options):
    """Standardised, and cut to its first so many features."""
    whole = load_dataset(f"example:{name}", DataOptions())
    dataset = replace(whole, features=whole.features[:features], values=whole.values[:, :features])
    return build_problem(dataset, ProblemOptions(standardize=True, **options))


class Rehearsal:
    """Each seed draws its own settings, and its shots from their exact distributions.

    Attributes:
        edit: Turns a circuit's text into what a faulty device would play.
    """

    def __init__(self, problem, target, *, checked=False, **circuit):
        self.edit = lambda text: text
        programs = Modules(problem, CircuitOptions(**circuit))
        self.answer = programs.answer
        self.compiled = programs.compiled_for("iteration", open_target(target), checked=checked)
        self._exact, self._drawn = {}, {}

    def experiment(self, seed=0):
        reference = iteration_reference(self.answer, self.compiled.bits)
        return Experiment(
            compiled=self.compiled, seed=seed, reference=reference, answer=self.answer
        )

    def modelled(self, seed=0):
        return ModelledExperiment(self.experiment(seed))

    def evidence(self, shots, seed, *, errors=1, expected=False, bases=None):
        """``shots`` is one number, or a ``ShotAllocation``, which leaves out calibration.

        With ``expected`` each outcome gets its mean count, and no luck is involved. ``bases``
        draws the bases in place of ``seed``.
        """
        compiled, settings = self.compiled, list(self._settings(seed if bases is None else bases))
        if isinstance(shots, int):
            settings += calibration_settings(compiled.bits) if compiled.circuit else []
            shots = ShotAllocation(shots, shots)
        rng, circuits = np.random.default_rng([seed, 1]), []
        for setting in settings:
            count = int(shots.of(setting))
            keys, chances = self._distribution(setting, errors)
            drawn = np.rint(count * chances) if expected else rng.multinomial(count, chances)
            counts = {keys[i]: int(drawn[i]) for i in np.flatnonzero(drawn)}
            circuits.append(SettingCounts(setting=setting, shots=count, counts=counts))
        result = replace(blank_result(compiled), circuits=tuple(circuits))
        return Evidence(IterationState(result, self.answer), self.answer)

    def _settings(self, seed):
        if (key := (seed, id(self.compiled))) not in self._drawn:
            self._drawn[key] = self.experiment(seed)
        return self._drawn[key].settings

    def _distribution(self, setting, errors):
        if (setting.name, errors) not in self._exact:
            target = self.compiled.target
            model = target if errors == 1 else target.scaled(errors)
            (exact,) = model.probabilities([self.edit(setting.text(self.compiled))])
            chances = np.maximum(list(exact.values()), 0)
            self._exact[setting.name, errors] = list(exact), chances / chances.sum()
        return self._exact[setting.name, errors]


def blank_result(compiled):
    """With no counts."""
    return TargetResult(
        target=compiled.target.name,
        kind=compiled.target.kind,
        twin_of=None,
        state="done",
        detail="",
        text=compiled.text,
        layout=compiled.layout,
        bits=compiled.bits,
        resources=compiled.resources,
        prediction=compiled.prediction,
        device=compiled.target.device,
        circuits=(),
        jobs=(),
        estimated=None,
        billed=None,
        checked=compiled.checked,
    )


def with_dead_coupler(rehearsal):
    """The two-qubit gates between the eigenvalue and the component do nothing."""
    layout = rehearsal.compiled.layout
    a, b = (rf"\${layout[role][0]}" for role in ("eigenvalue", "component"))
    gate = re.compile(rf"^\s*\w+ ({a}, {b}|{b}, {a});\n", re.MULTILINE)
    assert gate.search(rehearsal.compiled.text)
    rehearsal.edit = lambda text: gate.sub("", text)
    return rehearsal


def with_turned_data(problem, target, degrees):
    """The device plays the circuit of data whose every principal direction is turned so far."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.eye(problem.n)
    turn[: problem.n // 2 * 2, : problem.n // 2 * 2] = np.kron(
        np.eye(problem.n // 2), [[cos, -sin], [sin, cos]]
    )
    rehearsal = Rehearsal(replace(problem, eigenvectors=turn @ problem.eigenvectors), target)
    rehearsal.answer = replace(rehearsal.answer, problem=problem)
    return rehearsal
