"""``--placements`` and ``--qubits``: where a run's programs go, and what placements will show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.limits import MAX_PLACEMENTS, MAX_SHOTS_WITH_PLACEMENTS
from qaop_qasm._base.progress import notes, tracked
from qaop_qasm._base.unused_options import warn_of_unused
from qaop_qasm._run.analysis.expected import ExpectedCounts
from qaop_qasm._run.analysis.selection import SELECTION_SHARE, kept_count
from qaop_qasm._run.data.counts import Probabilities
from qaop_qasm._run.data.placements import CommonBits
from qaop_qasm._run.design.experiment import Experiment
from qaop_qasm._run.design.setting import Setting
from qaop_qasm._run.folder.records import PlacementRecord
from qaop_qasm._run.planning.model import PESSIMISM, ModelledExperiment
from qaop_qasm._run.planning.request import Request
from qaop_qasm._targets.compilation.compiled import CompiledProgram
from qaop_qasm._targets.compilation.side_by_side import (
    Compiler,
    compile_placements,
    compile_side_by_side,
    joined_text,
    used_qubits,
)
from qaop_qasm.protocol import Device, Target

_ERROR_MULTIPLES = (1, PESSIMISM, 8)


def compile_placed(
    request: Request, names: Sequence[str], target: Target, *, checked: bool
) -> list[CompiledProgram]:
    """Each program on the qubits that were asked for, in as many placements as were."""
    options = request.options
    compilers = [partial(request.programs.compiled_for, name, checked=checked) for name in names]
    if target.kind == "ideal simulator" and options.chooses_qubits:
        if all(each.kind == "ideal simulator" for each in request.targets):
            circumstance = "on ideal simulators, whose qubits are alike"
            warn_of_unused(options, ["placements", "qubits"], circumstance)
        return list(compile_side_by_side(compilers, target))
    first = _first_placement(request, compilers, target)
    if options.placements == 1:
        return first
    if obstacle := _obstacle_to_placements(first, target.device):
        notes.warning("%s runs one placement: %s.", target.name, obstacle)
        return first
    asked = MAX_PLACEMENTS if options.placements == "all" else options.placements
    placed = compile_placements(first, compilers, options.labels, asked)
    # Asked for all, the user gets all that have room between them, unless that is only one.
    if len(placed) < (2 if options.placements == "all" else asked):
        packed = compile_placements(first, compilers, options.labels, asked, spaced=False)
        if len(packed) > len(placed):
            placed = packed
            notes.warning(
                "On %s the placements have no idle qubit between them, for want of room. Real "
                "neighbours can disturb each other, which no model here predicts.",
                target.name,
            )
    if len(placed) == 1 or (options.placements != "all" and len(placed) < asked):
        notes.warning(
            "%s has room for only %s of %s%s.",
            target.name,
            "one placement" if len(placed) == 1 else f"{len(placed)} placements",
            ", ".join(names),
            " among these --qubits" if options.qubits else "",
        )
    return [program for placement in placed for program in placement]


def _first_placement(
    request: Request, compilers: Sequence[Compiler], target: Target
) -> list[CompiledProgram]:
    labels = request.options.labels
    if labels is None:
        return list(compile_side_by_side(compilers, target))
    if not target.device.physical:
        raise QaopError(f"{target.name} does not let qaop choose its qubits. Leave out --qubits.")
    if unusable := sorted(set(labels) - {qubit.label for qubit in target.device.qubits}):
        raise QaopError(
            f"{target.name} has no working qubit {', '.join(map(str, unusable[:8]))}. Name other "
            "--qubits."
        )
    try:
        return list(compile_side_by_side(compilers, target, labels))
    except QaopError as refusal:
        # If the whole device cannot run it either, the qubits are not at fault.
        needed = sum(each.resources.qubits for each in compile_side_by_side(compilers, target))
        fault = (
            f"--qubits names only {len(labels)}"
            if len(labels) < needed
            else "working couplers join too few of these --qubits"
        )
        raise QaopError(
            f"The program needs {needed} connected qubits on {target.name}, and {fault}."
        ) from refusal


def _obstacle_to_placements(first: Sequence[CompiledProgram], device: Device) -> str | None:
    if not device.physical:
        return "it does not let qaop choose its qubits"
    if is_ion_trap(device):
        return (
            "an ion trap applies its gates one after another, so placements would slow each other"
        )
    if any(each.circuit and each.circuit.has_control_flow_op() for each in first):
        return "a program that branches on a measurement cannot share a circuit"
    return None


def is_ion_trap(device: Device) -> bool:
    """On no chip of four qubits or more is every pair coupled."""
    if device.couplers is None:
        return True
    count, pairs = len(device.qubits), {frozenset(each.qubits) for each in device.couplers}
    return count > 3 and len(pairs) == count * (count - 1) // 2


def placement_records(modelled: ModelledExperiment) -> Iterator[PlacementRecord]:
    """For each placement in turn. Hardware gets what its error multiple needs."""
    if not isinstance(modelled, ModelledPlacements):
        yield PlacementRecord(qubits=_qubits_of(modelled.experiment))
        return
    is_hardware = modelled.experiment.compiled.target.kind in ("hardware", "imported")
    factors = _ERROR_MULTIPLES if is_hardware and modelled.experiment.answer else (1,)
    for each in modelled.placements:
        expected = {f: each.expected(f) for f in factors if each.experiment.reference}
        yield PlacementRecord(
            qubits=_qubits_of(each.experiment),
            fidelity_by_errors={f: own.fidelity for f, own in expected.items() if own},
        )


def _qubits_of(experiment: Experiment) -> tuple[int, ...]:
    return tuple(sorted(used_qubits(experiment.compiled.circuit)))


def modelled_together(experiments: Sequence[Experiment]) -> ModelledExperiment:
    """The placements of one program, as the one experiment that their headline is."""
    placements = [ModelledExperiment(each) for each in experiments]
    if len(placements) == 1:
        return placements[0]

    def promise(each: ModelledExperiment) -> float:
        expected = each.expected() if each.experiment.reference else None
        return expected.fidelity if expected else 0.0

    promises = [promise(each) for each in tracked("Predicting each placement", placements)]
    order = sorted(range(len(placements)), key=lambda position: -promises[position])
    kept = [placements[position] for position in order[: kept_count(len(placements))]]
    common = CommonBits([each.experiment.compiled for each in kept])
    widest = kept[common.widest].experiment
    compiled = replace(widest.compiled, bits=common.bits, checked=common.checked)
    own = {name: getattr(widest, name) for name in ("seed", "reference", "answer", "parameters")}
    joined = _JoinedExperiment(compiled=compiled, placements=experiments, **own)
    return ModelledPlacements(joined, placements=placements, kept=kept, common=common)


@dataclass(frozen=True, eq=False, kw_only=True)
class _JoinedExperiment(Experiment):
    """Its texts hold every placement, so that they have the run's price."""

    placements: Sequence[Experiment]
    most_shots = MAX_SHOTS_WITH_PLACEMENTS

    def text(self, setting: Setting) -> str:
        if setting.name not in self._texts:
            texts = [
                each.text(own)
                for each in self.placements
                for own in (*each.settings, *each.calibrations)
                if own.name == setting.name
            ]
            self._texts[setting.name] = joined_text(texts, self.compiled.target)[0]
        return self._texts[setting.name]


