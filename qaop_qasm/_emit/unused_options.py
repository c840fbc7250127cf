"""The options that an emission, or its targets, cannot act on."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, OptionGroup, ProblemOptions
from qaop_qasm._base.progress import notes
from qaop_qasm._base.unused_options import given, joined, warn_of_unused
from qaop_qasm._circuits.unused_options import warn_of_unused_circuit_options
from qaop_qasm._emit.advice import note_tiny_step
from qaop_qasm._emit.emission import ProgramSet
from qaop_qasm.protocol import Target

_WHEN_SENDING = ("single_tasks", "dynamical_decoupling", "twirling")


def review_emission(emission: ProgramSet, target: Target | None, device: DeviceOptions) -> None:
    """Warn of what the user of ``qaop emit`` may not have meant."""
    targets, modules = [target] if target else [], emission.programs.keys()
    warn_of_unused_in_programs(emission.problem.options, emission.options, modules, targets)
    warn_of_unused(device, _WHEN_SENDING, "on the emitted text, only on qaop run")
    warn_of_ignored(replace(device, **dict.fromkeys(_WHEN_SENDING, False)), targets)
    if "iteration" in modules:
        note_tiny_step(emission.problem, emission.options)


def warn_of_unused_in_programs(
    problem: ProblemOptions,
    circuit: CircuitOptions,
    modules: Collection[str],
    targets: Sequence[Target],
) -> None:
    warn_of_unused_circuit_options(problem, circuit, modules)
    if circuit.approximate and "iteration" in modules:
        with suppress(QaopError):  # A device that cannot be reached is reported later.
            if not any(target.device.physical for target in targets):
                reason = "where qaop does not choose the qubits by their errors"
                warn_of_unused(circuit, ["approximate"], f"on {_names(targets)}, {reason}")


def warn_of_ignored(options: OptionGroup, targets: Sequence[Target]) -> None:
    """A warning for what every target ignores, and a note for what only some do."""
    everywhere = []
    for name, flag in given(options).items():
        ignoring = [target for target in targets if name in target.ignores]
        if ignoring and len(ignoring) == len(targets):
            everywhere.append(name)
        elif ignoring and isinstance(options, DeviceOptions):
            notes.info("%s does not apply to %s.", flag, _names(ignoring))
    if everywhere:
        warn_of_unused(options, everywhere, f"on {_names(targets)}")


def _names(targets: Sequence[Target]) -> str:
    return joined((target.name for target in targets), "or")
