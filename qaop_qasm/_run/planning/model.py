"""An experiment on its target's noise model, at the calibrated errors or at a multiple of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qaop_qasm._base.progress import working
from qaop_qasm._run.analysis.expected import ExpectedCounts
from qaop_qasm._run.analysis.fidelity import fidelity_scores
from qaop_qasm._run.analysis.scores import Scores
from qaop_qasm._run.data.counts import Probabilities
from qaop_qasm._run.data.tally import Tally, passing_checks, tally
from qaop_qasm._run.design.experiment import Experiment
from qaop_qasm._run.design.reference import ReferenceState
from qaop_qasm._run.design.setting import CONTROL
from qaop_qasm._targets.machine import model_of
from qaop_qasm.protocol import LocalTarget

PESSIMISM = 2
"""Real devices have often erred this many times as much as their calibration says."""


@dataclass(frozen=True)
class ModelledExperiment:
    """For an experiment that has a reference state. Each simulation is made once."""

    experiment: Experiment
    _expected: dict[float, ExpectedCounts | None] = field(default_factory=dict)

    def expected(self, factor: float = 1) -> ExpectedCounts | None:
        """With every error multiplied by the factor; None if no model can tell."""
        if factor not in self._expected:
            exact = self._calibrated if factor == 1 else self._probabilities(factor)
            self._expected[factor] = None if exact is None else self._expected_from(exact)
        return self._expected[factor]

    @property
    def accepts_nothing(self) -> bool:
        """Whether the model can tell, and finds that some circuit is never accepted."""
        if self.experiment.reference is None:
            return False
        return self.expected() is None and self._calibrated is not None

    @cached_property
    def pessimistic(self) -> ExpectedCounts | None:
        """At ``PESSIMISM``. A model that cannot scale its errors gets white noise on top."""
        compiled = self.experiment.compiled
        calibrated, planned = self.expected(), compiled.prediction
        if calibrated is None or compiled.target.kind == "ideal simulator":
            return calibrated
        if scaled := self.expected(PESSIMISM):
            return scaled
        loss = min(1.0, max(0.0, (planned.fidelity if planned else 1) - calibrated.fidelity))
        return replace(
            calibrated,
            tallies=[_with_white_noise(each, loss) for each in calibrated.tallies],
            control=calibrated.control and _with_white_noise(calibrated.control, loss),
        )

    @cached_property
    def halfway(self) -> ExpectedCounts | None:
        """Between the calibrated errors and ``PESSIMISM``, as a mixture of the two's shots."""
        calibrated, pessimistic = self.expected(), self.pessimistic
        if calibrated is None or pessimistic is None:
            return None
        controls = calibrated.control, pessimistic.control
        return replace(
            calibrated,
            tallies=list(map(_mixed, calibrated.tallies, pessimistic.tallies)),
            control=controls[0] and controls[1] and _mixed(controls[0], controls[1]),
        )

    @property
    def _reference(self) -> ReferenceState:
        assert self.experiment.reference, "only an experiment with a reference state is modelled"
        return self.experiment.reference

    @cached_property
    def _scores(self) -> Scores:
        return fidelity_scores(self._reference, self.experiment.bases)

    @cached_property
    def _model(self) -> object:
        return model_of(self.experiment.compiled.target)

    @cached_property
    def _calibrated(self) -> dict[str, Probabilities] | None:
        return self._probabilities(1)

    def _probabilities(self, factor: float) -> dict[str, Probabilities] | None:
        """By the name of each setting."""
        experiment = self.experiment
        texts = {setting.name: experiment.text(setting) for setting in experiment.settings}
        try:
            model = self._model
            if isinstance(model, LocalTarget) and factor != 1:
                model = model.scaled(factor)
            if not isinstance(model, LocalTarget):
                return None
            with working(f"Predicting the result on {experiment.compiled.target.name}"):
                exact = model.probabilities(list(texts.values()))
            return None if exact is None else dict(zip(texts, exact, strict=True))
        except Exception:  # No fault of a model may keep the real device from running.
            return None

    def _expected_from(self, exact: Mapping[str, Probabilities]) -> ExpectedCounts | None:
        experiment, compiled = self.experiment, self.experiment.compiled
        tallies = {
            name: tally(passing_checks(outcomes, compiled.checked), self._reference.rule)
            for name, outcomes in exact.items()
        }
        if not all(each.accepted_weight for each in tallies.values()):
            return None
        return ExpectedCounts(
            experiment.answer,
            compiled.bits,
            experiment.bases,
            self._scores,
            [tallies[setting.name] for setting in experiment.bases],
            tallies.get(CONTROL.name),
            compiled.prediction.acceptance if compiled.prediction else None,
            experiment.control or CONTROL,
        )


def _with_white_noise(outcomes: Tally, share: float) -> Tally:
    """That share of the shots replaced by shots whose every outcome is equally likely."""
    uniform = np.full(len(outcomes.weights), outcomes.weights.mean())
    return replace(outcomes, weights=(1 - share) * outcomes.weights + share * uniform)


def _mixed(first: Tally, second: Tally) -> Tally:
    weights = np.concatenate([first.weights, second.weights]) / 2
    return replace(first, table=np.vstack([first.table, second.table]), weights=weights)