@dataclass(frozen=True)
class ModelledPlacements(ModelledExperiment):
    """The headline, if the selection keeps the placements that the calibration likes best.

    Its "probabilities" are the mean counts that one shot of a circuit adds to the headline.
    """

    placements: Sequence[ModelledExperiment] = field(kw_only=True)
    kept: Sequence[ModelledExperiment] = field(kw_only=True)
    common: CommonBits = field(kw_only=True)
    counted: float = field(default=1.0, kw_only=True)

    @cached_property
    def pessimistic(self) -> ExpectedCounts | None:
        """With the errors doubled, half of the kept placements are also taken to be useless."""
        if self.counted < 1 or len(self.kept) == 1:
            return super().pessimistic
        return replace(self, counted=0.5, _expected={}).pessimistic

    def _probabilities(self, factor: float) -> dict[str, Probabilities] | None:
        exact = [
            each._calibrated if factor == 1 else each._probabilities(factor) for each in self.kept
        ]
        if not all(exact):
            return None
        shots = self.counted * len(self.kept) * (1 - SELECTION_SHARE)
        return {
            setting.name: {
                outcome: shots * chance
                for outcome, chance in self.common.mixture(
                    [own[setting.name] for own in exact if own], setting
                ).items()
            }
            for setting in self.experiment.settings
        }
