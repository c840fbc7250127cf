"""The circuits of a finding, and what a target's model predicts for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qaop_qasm._base.progress import working
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._run.analysis.prediction import Allotment, Outlook
from qaop_qasm._run.analysis.scores import Scores, fidelity_scores
from qaop_qasm._run.analysis.step import ideal_move
from qaop_qasm._run.data.tally import Tally, passing_checks, state_bits, tally
from qaop_qasm._run.design.bases import state_settings
from qaop_qasm._run.design.setting import CONTROL, ControlSetting, StateSetting
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.pairing import same_entanglers
from qaop_qasm.protocol import LocalTarget, RemoteTarget

PESSIMISM = 2
"""Real devices have often erred this many times as much as their calibration says."""


@dataclass(frozen=True)
class Experiment:
    """The circuits that a finding on one target rests on. ``seed`` draws the settings."""

    answer: Answer
    compiled: CompiledProgram
    seed: int
    _outlooks: dict[float, Outlook | None] = field(default_factory=dict)

    @cached_property
    def bases(self) -> list[StateSetting]:
        return state_settings(self.answer, self.compiled.bits, self.seed)

    @cached_property
    def has_control(self) -> bool:
        """An edit of the target's text may have left its control with other gates."""
        compiled = self.compiled
        if compiled.control is None or ideal_move(self.answer) is None:
            return False
        if compiled.circuit is None:
            return True
        return same_entanglers(*map(compiled.target.read, (compiled.text, compiled.control)))

    @cached_property
    def settings(self) -> list[StateSetting | ControlSetting]:
        """The control follows the plain program, so that no split into jobs parts the two."""
        plain, *others = self.bases
        return [plain, *([CONTROL] * self.has_control), *others]

    @cached_property
    def programs(self) -> list[str]:
        return [setting.text(self.compiled) for setting in self.settings]

    def shots_under(self, allotment: Allotment) -> list[int]:
        leading = 1 + self.has_control
        others = len(self.settings) - leading
        return [int(allotment.plain)] * leading + [int(allotment.other)] * others

    def outlook(self, factor: float = 1) -> Outlook | None:
        """With every error multiplied by the factor; None if no model can tell."""
        if factor not in self._outlooks:
            exact = self._calibrated if factor == 1 else self._probabilities(factor)
            self._outlooks[factor] = None if exact is None else self._outlook_from(exact)
        return self._outlooks[factor]

    @property
    def accepts_nothing(self) -> bool:
        """Whether the model can tell, and gives no outlook since some circuit is never accepted."""
        return self.outlook() is None and self._calibrated is not None

    @cached_property
    def pessimistic(self) -> Outlook | None:
        """At ``PESSIMISM``. A model that cannot scale its errors gets white noise on top."""
        calibrated, planned = self.outlook(), self.compiled.prediction
        if calibrated is None or self.compiled.target.kind == "ideal simulator":
            return calibrated
        if scaled := self.outlook(PESSIMISM):
            return scaled
        loss = min(1.0, max(0.0, (planned.fidelity if planned else 1) - calibrated.fidelity))
        return replace(
            calibrated,
            tallies=[_whitened(each, loss) for each in calibrated.tallies],
            control=calibrated.control and _whitened(calibrated.control, loss),
        )

    @cached_property
    def _scores(self) -> Scores:
        return fidelity_scores(self.answer, self.bases, state_bits(self.compiled.bits))

    @cached_property
    def _model(self) -> object:
        target = self.compiled.target
        return target.twin() if isinstance(target, RemoteTarget) else target

    @cached_property
    def _calibrated(self) -> list[dict[str, float]] | None:
        return self._probabilities(1)

    def _probabilities(self, factor: float) -> list[dict[str, float]] | None:
        try:
            model = self._model
            if isinstance(model, LocalTarget) and factor != 1:
                model = model.scaled(factor)
            with working(f"Predicting the result on {self.compiled.target.name}"):
                return (
                    model.probabilities(self.programs) if isinstance(model, LocalTarget) else None
                )
        except Exception:  # No fault of a model may keep the real device from running.
            return None

    def _outlook_from(self, exact: Sequence[Mapping[str, float]]) -> Outlook | None:
        bits, checked = self.compiled.bits, self.compiled.checked
        tallies = [tally(passing_checks(outcomes, checked), bits) for outcomes in exact]
        if not all(each.accepted.any() for each in tallies):
            return None
        control = tallies.pop(1) if self.has_control else None
        ideal = planned.acceptance if (planned := self.compiled.prediction) else 1.0
        return Outlook(self.answer, bits, self.bases, self._scores, tallies, control, ideal)


def _whitened(outcomes: Tally, share: float) -> Tally:
    """That share of the shots replaced by shots whose every outcome is equally likely."""
    uniform = np.full(len(outcomes.weights), outcomes.weights.mean())
    return replace(outcomes, weights=(1 - share) * outcomes.weights + share * uniform)
